// The sieve in two launches: one compacts a range to its orbit representatives, so that the warps of the
// other, which judges them, are full. Both stride over their items, as scratch limits the grid.
#include "../sieve.h"
#include "grid.h"

using namespace cq;

// Writes the representatives among `count` labelings from `start`, in no fixed order, and adds their
// number to *found. `numbers` and `sizes` have room for `count`.
extern "C" __global__ void __launch_bounds__(128) select_labelings(
    const int* __restrict__ table, u64 start, u32 count, int* scratch, u64* numbers, int* sizes, u32* found) {
    const Space space(table);
    const Lane<int> digits = own_scratch(scratch, space.sites);
    const u32 lane = threadIdx.x % CQ_LANES, EVERY_LANE = 0xFFFFFFFFu;
    // A warp stays in the loop together, also past the end, because all its lanes must vote.
    for (u32 first = thread_number() - lane; first < count; first += thread_count()) {
        const u64 number = start + first + lane;
        int size = 0;
        if (first + lane < count) {
            unrank(space, number, digits);
            size = orbit_size(space, digits, space.symmetries, [](int i) { return i; });
        }
        const u32 kept = __ballot_sync(EVERY_LANE, size > 0);
        if (!kept) continue;
        u32 place = lane == 0 ? atomicAdd(found, (u32)popcount(kept)) : 0;
        place = __shfl_sync(EVERY_LANE, place, 0) + (u32)popcount(kept & ((1u << lane) - 1));
        if (size > 0) {
            numbers[place] = number;
            sizes[place] = size;
        }
    }
}

// Judges items `first` to `end` - 1. Their digits come from `rows` if `has_rows`, else from their numbers.
// *found counts every survivor, so a count above `capacity` tells the host that some were not written.
extern "C" __global__ void __launch_bounds__(128) sift_labelings(
    const int* __restrict__ table, const u64* numbers, const int* sizes, const int* rows, int has_rows, u32 first,
    u32 end, int* int_scratch, u64* word_scratch, Survivor* survivors, u32 capacity, u32* found) {
    const Space space(table);
    const Lane<int> ints = own_scratch(int_scratch, space.int_total), digits = ints + space.digits;
    const Lane<u64> words = own_scratch(word_scratch, space.word_total);
    const Components components(space, ints);
    for (u32 item = first + thread_number(); item < end; item += thread_count()) {
        Survivor survivor = {numbers[item], numbers[item], sizes[item], USELESS, {}};
        if (has_rows)
            for (int site = 0; site < space.sites; site++) digits[site] = rows[(u64)item * space.sites + site];
        else
            unrank(space, survivor.number, digits);
        const System system = reduce_cell(space, ints, components.connect(digits));
        survivor.verdict = settle<1, 2, 3, 4>(space, system, ints, words, survivor.stronger);
        if (survivor.verdict == USELESS) continue;
        const u32 place = atomicAdd(found, 1u);
        if (place < capacity) survivors[place] = survivor;
    }
}
