// A thread's place in a one-dimensional grid of whole warps.
#pragma once
#include "bits.h"

namespace cq {

const u32 WARP = 32;

CQ_INLINE u32 thread_number() { return blockIdx.x * blockDim.x + threadIdx.x; }
CQ_INLINE u32 warp_number() { return thread_number() / WARP; }

// A thread's `size` elements of a buffer. Element i of the threads of a warp lies side by side.
template <class T>
CQ_INLINE Lane<T> scratch_of(u32 thread, T* buffer, int size) {
    return Lane<T>{buffer + (u64)(thread / WARP) * WARP * (u64)size + thread % WARP};
}

template <class T>
CQ_INLINE Lane<T> own_scratch(T* buffer, int size) {
    return scratch_of(thread_number(), buffer, size);
}

}  // namespace cq
