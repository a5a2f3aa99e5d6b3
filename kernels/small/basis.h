// The lightest errors known with independent actions, and the best logical qubits against them, as in
// distance/basis.py and codes/optimizer.py.
#pragma once
#include "code.h"

namespace cq::small {

const int MOST_LOGICAL_QUBITS = 32;

// Bit i of its action is its commutator with logical operator i.
struct Error {
    Pauli pauli;
    u64 action;
    Error operator^(const Error& other) const { return {pauli ^ other.pauli, action ^ other.action}; }
};

inline u64 with_partners_swapped(u64 action) { return (action & ~0ull / 3) << 1 | (action >> 1 & ~0ull / 3); }

// The actions of a logical qubit's two operators, and the first kept error that acts on it.
struct Choice {
    u64 x, z;
    int error;
};

class Basis {
   public:
    struct Kept {
        Error error;
        int weight;
        u64 reduced;  // its action less those of the errors before it, with the lowest one as its pivot
    };
    std::vector<Kept> kept;  // in ascending weight
    int ceiling = 0;         // no error this heavy is wanted

    // With a `cap` only the least weight is asked for, if it is below that. Any error below `enough` ends the search.
    Basis(const Paulis& logicals, int cap, int enough) : cap_(cap), enough_(enough) {
        for (size_t i = 0; i < logicals.size(); i++) keep({logicals[i], 1ull << (i ^ 1)}, false);
        set_ceiling();
    }

    void offer(const Error& error) {
        if (error.action && weight_of(error.pauli) < ceiling) keep(error);
    }

    // Whatever the ceiling, unless errors that are no heavier account for it.
    void keep(const Error& error, bool is_complete = true) {
        const int weight = weight_of(error.pauli);
        size_t place = 0;
        while (place < kept.size() && kept[place].weight <= weight) place++;
        if (!residue(error.action, place)) return;
        kept.insert(kept.begin() + place, {error, weight, 0});
        while (place < kept.size())
            if ((kept[place].reduced = residue(kept[place].error.action, place))) place++;
            else kept.erase(kept.begin() + place);
        if (is_complete) set_ceiling();
    }

    std::vector<Choice> choices() const {
        std::vector<u64> rows;
        for (const Kept& own : kept) rows.push_back(own.error.action);
        const auto partners = pair_up(rows, [](u64 a, u64 b) { return popcount(a & with_partners_swapped(b)) & 1; });
        std::vector<Choice> chosen;
        for (int i = 0; i < (int)rows.size(); i++)
            if (partners[i] > i) chosen.push_back({rows[partners[i]], rows[i], i});
        return chosen;
    }

   private:
    u64 residue(u64 action, size_t count) const {
        for (size_t i = 0; i < count; i++)
            action ^= action & kept[i].reduced & (0 - kept[i].reduced) ? kept[i].reduced : 0;
        return action;
    }
    void set_ceiling() {
        if (kept.empty() || kept[0].weight < enough_) ceiling = 0;
        else ceiling = cap_ ? lesser(cap_, kept[0].weight) : kept[choices().back().error].weight;
    }

    const int cap_, enough_;
};

}  // namespace cq::small
