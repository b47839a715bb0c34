#include "plasticity/edit.hpp"

namespace evohebb {

State edited(const State& state, const Edit& edit, Random& random) {
    const Network& old = *state.network;
    std::vector<Arc> changes;
    changes.reserve(2 * (edit.added.size() + edit.removed.size()));
    for (const auto* synapses : {&edit.added, &edit.removed}) {
        for (const Arc synapse : *synapses) {
            changes.push_back(synapse);
            if (!old.directed()) {
                changes.push_back(synapse.reversed());
            }
        }
    }
    std::ranges::sort(changes);

    std::vector<std::uint32_t> first(old.neurons() + 1);
    std::vector<Neuron> sources;
    std::vector<double> weights;
    sources.reserve(old.arcs() + 2 * edit.added.size());
    weights.reserve(sources.capacity());

    std::size_t copied = 0;
    const auto copy_up_to = [&](std::size_t end) {
        const Neuron* old_sources = old.sources(0).data();
        sources.insert(sources.end(), old_sources + copied, old_sources + end);
        weights.insert(weights.end(), state.weights.data() + copied, state.weights.data() + end);
        copied = end;
    };
    auto change = changes.begin();
    for (std::size_t i = 0; i < old.neurons(); ++i) {
        for (; change != changes.end() && change->target == i; ++change) {
            copy_up_to(old.index(*change));
            if (old.has(*change)) {
                ++copied;
            } else {
                sources.push_back(change->source);
                weights.push_back(fresh_weight(random));
            }
        }
        first[i + 1] = static_cast<std::uint32_t>(sources.size() + old.first(i + 1) - copied);
    }
    copy_up_to(old.arcs());

    return {.network =
                std::make_shared<Network>(std::move(first), std::move(sources), old.directed()),
            .rho = state.rho,
            .weights = std::move(weights)};
}

} // namespace evohebb
