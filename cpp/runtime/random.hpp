// Counter-based random streams. A draw depends on its address alone, so neither threads nor
// speculation nor a restart can change it.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

namespace evohebb {

enum class Purpose : std::uint8_t { activity, weights, proposal, decision, seeds, groups };

/// Whose stream it is: that of one candidate in one step of the run with this seed.
struct Address {
    std::uint64_t seed = 0;
    std::uint64_t step = 0;
    std::uint64_t candidate = 0;
};

/// Philox 4×64-10 (Salmon et al., 2011), with the same output as numpy.random.Philox.
/// It is a UniformRandomBitGenerator.
class Random {
  public:
    using result_type = std::uint64_t;

    Random(Address address, Purpose purpose)
        : seed_(address.seed),
          counter_{0, static_cast<std::uint64_t>(purpose), address.candidate, address.step} {}

    static constexpr result_type min() { return 0; }
    static constexpr result_type max() { return ~result_type{0}; }

    result_type operator()() {
        if (used_ == block_.size()) {
            refill();
        }
        return block_[used_++];
    }

    /// Uniform on [0, 1).
    double uniform() { return static_cast<double>((*this)() >> 11) * 0x1p-53; }

    bool chance(double probability) { return uniform() < probability; }

    /// Uniform on 0, ..., count − 1, with a bias below count / 2^64.
    std::size_t below(std::size_t count) {
        return static_cast<std::size_t>(Wide{(*this)()} * count >> 64);
    }

  private:
    using Wide = __uint128_t;

    void refill() {
        ++counter_[0];
        auto [a, b, c, d] = counter_;
        std::uint64_t key0 = seed_;
        std::uint64_t key1 = 0;
        for (int round = 0; round < 10; ++round) {
            const Wide first = Wide{0xD2E7470EE14C6C93} * a;
            const Wide second = Wide{0xCA5A826395121157} * c;
            a = static_cast<std::uint64_t>(second >> 64) ^ b ^ key0;
            b = static_cast<std::uint64_t>(second);
            c = static_cast<std::uint64_t>(first >> 64) ^ d ^ key1;
            d = static_cast<std::uint64_t>(first);
            key0 += 0x9E3779B97F4A7C15;
            key1 += 0xBB67AE8584CAA73B;
        }
        block_ = {a, b, c, d};
        used_ = 0;
    }

    std::uint64_t seed_;
    std::array<std::uint64_t, 4> counter_;
    std::array<std::uint64_t, 4> block_{};
    std::size_t used_ = 4;
};

} // namespace evohebb
