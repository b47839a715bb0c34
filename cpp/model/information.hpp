// The information H in a synapse, in nats.
#pragma once

#include <cstdint>
#include <vector>

#include "model/landscape.hpp"
#include "model/state.hpp"

namespace evohebb {

enum class InformationKind : std::uint8_t { paper, appendix, exact };

/// A view of one state, which must outlive it.
class Information {
  public:
    Information(InformationKind kind, const State& state, const Rule& rule,
                const Landscape& landscape);

    /// H_ij, onto the target i from the source j.
    [[nodiscard]] double of_arc(Arc arc) const;
    /// The mean over the synapse's directions.
    [[nodiscard]] double of_synapse(Arc synapse) const;

    [[nodiscard]] const std::vector<double>& switching() const { return switching_; }

  private:
    [[nodiscard]] double exact(Arc arc, double weight) const;
    [[nodiscard]] double resting(Neuron i, double input) const;

    InformationKind kind_;
    const State* state_;
    const Rule* rule_;
    bool bistable_;
    std::vector<double> inputs_, switching_, strengths_;
};

} // namespace evohebb
