// The plainest cluster search, whose nodes take a few instructions and which needs next to no set-up. It has the rules
// of branching and of starts (docs/method.md), and cuts where more checks are violated than the columns left can flip.
#pragma once
#include <cmath>

#include "basis.h"

namespace cq::small {

const int MOST_CHECKS = 64 * PLANE;

class Clusters {
   public:
    // `singles` are the one-qubit errors. Those of weights 1 and 2 are offered here.
    Clusters(const std::vector<Error>& singles, const std::vector<Row<PLANE>>& syndromes, int checks, Basis& basis)
        : basis_(basis), words_((checks + 63) / 64), starts_(checks + 1) {
        std::vector<int> slots(2 * 1024, -1);
        for (size_t i = 0; i < singles.size(); i++) {
            u32 slot = syndromes[i].hash() % slots.size();
            while (slots[slot] >= 0 && (syndromes_[slots[slot]] ^ syndromes[i]).any()) slot = (slot + 1) % slots.size();
            if (!syndromes[i].any()) {
                basis.keep(singles[i]);
            } else if (slots[slot] >= 0) {
                basis.keep(singles[i] ^ columns_[slots[slot]]);
            } else {
                slots[slot] = (int)columns_.size();
                columns_.push_back(singles[i]), syndromes_.push_back(syndromes[i]);
                most_flips_ = greater(most_flips_, syndromes[i].count());
                is_even &= syndromes[i].count() % 2;
            }
        }
        each_flip([&](int, int check) { starts_[check]++; });
        for (int check = 0; check < checks; check++) starts_[check + 1] += starts_[check];
        flipping_.resize(starts_[checks]), banned_.resize(columns_.size());
        each_flip([&](int column, int check) { flipping_[--starts_[check]] = (u16)column; });
        growth_ = std::max(1.5, 0.7 * flipping_.size() / greater(1, checks)), nodes_ = columns_.size() * growth_ / 2;
    }

    // Whether every column flips an odd number of checks, so that every error has an even number of columns.
    bool is_even = true;

    // A guess at the nodes of all weights from `first` to `last`.
    double nodes(int first, int last) const {
        double total = 0, own = nodes_;
        for (int weight = weight_ + 1; weight <= last; weight++) {
            own *= growth_;
            if (weight >= first && !(is_even && weight % 2)) total += own;
        }
        return total;
    }

    // Offer the errors of this weight, while it is wanted. Says whether the budget of nodes, which it lowers, sufficed.
    bool search(int weight, long long& budget) {
        left_ = budget, path_.resize(weight);
        words_ <= 1 ? start<1>() : words_ <= 2 ? start<2>() : start<PLANE>();
        const double met = std::max<double>(1, budget - left_) * (left_ < 0 ? 4 : 1), ratio = met / nodes_;
        if (weight_ > 2) growth_ = std::max(1.5, weight - weight_ == 1 ? ratio : std::sqrt(ratio));
        nodes_ = left_ < 0 ? met / growth_ : met, weight_ = weight - (left_ < 0), budget = left_;
        return left_ >= 0;
    }

   private:
    template <class Visit>
    void each_flip(Visit visit) const {
        for (int column = (int)columns_.size() - 1; column >= 0; column--)
            for (int i = 0; i < words_; i++)
                for (u64 rest = syndromes_[column].word[i]; rest; rest &= rest - 1)
                    visit(column, 64 * i + lowest_bit(rest));
    }

    template <int W>
    Row<W> syndrome(int column) const {
        return Row<W>::load(syndromes_[column].word, 0);
    }

    template <int W>
    void start() {
        std::fill(banned_.begin(), banned_.end(), 0);
        const int weight = (int)path_.size();
        for (int column = 0; column < (int)columns_.size() && left_ >= 0 && weight < basis_.ceiling; column++) {
            banned_[path_[weight - 1] = column] = 1;
            grow(syndrome<W>(column), weight - 2);
        }
    }

    // Choose the column at this place of the path, after which so many more may follow.
    template <int W>
    void grow(const Row<W> violated, int place) {
        const int check = violated.lowest(), most = place * most_flips_;
        u16 tried[3 * MOST_QUBITS];
        int count = 0;
        for (int i = starts_[check]; i < starts_[check + 1]; i++)
            tried[count] = flipping_[i], count += !banned_[flipping_[i]];
        if ((left_ -= count + 1) < 0) return;
        for (int i = 0; i < count; i++) {
            const Row<W> next = violated ^ syndrome<W>(tried[i]);
            const int ones = next.count();
            banned_[tried[i]] = 1;
            if (ones > most) continue;
            path_[place] = tried[i];
            if (ones) grow(next, place - 1);
            else if (!place) offer();
        }
        for (int i = 0; i < count; i++) banned_[tried[i]] = 0;
    }

    void offer() {
        Error error = {Pauli::zero(), 0};
        for (int column : path_) error = error ^ columns_[column];
        basis_.offer(error);
        left_ -= (long long)path_.size();
    }

    Basis& basis_;
    const int words_;
    std::vector<Error> columns_;  // one for each syndrome
    std::vector<Row<PLANE>> syndromes_;
    std::vector<int> starts_, path_;
    std::vector<u16> flipping_, banned_;
    int most_flips_ = 0, weight_ = 2;  // the latest, which had `nodes_`
    double nodes_, growth_;
    long long left_ = 0;
};

}  // namespace cq::small
