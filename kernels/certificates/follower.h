// `Tree` of certificates/checker.py, compiled: the same conditions, in the same order.
// It is part of a checker, so it includes nothing of the searches. A broken condition throws std::invalid_argument.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <set>
#include <stdexcept>
#include <string>
#include <unordered_map>
#include <vector>

namespace checker {

class Follower {
   public:
    using Row = std::vector<int>;
    using Rows = std::vector<Row>;

    bool finished = false;

    // Checks, actions and neutral sets are sets of columns. The caller has checked them, and the symmetries.
    Follower(int columns, Rows checks, Rows actions, Rows symmetries, Rows neutrals, int heaviest)
        : heaviest_(heaviest), checks_(std::move(checks)), actions_(std::move(actions)),
          symmetries_(std::move(symmetries)), neutrals_(std::move(neutrals)), checks_of_(transposed(checks_, columns)),
          actions_of_(transposed(actions_, columns)), neutrals_of_(transposed(neutrals_, columns)),
          is_blocked_(columns), violated_flipped_(columns), chosen_in_(neutrals_.size()), may_complete_(1 << FILTER) {}

    // The steps have one space between them.
    void follow(const std::string& steps) {
        for (size_t start = 0, end; start < steps.size(); start = end + 1) {
            end = std::min(steps.find(' ', start), steps.size());
            require(!finished, "there is a step after the root is closed");
            if (end == start + 1 && (steps[start] == '.' || steps[start] == '!')) close(steps[start] == '!');
            else choose(column_in(steps.substr(start, end - start)));
        }
    }

   private:
    static constexpr int64_t UNIT = 232792560;
    static constexpr size_t MAX_NOGOODS = 1 << 19, MAX_NOGOOD_SIZE = 4, FILTER = 23;

    // Up to three columns in ascending order, after a -1 for each that is missing.
    using Held = std::array<int, 3>;
    struct Hash {
        size_t operator()(const Held& held) const { return mixed(held[0]) + mixed(held[1]) + mixed(held[2]); }
    };

    static uint32_t mixed(int column) {
        const uint64_t spread = uint64_t(column + 1) * 0xD6E8FEB86659FD93ull;
        return uint32_t((spread ^ spread >> 32) * 0xD6E8FEB86659FD93ull >> 32);
    }

    static void require(bool condition, const char* complaint) {
        if (!condition) throw std::invalid_argument(complaint);
    }

    static Rows transposed(const Rows& rows, int columns) {
        Rows result(columns);
        for (size_t i = 0; i < rows.size(); i++)
            for (int column : rows[i]) result.at(column).push_back((int)i);
        return result;
    }

    static Held held_of(const Row& columns) {
        Held held = {-1, -1, -1};
        for (size_t i = 0; i < columns.size(); i++) held.at(i) = columns[i];
        std::sort(held.begin(), held.end());
        return held;
    }

    int column_in(const std::string& word) const {
        const bool digits = std::all_of(word.begin(), word.end(), [](char own) { return '0' <= own && own <= '9'; });
        require(digits && !word.empty() && word.size() < 10, "a step is not a number of at most nine digits");
        int column = 0;
        for (char digit : word) column = 10 * column + (digit - '0');
        require(column < (int)is_blocked_.size(), "a step is out of range");
        return column;
    }

    void block(int column) {
        if (!is_blocked_[column]) is_blocked_[column] = true, blocked_.push_back(column);
    }

    void block_completions(Held held) {
        std::sort(held.begin(), held.end());
        if (const auto found = completions_.find(held); found != completions_.end())
            for (int column : found->second) block(column);
    }

    void flip(int column) {
        for (int check : checks_of_[column]) {
            const auto found = std::find(violated_.begin(), violated_.end(), check);
            const bool was_violated = found != violated_.end();
            if (was_violated) violated_.erase(found);
            else violated_.push_back(check);
            for (int member : checks_[check]) violated_flipped_[member] += was_violated ? -1 : 1;
        }
    }

    void choose(int column) {
        require(!is_blocked_[column], "a step chooses a column that is not free");
        require((int)chosen_.size() <= heaviest_, "a step goes deeper than the bound");
        block(column);
        blocked_before_.push_back(blocked_.size());
        if (!completions_.empty()) {
            // With none, one or two of the others. The filter only spares look-ups that would find nothing.
            const uint32_t own = mixed(column);
            block_completions({column, -1, -1});
            for (size_t i = 0; i < chosen_.size(); i++) {
                if (may_complete_[slot(own + mixed_[i])]) block_completions({column, chosen_[i], -1});
                for (size_t j = 0; j < i; j++)
                    if (may_complete_[slot(own + mixed_[i] + mixed_[j])])
                        block_completions({column, chosen_[i], chosen_[j]});
            }
        }
        chosen_.push_back(column), mixed_.push_back(mixed(column));
        flip(column);
        for (int neutral : neutrals_of_[column])
            if (2 * (++chosen_in_[neutral] + 1) > neutrals_[neutral].size())
                for (int member : neutrals_[neutral]) block(member);
    }

    static size_t slot(size_t hash) { return hash % (size_t(1) << FILTER); }

    void close(bool keep) {
        require(!keep || (!chosen_.empty() && chosen_.size() <= MAX_NOGOOD_SIZE), "a nogood is empty or too large");
        if (chosen_.empty()) {
            for (const Row& action : actions_)
                for (int column : action) require(is_blocked_[column], "the root's children do not cover it");
            finished = true;
            return;
        }
        const int budget = heaviest_ - (int)chosen_.size();
        if (budget >= 0 && !violated_.empty())
            require(charge_exceeds(budget), "a node is closed that its children and its charge do not cover");
        else if (budget >= 0) require(!has_action(), "a node is closed that is a logical error below the bound");
        if (keep) store_images(chosen_);
        flip(chosen_.back());
        for (int neutral : neutrals_of_[chosen_.back()]) chosen_in_[neutral]--;
        chosen_.pop_back(), mixed_.pop_back();
        for (; blocked_.size() > blocked_before_.back(); blocked_.pop_back()) is_blocked_[blocked_.back()] = false;
        blocked_before_.pop_back();
        if (keep) block_completions(held_of(chosen_));
    }

    bool has_action() const {
        std::vector<bool> flipped(actions_.size());
        for (int column : chosen_)
            for (int action : actions_of_[column]) flipped[action] = !flipped[action];
        return std::find(flipped.begin(), flipped.end(), true) != flipped.end();
    }

    bool charge_exceeds(int budget) const {
        int64_t total = 0;
        for (int check : violated_) {
            int most = 0;
            for (int column : checks_[check])
                most = std::max(most, is_blocked_[column] ? 0 : violated_flipped_[column]);
            if (most == 0) return true;
            total += UNIT / most;
        }
        return total > UNIT * budget;
    }

    void store_images(const Row& refuted) {
        Rows stored;
        store(refuted, stored);
        for (size_t next = 0; next < stored.size(); next++)
            for (const Row& images : symmetries_) {
                Row image = stored[next];
                for (int& column : image) column = images.at(column);
                store(image, stored);
            }
    }

    // Adds it to `stored` too, if it is new.
    void store(Row nogood, Rows& stored) {
        std::sort(nogood.begin(), nogood.end());
        if (!nogoods_.insert(nogood).second) return;
        require(nogoods_.size() <= MAX_NOGOODS, "there are too many nogoods");
        for (size_t i = 0; i < nogood.size(); i++) {
            Row others = nogood;
            others.erase(others.begin() + i);
            completions_[held_of(others)].push_back(nogood[i]);
            may_complete_[slot(Hash()(held_of(others)))] = true;
        }
        stored.push_back(nogood);
    }

    const int heaviest_;
    const Rows checks_, actions_, symmetries_, neutrals_, checks_of_, actions_of_, neutrals_of_;
    std::vector<char> is_blocked_;
    Row violated_flipped_;  // by each column
    Row chosen_, violated_, blocked_;
    std::vector<uint32_t> mixed_;         // of the chosen columns
    std::vector<size_t> chosen_in_;       // each neutral set
    std::vector<size_t> blocked_before_;  // each open node but the root
    std::set<Row> nogoods_;
    std::unordered_map<Held, Row, Hash> completions_;
    std::vector<bool> may_complete_;
};

}  // namespace checker
