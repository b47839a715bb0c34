// Steps the integrations that share a system's vectors, each with a step size of its own.
#pragma once

#include "ode/step_control.hpp"

namespace evohebb::EVOHEBB_ISA {

/// There is one seat per lane, or a single seat that takes all lanes.
template <class Stepper, class System> class Driver {
  public:
    Driver(System& system, const ode::Settings& settings, std::size_t seats)
        : system_(system), tolerance_{settings.rtol, settings.atol}, seats_(seats),
          control_(settings, Stepper::tuning) {}

    /// Call once the system holds the seat's initial state.
    void start(std::size_t seat) {
        control_.start(lanes_of(seat));
        occupied_ |= lanes_of(seat);
        stepper_.forget();
    }

    void vacate(std::size_t seat) { occupied_ &= ~lanes_of(seat); }

    /// The seats whose integration is over, well or not.
    [[nodiscard]] Mask ended() const { return control_.ended() & occupied_; }
    [[nodiscard]] ode::Report report(std::size_t seat) const { return control_.report(seat); }

    /// Attempts one step in every seat. Before the state moves, `passing(from, to)` is told which
    /// span of time seat 0 covers; it may `peek` into that span, and returns whether it did.
    template <class Passing> void step(Passing passing) {
        const Lanes from = control_.time();
        const Lanes h = select(occupied_, control_.step(), 1.0);
        // Whatever happens in an empty seat is overwritten when it is taken.
        const Mask accepted = control_.judge(stepper_.attempt(system_, h, tolerance_)) | ~occupied_;
        if (!any(accepted)) {
            return;
        }
        if (passing(from[0], control_.time()[0])) {
            stepper_.attempt(system_, h, tolerance_);
        }
        if (system_.commit(accepted) && !any(~accepted)) {
            stepper_.moved_on();
        } else {
            stepper_.forget();
        }
    }

    /// Makes the system propose its state at `span` ahead. Output is a shorter step of the method
    /// itself: as accurate and as stable as the full step, and without any effect on it.
    void peek(double span) { stepper_.attempt(system_, span, tolerance_); }

  private:
    [[nodiscard]] Mask lanes_of(std::size_t seat) const {
        return seats_ == 1 ? ~Mask{} : only(seat);
    }

    System& system_;
    Tolerance tolerance_;
    std::size_t seats_;
    Stepper stepper_;
    StepControl control_;
    Mask occupied_{};
};

} // namespace evohebb::EVOHEBB_ISA
