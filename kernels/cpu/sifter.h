// One thread's sieve over ranges of labelings.
//
// Going through labelings in order lets a CPU share work that GPU threads cannot: it skips whole
// ranges of labelings that are not the least of their orbit, keeps the components of all sites but the
// last, and remembers the verdicts on recent systems.
#pragma once
#include <algorithm>
#include <chrono>
#include <cstdlib>
#include <memory>
#include <new>
#include <vector>

#include "../sieve.h"

namespace cq {

// A direct-mapped cache from a whole system, compared term by term, to its verdict.
class Memo {
   public:
    static const u32 NO_SURVIVOR = ~0u;

    Memo(int sites, u64 bytes) : stride_(HEADER + 3 * sites), key_(3 * sites) {
        if (sites > MAX_SITES) bytes = 0;
        while (2 * entries_ * stride_ * sizeof(u32) <= bytes) entries_ *= 2;
        table_.reset((u32*)std::calloc(entries_ * stride_, sizeof(u32)));
        if (!table_) throw std::bad_alloc();
    }

    // The survivor that judge(survivor) filled in for this system, now or earlier; null if useless.
    template <class Judge>
    const Survivor* recall(const Space& space, System system, const int* ints, Judge judge) {
        const u32 size = 3 * system.relations;
        u64 hash = 0;
        for (u32 i = 0; i < size; i++) {
            const int term = ints[space.terms + i];
            key_[i] = (u32)term | (u32)ints[space.variable_groups + (term >> VARIABLE_SHIFT)] << GROUP_SHIFT;
            hash = (hash ^ hash >> 31 ^ key_[i]) * 0x9E3779B97F4A7C15ull;
        }
        u32* entry = table_.get() + (hash >> 32 & (entries_ - 1)) * stride_;
        if (entries_ == 1 || entry[SIZE] != size || !std::equal(&key_[0], &key_[0] + size, entry + HEADER)) {
            if (survivors_.size() == MAX_SURVIVORS) {
                survivors_.clear();
                std::fill_n(table_.get(), entries_ * stride_, 0);
            }
            entry[SIZE] = size;
            entry[SURVIVOR] = NO_SURVIVOR;
            std::copy_n(key_.data(), size, entry + HEADER);
            Survivor survivor = {};
            if (judge(survivor) != USELESS) {
                entry[SURVIVOR] = (u32)survivors_.size();
                survivors_.push_back(survivor);
            }
        }
        return entry[SURVIVOR] == NO_SURVIVOR ? nullptr : &survivors_[entry[SURVIVOR]];
    }

   private:
    enum { SIZE, SURVIVOR, HEADER };
    // With more sites a variable's number would run into its subgroup's; a table of one entry never hits.
    static const int MAX_SITES = 42, GROUP_SHIFT = VARIABLE_SHIFT + 7;
    static const size_t MAX_SURVIVORS = 1 << 16;
    struct Free {
        void operator()(u32* table) const { std::free(table); }
    };

    const u64 stride_;
    u64 entries_ = 1;
    std::unique_ptr<u32, Free> table_;
    std::vector<u32> key_;
    std::vector<Survivor> survivors_;
};

class Sifter {
   public:
    std::vector<Survivor> survivors;
    u64 orbits = 0;

    Sifter(const int* table, size_t size, u64 memo_bytes)
        : table_(table, table + size), space_(*(const Space*)table_.data()), ints_(new int[space_.int_total]),
          words_(new u64[space_.word_total]), prefix_(2 * space_.padded_nodes), memo_(space_.sites, memo_bytes) {}

    // Sift labelings from `start` until `stop`, or until the time is up. Returns where it got to.
    u64 sift_range(u64 start, u64 stop, double seconds) {
        const Lane<int> digits = ints() + space_.digits;
        const Components components(space_, ints());
        const int* options = space_.at(space_.options);
        const int last = space_.sites - 1;
        begin(seconds);
        unrank(space_, start, digits);
        bool has_prefix = false;
        for (u64 number = start; number < stop;) {
            const int size = orbit_size(space_, digits);
            int site = last;
            if (size > 0) {
                // Labels and groups lie side by side.
                if (has_prefix) {
                    std::copy(prefix_.begin(), prefix_.end(), components.labels.first);
                } else {
                    components.reset();
                    components.add_edges(digits, 0, space_.inner_edges);
                    std::copy_n(components.labels.first, prefix_.size(), prefix_.begin());
                    has_prefix = true;
                }
                components.add_edges(digits, space_.inner_edges, space_.edge_count);
                judge(number, size);
            } else {
                for (u64 place = 1; site >= -size; place *= options[site--]) {
                    number += (options[site] - 1 - digits[site]) * place;
                    digits[site] = 0;
                }
            }
            number++;
            while (site >= 0 && ++digits[site] == options[site]) digits[site--] = 0;
            has_prefix &= site == last;
            if (out_of_time()) return std::min(number, stop);
        }
        return stop;
    }

    // The same for labelings given as rows of digits and numbered from `start`, least of their orbit or not.
    u64 sift_rows(const int* rows, u64 start, u64 count, double seconds) {
        const Components components(space_, ints());
        begin(seconds);
        for (u64 i = 0; i < count; i++) {
            std::copy_n(rows + i * space_.sites, space_.sites, &ints_[space_.digits]);
            components.reset();
            components.add_edges(ints() + space_.digits, 0, space_.edge_count);
            judge(start + i, 0);
            if (out_of_time()) return start + i + 1;
        }
        return start + count;
    }

   private:
    using Clock = std::chrono::steady_clock;
    // The clock is read after so much work, counted in labelings that are only looked at.
    static const int WORK_PER_LOOK = 4096;

    Lane<int> ints() const { return Lane<int>{ints_.get()}; }

    void begin(double seconds) {
        survivors.clear();
        orbits = 0;
        began_ = Clock::now();
        seconds_ = seconds;
    }

    bool out_of_time() {
        if (++work_ < WORK_PER_LOOK) return false;
        work_ = 0;
        return std::chrono::duration<double>(Clock::now() - began_).count() >= seconds_;
    }

    void judge(u64 number, int orbit_size) {
        orbits++;
        const System system = reduce_cell(space_, ints());
        if (!system.relations) return;
        const Survivor* known = memo_.recall(space_, system, ints_.get(), [&](Survivor& survivor) {
            survivor.twin = number;
            survivor.verdict = settle<1, 2, 3, 4, 6, 8, 16, 32, 64>(space_, system, ints(), Lane<u64>{words_.get()},
                                                                    survivor.stronger);
            work_ += survivor.verdict == USELESS ? 4 * space_.cells * space_.sites : WORK_PER_LOOK;
            return survivor.verdict;
        });
        if (!known) return;
        survivors.push_back(*known);
        survivors.back().number = number;
        survivors.back().orbit_size = orbit_size;
    }

    const std::vector<int> table_;
    const Space& space_;
    const std::unique_ptr<int[]> ints_;
    const std::unique_ptr<u64[]> words_;
    std::vector<int> prefix_;
    Memo memo_;
    Clock::time_point began_;
    double seconds_ = 0;
    int work_ = 0;
};

}  // namespace cq
