// The weights within a Rosenbrock step, with five stage values per neuron and none per arc.
//
// The learning rule and its Jacobian only ever scale the weights onto a neuron, and add multiples
// of their sources' x. So all through a step
//
//     φ_ij = c_i φ_ij(t) + Σ_s c_is x_j(stage s),
//
// and the stepper can work on the coefficients c. The arcs are then visited once per stage, for a
// few dot products, and once at the end. This is the same method, not an approximation of it. It
// does not cover the variance terms or the bound at zero, which act on single arcs.
#pragma once

#include "model/kernel/oja.hpp"
#include "model/kernel/packing.hpp"
#include "ode/stages.hpp"

namespace evohebb::EVOHEBB_ISA {

class SpanWeights {
  public:
    SpanWeights(Packing& packing, const Rule& rule) : packing_(packing), oja_(rule) {}

    [[nodiscard]] std::size_t size() const { return packing_.rows() * (1 + stages); }

    void load() {
        for (Vectors& x : x_) {
            x.resize(packing_.slots());
        }
        memory_.resize(packing_.rows());
    }

    void prepare_implicit() {}

    template <std::size_t N>
    EVOHEBB_INLINE void implicit_stage(Rows rows, const double* x, Lanes sigma, const Sum<N> shift,
                                       const Sum<N> extra, Lanes* input, Lanes* input_change,
                                       Lanes* k) {
        // Two loops, so that the processor can overlap the rows' long chains of dependent steps.
        for (std::size_t row = rows.begin; row < rows.end; ++row) {
            input[row] = gather_input(row, x, shift);
        }
        for (std::size_t row = rows.begin; row < rows.end; ++row) {
            input_change[row] = solve(row, input[row], sigma, extra, k);
        }
    }

    EVOHEBB_INLINE Estimate propose(Rows rows, const Sum<4>& change, const Sum<4>& error,
                                    const Tolerance tolerance) {
        const Lanes* before = packing_.values().data() + packing_.rows();
        Lanes* after = packing_.proposed().data() + packing_.rows();
        Estimate estimate;
        for (std::size_t row = rows.begin; row < rows.end; ++row) {
            const auto result = coefficients(row, change, 1.0);
            const auto miss = coefficients(row, error, 0.0);
            Lanes largest;
            Lanes largest_error;
            for (std::size_t slot = packing_.first(row); slot < packing_.first(row + 1); ++slot) {
                Lanes phi = result[0] * before[slot];
                Lanes phi_error = miss[0] * before[slot];
                unroll<stages>([&](auto s) EVOHEBB_INLINE {
                    phi += result[1 + s] * x_[s][slot];
                    phi_error += miss[1 + s] * x_[s][slot];
                });
                after[slot] = phi;
                largest = max(largest, abs(phi));
                largest_error = max(largest_error, abs(phi_error));
            }
            // A neuron's weights act as one vector, so each is judged against the largest. A
            // coefficient that is NaN reaches the last slot too, whose NaN `max` keeps.
            estimate.include(largest, largest, largest_error, tolerance);
        }
        return estimate;
    }

    static bool smooth() { return true; }

  private:
    static constexpr std::size_t stages = 4;

    /// What a row keeps from one stage to the next.
    struct Memory {
        std::array<Lanes, 1 + stages> overlap; ///< of each basis vector with the first stage's x
        std::array<Lanes, stages> state;       ///< the coefficients of this stage's φ
        RowInverse inverse;
    };

    /// Where a row's coefficients start in a stage vector: that of φ(t), then those of each x.
    [[nodiscard]] std::size_t base(std::size_t row) const {
        return packing_.rows() + row * (1 + stages);
    }

    template <std::size_t N>
    [[nodiscard]] EVOHEBB_INLINE std::array<Lanes, 1 + N>
    coefficients(std::size_t row, const Sum<N>& sum, Lanes of_phi) const {
        std::array<Lanes, 1 + N> c;
        c[0] = sum.add(base(row), of_phi);
        unroll<N>([&](auto s)
                      EVOHEBB_INLINE { c[1 + s] = sum.template add<s()>(base(row) + 1 + s); });
        return c;
    }

    /// Y at stage N, from the dot products of this stage's x with the basis so far.
    template <std::size_t N>
    EVOHEBB_INLINE Lanes gather_input(std::size_t row, const double* x, const Sum<N>& shift) {
        const Lanes* phi = packing_.values().data() + packing_.rows();
        const Indices* sources = packing_.sources();
        constexpr std::size_t earlier = std::max<std::size_t>(N, 1);
        std::array<Lanes, 1 + earlier> dot;
        for (std::size_t slot = packing_.first(row); slot < packing_.first(row + 1); ++slot) {
            const Lanes x_j = gather(x, sources[slot]);
            x_[N][slot] = x_j;
            dot[0] += phi[slot] * x_j;
            unroll<earlier>([&](auto s) EVOHEBB_INLINE { dot[1 + s] += x_[s][slot] * x_j; });
        }

        Memory& memory = memory_[row];
        memory.overlap[1 + N] = dot[1];
        if constexpr (N == 0) {
            memory.overlap[0] = dot[0];
        }
        const auto c = coefficients(row, shift, 1.0);
        Lanes input;
        unroll<1 + N>([&](auto b) EVOHEBB_INLINE {
            memory.state[b] = c[b];
            input += c[b] * dot[b];
        });
        return input;
    }

    /// The row's part of k, as coefficients. Returns what it adds to Y.
    template <std::size_t N>
    EVOHEBB_INLINE Lanes solve(std::size_t row, Lanes input, Lanes sigma, const Sum<N>& extra,
                               Lanes* k) {
        Memory& memory = memory_[row];
        const Learning learning = oja_(input);
        if constexpr (N == 0) {
            memory.inverse = RowInverse(oja_, sigma, input, learning.decay, memory.overlap[1]);
        }
        const RowInverse& inverse = memory.inverse;

        const auto carried = coefficients(row, extra, 0.0);
        std::array<Lanes, 2 + N> s;
        s[1 + N] = learning.growth;
        Lanes overlap = learning.growth * memory.overlap[1 + N];
        unroll<1 + N>([&](auto b) EVOHEBB_INLINE {
            s[b] = carried[b] - learning.decay * memory.state[b];
            overlap += s[b] * memory.overlap[b];
        });
        const Lanes p = overlap * inverse.per_e;
        s[0] = s[0] - inverse.u_phi * p;
        s[1] += inverse.u_x * p;
        unroll<2 + N>([&](auto b) EVOHEBB_INLINE { k[base(row) + b] = s[b] * inverse.per_d; });
        return p;
    }

    Packing& packing_;
    Oja oja_;
    std::array<Vectors, stages> x_; ///< per stage and slot
    std::vector<Memory> memory_;
};

} // namespace evohebb::EVOHEBB_ISA
