// The three moves that propose a new network: add, remove and rewire.
#pragma once

#include "plasticity/edit.hpp"
#include "plasticity/pairs.hpp"
#include "plasticity/plasticity.hpp"

namespace evohebb {

/// A state, with what is needed to propose from it many times.
class Proposer {
  public:
    Proposer(State state, const Rule& rule, const Landscape& landscape, InformationKind kind)
        : state_(std::move(state)), information_(kind, state_, rule, landscape),
          by_activity_(state_.rho) {}
    Proposer(const Proposer&) = delete;
    Proposer& operator=(const Proposer&) = delete;

    [[nodiscard]] const State& state() const { return state_; }

    [[nodiscard]] Edit propose(const Plasticity& plasticity, Address address) const;

    /// Where the round on the proposed network starts.
    [[nodiscard]] State start(const Edit& edit, const Plasticity& plasticity,
                              Address address) const;

    [[nodiscard]] const std::vector<double>& switching() const { return information_.switching(); }

  private:
    void remove(const Plasticity& plasticity, Random& random, Edit& edit) const;
    void rewire(Random& random, Edit& edit) const;

    State state_;
    Information information_;
    PairSampler by_activity_;
};

} // namespace evohebb
