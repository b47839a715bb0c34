#include "model/network.hpp"

#include <numeric>
#include <stdexcept>

namespace evohebb {

Network::Network(std::size_t neurons, std::span<const Arc> synapses, bool directed)
    : first_(neurons + 1), directed_(directed) {
    const auto for_each_arc = [&](auto visit) {
        for (const Arc arc : synapses) {
            if (arc.source >= neurons || arc.target >= neurons) {
                throw std::invalid_argument("a synapse ends at a neuron that does not exist");
            }
            if (arc.source != arc.target) {
                visit(arc);
                if (!directed) {
                    visit(arc.reversed());
                }
            }
        }
    };
    std::vector<std::uint32_t> end(neurons + 1);
    for_each_arc([&](Arc arc) { ++end[arc.target + 1]; });
    std::partial_sum(end.begin(), end.end(), end.begin());
    sources_.resize(end.back());
    for_each_arc([&](Arc arc) { sources_[end[arc.target]++] = arc.source; });

    std::uint32_t kept = 0;
    for (std::size_t i = 0, next = 0; i < neurons; ++i) {
        const std::span<Neuron> row(sources_.data() + next, end[i] - next);
        if (!std::ranges::is_sorted(row)) {
            std::ranges::sort(row);
        }
        for (const Neuron source : row) {
            if (kept == first_[i] || sources_[kept - 1] != source) {
                sources_[kept++] = source;
            }
        }
        first_[i + 1] = kept;
        next = end[i];
    }
    sources_.resize(kept);
}

} // namespace evohebb
