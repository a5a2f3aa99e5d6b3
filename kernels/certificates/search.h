// The search whose steps a certificate lists. certificates/trees.py has the same search in Python, and says what it
// does.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <functional>
#include <set>
#include <string>
#include <vector>

namespace cq {

class ProofSearch {
   public:
    using Lists = std::vector<std::vector<int>>;
    using Emit = std::function<void(const std::string&)>;

    ProofSearch(Lists checks, Lists syndromes, Lists actions, Lists symmetries, Lists neutrals, int heaviest, Emit emit)
        : checks_(std::move(checks)), syndromes_(std::move(syndromes)), actions_(std::move(actions)),
          symmetries_(std::move(symmetries)), neutrals_(std::move(neutrals)), heaviest_(heaviest),
          emit_(std::move(emit)), neutrals_of_(syndromes_.size()), held_(neutrals_.size()), flips_(syndromes_.size()),
          free_(syndromes_.size(), -1), place_(checks_.size(), -1), buckets_(BUCKETS), used_(BUCKETS * 64) {
        for (int i = 0; i < (int)neutrals_.size(); i++)
            for (int column : neutrals_[i]) neutrals_of_[column].push_back(i);
    }

    // False if it meets a logical error of at most the heaviest weight.
    bool run(const std::vector<int>& starts) {
        for (int column : starts)
            if (free_[column] && !refute(column)) return false;
        emit_(line_ + " .");
        return true;
    }

   private:
    static constexpr int64_t UNIT = 232792560, STEPS_PER_LINE = 4096, WORTH_KEEPING = 8;
    static constexpr size_t NOGOOD_SIZE = 4, NOGOODS_PER_SIZE = 1 << 17, BUCKETS = 1 << 17;

    // The columns that complete a nogood, of which the others have this sum of keys. A clash of sums would ban a
    // column without cause, and the checker would refuse the proof.
    struct Completions {
        uint64_t key;
        std::vector<int> columns;
    };

    static uint64_t key_of(int column) {
        uint64_t key = (column + 1) * 0x9E3779B97F4A7C15ull;
        key = (key ^ key >> 30) * 0xBF58476D1CE4E5B9ull;
        key = (key ^ key >> 27) * 0x94D049BB133111EBull;
        return key ^ key >> 31;
    }

    void block(int column) {
        if (free_[column]) free_[column] = 0, blocked_.push_back(column);
    }

    void block_completions(uint64_t key) {
        if (!used_[key % (BUCKETS * 64)]) return;
        for (const Completions& own : buckets_[key % BUCKETS])
            if (own.key == key)
                for (int column : own.columns) block(column);
    }

    void flip(int column) {
        for (int check : syndromes_[column]) {
            const int change = place_[check] < 0 ? 1 : -1;
            if (change > 0) {
                place_[check] = (int)violated_.size();
                violated_.push_back(check);
            } else {
                place_[violated_[place_[check]] = violated_.back()] = place_[check];
                violated_.pop_back();
                place_[check] = -1;
            }
            for (int member : checks_[check]) flips_[member] += change;
        }
    }

    // The column to choose next, or -1 if the charge closes the node.
    int next_column() const {
        int64_t charge = 0;
        std::array<int, 3> best = {INT32_MAX, 0, 0};  // a check's free columns, its number, and the most that one flips
        for (int check : violated_) {
            int width = 0, most = 0;
            for (int column : checks_[check]) {
                width -= free_[column];
                most = std::max(most, flips_[column] & free_[column]);
            }
            if (!width) return -1;
            charge += (int)UNIT / most;
            best = std::min(best, {width, check, most});
        }
        if (charge > UNIT * (heaviest_ - (int)chosen_.size())) return -1;
        const std::vector<int>& row = checks_[best[1]];
        return *std::find_if(row.begin(), row.end(), [&](int own) { return (flips_[own] & free_[own]) == best[2]; });
    }

    bool has_action() const {
        std::set<int> flipped;
        for (int column : chosen_)
            for (int action : actions_[column])
                if (!flipped.erase(action)) flipped.insert(action);
        return !flipped.empty();
    }

    void ban_after(int column) {
        for (int i : neutrals_of_[column])
            if (2 * (held_[i] + 1) > (int)neutrals_[i].size())
                for (int member : neutrals_[i]) block(member);
        if (symmetries_.empty()) return;
        const uint64_t key = keys_.back();
        block_completions(key);
        for (size_t i = 0; i + 1 < keys_.size(); i++) {
            block_completions(key + keys_[i]);
            for (size_t j = 0; j < i; j++) block_completions(key + keys_[i] + keys_[j]);
        }
    }

    bool cover_node() {
        if ((int)chosen_.size() > heaviest_) return true;
        if (violated_.empty()) return !has_action();
        if (next_column() < 0) return true;  // more bans would only raise the charge
        ban_after(chosen_.back());
        for (int column; (column = next_column()) >= 0;)
            if (!refute(column)) return false;
        return true;
    }

    bool refute(int column) {
        if (++steps_ % STEPS_PER_LINE == 0) emit_(line_), line_.clear();
        const int64_t first_step = steps_;
        (line_ += ' ') += std::to_string(column);
        block(column);
        const size_t inherited = blocked_.size();
        chosen_.push_back(column), keys_.push_back(key_of(column)), flip(column);
        for (int i : neutrals_of_[column]) held_[i]++;
        if (!cover_node()) return false;
        const bool kept = (chosen_.size() == 1 || steps_ - first_step >= WORTH_KEEPING) && keep();
        line_ += kept ? " !" : " .";
        for (int i : neutrals_of_[column]) held_[i]--;
        chosen_.pop_back(), keys_.pop_back(), flip(column);
        for (; blocked_.size() > inherited; blocked_.pop_back()) free_[blocked_.back()] = -1;
        if (kept) {
            uint64_t key = 0;
            for (uint64_t own : keys_) key += own;
            block_completions(key);
        }
        return true;
    }

    // Stores the images of the chosen set, if there is room for them.
    bool keep() {
        const size_t size = chosen_.size();
        if (symmetries_.empty() || size > NOGOOD_SIZE || stored_[size] > NOGOODS_PER_SIZE) return false;
        std::set<std::vector<int>> orbit;
        for (Lists waiting = {chosen_}; !waiting.empty();) {
            std::vector<int> image = std::move(waiting.back());
            waiting.pop_back();
            std::sort(image.begin(), image.end());
            if (!orbit.insert(image).second) continue;
            if (++stored_[size] > NOGOODS_PER_SIZE) return false;
            for (const std::vector<int>& symmetry : symmetries_) {
                waiting.push_back(image);
                for (int& column : waiting.back()) column = symmetry[column];
            }
        }
        for (const std::vector<int>& image : orbit) {
            uint64_t sum = 0;
            for (int column : image) sum += key_of(column);
            for (int column : image) completions(sum - key_of(column)).push_back(column);
        }
        return true;
    }

    std::vector<int>& completions(uint64_t key) {
        used_[key % (BUCKETS * 64)] = true;
        std::vector<Completions>& bucket = buckets_[key % BUCKETS];
        for (Completions& own : bucket)
            if (own.key == key) return own.columns;
        return bucket.emplace_back(Completions{key, {}}).columns;
    }

    const Lists checks_, syndromes_, actions_, symmetries_, neutrals_;
    const int heaviest_;
    const Emit emit_;
    Lists neutrals_of_;
    std::vector<int> held_;  // of each neutral set, how many are chosen
    std::vector<int> flips_;  // of each column, how many violated checks it flips
    std::vector<int> free_;  // of each column: -1, which is all ones, or 0
    std::vector<int> place_;  // of each check: in violated_, or -1
    std::vector<int> chosen_, violated_, blocked_;
    std::vector<uint64_t> keys_;  // of the chosen columns
    std::vector<std::vector<Completions>> buckets_;
    std::vector<bool> used_;
    std::array<size_t, NOGOOD_SIZE + 1> stored_ = {};
    int64_t steps_ = 0;
    std::string line_;
};

}  // namespace cq
