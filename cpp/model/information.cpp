#include "model/information.hpp"

#include <cmath>

namespace evohebb {

namespace {

/// The Kullback–Leibler divergence of a coin with bias p from one with bias q.
double divergence(double p, double q) {
    const auto term = [](double a, double b, double gap) {
        return a > 0 && b > 0 ? a * std::log1p(gap / b) : 0;
    };
    return term(p, q, p - q) + term(1 - p, 1 - q, q - p);
}

} // namespace

Information::Information(InformationKind kind, const State& state, const Rule& rule,
                         const Landscape& landscape)
    : kind_(kind), state_(&state), rule_(&rule), bistable_(landscape.bistable()),
      inputs_(inputs(state)), switching_(evohebb::switching(rule, inputs_)) {
    if (kind != InformationKind::paper) {
        strengths_ = landscape.strengths(state.rho);
    }
}

double Information::of_arc(Arc arc) const {
    const auto [i, j] = arc;
    const double phi = state_->weights[state_->network->index(arc)];
    const double common = phi * phi * switching_[i] * switching_[j];
    if (kind_ == InformationKind::paper) {
        return 6 * common;
    }
    if (kind_ == InformationKind::appendix) {
        return common == 0 ? 0 : 2 * common / (strengths_[i] * strengths_[i]);
    }
    return exact(arc, phi);
}

double Information::of_synapse(Arc synapse) const {
    const double forward = of_arc(synapse);
    return state_->network->directed() ? forward : (forward + of_arc(synapse.reversed())) / 2;
}

double Information::exact(Arc arc, double weight) const {
    const auto [i, j] = arc;
    const double j_on = state_->rho[j];
    const double from_others = inputs_[i] - weight * (2 * j_on - 1);
    const double if_on = resting(i, from_others + weight);
    const double if_off = resting(i, from_others - weight);
    const double i_on = if_off + j_on * (if_on - if_off);
    return std::max(0.0, j_on * divergence(if_on, i_on) + (1 - j_on) * divergence(if_off, i_on));
}

/// Where ρ_i comes to rest under a fixed input.
double Information::resting(Neuron i, double input) const {
    const double m = evohebb::switching(*rule_, i, input);
    const double s = strengths_[i];
    if (s == 0) {
        return 0.5;
    }
    if (bistable_) {
        const double root = std::sqrt(std::max(0.0, 1 - 4 * m / s));
        return (state_->rho[i] > 0.5 ? 1 + root : 1 - root) / 2;
    }
    // (S − 2M + √(4M² + S²)) / 2S, without its cancellation at small S
    return (1 + s / (std::hypot(2 * m, s) + 2 * m)) / 2;
}

} // namespace evohebb
