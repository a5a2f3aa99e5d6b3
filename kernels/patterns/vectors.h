// A list of vectors over GF(2) in which one step of an elimination is vector code.
#pragma once
#include "../common/bits.h"

namespace cq {

template <int W>
CQ_INLINE u64 bit_of(const Row<W>& row, int bit) {
    u64 word = 0;
    for (int i = 0; i < W; i++) word = i == bit >> 6 || W == 1 ? row.word[i] : word;
    return word >> (bit & 63) & 1;
}

// Four vectors lie side by side, word by word. There is room for a multiple of four.
template <int W>
struct Vectors {
    Lane<u64> data;
    int count;

    static CQ_INLINE int start(int i) { return W == 1 ? i : (i & ~3) * W + (i & 3); }
    CQ_INLINE Row<W> operator[](int i) const {
        Row<W> row;
        for (int w = 0; w < W; w++) row.word[w] = data[start(i) + 4 * w];
        return row;
    }
    CQ_INLINE void set(int i, const Row<W>& row) const {
        for (int w = 0; w < W; w++) data[start(i) + 4 * w] = row.word[w];
    }
    // From so many planes, each of `count + 1` words. The room past the last becomes zero.
    CQ_INLINE void load(Lane<u64> planes, int plane_count) const {
        for (int w = 0; w < W; w++) {
            const Lane<u64> plane = planes + (w < plane_count ? w * (count + 1) : 0);
            const u64 mask = w < plane_count ? ~0ull : 0;
            for (int i = 0; i < count; i++) data[start(i) + 4 * w] = plane[i] & mask;
        }
        for (int i = count; i % 4; i++) set(i, Row<W>::zero());
    }

    // Which of the vectors, no more than 64 * W, have this bit.
    CQ_INLINE Row<W> having(int bit) const {
        const int plane = W == 1 ? 0 : 4 * (bit >> 6);
        const u64 chosen = 1ull << (bit & 63);
        Row<W> found;
        for (int w = 0; w < W; w++) {
            u64 sums[4] = {}, units[4] = {1, 2, 4, 8};
            for (int block = 64 * w * W; block < lesser(count, 64 * w + 64) * W; block += 4 * W) {
                const Lane<u64> at = data + (block + plane);
        CQ_VECTOR_LOOP for (int j = 0; j < 4; j++) {
                    sums[j] |= units[j] & (at[j] & chosen ? ~0ull : 0);
                    units[j] <<= 4;
                }
            }
            found.word[w] = sums[0] | sums[1] | sums[2] | sums[3];
        }
        return found;
    }

    // Add `row` to every vector that has this bit.
    CQ_INLINE void add_where(int bit, const Row<W> row) const {
        const int plane = W == 1 ? 0 : 4 * (bit >> 6), end = count * W;
        const u64 chosen = 1ull << (bit & 63);
        for (int block = 0; block < end; block += 4 * W) {
            const Lane<u64> at = data + block;
            u64 masks[4];
            CQ_VECTOR_LOOP for (int j = 0; j < 4; j++) masks[j] = at[plane + j] & chosen ? ~0ull : 0;
            for (int w = 0; w < W; w++)
                CQ_VECTOR_LOOP for (int j = 0; j < 4; j++) at[4 * w + j] ^= row.word[w] & masks[j];
        }
    }

    // Change the basis so that `row`, which has this bit, becomes that bit alone.
    CQ_INLINE void make_unit(int bit, const Row<W>& row) const { add_where(bit, row ^ Row<W>::unit(bit)); }
};

}  // namespace cq
