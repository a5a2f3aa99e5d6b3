// The part of the sieve that works on the unit cell and costs the same on every torus.
//
// A node (site, Pauli) stands for a function on the cells of the torus: whether an operator of C(G)
// anticommutes with that Pauli there. An edge makes two nodes equal up to a translation, and a site's
// three nodes sum to zero. The result is a small system that alone determines the profile.
#pragma once
#include "space.h"

namespace cq {

// A node's label is its component's root, then its translation from the root as a place in the window.
const int ROOT_SHIFT = 20;
const u32 WINDOW_MASK = (1u << ROOT_SHIFT) - 1;
// A term of a relation is a variable, then a coset of the variable's subgroup.
const int VARIABLE_SHIFT = 12;
const int COSET_MASK = (1 << VARIABLE_SHIFT) - 1;
// Nodes are relabeled in blocks of a fixed length, which a host compiler turns into vector code.
const int NODE_BLOCK = CQ_LANES == 1 ? 8 : 1;

// `relations` triples of terms, each saying that three translates sum to zero in every cell. A variable
// is a function on the cells that its subgroup of translations leaves unchanged.
struct System {
    int relations, variables;
};

// Union-find over the nodes and one more, the zero function. Each root holds the subgroup that the
// cycles of its component generate.
struct Components {
    const Space& space;
    Lane<int> labels, groups, live;

    CQ_INLINE Components(const Space& space, Lane<int> ints)
        : space(space), labels(ints + space.labels), groups(ints + space.groups), live(ints + space.live) {}

    CQ_INLINE u32 label(int node) const { return (u32)labels[node]; }
    CQ_INLINE int merged(int a, int b) const { return space.merged[a * space.subgroups + b]; }
    CQ_INLINE int generated(u32 translation) const {
        return space.window_subgroup[space.window_centre + (int)translation];
    }

    CQ_INLINE void reset() const {
        for (int node = 0; node < space.padded_nodes; node++) {
            labels[node] = (int)((u32)node << ROOT_SHIFT | (u32)space.window_centre);
            groups[node] = 0;
        }
        groups[3 * space.sites] = space.subgroups - 1;
    }

    CQ_INLINE void unite(u32 a, u32 b) const {
        const u32 root_a = a >> ROOT_SHIFT, root_b = b >> ROOT_SHIFT;
        if (root_a == root_b) {
            groups[root_a] = merged(groups[root_a], generated(a - b));
            return;
        }
        groups[root_a] = merged(groups[root_a], groups[root_b]);
        const Lane<int> all = labels;
        for (int first = 0, end = space.padded_nodes; first < end; first += NODE_BLOCK) {
            CQ_VECTOR_LOOP
            for (int i = 0; i < NODE_BLOCK; i++) {
                const u32 old = (u32)all[first + i];
                all[first + i] = (int)(old + ((a - b) & (0u - (old >> ROOT_SHIFT == root_b))));
            }
        }
    }

    CQ_INLINE bool equal(u32 a, u32 b) const {
        if ((a ^ b) >> ROOT_SHIFT) return false;
        const int group = groups[a >> ROOT_SHIFT];
        return merged(group, generated(a - b)) == group;
    }

    // Edges come by ascending later site; `from` is the first of such a site, which nothing has touched yet.
    CQ_INLINE void add_edges(Lane<int> digits, int from, int to) const {
        int site = -1, touched = 0;
        for (int i = from; i < to; i++) {
            const int* edge = space.edges + EDGE_FIELDS * i;
            const int a = letter(space, digits, edge[EDGE_SITE_A], edge[EDGE_SHIFT_A]);
            const int b = letter(space, digits, edge[EDGE_SITE_B], edge[EDGE_SHIFT_B]);
            if (a == NO_LETTER) continue;
            touched = edge[EDGE_SITE_B] == site ? touched : 0;
            site = edge[EDGE_SITE_B];
            touched |= (edge[EDGE_SITE_A] == site) << a;
            const u32 near = label(3 * edge[EDGE_SITE_A] + a), offset = (u32)edge[EDGE_OFFSET];
            if (touched >> b & 1) unite(near, label(3 * site + b) + offset);
            else labels[3 * site + b] = (int)(near - offset);
            touched |= 1 << b;
        }
    }

    // Where two of a site's X, Y, Z and zero are equal, so are the other two, and the site has nothing
    // more to say: C(G) commutes on it. That holds whatever edges are still to come.
    // Adds the sites in [from, to) to the `count` in the live list, and returns how many stay there.
    CQ_INLINE int drop_dead_sites(int count, int from, int to) const {
        for (int site = from; site < to; site++) live[count++] = site;
        for (int i = 0, unchanged = 0; unchanged < count; i = i < count ? i : 0) {
            const int site = live[i];
            const u32 x = label(3 * site), y = label(3 * site + 1), z = label(3 * site + 2);
            const u32 zero = label(3 * space.sites);
            u32 a = zero, b = z;
            if (!((x ^ zero) >> ROOT_SHIFT)) a = y;
            else if (!((y ^ zero) >> ROOT_SHIFT)) a = x;
            else if (!((z ^ zero) >> ROOT_SHIFT)) a = x, b = y;
            else if (equal(x, z)) b = y;
            else if (equal(y, z)) b = x;
            else if (!equal(x, y)) {
                i++, unchanged++;
                continue;
            }
            unite(a, b);
            count--, unchanged = 0;
            for (int j = i; j < count; j++) live[j] = live[j + 1];
        }
        return count;
    }

    // All of the above for one labeling; returns the number of live sites.
    CQ_INLINE int connect(Lane<int> digits) const {
        reset();
        add_edges(digits, 0, space.edge_count);
        return drop_dead_sites(0, 0, space.sites);
    }
};

CQ_INLINE int add_cells(const Space& space, int a, int b) { return space.wrap[a + b]; }

// Write the live sites' relations once all edges are in. Variables are numbered as they appear and
// origins are chosen the same way each time, so that many labelings give the very same system.
CQ_INLINE System reduce_cell(const Space& space, Lane<int> ints, int live_sites) {
    const Components components(space, ints);
    const Lane<int> live = ints + space.live, variable_of = ints + space.variable_of_root;
    const Lane<int> origins = ints + space.origins, terms = ints + space.terms;
    const Lane<int> groups = ints + space.variable_groups;
    const int* negative = space.negative;
    System system = {live_sites, 0};
    for (int i = 0; i < system.relations; i++)
        for (int k = 0; k < 3; k++) variable_of[components.label(3 * live[i] + k) >> ROOT_SHIFT] = -1;
    for (int i = 0; i < system.relations; i++) {
        int root[3], cell[3], shift = 0;
        for (int k = 2; k >= 0; k--) {
            u32 label = components.label(3 * live[i] + k);
            root[k] = (int)(label >> ROOT_SHIFT);
            cell[k] = space.window_element[label & WINDOW_MASK];
            int variable = variable_of[root[k]];
            if (variable >= 0) shift = negative[add_cells(space, cell[k], origins[variable])];
        }
        for (int k = 0; k < 3; k++) {
            int variable = variable_of[root[k]], shifted = add_cells(space, cell[k], shift);
            if (variable < 0) {
                variable_of[root[k]] = variable = system.variables++;
                origins[variable] = negative[shifted];
                groups[variable] = components.groups[root[k]];
            }
            const int* cosets = space.cosets + groups[variable] * space.element_stride;
            terms[3 * i + k] = variable << VARIABLE_SHIFT | cosets[add_cells(space, shifted, origins[variable])];
        }
    }
    return system;
}

}  // namespace cq
