// The subsystem code of some measurements on few qubits. Its stabilizers and gauge pairs are those of
// algebra/construction.py.
#pragma once
#include <algorithm>
#include <vector>

#include "../common/bits.h"

namespace cq::small {

// The X part lies in the first PLANE words, and the Z part in the others.
const int PLANE = 4, MOST_QUBITS = 64 * PLANE;
using Pauli = Row<2 * PLANE>;
using Paulis = std::vector<Pauli>;

inline bool has(const Pauli& row, int bit) { return row.word[bit >> 6] >> (bit & 63) & 1; }

inline int weight_of(const Pauli& row) {
    int weight = 0;
    for (int i = 0; i < PLANE; i++) weight += popcount(row.word[i] | row.word[PLANE + i]);
    return weight;
}

inline bool anticommute(const Pauli& a, const Pauli& b) {
    u64 sum = 0;
    for (int i = 0; i < PLANE; i++) sum ^= (a.word[i] & b.word[PLANE + i]) ^ (a.word[PLANE + i] & b.word[i]);
    return popcount(sum) & 1;
}

// Its X part for kind 0, and its Z part for kind 1.
inline Pauli part_of(Pauli row, int kind) {
    std::fill_n(row.word + PLANE * (1 - kind), PLANE, 0);
    return row;
}

inline Paulis pure_parts(const Paulis& rows) {
    Paulis parts;
    for (const Pauli& row : rows)
        for (int kind : {0, 1})
            if (part_of(row, kind).any()) parts.push_back(part_of(row, kind));
    return parts;
}

// A growing span, in which no row has a one at another's pivot.
class Span {
   public:
    Pauli pivots = Pauli::zero();
    const Pauli& row_at(int pivot) const { return rows_[places_[pivot]]; }

    Pauli residue(Pauli row) const {
        const Pauli met = row & pivots;
        for (int i = 0; i < 2 * PLANE; i++)
            for (u64 rest = met.word[i]; rest; rest &= rest - 1) row = row ^ row_at(64 * i + lowest_bit(rest));
        return row;
    }
    bool add(const Pauli& given) {
        const Pauli row = residue(given);
        const int pivot = row.lowest();
        if (pivot < 0) return false;
        for (Pauli& other : rows_) other = other ^ row.times(other.word[pivot >> 6] >> (pivot & 63));
        places_[pivot] = (u16)rows_.size(), pivots = pivots ^ Pauli::unit(pivot);
        rows_.push_back(row);
        return true;
    }
    // Those that it has grown by.
    Paulis extend(const Paulis& rows) {
        Paulis added;
        for (const Pauli& row : rows)
            if (add(row)) added.push_back(row);
        return added;
    }

   private:
    Paulis rows_;
    u16 places_[2 * MOST_QUBITS];
};

// Symplectic Gram-Schmidt: each row is paired with the first that it clashes with. Gives the partners, or -1.
template <class T, class Clash>
std::vector<int> pair_up(std::vector<T>& rows, Clash clash) {
    const int count = (int)rows.size();
    std::vector<int> partners(count, -1);
    for (int i = 0; i < count; i++) {
        int j = partners[i] < 0 ? i + 1 : count;
        while (j < count && !clash(rows[i], rows[j])) j++;
        if (j == count) continue;
        partners[i] = j, partners[j] = i;
        for (int other = i + 1; other < count; other++) {
            if (partners[other] >= 0) continue;
            const bool with_first = clash(rows[other], rows[i]);
            if (clash(rows[other], rows[j])) rows[other] = rows[other] ^ rows[i];
            if (with_first) rows[other] = rows[other] ^ rows[j];
        }
    }
    return partners;
}

// `gauge` and `logicals` list one pair after another. In a CSS code each operator is of one type.
struct Code {
    int qubits;
    bool css;
    Paulis measurements, stabilizers, gauge, logicals;

    Code(int qubits, Paulis given) : qubits(qubits), measurements(std::move(given)) {
        Span group;
        Paulis generators = group.extend(measurements), parts = pure_parts(generators);
        if (parts.size() > generators.size()) parts = Span().extend(parts);
        if ((css = parts.size() == generators.size())) generators = parts;
        sort_out(generators, gauge);
        for (size_t i = 0; css && i < gauge.size(); i += 2)
            if (part_of(gauge[i], 1).any()) std::swap(gauge[i], gauge[i + 1]);

        // Each bit that is no pivot gives one operator of the centralizer. In a CSS code the span's rows are pure.
        const size_t wanted = 2 * (qubits - stabilizers.size()) - gauge.size();
        Span known = gauge.empty() ? group : Span();
        if (!gauge.empty()) known.extend(stabilizers);
        Paulis bare;
        for (int bit = 0; bit < 2 * MOST_QUBITS && bare.size() < wanted; bit++) {
            if (bit % MOST_QUBITS >= qubits || has(group.pivots, bit)) continue;
            Pauli row = Pauli::unit(bit ^ MOST_QUBITS);
            for (int i = 0; i < 2 * PLANE; i++)
                for (u64 rest = group.pivots.word[i]; rest; rest &= rest - 1)
                    if (has(group.row_at(64 * i + lowest_bit(rest)), bit)) row.word[i ^ PLANE] |= rest & (0 - rest);
            if (known.add(row)) bare.push_back(row);
        }
        sort_out(bare, logicals);
    }

   private:
    void sort_out(Paulis rows, Paulis& pairs) {
        const std::vector<int> partners =
            pair_up(rows, [](const Pauli& a, const Pauli& b) { return anticommute(a, b); });
        for (int i = 0; i < (int)rows.size(); i++) {
            if (partners[i] < 0) stabilizers.push_back(rows[i]);
            if (partners[i] > i) pairs.insert(pairs.end(), {rows[i], rows[partners[i]]});
        }
    }
};

}  // namespace cq::small
