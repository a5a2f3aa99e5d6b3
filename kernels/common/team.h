// The threads that share one job: a whole warp where CQ_TEAM is 32, and otherwise one thread, for which all of this
// is nothing. Smaller teams would not pay, as a GPU takes the votes of a warp's parts one after another.
//
// All members make the same calls in the same order. What one writes, another may read only after a `sync`, and
// what one has read, another may overwrite only after one.
#pragma once
#include "bits.h"

#ifndef CQ_TEAM
#define CQ_TEAM 1
#endif

namespace cq {

const int TEAM = CQ_TEAM;

namespace team {

#if CQ_TEAM == 1

CQ_INLINE int rank() { return 0; }
CQ_INLINE void sync() {}
CQ_INLINE bool any(bool vote) { return vote; }
CQ_INLINE u32 ballot(bool vote) { return vote; }
CQ_INLINE int count(u32 votes) { return (int)votes; }
CQ_INLINE int before(u32) { return 0; }
CQ_INLINE int first(u32) { return 0; }
CQ_INLINE int from(int, int value) { return value; }
CQ_INLINE int sum(int value) { return value; }
CQ_INLINE int least(int value) { return value; }

// Any members may call these on one word at once. Those with a result return what was there.
CQ_INLINE u64 set_bits(u64& word, u64 bits) {
    const u64 old = word;
    word |= bits;
    return old;
}
CQ_INLINE void flip_bits(u64& word, u64 bits) { word ^= bits; }
CQ_INLINE void clear_bits(u64& word, u64 bits) { word &= ~bits; }
CQ_INLINE void increment(int& counter) { counter++; }
// Fills a slot that holds -1.
CQ_INLINE int claim(int& slot, int value) {
    const int old = slot;
    if (old < 0) slot = value;
    return old;
}

#else

const u32 EVERY_LANE = 0xFFFFFFFFu;

CQ_INLINE int rank() { return (int)(threadIdx.x % TEAM); }
CQ_INLINE void sync() { __syncwarp(EVERY_LANE); }
CQ_INLINE bool any(bool vote) { return __any_sync(EVERY_LANE, vote); }
CQ_INLINE u32 ballot(bool vote) { return __ballot_sync(EVERY_LANE, vote); }
CQ_INLINE int count(u32 votes) { return __popc(votes); }
CQ_INLINE int before(u32 votes) { return __popc(votes & ((1u << rank()) - 1)); }
CQ_INLINE int first(u32 votes) { return __clz((int)__brev(votes)); }
CQ_INLINE int last(u32 votes) { return 31 - __clz((int)votes); }
CQ_INLINE int from(int member, int value) { return __shfl_sync(EVERY_LANE, value, member); }

#if __CUDA_ARCH__ >= 800
CQ_INLINE int sum(int value) { return __reduce_add_sync(EVERY_LANE, value); }
CQ_INLINE int least(int value) { return __reduce_min_sync(EVERY_LANE, value); }
#else
CQ_INLINE int sum(int value) {
    for (int step = 1; step < TEAM; step *= 2) value += __shfl_xor_sync(EVERY_LANE, value, step);
    return value;
}
CQ_INLINE int least(int value) {
    for (int step = 1; step < TEAM; step *= 2) value = lesser(value, __shfl_xor_sync(EVERY_LANE, value, step));
    return value;
}
#endif

CQ_INLINE u64 set_bits(u64& word, u64 bits) { return atomicOr(&word, bits); }
CQ_INLINE void flip_bits(u64& word, u64 bits) {
    if (bits) atomicXor(&word, bits);
}
template <class Word>
CQ_INLINE void clear_bits(Word& word, Word bits) {
    atomicAnd(&word, ~bits);
}
CQ_INLINE void increment(int& counter) { atomicAdd(&counter, 1); }
CQ_INLINE int claim(int& slot, int value) { return atomicCAS(&slot, -1, value); }

#endif

CQ_INLINE int most(int value) { return -least(-value); }

// One member writes for all.
template <class Write>
CQ_INLINE void once(Write write) {
    sync();
    if (!rank()) write();
    sync();
}

}  // namespace team
}  // namespace cq

// A loop whose turns are dealt out among the members.
#define CQ_SHARED_FOR(i, begin, end) \
    CQ_ROLLED for (int i = (begin) + team::rank(), i##_end = (end); i < i##_end; i += TEAM)
