// The sparse cluster search: a task a warp, with the lanes across the columns of a check.
#include "launch.h"
#include "sparse.h"

using namespace cq;

// Each walk has `size` ints of scratch. Asking for only four blocks leaves room for all its registers.
extern "C" __global__ void __launch_bounds__(128, 4) walk_sparse(const int* __restrict__ table,
    const u64* __restrict__ marks, int mark_words, int weight, int* tasks, u32 count, int budget, int resumed,
    u32* scratch, int size) {
    int* task = task_of_warp(tasks, count, weight, resumed);
    if (!task) return;
    SparseWalk walk(SparseClusters(table, marks, mark_words, weight), (int*)scratch + (u64)warp_number() * (u64)size);
    run_launch(walk, task, budget, resumed);
}
