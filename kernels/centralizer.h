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
    CQ_INLINE int size(int variable) const { return space.at(space.coset_counts)[group(variable)]; }
    CQ_INLINE int variable(int term) const { return ints[space.terms + term] >> VARIABLE_SHIFT; }

    CQ_INLINE Orbit orbit(int variable, int coset) const {
        int leader = space.at(space.leaders)[space.at(space.leader_starts)[group(variable)] + coset];
        return Orbit{space.at(space.wrap) + leader,
                     space.at(space.cosets) + group(variable) * space.element_stride, first(variable)};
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
    }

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

    // Says whether the span grew.
    CQ_INLINE bool insert(Row<W> row) const {
        for (int p; (p = row.lowest()) >= 0; row = row ^ Row<W>::load(rows, p)) {
            if (has_pivot(p)) continue;
            row.store(rows, p);
            pivots[p >> 6] |= 1ull << (p & 63);
            return true;
        }
        return false;
    }
};

template <int W>
struct Centralizer {
    const Space& space;
    const Columns& columns;
    Lane<u64> words;

    // Every column modulo the echelon, in terms of the parameters that are not its pivots.
    CQ_CALL void express(Echelon<W> vanishing, Lane<u64> values) const {
        for (int p = columns.parameters - 1; p >= 0; p--) {
            Row<W> value = Row<W>::zero();
            value.store(values, p);
            if (!vanishing.has_pivot(p)) {
                values[p * W + (p >> 6)] = 1ull << (p & 63);
                continue;
            }
            for (int i = p >> 6; i < W; i++)
                for (u64 rest = vanishing.rows[p * W + i]; rest; rest &= rest - 1)
                    value = value ^ Row<W>::load(values, 64 * i + lowest_bit(rest));
            value.store(values, p);
        }
        for (int i = 0; i < columns.system.relations; i++) {
            const int entry = columns.ints[space.plan + i], term = entry / 4 * 3, k = entry % 4;
            if (k == CONSTRAINT) continue;
            const Columns::Orbit a = columns.orbit_of_term(term + (k + 1) % 3);
            const Columns::Orbit b = columns.orbit_of_term(term + (k + 2) % 3);
            const Columns::Orbit sum = columns.orbit_of_term(term + k);
            for (int t = 0, cells = space.cells; t < cells; t++) {
                const int cell = space.at(space.elements)[t];
                (Row<W>::load(values, a[cell]) ^ Row<W>::load(values, b[cell])).store(values, sum[cell]);
            }
        }
    }

    // Put the relations that derive nothing into an empty echelon, and leave every column in `values`
    // as a function on C(G). Returns the dimension of C(G); below 2, `values` is not filled.
    CQ_CALL int solve(Echelon<W> vanishing, Lane<u64> values) const {
        Row<W>::zero().store(vanishing.pivots, 0);
        express(vanishing, values);
        int dimension = columns.parameters;
        for (int i = 0; i < columns.system.relations; i++) {
            const int entry = columns.ints[space.plan + i], term = entry / 4 * 3;
            if (entry % 4 != CONSTRAINT) continue;
            const Columns::Orbit a = columns.orbit_of_term(term), b = columns.orbit_of_term(term + 1);
            const Columns::Orbit c = columns.orbit_of_term(term + 2);
            for (int t = 0, cells = space.cells; t < cells; t++) {
                const int cell = space.at(space.elements)[t];
                dimension -= vanishing.insert(Row<W>::load(values, a[cell]) ^ Row<W>::load(values, b[cell]) ^
                                              Row<W>::load(values, c[cell]));
            }
            if (dimension < 2) return dimension;
        }
        if (dimension < columns.parameters) express(vanishing, values);
        return dimension;
    }

    // form[i] ^= row, for every bit i of column `which`.
    static CQ_INLINE void spread(Lane<u64> form, Lane<u64> values, int which, const Row<W>& row) {
        for (int i = 0; i < W; i++)
            for (u64 rest = values[which * W + i]; rest; rest &= rest - 1) {
                const int p = 64 * i + lowest_bit(rest);
                (Row<W>::load(form, p) ^ row).store(form, p);
            }
    }

    // The number of anticommuting pairs among the operators that `values` are functions on. The rows
    // of their commutation matrix go into `image`: they span the functions that vanish on the centre.
    CQ_CALL int count_pairs(Lane<u64> values, Echelon<W> image) const {
        const Lane<u64> form = words + space.form;
        for (int p = 0; p < columns.parameters; p++) Row<W>::zero().store(form, p);
        for (int i = 0; i < columns.system.relations; i++) {
            // Any two of a qubit's three columns give its commutator; a derived one is the densest.
            const int entry = columns.ints[space.plan + i], term = entry / 4 * 3, k = entry % 4;
            const Columns::Orbit a = columns.orbit_of_term(term + (k + 1) % 3);
            const Columns::Orbit b = columns.orbit_of_term(term + (k + 2) % 3);
            for (int t = 0, cells = space.cells; t < cells; t++) {
                const int cell = space.at(space.elements)[t], u = a[cell], v = b[cell];
                spread(form, values, u, Row<W>::load(values, v));
                spread(form, values, v, Row<W>::load(values, u));
            }
        }
        int rank = 0;
        for (int p = 0; p < columns.parameters; p++) rank += image.insert(Row<W>::load(form, p));
        return rank / 2;
    }
};

}  // namespace cq
