// The profile of a labeling, from the columns of its centralizer.
//
// The qubits with distance above w are the anticommuting pairs left in C(G) once every undetectable
// error of weight at most w is made to vanish. Weights 1 and 2 are zero and equal syndromes. Heavier
// errors come from a cluster search with one start per variable, closed under the translations.
// A team shares the rows and columns of one system; in the cluster search its members mostly do the same.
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
    int class_count, slot_mask, set_words, max_flips;
    int nodes;      // the work so far, which the budget limits
    int remaining;  // qubits that no error found so far acts on
    int unknown;    // dimensions of the logical operators that those errors do not span

    CQ_INLINE Sieve(const Columns& columns, Lane<u64> words)
        : space(columns.space), columns(columns), ints(columns.ints), words(words),
          centralizer{space, columns, words}, actions(words.from(space.actions)),
          syndromes(words + space.syndromes), errors{words.from(space.rows), words.from(space.pivots)},
          class_count(0), slot_mask(0), set_words(0), max_flips(0), nodes(0), remaining(0), unknown(0) {}

    CQ_INLINE Row<W> action(int column) const { return Row<W>::load(actions, column); }
    CQ_INLINE Row<W> syndrome(int column) const { return Row<W>::load(syndromes, column); }
    CQ_INLINE int column_of(int cls) const { return ints[space.class_columns + cls]; }

    // The qubits on which no error found so far acts.
    CQ_INLINE int count_untouched() const {
        const Echelon<W> image = {words + space.spare, errors.pivots + W};
        image.set_pivots(Row<W>::zero());
        centralizer.express(errors, words + space.remainders);
        return centralizer.count_pairs(words + space.remainders, image);
    }

    // The column in the slots that has this syndrome, or -1. `visit` reads a slot, and may fill an empty one.
    template <class Visit>
    CQ_INLINE int look_up(const Row<W>& wanted, Visit visit) const {
        CQ_ROLLED for (u32 i = wanted.hash();; i++) {
            const int column = visit(ints[space.slots + (int)(i & (u32)slot_mask)]);
            if (column < 0 || !(syndrome(column) ^ wanted).any()) return column;
        }
    }

    // A GPU's budget is small, and there it also pays for counting the qubits: about this many nodes a time.
    CQ_INLINE int counting_nodes() const {
        const int qubits = columns.relations * space.cells, words = columns.parameters * W;
        return TEAM == 1 ? 0 : 8 + qubits / 32 + (qubits + 2 * columns.parameters) * words / 4096;
    }

    // Count again after `grown` more errors. With as many as there are logical operators, nothing is left.
    CQ_INLINE void recount(int grown) {
        unknown -= grown;
        if (grown) remaining = unknown ? count_untouched() : 0, nodes += counting_nodes();
    }

    // Errors of weight 1: the variables whose columns vanish on the stabilizers. Returns their dimension.
    CQ_INLINE int add_single_errors(Echelon<W> undetectable) {
        const Lane<int> is_error = ints + space.is_error;
        const System& system = columns.system;
        CQ_SHARED_FOR(v, 0, columns.variables) is_error[v] = undetectable.contains(action(system.first_column(v)));
        team::sync();
        // A qubit with such an error carries no commutator, and often that is every qubit.
        bool any_left = false;
        CQ_SHARED_FOR(i, 0, columns.relations)
            any_left |= !(is_error[system.variable(3 * i)] | is_error[system.variable(3 * i + 1)] |
                          is_error[system.variable(3 * i + 2)]);
        if (!team::any(any_left)) return unknown;
        centralizer.express(undetectable, syndromes);  // before new errors overwrite its rows
        int grown = 0;
        CQ_ROLLED for (int v = 0; v < columns.variables; v++) {
            if (!is_error[v]) continue;
            const Columns::Orbit orbit = columns.orbit(v, 0);
            grown += errors.insert_translates(space, [&](int t) { return action(orbit[space.elements[t]]); });
        }
        return grown;
    }

    // Sort the columns into classes, which finds the errors of weight 2. Returns how much those add.
    CQ_INLINE int add_double_errors() {
        const Lane<int> classes = ints + space.classes;
        for (slot_mask = 15; slot_mask < 4 * columns.count;) slot_mask = 2 * slot_mask + 1;
        CQ_SHARED_FOR(i, 0, slot_mask + 1) ints[space.slots + i] = -1;
        team::sync();
        int grown = 0;
        CQ_ROLLED for (int first = 0; first < columns.count && grown < unknown; first += TEAM) {
            const int column = first + team::rank();
            const Row<W> own = column < columns.count ? syndrome(column) : Row<W>::zero();
            const int twin = own.any() ? look_up(own, [&](int& slot) { return team::claim(slot, column); }) : -1;
            const bool leads = own.any() && twin < 0;
            const u32 leaders = team::ballot(leads);
            if (column < columns.count) classes[column] = leads ? class_count + team::before(leaders) : -1;
            if (leads) ints[space.class_columns + classes[column]] = column;
            class_count += team::count(leaders);
            team::sync();
            if (twin >= 0) classes[column] = classes[twin];
            grown += errors.insert(twin >= 0 ? action(column) ^ action(twin) : Row<W>::zero());
        }
        team::sync();
        return grown;
    }

    CQ_INLINE Lane<u64> flipping(int check) const { return words + (space.incidence + check * set_words); }
    CQ_INLINE Lane<u64> allowed(int depth) const { return words + (space.allowed + depth * set_words); }

    // For each check, the set of classes that flip it.
    CQ_INLINE void index_checks() {
        set_words = class_count / 64 + 1;
        CQ_SHARED_FOR(i, 0, columns.parameters * set_words) words[space.incidence + i] = 0;
        CQ_SHARED_FOR(check, 0, columns.parameters) ints[space.degrees + check] = 0;
        team::sync();
        CQ_SHARED_FOR(cls, 0, class_count) {
            const Row<W> own = syndrome(column_of(cls));
            for (int i = 0; i < W; i++)
                CQ_ROLLED for (u64 rest = own.word[i]; rest; rest &= rest - 1) {
                    const int check = 64 * i + lowest_bit(rest);
                    team::set_bits(flipping(check)[cls >> 6], 1ull << (cls & 63));
                    team::increment(ints[space.degrees + check]);
                }
            max_flips = greater(max_flips, own.count());
        }
        max_flips = team::most(max_flips);
        CQ_ROLLED for (int v = 0; v < columns.variables; v++)
            CQ_SHARED_FOR(coset, 0, columns.system.size(v))
                ints[space.column_variables + columns.system.first_column(v) + coset] = v;
        team::sync();
    }

    // The first of the violated checks with the fewest classes. A warp's members take every 32nd check.
    CQ_INLINE int narrowest_check(const Row<W>& violated) const {
        const u64 own = TEAM == 1 ? ~0ull : 0x100000001ull << team::rank();
        int best = 0, fewest = class_count + 1;
        for (int i = 0; i < W; i++)
            CQ_ROLLED for (u64 rest = violated.word[i] & own; rest; rest &= rest - 1) {
                const int check = 64 * i + lowest_bit(rest), degree = ints[space.degrees + check];
                best = degree < fewest ? check : best;
                fewest = degree < fewest ? degree : fewest;
            }
        return team::least(fewest == team::least(fewest) ? best : 64 * W);
    }

    // Add the error made of the classes on the path, and if it is new, all its translates.
    CQ_CALL void add_orbit(int weight) {
        Row<W> sum = Row<W>::zero();
        CQ_ROLLED for (int i = 0; i < weight; i++) sum = sum ^ action(column_of(ints[space.path + i]));
        if (TEAM > 1) nodes += 1 + columns.parameters * W / 64;
        if (errors.contains(sum)) return;
        recount(errors.insert_translates(space, [&](int t) {
            Row<W> translate = Row<W>::zero();
            CQ_ROLLED for (int i = 0; i < weight; i++) {
                const int column = column_of(ints[space.path + i]), v = ints[space.column_variables + column];
                const int coset = column - columns.system.first_column(v);
                translate = translate ^ action(columns.orbit(v, coset)[space.elements[t]]);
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
        Row<W> next = syndrome(column_of(start));
        team::once([&] { path[0] = start; });
        for (int depth = 0;;) {
            const int check = narrowest_check(next);
            depth++;
            CQ_SHARED_FOR(i, 0, set_words) allowed(depth)[i] = allowed(depth - 1)[i];
            team::once([&] { next.store(stack, depth), checks[depth] = check; });
            for (int i = 0;;) {
                const u64 open = flipping(checks[depth])[i] & allowed(depth)[i];
                if (!open) {
                    if (++i < set_words) continue;
                    if (--depth == 0) return;
                    i = path[depth] >> 6;
                    continue;
                }
                const int cls = 64 * i + lowest_bit(open);
                team::once([&] { allowed(depth)[i] ^= open & (0 - open), path[depth] = cls; });
                next = Row<W>::load(stack, depth) ^ syndrome(column_of(cls));
                nodes += (W + 3) / 4;  // the budget stands for time, and wide rows take longer
                if (must_stop()) return;
                const int violated = next.count();
                if (!violated || violated > (weight - 1 - depth) * max_flips) continue;
                if (depth < weight - 2) break;
                const int column = look_up(next, [](int slot) { return slot; });
                if (column < 0) continue;
                const int last = ints[space.classes + column];
                if (!(allowed(depth)[last >> 6] >> (last & 63) & 1)) continue;
                team::once([&] { path[weight - 1] = last; });
                add_orbit(weight);
            }
        }
    }

    // Errors of one weight, given all lighter ones. Each has a translate through some variable's first column.
    CQ_INLINE void add_heavier_errors(int weight) {
        CQ_SHARED_FOR(i, 0, set_words) allowed(0)[i] = ~0ull;
        team::sync();
        CQ_ROLLED for (int v = 0; v < columns.variables && !must_stop(); v++) {
            const Lane<int> classes = ints + (space.classes + columns.system.first_column(v));
            const int start = classes[0];
            if (start < 0 || !(allowed(0)[start >> 6] >> (start & 63) & 1)) continue;
            team::once([&] { allowed(0)[start >> 6] ^= 1ull << (start & 63); });
            search_from(start, weight);
            team::sync();
            CQ_SHARED_FOR(coset, 0, columns.system.size(v))
                team::clear_bits(allowed(0)[classes[coset] >> 6], 1ull << (classes[coset] & 63));
            team::sync();
        }
    }

    // Unless the system is useless, `stronger` is filled.
    CQ_CALL Verdict run(u16* stronger) {
        nodes = 2 * counting_nodes();
        if (!centralizer.solve(errors, actions)) return USELESS;
        // The constraints and the rows of the commutation matrix: all that vanishes on the stabilizers.
        const Echelon<W> undetectable = {errors.rows, errors.pivots + W};
        undetectable.set_pivots(Row<W>::load(errors.pivots, 0));
        remaining = centralizer.count_pairs(actions, undetectable);
        if (!remaining) return USELESS;
        unknown = 2 * remaining;

        CQ_SHARED_FOR(weight, 0, SIEVE_WEIGHTS) stronger[weight] = 0;
        int weight = 0;
        CQ_ROLLED while (remaining) {
            team::once([&] { stronger[weight] = (u16)remaining; });
            if (++weight == SIEVE_WEIGHTS) return UNDECIDED;
            if (weight < 3) {
                recount(weight == 1 ? add_single_errors(undetectable) : add_double_errors());
                continue;
            }
            if (weight == 3) index_checks();
            add_heavier_errors(weight);
            if (remaining && nodes > space.node_budget) return UNDECIDED;
        }
        return weight >= space.min_distance ? SETTLED : USELESS;
    }
};

}  // namespace cq
