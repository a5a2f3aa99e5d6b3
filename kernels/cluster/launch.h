// Cluster tasks on a GPU: a task a warp.
// With `resumed`, a launch continues an earlier one's budget: tasks that stopped stay as they are.
#pragma once
#include "../common/grid.h"
#include "task.h"

namespace cq {

// Null if this warp has nothing to do.
CQ_INLINE int* task_of_warp(int* tasks, u32 count, int weight, int resumed) {
    if (warp_number() >= count) return nullptr;
    int* task = tasks + (u64)warp_number() * (u64)(TASK_HEADER + weight);
    return resumed && task[TASK_STATUS] != TASK_OPEN ? nullptr : task;
}

template <class AnyWalk>
CQ_INLINE void run_launch(AnyWalk& walk, int* task, int budget, int resumed) {
    const int earlier = resumed ? task[TASK_NODES] : 0;
    walk.run(task, budget);
    if (!team::rank()) task[TASK_NODES] += earlier;
}

}  // namespace cq
