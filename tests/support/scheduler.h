// What an emulated kernel needs of scheduler.cpp.
#include <stddef.h>
#include <stdint.h>

struct Index {
    unsigned x;
};
extern Index threadIdx, blockIdx, blockDim, gridDim;

namespace emulator {

// The states after AT_BARRIER are the kinds of call that the lanes of a warp must make together.
enum State { ENDED, AT_BARRIER, AT_SYNC, AT_VOTE, AT_SHUFFLE, AT_SUM, AT_LEAST };
typedef void (*Kernel)(const uint64_t* slots);

struct Launch {
    unsigned blocks, size;
    size_t shared_bytes;
    unsigned seed;
    int slip;
    const uint64_t* slots;
};

extern void* shared_memory;
extern int slip;             // which planted fault is at work
extern unsigned offers[32];  // what the lanes of the running warp offered in their last call

void pause(State state);
unsigned exchange(State call, unsigned mask, unsigned value);
// What went wrong, or null.
const char* launch(Kernel code, const Launch& given, uint64_t* most_steps);

}  // namespace emulator
