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

// A stage goes up to the dimensions, the logical qubits or the light errors. Its outcome is one of these two, or else a
// size, by which the pairs are sorted so that the threads of a warp have about the same to do in the next.
enum Stage { DIMENSIONS, QUBITS, ERRORS };
const int DISMISSED = 0, FOR_THE_HOST = 65535;
// The work on the known errors grows with the cube of the logical qubits.
const int MOST_QUBITS = 24;

// A thread's instructions, by a rough count before each step. A pair that would pass the budget is left to the host.
struct Allowance {
    int left;
    CQ_INLINE bool covers(int instructions) { return (left -= instructions) >= 0; }
};

template <int W>
CQ_INLINE int screen(Screen<W> code, const int* dimensions, int stage, Allowance allowance) {
    const int n = code.qubits, rows = dimensions[1], sum = dimensions[0] + rows;
    if (!allowance.covers(W * rows * (5 * n + 12 * rows))) return FOR_THE_HOST;
    for (int kind = 0; kind < 2; kind++)
        code.load(kind, code.words + (kind ? code.space.z_quotient : code.space.x_quotient), dimensions[kind]);
    if (!code.count_qubits()) return DISMISSED;
    const int k = code.known.qubits;
    if (k > MOST_QUBITS || !allowance.covers(W * n * (8 * sum + 40 * k))) return FOR_THE_HOST;
    if (stage == QUBITS) return 1 + (k + 32 * (W - 1)) * 256 + sum / 2;
    return code.leaves_hope(false) ? FOR_THE_HOST : DISMISSED;
}

CQ_INLINE int screen_pair(const PatternSpace& space, const Pattern& pattern, const Target& target, int sites, int stage,
    Lane<int> ints, Lane<u64> words) {
    const int least_product = pattern.least_product(space, target);
    const int terms = target.cells * space.per_kind * space.weight;
    Allowance allowance = {space.budget};
    Quotient quotient(space, ints, words);
    int x = 0, z = 0;
    CQ_ROLLED for (int kind = 0; kind < 2; kind++) {
        quotient.plan(target, sites, space.per_kind, [&](int i) { return pattern.terms(space, kind, i); });
        const int variables = quotient.variables, planes = Quotient::planes_for(variables);
        const int eliminating = (4 * quotient.constraints + 5 * variables) * lesser(variables, quotient.constraints);
        const int instructions = 40 * terms + planes * (20 * terms + eliminating);
        if (!quotient.fits() || !allowance.covers(instructions)) return FOR_THE_HOST;
        quotient.reduce();
        x = z, z = quotient.dimension();
        if (!has_room(z, space.min_distance, least_product)) return DISMISSED;
        if (stage != DIMENSIONS) quotient.write(words + (kind ? space.z_quotient : space.x_quotient));
    }
    const int dimensions[2] = {x, z}, wide = greater(x, z) > 64, n = quotient.qubits;
    if (stage == DIMENSIONS) return 1 + (wide * 64 + z / 4) * 256 + x / 2;
    if (wide) return screen(Screen<2>(space, target, n, least_product, ints, words), dimensions, stage, allowance);
    return screen(Screen<1>(space, target, n, least_product, ints, words), dimensions, stage, allowance);
}

// One stage for `count` pairs of a row and a target, each on its row's `sites`.
extern "C" __global__ void __launch_bounds__(128) screen_pairs(
    const int* __restrict__ table, const int* rows, const int* sites, int stage, const u32* pairs, u32 count,
    int int_size, int word_size, int* ints, u64* words, u16* outcomes) {
    const PatternSpace space(table);
    if (thread_number() >= count) return;
    const u32 pair = pairs[thread_number()], item = pair / (u32)space.targets;
    const Target target = space.target((int)(pair % (u32)space.targets));
    outcomes[thread_number()] = (u16)screen_pair(space, {rows + (u64)item * space.digits}, target, sites[item], stage,
        own_scratch(ints, int_size), own_scratch(words, word_size));
}
