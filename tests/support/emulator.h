// CUDA's execution model on the host, for tests. Each thread of a block is a coroutine; they run in a
// shuffled order and switch only at barriers and warp votes, so code that needs one and lacks it fails.
#include <ucontext.h>

#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <cstring>
#include <functional>
#include <memory>
#include <mutex>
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
#define SWITCHES __attribute__((noinline, no_sanitize_address))

struct Index {
    unsigned x;
};
static Index threadIdx, blockIdx, blockDim, gridDim;

namespace emulator {

// The states after AT_BARRIER are the kinds of call that the lanes of a warp must make together.
enum State { ENDED, AT_BARRIER, AT_SYNC, AT_VOTE, AT_SHUFFLE, AT_SUM, AT_LEAST };
const size_t STACK = 128 << 10;
typedef void* Place[5];

struct Thread {
    Place place;
    std::unique_ptr<char[]> stack;
    State state;
    unsigned offered;
    uint64_t steps;
};

static std::mutex one_launch;
static std::vector<Thread> threads;
static Place scheduler;
static std::function<void()> kernel;
static void* shared_memory;
static const char* failure;
static int slip;  // which planted fault is at work
// In a build that counts them: the basic blocks run so far, and the most that one thread of the launch ran.
static volatile uint64_t steps;
static uint64_t most_steps;
static const void* scheduler_stack;
static size_t scheduler_size;
// What the lanes of the running warp offered in their last call, and their vote, sum or least.
static unsigned offers[32], outcome;

// Unlike swapcontext, these make no system call.
SWITCHES static void jump(Place to) { __builtin_longjmp(to, 1); }
SWITCHES static void swap(Place from, Place to) {
    if (!__builtin_setjmp(from)) jump(to);
}
SWITCHES static void start(Place from, const ucontext_t* context) {
    if (!__builtin_setjmp(from)) setcontext(context);
}

static void pause(State state) {
    Thread& own = threads[threadIdx.x];
    own.state = state;
    void* saved = nullptr;
    START_SWITCH(&saved, scheduler_stack, scheduler_size);
    swap(own.place, scheduler);
    FINISH_SWITCH(saved, &scheduler_stack, &scheduler_size);
}

static void enter() {
    FINISH_SWITCH(nullptr, &scheduler_stack, &scheduler_size);
    for (;; pause(ENDED)) kernel();
}

static void resume(unsigned number) {
    Thread& thread = threads[threadIdx.x = number];
    const bool is_new = !thread.stack;
    static ucontext_t context;
    if (is_new) {
        thread.stack.reset(new char[STACK]);
        getcontext(&context);
        context.uc_stack = {};
        context.uc_stack.ss_sp = thread.stack.get(), context.uc_stack.ss_size = STACK;
        makecontext(&context, enter, 0);
    }
    void* saved = nullptr;
    START_SWITCH(&saved, thread.stack.get(), STACK);
    steps = thread.steps;
    if (is_new) start(scheduler, &context);
    else swap(scheduler, thread.place);
    most_steps = std::max(most_steps, thread.steps = uint64_t{steps});
    FINISH_SWITCH(saved, nullptr, nullptr);
}

static unsigned exchange(State call, unsigned mask, unsigned value) {
    if (mask != 0xFFFFFFFFu) failure = "only full warp masks are emulated";
    threads[threadIdx.x].offered = value;
    pause(call);
    return outcome;
}

// Until its lanes have ended or wait at the block's barrier.
static State run_warp(unsigned first, std::minstd_rand& random) {
    while (true) {
        const unsigned drawn = random() >> 8, step = drawn >> 5 | 1;
        for (unsigned i = 0; i < 32; i++) resume(first + (drawn + i * step) % 32);
        const State call = threads[first].state;
        outcome = call == AT_LEAST ? threads[first].offered : 0;
        for (unsigned lane = 0; lane < 32; lane++) {
            const unsigned own = offers[lane] = threads[first + lane].offered;
            if (threads[first + lane].state != call) failure = "some lanes missed a barrier or a vote";
            if (call == AT_LEAST) outcome = std::min((int)outcome, (int)own);
            else outcome += call == AT_VOTE ? own << lane : own;
        }
        if (failure || call <= AT_BARRIER) return call;
    }
}

static const char* run(unsigned blocks, unsigned size, size_t shared_bytes, unsigned seed) {
    if (size % 32) return "only whole warps are emulated";
    std::minstd_rand random(seed);
    std::vector<unsigned> block_order(blocks), warps(size / 32);
    std::iota(block_order.begin(), block_order.end(), 0);
    std::iota(warps.begin(), warps.end(), 0);
    std::shuffle(block_order.begin(), block_order.end(), random);
    gridDim.x = blocks, blockDim.x = size, failure = nullptr, most_steps = 0;
    if (threads.size() < size) threads.resize(size);
    for (unsigned block : block_order) {
        blockIdx.x = block;
        std::vector<char> shared(shared_bytes, 0x5A);
        shared_memory = shared.data();
        for (Thread& thread : threads) thread.steps = 0;
        for (size_t waiting = 1; waiting && !failure;) {
            std::shuffle(warps.begin(), warps.end(), random);
            waiting = 0;
            for (unsigned warp : warps) waiting += run_warp(32 * warp, random) == AT_BARRIER;
            if (waiting && waiting < warps.size()) failure = "some warps missed a barrier";
        }
        if (failure) return threads.clear(), failure;
    }
    return nullptr;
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
                                         int slip, const uint64_t* slots, uint64_t* most_steps) {            \
        const std::lock_guard<std::mutex> lock(emulator::one_launch);                                        \
        emulator::bind(name, slots);                                                                         \
        emulator::slip = slip;                                                                               \
        const char* failure = emulator::run(blocks, size, shared, seed);                                     \
        return *most_steps = emulator::most_steps, failure;                                                  \
    }

#ifdef COUNT_STEPS
extern "C" __attribute__((no_sanitize_coverage, visibility("hidden"))) void __sanitizer_cov_trace_pc() {
    emulator::steps++;
}
#endif

static void __syncthreads() { emulator::pause(emulator::AT_BARRIER); }
static void __syncwarp(unsigned mask) { emulator::exchange(emulator::AT_SYNC, mask, 0); }
static unsigned __ballot_sync(unsigned mask, bool vote) { return emulator::exchange(emulator::AT_VOTE, mask, vote); }
static bool __any_sync(unsigned mask, bool vote) { return __ballot_sync(mask, vote); }
static int __reduce_add_sync(unsigned mask, int value) { return emulator::exchange(emulator::AT_SUM, mask, value); }
static int __reduce_min_sync(unsigned mask, int value) { return emulator::exchange(emulator::AT_LEAST, mask, value); }
static int __shfl_sync(unsigned mask, int value, unsigned lane) {
    emulator::exchange(emulator::AT_SHUFFLE, mask, value);
    return emulator::offers[lane % 32];
}
static int __shfl_xor_sync(unsigned mask, int value, int bits) { return __shfl_sync(mask, value, threadIdx.x ^ bits); }

#define ATOMIC(name, formula) \
    template <class T>        \
    T name(T* at, T value) { return std::exchange(*at, formula); }
ATOMIC(atomicAdd, *at + value)
ATOMIC(atomicAnd, *at & value)
ATOMIC(atomicOr, *at | value)
ATOMIC(atomicXor, *at ^ value)
ATOMIC(atomicMin, std::min(*at, value))
ATOMIC(atomicMax, std::max(*at, value))
template <class T>
T atomicCAS(T* at, T expected, T value) { return std::exchange(*at, *at == expected ? value : *at); }

static unsigned __brev(unsigned word) {
    unsigned reversed = 0;
    for (; word; word &= word - 1) reversed |= 0x80000000u >> __builtin_ctz(word);
    return reversed;
}
static int __popc(unsigned word) { return __builtin_popcount(word); }
static int __clz(int word) { return word ? __builtin_clz((unsigned)word) : 32; }
static int __popcll(unsigned long long word) { return __builtin_popcountll(word); }
static int __ffsll(long long word) { return __builtin_ffsll(word); }
static int __clzll(long long word) { return word ? __builtin_clzll((unsigned long long)word) : 64; }

#define __CUDACC__
#define __host__
#define __device__
#define __global__
#define __forceinline__ inline
#define __noinline__ inline
#define __launch_bounds__(...)
