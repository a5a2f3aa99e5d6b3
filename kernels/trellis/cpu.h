// Joins on the host. A thread takes a tile of the new table, which stays in the cache while the terms pass over it.
#pragma once
#include <type_traits>

#include "../common/threads.h"
#include "join.h"

#ifdef __AVX2__
#include <immintrin.h>
#endif

namespace cq {

// A row of a job's `joins`.
struct JoinRow {
    long long left, right, out, left_bits, right_bits, bits, term_bits, first_map, left_origin, right_origin,
        keeps_parts, passes;
};

template <class Entry>
struct TableJoin {
    const Entry *left, *right;
    Entry* out;
    const Places<u64>* maps;
    Places<u64> origin;
    int left_bits, right_bits, bits, term_bits;
    u32 modulus;
};

// The sums of all subsets of so many maps.
inline std::vector<Places<u64>> all_places(const Places<u64>* maps, int count) {
    std::vector<Places<u64>> sums((size_t)1 << count, {0, 0});
    for (size_t i = 1; i < sums.size(); i++) sums[i] = sums[i & (i - 1)] ^ maps[lowest_bit(i)];
    return sums;
}

// One entry at a time.
template <class Sum>
class PlainTiles {
   public:
    using Join = TableJoin<typename Sum::Entry>;
    PlainTiles(const Join& join, int most_bits)
        : bits(lesser(most_bits, 9)), join_(join), within_(all_places(join.maps, bits)), sums_(within_.size()) {}
    const int bits;

    void prefetch(Places<u64>) const {}
    void add(Places<u64> base, u64, bool first) {
        const Join join = join_;
        if (first) std::fill(sums_.begin(), sums_.end(), Sum());
        for (size_t i = 0; i < sums_.size(); i++) {
            const Places<u64> at = base ^ within_[i];
            sums_[i].add(join.left[at.left], join.right[at.right], join.modulus);
        }
    }
    void finish(u64 tile) {
        for (size_t i = 0; i < sums_.size(); i++) join_.out[(tile << bits) + i] = sums_[i].entry(join_.modulus);
    }

   private:
    const Join join_;
    const std::vector<Places<u64>> within_;
    std::vector<Sum> sums_;
};

#ifdef __AVX2__
// Weights, 32 at a time. The 16 lanes of half a vector are shuffled out of one chunk of 16 bytes of each table. Lanes
// that need other chunks get a pass of their own, in which the rest are made too heavy to count.
// With SMALL the right table is a single chunk, and all its shuffles are made beforehand.
template <bool SMALL>
class VectorTiles {
   public:
    VectorTiles(const TableJoin<u8>& join, int most_bits)
        : bits(lesser(most_bits, 12)), join_(join), within_(all_places(join.maps + 5, bits - 5)) {
        const std::vector<Places<u64>> lanes = all_places(join.maps, 5);
        for (int lane = 0; lane < 32; lane++) {
            const Places<u64> chunks = {lanes[lane % 16].left & ~15ull, lanes[lane % 16].right & ~15ull};
            int own = 0;
            while (
                own < count_ && (passes_[own].chunks.left != chunks.left || passes_[own].chunks.right != chunks.right))
                own++;
            if (own == count_) {
                passes_[count_++].chunks = chunks;
                std::fill_n(passes_[own].weights[0], 16 * 32, 255);
            }
            for (int low = 0; low < 16; low++) {
                left_[low][lane] = (lanes[lane].left ^ low) & 15;
                right_[low][lane] = (lanes[lane].right ^ low) & 15;
                passes_[own].weights[low][lane] = SMALL ? join.right[right_[low][lane]] : 0;
            }
        }
        if (!SMALL && join.left_bits >= UNCACHED_BITS) left_lines_ = lines_of(&Places<u64>::left);
        if (join.right_bits >= UNCACHED_BITS) right_lines_ = lines_of(&Places<u64>::right);
    }
    const int bits;

    // The processor does not foresee places that come in the order of their XOR with a constant. Unless this is
    // inlined, GCC finds that it has no effect and drops it.
    CQ_INLINE void prefetch(Places<u64> base) const {
        for (u64 line : left_lines_) _mm_prefetch((const char*)join_.left + (base.left ^ line), _MM_HINT_T0);
        for (u64 line : right_lines_) _mm_prefetch((const char*)join_.right + (base.right ^ line), _MM_HINT_T0);
    }
    void add(Places<u64> base, u64 tile, bool first) {
        u8* out = join_.out + (tile << bits);
        if (SMALL && first)
            ahead_ = places_of(join_.maps + bits, (tile ^ (tile + 1)) % (1ull << (join_.bits - bits))).left;
        for (int i = 0; i < count_; i++)
            first && !i ? pass<true>(passes_[i], base, out) : pass<false>(passes_[i], base, out);
    }
    void finish(u64) {}

   private:
    struct Pass {
        Places<u64> chunks;
        alignas(32) u8 weights[16][32];
    };

    static const int UNCACHED_BITS = 21;

    // The cache lines that a tile reads of one table; none if they are too many to hold.
    std::vector<u64> lines_of(u64 Places<u64>::* side) const {
        std::vector<u64> lines = {0};
        for (int bit = 0; bit < bits; bit++) {
            const u64 line = join_.maps[bit].*side & ~63ull;
            if (std::find(lines.begin(), lines.end(), line) != lines.end()) continue;
            if (lines.size() == 128) return {};
            for (size_t i = 0, count = lines.size(); i < count; i++) lines.push_back(lines[i] ^ line);
        }
        return lines;
    }

    static __m256i load(const u8* bytes) { return _mm256_loadu_si256((const __m256i*)bytes); }
    static __m256i shuffled(const u8* table, u64 place, u64 upper, const u8 (*shuffles)[32]) {
        const u64 chunk = place & ~15ull;
        const __m256i both =
            _mm256_loadu2_m128i((const __m128i*)(table + (chunk ^ upper)), (const __m128i*)(table + chunk));
        return _mm256_shuffle_epi8(both, load(shuffles[place & 15]));
    }

    template <bool FIRST>
    void pass(const Pass& own, Places<u64> base, u8* out) const {
        const u8 *left = join_.left, *right = join_.right;
        const Places<u64> upper = {join_.maps[4].left & ~15ull, join_.maps[4].right & ~15ull};
        const u64 ahead = ahead_;
        base = base ^ own.chunks;
        for (const Places<u64>*step = within_.data(), *end = step + within_.size(); step < end; step++, out += 32) {
            const Places<u64> at = base ^ *step;
            if (SMALL) _mm_prefetch((const char*)left + (at.left ^ ahead), _MM_HINT_T0);
            const __m256i other =
                SMALL ? load(own.weights[at.right])
                      : _mm256_or_si256(shuffled(right, at.right, upper.right, right_), load(own.weights[0]));
            const __m256i sum = _mm256_adds_epu8(shuffled(left, at.left, upper.left, left_), other);
            _mm256_storeu_si256((__m256i*)out, FIRST ? sum : _mm256_min_epu8(sum, load(out)));
        }
    }

    const TableJoin<u8> join_;
    const std::vector<Places<u64>> within_;
    std::vector<u64> left_lines_, right_lines_;
    alignas(32) u8 left_[16][32], right_[16][32];
    Pass passes_[16];
    int count_ = 0;
    u64 ahead_ = 0;  // from this tile's places in the left table to the next one's
};
#endif

// An item of work has about 2^item_bits pairs, or one tile, which is smaller if threads would lack work.
template <class Tiles, class Entry>
void join_by_tiles(const TableJoin<Entry>& join, int item_bits, const Workers& workers) {
    const int tile_bits = lesser(12, greater(9, join.bits - highest_bit(4 * workers.threads)));
    const int outputs = lesser(join.bits, greater(tile_bits, item_bits - join.term_bits));
    share(workers, 1ull << (join.bits - outputs), [&](Items& items) {
        Tiles tiles(join, outputs);
        const int run = outputs - tiles.bits;
        for (u64 item; items.next(item);)
            for (u64 tile = item << run; tile < (item + 1) << run; tile++) {
                const u64 next_tile = (tile + 1) % (1ull << (join.bits - tiles.bits));
                Places<u64> base = join.origin ^ places_of(join.maps + tiles.bits, tile);
                for (u64 term = 1; term <= 1ull << join.term_bits; term++) {
                    if (term % 256 == 0 && !items.go_on()) return;
                    // The terms go in the order of a Gray code.
                    const Places<u64> next = term >> join.term_bits
                                                 ? join.origin ^ places_of(join.maps + tiles.bits, next_tile)
                                                 : base ^ join.maps[join.bits + lowest_bit(term)];
                    tiles.prefetch(next);
                    tiles.add(base, tile, term == 1);
                    base = next;
                }
                tiles.finish(tile);
            }
    });
}

template <class Sum>
void join_tables(const JoinRow* rows, u64 count, const Places<u64>* maps, typename Sum::Entry* tables, u32 modulus,
    const Workers& workers) {
    for (const JoinRow* row = rows; row < rows + count; row++) {
        const TableJoin<typename Sum::Entry> join = {tables + row->left, tables + row->right, tables + row->out,
            maps + row->first_map, {(u64)row->left_origin, (u64)row->right_origin}, (int)row->left_bits,
            (int)row->right_bits, (int)row->bits, (int)row->term_bits, modulus};
#ifdef __AVX2__
        if constexpr (std::is_same_v<Sum, Least>)
            if (join.bits >= 5 && join.bits + join.term_bits >= 9) {
                join.right_bits <= 4 ? join_by_tiles<VectorTiles<true>>(join, 20, workers)
                                     : join_by_tiles<VectorTiles<false>>(join, 20, workers);
                continue;
            }
#endif
        join_by_tiles<PlainTiles<Sum>>(join, 16, workers);
    }
}

}  // namespace cq
