#include "plasticity/proposal.hpp"

namespace evohebb {

namespace {

Arc uniform_synapse(const Network& network, Random& random) {
    return network.synapse(network.arc(random.below(network.arcs())));
}

} // namespace

Edit Proposer::propose(const Plasticity& plasticity, Address address) const {
    Random random(address, Purpose::proposal);
    Edit edit;
    if (random.chance(plasticity.add_rate)) {
        if (const auto pair = by_activity_.draw(*state_.network, random)) {
            edit.add(*pair);
        }
    }
    remove(plasticity, random, edit);
    if (random.chance(plasticity.rewire_rate)) {
        rewire(random, edit);
    }
    return edit;
}

void Proposer::remove(const Plasticity& plasticity, Random& random, Edit& edit) const {
    const Network& network = *state_.network;
    const auto put_on_trial = [&](Arc synapse) {
        // H may be infinite, and α = 0 must still ignore it.
        if (plasticity.alpha == 0 ||
            random.chance(std::exp(-plasticity.alpha * information_.of_synapse(synapse)))) {
            edit.remove(synapse);
        }
    };
    if (plasticity.remove_each) {
        for (Neuron i = 0; i < network.neurons(); ++i) {
            for (const Neuron j : network.sources(i)) {
                if (const Arc arc{.target = i, .source = j}; network.synapse(arc) == arc) {
                    put_on_trial(arc);
                }
            }
        }
    } else if (network.arcs() > 0) {
        put_on_trial(uniform_synapse(network, random));
    }
}

void Proposer::rewire(Random& random, Edit& edit) const {
    const auto network = edited(state_, edit, random).network;
    const PairSampler uniform(std::vector<double>(network->neurons(), 1));
    const auto pair = uniform.draw(*network, random);
    if (pair && network->arcs() > 0) {
        edit.remove(uniform_synapse(*network, random));
        edit.add(*pair);
    }
}

State Proposer::start(const Edit& edit, const Plasticity& plasticity, Address address) const {
    Random random(address, Purpose::weights);
    State state = edited(state_, edit, random);
    if (plasticity.reset_weights) {
        draw_weights(state, address);
    }
    if (plasticity.reset_activity) {
        draw_activity(state, address);
    }
    return state;
}

} // namespace evohebb
