// Cluster tasks, spread over threads.
#pragma once
#include <stdexcept>

#include "../common/threads.h"
#include "sparse.h"
#include "walk.h"

namespace cq {

// A walk writes to its task at every node, and so works on a copy. That is padded, as is all scratch, so that no two
// threads write to one cache line and no vector straddles two.
template <class AnyWalk>
void run_tasks(AnyWalk& walk, int weight, int* tasks, Items& items, int budget) {
    const int length = TASK_HEADER + weight;
    std::vector<int> copy(length + 32);
    int* task = copy.data() + 16;
    for (u64 i; items.next(i);) {
        std::copy_n(tasks + i * length, length, task);
        walk.run(task, budget);
        std::copy_n(task, length, tasks + i * length);
    }
}

// Walk every task, with the kernel for sets of exactly `words` words.
template <int W, int... WIDER>
void walk_tasks(const Clusters& job, int words, int* tasks, u64 count, int budget, const Workers& workers) {
    if (words != W) {
        if constexpr (sizeof...(WIDER) > 0) return walk_tasks<WIDER...>(job, words, tasks, count, budget, workers);
        else throw std::invalid_argument("no cluster kernel for this word count");
    }
    share(workers, count, [&](Items& items) {
        std::vector<u64> masks(job.weight * W + 16);
        std::vector<int> ints(job.scratch_size() + 32);
        Walk<W> walk(job, masks.data() + 8 - (size_t)masks.data() % 64 / 8, ints.data() + 16);
        run_tasks(walk, job.weight, tasks, items, budget);
    });
}

inline void walk_sparse_tasks(const SparseClusters& job, int* tasks, u64 count, int budget, const Workers& workers) {
    share(workers, count, [&](Items& items) {
        std::vector<int> ints(job.scratch_size() + 32);
        SparseWalk walk(job, ints.data() + 16);
        run_tasks(walk, job.weight, tasks, items, budget);
    });
}

}  // namespace cq
