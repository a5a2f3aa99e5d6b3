// The cluster search, compiled for sets of CQ_WORDS words: a task a warp.
#include "launch.h"
#include "walk.h"

using namespace cq;

// Left to itself, the compiler spills more to fit in further blocks.
const int LEAST_BLOCKS = CQ_WORDS <= 32 ? 5 : 3;

// Each walk has `size` words of scratch.
extern "C" __global__ void __launch_bounds__(128, LEAST_BLOCKS) walk_clusters(const Bits* __restrict__ checks,
    const int* __restrict__ table, const u64* __restrict__ marks, int mark_words, int weight, int* tasks, u32 count,
    int budget, int resumed, Bits* scratch, int size) {
    int* task = task_of_warp(tasks, count, weight, resumed);
    if (!task) return;
    const Clusters job(checks, table, marks, mark_words, weight);
    Bits* masks = scratch + (u64)warp_number() * (u64)size;
    Walk<CQ_WORDS> walk(job, masks, (int*)masks + weight * Mask<CQ_WORDS>::LENGTH);
    run_launch(walk, task, budget, resumed);
}
