// Threads that share a range of items.
#pragma once
#include <algorithm>
#include <atomic>
#include <exception>
#include <mutex>
#include <system_error>
#include <thread>
#include <vector>

#include "../bits.h"

namespace cq {

// Hands out the items 0 to count - 1, each once.
class Items {
   public:
    explicit Items(u64 count) : count_(count) {}
    bool next(u64& item) { return (item = taken_.fetch_add(1, std::memory_order_relaxed)) < count_; }

   private:
    std::atomic<u64> taken_{0};
    const u64 count_;
};

// Run work(items) on up to `threads` threads, the caller's among them, and pass on any exception.
template <class Work>
void share(int threads, u64 count, Work work) {
    Items items(count);
    std::mutex mutex;
    std::exception_ptr failure;
    auto guarded = [&] {
        try {
            work(items);
        } catch (...) {
            std::lock_guard<std::mutex> lock(mutex);
            failure = std::current_exception();
        }
    };
    std::vector<std::thread> others;
    try {
        for (u64 i = 1; i < std::min<u64>(threads, count); i++) others.emplace_back(guarded);
    } catch (const std::system_error&) {
        // The threads that did start take all the items.
    }
    guarded();
    for (std::thread& thread : others) thread.join();
    if (failure) std::rethrow_exception(failure);
}

}  // namespace cq
