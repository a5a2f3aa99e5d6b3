// Brouwer-Zimmermann over disjoint information sets, as in distance/engines/bz.py, on the same vector loop.
#pragma once
#include "../bz/vector.h"
#include "basis.h"

namespace cq::small {

const int NO_BOUND = 2 * MOST_QUBITS;

// Pseudo-generators, of which all but `deficit` have a site that every product with them touches.
class InformationSet {
   public:
    int radius = 0, deficit = 0;

    // `rows` are a basis of the errors, which lie in the planes from `first_plane` on. It takes its sites out of
    // `free`.
    InformationSet(std::vector<Error> rows, std::vector<int>& free, int first_plane, int planes, int qubits)
        : first_plane_(first_plane), planes_(planes), words_((qubits + 63) / 64) {
        std::vector<size_t> ends;
        std::vector<int> unused;
        size_t done = 0;
        for (int site : free) {
            const size_t before = done;
            for (int plane = first_plane; plane < first_plane + planes; plane++) {
                const int bit = MOST_QUBITS * plane + site;
                const auto found =
                    std::find_if(rows.begin() + done, rows.end(), [&](Error& row) { return has(row.pauli, bit); });
                if (found == rows.end()) continue;
                std::swap(*found, rows[done]);
                for (size_t i = 0; i < rows.size(); i++)
                    if (i != done && has(rows[i].pauli, bit)) rows[i] = rows[i] ^ rows[done];
                done++;
            }
            done > before ? ends.push_back(done) : unused.push_back(site);
        }
        free = unused;
        for (; done < rows.size(); deficit++) ends.push_back(done = std::min(rows.size(), done + planes));
        size_t first = 0;
        for (size_t end : ends) {
            factors_.insert(factors_.end(), rows.begin() + first, rows.begin() + end);
            if (end - first == 2) factors_.push_back(rows[first] ^ rows[first + 1]);
            counts_.push_back(0);
            for (size_t r = counts_.size() - 1; r; r--)
                counts_[r] += counts_[r - 1] * (factors_.size() - above_.size());
            above_.resize(factors_.size(), (int)factors_.size());
            first = end;
        }
    }

    int generators() const { return (int)counts_.size() - 1; }

    // The sites of its own that an error touches if it is no product of up to so many generators.
    int bound(int own_radius) const {
        return own_radius >= generators() ? NO_BOUND : greater(0, own_radius + 1 - deficit);
    }

    // In words of candidates.
    double cost(int own_radius) const {
        const int depth = tail_depth(own_radius);
        return counts_[own_radius] * words_ + HEAD_COST * (counts_[own_radius - depth] + counts_[depth]);
    }

    // Offer the products of one more generator. Gives the candidates that were light enough to be looked at.
    long long deepen(Basis& basis) {
        const int depth = tail_depth(++radius), count = (int)factors_.size();
        tails_ = {{Pauli::zero(), 0}};
        tail_counts_.assign(count + 1, 1);
        for (int level = 0; level < depth; level++) {
            std::vector<Error> longer;
            std::vector<int> counts(count + 1, 0);
            for (int first = count - 1; first >= 0; first--) {
                for (int i = 0; i < tail_counts_[above_[first]]; i++) longer.push_back(factors_[first] ^ tails_[i]);
                counts[first] = (int)longer.size();
            }
            tails_.swap(longer), tail_counts_.swap(counts);
        }
        stride_ = ((int)tails_.size() / TAIL_BLOCK + 1) * TAIL_BLOCK;
        table_.assign((size_t)stride_ * planes_ * words_, ~0ull);
        for (size_t i = 0; i < tails_.size(); i++) pack(tails_[i].pauli, &table_[i], stride_);
        looked_at_ = 0;
        extend({Pauli::zero(), 0}, 0, radius - depth, basis);
        return looked_at_;
    }

   private:
    static constexpr double HEAD_COST = 100, MOST_TAILS = 8000;

    int tail_depth(int own_radius) const {
        int depth = 1;
        while (2 * depth < own_radius && counts_[depth + 1] <= MOST_TAILS) depth++;
        return depth;
    }

    void pack(const Pauli& row, u64* to, int stride) const {
        for (int plane = 0; plane < planes_; plane++)
            for (int i = 0; i < words_; i++)
                to[(plane * words_ + i) * stride] = row.word[(first_plane_ + plane) * PLANE + i];
    }

    // Multiply the head by so many more factors, from `first` on, and then by each tail.
    void extend(const Error& head, int first, int more, Basis& basis) {
        if (!more)
            return planes_ == 2 ? scan<2>(head, tail_counts_[first], basis) : scan<1>(head, tail_counts_[first], basis);
        for (; first < (int)factors_.size() && tail_counts_[above_[first]]; first++)
            extend(head ^ factors_[first], above_[first], more - 1, basis);
    }

    template <int PLANES>
    void scan(const Error& head, int count, Basis& basis) {
        u64 own[2 * PLANE];
        pack(head.pauli, own, 1);
        for (int tail = 0;;) {
            tail = words_ == 1
                       ? first_light_block<PLANES>(own, table_.data(), stride_, 1, tail, count, basis.ceiling)
                       : first_light_block<PLANES>(own, table_.data(), stride_, words_, tail, count, basis.ceiling);
            if (tail >= count) return;
            for (const int stop = lesser(count, tail + TAIL_BLOCK); tail < stop; tail++, looked_at_++)
                if (candidate_weight<PLANES>(own, table_.data(), stride_, words_, tail) < basis.ceiling)
                    basis.offer(head ^ tails_[tail]);
        }
    }

    int first_plane_, planes_, words_, stride_ = 0;
    std::vector<Error> factors_, tails_;
    std::vector<int> above_;            // for each factor, the first of the next generator
    std::vector<int> tail_counts_;      // for each factor, the tails that start with it or a later one
    std::vector<double> counts_ = {1};  // of the products of 0, 1, ... generators
    std::vector<u64> table_;
    long long looked_at_ = 0;
};

class Products {
   public:
    Products(const std::vector<Error>& rows, int first_plane, int planes, int qubits) {
        std::vector<int> free(qubits);
        for (int i = 0; i < qubits; i++) free[i] = i;
        do sets.emplace_back(rows, free, first_plane, planes, qubits);
        while (!free.empty() && sets.back().deficit < 2 && sets.size() < MOST_SETS);
    }

    std::vector<InformationSet> sets;

    // Every lighter error has been offered.
    int bound() const {
        int sum = 0;
        for (const InformationSet& set : sets) sum += set.bound(set.radius);
        return sum;
    }

    struct Plan {
        double cost;
        InformationSet* first;  // to deepen
    };

    // The cheapest way for the bound to reach this.
    Plan plan(int target) {
        Plan plan = {0, nullptr};
        std::vector<int> radii;
        for (const InformationSet& set : sets) radii.push_back(set.radius);
        for (int reached = bound(); reached < target;) {
            int best = -1, best_radius = 0;
            double least = 0;
            for (int i = 0; i < (int)sets.size(); i++) {
                int radius = radii[i];
                double cost = 0;
                do cost += sets[i].cost(++radius);
                while (sets[i].bound(radius) == sets[i].bound(radii[i]));
                if (best < 0 || cost < least) best = i, best_radius = radius, least = cost;
            }
            reached += sets[best].bound(best_radius) - sets[best].bound(radii[best]);
            radii[best] = best_radius, plan = {plan.cost + least, plan.first ? plan.first : &sets[best]};
        }
        return plan;
    }

   private:
    static const size_t MOST_SETS = 8;
};

}  // namespace cq::small
