// What a sieve says of one candidate.
#pragma once
#include "../common/bits.h"

namespace cq {

const int SIEVE_WEIGHTS = 32;
enum Verdict { USELESS, SETTLED, UNDECIDED };

// What the sieve returns for a candidate that is not useless; backends/jobs/space.py has the same layout.
struct Survivor {
    u64 number;
    union {
        u64 class_id;                // labelings of one sieve with one class_id have one profile
        unsigned char errors[2][4];  // of a pattern on one cell: see PatternSolver::count_errors
    };
    union {
        int orbit_size;  // of a labeling
        int torus;       // of a pattern
    };
    int verdict;
    u16 stronger[SIEVE_WEIGHTS];  // if settled: how many qubits have a distance above each weight
};

}  // namespace cq
