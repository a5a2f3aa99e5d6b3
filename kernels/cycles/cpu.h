// The shortest wanted cycles that an edge closes in a breadth-first tree. It gives what `_add_cycles` in
// distance/engines/cycles.py gives.
#pragma once
#include <algorithm>
#include <map>
#include <vector>

#include "../common/bits.h"

namespace cq {

class CycleFinder {
   public:
    std::vector<std::vector<int>> cycles;  // one for each sum of marks, as its edges

    // Each edge has two `ends`, and `words` of marks. `limits` are those of the queries, and ascend.
    CycleFinder(const int* ends, int edges, const u64* marks, int words, std::vector<int> limits)
        : ends_(ends), marks_(marks), words_(words), limits_(std::move(limits)), total_(words), arcs_(2 * edges) {
        const int vertices = 1 + *std::max_element(ends, ends + 2 * edges);
        starts_.resize(vertices + 1), depths_.assign(vertices, -1), above_.resize(vertices);
        sums_.resize((size_t)vertices * words);
        for (int arc = 0; arc < 2 * edges; arc++) starts_[ends[arc]]++;
        for (int vertex = 0; vertex < vertices; vertex++) starts_[vertex + 1] += starts_[vertex];
        for (int arc = 2 * edges - 1; arc >= 0; arc--) arcs_[--starts_[ends[arc]]] = arc;
    }

    void add_through(int root) {
        std::vector<int> order = {root};
        depths_[root] = 0;
        std::fill_n(sum(root), words_, 0);
        for (size_t i = 0; i < order.size() && 2 * depths_[order[i]] + 1 < limits_.back(); i++) {
            const int vertex = order[i];
            for (int at = starts_[vertex]; at < starts_[vertex + 1]; at++) {
                const int arc = arcs_[at], other = ends_[arc ^ 1];
                const u64* step = marks_ + (size_t)(arc / 2) * words_;
                if (depths_[other] < 0) {
                    depths_[other] = depths_[vertex] + 1, above_[other] = arc;
                    for (int w = 0; w < words_; w++) sum(other)[w] = sum(vertex)[w] ^ step[w];
                    order.push_back(other);
                    continue;
                }
                int top = -1;
                for (int w = 0; w < words_; w++)
                    if ((total_[w] = sum(vertex)[w] ^ step[w] ^ sum(other)[w])) top = 64 * w + highest_bit(total_[w]);
                const int length = depths_[vertex] + 1 + depths_[other];
                if (top >= 0 && length < limits_[top]) keep(arc, length);
            }
        }
        for (int vertex : order) depths_[vertex] = -1;
    }

   private:
    u64* sum(int vertex) { return sums_.data() + (size_t)vertex * words_; }

    void keep(int arc, int length) {
        const auto [place, is_new] = places_.try_emplace(total_, cycles.size());
        if (is_new) cycles.emplace_back();
        std::vector<int>& cycle = cycles[place->second];
        if (!is_new && length >= (int)cycle.size()) return;
        cycle = {arc / 2};
        for (int end : {ends_[arc], ends_[arc ^ 1]})
            for (; depths_[end]; end = ends_[above_[end]]) cycle.push_back(above_[end] / 2);
    }

    const int* const ends_;
    const u64* const marks_;
    const int words_;
    const std::vector<int> limits_;
    std::vector<u64> total_, sums_;
    std::vector<int> arcs_, starts_, depths_, above_;  // an arc is an edge from one of its ends: 2 * edge + which
    std::map<std::vector<u64>, size_t> places_;
};

}  // namespace cq
