// Chooses the step sizes of one integration.
#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>

#include "ode/settings.hpp"

namespace evohebb::ode {

/// A method's controller: h ← safety · h · error^−gain · previous error^memory.
struct Tuning {
    double safety;
    double gain;
    double memory;
    /// The tolerances are divided by 1 + tightening · t / t_end.
    double tightening;
    std::uint64_t evaluations; ///< per step
};

class StepControl {
  public:
    StepControl() = default;
    StepControl(const Settings& settings, const Tuning& tuning)
        : settings_(settings), tuning_(tuning), h_(std::min(first_step, settings.t_end)) {}

    [[nodiscard]] const Report& report() const { return report_; }
    [[nodiscard]] double step() const { return h_; }

    /// Takes a step's error, in units of the tolerance, and the magnitude of its result. Returns
    /// whether the step stands, and prepares the next.
    bool judge(double error, double magnitude) {
        error *= 1 + tuning_.tightening * report_.time / settings_.t_end;
        error = std::isfinite(error + magnitude) ? std::clamp(error, 1e-15, 1e15) : 1e15;
        const bool accepted = error <= 1;
        const double log_error = rough_log2(error);
        const double memory = accepted ? tuning_.memory * last_log_error_ : 0;
        const double factor = tuning_.safety * rough_exp2(memory - tuning_.gain * log_error);

        report_.stats.evaluations += tuning_.evaluations;
        ++(accepted ? report_.stats.steps : report_.stats.rejected);
        if (accepted) {
            const bool last = h_ >= settings_.t_end - report_.time;
            report_.time = last ? settings_.t_end : report_.time + h_;
            last_log_error_ = std::max(log_error, -13.0);
        }
        h_ = std::min(h_ * std::clamp(factor, 0.2, growth_), settings_.t_end - report_.time);
        growth_ = accepted ? 10 : 1;
        report_.outcome = verdict(accepted ? magnitude : 0);
        return accepted;
    }

  private:
    static constexpr double first_step = 1e-3;
    static constexpr double divergence = 1e30;

    [[nodiscard]] Outcome verdict(double magnitude) const {
        if (magnitude > divergence) {
            return Outcome::diverged;
        }
        if (report_.time >= settings_.t_end) {
            return Outcome::finished;
        }
        if (report_.time + h_ == report_.time || h_ < 1e-200) {
            return Outcome::stalled;
        }
        const bool spent = report_.stats.steps + report_.stats.rejected >= settings_.max_steps;
        return spent ? Outcome::step_limit : Outcome::running;
    }

    // A double's bits are a piecewise linear logarithm. A step size needs no better, and std::pow
    // would take a tenth of a small system's step.
    static double rough_log2(double x) {
        return static_cast<double>(std::bit_cast<std::int64_t>(x)) * 0x1p-52 - 1023;
    }
    static double rough_exp2(double x) {
        return std::bit_cast<double>(static_cast<std::int64_t>((x + 1023) * 0x1p52));
    }

    Settings settings_;
    Tuning tuning_{};
    Report report_;
    double h_ = 1;
    double growth_ = 1e4; // the first step is a probe: a start near rest can leap ahead from it
    double last_log_error_ = 0;
};

} // namespace evohebb::ode
