// The host's quotients. On one target the same generators come again and again, so recent ones are remembered.
#pragma once
#include <algorithm>
#include <cmath>
#include <memory>
#include <vector>

#include "quotient.h"

namespace cq {

class Quotients {
   public:
    // No planes means no room for a wanted code, or with a dimension of -1, more variables than the scratch holds.
    struct Found {
        int dimension;
        u64* planes;
    };

    Quotients(const PatternSpace& space, Lane<int> ints, Lane<u64> words)
        : space_(space), ints_(ints), words_(words), key_size_(1 + space.per_kind * space.weight),
          size_(space.z_quotient - space.x_quotient) {
        const size_t bytes = sizeof(u64) * size_ + sizeof(int) * key_size_;
        const size_t most = space.targets > 1 ? 1 : (space.spells_terms() ? SEARCH_BYTES : LIST_BYTES) / bytes;
        const double all = space.spells_terms() ? most : std::pow(space.generators | 1, space.per_kind);
        while (2 * slots_ <= most && slots_ < all) slots_ *= 2;
        entries_.resize(2 * slots_), keys_.resize(2 * slots_ * key_size_), planes_.reset(new u64[2 * slots_ * size_]);
        key_.resize(key_size_);
    }

    // It holds until the next call for the same kind.
    Found of(const Pattern& pattern, int kind, const Target& target, int sites) {
        size_t slot = kind;
        bool known = false;
        if (slots_ > 1) {
            u64 hash = key_[0] = sites;
            for (int i = 0, at = 1; i < space_.per_kind; i++)
                for (int j = 0; j < space_.weight; j++)
                    hash = (hash + (u32)(key_[at++] = pattern.terms(space_, kind, i)[j])) * 0x9E3779B97F4A7C15ull;
            slot += 2 * ((space_.spells_terms() ? hash >> 40 : number_of(pattern, kind)) & (slots_ - 1));
            known = std::equal(key_.begin(), key_.end(), &keys_[slot * key_size_]);
            if (!known) std::copy(key_.begin(), key_.end(), &keys_[slot * key_size_]);
        }
        Found& found = entries_[slot];
        auto has_room = [&] {
            return cq::has_room(found.dimension, space_.min_distance, pattern.least_product(space_, target));
        };
        if (known && (found.planes || !has_room())) return {found.dimension, has_room() ? found.planes : nullptr};

        Quotient quotient(space_, ints_, words_);
        quotient.plan(target, sites, space_.per_kind, [&](int i) { return pattern.terms(space_, kind, i); });
        if (!quotient.fits()) return found = {-1, nullptr};
        quotient.reduce();
        found = {quotient.dimension(), nullptr};
        if (has_room()) quotient.write({found.planes = &planes_[slot * size_]});
        return found;
    }

   private:
    // For each kind. A list of generators is gone through many times, and a search soon moves on.
    static const size_t LIST_BYTES = 64 << 20, SEARCH_BYTES = 1 << 20;

    // Of the generators of a kind. Few enough of them then have a slot each.
    u64 number_of(const Pattern& pattern, int kind) const {
        u64 number = 0;
        for (int i = 0; i < space_.per_kind; i++)
            number = number * (space_.generators | 1) + (pattern.terms(space_, kind, i) - space_.terms) / space_.weight;
        return number;
    }

    const PatternSpace& space_;
    const Lane<int> ints_;
    const Lane<u64> words_;
    const size_t key_size_, size_;
    size_t slots_ = 1;
    std::vector<Found> entries_;
    std::vector<int> keys_, key_;  // the sites, which are never 0, and the terms
    std::unique_ptr<u64[]> planes_;
};

}  // namespace cq
