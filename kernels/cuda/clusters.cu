// The cluster search, compiled for CQ_WORDS words of syndrome, with or without CQ_RIVALS: a task a thread.
#include "../clusters.h"
#include "grid.h"

using namespace cq;

// With `resumed`, this launch continues an earlier one's budget: tasks that stopped stay as they are.
extern "C" __global__ void __launch_bounds__(128) walk_clusters(
    const u64* syndromes, const u64* marks, const int* check_starts, const int* check_columns, const int* rivals,
    int column_count, int mark_words, int max_flips, int weight, int* tasks, u32 count, int budget, int resumed,
    int* scratch) {
    if (thread_number() >= count) return;
    const Clusters job = {syndromes,    marks,      check_starts, check_columns, rivals,
                          column_count, mark_words, max_flips,    weight};
    int* task = tasks + (u64)thread_number() * (u64)(TASK_HEADER + 2 * weight);
    if (resumed && task[TASK_STATUS] != TASK_OPEN) return;
    const int earlier = resumed ? task[TASK_NODES] : 0;
    walk<CQ_WORDS, CQ_RIVALS>(job, task, budget, own_scratch(scratch, cluster_scratch(job)));
    task[TASK_NODES] += earlier;
}
