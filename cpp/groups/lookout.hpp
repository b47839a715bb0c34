// Ends a round that nobody waits for, even within a long generation.
#pragma once

#include <exception>

#include "learning/round.hpp"

namespace evohebb::groups {

struct Interrupted : std::exception {};

class Lookout {
  public:
    Lookout(const Round& round, Watch& watch) : round_(&round), watch_(&watch) {}

    /// Counts work in neurons visited, and throws `Interrupted` if the round is to end.
    void spend(std::size_t work) {
        spent_ += work;
        if (spent_ > work_between_looks) {
            spent_ = 0;
            if (round_->abandoned.load(std::memory_order_relaxed) || watch_->stopped()) {
                throw Interrupted();
            }
        }
    }

  private:
    static constexpr std::size_t work_between_looks = 4000;

    const Round* round_;
    Watch* watch_;
    std::size_t spent_ = 0;
};

} // namespace evohebb::groups
