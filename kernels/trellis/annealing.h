// Simulated annealing of a tree of cuts, by rotations. It only proposes: the host works out a tree's true cost.
//
// A check is open at a subtree if it touches sites inside and outside. A join is taken to have two to the power of the
// open checks of its two parts, less those that it closes. All arithmetic is on integers, so any machine gives one
// tree.
#pragma once
#include <cmath>
#include <functional>
#include <vector>

#include "../common/bits.h"

namespace cq {

class Annealing {
   public:
    // `tree` is in postfix order, with -1 for a join. `checks` has a row of `words` for each site.
    Annealing(const int* tree, int sites, const u64* checks, int words, int most_bits)
        : sites_(sites), words_(words), most_bits_(most_bits), nodes_(2 * sites - 1), open_(nodes_.size() * words) {
        for (int i = 0; i < SPREAD; i++) log_sum_[i] = (int)(UNIT * std::log2(1 + std::exp2(-(double)i / UNIT)) + 0.5);
        std::copy(checks, checks + (size_t)sites * words, open_.begin());
        std::vector<int> stack;
        for (int i = 0, next = sites; i < 2 * sites - 1; i++) {
            if (tree[i] < 0) {
                Node& node = nodes_[next];
                for (int side : {1, 0}) node.parts[side] = stack.back(), stack.pop_back();
                for (int w = 0; w < words; w++) open(next)[w] = open(node.parts[0])[w] | open(node.parts[1])[w];
            }
            stack.push_back(tree[i] < 0 ? next++ : tree[i]);
        }
        // So far a node has the checks that it touches. From the root down, keep those that are also touched outside.
        std::fill_n(open(root()), words, 0);
        for (int own = root(); own >= sites; own--) {
            Node& node = nodes_[own];
            u64 *a = open(node.parts[0]), *b = open(node.parts[1]);
            for (int w = 0; w < words; w++) {
                const u64 shared = a[w] & b[w];
                a[w] &= shared | open(own)[w], b[w] &= shared | open(own)[w];
                nodes_[node.parts[0]].bits += popcount(a[w]), nodes_[node.parts[1]].bits += popcount(b[w]);
                node.pair_bits += popcount(shared);
            }
            node.pair_bits += node.bits;
        }
    }

    // Each round tries one rotation at every join. The inverse temperature goes from `first` to `last`.
    void run(int rounds, double first, double last, u64 seed, const std::function<void()>& tick) {
        Lcg random{seed};
        std::vector<u64> moved(words_);
        for (int round = 0; round < rounds; round++) {
            tick();
            const int coldness = (int)(UNIT * first) + (int)((long long)(UNIT * (last - first)) * round / rounds);
            for (int own = sites_; own <= root(); own++) rotate(nodes_[own], open(own), random, coldness, moved.data());
        }
    }

    void write(int* tree) const {
        std::vector<int> stack = {root()};
        for (int i = root(); i >= 0; i--) {
            const int own = stack.back();
            stack.pop_back();
            tree[i] = own < sites_ ? own : -1;
            if (own >= sites_) stack.insert(stack.end(), nodes_[own].parts, nodes_[own].parts + 2);
        }
    }

   private:
    // Logarithms to base 2 are multiples of 1 / UNIT, and so is the inverse temperature.
    static const int UNIT = 64, SPREAD = 8 * UNIT;

    struct Node {
        int parts[2] = {0, 0}, bits = 0, pair_bits = 0;
    };

    int root() const { return 2 * sites_ - 2; }
    u64* open(int node) { return open_.data() + (size_t)node * words_; }
    int log_sum(int a, int b) const { return greater(a, b) + log_sum_[lesser(std::abs(a - b), SPREAD - 1)]; }

    // Of two joins and the table between them.
    int energy(int lower_bits, int upper_bits, int table_bits) const {
        const int time = log_sum(log_sum(UNIT * lower_bits, UNIT * upper_bits), UNIT * (table_bits + 1));
        return time + UNIT * greater(0, table_bits - most_bits_);
    }

    // ((a, b), c) may become ((a, c), b).
    void rotate(Node& upper, const u64* outside, Lcg& random, int coldness, u64* moved) {
        const int draw = random.below(1 << 26), side = upper.parts[draw & 1] < sites_ ? ~draw & 1 : draw & 1;
        if (upper.parts[side] < sites_) return;
        Node& lower = nodes_[upper.parts[side]];
        int &b = lower.parts[draw >> 1 & 1], &c = upper.parts[1 - side];
        const u64 *of_a = open(lower.parts[~draw >> 1 & 1]), *of_b = open(b), *of_c = open(c);
        int bits = 0, lower_shared = 0, upper_shared = 0;
        for (int w = 0; w < words_; w++) {
            moved[w] = (of_a[w] | of_c[w]) & (of_b[w] | outside[w]);
            bits += popcount(moved[w]);
            lower_shared += popcount(of_a[w] & of_c[w]), upper_shared += popcount(moved[w] & of_b[w]);
        }
        const int rise = energy(bits + lower_shared, upper.bits + upper_shared, bits) -
                         energy(lower.pair_bits, upper.pair_bits, lower.bits);
        // Minus the logarithm of a random fraction, linear between the powers of 2.
        const int fraction = draw >> 2 | 1, power = highest_bit(fraction);
        if (rise * (long long)coldness > UNIT * (UNIT * (25 - power) - (UNIT * fraction >> power))) return;
        std::copy(moved, moved + words_, open(upper.parts[side]));
        lower.bits = bits, lower.pair_bits = bits + lower_shared, upper.pair_bits = upper.bits + upper_shared;
        std::swap(b, c);
    }

    const int sites_, words_, most_bits_;
    std::vector<Node> nodes_;
    std::vector<u64> open_;
    int log_sum_[SPREAD];
};

}  // namespace cq
