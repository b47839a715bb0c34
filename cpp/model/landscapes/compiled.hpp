#pragma once

#include <cstdint>

#include "model/landscape.hpp"

namespace evohebb {

/// A user's landscape, given as two C functions.
class Compiled final : public Landscape {
  public:
    using LogFitness = double (*)(const double* rho, std::int64_t n);
    using Gradient = void (*)(const double* rho, double* g, std::int64_t n);

    Compiled(std::size_t neurons, LogFitness log_fitness, Gradient gradient)
        : Landscape(neurons), log_fitness_(log_fitness), gradient_(gradient) {}

    [[nodiscard]] double log_fitness(std::span<const double> rho) const override {
        return log_fitness_(rho.data(), std::ssize(rho));
    }

    void gradient(std::span<const double> rho, std::span<double> g) const override {
        gradient_(rho.data(), g.data(), std::ssize(rho));
    }

  private:
    LogFitness log_fitness_;
    Gradient gradient_;
};

} // namespace evohebb
