#include "runtime/team.hpp"

#include <system_error>

#include "runtime/spin.hpp"

namespace evohebb {

Team::Team(std::size_t size) {
    helpers_.reserve(size - 1);
    for (std::size_t member = 1; member < size; ++member) {
        auto helper = std::make_unique<Helper>();
        try {
            helper->thread = std::thread(serve, std::ref(*helper), member);
        } catch (const std::system_error&) {
            break;
        }
        helpers_.push_back(std::move(helper));
    }
}

Team::~Team() {
    for (const auto& helper : helpers_) {
        helper->signal = Signal::quit;
        helper->thread.join();
    }
}

void Team::share(const void* job, Call call) {
    for (const auto& helper : helpers_) {
        helper->job = job;
        helper->call = call;
        helper->signal.store(Signal::posted, std::memory_order_release);
    }
    call(job, 0);
    // On a busy machine a helper may have no core. Its part is then done here, not waited for.
    for (std::size_t member = 1; member < size(); ++member) {
        auto& signal = helpers_[member - 1]->signal;
        Signal seen = signal.load(std::memory_order_acquire);
        if (seen == Signal::posted && signal.compare_exchange_strong(seen, Signal::idle)) {
            call(job, member);
        }
    }
    for (const auto& helper : helpers_) {
        spin_until([&] { return helper->signal.load(std::memory_order_acquire) == Signal::idle; });
    }
}

void Team::serve(Helper& helper, std::size_t member) {
    for (Signal seen = Signal::idle; seen != Signal::quit;) {
        spin_until([&] {
            seen = helper.signal.load(std::memory_order_acquire);
            return seen != Signal::idle;
        });
        if (seen == Signal::posted && helper.signal.compare_exchange_strong(seen, Signal::taken)) {
            helper.call(helper.job, member);
            helper.signal.store(Signal::idle, std::memory_order_release);
        }
    }
}

} // namespace evohebb
