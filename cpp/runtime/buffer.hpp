// The kernel's arrays.
#pragma once

#include <cstddef>
#include <new>
#include <vector>

#ifdef __linux__
#include <sys/mman.h>
#endif

namespace evohebb {

/// Starts each array on a cache line. A large one also asks for huge pages, without which a large
/// graph spends much of its time translating addresses.
template <class T> struct AlignedAllocator {
    using value_type = T;

    AlignedAllocator() = default;
    template <class U> explicit AlignedAllocator(const AlignedAllocator<U>& /*other*/) {}
    bool operator==(const AlignedAllocator&) const = default;

    T* allocate(std::size_t count) {
        void* memory = ::operator new(count * sizeof(T), alignment(count));
#ifdef MADV_HUGEPAGE
        if (count * sizeof(T) >= huge_page) {
            madvise(memory, count * sizeof(T), MADV_HUGEPAGE); // only a hint, so it may fail
        }
#endif
        return static_cast<T*>(memory);
    }

    void deallocate(T* memory, std::size_t count) { ::operator delete(memory, alignment(count)); }

  private:
    static constexpr std::size_t huge_page = 2 << 20;

    static std::align_val_t alignment(std::size_t count) {
        return std::align_val_t{count * sizeof(T) >= huge_page ? huge_page : 64};
    }
};

template <class T> using Buffer = std::vector<T, AlignedAllocator<T>>;

} // namespace evohebb
