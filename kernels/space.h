// A space of labelings: numbering, and the test for being the least of an orbit.
#pragma once
#include "bits.h"

namespace cq {

// The head of the int table that backends/jobs/space.py packs, field for field.
struct Space {
    int sites, edge_count, inner_edges, optional_edges, symmetries;
    int cells, element_stride, subgroups, window_centre;
    int min_distance, max_words, node_budget, padded_nodes;
    // Where each array starts in the table.
    int options, letter_starts, letters, edges, moves, images;
    int elements, wrap, negative, window_element, window_subgroup;
    int merged, coset_counts, cosets, leader_starts, leaders;
    // Where each array starts in a thread's ints of scratch, and their total.
    int digits, labels, groups, live, variable_of_root, origins, terms, variable_groups;
    int first_columns, plan, column_variables, classes, class_columns, slots, degrees, path, int_total;
    // The same for its words of scratch.
    int pivots, rows, form, spare, actions, syndromes, remainders, incidence, allowed, stack, word_total;

    CQ_INLINE const int* at(int start) const { return &sites + start; }
};

const int NO_LETTER = 3;
enum EdgeField { EDGE_SITE_A, EDGE_SHIFT_A, EDGE_SITE_B, EDGE_SHIFT_B, EDGE_OFFSET, EDGE_FIELDS };

// A labeling's number has one digit per site, site 0 the most significant.
CQ_INLINE void unrank(const Space& space, u64 number, Lane<int> digits) {
    for (int site = space.sites - 1; site >= 0; site--) {
        u64 options = (u64)space.at(space.options)[site];
        digits[site] = (int)(number % options);
        number /= options;
    }
}

// X, Y, Z as 0, 1, 2, or NO_LETTER.
CQ_INLINE int letter(const Space& space, Lane<int> digits, int site, int shift) {
    return space.at(space.letters)[space.at(space.letter_starts)[site] + digits[site]] >> shift & 3;
}

// The size of the labeling's orbit if it is the least of it. Otherwise -(s + 1), where every labeling
// that agrees with it on sites 0 to s is to be skipped as well. A ray without a letter must face another.
CQ_INLINE int orbit_size(const Space& space, Lane<int> digits) {
    if (space.optional_edges) {
        const int* edge = space.at(space.edges);
        for (int i = 0; i < space.edge_count; i++, edge += EDGE_FIELDS) {
            bool a = letter(space, digits, edge[EDGE_SITE_A], edge[EDGE_SHIFT_A]) == NO_LETTER;
            bool b = letter(space, digits, edge[EDGE_SITE_B], edge[EDGE_SHIFT_B]) == NO_LETTER;
            if (a != b) return -(edge[EDGE_SITE_B] + 1);
        }
    }
    int fixing = 1;
    for (int symmetry = 0; symmetry < space.symmetries; symmetry++) {
        const int* move = space.at(space.moves) + 2 * symmetry * space.sites;
        int difference = 0, reach = 0;
        for (int site = 0; site < space.sites && !difference; site++, move += 2) {
            difference = space.at(space.images)[move[1] + digits[move[0]]] - digits[site];
            reach = move[0] > reach ? move[0] : reach;  // never less than `site`: the sources are distinct
        }
        if (difference < 0) return -(reach + 1);
        fixing += !difference;
    }
    return fixing == 1 ? space.symmetries + 1 : (space.symmetries + 1) / fixing;
}

}  // namespace cq
