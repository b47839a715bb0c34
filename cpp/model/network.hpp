// Who is connected to whom, as sorted lists of incoming arcs.
#pragma once

#include <algorithm>
#include <compare>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace evohebb {

using Neuron = std::uint32_t;

/// One direction of a synapse. The order of arcs is by target, then by source.
struct Arc {
    Neuron target;
    Neuron source;

    [[nodiscard]] Arc reversed() const { return {.target = source, .source = target}; }
    auto operator<=>(const Arc&) const = default;
};

/// A synapse is one arc if the network is directed, and otherwise the two opposite arcs, named by
/// the one whose source is the lower.
class Network {
  public:
    /// Repeated synapses merge and self-loops are dropped.
    Network(std::size_t neurons, std::span<const Arc> synapses, bool directed);

    /// Takes the lists as they are: arcs first[i] to first[i + 1] end at neuron i.
    Network(std::vector<std::uint32_t> first, std::vector<Neuron> sources, bool directed)
        : first_(std::move(first)), sources_(std::move(sources)), directed_(directed) {}

    [[nodiscard]] std::size_t neurons() const { return first_.size() - 1; }
    [[nodiscard]] std::size_t arcs() const { return sources_.size(); }
    [[nodiscard]] std::size_t synapses() const { return directed_ ? arcs() : arcs() / 2; }
    [[nodiscard]] bool directed() const { return directed_; }

    /// The index of the first arc onto `target`.
    [[nodiscard]] std::size_t first(std::size_t target) const { return first_[target]; }

    [[nodiscard]] std::span<const Neuron> sources(std::size_t target) const {
        return {sources_.data() + first_[target], sources_.data() + first_[target + 1]};
    }

    [[nodiscard]] Arc arc(std::size_t index) const {
        const auto after = std::ranges::upper_bound(first_, index);
        return {.target = static_cast<Neuron>(after - first_.begin() - 1),
                .source = sources_[index]};
    }

    /// The index that `arc` has, or would have.
    [[nodiscard]] std::size_t index(Arc arc) const {
        const auto row = sources(arc.target);
        const auto place = std::ranges::lower_bound(row, arc.source) - row.begin();
        return first_[arc.target] + static_cast<std::size_t>(place);
    }

    [[nodiscard]] bool has(Arc arc) const {
        return std::ranges::binary_search(sources(arc.target), arc.source);
    }

    /// The name of the synapse that `arc` belongs to.
    [[nodiscard]] Arc synapse(Arc arc) const {
        return directed_ || arc.source < arc.target ? arc : arc.reversed();
    }

  private:
    std::vector<std::uint32_t> first_;
    std::vector<Neuron> sources_;
    bool directed_;
};

} // namespace evohebb
