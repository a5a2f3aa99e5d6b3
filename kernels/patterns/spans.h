// Which generators have the same span of translates. patterns/spans.py has the same in Python.
#pragma once
#include <unordered_map>
#include <vector>

#include "quotient.h"

namespace cq {

// Of the generators of a space, on its one target.
class Spans {
   public:
    explicit Spans(const int* table) : space_(table), ints_(space_.int_total), words_(space_.word_total) {}

    // Spans are numbered as they first appear, and one that leaves no room for a wanted code gets -1. A description is
    // kept only as a hash, and made again to be compared.
    template <class Tick>
    void number(int* numbers, Tick tick) {
        std::vector<u64> own, other;
        std::unordered_multimap<u64, int> firsts;
        for (int generator = 0; generator < space_.generators; generator++, tick()) {
            numbers[generator] = -1;
            if (!describe(generator, own)) continue;
            u64 hash = 0;
            for (u64 word : own) hash = ((hash >> 29 | hash << 35) ^ word) * 0x9E3779B97F4A7C15ull + 1;
            auto [alike, end] = firsts.equal_range(hash);
            while (alike != end && (describe(alike->second, other), own != other)) ++alike;
            numbers[generator] = alike != end ? numbers[alike->second] : (int)firsts.size();
            if (alike == end) firsts.emplace(hash, generator);
        }
    }

   private:
    // The quotient by the span, in the basis of its first independent qubits: equal exactly for equal spans.
    bool describe(int generator, std::vector<u64>& planes) {
        const Target target = space_.target(0);
        Quotient quotient(space_, {ints_.data()}, {words_.data()});
        quotient.plan(target, space_.every_site(), 1, [&](int) { return space_.terms + generator * space_.weight; });
        quotient.reduce();
        const int dimension = quotient.dimension(), count = Quotient::planes_for(dimension), size = quotient.qubits + 1;
        if (!has_room(dimension, space_.min_distance, target.least_product)) return false;
        planes.resize((size_t)count * size);
        quotient.write({planes.data()});

        auto bit_of = [&](int qubit, int bit) { return planes[(bit >> 6) * size + qubit] >> (bit & 63) & 1; };
        auto add_where = [&](int bit, int plane, u64 word) {
            const u64* tested = &planes[(bit >> 6) * size];
            u64* own = &planes[plane * size];
            for (int qubit = 0; qubit < size; qubit++) own[qubit] ^= word & (0 - (tested[qubit] >> (bit & 63) & 1));
        };
        for (int qubit = 0, rank = 0; rank < dimension; qubit++) {
            int bit = rank;
            while (bit < dimension && !bit_of(qubit, bit)) bit++;
            if (bit == dimension) continue;
            const u64 unit = 1ull << (rank & 63);
            if (bit != rank) add_where(bit, rank >> 6, unit);
            for (int plane = 0; plane < count; plane++)
                add_where(rank, plane, planes[plane * size + qubit] ^ (plane == rank >> 6 ? unit : 0));
            rank++;
        }
        return true;
    }

    const PatternSpace space_;
    std::vector<int> ints_;
    std::vector<u64> words_;
};

}  // namespace cq
