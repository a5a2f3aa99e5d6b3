// A set of columns. Every operation treats all its words alike, so lanes can share one: on the CPU they are those
// of a vector register.
#pragma once
#include "bits.h"

#if defined(__AVX2__) && !defined(__CUDACC__)
#include <immintrin.h>
#endif

// Small sets stay in registers. Unrolling large ones would take minutes to compile.
#if defined(__CUDACC__)
#define CQ_UNROLL _Pragma("unroll (W <= 16 ? W : 1)")
#elif defined(__GNUC__)
#define CQ_UNROLL _Pragma("GCC unroll 4")
#else
#define CQ_UNROLL
#endif

namespace cq {

#if defined(__AVX2__) && !defined(__CUDACC__)
typedef u64 Chunk __attribute__((vector_size(32), aligned(8)));
CQ_INLINE bool is_empty(Chunk chunk) { return _mm256_testz_si256((__m256i)chunk, (__m256i)chunk); }
CQ_INLINE u64 words_in_use(Chunk chunk) { return (u64)_mm256_movemask_pd((__m256d)(chunk == 0)) ^ 15; }
#else
typedef u64 Chunk;
CQ_INLINE bool is_empty(Chunk chunk) { return !chunk; }
CQ_INLINE u64 words_in_use(Chunk chunk) { return chunk != 0; }
#endif

// W words, a multiple of 4.
template <int W>
struct Mask {
    static const int STEP = sizeof(Chunk) / sizeof(u64), CHUNKS = W / STEP;
    Chunk chunk[CHUNKS];

    static CQ_INLINE Mask none() {
        Mask mask;
        CQ_UNROLL for (int i = 0; i < CHUNKS; i++) mask.chunk[i] = Chunk{};
        return mask;
    }
    // Array is a pointer or a Lane.
    template <class Array>
    static CQ_INLINE Mask load(Array words) {
        Mask mask;
        CQ_UNROLL for (int i = 0; i < CHUNKS; i++) mask.chunk[i] = *(const Chunk*)&words[STEP * i];
        return mask;
    }
    CQ_INLINE void store(Lane<u64> words) const {
        CQ_UNROLL for (int i = 0; i < CHUNKS; i++) *(Chunk*)&words[STEP * i] = chunk[i];
    }

#define CQ_MASK_OPERATOR(name, formula)                                         \
    CQ_INLINE Mask operator name(const Mask& other) const {                     \
        Mask mask;                                                              \
        CQ_UNROLL for (int i = 0; i < CHUNKS; i++) mask.chunk[i] = formula;     \
        return mask;                                                            \
    }
    CQ_MASK_OPERATOR(&, chunk[i] & other.chunk[i])
    CQ_MASK_OPERATOR(|, chunk[i] | other.chunk[i])
    CQ_MASK_OPERATOR(^, chunk[i] ^ other.chunk[i])
    CQ_MASK_OPERATOR(-, chunk[i] & ~other.chunk[i])
#undef CQ_MASK_OPERATOR

    CQ_INLINE bool meets(const Mask& other) const {
        Chunk shared = chunk[0] & other.chunk[0];
        CQ_UNROLL for (int i = 1; i < CHUNKS; i++) shared |= chunk[i] & other.chunk[i];
        return !is_empty(shared);
    }
    CQ_INLINE bool any() const { return meets(*this); }
    CQ_INLINE u64 word(int i) const { return ((const u64*)chunk)[i]; }
    CQ_INLINE int count() const {
        int ones = 0;
        CQ_UNROLL for (int i = 0; i < W; i++) ones += popcount(word(i));
        return ones;
    }
    // The least column. The set must not be empty.
    CQ_INLINE int lowest() const {
        int first = 0;
        if (STEP > 1 && W <= 64) {
            u64 in_use = 0;
            CQ_UNROLL for (int i = 0; i < CHUNKS; i++) in_use |= words_in_use(chunk[i]) << (STEP * i & 63);
            first = lowest_bit(in_use);
        } else {
            while (!word(first)) first++;
        }
        return 64 * first + lowest_bit(word(first));
    }
};

CQ_INLINE bool holds(Lane<u64> words, int column) { return words[column >> 6] >> (column & 63) & 1; }
CQ_INLINE void drop(Lane<u64> words, int column) { words[column >> 6] &= ~(1ull << (column & 63)); }

}  // namespace cq
