// The errors of one kind modulo the gauge generators of that kind, as a vector for each qubit.
//
// A qubit gets a new variable when a generator first touches it, but the generator's last new qubit is then the sum of
// the others. Only a generator without a new qubit costs a step of elimination, and that frees a variable. So the
// variables in use are few more than the dimension of the quotient, which is far below the number of qubits.
#pragma once
#include "space.h"
#include "vectors.h"

namespace cq {

// The i-th site of the cell numbered c is qubit i * cells + c.
template <int W>
struct Quotient {
    static const int UNTOUCHED = 64 * W - 1;  // this bit is no variable, but marks a column
    Vectors<W> columns;
    Row<W> unused;

    static CQ_INLINE Row<W> lowest_of(const Row<W>& row) {
        Row<W> one;
        bool wanted = true;
        for (int i = 0; i < W; i++) {
            one.word[i] = wanted ? row.word[i] & (0 - row.word[i]) : 0;
            wanted &= !row.word[i];
        }
        return one;
    }

    // Of the `sites` in a bit mask. `terms(i)` gives each of `count` generators, in `weight` ints. False if the
    // variables do not suffice.
    template <class Terms>
    CQ_INLINE bool build(const Torus& torus, int sites, int count, int weight, Terms terms) {
        int firsts[MAX_GENERATORS * MAX_WEIGHT], offsets[MAX_GENERATORS * MAX_WEIGHT], ends[MAX_GENERATORS], end = 0;
        CQ_ROLLED for (int i = 0; i < count; ends[i++] = end) {
            const int *own = terms(i), begin = end;
            CQ_ROLLED for (int j = 0; j < weight && own[j] != NO_TERM; j++) {
                const int site = 1 << site_of(own[j]), offset = torus.offsets[cell_of(own[j])];
                if (!(sites & site)) continue;
                const int first = popcount((u64)(sites & (site - 1))) * torus.cells;
                int same = begin;  // two terms that the torus puts on one qubit cancel
                while (same < end && (firsts[same] != first || offsets[same] != offset)) same++;
                if (same == end) firsts[end] = first, offsets[end++] = offset;
                else end--, firsts[same] = firsts[end], offsets[same] = offsets[end];
            }
        }
        const Vectors<W> own = columns;
        const Row<W> mark = Row<W>::unit(UNTOUCHED);
        Row<W> free = every_variable();
        bool enough = true;  // leaving the loops early would keep a warp's threads apart
        own.fill(mark);

        CQ_ROLLED for (int cell = 0; cell < torus.cells && enough; cell++) {
            const int* wrap = torus.wrap + torus.elements[cell];
            CQ_ROLLED for (int i = 0, term = 0; i < count; i++) {
                Row<W> sum = Row<W>::zero();
                int last = -1;
                CQ_ROLLED for (; term < ends[i]; term++) {
                    const int qubit = firsts[term] + wrap[offsets[term]];
                    Row<W> column = own[qubit];
                    if (bit_of(column, UNTOUCHED) && last < 0) {
                        last = qubit, column = Row<W>::zero();
                    } else if (bit_of(column, UNTOUCHED)) {
                        enough &= free.any();
                        own.set(qubit, column = lowest_of(free));
                        free = free ^ column;
                    }
                    sum = sum ^ column;
                }
                if (last >= 0) {
                    own.set(last, sum);
                } else if (sum.any()) {
                    own.add_where(sum.lowest(), sum);
                    free = free ^ lowest_of(sum);
                }
            }
        }
        CQ_ROLLED for (int first = 0; first < own.count; first += torus.cells)
            CQ_ROLLED for (int cell = 0; cell < torus.cells && bit_of(own[first + cell], UNTOUCHED); cell++) {
                enough &= free.any();
                own.set(first + cell, lowest_of(free));
                free = free ^ lowest_of(free);
            }
        unused = free;
        return enough;
    }

    static CQ_INLINE Row<W> every_variable() {
        Row<W> all;
        for (int i = 0; i < W; i++) all.word[i] = ~0ull >> (i == W - 1);
        return all;
    }
    CQ_INLINE Row<W> used() const { return every_variable() ^ unused; }

    // One past the highest variable in use.
    CQ_INLINE int variables() const {
        const Row<W> all = used();
        int end = 0;
        for (int i = 0; i < W; i++) end = all.word[i] ? 64 * i + 1 + highest_bit(all.word[i]) : end;
        return end;
    }
};

}  // namespace cq
