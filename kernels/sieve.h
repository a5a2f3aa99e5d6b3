// The profile of a labeling, from the columns of its centralizer.
//
// The qubits with distance above w are the anticommuting pairs left in C(G) once every undetectable
// error of weight at most w is made to vanish. Weights 1 and 2 are zero and equal syndromes. Heavier
// errors come from a cluster search with one start per variable, closed under the translations.
#pragma once
#include "centralizer.h"

namespace cq {

const int SIEVE_WEIGHTS = 32;
enum Verdict { USELESS, SETTLED, UNDECIDED };

// What the sieve returns for a labeling that is not useless; backends/jobs/space.py has the same layout.
struct Survivor {
    u64 number;
    u64 twin;  // survivors of one sieve with equal twins have equal profiles
    int orbit_size;
    int verdict;
    u16 stronger[SIEVE_WEIGHTS];  // if settled: how many qubits have a distance above each weight
};

template <int W>
struct Sieve {
    const Space& space;
    const Columns& columns;
    const Lane<int> ints;
    const Lane<u64> words;
    const Centralizer<W> centralizer;
    // Each column as a function on C(G), and on the stabilizers.
    const Lane<u64> actions, syndromes;
    // The constraints on the parameters, and the errors found so far.
    const Echelon<W> errors;
    // A class is the columns with one non-zero syndrome.
    int class_count, slot_mask, set_words, max_flips, nodes;
    int remaining;  // qubits that no error found so far acts on
    int unknown;    // dimensions of the logical operators that those errors do not span

    CQ_INLINE Sieve(const Columns& columns, Lane<u64> words)
        : space(columns.space), columns(columns), ints(columns.ints), words(words),
          centralizer{space, columns, words}, actions(words + space.actions),
          syndromes(words + space.syndromes), errors{words + space.rows, words + space.pivots},
          class_count(0), slot_mask(0), set_words(0), max_flips(0), nodes(0), remaining(0), unknown(0) {}

    CQ_INLINE Row<W> action(int column) const { return Row<W>::load(actions, column); }
    CQ_INLINE Row<W> syndrome(int column) const { return Row<W>::load(syndromes, column); }
    CQ_INLINE int column_of(int cls) const { return ints[space.class_columns + cls]; }

    // The qubits on which no error found so far acts.
    CQ_INLINE int count_untouched() const {
        const Echelon<W> image = {words + space.spare, errors.pivots + W};
        Row<W>::zero().store(image.pivots, 0);
        centralizer.express(errors, words + space.remainders);
        return centralizer.count_pairs(words + space.remainders, image);
    }

    // The slot that holds the class with this syndrome, or the empty one where it belongs.
    CQ_INLINE int& slot(const Row<W>& wanted) const {
        for (u32 i = wanted.hash();; i++) {
            int& entry = ints[space.slots + (int)(i & (u32)slot_mask)];
            if (entry < 0 || !(syndrome(column_of(entry)) ^ wanted).any()) return entry;
        }
    }

    // Count again after `grown` more errors. With as many as there are logical operators, nothing is left.
    CQ_INLINE void recount(int grown) {
        unknown -= grown;
        if (grown) remaining = unknown ? count_untouched() : 0;
    }

    // Errors of weight 1: the variables whose columns vanish on the stabilizers.
    CQ_INLINE void add_single_errors(Echelon<W> undetectable) {
        const Lane<int> is_error = ints + space.origins;  // free since the system was written
        for (int v = 0; v < columns.system.variables; v++) is_error[v] = undetectable.contains(action(columns.first(v)));
        // A qubit with such an error carries no commutator, and often that is every qubit.
        bool any_left = false;
        for (int term = 0; term < 3 * columns.system.relations; term += 3)
            any_left |= !(is_error[columns.variable(term)] | is_error[columns.variable(term + 1)] |
                          is_error[columns.variable(term + 2)]);
        if (!any_left) {
            remaining = 0;
            return;
        }
        centralizer.express(undetectable, syndromes);  // before new errors overwrite its rows
        int grown = 0;
        for (int v = 0; v < columns.system.variables; v++) {
            if (!is_error[v]) continue;
            const Columns::Orbit orbit = columns.orbit(v, 0);
            grown += errors.insert_translates(space, [&](int t) { return action(orbit[space.elements[t]]); });
        }
        recount(grown);
    }

    // Sort the columns into classes, which finds the errors of weight 2.
    CQ_INLINE void add_double_errors() {
        for (slot_mask = 15; slot_mask < 4 * columns.count;) slot_mask = 2 * slot_mask + 1;
        for (int i = 0, last = slot_mask; i <= last; i++) ints[space.slots + i] = -1;
        int grown = 0;
        for (int column = 0; column < columns.count && grown < unknown; column++) {
            const Row<W> own = syndrome(column);
            ints[space.classes + column] = -1;
            if (!own.any()) continue;
            int& cls = slot(own);
            if (cls < 0) {
                cls = class_count++;
                ints[space.class_columns + cls] = column;
            } else {
                grown += errors.insert(action(column) ^ action(column_of(cls)));
            }
            ints[space.classes + column] = cls;
        }
        recount(grown);
    }

    CQ_INLINE Lane<u64> flipping(int check) const { return words + (space.incidence + check * set_words); }
    CQ_INLINE Lane<u64> allowed(int depth) const { return words + (space.allowed + depth * set_words); }

    // For each check, the set of classes that flip it.
    CQ_INLINE void index_checks() {
        set_words = class_count / 64 + 1;
        for (int i = 0; i < columns.parameters * set_words; i++) words[space.incidence + i] = 0;
        for (int check = 0; check < columns.parameters; check++) ints[space.degrees + check] = 0;
        for (int cls = 0; cls < class_count; cls++) {
            int flips = 0;
            for (int i = 0; i < W; i++)
                for (u64 rest = syndromes[column_of(cls) * W + i]; rest; rest &= rest - 1, flips++) {
                    const int check = 64 * i + lowest_bit(rest);
                    flipping(check)[cls >> 6] |= 1ull << (cls & 63);
                    ints[space.degrees + check]++;
                }
            max_flips = flips > max_flips ? flips : max_flips;
        }
        for (int v = 0; v < columns.system.variables; v++)
            for (int coset = 0; coset < columns.size(v); coset++)
                ints[space.column_variables + columns.first(v) + coset] = v;
    }

    // The violated check with the fewest classes, of the syndrome stored at this depth.
    CQ_INLINE int narrowest_check(int depth) const {
        int best = 0, fewest = class_count + 1;
        for (int i = 0; i < W; i++)
            for (u64 rest = words[space.stack + depth * W + i]; rest; rest &= rest - 1) {
                const int check = 64 * i + lowest_bit(rest), degree = ints[space.degrees + check];
                best = degree < fewest ? check : best;
                fewest = degree < fewest ? degree : fewest;
            }
        return best;
    }

    // Add the error made of the classes on the path, and if it is new, all its translates.
    CQ_CALL void add_orbit(int weight) {
        Row<W> sum = Row<W>::zero();
        for (int i = 0; i < weight; i++) sum = sum ^ action(column_of(ints[space.path + i]));
        if (errors.contains(sum)) return;
        recount(errors.insert_translates(space, [&](int t) {
            Row<W> translate = Row<W>::zero();
            for (int i = 0; i < weight; i++) {
                const int column = column_of(ints[space.path + i]), v = ints[space.column_variables + column];
                translate = translate ^ action(columns.orbit(v, column - columns.first(v))[space.elements[t]]);
            }
            return translate;
        }));
    }

    CQ_INLINE bool must_stop() const { return !remaining || nodes > space.node_budget; }

    // Add the errors of this weight, at least 3, that hold class `start` and otherwise only classes in
    // allowed(0). A class once tried leaves the set of its level, and the last one is looked up.
    CQ_CALL void search_from(int start, int weight) {
        const Lane<int> path = ints + space.path, checks = path + SIEVE_WEIGHTS;
        const Lane<u64> stack = words + space.stack;
        Row<W> next = syndrome(column_of(path[0] = start));
        for (int depth = 0;;) {
            depth++;
            next.store(stack, depth);
            checks[depth] = narrowest_check(depth);
            for (int i = 0; i < set_words; i++) allowed(depth)[i] = allowed(depth - 1)[i];
            for (int i = 0;;) {
                const u64 open = flipping(checks[depth])[i] & allowed(depth)[i];
                if (!open) {
                    if (++i < set_words) continue;
                    if (--depth == 0) return;
                    i = path[depth] >> 6;
                    continue;
                }
                allowed(depth)[i] ^= open & (0 - open);
                path[depth] = 64 * i + lowest_bit(open);
                next = Row<W>::load(stack, depth) ^ syndrome(column_of(path[depth]));
                nodes += (W + 3) / 4;  // the budget stands for time, and wide rows take longer
                if (must_stop()) return;
                const int violated = next.count();
                if (!violated || violated > (weight - 1 - depth) * max_flips) continue;
                if (depth < weight - 2) break;
                const int last = path[weight - 1] = slot(next);
                if (last >= 0 && (allowed(depth)[last >> 6] >> (last & 63) & 1)) add_orbit(weight);
            }
        }
    }

    // Errors of one weight, given all lighter ones. Each has a translate through some variable's first column.
    CQ_INLINE void add_heavier_errors(int weight) {
        for (int i = 0; i < set_words; i++) allowed(0)[i] = ~0ull;
        for (int v = 0; v < columns.system.variables && !must_stop(); v++) {
            const Lane<int> classes = ints + (space.classes + columns.first(v));
            const int start = classes[0];
            if (start < 0 || !(allowed(0)[start >> 6] >> (start & 63) & 1)) continue;
            allowed(0)[start >> 6] ^= 1ull << (start & 63);
            search_from(start, weight);
            for (int coset = 0; coset < columns.size(v); coset++)
                allowed(0)[classes[coset] >> 6] &= ~(1ull << (classes[coset] & 63));
        }
    }

    CQ_CALL Verdict run(u16* stronger) {
        if (centralizer.solve(errors, actions) < 2) return USELESS;
        // The constraints and the rows of the commutation matrix: all that vanishes on the stabilizers.
        const Echelon<W> undetectable = {errors.rows, errors.pivots + W};
        Row<W>::load(errors.pivots, 0).store(undetectable.pivots, 0);
        remaining = centralizer.count_pairs(actions, undetectable);
        if (!remaining) return USELESS;
        unknown = 2 * remaining;

        for (int weight = 0; weight < SIEVE_WEIGHTS; weight++) stronger[weight] = 0;
        stronger[0] = (u16)remaining;
        add_single_errors(undetectable);
        stronger[1] = (u16)remaining;
        if (remaining) add_double_errors();
        stronger[2] = (u16)remaining;
        if (remaining) index_checks();
        for (int weight = 3; remaining; weight++) {
            if (weight == SIEVE_WEIGHTS) return UNDECIDED;
            add_heavier_errors(weight);
            if (remaining && nodes > space.node_budget) return UNDECIDED;
            stronger[weight] = (u16)remaining;
        }
        return space.min_distance <= SIEVE_WEIGHTS && stronger[space.min_distance - 1] ? SETTLED : USELESS;
    }
};

// Run with the first of the word counts that holds the parameters; UNDECIDED if the scratch holds none.
template <int W, int... WIDER>
CQ_INLINE Verdict settle_columns(const Columns& columns, Lane<u64> words, u16* stronger) {
    if (W > columns.space.max_words) return UNDECIDED;
    if (columns.parameters <= 64 * W) return Sieve<W>(columns, words).run(stronger);
    if constexpr (sizeof...(WIDER) > 0) return settle_columns<WIDER...>(columns, words, stronger);
    else return UNDECIDED;
}

// Judge the system that reduce_cell left in `ints`.
template <int... WORD_COUNTS>
CQ_INLINE Verdict settle(const Space& space, System system, Lane<int> ints, Lane<u64> words, u16* stronger) {
    if (!system.relations) return USELESS;
    return settle_columns<WORD_COUNTS...>(Columns(space, ints, system), words, stronger);
}

}  // namespace cq
