// Steps the integrations that share a system's vectors, each with a step size of its own.
#pragma once

#include <array>

#include "ode/stages.hpp"
#include "ode/step_control.hpp"

namespace evohebb::EVOHEBB_ISA {

/// There is one seat per lane, or a single seat that takes all lanes.
template <class Stepper, class System> class Driver {
  public:
    Driver(System& system, const ode::Settings& settings, std::size_t seats)
        : system_(system), settings_(settings), tolerance_{settings.rtol, settings.atol},
          seats_(seats) {}

    /// Call once the system holds the seat's initial state.
    void start(std::size_t seat) {
        controls_[seat] = ode::StepControl(settings_, Stepper::tuning);
        occupied_[seat] = true;
        stepper_.forget();
    }

    void vacate(std::size_t seat) { occupied_[seat] = false; }

    [[nodiscard]] const ode::Report& report(std::size_t seat) const {
        return controls_[seat].report();
    }

    /// Attempts one step in every seat. Before the state moves, `passing(from, to)` is told which
    /// span of time seat 0 covers; it may `peek` into that span, and returns whether it did.
    template <class Passing> void step(Passing passing) {
        Lanes h;
        for (std::size_t lane = 0; lane < width; ++lane) {
            h.set(lane, controls_[seats_ == 1 ? 0 : lane].step());
        }
        const double from = report(0).time;
        const Estimate estimate = stepper_.attempt(system_, h, tolerance_);

        Mask accepted{};
        std::size_t moves = 0;
        for (std::size_t seat = 0; seat < seats_; ++seat) {
            // Whatever happens in an empty seat is overwritten when it is taken.
            if (!occupied_[seat] ||
                controls_[seat].judge(estimate.error[seat], estimate.magnitude[seat])) {
                accepted[seat] = -1;
                ++moves;
            }
        }
        if (moves == 0) {
            return;
        }
        if (passing(from, report(0).time)) {
            stepper_.attempt(system_, h, tolerance_);
        }
        const bool all = moves == seats_;
        if (system_.commit(all ? ~Mask{} : accepted) && all) {
            stepper_.moved_on();
        } else {
            stepper_.forget();
        }
    }

    /// Makes the system propose its state at `span` ahead. Output is a shorter step of the method
    /// itself: as accurate and as stable as the full step, and without any effect on it.
    void peek(double span) { stepper_.attempt(system_, span, tolerance_); }

  private:
    System& system_;
    ode::Settings settings_;
    Tolerance tolerance_;
    std::size_t seats_;
    Stepper stepper_;
    std::array<ode::StepControl, width> controls_;
    std::array<bool, width> occupied_{};
};

} // namespace evohebb::EVOHEBB_ISA
