#pragma once

#include <numeric>

#include "model/landscape.hpp"

namespace evohebb {

/// log W = offset + Σ S_i ρ_i. A target pattern is the case with S_i < 0 for its silent neurons.
class Directional final : public LowRankLandscape {
  public:
    Directional(std::vector<double> strengths, double offset)
        : LowRankLandscape({.slope = std::move(strengths), .curvature = {}, .output = {}}),
          offset_(offset) {}

    [[nodiscard]] double log_fitness(std::span<const double> rho) const override {
        return std::inner_product(rho.begin(), rho.end(), form().slope.begin(), offset_);
    }

  private:
    double offset_;
};

} // namespace evohebb
