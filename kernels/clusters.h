// The depth-first cluster search: take the first violated check and branch on the columns that flip it.
//
// A column tried at one level is banned in its later siblings, so each set is met once. A walk can be
// stopped and resumed, because its whole state is a task: the branch taken at each level.
// backends/jobs/clusters.py describes the arrays.
#pragma once
#include "bits.h"

namespace cq {

struct Clusters {
    const u64* syndromes;
    const u64* marks;
    const int* check_starts;
    const int* check_columns;
    const int* rivals;
    int column_count, mark_words, max_flips, weight;
};

// A task is TASK_HEADER ints, then `weight` branch numbers, then `weight` columns.
enum TaskField { TASK_STATUS, TASK_FLOOR, TASK_DEPTH, TASK_NODES, TASK_HEADER };
enum TaskStatus { TASK_OPEN, TASK_DONE, TASK_HIT };

const int LOOK_AHEAD = 2;

// The ints of scratch that one walk needs.
CQ_INLINE int cluster_scratch(const Clusters& job) { return job.column_count + 1 + 3 * job.weight; }

// A missing rival is column_count, a spare slot.
CQ_INLINE void ban_rivals(const Clusters& job, Lane<int> bans, int column, int change) {
    bans[job.rivals[2 * column]] += change;
    bans[job.rivals[2 * column + 1]] += change;
}

CQ_INLINE bool is_marked(const Clusters& job, Lane<int> path, int size) {
    for (int word = 0; word < job.mark_words; word++) {
        u64 marks = 0;
        for (int i = 0; i < size; i++) marks ^= job.marks[path[i] * job.mark_words + word];
        if (marks) return true;
    }
    return false;
}

// Whether each of the first violated checks has a free column that leaves at most `clearable` violated.
// Most nodes are leaves, and this finds them without the cost of going down and back up.
template <int W>
CQ_INLINE bool may_go_on(const Clusters& job, Lane<int> bans, const Row<W>& syndrome, int clearable) {
    int left = LOOK_AHEAD;
    for (int i = 0; i < W; i++)
        for (u64 rest = syndrome.word[i]; rest; rest &= rest - 1) {
            const int check = 64 * i + lowest_bit(rest);
            bool any = false;
            for (int at = job.check_starts[check], end = job.check_starts[check + 1]; at < end; at++) {
                const int column = job.check_columns[at];
                any |= ((syndrome ^ Row<W>::load(job.syndromes, column)).count() <= clearable) & !bans[column];
            }
            if (!any || !--left) return any;
        }
    return true;
}

// Go on with a task until its subtree ends, it has met `budget` nodes, or it meets an undetectable
// error with a mark. That error is then columns 0 to TASK_DEPTH, and the task points just past it.
template <int W, bool RIVALS>
CQ_INLINE void walk(const Clusters& job, int* task, int budget, Lane<int> scratch) {
    const int weight = job.weight, floor = task[TASK_FLOOR];
    int* branches = task + TASK_HEADER;
    int* columns = branches + weight;
    const int start = columns[0];
    Lane<int> bans = scratch, path = bans + (job.column_count + 1);
    Lane<int> checks = path + weight, cursors = checks + weight;

    // Errors that hold a column before the start belong to an earlier start.
    for (int i = 0; i <= job.column_count; i++) bans[i] = i <= start;
    Row<W> syndrome = Row<W>::zero();
    int depth = 0, check = 0, cursor = 0;
    for (int column = start;; column = job.check_columns[cursor - 1]) {
        path[depth] = column;
        checks[depth] = check;
        cursors[depth] = cursor;
        if (RIVALS) ban_rivals(job, bans, column, 1);
        syndrome = syndrome ^ Row<W>::load(job.syndromes, column);
        check = syndrome.lowest();
        cursor = job.check_starts[check];
        for (int tried = branches[++depth]; tried > 0; tried--) bans[job.check_columns[cursor++]]++;
        if (depth == task[TASK_DEPTH]) break;
    }

    int status = TASK_OPEN, nodes = 0, end = job.check_starts[check + 1];
    int clearable = (weight - 1 - depth) * job.max_flips;
    while (true) {
        if (cursor == end) {
            if (depth == floor) {
                status = TASK_DONE;
                break;
            }
            for (int i = job.check_starts[check]; i < end; i++) bans[job.check_columns[i]]--;
            depth--;
            if (RIVALS) ban_rivals(job, bans, path[depth], -1);
            syndrome = syndrome ^ Row<W>::load(job.syndromes, path[depth]);
            check = checks[depth];
            cursor = cursors[depth];
            end = job.check_starts[check + 1];
            clearable += job.max_flips;
            continue;
        }
        int column = job.check_columns[cursor++];
        Row<W> next = syndrome ^ Row<W>::load(job.syndromes, column);
        int violated = next.count();
        if ((bans[column]++ != 0) | (violated > clearable)) continue;
        path[depth] = column;
        if (violated == 0) {
            if (!is_marked(job, path, depth + 1)) continue;
            status = TASK_HIT;
            break;
        }
        const bool near_cut = violated + 2 * job.max_flips - 2 > clearable;
        if (near_cut && !may_go_on(job, bans, next, clearable - job.max_flips)) {
            if (++nodes == budget) break;
            continue;
        }
        checks[depth] = check;
        cursors[depth] = cursor;
        if (RIVALS) ban_rivals(job, bans, column, 1);
        syndrome = next;
        check = next.lowest();
        cursor = job.check_starts[check];
        end = job.check_starts[check + 1];
        clearable -= job.max_flips;
        depth++;
        if (++nodes == budget) break;
    }

    task[TASK_STATUS] = status;
    task[TASK_DEPTH] = depth;
    task[TASK_NODES] = nodes;
    for (int level = 1; level < depth; level++) {
        branches[level] = cursors[level] - job.check_starts[checks[level]];
        columns[level] = path[level];
    }
    branches[depth] = cursor - job.check_starts[check];
    if (status == TASK_HIT) columns[depth] = path[depth];
}

}  // namespace cq
