// The Python module of the cpu backend and of the dense algebra, built once per instruction set. native.py loads it.
#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include <chrono>

#include "algebra/elimination.h"
#include "bz/cpu.h"
#include "certificates/follower.h"
#include "certificates/search.h"
#include "cluster/cpu.h"
#include "cycles/cpu.h"
#include "labelings/cpu.h"
#include "patterns/cpu.h"
#include "patterns/spans.h"
#include "patterns/stabilizers.h"
#include "small/solver.h"
#include "syndrome/cpu.h"
#include "trellis/annealing.h"
#include "trellis/cpu.h"
#include "witnesses/cpu.h"

namespace nb = nanobind;
using namespace cq;

namespace {

template <class T>
using Array = nb::ndarray<T, nb::c_contig, nb::device::cpu>;
using Words = Array<const u64>;
using Ints = Array<const int>;

// An attribute of a job. Nothing is converted, so the job keeps the memory alive.
template <class T>
T get(nb::handle job, const char* name) {
    return nb::cast<T>(job.attr(name), false);
}

const int* ints(nb::handle job, const char* name) { return get<Ints>(job, name).data(); }

template <class T>
nb::bytes as_bytes(const std::vector<T>& items) {
    return nb::bytes(items.data(), items.size() * sizeof(T));
}

Matrix as_matrix(Array<u64> array) { return {array.data(), (int)array.shape(0), (int)array.shape(1)}; }

// Runs work(tick) without the GIL. Every few milliseconds tick() calls `poll`, through which Python can raise.
template <class Work>
void polling(nb::handle poll, Work work) {
    using Clock = std::chrono::steady_clock;
    auto last = Clock::now();
    nb::gil_scoped_release release;
    work([&] {
        if (Clock::now() - last < std::chrono::milliseconds(20)) return;
        nb::gil_scoped_acquire acquire;
        poll();
        last = Clock::now();
    });
}

void products(nb::handle job, Words marks, Ints limits, u64 start, u64 stop, Array<u64> best, int threads,
    nb::handle poll) {
    const Words factors = get<Words>(job, "factors"), tails = get<Words>(job, "tails");
    const Words counts = get<Words>(job, "counts");
    const Ints tail_factors = get<Ints>(job, "tail_factors");
    const int planes = get<int>(job, "planes"), queries = (int)limits.size();
    const Products search = {factors.data(), tails.data(), marks.data(), counts.data(), ints(job, "below"),
        ints(job, "above"), ints(job, "tail_counts"), tail_factors.data(), limits.data(), (int)factors.shape(0),
        (int)tails.shape(1), (int)counts.shape(0), (int)tail_factors.shape(1), (int)marks.shape(1),
        *std::max_element(limits.data(), limits.data() + queries)};
    const auto run = planes == 2 ? search_products<2> : search_products<1>;
    const int words = (int)factors.shape(1) / planes;
    polling(poll, [&](auto tick) { run(search, words, start, stop, best.data(), queries, {threads, tick}); });
}

void clusters(nb::handle job, Words marks, Array<int> tasks, int budget, int threads, nb::handle poll) {
    const Words checks = get<Words>(job, "checks");
    const Clusters search(checks.data(), ints(job, "table"), marks.data(), (int)marks.shape(1),
        (int)tasks.shape(1) - TASK_HEADER);
    polling(poll, [&](auto tick) {
        walk_tasks<4, 8, 12, 16, 32, 64, 256, 960>(search, (int)checks.shape(1), tasks.data(), tasks.shape(0), budget,
            {threads, tick});
    });
}

void sparse_clusters(nb::handle job, Words marks, Array<int> tasks, int budget, int threads, nb::handle poll) {
    const SparseClusters search(ints(job, "table"), marks.data(), (int)marks.shape(1),
        (int)tasks.shape(1) - TASK_HEADER);
    polling(poll, [&](auto tick) { walk_sparse_tasks(search, tasks.data(), tasks.shape(0), budget, {threads, tick}); });
}

nb::bytes witnesses(nb::handle job, Ints orders, u64 seed, int threads, nb::handle poll) {
    const Ints limits = get<Ints>(job, "limits");
    const Witnesses search = {as_matrix(get<Array<u64>>(job, "rows")), limits.data(), get<int>(job, "words"),
        (int)limits.size(), (int)orders.shape(1), get<int>(job, "planes"), get<int>(job, "keep"), get<int>(job, "half"),
        get<int>(job, "rounds")};
    std::vector<u64> found;
    const int chains = (int)orders.shape(0);
    polling(poll, [&](auto tick) { found = find_witnesses(search, orders.data(), chains, seed, {threads, tick}); });
    return as_bytes(found);
}

Join as_join(nb::handle join) {
    const Ints heads = get<Ints>(join, "head_columns"), tails = get<Ints>(join, "tail_columns");
    return {get<Words>(join, "head_keys").data(), get<Words>(join, "tail_keys").data(), ints(join, "head_ends"),
        ints(join, "head_buckets"), heads.data(), ints(join, "tail_begins"), tails.data(), ints(join, "bucket_starts"),
        (int)heads.shape(0), (int)heads.shape(1), (int)tails.shape(1)};
}

nb::object collisions(nb::handle job, Words marks, u64 start, u64 stop, int threads, nb::handle poll) {
    const Words syndromes = get<Words>(job, "syndromes");
    const Collisions search = {as_join(job.attr("stored")), as_join(job.attr("probes")), syndromes.data(), marks.data(),
        (int)syndromes.shape(1), (int)marks.shape(1), get<int>(job, "pass_bits"), get<u64>(job, "max_slots")};
    std::vector<int> errors;
    bool fits;
    polling(poll, [&](auto tick) { fits = find_collisions(search, start, stop, {threads, tick}, errors); });
    return fits ? nb::object(as_bytes(errors)) : nb::none();
}

template <class Sum>
void joins(nb::handle job, Array<typename Sum::Entry> tables, u32 modulus, int threads, nb::handle poll) {
    const auto rows = get<Array<const long long>>(job, "joins");
    const Places<u64>* maps = (const Places<u64>*)get<Words>(job, "maps").data();
    polling(poll, [&](auto tick) {
        join_tables<Sum>((const JoinRow*)rows.data(), rows.shape(0), maps, tables.data(), modulus, {threads, tick});
    });
}

void anneal(Array<int> tree, Words checks, int most_bits, int rounds, double first, double last, u64 seed,
    nb::handle poll) {
    polling(poll, [&](auto tick) {
        Annealing annealing(tree.data(), (int)checks.shape(0), checks.data(), (int)checks.shape(1), most_bits);
        annealing.run(rounds, first, last, seed, tick);
        annealing.write(tree.data());
    });
}

nb::tuple shortest_cycles(Ints ends, Words marks, std::vector<int> limits, std::vector<int> roots, size_t most,
    nb::handle poll) {
    CycleFinder finder(ends.data(), (int)ends.shape(0), marks.data(), (int)marks.shape(1), limits);
    size_t done = 0;
    polling(poll, [&](auto tick) {
        for (; done < roots.size() && finder.cycles.size() <= most; tick()) finder.add_through(roots[done++]);
    });
    return nb::make_tuple(done, finder.cycles);
}

// For each code None, or (operators, stabilizers among them, lower bound, upper bounds); or else why a check failed.
nb::object solve_small(std::vector<Words> matrices, std::vector<int> qubits, int cap, int enough, double budget,
    int threads) {
    std::vector<small::Answer> answers(qubits.size());
    try {
        nb::gil_scoped_release release;
        share({threads, [] {}}, qubits.size(), [&](Items& items) {
            for (u64 i; items.next(i);) {
                const Words& rows = matrices[i];
                answers[i] = small::solve(qubits[i],
                    small::unpacked(rows.data(), rows.shape(0), (int)rows.shape(1), qubits[i]), {cap, enough, budget});
            }
        });
    } catch (const small::FailedCheck& failure) {
        return nb::str(failure.what());
    }
    nb::list found;
    for (size_t i = 0; i < answers.size(); i++) {
        const small::Answer& own = answers[i];
        nb::list operators;
        for (size_t at = 0; at < own.letters.size(); at += qubits[i])
            operators.append(nb::str(&own.letters[at], qubits[i]));
        if (own.is_given)
            found.append(nb::make_tuple(nb::tuple(operators), own.stabilizers, own.lower_bound, own.upper_bounds));
        else found.append(nb::none());
    }
    return found;
}

// Runs sift() without the GIL; returns (where it got to, orbits, survivors).
template <class Sift>
nb::tuple sifted(CpuSieve& sieve, nb::handle poll, Sift sift) {
    u64 reached;
    polling(poll, [&](auto tick) {
        sieve.tick = tick;
        reached = sift();
    });
    return nb::make_tuple(reached, sieve.orbits, as_bytes(sieve.survivors));
}

template <class AnySieve>
nb::class_<AnySieve> define_sieve(nb::handle module, const char* name) {
    nb::class_<AnySieve> type(module, name);
    type.def("sift_range", [](AnySieve& self, u64 start, u64 stop, double seconds, nb::handle poll) {
        return sifted(self, poll, [&] { return self.sift_range(start, stop, seconds); });
    });
    type.def("sift_rows", [](AnySieve& self, Ints rows, u64 start, double seconds, nb::handle poll) {
        return sifted(self, poll, [&] { return self.sift_rows(rows.data(), start, rows.shape(0), seconds); });
    });
    return type;
}

nb::tuple sift_pairs(PatternSieve& self, Ints rows, Ints targets, Words numbers, double seconds, nb::handle poll) {
    return sifted(self, poll,
        [&] { return self.sift_pairs(rows.data(), targets.data(), numbers.data(), numbers.size(), seconds); });
}

void spans(Ints table, Array<int> numbers, nb::handle poll) {
    polling(poll, [&](auto tick) { Spans(table.data()).number(numbers.data(), tick); });
}

nb::tuple stabilizer_weight(Ints terms, int sites, Ints record, double effort, nb::handle poll) {
    const Measurements measurements = {terms.data(), (int)terms.shape(0), sites, Target(record.data())};
    Heaviest found;
    polling(poll, [&](auto tick) { found = heaviest_stabilizer(measurements, effort, tick); });
    return nb::make_tuple(found.weight, found.exact);
}

// The builds that this processor can run besides the portable one, best first.
nb::list vector_builds() {
    nb::list builds;
#ifdef CQ_VECTOR_BUILDS
    const bool avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi") &&
                      __builtin_cpu_supports("bmi2") && __builtin_cpu_supports("popcnt");
    if (avx2 && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512bw") &&
        __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl"))
        builds.append("avx512");
    if (avx2) builds.append("avx2");
#endif
    return builds;
}

bool proof_tree(nb::handle job, int heaviest, nb::handle emit) {
    const auto lists = [&](const char* name) { return nb::cast<ProofSearch::Lists>(job.attr(name)); };
    ProofSearch search(lists("checks"), lists("syndromes"), lists("actions"), lists("symmetries"), lists("neutrals"),
        heaviest, [&](const std::string& steps) { emit(steps); });
    return search.run(nb::cast<std::vector<int>>(job.attr("starts")));
}

}  // namespace

#define CQ_MODULE(name) NB_MODULE(name, module)

CQ_MODULE(CQ_BUILD) {
    module.def("vector_builds", vector_builds);
    module.def("products", products);
    module.def("clusters", clusters);
    module.def("sparse_clusters", sparse_clusters);
    module.def("collisions", collisions);
    module.def("witnesses", witnesses);
    module.def("join_weights", joins<Least>);
    module.def("join_tallies", joins<Tally>);
    module.def("shortest_cycles", shortest_cycles);
    module.def("anneal", anneal);
    module.def("solve_small", solve_small);
    module.def("transpose", [](Array<u64> from, Array<u64> to) { transpose(as_matrix(from), as_matrix(to)); });
    module.def("multiply", [](Array<u64> selections, Array<u64> rows, Array<u64> product, nb::handle poll) {
        const Matrix a = as_matrix(selections), b = as_matrix(rows), c = as_matrix(product);
        polling(poll, [&](auto tick) { multiply(a, b, c, tick); });
    });
    module.def("eliminate", [](Array<u64> rows, int floor, bool fully, Array<int> pivots, nb::handle poll) {
        const Matrix matrix = as_matrix(rows);
        polling(poll, [&](auto tick) { eliminate(matrix, floor, fully, pivots.data(), tick); });
    });
    module.def("pair_up", [](Array<u64> rows, Array<u64> clashes, Array<int> partners, nb::handle poll) {
        const Matrix a = as_matrix(rows), b = as_matrix(clashes);
        polling(poll, [&](auto tick) { pair_up(a, b, partners.data(), tick); });
    });
    nb::class_<Memo>(module, "Memo").def(nb::init<int, u64>());
    const auto labelings = [](LabelingSieve* self, Ints table, Memo& memo) {
        new (self) LabelingSieve(table.data(), table.size(), memo);
    };
    const auto patterns = [](PatternSieve* self, Ints table) { new (self) PatternSieve(table.data()); };
    define_sieve<LabelingSieve>(module, "LabelingSieve").def("__init__", labelings, nb::keep_alive<1, 3>());
    define_sieve<PatternSieve>(module, "PatternSieve")
        .def("__init__", patterns, nb::arg().noconvert(), nb::keep_alive<1, 2>())
        .def("sift_pairs", sift_pairs);
    module.def("proof_tree", proof_tree);
    using Rows = checker::Follower::Rows;
    nb::class_<checker::Follower>(module, "Follower")
        .def(nb::init<int, Rows, Rows, Rows, Rows, int>())
        .def("follow", &checker::Follower::follow)
        .def_ro("finished", &checker::Follower::finished);
    module.def("number_spans", spans);
    module.def("heaviest_stabilizer", stabilizer_weight);
}
