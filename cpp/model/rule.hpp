// How neurons switch and how weights learn.
#pragma once

#include <vector>

namespace evohebb {

struct Rule {
    double learning_rate{};        ///< λ
    bool oja{};                    ///< otherwise Hebb's rule
    bool variance{};               ///< keep the terms in v = 1 − x²
    bool nonnegative{};            ///< a weight stops at 0
    bool memoryless{};             ///< the Boltzmann rule replaces switching
    std::vector<double> switching; ///< a fixed M: one for all, one per neuron, or empty if learnt

    [[nodiscard]] double fixed_switching(std::size_t neuron) const {
        return switching[switching.size() == 1 ? 0 : neuron];
    }
};

} // namespace evohebb
