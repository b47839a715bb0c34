// The kernel's number type: as many doubles as fit the vectors of one instruction set.
//
// Every header that includes this one is compiled once per instruction set, into the namespace
// that the build names in EVOHEBB_ISA.
#pragma once

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <numbers>
#include <utility>

#include "runtime/buffer.hpp"

#ifdef __x86_64__
#include <immintrin.h>
#endif

// Small functions that take or return vectors are only fast once they have been inlined.
#define EVOHEBB_INLINE __attribute__((always_inline))

namespace evohebb::EVOHEBB_ISA {

inline constexpr std::size_t width = EVOHEBB_WIDTH;

using Doubles = double __attribute__((vector_size(width * sizeof(double))));
using Mask = decltype(Doubles{} < Doubles{});
using Bits = std::uint64_t __attribute__((vector_size(width * sizeof(double))));

/// Calls `body` with 0, ..., Count − 1, each as a compile-time constant.
template <std::size_t Count, class Body> EVOHEBB_INLINE inline void unroll(Body body) {
    [&]<std::size_t... I>(std::index_sequence<I...>) EVOHEBB_INLINE {
        (body(std::integral_constant<std::size_t, I>{}), ...);
    }(std::make_index_sequence<Count>{});
}

// NOLINTBEGIN(misc-explicit-constructor): numbers convert freely, so that formulas read as such
struct Lanes {
    Doubles v{};

    Lanes() = default;
    Lanes(Doubles values) : v(values) {}
    Lanes(double value) : v(value - Doubles{}) {}

    double operator[](std::size_t lane) const { return v[lane]; }
};

/// A product that has not been rounded yet, so that `a * b + c` becomes one fused instruction.
/// The compiler's own fusing is off: it would be free to round one formula in two ways in two
/// places, and a result would then depend on how its round was packed.
struct Product {
    Lanes a, b;

    operator Lanes() const { return a.v * b.v; }

    [[nodiscard]] Lanes plus(Lanes c) const {
#if defined(__AVX512F__)
        return Doubles(_mm512_fmadd_pd(a.v, b.v, c.v));
#elif defined(__FMA__) && EVOHEBB_WIDTH == 4
        return Doubles(_mm256_fmadd_pd(a.v, b.v, c.v));
#else
        return a.v * b.v + c.v;
#endif
    }
};

// NOLINTEND(misc-explicit-constructor)

inline Lanes operator-(Lanes a) { return -a.v; }
inline Lanes operator+(Lanes a, Lanes b) { return a.v + b.v; }
inline Lanes operator-(Lanes a, Lanes b) { return a.v - b.v; }
inline Lanes operator/(Lanes a, Lanes b) { return a.v / b.v; }
inline Product operator*(Lanes a, Lanes b) { return {a, b}; }
inline Lanes operator+(Product p, Lanes c) { return p.plus(c); }
inline Lanes operator+(Lanes c, Product p) { return p.plus(c); }
inline Lanes operator+(Product p, Product q) { return q.plus(p); }
inline Lanes operator-(Product p, Lanes c) { return p.plus(-c); }
inline Lanes operator-(Lanes c, Product p) { return (-p.a * p.b).plus(c); }
inline Lanes operator-(Product p, Product q) { return Lanes(p) - q; }
template <class Term> Lanes& operator+=(Lanes& sum, Term term) { return sum = sum + term; }

inline Mask operator<(Lanes a, Lanes b) { return a.v < b.v; }
inline Mask operator>(Lanes a, Lanes b) { return a.v > b.v; }
inline Lanes select(Mask mask, Lanes yes, Lanes no) { return mask ? yes.v : no.v; }
inline Lanes abs(Lanes a) { return std::bit_cast<Doubles>(std::bit_cast<Bits>(a.v) & ~0ULL >> 1); }

/// The larger value, or `b` if either is NaN.
inline Lanes max(Lanes a, Lanes b) {
#if defined(__AVX__) && EVOHEBB_WIDTH == 4
    return Doubles(_mm256_max_pd(a.v, b.v));
#else
    return a.v > b.v ? a.v : b.v;
#endif
}

/// The smaller value, or `b` if either is NaN.
inline Lanes min(Lanes a, Lanes b) {
#if defined(__AVX__) && EVOHEBB_WIDTH == 4
    return Doubles(_mm256_min_pd(a.v, b.v));
#else
    return a.v < b.v ? a.v : b.v;
#endif
}

inline Lanes sqrt(Lanes a) {
#if defined(__AVX__) && EVOHEBB_WIDTH == 4
    return Doubles(_mm256_sqrt_pd(a.v));
#else
    unroll<width>([&](auto lane) { a.v[lane()] = __builtin_sqrt(a.v[lane()]); });
    return a;
#endif
}

inline bool any(Mask mask) {
#if defined(__AVX__) && EVOHEBB_WIDTH == 4
    return _mm256_movemask_pd(std::bit_cast<Doubles>(mask)) != 0;
#else
    bool found = false;
    unroll<width>([&](auto lane) { found |= mask[lane()] != 0; });
    return found;
#endif
}

/// The mask of one lane.
inline Mask only(std::size_t lane) {
    Bits numbers{};
    unroll<width>([&](auto each) { numbers[each()] = each; });
    return std::bit_cast<Mask>(numbers == lane);
}

using Vectors = Buffer<Lanes>;

/// An array of vectors, seen as one array of doubles ("cells").
inline double* cells(Lanes* vectors) { return reinterpret_cast<double*>(vectors); }
inline const double* cells(const Lanes* vectors) {
    return reinterpret_cast<const double*>(vectors);
}

using Indices = std::array<std::uint32_t, width>;

/// Separate loads, because the gather instruction is slower on AMD and on patched Intel cores.
EVOHEBB_INLINE inline Lanes gather(const double* values, const Indices& at) {
    return [&]<std::size_t... I>(std::index_sequence<I...>) EVOHEBB_INLINE {
        return Doubles{values[at[I]]...};
    }(std::make_index_sequence<width>{});
}

/// 1 / (1 + exp(y)) to a relative 2e-15, with one division. With y = k ln 2 + r, exp(r) is the
/// [5/5] Padé approximant (even + odd) / (even − odd).
EVOHEBB_INLINE inline Lanes falling_logistic(Lanes y) {
    const Lanes rounder = 0x1.8p52 + 1023;  // leaves the biased exponent k in the lowest bits
    const Lanes ln2_high = 0x1.62e42feep-1; // NOLINT(modernize-use-std-numbers): exact times k
    const Lanes ln2_low = 0x1.a39ef35793c76p-33;
    y = min(690.0, max(-690.0, y));
    const Lanes biased = y * Lanes(std::numbers::log2e) + rounder;
    const Lanes k = biased - rounder;
    const Lanes r = y - k * ln2_high - k * ln2_low;
    const Lanes two_to_k = std::bit_cast<Doubles>(std::bit_cast<Bits>(biased.v) << 52);
    const Lanes r2 = r * r;
    const Lanes even = (r2 * 30.0 + Lanes(3360.0)) * r2 + Lanes(30240.0);
    const Product odd = ((r2 + Lanes(420.0)) * r2 + Lanes(15120.0)) * r;
    const Lanes below = even - odd;
    return below / (below + two_to_k * (even + odd));
}

} // namespace evohebb::EVOHEBB_ISA
