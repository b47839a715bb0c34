#pragma once

#include "model/landscape.hpp"

namespace evohebb {

/// log W = −S [ (Σ a_i ρ_i − T)² + Σ a_i² ρ_i (1 − ρ_i) ]. The paper's landscape has a = 1.
class Stabilizing final : public LowRankLandscape {
  public:
    Stabilizing(double strength, double target, const std::vector<double>& output)
        : LowRankLandscape({.slope = squares(output, -strength),
                            .curvature = squares(output, 2 * strength),
                            .output = output,
                            .stiffness = 2 * strength,
                            .target = target}),
          strength_(strength) {}

    [[nodiscard]] double log_fitness(std::span<const double> rho) const override {
        const auto& a = form().output;
        double variance = 0;
        for (std::size_t i = 0; i < rho.size(); ++i) {
            variance += a[i] * a[i] * rho[i] * (1 - rho[i]);
        }
        const double distance = miss(rho);
        return 0 - strength_ * (distance * distance + variance); // never −0
    }

    [[nodiscard]] std::vector<double> strengths(std::span<const double> /*rho*/) const override {
        return squares(form().output, strength_);
    }

    [[nodiscard]] bool bistable() const override { return true; }

  private:
    static std::vector<double> squares(std::vector<double> values, double factor) {
        for (double& value : values) {
            value *= factor * value;
        }
        return values;
    }

    double strength_;
};

} // namespace evohebb
