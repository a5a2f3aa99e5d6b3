// The sieve for patterns, in short stages with compaction between them. It only dismisses; the host finishes the rest.
#include "../common/grid.h"
#include "plane.h"
#include "screen.h"

using namespace cq;

// Lists the offsets of those of `count` patterns from `start` whose digits may follow each other, in no order, with
// their rows. *listed counts them all, and the first `room` are written.
extern "C" __global__ void __launch_bounds__(128) list_patterns(const int* __restrict__ table, u64 start, u32 count,
    u32 room, u32* offsets, int* rows, u32* listed) {
    const PatternSpace space(table);
    if (thread_number() >= count) return;
    int digits[MAX_DIGITS];
    space.unrank(start + thread_number(), digits);
    CQ_ROLLED for (int place = 1; place < space.digits; place++)
        if (!Pattern{digits}.may_follow(space, place)) return;
    const u32 item = atomicAdd(listed, 1u);
    if (item >= room) return;
    offsets[item] = thread_number();
    CQ_ROLLED for (int place = 0; place < space.digits; place++) rows[(u64)item * space.digits + place] = digits[place];
}

// For each of `count` rows, the sites on which it is to be screened first, or 0.
extern "C" __global__ void __launch_bounds__(128) select_patterns(
    const int* __restrict__ table, const int* rows, u32 count, int* sites) {
    const PatternSpace space(table);
    if (thread_number() >= count) return;
    const Pattern pattern = {rows + (u64)thread_number() * space.digits};
    sites[thread_number()] = pattern.fits(space) ? sites_if_judged(space, pattern) : 0;
}

// A warp for each of `count` items: the turns that keep that row, or 0 if it has a lesser image.
extern "C" __global__ void __launch_bounds__(128) compare_images(
    const int* __restrict__ table, const int* rows, const u32* items, u32 count, int* turns) {
    const PatternSpace space(table);
    if (warp_number() >= count) return;
    const int found = Pattern{rows + (u64)items[warp_number()] * space.digits}.turns_if_least(space);
    if (!team::rank()) turns[warp_number()] = found;
}

// The outcome of a stage for one pair is one of these two, or else a size. The pairs are sorted by that, so that the
// threads of a warp have about the same to do in the next stage.
const int DISMISSED = 0, FOR_THE_HOST = 65535;
// The work on the known errors grows with the cube of the logical qubits.
const int MOST_QUBITS = 24;

// One of the pairs of a row and a target, on its row's `sites`.
struct Pair {
    Pattern pattern;
    Target target;
    int sites, least_product;

    CQ_INLINE Pair(const PatternSpace& space, const int* rows, const int* all_sites, u32 pair)
        : pattern{rows + (u64)(pair / (u32)space.targets) * space.digits},
          target(space.target((int)(pair % (u32)space.targets))), sites(all_sites[pair / (u32)space.targets]),
          least_product(pattern.least_product(space, target)) {}
};

// Each stage counts a thread's instructions roughly before it runs them, and leaves to the host a pair that would pass
// the budget. The first leaves both quotients of each of `count` pairs in its thread's scratch, and their `dimensions`.
extern "C" __global__ void __launch_bounds__(128) reduce_pairs(const int* __restrict__ table, const int* rows,
    const int* sites, const u32* pairs, u32 count, int int_size, int word_size, int* ints, u64* words, int* dimensions,
    u16* outcomes) {
    const PatternSpace space(table);
    if (thread_number() >= count) return;
    const Pair pair(space, rows, sites, pairs[thread_number()]);
    const Lane<u64> own = own_scratch(words, word_size);
    Quotient quotient(space, own_scratch(ints, int_size), own);
    const int terms = pair.target.cells * space.per_kind * space.weight;
    int x = 0, z = 0, outcome = -1;
    CQ_ROLLED for (int kind = 0; kind < 2 && outcome < 0; kind++) {
        auto terms_of = [&](int i) { return pair.pattern.terms(space, kind, i); };
        quotient.plan(pair.target, pair.sites, space.per_kind, terms_of);
        const int variables = quotient.variables, constraints = quotient.constraints;
        const int eliminating = (4 * constraints + 6 * variables) * lesser(variables, constraints);
        const int instructions = 30 * terms + Quotient::planes_for(variables) * (20 * terms + eliminating);
        if (!quotient.fits() || instructions > space.budget / 2) {
            outcome = FOR_THE_HOST;
            continue;
        }
        quotient.reduce();
        x = z, z = dimensions[2 * thread_number() + kind] = quotient.dimension();
        if (!has_room(z, space.min_distance, pair.least_product)) outcome = DISMISSED;
        else quotient.write(own + (kind ? space.z_quotient : space.x_quotient));
    }
    outcomes[thread_number()] = (u16)(outcome < 0 ? 1 + ((greater(x, z) > 64) * 64 + z / 4) * 256 + x / 2 : outcome);
}

template <int W>
CQ_INLINE int screen(Screen<W> code, Lane<u64> quotients, const int* dimensions, bool seeks_errors) {
    const int n = code.qubits, rows = dimensions[1], sum = dimensions[0] + rows;
    const int pairing = W * rows * (5 * n + 12 * rows);
    if (pairing > code.space.budget) return FOR_THE_HOST;
    for (int kind = 0; kind < 2; kind++)
        code.load(kind, quotients + (kind ? code.space.z_quotient : code.space.x_quotient), dimensions[kind]);
    if (!code.count_qubits()) return DISMISSED;
    const int k = code.known.qubits;
    if (k > MOST_QUBITS || pairing + W * n * (8 * sum + 40 * k) > code.space.budget) return FOR_THE_HOST;
    if (!seeks_errors) return 1 + (k + 32 * (W - 1)) * 256 + sum / 2;
    return code.leaves_hope(false) ? FOR_THE_HOST : DISMISSED;
}

// The second counts the logical qubits, and the third, which `seeks_errors`, goes on to the light errors. They take
// `count` pairs by the `origins` of their threads in the first. The scratch that they write is not that of a quotient.
extern "C" __global__ void __launch_bounds__(128) screen_pairs(const int* __restrict__ table, const int* rows,
    const int* sites, const u32* pairs, u32 count, int int_size, int word_size, int* ints, u64* words,
    const int* dimensions, u16* outcomes, const u32* origins, int seeks_errors) {
    const PatternSpace space(table);
    if (thread_number() >= count) return;
    const u32 origin = origins[thread_number()];
    const Pair pair(space, rows, sites, pairs[origin]);
    const Lane<u64> quotients = scratch_of(origin, words, word_size), own_words = own_scratch(words, word_size);
    const Lane<int> own_ints = own_scratch(ints, int_size);
    const int n = space.count_of(pair.sites) * pair.target.cells, *both = dimensions + 2 * origin;
    u16& outcome = outcomes[thread_number()];
    auto run = [&](auto code) { outcome = (u16)screen(code, quotients, both, seeks_errors); };
    if (greater(both[0], both[1]) > 64) run(Screen<2>(space, pair.target, n, pair.least_product, own_ints, own_words));
    else run(Screen<1>(space, pair.target, n, pair.least_product, own_ints, own_words));
}
