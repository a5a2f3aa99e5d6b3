// A space of patterns: its table, its numbering, and the test for being the least of those that are equivalent.
#pragma once
#include "../common/team.h"

namespace cq {

const int MAX_SITES = 6, MAX_GENERATORS = 4, MAX_DIGITS = 1 + 2 * MAX_GENERATORS, NO_TERM = -1;
const int TURNS = 8;

// The record of one torus or group. The product of the cells c and d is table[rows[c] + factors[d]], and where d is a
// cell of the window, `offsets` has its factor.
struct Target {
    int cells, earlier, least_product;
    const int *rows, *factors, *offsets, *table;
    CQ_INLINE explicit Target(const int* record)
        : cells(record[0]), earlier(record[1]), least_product(record[2]), rows(record + 4), factors(rows + cells),
          offsets(factors + cells), table(offsets + record[3]) {}
};

// A term is a site of one of the window's cells.
CQ_INLINE int site_of(int term) { return term & 1023; }
CQ_INLINE int cell_of(int term) { return term >> 10; }

// A view of the int table that backends/jobs/patterns.py packs. The members read its header in order.
struct PatternSpace {
    const int *table, *header;
    CQ_INLINE explicit PatternSpace(const int* table) : table(table), header(table) {}
    CQ_INLINE int next() { return *header++; }
    CQ_INLINE const int* array() { return table + next(); }

    int sites = next(), per_kind = next(), weight = next(), generators = next(), mirrors = next(), digits = next();
    int stride = next(), symmetric = next(), point_count = next(), targets = next();
    int min_distance = next(), connected = next(), max_words = next(), budget = next();

    const int *terms = array(), *mirrored = array(), *symmetry_starts = array(), *images = array(), *turns = array();
    const int *least = array(), *second_starts = array(), *seconds = array(), *own_turns = array();
    const int *exponents = array(), *points = array(), *powers = array();
    const int *logarithms = array(), *record_starts = array(), *records = array();

    // Where each array starts in the ints and in the words of one pattern on one target.
    int placed_terms = next(), supports = next(), touched = next(), free_qubits = next(), definitions = next();
    int constraints = next(), pivots = next();
    int order = next(), pivot_qubits = next(), logical_bits = next(), error_weights = next();
    int tallies = next(), path = next(), degrees = next(), classes = next(), class_columns = next(), slots = next();
    int int_total = next();
    int unknowns = next(), equations = next(), echelon = next(), x_quotient = next(), z_quotient = next();
    int x_errors = next(), z_errors = next(), pairing = next(), actions = next(), syndromes = next();
    int incidence = next(), allowed = next(), stack = next(), word_total = next();

    // Without a table of generators, a row of digits is a threshold and then the terms themselves.
    CQ_INLINE bool spells_terms() const { return !generators; }
    CQ_INLINE int radix(int place) const { return place ? generators : greater(1, mirrors); }
    CQ_INLINE Target target(int place) const { return Target(records + record_starts[place]); }

    // Sets of sites are bit masks. Of more than MAX_SITES, as on a graph, none is ever left out.
    CQ_INLINE int every_site() const { return (1 << lesser(sites, MAX_SITES)) - 1; }
    CQ_INLINE int count_of(int chosen) const { return chosen == every_site() ? sites : popcount((u64)chosen); }
    // A site's place among those chosen, or -1.
    CQ_INLINE int place_of(int site, int chosen) const {
        if (chosen == every_site()) return site;
        return chosen >> site & 1 ? popcount((u64)(chosen & ((1 << site) - 1))) : -1;
    }

    CQ_INLINE void unrank(u64 number, int* digit) const {
        CQ_ROLLED for (int place = digits - 1; place >= 0; place--) {
            digit[place] = (int)(number % (u64)radix(place));
            number /= (u64)radix(place);
        }
        const u64 heads = (u64)radix(0) * (u64)generators;
        const int head = (int)((u64)(digit[0] * generators + digit[1]) * (u64)stride % heads);
        digit[0] = head / generators, digit[1] = head % generators;
    }
};

// The digit of the mirror, and those of the generators.
struct Pattern {
    const int* digit;

    CQ_INLINE int mirror_image(const PatternSpace& space, int generator) const {
        return space.mirrored[digit[0] * space.generators + generator];
    }

    // The terms of generator i of a kind: 0 for X, and 1 for Z.
    CQ_INLINE const int* terms(const PatternSpace& space, int kind, int i) const {
        if (space.spells_terms()) return digit + 1 + (kind * space.per_kind + i) * space.weight;
        const int own = digit[1 + i + (space.mirrors ? 0 : kind * space.per_kind)];
        return space.terms + (kind && space.mirrors ? mirror_image(space, own) : own) * space.weight;
    }

    CQ_INLINE int least_product(const PatternSpace& space, const Target& target) const {
        return greater(target.least_product, space.spells_terms() ? digit[0] : 0);
    }

    // Those that the generators of a kind touch, as a bit mask.
    CQ_INLINE int sites_of(const PatternSpace& space, int kind) const {
        int sites = 0;
        CQ_ROLLED for (int i = 0; i < space.per_kind; i++) {
            const int* own = terms(space, kind, i);
            CQ_ROLLED for (int j = 0; j < space.weight; j++) sites |= own[j] == NO_TERM ? 0 : 1 << site_of(own[j]);
        }
        return sites;
    }

    CQ_INLINE bool fits(const PatternSpace& space, int place) const {
        return !space.mirrors || mirror_image(space, digit[place]) >= 0;
    }
    CQ_INLINE bool fits(const PatternSpace& space) const {
        bool all = true;
        CQ_ROLLED for (int place = 1; space.mirrors && place < space.digits; place++) all &= fits(space, place);
        return all;
    }

    // The least that a digit may be after those before it. Each kind's ascend; and as X and Z may be exchanged,
    // the first of all is the least of all.
    CQ_INLINE int lowest(const PatternSpace& space, int place) const {
        if (place == 1 + space.per_kind) return space.symmetric ? digit[1] : 0;
        return place > 1 ? digit[place - 1] : 0;
    }

    // Whether this digit and those before it can begin a pattern that is judged. If one generator has an image below
    // the first digit, the image of the pattern has a lower first digit. If a symmetry keeps the first generator and
    // lowers the second, it lowers the pattern too.
    CQ_INLINE bool may_follow(const PatternSpace& space, int place) const {
        if (digit[place] < lowest(space, place) || !fits(space, place)) return false;
        if (!space.symmetric) return true;
        if (space.least[digit[0] * space.generators + digit[place]] < digit[1]) return false;
        const int start = place == 2 ? space.second_starts[digit[1]] : -1;
        return start < 0 || space.seconds[start + digit[2]];
    }

    // The images of the generators of one kind, sorted and read as a number. Those of a generator lie side by side.
    CQ_INLINE u64 image_number(const PatternSpace& space, int kind, const int* images, int symmetries) const {
        int sorted[MAX_GENERATORS];
        for (int i = 0; i < MAX_GENERATORS; i++) {
            const bool exists = i < space.per_kind;
            sorted[i] = exists ? images[(long long)digit[1 + kind * space.per_kind + i] * symmetries] : 1 << 30;
            for (int j = i; j; j--) {
                const int low = lesser(sorted[j - 1], sorted[j]);
                sorted[j] = greater(sorted[j - 1], sorted[j]), sorted[j - 1] = low;
            }
        }
        u64 number = 0;
        for (int i = 0; i < MAX_GENERATORS; i++)
            number = i < space.per_kind ? number * (u64)space.generators + (u64)sorted[i] : number;
        return number;
    }

    // The turns of the symmetries that keep the pattern, as a bit mask; or 0 if one makes it less. A team shares them.
    // A chain of lesser images ends at a pattern that is judged, whichever symmetries are listed.
    CQ_CALL int turns_if_least(const PatternSpace& space) const {
        if (!space.symmetric) return 1;
        const int first = space.symmetry_starts[digit[0]], count = space.symmetry_starts[digit[0] + 1] - first;
        const int* images = space.images + (long long)first * space.generators;
        u64 own[2] = {0, 0};
        CQ_ROLLED for (int i = 0; i < space.per_kind; i++) {
            own[0] = own[0] * (u64)space.generators + (u64)digit[1 + i];
            own[1] = space.mirrors ? 0 : own[1] * (u64)space.generators + (u64)digit[1 + space.per_kind + i];
        }
        int turns = 1 | 1 << space.own_turns[digit[0]];
        CQ_ROLLED for (int begin = 0; begin < count; begin += TEAM) {
            const int symmetry = lesser(begin + team::rank(), count - 1);
            int smallest = space.generators;
            CQ_ROLLED for (int place = 1; place < space.digits; place++)
                smallest = lesser(smallest, images[(long long)digit[place] * count + symmetry]);
            const bool matters = smallest >= 0 && smallest <= digit[1];
            if (!team::any(matters)) continue;
            const u64 x = image_number(space, 0, images + symmetry, count);
            const u64 z = space.mirrors ? 0 : image_number(space, 1, images + symmetry, count);
            const u64 low = space.mirrors || x < z ? x : z, high = x ^ z ^ low;
            if (team::any(matters && (low < own[0] || (low == own[0] && high < own[1])))) return 0;
            turns |= (matters && low == own[0] && high == own[1]) << space.turns[first + symmetry];
        }
        for (int turn = 1; TEAM > 1 && turn < TURNS; turn++) turns |= team::any(turns >> turn & 1) << turn;
        return turns;
    }
};

}  // namespace cq
