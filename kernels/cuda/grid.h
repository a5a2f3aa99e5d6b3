// A thread's place in a one-dimensional grid of whole warps. CQ_LANES is the warp size.
#pragma once
#include "../bits.h"

namespace cq {

__device__ __forceinline__ u32 thread_number() { return blockIdx.x * blockDim.x + threadIdx.x; }
__device__ __forceinline__ u32 thread_count() { return gridDim.x * blockDim.x; }

// This thread's `size` elements of a buffer. Element i of the threads of a warp lies side by side.
template <class T>
__device__ __forceinline__ Lane<T> own_scratch(T* buffer, int size) {
    const u32 thread = thread_number();
    return Lane<T>{buffer + (u64)(thread / CQ_LANES) * CQ_LANES * (u64)size + thread % CQ_LANES};
}

}  // namespace cq
