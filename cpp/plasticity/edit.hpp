// A change to the synapses of a network.
#pragma once

#include <vector>

#include "model/state.hpp"

namespace evohebb {

/// The net change: to add a synapse that was just removed, or the reverse, is to leave it alone.
struct Edit {
    std::vector<Arc> added, removed;

    void add(Arc synapse) {
        if (std::erase(removed, synapse) == 0) {
            added.push_back(synapse);
        }
    }

    void remove(Arc synapse) {
        if (std::erase(added, synapse) == 0) {
            removed.push_back(synapse);
        }
    }

    [[nodiscard]] bool empty() const { return added.empty() && removed.empty(); }
};

/// Surviving synapses keep their weights, and new ones draw theirs.
State edited(const State& state, const Edit& edit, Random& random);

} // namespace evohebb
