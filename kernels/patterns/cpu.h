// One thread's sieve over ranges of patterns. It skips whole ranges whose first digits rule them out.
#pragma once
#include <algorithm>
#include <memory>
#include <numeric>

#include "../sieve/cpu.h"
#include "plane.h"
#include "quotients.h"
#include "solver.h"

namespace cq {

class PatternSieve : public CpuSieve {
   public:
    // The table must outlive the sieve.
    explicit PatternSieve(const int* table)
        : CpuSieve(MAX_SURVIVORS), space_(table), ints_(new int[space_.int_total]), words_(new u64[space_.word_total]),
          quotients_(space_, {ints_.get()}, {words_.get()}) {}

    // Sift patterns from `start` until `stop`, or until the time is up. Returns where it got to.
    u64 sift_range(u64 start, u64 stop, double seconds) {
        const int last = space_.digits - 1;
        int digits[MAX_DIGITS];
        const Pattern pattern = {digits};
        begin(seconds);
        for (u64 number = start; number < stop;) {
            space_.unrank(number, digits);
            int place = 1;
            while (place < last && pattern.may_follow(space_, place)) place++;
            u64 block = 1;
            for (int later = place; later < last; later++) block *= space_.generators;
            const int skipped = greater(place < last, pattern.lowest(space_, place) - digits[place]);
            if (skipped) {
                number = (number / block + skipped) * block;
                if (out_of_time()) return std::min(number, stop);
                continue;
            }
            for (int& digit = digits[last]; digit < space_.generators && number < stop; digit++) {
                if (pattern.may_follow(space_, last)) judge(pattern, number);
                if (number++, out_of_time()) return number;
            }
        }
        return stop;
    }

    // The same for patterns given as rows of digits and numbered from `start`, whose digits need not ascend.
    u64 sift_rows(const int* rows, u64 start, u64 count, double seconds) {
        begin(seconds);
        for (u64 i = 0; i < count; i++) {
            const Pattern pattern = {rows + i * space_.digits};
            if (pattern.fits(space_)) judge(pattern, start + i);
            if (out_of_time()) return start + i + 1;
        }
        return start + count;
    }

    // Finish what a GPU has screened: each row on its own target. It stops only where the rows' `numbers` change.
    u64 sift_pairs(const int* rows, const int* targets, const u64* numbers, u64 count, double seconds) {
        begin(seconds);
        for (u64 i = 0; i < count; i++) {
            judge_on({rows + i * space_.digits}, numbers[i], targets[i], space_.every_site());
            if ((i + 1 == count || numbers[i + 1] != numbers[i]) && out_of_time()) return i + 1;
        }
        return count;
    }

   private:
    // A call ends after the pattern that brings it to so many, which bounds its memory.
    static const size_t MAX_SURVIVORS = 10000;

    void judge(const Pattern& pattern, u64 number) {
        const int sites = sites_if_judged(space_, pattern), turns = sites ? pattern.turns_if_least(space_) : 0;
        for (int place = 0; turns && place < space_.targets; place++) {
            if (turns & space_.target(place).earlier) continue;
            if (place % 64 == 63) tick();
            judge_on(pattern, number, place, sites);
        }
    }

    void judge_on(const Pattern& pattern, u64 number, int place, int sites) {
        const Target target = space_.target(place);
        orbits++, work_ += 64;
        if (sites != space_.every_site() && verdict_on(pattern, target, sites, nullptr) == USELESS) return;
        Survivor survivor = {};
        survivor.verdict = verdict_on(pattern, target, space_.every_site(), &survivor);
        survivor.number = number, survivor.torus = place;
        if (survivor.verdict != USELESS) survivors.push_back(survivor);
    }

    // Without a survivor to fill in, it only screens.
    Verdict verdict_on(const Pattern& pattern, const Target& target, int sites, Survivor* survivor) {
        Quotients::Found found[2];
        for (int kind = 0; kind < 2; kind++) {
            found[kind] = quotients_.of(pattern, kind, target, sites);
            if (!found[kind].planes) return found[kind].dimension < 0 ? UNDECIDED : USELESS;
        }
        return settle<1, 2, 4, 16>(pattern, target, sites, found, survivor);
    }

    // With the first of the word counts that holds both quotients.
    template <int W, int... WIDER>
    Verdict settle(const Pattern& pattern, const Target& target, int sites, const Quotients::Found* found,
        Survivor* survivor) {
        if constexpr (sizeof...(WIDER) > 0)
            if (greater(found[0].dimension, found[1].dimension) > 64 * W)
                return settle<WIDER...>(pattern, target, sites, found, survivor);
        const int qubits = space_.count_of(sites) * target.cells, least_product = pattern.least_product(space_, target);
        PatternSolver<W> solver(space_, target, qubits, least_product, {ints_.get()}, {words_.get()});
        for (int kind = 0; kind < 2; kind++) solver.load(kind, {found[kind].planes}, found[kind].dimension);
        if (!solver.count_qubits()) return USELESS;
        if (!solver.leaves_hope(false)) return USELESS;
        if (survivor && space_.connected && !is_connected(pattern, target)) return USELESS;
        if (!solver.leaves_hope(true)) return USELESS;
        if (!survivor) return UNDECIDED;
        work_ = WORK_PER_LOOK, tick();
        for (int kind = 0; kind < 2 && space_.spells_terms() && target.cells == 1; kind++)
            solver.count_errors(kind, survivor->errors[kind]);
        if (space_.spells_terms()) return solver.estimate(survivor->stronger);
        const Verdict verdict = solver.settle(survivor->stronger);
        if (verdict == UNDECIDED) std::fill_n(survivor->stronger, SIEVE_WEIGHTS, 0);
        return verdict;
    }

    // Whether a chain of measurements joins every two qubits.
    bool is_connected(const Pattern& pattern, const Target& target) {
        int parts = space_.sites * target.cells;
        int* parents = ints_.get() + space_.order;
        std::iota(parents, parents + parts, 0);
        for (int i = 0; i < 2 * space_.per_kind; i++) {
            const int* terms = pattern.terms(space_, i % 2, i / 2);
            for (int cell = 0; cell < target.cells; cell++)
                for (int j = 0, root = -1; j < space_.weight; j++) {
                    if (terms[j] == NO_TERM) continue;
                    int own = target.table[target.rows[cell] + target.offsets[cell_of(terms[j])]];
                    own += site_of(terms[j]) * target.cells;
                    while (parents[own] != own) own = parents[own] = parents[parents[own]];
                    if (root < 0) root = own;
                    parts -= own != root, parents[own] = root;
                }
        }
        return parts == 1;
    }

    const PatternSpace space_;
    const std::unique_ptr<int[]> ints_;
    const std::unique_ptr<u64[]> words_;
    Quotients quotients_;
};

}  // namespace cq
