// The errors of one kind modulo the gauge generators of that kind, as a vector for each qubit.
//
// The translates of the generators are taken in turn. One that touches new qubits defines the last of them as the sum
// of its others, and leaves the rest free. Only a translate without a new qubit constrains the free ones, and only
// those constraints are eliminated. The loops hardly branch, and the dimension is known before any vector is written.
#pragma once
#include "space.h"

namespace cq {

// Whether a quotient of this dimension q leaves room for a wanted code. With k logical qubits it has q - k checks, and
// the errors on at most q - k + 1 qubits span all undetectable ones, so no distance is greater.
CQ_INLINE bool has_room(int dimension, int min_distance, int least_product) {
    const int d = greater(min_distance, 2 * (dimension + 1) / 3), k = dimension + 1 - d;
    return dimension >= min_distance && greater(k * d * d, (k - 1) * (d + 1) * (d + 1)) >= least_product;
}

// The i-th site of the cell numbered c is qubit i * cells + c. Vectors are held in planes, each with one word of them
// all. One more qubit, which is always zero, stands for a missing term.
struct Quotient {
    const PatternSpace& space;
    const Lane<int> ints;
    const Lane<u64> words;
    int qubits = 0, variables = 0, definitions = 0, constraints = 0, rank = 0;

    CQ_INLINE Quotient(const PatternSpace& space, Lane<int> ints, Lane<u64> words)
        : space(space), ints(ints), words(words) {}

    static CQ_INLINE int planes_for(int bits) { return (bits + 63) >> 6; }
    CQ_INLINE int dimension() const { return variables - rank; }

    // On the `sites` in a bit mask. `terms(i)` gives each of `count` generators.
    template <class Terms>
    CQ_INLINE void plan(const Target& target, int sites, int count, Terms terms) {
        qubits = space.count_of(sites) * target.cells;
        const Lane<int> placed = ints.from(space.placed_terms);
        CQ_ROLLED for (int i = 0, at = 0; i < count; i++) {
            const int* own = terms(i);
            CQ_ROLLED for (int j = 0; j < space.weight; j++, at += 2) {
                const int place = own[j] == NO_TERM ? -1 : space.place_of(site_of(own[j]), sites);
                int first = place < 0 ? qubits : place * target.cells;
                const int offset = place < 0 ? 0 : target.offsets[cell_of(own[j])];
                CQ_ROLLED for (int earlier = at - 2 * j; earlier < at; earlier += 2)  // two terms on one qubit cancel
                    if (placed[earlier] == first && placed[earlier + 1] == offset) placed[earlier] = first = qubits;
                placed[at] = first, placed[at + 1] = offset;
            }
        }
        with_weight([&](auto weight) { place_translates(target, count, weight); });
    }

    CQ_INLINE bool fits() const { return variables <= 64 * space.max_words; }

    // Find the dimension.
    CQ_INLINE void reduce() {
        const int planes = planes_for(variables), stride = 64 * planes, room = (constraints + 3) & ~3;
        const Lane<u64> unknowns = words.from(space.unknowns), equations = words.from(space.equations);
        const Lane<int> free = ints.from(space.free_qubits), starts = ints.from(space.constraints);
        CQ_ROLLED for (int plane = 0; plane < planes; plane++) {
            for (int qubit = 0; qubit <= qubits; qubit++) unknowns[qubit] = 0;
            for (int i = 64 * plane; i < lesser(variables, 64 * plane + 64); i++) unknowns[free[i]] = 1ull << (i & 63);
            const Lane<u64> own = equations + plane * room;
            with_weight([&](auto weight) {
                define(unknowns, weight);
                for (int i = 0; i < constraints; i++) own[i] = sum(unknowns, starts[i], weight);
            });
            for (int i = constraints; i < room; i++) own[i] = 0;
        }
        const Lane<u64> echelon = words.from(space.echelon);
        rank = 0;
        CQ_ROLLED for (int lead = 0; lead < planes; lead++) {
            const Lane<u64> leading = equations + lead * room;
            CQ_ROLLED for (int i = 0;; i++, rank++) {
                while (i < constraints && !leading[i]) i++;
                if (i == constraints) break;
                const u64 pivot = leading[i] & (0 - leading[i]);
                ints[space.pivots + rank] = 64 * lead + lowest_bit(pivot);
                CQ_ROLLED for (int plane = planes - 1; plane >= lead; plane--) {
                    const Lane<u64> own = equations + plane * room;
                    add_where(own, leading, pivot, echelon[plane * stride + rank] = own[i], i & ~3, room);
                }
            }
        }
    }

    // After `reduce`: the vectors of the qubits, in `planes_for(dimension())` planes of `qubits + 1` words. The
    // variables that are no pivots get a bit each, and the pivots follow by substitution, from the last.
    CQ_INLINE void write(Lane<u64> planes_out) const {
        const Lane<int> free = ints.from(space.free_qubits), pivots = ints.from(space.pivots);
        const Lane<u64> values = words.from(space.unknowns), echelon = words.from(space.echelon);
        const int planes = planes_for(variables), stride = 64 * planes, room = (rank + 3) & ~3;
        for (int plane = 0; plane < planes; plane++)
            for (int i = 0; i < room; i++)
                if (i >= rank || plane < pivots[i] >> 6) echelon[plane * stride + i] = 0;
        CQ_ROLLED for (int plane = 0; plane < planes_for(dimension()); plane++) {
            const Lane<u64> out = planes_out + plane * (qubits + 1);
            for (int qubit = 0; qubit <= qubits; qubit++) out[qubit] = 0;
            for (int i = 0; i < room; i++) values[i] = 0;
            CQ_ROLLED for (int own = 0, bit = -64 * plane; own < planes; own++) {
                u64 rest = variables >= 64 * own + 64 ? ~0ull : (1ull << (variables & 63)) - 1;
                for (int i = 0; i < rank; i++) rest ^= (u64)(pivots[i] >> 6 == own) << (pivots[i] & 63);
                CQ_ROLLED for (; rest; rest &= rest - 1, bit++) {
                    if ((u32)bit >= 64) continue;
                    out[free[64 * own + lowest_bit(rest)]] = 1ull << bit;
                    add_where(values, echelon + own * stride, rest & (0 - rest), 1ull << bit, 0, room);
                }
            }
            CQ_ROLLED for (int i = rank - 1; i >= 0; i--) {
                const int pivot = pivots[i];
                const u64 value = out[free[pivot]] = values[i];
                add_where(values, echelon + (pivot >> 6) * stride, 1ull << (pivot & 63), value, 0, (i + 3) & ~3);
            }
            with_weight([&](auto weight) { define(out, weight); });
        }
    }

   private:
    // Add `word` to those of a range, a multiple of four, whose `tested` word has the bit.
    static CQ_INLINE void add_where(Lane<u64> own, Lane<u64> tested, u64 bit, u64 word, int begin, int end) {
        for (int block = begin; block < end; block += 4) {
            u64 masks[4];
            CQ_VECTOR_LOOP for (int j = 0; j < 4; j++) masks[j] = tested[block + j] & bit ? ~0ull : 0;
            CQ_VECTOR_LOOP for (int j = 0; j < 4; j++) own[block + j] ^= word & masks[j];
        }
    }

    template <int WEIGHT>
    struct Constant {
        CQ_INLINE operator int() const { return WEIGHT; }
    };

    // The loops over a generator's terms are unrolled for the usual weights.
    template <class Work>
    CQ_INLINE void with_weight(Work work) const {
        if (space.weight == 3) work(Constant<3>());
        else if (space.weight == 4) work(Constant<4>());
        else work(space.weight);
    }

    template <class Weight>
    CQ_INLINE void place_translates(const Target& target, int count, Weight given) {
        const int weight = given;
        const Lane<int> placed = ints.from(space.placed_terms), supports = ints.from(space.supports);
        const Lane<int> touched = ints.from(space.touched), free = ints.from(space.free_qubits);
        const Lane<int> defining = ints.from(space.definitions), constraining = ints.from(space.constraints);
        const int missing = qubits, cells = target.cells;
        for (int qubit = 0; qubit < missing; qubit++) touched[qubit] = 0;
        touched[missing] = 1;
        int fresh = 0, defined = 0, constrained = 0;
        CQ_ROLLED for (int cell = 0, start = 0; cell < cells; cell++) {
            const int* products = target.table + target.rows[cell];
            CQ_ROLLED for (int i = 0; i < count; i++, start += weight) {
                const Lane<int> terms = placed + 2 * i * weight;
                const int before = fresh;
                CQ_UNROLLED for (int j = 0; j < weight; j++) {
                    const int qubit = supports[start + j] = lesser(missing, terms[2 * j] + products[terms[2 * j + 1]]);
                    free[fresh] = qubit, fresh += 1 - touched[qubit], touched[qubit] = 1;
                }
                const int defines = fresh != before;
                fresh -= defines;
                defining[2 * defined] = constraining[constrained] = start, defining[2 * defined + 1] = free[fresh];
                defined += defines, constrained += 1 - defines;
            }
        }
        // The translates of a term reach all qubits of its site, so only whole sites are left.
        CQ_ROLLED for (int first = 0; first < missing; first += cells)
            for (int cell = 0; !touched[first] && cell < cells; cell++) free[fresh++] = first + cell;
        variables = fresh, definitions = defined, constraints = constrained;
    }

    template <class Weight>
    CQ_INLINE u64 sum(Lane<u64> plane, int start, Weight given) const {
        const int weight = given;
        const Lane<int> support = ints + (space.supports + start);
        u64 total = 0;
        CQ_UNROLLED for (int j = 0; j < weight; j++) total ^= plane[support[j]];
        return total;
    }

    // From the free qubits' words to the others', which are zero so far.
    template <class Weight>
    CQ_INLINE void define(Lane<u64> plane, Weight weight) const {
        const Lane<int> defining = ints.from(space.definitions);
        for (int i = 0, end = 2 * definitions; i < end; i += 2)
            plane[defining[i + 1]] = sum(plane, defining[i], weight);
    }
};

}  // namespace cq
