// Which of the kernel's builds this processor can run.
#pragma once

#include <cstddef>
#include <cstdint>

namespace evohebb {

enum class InstructionSet : std::uint8_t { baseline, avx2, avx512 };

inline InstructionSet best_instruction_set() {
#ifdef EVOHEBB_X86
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
        const bool wide = __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq");
        return wide ? InstructionSet::avx512 : InstructionSet::avx2;
    }
#endif
    return InstructionSet::baseline;
}

/// Doubles per vector: 2, 4 or 8.
inline std::size_t lane_count(InstructionSet set) {
    return std::size_t{2} << static_cast<unsigned>(set);
}

} // namespace evohebb
