#include "plasticity/chain.hpp"

#include <stdexcept>

namespace evohebb {

namespace {

double mean_switching(const Network& network, const std::vector<double>& switching) {
    double sum = 0;
    double count = 0;
    for (std::size_t i = 0; i < network.neurons(); ++i) {
        if (network.arcs() == 0 || !network.sources(i).empty()) {
            sum += switching[i];
            ++count;
        }
    }
    return sum / count;
}

} // namespace

Chain::Chain(Dynamics dynamics, std::vector<Phase> phases, std::uint64_t seed, State state,
             std::int64_t step, History history)
    : dynamics_(std::move(dynamics)), phases_(std::move(phases)), seed_(seed), step_(step),
      history_(std::move(history)) {
    if (phases_.empty() || phases_[0].start != 0 || !phases_[0].relearn || step < -1 ||
        (step >= 0) == history_.changes.empty()) {
        throw std::invalid_argument("the chain's phases, step and history do not agree");
    }
    if (state.rho.empty()) {
        draw_activity(state, {.seed = seed});
    }
    if (state.weights.empty()) {
        draw_weights(state, {.seed = seed});
    }
    move_to(std::move(state), step);
}

const Phase& Chain::phase(std::int64_t step) const {
    return *(std::ranges::upper_bound(phases_, std::max<std::int64_t>(step, 0), {}, &Phase::start) -
             1);
}

Trial Chain::propose(std::int64_t step) const {
    const Phase& now = phase(step);
    Trial trial{.step = step, .forced = now.relearn && now.start == step, .candidates = {}};
    for (std::size_t k = 0; k < (trial.forced ? 1 : now.plasticity.candidates); ++k) {
        const Address address{
            .seed = seed_, .step = static_cast<std::uint64_t>(step), .candidate = k};
        Edit edit = trial.forced ? Edit{} : proposer_->propose(now.plasticity, address);
        if (trial.forced || !edit.empty()) {
            Candidate& candidate = *trial.candidates.emplace_back(std::make_shared<Candidate>());
            candidate.parent = proposer_;
            candidate.plasticity = trial.forced ? nullptr : &now.plasticity;
            candidate.landscape = now.landscape.get();
            candidate.address = address;
            candidate.edit = std::move(edit);
        }
    }
    return trial;
}

bool Chain::conclude(Trial& trial) {
    const Plasticity& plasticity = phase(trial.step).plasticity;
    Candidate* best = nullptr;
    double best_log_fitness = 0;
    double best_net = 0;
    ode::Stats stats;
    for (const auto& candidate : trial.candidates) {
        if (candidate->report.outcome != ode::Outcome::finished) {
            failure = Failure{.step = trial.step, .report = candidate->report};
            return false;
        }
        const double log_fitness = candidate->landscape->log_fitness(candidate->state.rho);
        if (!std::isfinite(log_fitness)) {
            throw std::invalid_argument("the landscape's log_fitness is not finite at step " +
                                        std::to_string(trial.step) +
                                        "; it must be finite for every rho in [0, 1]");
        }
        const double net =
            net_fitness(plasticity, log_fitness, candidate->state.network->synapses());
        if (best == nullptr || net > best_net) {
            best = candidate.get();
            best_log_fitness = log_fitness;
            best_net = net;
        }
        stats += candidate->report.stats;
    }

    const auto passes = [&] {
        const double before = net_fitness(plasticity, history_.changes.back().log_fitness,
                                          state().network->synapses());
        Random random({.seed = seed_, .step = best->address.step}, Purpose::decision);
        return random.chance(acceptance(plasticity, before, best_net));
    };
    const bool accepted = best != nullptr && (trial.forced || passes());
    if (accepted) {
        adopt(*best, best_log_fitness, trial);
    }
    history_.rounds += trial.candidates.size();
    history_.stats += stats;
    step_ = trial.step;
    return accepted;
}

void Chain::move_to(State state, std::int64_t step) {
    const Phase& now = phase(step);
    proposer_ = std::make_shared<Proposer>(std::move(state), dynamics_.rule, *now.landscape,
                                           now.plasticity.information);
}

void Chain::adopt(Candidate& candidate, double log_fitness, const Trial& trial) {
    move_to(std::move(candidate.state), trial.step);
    for (const auto [target, source] : candidate.edit.removed) {
        history_.events.push_back({trial.step, source, target, false});
    }
    for (const auto [target, source] : candidate.edit.added) {
        history_.events.push_back({trial.step, source, target, true});
    }
    const auto active = std::ranges::count_if(state().rho, [](double rho) { return rho > 0.5; });
    history_.changes.push_back(
        {.step = trial.step,
         .log_fitness = log_fitness,
         .mean_switching = mean_switching(*state().network, proposer_->switching()),
         .n_synapses = static_cast<std::int32_t>(state().network->synapses()),
         .n_active = static_cast<std::int32_t>(active),
         .accepted = !trial.forced});
}

} // namespace evohebb
