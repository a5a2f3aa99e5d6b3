// What is decided about a pattern once, on the plane, for every torus.
#pragma once
#include "space.h"

namespace cq {

struct Field {
    static const u32 ORDER = 65535;
    const PatternSpace& space;

    CQ_INLINE int power(u32 exponent) const { return space.powers[exponent % ORDER]; }
    CQ_INLINE int times(int a, int b) const {
        return a && b ? power((u32)(space.logarithms[a] + space.logarithms[b])) : 0;
    }

    // It overwrites the matrix.
    CQ_INLINE int rank(int (*matrix)[MAX_SITES], int columns) const {
        int rank = 0;
        CQ_ROLLED for (int i = 0; i < space.per_kind; i++) {
            int pivot = 0;
            while (pivot < columns && !matrix[i][pivot]) pivot++;
            if (pivot == columns) continue;
            rank++;
            CQ_ROLLED for (int later = i + 1; later < space.per_kind; later++) {
                const int factor = matrix[later][pivot];
                CQ_ROLLED for (int j = 0; factor && j < columns; j++)
                    matrix[later][j] = times(matrix[later][j], matrix[i][pivot]) ^ times(matrix[i][j], factor);
            }
        }
        return rank;
    }
};

// Let the X generators be the rows of a matrix A of polynomials, the Z generators those of B, and C = A B* their
// commutators. An X stabilizer of finite support exists exactly if rank A > rank C, and a Z one if rank B > rank C. A
// rank is the greatest that it is at the space's points of GF(2^16), which are too many for a minor to vanish at all.
CQ_CALL bool has_local_stabilizer(const PatternSpace& space, const Pattern& pattern) {
    const Field field = {space};
    int generator_rank = 0, commutator_rank = 0;
    CQ_ROLLED for (int point = 0; point < space.point_count; point++) {
        int values[2][MAX_GENERATORS][MAX_SITES], commutators[MAX_GENERATORS][MAX_SITES];
        CQ_ROLLED for (int kind = 0; kind < 2; kind++) {
            const u32 logarithm = kind ? Field::ORDER - (u32)space.points[point] : (u32)space.points[point];
            CQ_ROLLED for (int i = 0; i < space.per_kind; i++) {
                const int* terms = pattern.terms(space, kind, i);
                for (int site = 0; site < MAX_SITES; site++) values[kind][i][site] = 0;
                CQ_ROLLED for (int j = 0; j < space.weight && terms[j] != NO_TERM; j++) {
                    const u32 exponent = (u32)space.exponents[cell_of(terms[j])];
                    values[kind][i][site_of(terms[j])] ^= field.power(logarithm * exponent);
                }
            }
        }
        CQ_ROLLED for (int i = 0; i < space.per_kind; i++)
            CQ_ROLLED for (int j = 0; j < space.per_kind; j++) {
                commutators[i][j] = 0;
                CQ_ROLLED for (int site = 0; site < space.sites; site++)
                    commutators[i][j] ^= field.times(values[0][i][site], values[1][j][site]);
            }
        commutator_rank = greater(commutator_rank, field.rank(commutators, space.per_kind));
        if (commutator_rank == lesser(space.per_kind, space.sites)) return false;
        CQ_ROLLED for (int kind = 0; kind < 2; kind++)
            generator_rank = greater(generator_rank, field.rank(values[kind], space.sites));
    }
    return generator_rank > commutator_rank;
}

// The sites on which one Pauli of this kind is an undetectable error on every torus: those that no generator of the
// other kind touches, and then any on which a generator of this kind has its only other term.
CQ_INLINE int exposed_sites(const PatternSpace& space, const Pattern& pattern, int kind) {
    int exposed = space.every_site() & ~pattern.sites_of(space, 1 - kind);
    CQ_ROLLED for (int before = 0; before != exposed;) {
        before = exposed;
        CQ_ROLLED for (int i = 0; i < space.per_kind; i++) {
            const int* terms = pattern.terms(space, kind, i);
            int others = 0, sites = 0;
            CQ_ROLLED for (int j = 0; j < space.weight; j++) {
                const int site = terms[j] == NO_TERM ? 0 : 1 << site_of(terms[j]);
                others += (site & ~exposed) != 0, sites |= site;
            }
            if (others == 1) exposed |= sites;
        }
    }
    return exposed;
}

// The two operators of a qubit of distance 2 or more commute with all those errors, so on a site that is exposed to
// either kind they commute with each other. If every site is, there is no such qubit.
CQ_INLINE bool is_exposed(const PatternSpace& space, const Pattern& pattern) {
    return (exposed_sites(space, pattern, 0) | exposed_sites(space, pattern, 1)) == space.every_site();
}

// The sites on which a pattern is screened first, or 0 if it is not to be judged. A qubit of distance 2 or more has its
// commutator on the sites that both kinds touch. Cut down to those, its operators are bare and every stabilizer is
// still one. So the smaller code has the qubit too, and each of its undetectable errors is one of the whole code: its
// profile is no worse.
CQ_INLINE int sites_if_judged(const PatternSpace& space, const Pattern& pattern) {
    const bool may_cut = space.min_distance > 1 && space.sites > 1 && space.sites <= MAX_SITES;
    if (may_cut && is_exposed(space, pattern)) return 0;
    if (space.point_count && !has_local_stabilizer(space, pattern)) return 0;
    return may_cut ? pattern.sites_of(space, 0) & pattern.sites_of(space, 1) : space.every_site();
}

}  // namespace cq
