// The cluster search: a branch and bound over sets of columns, which grows each set at a check that it violates.
//
// Call an error, a set without a syndrome, a *target* if its action is wanted and no smaller set has that action.
// A node has chosen columns and free ones, and keeps this invariant: every target that holds the chosen columns
// has its other columns among the free ones, or was found, up to symmetry and equal action, earlier in the tree.
// Each rule's comment says why it keeps that. No rule looks at the marks or the clock, so the tree is fixed.
// backends/jobs/clusters.py describes the arrays.
//
// A team shares one walk. Its members hold a share of each set, and take turns in the loops over short lists.
#pragma once
#include "mask.h"
#include "task.h"

namespace cq {

const int WHOLE_CHARGE = 5040;
// Nogoods come from this many levels, this many siblings at each, and this many symmetries for a pair of columns.
const int NOGOOD_LEVELS = 3, NOGOOD_SIBLINGS = 16, NOGOOD_CARRIERS = 16;

// The table starts with these numbers, and then with where each of its arrays starts.
enum ClusterSize { COLUMNS, CHECKS, NEUTRALS, ELEMENTS, MAX_FLIPS, RULES, CLUSTER_SIZES };

struct Clusters {
    const Bits* checks;
    const u64* marks;
    int mark_words, weight, columns, check_count, neutrals, elements, max_flips, rules;
    const int *flip_starts, *flips, *least_charges, *use_starts, *uses, *member_starts, *members, *sizes;
    const int *images, *carriers, *leaders, *ranks, *fixing;

    CQ_INLINE Clusters(const Bits* checks, const int* table, const u64* marks, int mark_words, int weight)
        : checks(checks), marks(marks), mark_words(mark_words), weight(weight) {
        columns = table[COLUMNS], check_count = table[CHECKS], neutrals = table[NEUTRALS];
        elements = table[ELEMENTS], max_flips = table[MAX_FLIPS], rules = table[RULES];
        const int* at = table + CLUSTER_SIZES;
        flip_starts = pinned(table + at[0]), flips = pinned(table + at[1]), least_charges = table + at[2];
        use_starts = table + at[3], uses = table + at[4];
        member_starts = table + at[5], members = table + at[6], sizes = table + at[7];
        images = table + at[8], carriers = table + at[9];
        leaders = table + at[10], ranks = table + at[11], fixing = table + at[12];
    }
    // Room for a list of violated checks, and for one write past its end.
    CQ_INLINE int list_size() const {
        return 1 + (check_count / weight < max_flips ? check_count : weight * max_flips);
    }
    // The ints of scratch that one walk needs, besides `weight` masks.
    CQ_INLINE int scratch_size() const {
        return columns + check_count + neutrals + (weight + 2) * (4 + list_size()) + NOGOOD_LEVELS * NOGOOD_SIBLINGS;
    }
};

template <int W>
class Walk : public Walker<Walk<W>> {
   public:
    CQ_INLINE Walk(const Clusters& job, Bits* masks, int* ints)
        : job(job), checks(pinned(Set::share(job.checks))), list_size(job.list_size()), frees(masks), levels(ints),
          violated(pinned(levels + job.columns)), room(violated + job.check_count), path(room + job.neutrals),
          branches(path + (job.weight + 2)), tried(branches + (job.weight + 2)), counts(tried + (job.weight + 2)),
          siblings(counts + (job.weight + 2)), queue(siblings + NOGOOD_LEVELS * NOGOOD_SIBLINGS),
          lists(queue + list_size) {
        CQ_SHARED_FOR(i, 0, job.columns + job.check_count) ints[i] = 0;
        CQ_SHARED_FOR(i, 0, job.neutrals) room[i] = job.sizes[i];
        team::once([&] { counts[0] = 0; });
    }

   private:
    friend class Walker<Walk>;
    typedef Mask<W> Set;

    const Clusters job;
    const Chunk* const checks;
    const int list_size;
    // By level: the free columns, less those tried there.
    Bits* const frees;
    // By column, 1 + the level where it was chosen, or 0; by check; by neutral set, its size less what is taken.
    int *const levels, *const violated, *const room;
    // By level: the column tried last, the check branched on, how many were tried, how many checks are violated.
    int *const path, *const branches, *const tried, *const counts;
    int *const siblings, *const queue, *const lists;

    CQ_INLINE Set check(int number) const { return Set::load(checks, (u32)number); }
    CQ_INLINE Bits* free_at(int level) const { return frees + level * Set::LENGTH; }

    // An error that holds a column before the start has an image that belongs to an earlier start.
    CQ_INLINE void begin(int start) {
        const int word = start >> BITS_SHIFT;
        CQ_SHARED_FOR(i, 0, Set::LENGTH) frees[i] = i < word ? 0 : i > word ? ~(Bits)0 : 0 - 2 * bit_of(start);
    }

    // Branching. A target holds a free column of each violated check, and belongs to the branch of the first. So a
    // column is banned in its later siblings.
    CQ_INLINE bool take_next(int level) {
        const Set left = check(branches[level]) & Set::load(free_at(level));
        if (!left.any()) return false;
        const int column = left.lowest();
        team::once([&] {
            const int place = tried[level]++;
            free_at(level)[column >> BITS_SHIFT] ^= bit_of(column);
            path[level] = column;
            if (level <= NOGOOD_LEVELS && place < NOGOOD_SIBLINGS) sibling(level, place) = column;
        });
        return true;
    }
    CQ_INLINE void put_back(int level) {
        team::once([&] { free_at(level)[path[level] >> BITS_SHIFT] |= bit_of(path[level]), tried[level]--; });
    }

    CQ_INLINE void change(int column, int sign, int level_mark) {
        team::sync();
        CQ_SHARED_FOR(at, job.flip_starts[column], job.flip_starts[column + 1]) violated[job.flips[at]] ^= 1;
        CQ_SHARED_FOR(at, job.use_starts[column], job.use_starts[column + 1])
            room[job.uses[at] >> 2] -= sign * (job.uses[at] & 3);
        if (!team::rank()) levels[column] = level_mark;
        team::sync();
    }
    CQ_INLINE void choose(int level) { change(path[level], 1, level + 1); }
    CQ_INLINE void unchoose(int level) { change(path[level], -1, 0); }

    // Judge the node that the column at this level has just made, and fill in the next level if it branches.
    CQ_INLINE Outcome open(int level) {
        const int column = path[level], left = job.weight - 1 - level, first_flip = job.flip_starts[column];
        int* list = lists + (level + 1) * list_size;
        int count = list_violated(violated, list - list_size, counts[level], list, 0);
        count = list_violated(violated, job.flips + first_flip, job.flip_starts[column + 1] - first_flip, list, count);
        // A target holds no smaller error: either that or the rest would be wanted, or act as it does.
        if (!count) return CLOSED;
        if (count > left * job.max_flips) return CUT;

        Bits* own = free_at(level + 1);
        Set::load(free_at(level)).store(own);
        if (!all_allow([&] { return limit_overlaps(column, own); })) return CUT;
        if (job.rules & CHARGE && count > left && charge(list, count, Set::load(own)) > left * WHOLE_CHARGE) return CUT;
        if (job.elements > 1 && !all_allow([&] { return ban_images(level, own); })) return CUT;
        Set free = Set::load(own);
        if (job.rules & PACKING && 4 * count > left) {
            Set packed = Set::none();
            const int needed = pack(list, count, left, free, packed);
            if (needed > left) return CUT;
            // Children. With no column to spare, each one still to come lies in a packed set.
            if (job.rules & CHILDREN && needed == left) (free = packed).store(own);
        }
        const int branch = job.rules & NARROWEST ? narrowest(list, count, free) : list[0];
        const int next = level + 1;
        team::once([&] { branches[next] = branch, counts[next] = count, tried[next] = 0, path[next] = -1; });
        return BRANCHES;
    }

    // For a rule of which each member applies a part: it bans columns, in any order, or cuts the node.
    template <class Part>
    static CQ_INLINE bool all_allow(Part part) {
        team::sync();
        const bool allowed = part();
        team::sync();
        return !team::any(!allowed);
    }

    // Any violated check would do. The latest of the narrowest keeps the tree thin.
    CQ_INLINE int narrowest(const int* list, int count, const Set& free) const {
        int best = 0, least = job.columns;
        for (int i = 0; i < count; i++) {
            const int width = (check(list[i]) & free).count();
            best = width <= least ? list[i] : best;
            least = width <= least ? width : least;
        }
        return best;
    }

    // Charge. Give each violated check 1 / m, where no free column of it flips more than m violated checks. Then no
    // column collects more than 1 from the checks that it flips, and the columns to come collect it all. The counts
    // are exact up to 3; past that m is the most checks that any column of the check flips.
    CQ_INLINE int charge(const int* list, int count, const Set& free) const {
        Set once = Set::none(), twice = once, thrice = once, more = once;
        for (int i = 0; i < count; i++) {
            const Set own = check(list[i]);
            more = more | (thrice & own), thrice = thrice | (twice & own);
            twice = twice | (once & own), once = once | own;
        }
        twice = twice & free, thrice = thrice & free, more = more & free;
        int total = count * WHOLE_CHARGE;
        for (int i = 0; i < count; i++) {
            const Set own = check(list[i]);
            total -= own.meets(twice) * (WHOLE_CHARGE / 2) + own.meets(thrice) * (WHOLE_CHARGE / 6);
        }
        if (more.any())
            for (int i = 0; i < count; i++)
                total -= check(list[i]).meets(more) * (WHOLE_CHARGE / 3 - job.least_charges[list[i]]);
        return total;
    }

    // Packing. Violated checks that share no free column need one each. Returns how many were found, or more than
    // `left` as soon as that is plain, and leaves their free columns in `packed`.
    CQ_INLINE int pack(const int* list, int count, int left, const Set& free, Set& packed) const {
        int needed = 0, waiting = 0;
        // The members hold the checks of some turns, the latest first, and queue them afterwards.
        CQ_ROLLED for (int end = count; end > 0; end -= TEAM) {
            const int size = lesser(end, TEAM), number = list[end - 1 - lesser(team::rank(), size - 1)];
            u32 clashes = 0;
            CQ_ROLLED for (int turn = 0; turn < size; turn++) {
                const Set own = check(team::from(turn, number)) & free;
                if (!own.any()) return left + 1;
                if (own.meets(packed)) clashes |= 1u << turn;
                else packed = packed | own;
            }
            const int ahead = team::before(clashes), fitted = needed + team::rank() - ahead;
            if (team::rank() < size) queue[clashes >> team::rank() & 1 ? waiting + ahead : count - 1 - fitted] = number;
            waiting += team::count(clashes), needed += size - team::count(clashes);
        }
        team::sync();
        // Those that clashed go first. A check stays in the queue for as long as it gives another set.
        for (waiting = job.rules & REPAIRS ? count : 0; waiting;) {
            int kept = 0;
            for (int i = 0; i < waiting; i++) {
                if (needed > left || needed + 2 * (waiting - i + kept) < left) return needed;
                Set sum = check(queue[i]);
                if (!repair(sum, packed)) continue;
                if (!sum.meets(free)) return left + 1;
                packed = packed | (sum & free);
                team::once([&] { queue[kept] = queue[i]; });
                needed++, kept++;
            }
            waiting = kept;
        }
        return needed;
    }

    // Repairs. A violated check plus a satisfied one is a violated check too. Add such as clear a packed column from
    // the sum and bring in no other, until it has none.
    CQ_INLINE bool repair(Set& sum, const Set& packed) const {
        while (sum.meets(packed)) {
            if (!add_helper(sum, (sum & packed).lowest(), packed - sum)) return false;
        }
        return true;
    }

    // The last of the column's checks that will do. One thread looks at all, as that takes no branch.
    CQ_INLINE bool add_helper(Set& sum, int column, const Set& others) const {
        const int* starts = job.flip_starts + (u32)column;
        int begin = starts[0], end = starts[1];
#if CQ_TEAM > 1
        do {
            const int at = end - TEAM + team::rank(), number = job.flips[greater(at, begin)];
            u32 votes = team::ballot(!violated[number] & (at >= begin));
            CQ_ROLLED for (; votes; votes ^= 1u << team::last(votes)) {
                const Set helper = check(team::from(team::last(votes), number));
                if (!helper.meets(others)) return sum = sum ^ helper, true;
            }
        } while ((end -= TEAM) > begin);
        return false;
#else
        int helper = -1;
        for (int at = begin; at < end; at++)
            helper = violated[job.flips[at]] | check(job.flips[at]).meets(others) ? helper : job.flips[at];
        if (helper >= 0) sum = sum ^ check(helper);
        return helper >= 0;
#endif
    }

    // Overlap. Adding a neutral set G to a target keeps its action, so cannot make it smaller. That drops the members
    // that the target holds and brings the others, of which each on a site that the target uses merges with the column
    // there. So twice the members held, plus the other columns on members' sites, is at most |G|.
    CQ_INLINE bool limit_overlaps(int column, Bits* free) const {
        CQ_SHARED_FOR(at, job.use_starts[column], job.use_starts[column + 1]) {
            const int neutral = job.uses[at] >> 2, left = room[neutral];
            if (left > 1) continue;
            if (job.rules & EXCHANGE && !left && comes_second(neutral)) return false;
            CQ_ROLLED for (int i = job.member_starts[neutral], last = job.member_starts[neutral + 1]; i < last; i++)
                if ((job.members[i] & 3) > left) drop(free, job.members[i] >> 2);
        }
        return true;
    }

    // Exchange. If half of G is chosen, a target plus G is a target with the same action. It holds the other half, and
    // all that was chosen before G's first member. If a column of the other half was no longer free there, that target
    // was found earlier.
    CQ_INLINE bool comes_second(int neutral) const {
        const int begin = job.member_starts[neutral], end = begin + job.sizes[neutral];
        int held = 0, first = job.weight;
        CQ_ROLLED for (int i = begin; i < end; i++) {
            const int level = levels[job.members[i] >> 2];
            held += level != 0;
            first = level && level <= first ? level - 1 : first;
        }
        if (2 * held != job.sizes[neutral]) return false;
        bool banned = false;
        CQ_ROLLED for (int i = begin; i < end; i++) {
            const int member = job.members[i] >> 2;
            banned |= !levels[member] & !holds(free_at(first), member);
        }
        return banned;
    }

    // Nogoods. The columns above a level, with an earlier sibling there, make a set whose targets were all found
    // earlier, and so were those of each of its images. Where all but one column of an image is chosen, ban that one.
    // An image is new to this node if it holds the latest column, or if its nogood is new.
    CQ_INLINE bool ban_images(int level, Bits* free) const {
        const int deepest = lesser(level, NOGOOD_LEVELS);
        int turns[NOGOOD_LEVELS];
        for (int i = 0; i < NOGOOD_LEVELS; i++) turns[i] = i < deepest ? 1 + earlier(i + 1) : 0;
        // The turns of a level are the column above it, as number -1, and then its earlier siblings.
        CQ_ROLLED for (int turn = team::rank();; turn += TEAM) {
            int own = 1, i = turn - 1;
            for (int k = 0; k < NOGOOD_LEVELS; k++)
                if (own == k + 1 && i + 1 >= turns[k]) i -= turns[k], own++;
            if (own > deepest) return true;
            const int from = i < 0 ? path[own - 1] : sibling(own, i);
            CQ_ROLLED for (int held = level > NOGOOD_LEVELS ? level : 0; held <= level; held++)
                if (!ban_carried(from, path[held], own, i < 0 ? deepest : own, i, free)) return false;
        }
    }
    CQ_INLINE int earlier(int level) const {
        return tried[level] > NOGOOD_SIBLINGS ? NOGOOD_SIBLINGS : tried[level] - 1;
    }
    CQ_INLINE int& sibling(int level, int i) const { return siblings[(level - 1) * NOGOOD_SIBLINGS + i]; }

    // The images under the symmetries that carry `from` to `to`, of the nogoods of levels `first` to `last`: that of
    // one sibling, or with -1 of all.
    CQ_INLINE bool ban_carried(int from, int to, int first, int last, int only, Bits* free) const {
        if (job.leaders[from] != job.leaders[to]) return true;
        const int each = job.fixing[from];
        const int* carriers = job.carriers + from * job.elements + job.ranks[to] * each;
        CQ_ROLLED for (int k = 0; k < each && k < NOGOOD_CARRIERS; k++) {
            const int* images = job.images + carriers[k];
            int missing = -1;
            CQ_ROLLED for (int level = 1; level <= last; level++) {
                const int above = images[path[level - 1] * job.elements];
                if (!levels[above]) {
                    if (missing >= 0) break;
                    missing = above;
                }
                if (level < first) continue;
                CQ_ROLLED for (int i = only < 0 ? 0 : only, end = only < 0 ? earlier(level) : only + 1; i < end; i++) {
                    const int image = images[sibling(level, i) * job.elements];
                    if (levels[image] && missing < 0) return false;
                    if (levels[image] || missing < 0) drop(free, missing < 0 ? image : missing);
                }
            }
        }
        return true;
    }
};

}  // namespace cq
