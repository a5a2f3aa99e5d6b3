// The cluster search, compiled for sets of CQ_WORDS words: a task a thread.
#include "../clusters.h"
#include "grid.h"

using namespace cq;

// With `resumed`, this launch continues an earlier one's budget: tasks that stopped stay as they are.
extern "C" __global__ void __launch_bounds__(128) walk_clusters(const u64* checks, const int* table, const u64* marks,
                                                                int mark_words, int weight, int* tasks, u32 count,
                                                                int budget, int resumed, u64* masks, int* ints) {
    if (thread_number() >= count) return;
    const Clusters job(checks, table, marks, mark_words, weight);
    int* task = tasks + (u64)thread_number() * (u64)(TASK_HEADER + weight);
    if (resumed && task[TASK_STATUS] != TASK_OPEN) return;
    const int earlier = resumed ? task[TASK_NODES] : 0;
    Walk<CQ_WORDS>(job, own_scratch(masks, weight * CQ_WORDS), own_scratch(ints, job.scratch_size())).run(task, budget);
    task[TASK_NODES] += earlier;
}
