// What the two cluster searches share: a task, which is a resumable walk of a subtree, and the loop that runs one.
// A tree is fixed, so a walk's whole state is the column tried last at each level.
#pragma once
#include "../common/team.h"

namespace cq {

// The other rules are off where a job has no tables for them.
enum Rule { NARROWEST = 1, CHARGE = 2, PACKING = 4, REPAIRS = 8, CHILDREN = 16, EXCHANGE = 32 };

// A task is TASK_HEADER ints, then `weight` columns.
enum TaskField { TASK_STATUS, TASK_FLOOR, TASK_DEPTH, TASK_NODES, TASK_HEADER };
enum TaskStatus { TASK_OPEN, TASK_DONE, TASK_HIT };

enum Outcome { CUT, CLOSED, BRANCHES };

// Append the violated ones of some checks to a list of `count`, and return its new length.
CQ_INLINE int list_violated(const int* violated, const int* some, int size, int* list, int count) {
    CQ_ROLLED for (int first = 0; first < size; first += TEAM) {
        const bool within = first + team::rank() < size;
        const int number = within ? some[first + team::rank()] : 0;
        const bool kept = within && violated[number] & 1;
        const u32 votes = team::ballot(kept);
        // For one thread, a write is cheaper than a branch.
        if (TEAM == 1 || kept) list[count + team::before(votes)] = number;
        count += team::count(votes);
    }
    return count;
}

// The base of a Tree, which has a `job` and a `path`, and can `begin` at a start, `choose` and `unchoose` the column at
// a level, `open` the node that this makes, `take_next` of its branches and `put_back` the last one taken.
template <class Tree>
class Walker {
   public:
    // Go on with a task until its subtree ends, it has met `budget` nodes, or it meets an error with a mark. That
    // error is then columns 0 to TASK_DEPTH. The way down to where the task stood is walked again, and not counted.
    CQ_INLINE void run(int* task, int budget) {
        Tree& tree = *static_cast<Tree*>(this);
        while (chosen_count) tree.unchoose(--chosen_count);
        int *columns = task + TASK_HEADER, *path = tree.path;
        const int floor = task[TASK_FLOOR], start = columns[0];
        int replay = task[TASK_DEPTH], depth = 0, nodes = 0, status = TASK_OPEN;
        tree.begin(start);
        team::once([&] { path[0] = start; });
        for (bool chosen = true;; chosen = tree.take_next(depth)) {
            if (chosen) {
                nodes += !replay;
                tree.choose(depth);
                const Outcome outcome = tree.open(depth);
                if (outcome == BRANCHES) {
                    depth++;
                    if (replay) {
                        while (path[depth] != columns[depth] && tree.take_next(depth)) continue;
                        if (depth < replay) tree.put_back(depth);
                        else replay = 0;
                    }
                } else {
                    tree.unchoose(depth);
                    if (depth < floor) status = TASK_DONE;
                    if (outcome == CLOSED && is_marked(tree, depth)) status = TASK_HIT;
                }
            } else if (depth == floor) {
                status = TASK_DONE;
            } else {
                tree.unchoose(--depth);
            }
            if (status != TASK_OPEN || nodes == budget) break;
        }
        team::once([&] { task[TASK_STATUS] = status, task[TASK_DEPTH] = depth, task[TASK_NODES] = nodes; });
        CQ_SHARED_FOR(level, 0, tree.job.weight) columns[level] = level <= depth ? path[level] : -1;
        chosen_count = depth;
    }

   private:
    int chosen_count = 0;  // the columns that the last task left chosen

    static CQ_INLINE bool is_marked(const Tree& tree, int depth) {
        const u64 words = (u64)tree.job.mark_words;
        for (u64 word = 0; word < words; word++) {
            u64 marks = 0;
            for (int level = 0; level <= depth; level++) marks ^= tree.job.marks[tree.path[level] * words + word];
            if (marks) return true;
        }
        return false;
    }
};

}  // namespace cq
