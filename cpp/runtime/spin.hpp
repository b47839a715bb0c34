// Waiting for microseconds. To sleep and be woken would take ten times as long.
#pragma once

#include <atomic>
#include <chrono>
#include <thread>

namespace evohebb {

/// Spins until `ready()`. The longer that takes, the more of the core it gives away.
template <class Ready> void spin_until(Ready ready) {
    constexpr unsigned busy = 20'000;
    constexpr unsigned yielding = 2'000;
    for (unsigned spins = 0; !ready(); spins += spins < busy + yielding ? 1 : 0) {
        if (spins == busy + yielding) {
            std::this_thread::sleep_for(std::chrono::microseconds(20));
        } else if (spins >= busy) {
            std::this_thread::yield();
        }
    }
}

class SpinLock {
  public:
    void lock() {
        spin_until([&] {
            return !held_.load(std::memory_order_relaxed) &&
                   !held_.exchange(true, std::memory_order_acquire);
        });
    }

    void unlock() { held_.store(false, std::memory_order_release); }

  private:
    std::atomic<bool> held_ = false;
};

} // namespace evohebb
