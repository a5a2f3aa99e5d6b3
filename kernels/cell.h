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
    Lane<int> labels, groups;

    CQ_INLINE Components(const Space& space, Lane<int> ints)
        : space(space), labels(ints + space.labels), groups(ints + space.groups) {}

    CQ_INLINE u32 label(int node) const { return (u32)labels[node]; }
    CQ_INLINE int merged(int a, int b) const { return space.at(space.merged)[a * space.subgroups + b]; }
    CQ_INLINE int generated(u32 translation) const {
        return space.at(space.window_subgroup)[space.window_centre + (int)translation];
    }

    CQ_INLINE void reset() const {
        for (int node = 0; node < space.padded_nodes; node++) {
            labels[node] = (int)((u32)node << ROOT_SHIFT | (u32)space.window_centre);
            groups[node] = 0;
        }
        groups[3 * space.sites] = space.subgroups - 1;
    }

    // Free of branches: which way each union goes is as good as random.
    CQ_INLINE void unite(u32 a, u32 b) const {
        const u32 root_a = a >> ROOT_SHIFT, root_b = b >> ROOT_SHIFT;
        const u32 cycle = root_a == root_b ? ~0u : 0u;
        const u32 move = (a - b) & ~cycle;
        groups[root_a] = merged(merged(groups[root_a], groups[root_b]), generated((a - b) & cycle));
        for (int first = 0, end = space.padded_nodes; first < end; first += NODE_BLOCK) {
            Lane<int> block = labels + first;
            for (int i = 0; i < NODE_BLOCK; i++) {
                u32 old = (u32)block[i];
                block[i] = (int)(old + (old >> ROOT_SHIFT == root_b ? move : 0u));
            }
        }
    }

    CQ_INLINE bool equal(u32 a, u32 b) const {
        const u32 same_root = (a ^ b) >> ROOT_SHIFT ? 0u : ~0u;
        const int group = groups[a >> ROOT_SHIFT];
        return same_root & (merged(group, generated((a - b) & same_root)) == group);
    }

    CQ_INLINE void add_edges(Lane<int> digits, int from, int to) const {
        for (int i = from; i < to; i++) {
            const int* edge = space.at(space.edges) + EDGE_FIELDS * i;
            int a = letter(space, digits, edge[EDGE_SITE_A], edge[EDGE_SHIFT_A]);
            int b = letter(space, digits, edge[EDGE_SITE_B], edge[EDGE_SHIFT_B]);
            if (a == NO_LETTER) continue;
            unite(label(3 * edge[EDGE_SITE_A] + a), label(3 * edge[EDGE_SITE_B] + b) + (u32)edge[EDGE_OFFSET]);
        }
    }

    // Where two of a site's X, Y, Z and zero are equal, so are the other two, and the site has nothing
    // more to say: C(G) commutes on it. Returns how many sites are left in `live`.
    CQ_INLINE int drop_dead_sites(Lane<int> live) const {
        int count = space.sites;
        for (int site = 0; site < count; site++) live[site] = site;
        for (int before = 0; count && count != before;) {
            before = count;
            count = 0;
            for (int i = 0; i < before; i++) {
                const int site = live[i];
                const u32 x = label(3 * site), y = label(3 * site + 1), z = label(3 * site + 2);
                const u32 zero = label(3 * space.sites);
                if (equal(x, y)) unite(zero, z);
                else if (equal(x, z)) unite(zero, y);
                else if (equal(y, z)) unite(zero, x);
                else if (!((x ^ zero) >> ROOT_SHIFT)) unite(y, z);
                else if (!((y ^ zero) >> ROOT_SHIFT)) unite(x, z);
                else if (!((z ^ zero) >> ROOT_SHIFT)) unite(x, y);
                else live[count++] = site;
            }
        }
        return count;
    }
};

CQ_INLINE int add_cells(const Space& space, int a, int b) { return space.at(space.wrap)[a + b]; }

// Write the live sites' relations once all edges are in. Variables are numbered as they appear and
// origins are chosen the same way each time, so that many labelings give the very same system.
CQ_INLINE System reduce_cell(const Space& space, Lane<int> ints) {
    const Components components(space, ints);
    const Lane<int> live = ints + space.live, variable_of = ints + space.variable_of_root;
    const Lane<int> origins = ints + space.origins, terms = ints + space.terms;
    const Lane<int> groups = ints + space.variable_groups;
    const int* negative = space.at(space.negative);
    System system = {components.drop_dead_sites(live), 0};
    for (int i = 0; i < system.relations; i++)
        for (int k = 0; k < 3; k++) variable_of[components.label(3 * live[i] + k) >> ROOT_SHIFT] = -1;
    for (int i = 0; i < system.relations; i++) {
        int root[3], cell[3], shift = 0;
        for (int k = 2; k >= 0; k--) {
            u32 label = components.label(3 * live[i] + k);
            root[k] = (int)(label >> ROOT_SHIFT);
            cell[k] = space.at(space.window_element)[label & WINDOW_MASK];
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
            const int* cosets = space.at(space.cosets) + groups[variable] * space.element_stride;
            terms[3 * i + k] = variable << VARIABLE_SHIFT | cosets[add_cells(space, shifted, origins[variable])];
        }
    }
    return system;
}

}  // namespace cq
