// One thread's sieve over ranges of labelings.
//
// Going through labelings in order lets a CPU share work that GPU threads cannot: it skips whole
// ranges of labelings that are not the least of their orbit, keeps the components of all sites but the
// last, and remembers the verdicts on recent systems.
#pragma once
#include <algorithm>
#include <chrono>
#include <memory>
#include <vector>

#include "memo.h"

namespace cq {

class Sifter {
   public:
    std::vector<Survivor> survivors;
    u64 orbits = 0;

    // The memo must be for this table alone, and outlive the sifter.
    Sifter(const int* table, size_t size, Memo& memo)
        : table_(table, table + size), space_(table_.data()), ints_(new int[space_.int_total]),
          words_(new u64[space_.word_total]), prefix_(2 * space_.padded_nodes + space_.sites), memo_(memo) {}

    // Sift labelings from `start` until `stop`, or until the time is up. Returns where it got to.
    u64 sift_range(u64 start, u64 stop, double seconds) {
        const Lane<int> digits = ints() + space_.digits;
        const int last = space_.sites - 1;
        begin(seconds);
        unrank(space_, start, digits);
        for (u64 number = start; number < stop;) {
            int site = examine_prefix();
            if (site == last) {
                const u64 end = std::min(stop, number + (space_.options[last] - digits[last]));
                if ((number = sift_last_site(number, end)) < end || number == stop) return number;
                digits[site--] = 0;
            } else {
                u64 place = 1;
                for (int later = last; later > site; place *= space_.options[later--]) {
                    number += (space_.options[later] - 1 - digits[later]) * place;
                    digits[later] = 0;
                }
                number++;
            }
            while (site >= 0 && ++digits[site] == space_.options[site]) digits[site--] = 0;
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
            judge(start + i, 0, components.connect(ints() + space_.digits));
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

    // The first site whose digit, with those before it, rules out every labeling that follows from them.
    // If there is none it is the last site, and `undecided_` holds the symmetries that depend on that.
    int examine_prefix() {
        const Lane<int> digits = ints() + space_.digits;
        const int last = space_.sites - 1, half_edge = first_half_edge(space_, digits);
        int site = half_edge < 0 ? last : half_edge;
        undecided_.clear();
        for (int symmetry = 0; symmetry < space_.symmetries; symmetry++) {
            const Comparison image = compare_image(space_, digits, symmetry);
            if (image.reach == last) undecided_.push_back(symmetry);
            else if (image.sign < 0) site = std::min(site, image.reach);
        }
        return site;
    }

    // Labelings that differ in their last digit only. Returns where it got to.
    u64 sift_last_site(u64 number, u64 end) {
        const Lane<int> digits = ints() + space_.digits;
        const Components components(space_, ints());
        const int last = space_.sites - 1;
        for (int live_in_prefix = -1; number < end; digits[last]++) {
            const int size = orbit_size(space_, digits, (int)undecided_.size(), [&](int i) { return undecided_[i]; });
            if (size) {
                // Labels, groups and the live list lie side by side.
                if (live_in_prefix >= 0) {
                    std::copy(prefix_.begin(), prefix_.end(), components.labels.first);
                } else {
                    components.reset();
                    components.add_edges(digits, 0, space_.inner_edges);
                    live_in_prefix = components.drop_dead_sites(0, 0, last);
                    std::copy_n(components.labels.first, prefix_.size(), prefix_.begin());
                }
                components.add_edges(digits, space_.inner_edges, space_.edge_count);
                judge(number, size, components.drop_dead_sites(live_in_prefix, last, space_.sites));
            }
            if (++number < end && out_of_time()) break;
        }
        return number;
    }

    void judge(u64 number, int orbit_size, int live_sites) {
        orbits++;
        if (!live_sites) return;
        const System system = reduce_cell(space_, ints(), live_sites);
        const Survivor known = memo_.recall(space_, system, ints_.get(), [&] {
            Survivor survivor = {};
            survivor.verdict =
                settle<1, 2, 3, 4, 8, 20, 64>(space_, system, ints(), Lane<u64>{words_.get()}, survivor.stronger);
            work_ += survivor.verdict == USELESS ? 4 * space_.cells * space_.sites : WORK_PER_LOOK;
            return survivor;
        });
        if (known.verdict == USELESS) return;
        survivors.push_back(known);
        survivors.back().number = number;
        survivors.back().orbit_size = orbit_size;
    }

    const std::vector<int> table_;
    const Space space_;
    const std::unique_ptr<int[]> ints_;
    const std::unique_ptr<u64[]> words_;
    std::vector<int> prefix_, undecided_;
    Memo& memo_;
    Clock::time_point began_;
    double seconds_ = 0;
    int work_ = 0;
};

}  // namespace cq
