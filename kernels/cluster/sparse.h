// The cluster search on lists instead of masks. A node's work does not grow with the number of columns.
//
// A *target* is an error within the weight that holds no smaller one, and no pair that the job's conflicts or nogoods
// rule out. A node keeps this invariant: every target that holds the chosen columns has its other columns, the *rest*,
// among the free ones, or belongs to an earlier branch. backends/jobs/sparse.py describes the arrays.
//
// The bound is a fractional packing. A violated check, or the sum of one and some satisfied ones, holds a column of
// the rest. Give such sets charges, so that those on a free column add up to at most WHOLE; what is missing is its
// *slack*. Each column of the rest then accounts for WHOLE less its slack, and together they collect every charge:
//
//     the charges + the slacks of the rest <= WHOLE * the size of the rest.
//
// A team shares one walk. Its members take turns at the columns of one list, which are distinct.
#pragma once
#include "task.h"

namespace cq {

const int WHOLE = 4096;
// Repairs are tried within this much of a cut, and avoid the columns with less slack than TIGHT.
const int REPAIR_GAP = 2 * WHOLE, TIGHT = WHOLE / 8;
const int SUM_ROOM = 4096;  // for the columns of all the sums of one node

// A column's state is BANNED, or else its slack, two flags, and a FLIP for each violated check yet to charge it.
const int BANNED = -1, SLACK = 2 * WHOLE - 1, IN_SUM = 1 << 13, LISTED = 1 << 14, FLIP_SHIFT = 15,
          FLIP = 1 << FLIP_SHIFT;
const int SHARE_SHIFT = 16;

// The table starts with these numbers, and then with where each of its arrays starts.
enum SparseSize { SPARSE_COLUMNS, SPARSE_CHECKS, SPARSE_FLIPS, SPARSE_WIDTH, SPARSE_RULES, SPARSE_SIZES };

struct SparseClusters {
    const u64* marks;
    int mark_words, weight, columns, check_count, max_flips, max_width, rules;
    const int *flip_starts, *flips, *member_starts, *members, *conflict_starts, *conflicts;
    const int *nogood_starts, *nogoods, *first_checks, *shares;

    CQ_INLINE SparseClusters(const int* table, const u64* marks, int mark_words, int weight)
        : marks(marks), mark_words(mark_words), weight(weight) {
        columns = table[SPARSE_COLUMNS], check_count = table[SPARSE_CHECKS], max_flips = table[SPARSE_FLIPS];
        max_width = table[SPARSE_WIDTH], rules = table[SPARSE_RULES];
        const int* at = table + SPARSE_SIZES;
        flip_starts = table + at[0], flips = table + at[1], member_starts = table + at[2], members = table + at[3];
        conflict_starts = table + at[4], conflicts = table + at[5], nogood_starts = table + at[6];
        nogoods = table + at[7], first_checks = table + at[8], shares = table + at[9];
    }
    // Room for a list of violated checks, and for one write past its end.
    CQ_INLINE int list_size() const {
        return 1 + (check_count / weight < max_flips ? check_count : weight * max_flips);
    }
    CQ_INLINE u64 scratch_size() const {
        const u64 ones = (u64)member_starts[check_count], most = (u64)list_size() * (u64)max_width;
        const u64 levels = (u64)(weight + 2) * (u64)(4 + list_size());
        return 2 * (u64)columns + check_count + levels + 2 * list_size() + (ones < most ? ones : most) + SUM_ROOM + 2;
    }
};

class SparseWalk : public Walker<SparseWalk> {
   public:
    CQ_INLINE SparseWalk(const SparseClusters& job, int* ints)
        : job(job), list_size(job.list_size()), states(pinned(ints)), violated(states + job.columns),
          trail(violated + job.check_count), path(trail + job.columns + 1), branches(path + (job.weight + 2)),
          heights(branches + (job.weight + 2)), counts(heights + (job.weight + 2)), lists(counts + (job.weight + 2)),
          bounds(lists + (u64)(job.weight + 2) * (u64)list_size), listed(pinned(bounds + 2 * list_size)) {
        CQ_SHARED_FOR(i, 0, job.columns) states[i] = WHOLE;
        CQ_SHARED_FOR(i, 0, job.check_count) violated[i] = 0;
        team::once([&] { counts[0] = bounds[0] = 0; });
    }

   private:
    friend class Walker<SparseWalk>;

    const SparseClusters job;
    const int list_size;
    int *const states, *const violated;
    int* const trail;  // the banned columns after the start, oldest first
    // By level: the column tried last, the check branched on, the trail's height, and how many checks are violated.
    int *const path, *const branches, *const heights, *const counts, *const lists;
    // The free columns of the sets that the node at work has charged. Set i is from bounds[i] to bounds[i + 1].
    int *const bounds, *const listed;
    int height = 0, first_free = 0;

    // An error that holds a column before the start belongs to an earlier start.
    CQ_INLINE void begin(int start) {
        team::sync();
        CQ_SHARED_FOR(i, first_free, start + 1) states[i] = BANNED;
        CQ_SHARED_FOR(i, start + 1, first_free) states[i] = WHOLE;
        first_free = start + 1;
    }

    // Branching. A target holds a free column of each violated check, and belongs to the branch of the first. So a
    // column is banned in its later siblings.
    CQ_INLINE bool take_next(int level) {
        const int end = job.member_starts[branches[level] + 1];
        CQ_ROLLED for (int first = job.member_starts[branches[level]]; first < end; first += TEAM) {
            const int at = first + team::rank();
            const u32 votes = team::ballot(at < end && states[job.members[at]] != BANNED);
            if (!votes) continue;
            const int column = job.members[first + team::first(votes)];
            team::once([&] { states[column] = BANNED, trail[height] = path[level] = column; });
            height++;
            return true;
        }
        return false;
    }
    CQ_INLINE void put_back(int) { free_down_to(height - 1); }

    CQ_INLINE void free_down_to(int lower) {
        team::sync();
        CQ_SHARED_FOR(i, lower, height) states[trail[i]] = WHOLE;
        team::sync();
        height = lower;
    }
    // Each member may name a column that is free.
    CQ_INLINE void ban_if(bool banned, int column) {
        const u32 votes = team::ballot(banned);
        if (TEAM == 1 || banned) trail[height + team::before(votes)] = column;
        if (banned) states[column] = BANNED;
        height += team::count(votes);
    }

    CQ_INLINE void flip(int column) {
        team::sync();
        CQ_SHARED_FOR(at, job.flip_starts[column], job.flip_starts[column + 1]) violated[job.flips[at]] ^= 1;
        team::sync();
    }
    CQ_INLINE void choose(int level) {
        team::once([&] { heights[level] = height; });
        flip(path[level]);
    }
    CQ_INLINE void unchoose(int level) {
        flip(path[level]);
        free_down_to(heights[level]);
    }

    // Judge the node that the column at this level has just made, and fill in the next level if it branches.
    CQ_INLINE Outcome open(int level) {
        const int column = path[level], left = job.weight - 1 - level, first_flip = job.flip_starts[column];
        int* list = lists + (u64)(level + 1) * (u64)list_size;
        int count = list_violated(violated, list - list_size, counts[level], list, 0);
        count = list_violated(violated, job.flips + first_flip, job.flip_starts[column + 1] - first_flip, list, count);
        if (!count) return CLOSED;
        if ((u64)count > (u64)left * (u64)job.max_flips) return CUT;

        ban_conflicts(column);
        if (level) ban_nogoods(column);
        if (level == 1) ban_nogoods(path[0]);
        list_free_columns(list, count);
        int sets = count, gap = job.rules & CHARGE ? charge(count, left * WHOLE) : left * WHOLE;
        if (job.rules & REPAIRS && gap < REPAIR_GAP)
            for (int i = 0; i < count && gap >= 0; i++) gap -= repair(i, sets, bounds[count] + SUM_ROOM);
        if (gap < 0) {
            release_sets(0, sets);
            return CUT;
        }
        if (job.rules & CHILDREN && gap < WHOLE) ban_slack_columns(sets, gap);
        const int narrow = narrowest(count), next = level + 1;
        release_sets(count, sets);
        const int branch = level ? list[job.rules & NARROWEST ? narrow : 0] : job.first_checks[column];
        team::once([&] { branches[next] = branch, counts[next] = count, path[next] = -1; });
        return BRANCHES;
    }

    CQ_INLINE void ban_conflicts(int column) {
        const int end = job.conflict_starts[column + 1];
        CQ_ROLLED for (int first = job.conflict_starts[column]; first < end; first += TEAM) {
            const bool within = first + team::rank() < end;
            const int other = within ? job.conflicts[first + team::rank()] : 0;
            ban_if(within && states[other] != BANNED, other);
        }
        team::sync();
    }

    // Nogoods. Each names another column, a start, and a column of the start's first check. The two columns are an
    // image of those two, whose branch is over once a later one has been taken.
    CQ_INLINE void ban_nogoods(int column) {
        const int end = job.nogood_starts[column + 1], start = path[0], second = path[1];
        CQ_ROLLED for (int first = job.nogood_starts[column]; first < end; first += TEAM) {
            const bool within = first + team::rank() < end;
            const int* nogood = job.nogoods + 3 * (within ? first + team::rank() : first);
            ban_if(within && nogood[1] == start && nogood[2] < second && states[nogood[0]] != BANNED, nogood[0]);
        }
        team::sync();
    }

    CQ_INLINE void list_free_columns(const int* list, int count) {
        int size = 0;
        for (int i = 0; i < count; i++) {
            const int end = job.member_starts[list[i] + 1];
            CQ_ROLLED for (int first = job.member_starts[list[i]]; first < end; first += TEAM) {
                const bool within = first + team::rank() < end;
                const int column = within ? job.members[first + team::rank()] : 0;
                const int state = within ? states[column] : BANNED, free = state != BANNED;
                const u32 votes = team::ballot(free);
                if (TEAM == 1 || free)
                    listed[size + team::before(votes)] = column, states[column] = state + (free << FLIP_SHIFT);
                size += team::count(votes);
            }
            team::once([&] { bounds[i + 1] = size; });
        }
    }

    // Charge. Each violated check in turn takes the most that every free column of it can spare, if the column shares
    // its slack evenly among the checks that are yet to charge it. Returns what is left of `gap`.
    CQ_INLINE int charge(int count, int gap) {
        for (int i = 0; i < count; i++) {
            const int begin = bounds[i], end = bounds[i + 1];
            if (begin == end) return -1;
            int least = WHOLE << SHARE_SHIFT;
            CQ_SHARED_FOR(at, begin, end) {
                const int state = states[listed[at]];
                least = lesser(least, (state & SLACK) * job.shares[state >> FLIP_SHIFT]);
            }
            const int taken = team::least(least) >> SHARE_SHIFT;
            if ((gap -= taken) < 0) break;
            CQ_SHARED_FOR(at, begin, end) states[listed[at]] -= taken + FLIP;
            team::sync();
        }
        return gap;
    }

    // Repairs. Add satisfied checks to violated check i, each of which clears a tight column and brings in no other.
    // If that leaves none, the sum is a new set and takes the least slack of its columns, which is returned.
    CQ_INLINE int repair(int i, int& sets, int room) {
        const int begin = bounds[sets];
        int end = begin;
        bool repaired = bounds[i + 1] - bounds[i] <= room - end;
        if (repaired) add_to_sum(listed + bounds[i], bounds[i + 1] - bounds[i], end);
        for (int at = begin; repaired && at < end; at += TEAM) {
            for (u32 votes; repaired && (votes = tight_members(at, end));)
                repaired = add_helper(listed[at + team::first(votes)], end, room);
        }
        int least = repaired ? REPAIR_GAP : 0;  // a sum without a free column cuts the node
        if (repaired) {
            CQ_SHARED_FOR(at, begin, end) {
                const int state = states[listed[at]];
                least = state & IN_SUM ? lesser(least, state & SLACK) : least;
            }
            least = team::least(least);
        }
        team::sync();
        CQ_SHARED_FOR(at, begin, end) {
            const int state = states[listed[at]];
            states[listed[at]] = (state & ~(IN_SUM | LISTED)) - (state & IN_SUM ? least : 0);
        }
        if (repaired) sets++;
        team::once([&] { bounds[sets] = repaired ? end : begin; });
        return least;
    }

    CQ_INLINE u32 tight_members(int first, int end) const {
        const int state = first + team::rank() < end ? states[listed[first + team::rank()]] : 0;
        return team::ballot((state & (IN_SUM | (SLACK - TIGHT + 1))) == IN_SUM);
    }

    CQ_INLINE bool add_helper(int column, int& end, int room) {
        CQ_ROLLED for (int at = job.flip_starts[column], last = job.flip_starts[column + 1]; at < last; at++) {
            const int check = job.flips[at], first = job.member_starts[check];
            const int size = job.member_starts[check + 1] - first;
            if (violated[check] || size > room - end || brings_tight_column(job.members + first, size)) continue;
            add_to_sum(job.members + first, size, end);
            return true;
        }
        return false;
    }
    CQ_INLINE bool brings_tight_column(const int* columns, int size) const {
        CQ_ROLLED for (int first = 0; first < size; first += TEAM) {
            const int state = first + team::rank() < size ? states[columns[first + team::rank()]] : BANNED;
            if (team::any(!(state & (IN_SUM | (SLACK - TIGHT + 1))))) return true;
        }
        return false;
    }
    CQ_INLINE void add_to_sum(const int* columns, int size, int& end) {
        team::sync();
        CQ_ROLLED for (int first = 0; first < size; first += TEAM) {
            const bool within = first + team::rank() < size;
            const int column = within ? columns[first + team::rank()] : 0, state = within ? states[column] : BANNED;
            const bool fresh = !(state & LISTED);  // a banned column has every flag
            const u32 votes = team::ballot(fresh);
            if (TEAM == 1 || fresh) listed[end + team::before(votes)] = column;
            if (TEAM == 1 || within) states[column] = (state ^ IN_SUM) | LISTED | state >> 31;
            end += team::count(votes);
        }
        team::sync();
    }

    // Children. The slacks of the rest fit in the gap.
    CQ_INLINE void ban_slack_columns(int sets, int gap) {
        for (int i = 0; i < sets; i++) {
            const int end = bounds[i + 1];
            CQ_ROLLED for (int first = bounds[i]; first < end; first += TEAM) {
                const bool within = first + team::rank() < end;
                const int column = within ? listed[first + team::rank()] : 0, state = within ? states[column] : BANNED;
                ban_if((state != BANNED) & ((state & SLACK) > gap), column);
            }
            team::sync();
        }
    }

    // Any violated check would do. The latest of the narrowest keeps the tree thin. It releases their columns too.
    CQ_INLINE int narrowest(int count) {
        int best = 0, least = job.columns;
        for (int i = 0; i < count; i++) {
            int width = 0;
            team::sync();
            CQ_SHARED_FOR(at, bounds[i], bounds[i + 1]) width += release(listed[at]);
            width = team::sum(width);
            best = width <= least ? i : best;
            least = lesser(width, least);
        }
        team::sync();
        return best;
    }
    // Sets share columns, so only a team of one takes them all at once.
    CQ_INLINE void release_sets(int first, int end) {
        for (int i = first, step = TEAM == 1 ? end - first : 1; i < end; i += step) {
            team::sync();
            CQ_SHARED_FOR(at, bounds[i], bounds[i + step]) release(listed[at]);
        }
    }
    // Takes the charges off a column, and says whether it is free.
    CQ_INLINE bool release(int column) {
        const int state = states[column];
        states[column] = WHOLE | state >> 31;
        return state != BANNED;
    }
};

}  // namespace cq
