#include "plasticity/pairs.hpp"

#include <numeric>

namespace evohebb {

namespace {

/// An index, drawn from running totals of weights whose sum is positive.
Neuron pick(const std::vector<double>& running, Random& random) {
    const double point = random.uniform() * running.back();
    // With a subnormal total, the point can round up to it.
    const auto place = point < running.back() ? std::ranges::upper_bound(running, point)
                                              : std::ranges::lower_bound(running, point);
    return static_cast<Neuron>(place - running.begin());
}

} // namespace

PairSampler::PairSampler(std::vector<double> appeal)
    : appeal_(std::move(appeal)), running_(appeal_.size()) {
    std::partial_sum(appeal_.begin(), appeal_.end(), running_.begin());
}

// Trying pairs blindly takes O(log n) each, and nearly always succeeds in a sparse network. Both
// ways give the same distribution, so falling back on the other changes nothing.
std::optional<Arc> PairSampler::draw(const Network& network, Random& random) const {
    if (running_.back() <= 0) {
        return std::nullopt;
    }
    const std::size_t tries = 2 + network.neurons() / 8;
    for (std::size_t attempt = 0; attempt < tries; ++attempt) {
        const Arc arc{.target = pick(running_, random), .source = pick(running_, random)};
        if (arc.source != arc.target && !network.has(arc)) {
            return network.synapse(arc);
        }
    }
    return draw_exhaustively(network, random);
}

// O(neurons + synapses): a neuron's strangers have the appeal that it and its neighbours leave.
std::optional<Arc> PairSampler::draw_exhaustively(const Network& network, Random& random) const {
    const std::size_t n = network.neurons();
    std::vector<double> running(n);
    double total = 0;
    for (Neuron i = 0; i < n; ++i) {
        if (network.sources(i).size() + 1 < n && appeal_[i] > 0) {
            double strangers = running_.back() - appeal_[i];
            for (const Neuron j : network.sources(i)) {
                strangers -= appeal_[j];
            }
            if (strangers < 1e-8 * running_.back()) { // mostly rounding error
                strangers = running_appeal_of_strangers(network, i).back();
            }
            total += appeal_[i] * strangers;
        }
        running[i] = total;
    }
    if (total <= 0) {
        return std::nullopt;
    }
    const Neuron target = pick(running, random);
    const Neuron source = pick(running_appeal_of_strangers(network, target), random);
    return network.synapse({.target = target, .source = source});
}

std::vector<double> PairSampler::running_appeal_of_strangers(const Network& network,
                                                             Neuron target) const {
    std::vector<double> running = appeal_;
    running[target] = 0;
    for (const Neuron j : network.sources(target)) {
        running[j] = 0;
    }
    std::partial_sum(running.begin(), running.end(), running.begin());
    return running;
}

} // namespace evohebb
