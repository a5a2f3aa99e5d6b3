// A small code from its measurements to its answer, for searches that are shorter than the planner's set-up.
//
// It takes a step only if that is cheap, or if all that is left seems to fit its budget. Otherwise it gives up, and the
// planner starts afresh. Times are nominal nanoseconds, so the answer is the same on every machine.
#pragma once
#include <optional>
#include <stdexcept>
#include <string>

#include "clusters.h"
#include "products.h"

namespace cq::small {

const double NODE_TIME = 4, CANDIDATE_TIME = 0.25, LOOK_TIME = 3, CHEAP_TIME = 6e4, SHORT_TIME = 6e5;

struct Question {
    int cap, enough;  // as for `Basis`
    double budget;
};

// The errors of one CSS kind, or with two planes all errors.
class Sector {
   public:
    int bound = 3;  // every lighter error acts as a sum of kept errors that are no heavier

    Sector(const Code& code, const Paulis& checks, int first_plane, int planes, Basis& basis)
        : code_(code), first_plane_(first_plane), planes_(planes), basis_(basis), clusters_(pose(checks)) {}

    // One step towards the ceiling, with a share of the time that is left, which it lowers. False if it gives up.
    bool advance(double& time, int sharing) {
        const int last = basis_.ceiling - 1;
        if (clusters_.is_even && bound % 2) return ++bound;
        const double whole = NODE_TIME * clusters_.nodes(bound, last);
        if (whole <= SHORT_TIME) return by_clusters(time, 2 * SHORT_TIME);
        if (NODE_TIME * clusters_.nodes(bound, bound) <= CHEAP_TIME) return by_clusters(time, 2 * CHEAP_TIME);
        if (!products_) products_.emplace(errors(), first_plane_, planes_, code_.qubits);
        for (InformationSet& set : products_->sets)  // which brings the ceiling down
            if (CANDIDATE_TIME * set.cost(set.radius + 1) <= CHEAP_TIME) return by_products(time, set);
        const Products::Plan plan = products_->plan(last + 1);
        if (sharing * std::min(whole, CANDIDATE_TIME * plan.cost) > time) {
            // The ceiling may be one too high.
            const bool is_worth_a_step = CANDIDATE_TIME * plan.first->cost(plan.first->radius + 1) <= 2 * CHEAP_TIME;
            return is_worth_a_step && sharing * CANDIDATE_TIME * products_->plan(last).cost <= time &&
                   by_products(time, *plan.first);
        }
        return whole < CANDIDATE_TIME * plan.cost ? by_clusters(time, time) : by_products(time, *plan.first);
    }

   private:
    bool by_clusters(double& time, double most) {
        long long nodes = (long long)(most / NODE_TIME);
        if (clusters_.search(bound, nodes) && bound < basis_.ceiling) bound++;
        return (time -= most - NODE_TIME * nodes + 100) > 0;
    }

    bool by_products(double& time, InformationSet& set) {
        time -= CANDIDATE_TIME * set.cost(set.radius + 1);
        time -= LOOK_TIME * set.deepen(basis_);
        bound = greater(bound, lesser(products_->bound(), basis_.ceiling));
        return time > 0;
    }

    Error error_of(const Pauli& row) const {
        u64 action = 0;
        for (size_t i = 0; i < code_.logicals.size(); i++) action |= (u64)anticommute(row, code_.logicals[i]) << i;
        return {row, action};
    }

    // A basis of them.
    std::vector<Error> errors() const {
        std::vector<Error> rows;
        for (const Paulis* list : {&code_.stabilizers, &code_.gauge, &code_.logicals})
            for (const Pauli& row : *list)
                if (planes_ == 2 || part_of(row, first_plane_).any())
                    rows.push_back(list == &code_.logicals ? error_of(row) : Error{row, 0});
        return rows;
    }

    Clusters pose(const Paulis& all_checks) const {
        std::vector<Row<PLANE>> flips(2 * MOST_QUBITS, Row<PLANE>::zero()), syndromes;
        int checks = 0;
        for (const Pauli& check : all_checks) {
            if (planes_ == 1 && part_of(check, first_plane_).any()) continue;
            for (int i = 0; i < 2 * PLANE; i++)
                for (u64 rest = check.word[i]; rest; rest &= rest - 1)
                    flips[64 * (i ^ PLANE) + lowest_bit(rest)].word[checks >> 6] |= 1ull << (checks & 63);
            checks++;
        }
        std::vector<Error> singles;
        for (int qubit = 0; qubit < code_.qubits; qubit++) {
            for (int plane = first_plane_; plane < first_plane_ + planes_; plane++) {
                const int bit = MOST_QUBITS * plane + qubit;
                u64 action = 0;
                for (size_t i = 0; i < code_.logicals.size(); i++)
                    action |= (u64)has(code_.logicals[i], bit ^ MOST_QUBITS) << i;
                singles.push_back({Pauli::unit(bit), action}), syndromes.push_back(flips[bit]);
            }
            if (planes_ == 2)
                singles.push_back(singles.end()[-1] ^ singles.end()[-2]),
                    syndromes.push_back(syndromes.end()[-1] ^ syndromes.end()[-2]);
        }
        return Clusters(singles, syndromes, checks, basis_);
    }

    const Code& code_;
    const int first_plane_, planes_;
    Basis& basis_;
    Clusters clusters_;
    std::optional<Products> products_;
};

// The stabilizers that are measured, redundant or not, which are usually the lightest; and as many others as they need.
inline Paulis checks_of(const Code& code) {
    Paulis checks = code.css ? pure_parts(code.measurements) : code.measurements;
    const auto is_gauge = [&](const Pauli& row) {
        return std::any_of(code.gauge.begin(), code.gauge.end(),
            [&](const Pauli& own) { return anticommute(row, own); });
    };
    checks.erase(std::remove_if(checks.begin(), checks.end(), is_gauge), checks.end());
    if (code.gauge.empty() && checks.size() <= MOST_CHECKS) return checks;
    std::stable_sort(checks.begin(), checks.end(), [](auto& a, auto& b) { return weight_of(a) < weight_of(b); });
    checks.insert(checks.end(), code.stabilizers.begin(), code.stabilizers.end());
    return Span().extend(checks);
}

// The letters of the stabilizers, of the gauge pairs, and of each logical qubit's two operators and its witness.
struct Answer {
    bool is_given = false;
    int stabilizers = 0, lower_bound = 0;
    std::vector<int> upper_bounds;
    std::string letters;

    void spell(const Pauli& row, int qubits) {
        letters.resize(letters.size() + qubits, 'I');
        char* own = &letters[letters.size() - qubits];
        for (int i = 0; i < PLANE; i++)
            for (u64 rest = row.word[i] | row.word[PLANE + i]; rest; rest &= rest - 1) {
                const int qubit = 64 * i + lowest_bit(rest);
                own[qubit] = "IXZY"[has(row, qubit) + 2 * has(row, MOST_QUBITS + qubit)];
            }
    }
};

struct FailedCheck : std::logic_error {
    using std::logic_error::logic_error;
};

inline Answer solve(int qubits, Paulis measurements, const Question& question) {
    const Code code(qubits, std::move(measurements));
    Answer answer;
    if (code.logicals.size() > 2 * MOST_LOGICAL_QUBITS) return answer;
    Basis basis(code.logicals, question.cap, question.enough);
    if (!code.logicals.empty()) {
        const Paulis checks = checks_of(code);
        std::vector<Sector> sectors;
        for (int kind = 0; kind <= code.css; kind++) sectors.emplace_back(code, checks, kind, 2 - code.css, basis);
        for (double time = question.budget;;) {
            Sector& behind = sectors.back().bound < sectors[0].bound ? sectors.back() : sectors[0];
            if ((answer.lower_bound = behind.bound) >= basis.ceiling) break;
            const int sharing = 1 + (code.css && greater(sectors[0].bound, sectors[1].bound) < basis.ceiling);
            if (!behind.advance(time, sharing)) return answer;
        }
    }
    for (const Paulis* list : {&code.stabilizers, &code.gauge})
        for (const Pauli& row : *list) answer.spell(row, qubits);
    for (const Choice& choice : basis.choices()) {
        const Basis::Kept& witness = basis.kept[choice.error];
        Pauli x = Pauli::zero(), z = Pauli::zero();
        for (size_t i = 0; i < code.logicals.size(); i++)
            x = x ^ code.logicals[i ^ 1].times(choice.x >> i), z = z ^ code.logicals[i ^ 1].times(choice.z >> i);
        bool holds = anticommute(witness.error.pauli, x) && weight_of(witness.error.pauli) == witness.weight;
        for (const Pauli& row : code.stabilizers) holds &= !anticommute(row, witness.error.pauli);
        if (!holds) throw FailedCheck("a witness failed the final check");
        for (const Pauli& row : {x, z, witness.error.pauli}) answer.spell(row, qubits);
        answer.upper_bounds.push_back(witness.weight);
    }
    answer.is_given = true, answer.stabilizers = (int)code.stabilizers.size();
    return answer;
}

// Rows of `words` words, each with the X part in its lowest bits and the Z part right above.
inline Paulis unpacked(const u64* rows, size_t count, int words, int qubits) {
    Paulis paulis(count, Pauli::zero());
    for (size_t row = 0; row < count; row++)
        for (int i = 0; i < words; i++)
            for (u64 rest = rows[row * words + i]; rest; rest &= rest - 1) {
                const int given = 64 * i + lowest_bit(rest),
                          bit = given < qubits ? given : given - qubits + MOST_QUBITS;
                paulis[row].word[bit >> 6] |= 1ull << (bit & 63);
            }
    return paulis;
}

}  // namespace cq::small
