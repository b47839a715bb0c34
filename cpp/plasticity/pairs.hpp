// Draws a pair of neurons that has no synapse yet.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "model/network.hpp"
#include "runtime/random.hpp"

namespace evohebb {

/// Draws (i, j) with probability proportional to appeal_i · appeal_j.
class PairSampler {
  public:
    explicit PairSampler(std::vector<double> appeal);

    /// Nothing if no unconnected pair has any appeal.
    std::optional<Arc> draw(const Network& network, Random& random) const;

  private:
    std::optional<Arc> draw_exhaustively(const Network& network, Random& random) const;
    [[nodiscard]] std::vector<double> running_appeal_of_strangers(const Network& network,
                                                                  Neuron target) const;

    std::vector<double> appeal_, running_;
};

} // namespace evohebb
