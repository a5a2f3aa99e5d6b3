// Light errors of one pattern on one target, which nearly always prove that it is not wanted.
//
// The two quotients give the logical qubits, and each qubit's syndrome and action as an error of either kind. Then come
// the errors of weights 1 and 2, and those of information sets.
#pragma once
#include "lightest.h"
#include "quotient.h"

namespace cq {

template <int W>
struct Screen {
    const PatternSpace& space;
    const Target& target;
    const Lane<int> ints;
    const Lane<u64> words;
    const int qubits, least_product;
    int dimensions[2];
    Row<W> logical[2], checks[2];  // for each kind: the bits of a column that are its action, and its syndrome
    LightestErrors<W> known;
    Lcg rng;
    int nodes;  // the work so far, which the budget limits

    CQ_INLINE Screen(const PatternSpace& space, const Target& target, int qubits, int least_product, Lane<int> ints,
        Lane<u64> words)
        : space(space), target(target), ints(ints), words(words), qubits(qubits), least_product(least_product),
          known{words + space.actions, ints + space.error_weights, ints + space.tallies, ints + space.logical_bits, 0},
          nodes(0) {}

    CQ_INLINE Vectors<W> columns(int kind) const { return {words + (kind ? space.z_errors : space.x_errors), qubits}; }
    CQ_INLINE bool is_hopeless() const {
        return known.is_hopeless(space.min_distance, least_product, words + space.pairing);
    }
    CQ_INLINE int count_above(int weight) const { return known.count_above(weight, words + space.pairing); }

    // What a `Quotient` wrote.
    CQ_INLINE void load(int kind, Lane<u64> planes, int dimension) {
        columns(kind).load(planes, Quotient::planes_for(dimensions[kind] = dimension));
    }

    // Bit i of the Z columns is an operator that commutes with the Z generators, and so an undetectable X error. Row i
    // of the pairing is its X column. Written as a sum of k products of a column and a row, the pairing gives k pairs
    // of logical operators. False if they are too few, or leave too few checks: see `has_room`.
    CQ_INLINE bool count_qubits() {
        const int rows = dimensions[1];
        const Vectors<W> x = columns(0), z = columns(1), pairing = {words + space.pairing, rows};
        CQ_ROLLED for (int first = 0; first < rows; first += 4) {
            const int plane = W == 1 ? 0 : 4 * (first >> 6);
            const u64 chosen = 1ull << (first & 63);
            u64 sums[4][W][4] = {};
            for (int block = 0; block < qubits * W; block += 4 * W)
                CQ_VECTOR_LOOP for (int j = 0; j < 4; j++)
                    CQ_UNROLLED for (int i = 0; i < 4; i++) {
                        const u64 mask = z.data[block + plane + j] & chosen << i ? ~0ull : 0;
                        CQ_UNROLLED for (int w = 0; w < W; w++) sums[i][w][j] ^= x.data[block + 4 * w + j] & mask;
                    }
            for (int w = 0; w < W; w++)
                for (int i = 0; i < 4; i++) {
                    const u64* parts = sums[i][w];
                    pairing.data[first * W + 4 * w + i] = parts[0] ^ parts[1] ^ parts[2] ^ parts[3];
                }
        }
        CQ_ROLLED for (int i = 0;; i++) {
            while (i < rows && !pairing[i].any()) i++;
            if (i == rows) break;
            const Row<W> row = pairing[i];
            const int bit = row.lowest();
            const Row<W> column = pairing.having(bit);
            pairing.add_where(bit, row);
            row.store(known.actions, known.qubits), column.store(known.actions, 64 * W + known.qubits);
            known.logical_bits[known.qubits] = bit, known.logical_bits[64 * W + known.qubits++] = i;
        }
        const int k = known.qubits, most = lesser(dimensions[0], dimensions[1]) - k + 1;
        return k && most >= space.min_distance && k * most * most >= least_product;
    }

    // In a basis that holds the logical operators, all other bits are syndromes.
    CQ_INLINE void separate_actions(int kind) {
        Row<W> actions = Row<W>::zero(), others;
        CQ_ROLLED for (int i = 0; i < known.qubits; i++) {
            columns(kind).make_unit(known.bit(kind, i), known.action_at(kind, i));
            actions = actions ^ Row<W>::unit(known.bit(kind, i));
        }
        for (int w = 0; w < W; w++) {
            const int bits = dimensions[kind] - 64 * w;
            others.word[w] = (bits >= 64 ? ~0ull : (1ull << greater(bits, 0)) - 1) ^ actions.word[w];
        }
        logical[kind] = actions, checks[kind] = others;
    }

    // Offer the translates of the error on the qubits of `path`, until they can add nothing.
    CQ_CALL void offer_translates(int kind, Lane<int> path, int weight) const {
        const Vectors<W> own = columns(kind);
        CQ_ROLLED for (int cell = 1; cell < target.cells && weight < known.ceiling(kind); cell++) {
            const int* products = target.table + target.rows[cell];
            Row<W> sum = Row<W>::zero();
            CQ_ROLLED for (int i = 0; i < weight; i++) {
                const int from = path[i] % target.cells;
                sum = sum ^ own[path[i] - from + products[target.factors[from]]];
            }
            known.offer(kind, sum, weight);
        }
    }

    // Errors of weight 1 and 2. Each has a translate on the first qubit of a site. Here and below, a loop of its own
    // skips to the next one that counts, so that the threads of a warp then deal with theirs together.
    CQ_INLINE void offer_lightest(int kind, int weight) const {
        const Vectors<W> own = columns(kind);
        const Lane<int> path = ints + space.path;
        const Row<W> syndrome = checks[kind];
        CQ_ROLLED for (int first = 0; first < qubits; first += target.cells) {
            const Row<W> start = own[first];
            if ((start & syndrome).any() != (weight == 2) || known.ceiling(kind) <= weight) continue;
            const int end = weight == 1 ? first + 2 : qubits;
            auto sum = [&](int other) { return weight == 1 ? start : start ^ own[other]; };
            CQ_ROLLED for (int other = first + 1;; other++) {
                CQ_ROLLED for (bool is_new = false; other < end && !is_new; other += !is_new) {
                    CQ_ROLLED while (other < end && (sum(other) & syndrome).any()) other++;
                    is_new = other < end && known.offer(kind, sum(other), weight);
                }
                if (other >= end) break;
                path[0] = first, path[1] = other;
                offer_translates(kind, path, weight);
            }
        }
    }

    // Make the syndromes of random qubits the unit vectors. Returns how many they are; they come first in `order`.
    CQ_INLINE int choose_information_set(int kind) {
        const Vectors<W> own = columns(kind);
        const Lane<int> order = ints + space.order, pivot_qubits = ints + space.pivot_qubits;
        for (int i = 0; i < qubits; i++) order[i] = i;
        int pivots = 0;
        Row<W> open = checks[kind];
        CQ_ROLLED for (int i = 0; open.any(); pivots++) {
            int qubit;
            do {
                const int drawn = i + rng.below(qubits - i);
                qubit = order[drawn], order[drawn] = order[i], order[i++] = qubit;
            } while (!(own[qubit] & open).any());
            const Row<W> column = own[qubit];
            const int bit = (column & open).lowest();
            own.make_unit(bit, column);
            open = open ^ Row<W>::unit(bit);
            pivot_qubits[bit] = qubit;
            order[i - 1] = order[pivots], order[pivots] = qubit;
        }
        return pivots;
    }

    // Every qubit outside an information set is an error with some of those in it. So is every pair, which a `thorough`
    // round tries too, with the translates of what is new.
    CQ_CALL void try_information_set(int kind, bool thorough) {
        const Vectors<W> own = columns(kind);
        const Row<W> syndrome = checks[kind];
        const Lane<int> order = ints + space.order, pivot_qubits = ints + space.pivot_qubits, path = ints + space.path;
        const int pivots = choose_information_set(kind);
        int ceiling = known.ceiling(kind);
        bool improved = false;
        auto offer = [&](const Row<W>& sum, int size, int a, int b) {
            const Row<W> action = sum & logical[kind];
            const int weight = size + (sum & syndrome).count();
            if (weight >= ceiling || !known.offer(kind, action, weight)) return;
            if (thorough) {
                path[0] = a, path[1] = b;
                for (int w = 0; w < W; w++)
                    CQ_ROLLED for (u64 rest = sum.word[w] & syndrome.word[w]; rest; rest &= rest - 1)
                        path[size++] = pivot_qubits[64 * w + lowest_bit(rest)];
                offer_translates(kind, path, weight);
            }
            ceiling = known.ceiling(kind), improved = true;
        };
        CQ_ROLLED for (int i = pivots; i < qubits; i++) {
            CQ_ROLLED while (i + 1 < qubits && 1 + (own[order[i]] & syndrome).count() >= ceiling) i++;
            offer(own[order[i]], 1, order[i], 0);
        }
        CQ_ROLLED for (int i = pivots; thorough && i < qubits && !(improved && is_hopeless()); i++) {
            improved = false;
            const Row<W> first = own[order[i]];
            CQ_ROLLED for (int j = pivots; j < i; j++) {
                const int most = ceiling - 2;
                while (j < i && ((first ^ own[order[j]]) & syndrome).count() >= most) j++;
                if (j < i) offer(first ^ own[order[j]], 2, order[i], order[j]);
            }
        }
        nodes += thorough ? qubits * qubits / 32 : 0;
    }

    // Whether the errors that are quickly found leave hope. The quick pass offers some without their translates. Later
    // steps need the translates of an error that adds nothing to add nothing either, so a thorough pass starts afresh.
    CQ_CALL bool leaves_hope(bool thorough) {
        known.clear();
        CQ_ROLLED for (int step = 0; step < 6; step++) {
            if (!thorough && (step == 0 || step == 2)) separate_actions(step / 2);
            if (step < 4) offer_lightest(step / 2, 1 + step % 2);
            else try_information_set(step % 2, thorough);
            if (is_hopeless()) return false;
        }
        return true;
    }
};

}  // namespace cq
