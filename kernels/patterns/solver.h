// The profile of a pattern that has passed the screen: more information sets, and a cluster search, weight by weight.
#pragma once
#include "../sieve/growth.h"
#include "screen.h"

namespace cq {

// From this weight on, ever more information sets come before the search.
const int FIRST_HARD_WEIGHT = 5;

template <int W>
struct PatternSolver : Screen<W> {
    using Base = Screen<W>;
    using Base::Base, Base::space, Base::target, Base::ints, Base::words, Base::qubits, Base::known, Base::nodes;
    using Base::columns, Base::is_hopeless, Base::count_above;

    Growth<W, PatternSpace> growth{space, ints, words};
    int searched = 0, remaining = 0;  // the kind of the search under way, and the qubits that it may still act on

    bool must_stop() const { return !remaining || nodes > space.budget; }

    void add_orbit(int weight) {
        const Lane<int> error = ints + space.order;
        Row<W> sum = Row<W>::zero();
        for (int i = 0; i < weight; i++)
            sum = sum ^ columns(searched)[error[i] = growth.column_of(ints[space.path + i])];
        if (!known.offer(searched, sum, weight)) return;
        this->offer_translates(searched, error, weight);
        remaining = is_hopeless() ? 0 : count_above(weight);
    }

    // All errors of one kind and weight, given the lighter ones. The translations permute the classes and keep the
    // site of each one's first qubit. So an error has a translate that holds the first qubit of the least such site.
    void search(int kind, int weight) {
        searched = kind;
        for (int qubit = 0; qubit < qubits; qubit++)
            (columns(kind)[qubit] & this->checks[kind]).store(words + space.syndromes, qubit);
        growth.clear(qubits);
        for (int qubit = 0; qubit < qubits; qubit++) growth.classify(qubit, qubits);
        growth.index_checks(64 * W);
        for (int i = 0; i < growth.set_words; i++) growth.allowed(0)[i] = ~0ull;
        for (int start = 0; start < growth.class_count && !must_stop(); start++) {
            growth.allowed(0)[start >> 6] ^= 1ull << (start & 63);
            if (growth.column_of(start) % target.cells == 0) growth.search_from(start, weight, *this);
        }
    }

    // If it settles the profile, that is in `stronger`.
    Verdict settle(u16* stronger) {
        bool wanted = false;
        remaining = known.qubits, nodes = 0;
        for (int weight = 1; remaining; weight++) {
            if (weight == SIEVE_WEIGHTS) return UNDECIDED;
            stronger[weight - 1] = (u16)remaining;
            wanted |= weight >= space.min_distance && remaining * weight * weight >= this->least_product;
            remaining = count_above(weight);
            const int rounds = weight < FIRST_HARD_WEIGHT ? 0 : 2 << lesser(weight - FIRST_HARD_WEIGHT, 6);
            for (int round = 0; round < rounds && !must_stop() && !is_hopeless(); round++) {
                this->try_information_set(round % 2, true);
                remaining = count_above(weight);
            }
            for (int kind = 0; kind < 2 && weight > 2 && !must_stop() && !is_hopeless(); kind++) search(kind, weight);
            if (is_hopeless()) return USELESS;
            if (remaining && nodes > space.budget) return UNDECIDED;
        }
        return wanted ? SETTLED : USELESS;
    }

    // Up to 255 each: the gauge operators of a kind on one qubit, and its logical errors on 1, 2 and 3, of which at
    // most two lie outside an information set. They steer a search where the profile alone gives no direction.
    void count_errors(int kind, unsigned char* counts) {
        int found[5] = {};
        auto add = [&](const Row<W>& sum, int size) {
            found[lesser(4, size + (sum & this->checks[kind]).count())] += (sum & this->logical[kind]).any();
        };
        const Lane<int> order = ints + space.order;
        for (int pivots = this->choose_information_set(kind), i = pivots; i < qubits; i++) {
            const Row<W> first = columns(kind)[order[i]];
            add(first, 1), found[0] += !first.any();
            for (int j = pivots; j < i && (first & this->checks[kind]).any(); j++)
                if ((columns(kind)[order[j]] & this->checks[kind]).any()) add(first ^ columns(kind)[order[j]], 2);
        }
        for (int weight = 0; weight < 4; weight++) counts[weight] = (unsigned char)lesser(255, found[weight]);
    }

    // In place of a proof: the upper bounds of a few more information sets, as many as the distance seems to ask for.
    Verdict estimate(u16* stronger) {
        for (int round = 0; round < 2 * lesser(8, lesser(known.ceiling(0), known.ceiling(1)) - 5); round++) {
            this->try_information_set(round % 2, true);
            if (is_hopeless()) return USELESS;
        }
        remaining = known.qubits;
        for (int weight = 1; remaining && weight < SIEVE_WEIGHTS; remaining = count_above(weight++))
            stronger[weight - 1] = (u16)remaining;
        return UNDECIDED;
    }
};

}  // namespace cq
