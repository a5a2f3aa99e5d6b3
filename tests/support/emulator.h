// CUDA's execution model on the host, for tests. Each thread of a block is a coroutine; they run in a
// shuffled order and switch only at barriers and warp votes, so code that needs one and lacks it fails.
#include <ucontext.h>

#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <cstring>
#include <functional>
#include <memory>
#include <numeric>
#include <random>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/common_interface_defs.h>
#define START_SWITCH __sanitizer_start_switch_fiber
#define FINISH_SWITCH __sanitizer_finish_switch_fiber
#else
#define START_SWITCH(...) (void)0
#define FINISH_SWITCH(...) (void)0
#endif

struct Index {
    unsigned x;
};
static thread_local Index threadIdx, blockIdx, blockDim, gridDim;

namespace emulator {

enum State { READY, AT_BARRIER, AT_EXCHANGE, ENDED };
const size_t STACK = 128 << 10;

struct Thread {
    ucontext_t context;
    std::unique_ptr<char[]> stack{new char[STACK]};
    State state;
    unsigned offered, seen[32];
};

static thread_local std::vector<Thread> threads;
static thread_local ucontext_t scheduler;
static thread_local std::function<void()> kernel;
static thread_local void* shared_memory;
static thread_local const char* failure;
static thread_local const void* scheduler_stack;
static thread_local size_t scheduler_size;

static void pause(State state) {
    Thread& own = threads[threadIdx.x];
    own.state = state;
    void* saved = nullptr;
    START_SWITCH(state == ENDED ? nullptr : &saved, scheduler_stack, scheduler_size);
    swapcontext(&own.context, &scheduler);
    FINISH_SWITCH(saved, &scheduler_stack, &scheduler_size);
}

static void enter() {
    FINISH_SWITCH(nullptr, &scheduler_stack, &scheduler_size);
    kernel();
    pause(ENDED);
}

// What every lane of the warp offered.
static const unsigned* exchange(unsigned mask, unsigned value) {
    if (mask != 0xFFFFFFFFu) failure = "only full warp masks are emulated";
    threads[threadIdx.x].offered = value;
    pause(AT_EXCHANGE);
    return threads[threadIdx.x].seen;
}

// Wake the threads whose barrier or vote is complete. Says whether any thread can go on.
static bool release() {
    const auto begin = threads.begin(), end = begin + blockDim.x;
    auto in = [](State state) { return [state](const Thread& thread) { return thread.state == state; }; };
    bool woken = false;
    for (auto warp = begin; warp < end; warp += 32) {
        if (end - warp < 32 || !std::all_of(warp, warp + 32, in(AT_EXCHANGE))) continue;
        for (auto lane = warp; lane < warp + 32; lane++) {
            for (int i = 0; i < 32; i++) lane->seen[i] = warp[i].offered;
            lane->state = READY;
        }
        woken = true;
    }
    if (std::all_of(begin, end, in(AT_BARRIER))) {
        std::for_each(begin, end, [](Thread& thread) { thread.state = READY; });
        woken = true;
    }
    if (!woken && !std::all_of(begin, end, in(ENDED))) failure = "some threads missed a barrier or a vote";
    return woken;
}

static const char* run(unsigned blocks, unsigned size, size_t shared_bytes, unsigned seed) {
    std::mt19937 random(seed);
    std::vector<unsigned> block_order(blocks), order(size);
    std::iota(block_order.begin(), block_order.end(), 0);
    std::iota(order.begin(), order.end(), 0);
    std::shuffle(block_order.begin(), block_order.end(), random);
    gridDim.x = blocks, blockDim.x = size, failure = nullptr;
    if (threads.size() < size) threads.resize(size);
    for (unsigned block : block_order) {
        blockIdx.x = block;
        std::vector<char> shared(shared_bytes, 0x5A);
        shared_memory = shared.data();
        for (unsigned i = 0; i < size; i++) {
            Thread& thread = threads[i];
            getcontext(&thread.context);
            thread.context.uc_stack = {};
            thread.context.uc_stack.ss_sp = thread.stack.get();
            thread.context.uc_stack.ss_size = STACK;
            makecontext(&thread.context, enter, 0);
            thread.state = READY;
        }
        do {
            std::shuffle(order.begin(), order.end(), random);
            for (unsigned i : order) {
                if (threads[i].state != READY) continue;
                threadIdx.x = i;
                void* saved = nullptr;
                START_SWITCH(&saved, threads[i].stack.get(), STACK);
                swapcontext(&scheduler, &threads[i].context);
                FINISH_SWITCH(saved, nullptr, nullptr);
            }
        } while (release());
        if (failure) break;
    }
    return failure;
}

// Such as "*u8 " for a pointer to 8-byte unsigned words. A structure counts as words of its alignment.
template <class T>
std::string describe() {
    using Element = std::remove_pointer_t<T>;
    const size_t size = std::is_class_v<Element> ? alignof(Element) : sizeof(Element);
    return (std::is_pointer_v<T> ? "*" : "") + std::string(std::is_signed_v<Element> ? "i" : "u") +
           std::to_string(size) + " ";
}

template <class... Parameters>
const char* signature(void (*)(Parameters...)) {
    static thread_local std::string text;
    return (text = (describe<Parameters>() + ...)).c_str();
}

template <class T>
T read(const uint64_t& slot) {
    T value;
    std::memcpy(&value, &slot, sizeof value);
    return value;
}

template <class... Parameters, size_t... I>
void call(void (*function)(Parameters...), const uint64_t* slots, std::index_sequence<I...>) {
    function(read<Parameters>(slots[I])...);
}

template <class... Parameters>
void bind(void (*function)(Parameters...), const uint64_t* slots) {
    kernel = [=] { call(function, slots, std::index_sequence_for<Parameters...>()); };
}

}  // namespace emulator

#define EXPORT_KERNEL(name)                                                                                  \
    extern "C" const char* signature_##name() { return emulator::signature(name); }                          \
    extern "C" const char* launch_##name(unsigned blocks, unsigned size, size_t shared, unsigned seed,       \
                                         const uint64_t* slots) {                                            \
        emulator::bind(name, slots);                                                                         \
        return emulator::run(blocks, size, shared, seed);                                                    \
    }

static void __syncthreads() { emulator::pause(emulator::AT_BARRIER); }

static unsigned __ballot_sync(unsigned mask, bool predicate) {
    const unsigned* votes = emulator::exchange(mask, predicate);
    unsigned ballot = 0;
    for (int lane = 0; lane < 32; lane++) ballot |= votes[lane] << lane;
    return ballot;
}

static unsigned __shfl_sync(unsigned mask, unsigned value, int lane) { return emulator::exchange(mask, value)[lane % 32]; }
static unsigned atomicAdd(unsigned* at, unsigned value) { return std::exchange(*at, *at + value); }
static unsigned long long atomicMin(unsigned long long* at, unsigned long long value) {
    return std::exchange(*at, std::min(*at, value));
}
static int __popcll(unsigned long long word) { return __builtin_popcountll(word); }
static int __ffsll(long long word) { return __builtin_ffsll(word); }
static int __clzll(long long word) { return word ? __builtin_clzll((unsigned long long)word) : 64; }

#define __CUDACC__
#define __CUDA_ARCH__ 750
#define __host__
#define __device__
#define __global__
#define __forceinline__ inline
#define __noinline__ inline
#define __launch_bounds__(threads)
