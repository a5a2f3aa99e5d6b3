// A join of two tables of the trellis, and the two kinds of entry. backends/jobs/joins.py has the contract.
#pragma once
#include "../common/bits.h"

namespace cq {

typedef unsigned char u8;

// A place in each of the two tables.
template <class Index>
struct Places {
    Index left, right;
    CQ_INLINE Places operator^(const Places& other) const { return {left ^ other.left, right ^ other.right}; }
};

// The sum of those of `maps` whose bit is set.
template <class Index>
CQ_INLINE Places<Index> places_of(const Places<Index>* maps, u64 bits) {
    Places<Index> sum = {0, 0};
    CQ_ROLLED for (; bits; bits &= bits - 1) sum = sum ^ maps[lowest_bit(bits)];
    return sum;
}

// The least of some sums of two weights.
struct Least {
    typedef u8 Entry;
    int weight = 255;
    CQ_INLINE void add(u8 left, u8 right, u32) { weight = lesser(weight, left + right); }
    CQ_INLINE u8 entry(u32) const { return (u8)weight; }
};

// The same, with the sum of the products of two residues over the terms that reach it.
struct Tally {
    typedef u64 Entry;
    u32 weight = ~0u;
    u64 sum = 0;
    CQ_INLINE void add(u64 left, u64 right, u32 modulus) {
        const u32 own = (u32)(left >> 32) + (u32)(right >> 32);
        sum = (own < weight ? 0 : sum) + (own <= weight ? (u64)(u32)left * (u32)right : 0);
        weight = own < weight ? own : weight;
        if (sum >> 63) sum %= modulus;  // a product is below 2^62
    }
    CQ_INLINE u64 entry(u32 modulus) const { return (u64)weight << 32 | sum % modulus; }
};

}  // namespace cq
