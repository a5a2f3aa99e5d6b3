// C(G) on the torus, from the system of the unit cell.
//
// A column is one variable at one coset: a class of one-qubit errors, seen as a linear function on
// C(G). Some columns are taken as parameters and the others follow from the relations. Everything
// afterwards is an echelon of functions of the parameters that are known to vanish.
#pragma once
#include "cell.h"

namespace cq {

// The plan's entry for a relation that derives no variable and so constrains the parameters.
const int CONSTRAINT = 3;

struct Columns {
    const Space& space;
    Lane<int> ints;
    System system;
    int parameters, count;

    // The columns of one term as it moves over the torus.
    struct Orbit {
        const int *wrap, *cosets;
        int first;
        CQ_INLINE int operator[](int cell) const { return first + cosets[wrap[cell]]; }
    };

    CQ_INLINE int first(int variable) const { return ints[space.first_columns + variable]; }
    CQ_INLINE int group(int variable) const { return ints[space.variable_groups + variable]; }
    CQ_INLINE int size(int variable) const { return space.coset_counts[group(variable)]; }
    CQ_INLINE int variable(int term) const { return ints[space.terms + term] >> VARIABLE_SHIFT; }

    CQ_INLINE Orbit orbit(int variable, int coset) const {
        int leader = space.leaders[space.leader_starts[group(variable)] + coset];
        return Orbit{space.wrap + leader,
                     space.cosets + group(variable) * space.element_stride, first(variable)};
    }
    CQ_INLINE Orbit orbit_of_term(int term) const {
        return orbit(variable(term), ints[space.terms + term] & COSET_MASK);
    }

    // Number the columns, parameters first, and list the relations in an order of use: entry i of the
    // plan is 4 * relation + (the term that it derives, or CONSTRAINT).
    CQ_INLINE Columns(const Space& space, Lane<int> ints, System system)
        : space(space), ints(ints), system(system), parameters(0), count(0) {
        const int UNKNOWN = -1, DERIVED = -2;
        const Lane<int> firsts = ints + space.first_columns, plan = ints + space.plan;
        for (int v = 0; v < system.variables; v++) {
            firsts[v] = group(v) ? parameters : UNKNOWN;  // only a variable without cycles can be derived
            if (group(v)) parameters += size(v);
        }
        for (int i = 0; i < system.relations; i++) plan[i] = 4 * i;
        for (int placed = 0; placed < system.relations;) {
            int best = 0, fewest = 4, last_unknown = 0;
            for (int i = placed; i < system.relations && fewest > 1; i++) {
                int unknown = 0, last = CONSTRAINT;
                for (int k = 0; k < 3; k++)
                    if (firsts[variable(plan[i] / 4 * 3 + k)] == UNKNOWN) unknown++, last = k;
                if (unknown < fewest) best = i, fewest = unknown, last_unknown = last;
            }
            const int entry = plan[best];
            if (fewest > 1) {
                firsts[most_used(entry / 4, UNKNOWN)] = parameters;
                parameters += space.cells;
                continue;
            }
            if (fewest) firsts[variable(entry / 4 * 3 + last_unknown)] = DERIVED;
            plan[best] = plan[placed];
            plan[placed++] = entry + last_unknown;
        }
        count = parameters;
        for (int v = 0; v < system.variables; v++)
            if (firsts[v] == DERIVED) firsts[v] = count, count += space.cells;
        list_qubits();
    }

    // Tabulate the three columns of every qubit, in the order of the plan and with a derived one last.
    CQ_INLINE void list_qubits() const {
        Lane<int> qubit = ints + space.qubits;
        for (int i = 0; i < system.relations; i++) {
            const int entry = ints[space.plan + i], term = entry / 4 * 3, k = entry % 4;
            const Orbit a = orbit_of_term(term + (k + 1) % 3), b = orbit_of_term(term + (k + 2) % 3);
            const Orbit c = orbit_of_term(term + k % 3);
            for (int t = 0, cells = space.cells; t < cells; t++, qubit = qubit + 3) {
                const int cell = space.elements[t], x = a[cell], y = b[cell], z = c[cell];
                qubit[0] = x, qubit[1] = y, qubit[2] = z;
            }
        }
    }

    CQ_INLINE Lane<int> qubits(int step) const { return ints + (space.qubits + 3 * step * space.cells); }
    CQ_INLINE bool derives(int step) const { return ints[space.plan + step] % 4 != CONSTRAINT; }

    // Of the relation's variables in the given state, the one that the most terms name.
    CQ_INLINE int most_used(int relation, int state) const {
        int best = 0, most = 0;
        for (int k = 0; k < 3; k++) {
            int v = variable(3 * relation + k), uses = 0;
            if (first(v) != state) continue;
            for (int term = 0; term < 3 * system.relations; term++) uses += variable(term) == v;
            if (uses > most) best = v, most = uses;
        }
        return best;
    }
};

// Row p holds a function whose lowest bit is p, if bit p of `pivots` is set. Rows never change once
// written, so several echelons that extend one another can share them.
template <int W>
struct Echelon {
    Lane<u64> rows, pivots;

    CQ_INLINE bool has_pivot(int p) const { return pivots[p >> 6] >> (p & 63) & 1; }

    // Reduce the row until its lowest bit is no pivot, and return that bit; -1 for a member of the span.
    CQ_INLINE int reduce(Row<W>& row) const {
        int p;
        while ((p = row.lowest()) >= 0 && has_pivot(p)) row = row ^ Row<W>::load(rows, p);
        return p;
    }

    CQ_INLINE bool contains(Row<W> row) const { return reduce(row) < 0; }

    // Says whether the span grew.
    CQ_INLINE bool insert(Row<W> row) const {
        const int p = reduce(row);
        if (p < 0) return false;
        row.store(rows, p);
        pivots[p >> 6] |= 1ull << (p & 63);
        return true;
    }

    // Insert function(t) for every cell t into a span that translations keep; returns how much it grew.
    // Once a translate adds nothing, neither do the next ones in that direction.
    template <class Function>
    CQ_INLINE int insert_translates(const Space& space, Function function) const {
        int grown = 0;
        for (int first = 0; first < space.cells; first += space.height) {
            int y = 0;
            while (y < space.height && insert(function(first + y))) y++;
            if (!y) break;
            grown += y;
        }
        return grown;
    }
};

template <int W>
struct Centralizer {
    const Space& space;
    const Columns& columns;
    Lane<u64> words;

    // Every column modulo the echelon, in terms of the parameters that are not its pivots.
    CQ_CALL void express(Echelon<W> vanishing, Lane<u64> values) const {
        const int parameters = columns.parameters, cells = space.cells;
        for (int i = 0; i < parameters * W; i++) values[i] = 0;
        for (int p = 0; p < parameters; p++) values[p * W + (p >> 6)] = 1ull << (p & 63);
        for (int word = W - 1; word >= 0; word--)
            for (u64 pivots = vanishing.pivots[word]; pivots;) {
                const int p = 64 * word + highest_bit(pivots);
                pivots ^= 1ull << (p & 63);
                // Free parameters stand for themselves; only the later pivots need looking up.
                Row<W> value = Row<W>::load(vanishing.rows, p), later;
                for (int i = 0; i < W; i++) {
                    later.word[i] = value.word[i] & vanishing.pivots[i] & ~(i == word ? 1ull << (p & 63) : 0);
                    value.word[i] &= ~vanishing.pivots[i];
                }
                for (int i = 0; i < W; i++)
                    for (u64 rest = later.word[i]; rest; rest &= rest - 1)
                        value = value ^ Row<W>::load(values, 64 * i + lowest_bit(rest));
                value.store(values, p);
            }
        for (int step = 0; step < columns.system.relations; step++) {
            if (!columns.derives(step)) continue;
            Lane<int> qubit = columns.qubits(step);
            for (int t = 0; t < cells; t++, qubit = qubit + 3)
                (Row<W>::load(values, qubit[0]) ^ Row<W>::load(values, qubit[1])).store(values, qubit[2]);
        }
    }

    // Put the relations that derive nothing into an empty echelon, and leave every column in `values`
    // as a function on C(G). Returns the dimension of C(G); below 2, `values` is not filled.
    CQ_CALL int solve(Echelon<W> vanishing, Lane<u64> values) const {
        Row<W>::zero().store(vanishing.pivots, 0);
        express(vanishing, values);
        int dimension = columns.parameters;
        for (int step = 0; step < columns.system.relations; step++) {
            if (columns.derives(step)) continue;
            dimension -= vanishing.insert_translates(space, [&](int t) {
                const Lane<int> qubit = columns.qubits(step) + 3 * t;
                return Row<W>::load(values, qubit[0]) ^ Row<W>::load(values, qubit[1]) ^ Row<W>::load(values, qubit[2]);
            });
            if (dimension < 2) return dimension;
        }
        if (dimension < columns.parameters) express(vanishing, values);
        return dimension;
    }

    // The number of anticommuting pairs among the operators that `values` are functions on. The rows
    // of their commutation matrix go into `image`: they span the functions that vanish on the centre.
    CQ_CALL int count_pairs(Lane<u64> values, Echelon<W> image) const {
        const Lane<u64> form = words + space.form;
        const int parameters = columns.parameters;
        for (int i = 0; i < parameters * W; i++) form[i] = 0;
        // Any two of a qubit's three columns, u and v, give its share u v^T + v u^T of the matrix.
        Row<W> used = Row<W>::zero();
        Lane<int> qubit = columns.qubits(0);
        for (int left = columns.system.relations * space.cells; left; left--, qubit = qubit + 3) {
            const Row<W> u = Row<W>::load(values, qubit[0]), v = Row<W>::load(values, qubit[1]);
            if (!u.any() || !v.any()) continue;
            for (int i = 0; i < W; i++) {
                used.word[i] |= u.word[i] | v.word[i];
                for (u64 rest = u.word[i] | v.word[i]; rest; rest &= rest - 1) {
                    const int bit = lowest_bit(rest), p = 64 * i + bit;
                    (Row<W>::load(form, p) ^ v.times(u.word[i] >> bit) ^ u.times(v.word[i] >> bit)).store(form, p);
                }
            }
        }
        int rank = 0;
        for (int i = 0; i < W; i++)
            for (u64 rest = used.word[i]; rest; rest &= rest - 1)
                rank += image.insert(Row<W>::load(form, 64 * i + lowest_bit(rest)));
        return rank / 2;
    }
};

}  // namespace cq
