// The weight of the heaviest stabilizer that a translation-invariant code needs: the least w such that the stabilizers
// of weight at most w generate them all. A scan asks this of every code, so it gives a number and no generators.
//
// Random information sets give an upper bound. If a set has at most s pivots on each qubit of a site on average, some
// translate of a word of weight w is a sum of at most ws of its rows. So trying those sums proves the bound.
#pragma once
#include <algorithm>
#include <numeric>
#include <vector>

#include "../algebra/elimination.h"
#include "space.h"

namespace cq {

struct Heaviest {
    int weight = 0;
    bool exact = true;
};

// The translates of some generators on a torus or a group.
struct Measurements {
    enum Field { GENERATOR, PAULI, SITE, CELL, FIELDS };  // PAULI is 1 for X, 2 for Z, 3 for Y; CELL is the target's
    const int* terms;
    int term_count, sites;
    Target target;

    int cells() const { return target.cells; }
    int qubits() const { return cells() * sites; }
    int plane_words() const { return (qubits() + 63) / 64; }
    int translate(int cell, int by) const { return target.table[target.rows[by] + target.factors[cell]]; }
};

// The span of some stabilizers, each of one plane of bits or of two.
class LightSpan {
   public:
    LightSpan(const Measurements& code, int planes)
        : code_(code), words_(code.plane_words()), length_(planes * words_), places_(64 * length_, -1), word_(length_),
          image_(length_) {}

    // Keep an echelon basis in which, for each w, the rows marked w or less span the words of weight at most w that
    // were offered. Says whether the word was news. The words that first give the span are offered as too heavy, and
    // every later one with its translates, so the translates of a word that is no news are none either.
    bool offer(const u64* word, int weight) {
        bool is_new = false;
        std::copy_n(word, length_, word_.begin());
        for (int i = 0; i < length_; i++)
            while (word_[i]) {
                int& place = places_[64 * i + lowest_bit(word_[i])];
                if (place < 0) {
                    place = rank();
                    basis_.insert(basis_.end(), word_.begin(), word_.end());
                    marks_.push_back(weight);
                    return true;
                }
                u64* row = &basis_[(size_t)place * length_];
                if (weight < marks_[place]) {
                    std::swap_ranges(word_.begin(), word_.end(), row);
                    std::swap(weight, marks_[place]);
                    is_new = true;
                }
                for (int j = i; j < length_; j++) word_[j] ^= row[j];
            }
        return is_new;
    }

    // It tries about `effort` sums, and stops early where the weight is at most `enough`.
    template <class Tick>
    Heaviest search(double effort, int enough, Tick tick) {
        rows_ = basis_;
        ceiling_ = rank() ? *std::max_element(marks_.begin(), marks_.end()) : 0;
        const double pairs = 0.5 * rank() * rank(), round_cost = pairs + code_.qubits();
        for (int quiet = 0; ceiling_ > enough; tick()) {
            const int before = ceiling_, most_pivots = choose_information_set(tick);
            try_rows(tick);
            const int depth = std::min<long long>(rank(), (long long)(ceiling_ - 1) * most_pivots / code_.cells());
            double sums = 0, term = 1;
            for (int size = 1; size <= depth; size++) sums += term *= double(rank() + 1 - size) / size;
            quiet = ceiling_ < before ? 0 : quiet + 1;
            if (sums <= std::min(effort, 4 * quiet * quiet * round_cost) || (sums <= effort && quiet > 8)) {
                try_sums(depth, tick);
                break;
            }
            if (quiet > 8 && quiet * round_cost * 8 > std::min(effort, 1e7)) return {ceiling_, false};
            try_sums(2, tick);
        }
        return {ceiling_, true};
    }

   private:
    int rank() const { return (int)marks_.size(); }
    u64* row(int i) { return &rows_[(size_t)i * length_]; }

    int weight_of(const u64* word) const {
        int weight = 0;
        for (int i = 0; i < words_; i++) weight += popcount(word[i] | word[length_ - words_ + i]);
        return weight;
    }

    // Reduce the rows on random qubits, of each site in turn. Returns the most pivots that a site has.
    template <class Tick>
    int choose_information_set(Tick tick) {
        const int sites = code_.sites, cells = code_.cells(), first_site = rng_.below(sites);
        std::vector<int> order(code_.qubits()), pivots(sites);
        std::iota(order.begin(), order.end(), 0);
        for (int i = 0, done = 0; done < rank(); i++) {
            const int site = (i + first_site) % sites, cell = i / sites;
            std::swap(order[cell * sites + site], order[(cell + rng_.below(cells - cell)) * sites + site]);
            const int qubit = order[cell * sites + site];
            for (int word = qubit >> 6; word < length_; word += words_) {
                auto has_bit = [&](int j) { return row(j)[word] >> (qubit & 63) & 1; };
                int pivot = done;
                while (pivot < rank() && !has_bit(pivot)) pivot++;
                if (pivot == rank()) continue;
                if (pivot != done) std::swap_ranges(row(pivot), row(pivot) + length_, row(done));
                for (int j = 0; j < rank(); j++)
                    if (j != done && has_bit(j)) add_words(row(j), row(done), length_);
                done++, pivots[site]++;
            }
            if (i % 256 == 255) tick();
        }
        return *std::max_element(pivots.begin(), pivots.end());
    }

    template <class Tick>
    void try_sums(int depth, Tick tick) {
        sums_.assign((size_t)(depth + 1) * length_, 0);
        if (depth) try_sums(sums_.data(), rank(), depth, tick);
    }

    template <class Tick>
    void try_sums(u64* partial, int end, int depth, Tick tick) {
        u64* sum = partial + length_;
        if (++calls_ % 1024 == 0) tick();
        for (int i = 0; i < end; i++) {
            for (int j = 0; j < length_; j++) sum[j] = partial[j] ^ row(i)[j];
            try_word(sum, tick);
            if (depth > 1) try_sums(sum, i, depth - 1, tick);
        }
    }

    // The lightest first, whose translates make most of the others no news.
    template <class Tick>
    void try_rows(Tick tick) {
        std::vector<std::pair<int, int>> order;
        for (int i = 0; i < rank(); i++) order.emplace_back(weight_of(row(i)), i);
        std::sort(order.begin(), order.end());
        for (auto [weight, i] : order) try_word(row(i), tick);
    }

    template <class Tick>
    void try_word(const u64* word, Tick tick) {
        const int weight = weight_of(word);
        if (weight < ceiling_ && offer(word, weight)) offer_translates(word, weight), tick();
    }

    void offer_translates(const u64* word, int weight) {
        for (int cell = 1; cell < code_.cells(); cell++) {
            std::fill(image_.begin(), image_.end(), 0);
            for (int i = 0; i < length_; i++)
                for (u64 rest = word[i]; rest; rest &= rest - 1) {
                    const int from = 64 * (i % words_) + lowest_bit(rest);
                    const int to = code_.translate(from / code_.sites, cell) * code_.sites + from % code_.sites;
                    image_[i - i % words_ + (to >> 6)] |= 1ull << (to & 63);
                }
            offer(image_.data(), weight);
        }
        ceiling_ = *std::max_element(marks_.begin(), marks_.end());
    }

    const Measurements& code_;
    const int words_, length_;
    std::vector<int> places_, marks_;  // for each bit the row whose lowest it is; for each row its weight
    std::vector<u64> basis_, rows_, sums_, word_, image_;
    int ceiling_ = 0;
    Lcg rng_;
    u64 calls_ = 0;
};

template <class Tick>
Heaviest heaviest_stabilizer(const Measurements& code, double effort, Tick tick) {
    using M = Measurements;
    const int generators = code.term_count ? code.terms[(code.term_count - 1) * M::FIELDS] + 1 : 0;
    const int count = generators * code.cells(), words = code.plane_words(), clash_words = (count + 63) / 64;
    // Each measurement has its commutators above it. Where an elimination leaves none of those, it leaves a stabilizer.
    const int length = 2 * words + clash_words;
    std::vector<u64> data((size_t)count * length), table((size_t)2 * code.qubits() * clash_words);
    const Matrix rows = {data.data(), count, length}, clashes = {table.data(), 2 * code.qubits(), clash_words};
    auto each_bit = [&](auto visit) {
        for (const int* term = code.terms; term < code.terms + code.term_count * M::FIELDS; term += M::FIELDS)
            for (int cell = 0; cell < code.cells(); cell++) {
                const int qubit = code.translate(term[M::CELL], cell) * code.sites + term[M::SITE];
                for (int plane = 0; plane < 2; plane++)
                    if (term[M::PAULI] >> plane & 1) visit(cell * generators + term[M::GENERATOR], qubit, plane);
            }
    };
    each_bit([&](int row, int qubit, int plane) {
        rows[row][plane * words + (qubit >> 6)] ^= 1ull << (qubit & 63);
        clashes[2 * qubit + 1 - plane][row >> 6] ^= 1ull << (row & 63);
    });
    each_bit([&](int row, int qubit, int plane) {
        add_words(rows[row] + 2 * words, clashes[2 * qubit + plane], clash_words);
    });
    std::vector<int> pivots(count);
    eliminate(rows, 128 * words, false, pivots.data(), tick);

    auto has_ones = [&](const u64* plane) { return std::any_of(plane, plane + words, [](u64 word) { return word; }); };
    bool mixed = false;
    for (int i = 0; i < count; i++) mixed |= pivots[i] < 0 && has_ones(rows[i]) && has_ones(rows[i] + words);
    Heaviest heaviest;
    for (int plane = 0; plane < 2 - mixed; plane++) {
        LightSpan span(code, 1 + mixed);
        for (int i = 0; i < count; i++) {
            if (pivots[i] < 0) span.offer(rows[i] + plane * words, code.qubits() + 1);
            if (i % 256 == 255) tick();
        }
        // A plane that stops at a proven weight is no heavier than that.
        const Heaviest own = span.search(effort, heaviest.exact ? heaviest.weight : 0, tick);
        if (own.weight > heaviest.weight) heaviest = own;
        else if (own.weight == heaviest.weight) heaviest.exact |= own.exact;
    }
    return heaviest;
}

}  // namespace cq
