// One join of the trellis. The threads of a block take neighbouring entries, so that a warp's loads and stores
// coalesce. They all go through the same terms, and nothing branches on a weight.
#include "join.h"

using namespace cq;

// A block has 2^BLOCK_BITS threads, and each of them makes RUN entries that lie a block apart.
const int BLOCK_BITS = 7, RUN_BITS = 2, RUN = 1 << RUN_BITS;

// `maps` has those of the `bits` and then those of the `term_bits`. With `resume`, `out` holds earlier terms' result.
template <class Sum, class Entry>
CQ_INLINE void join(const Entry* left, const Entry* right, Entry* out, const Places<u32>* maps, Places<u32> origin,
    int bits, int term_bits, int resume, u32 modulus) {
    const u32 first = blockIdx.x << (BLOCK_BITS + RUN_BITS) | threadIdx.x, size = 1u << bits;
    if (first >= size) return;
    Places<u32> base = origin ^ places_of(maps, (u64)blockIdx.x << (BLOCK_BITS + RUN_BITS)), own[RUN];
    for (int bit = 0; bit < lesser(bits, BLOCK_BITS); bit++) {
        const u32 set = 0 - (first >> bit & 1);
        base = base ^ Places<u32>{maps[bit].left & set, maps[bit].right & set};
    }
    Sum sums[RUN];
#pragma unroll
    for (int i = 0; i < RUN; i++) {
        own[i] = places_of(maps, i << BLOCK_BITS & (size - 1));
        if (resume && (first | i << BLOCK_BITS) < size) sums[i].add(out[first | i << BLOCK_BITS], modulus > 0, modulus);
    }
    CQ_ROLLED for (u32 term = 1;; term++) {
#pragma unroll
        for (int i = 0; i < RUN; i++) sums[i].add(left[base.left ^ own[i].left], right[base.right ^ own[i].right], modulus);
        if (term >> term_bits) break;
        base = base ^ maps[bits + lowest_bit(term)];  // in the order of a Gray code
    }
#pragma unroll
    for (int i = 0; i < RUN; i++)
        if ((first | i << BLOCK_BITS) < size) out[first | i << BLOCK_BITS] = sums[i].entry(modulus);
}

extern "C" __global__ void __launch_bounds__(128) join_weights(const u8* __restrict__ left,
    const u8* __restrict__ right, u8* out, const Places<u32>* __restrict__ maps, u32 left_origin, u32 right_origin,
    int bits, int term_bits, int resume, u32 modulus) {
    join<Least>(left, right, out, maps, {left_origin, right_origin}, bits, term_bits, resume, modulus);
}

extern "C" __global__ void __launch_bounds__(128) join_tallies(const u64* __restrict__ left,
    const u64* __restrict__ right, u64* out, const Places<u32>* __restrict__ maps, u32 left_origin, u32 right_origin,
    int bits, int term_bits, int resume, u32 modulus) {
    join<Tally>(left, right, out, maps, {left_origin, right_origin}, bits, term_bits, resume, modulus);
}
