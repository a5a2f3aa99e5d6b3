"""The frontier that ships with the package."""

import shlex
import shutil
from dataclasses import replace
from itertools import combinations
from pathlib import Path

import pytest
from atlas_steps import frontier, frontier_page, frontier_plot, group_searches, memories, published, saving, searches
from matplotlib.text import Text
from support import command
from support.known_patterns import KNOWN

import codequest_gpu
from codequest_gpu.api.arguments import Geometry
from codequest_gpu.api.scan_question import ScanQuestion
from codequest_gpu.api.scanning import Machines
from codequest_gpu.atlas import frontier as atlas_frontier
from codequest_gpu.atlas.commands import flags
from codequest_gpu.patterns.rules import Rules

DATA = atlas_frontier.load()


def covers(a, b):
    return a.qubits <= b.qubits and a.logical_qubits >= b.logical_qubits and a.distance >= b.distance


def test_it_has_every_search_and_no_code_that_another_beats():
    assert [own.arguments for own in DATA.searches] == list(map(searches.arguments, searches.questions()))
    assert all(own.complete and not own.as_bounds for own in DATA.searches)  # as the page says
    assert [own.arguments for own in DATA.group_searches] == [own.arguments for own in group_searches.QUESTIONS]
    assert all(own.groups for own in DATA.group_searches)
    for codes in (DATA.codes, DATA.unbeaten):
        for code in codes:
            rivals = (own for own in codes if own is not code and own.gauge_weight <= code.gauge_weight)
            assert not any(covers(own, code) and own.stabilizer_weight <= code.stabilizer_weight for own in rivals)


@pytest.mark.parametrize(("weight", "merit"), [(3, 5), (4, 10)])
def test_it_has_good_codes_of_distance_6_on_150_qubits(weight, merit):
    codes = [c for c in DATA.unbeaten if c.gauge_weight <= weight and c.qubits <= 150 and c.distance >= 6]
    assert any(code.confirmed_by and code.point.merit >= merit for code in codes)


def test_it_lists_no_disjoint_copies():
    assert all(map(frontier.connected, DATA.codes))
    compass = next(code for code in DATA.codes if str(code.point) == "[[9,1,3]]")
    twice = replace(compass, tiling=None, labeling=None, pattern="X(1+x^2); Z(1+y)", periods="6,0,0,3")
    assert codequest_gpu.solve(**twice.source).profile == {3: 2} and not frontier.connected(twice)


def test_it_matches_every_known_code_or_beats_it():
    for known in KNOWN:
        copies = ((c, known.n // c.qubits) for c in DATA.codes if c.distance >= known.d)
        assert any(count * c.logical_qubits >= known.k for c, count in copies)


def test_it_covers_patterns_without_local_stabilizers():
    def best(**rules):
        scan = codequest_gpu.scan(weight=4, sites=2, window="3x3", mirror=True, periods="4,0,0,4", **rules)
        return max((code.profile.get(4, 0) for code in scan.scans[0].codes), default=0)

    assert codequest_gpu.solve(pattern="X(x+y, 1+y); Z(x+y, 1+x)", periods="4,0,0,4").profile == {4: 11}
    assert best(local_stabilizers=True) < 11 <= best()
    assert any(code.qubits <= 32 and code.logical_qubits >= 11 and code.distance >= 4 for code in DATA.codes)


def test_no_figure_is_bold_unless_it_passes_the_codes_compared():
    rows = {row[:3]: row[3:] for row in frontier_page.comparison(DATA)}
    assert rows[4, "≤ 150", "weight ≤ 16"][0] == "8.00, subsystem many-hypercube [[64,8,8]]"
    assert rows[3, "≤ 150", "weight ≤ 12"][0] == "3.16, product of classical codes [[81,16,4]]"
    on_tori = [row[3:] for row in frontier_page.comparison(replace(DATA, group_codes=[]))]
    assert ("8.00, subsystem many-hypercube [[64,8,8]]", "7.20, [[80,36,4]]") in on_tori
    assert ("4.55, SHYPS [[225,16,8]]", "4.55, [[225,16,8]]") in on_tori
    for theirs, ours in [*rows.values(), *on_tori]:
        assert ours.startswith("**") == (float(ours.split(",")[0].strip("*")) > float(theirs.split(",")[0]))


def test_no_memory_is_bold_if_another_is_as_good_in_weight_qubits_and_rate():
    base = replace(DATA.memories[0], gauge_weight=4, logical_qubits=2, circuit_qubits=20, rate=1e-4)
    better = [replace(base, gauge_weight=3), replace(base, logical_qubits=3), replace(base, rate=9e-5)]
    assert all(frontier_page.is_unbeaten(own, [base, *better]) for own in better)
    assert not any(frontier_page.is_unbeaten(base, [base, own]) for own in better)
    assert not frontier_page.is_unbeaten(replace(base, rate=None, rate_high=2e-4), [base])


def test_the_memories_are_of_confirmed_codes_and_have_the_rates_of_the_stored_counts(tmp_path):
    chosen = list(memories.chosen(DATA))
    rows = [own for own in DATA.memories if own.source]
    assert [(own.point, own.name, own.source) for own in rows] == [(code.point, *rest) for code, *rest in chosen]
    assert all(name or code.confirmed_by for code, name, _ in chosen)
    pytest.importorskip("tesseract_decoder")
    row = min(rows, key=lambda own: (own.name is not None, own.qubits))
    counts = shutil.copy(memories.COUNTS, tmp_path)
    (total,) = codequest_gpu.simulate(**row.source, **memories.SETTINGS, output=counts).totals
    assert total.errors == row.errors and total.rate == pytest.approx(row.rate, rel=1e-3)


def test_the_labels_of_the_plot_are_apart():
    figure = frontier_plot.plot(DATA)
    figure.draw_without_rendering()
    boxes = [Text.get_window_extent(label) for axes in figure.axes for label in axes.texts]
    boxes.append(figure.axes[0].get_legend().get_window_extent())
    assert len(boxes) > 6 and not any(a.overlaps(b) for a, b in combinations(boxes, 2))


def check_parameters(code, source):
    result = codequest_gpu.solve(**source)
    assert result.exact and result.qubits == code.qubits
    assert sum(k for d, k in result.profile.items() if d >= code.distance) == code.logical_qubits
    weight = max(result.stabilizer_weights)
    assert weight == code.stabilizer_weight if result.stabilizer_weights_exact else weight >= code.stabilizer_weight
    assert result.to_json()["profile"] == getattr(code, "profile", {str(code.distance): code.logical_qubits})


def commands_in(text):
    return [line for line in text.splitlines() if line.startswith("codequest-gpu solve")]


def check_command(code, line):
    solved, verified = (command.run(*shlex.split(own)[1:]) for own in line.split(" && "))
    proved = f"(n = {code.qubits}, k = {code.logical_qubits}) has dressed distance exactly {code.distance}."
    assert solved.returncode == verified.returncode == 0 and proved in verified.stdout


def test_the_commands_of_the_page_rebuild_and_certify_its_codes(without_gap):
    lines = commands_in(frontier_page.text(DATA))
    for line, code in zip(lines, frontier_page.shown(DATA), strict=True):
        words = shlex.split(line.partition(" --certificate ")[0])[2:]
        typed = {flag.removeprefix("--"): value for flag, value in zip(words[::2], words[1::2], strict=True)}
        assert typed == {name: value for name, value in code.source.items() if value}
        check_parameters(code, typed)
        check_command(code, line)
    assert len(lines) >= len(DATA.memories) - 3


@pytest.mark.parametrize("every", [False, pytest.param(True, marks=pytest.mark.slow)])
def test_each_code_has_a_command_that_certifies_it(every, without_gap):
    lines = commands_in(command.run("atlas", "--frontier", "--commands").stdout)
    assert len({line.split()[-1] for line in lines}) == len(DATA.unbeaten)
    pairs = list(zip(DATA.unbeaten, lines, strict=True))
    demoting = min((own for own in pairs if "--demote-below" in own[1]), key=lambda own: own[0].qubits)
    for code, line in pairs if every else [demoting, next(own for own in pairs if "--tiling" in own[1])]:
        check_command(code, line)


def test_the_commands_of_the_page_certify_a_circuit():
    pytest.importorskip("tesseract_decoder")
    row = next(own for own in DATA.memories if str(own.point) == "[[26,2,5]]")
    counts = str(shutil.copy(memories.COUNTS, "counts.csv"))
    page = frontier_page.text(DATA).replace(" CODE ", f" {flags(row.source)} ")
    lines = [line for line in page.splitlines() if line.startswith("codequest-gpu circuit")]
    for line in " && ".join(lines).split(" && "):
        words, _, output = line.replace("docs/atlas/memories.csv", counts).partition(" > ")
        done = command.run(*shlex.split(words)[1:])
        assert done.returncode == 0
        if output:
            Path(output).write_text(done.stdout)
    assert f"has distance exactly {row.circuit_lower_bound}." in done.stdout


@pytest.mark.slow
def test_its_codes_have_their_parameters():
    for code in (own for own in (*DATA.codes, *DATA.group_codes) if own.distance <= 9):
        check_parameters(code, code.source)
        assert not code.pattern or code.placed()[0].weight == code.gauge_weight


def test_the_script_makes_such_data(monkeypatch, tmp_path, without_gap):
    small = [ScanQuestion(Geometry("kagome"), "1-21"), ScanQuestion(Geometry(), "1-36", Rules(3))]
    monkeypatch.setattr(searches, "questions", lambda: small)
    monkeypatch.setattr(group_searches, "QUESTIONS", [group_searches.Question(3, 1, 1, "36-72", 6, 2, None, 100)])
    monkeypatch.setattr(atlas_frontier, "PATH", tmp_path / "frontier.json")
    searches.run(tmp_path / "a.db", 10, Machines("cpu"))
    frontier.run(tmp_path / "a.db")
    codes = {(code.gauge_weight, str(code.point)): code for code in atlas_frontier.load().codes}
    assert codes[2, "[[21,4,3]]"].tiling == "hexadeltille" and codes[3, "[[21,3,3]]"].pattern
    assert frontier.second_engine(20, codes[3, "[[36,2,6]]"]) in ("syndrome", "bz")
    group_searches.run(tmp_path / "a.db")
    frontier.run_groups(tmp_path / "a.db")
    data = atlas_frontier.load()
    on_groups, (search,) = {str(code.point): code for code in data.group_codes}, data.group_searches
    assert "[[36,2,6]]" not in on_groups and len(data.codes) == len(codes)
    assert search.groups == search.finished > 37 and search.codes > len(on_groups) and not search.candidates
    assert frontier.second_engine(20, on_groups["[[72,8,6]]"]) in ("syndrome", "bz")
    better = next(code for code in DATA.group_codes if (code.gauge_weight, str(code.point)) == (3, "[[72,10,6]]"))
    earlier = [better, replace(on_groups["[[72,8,6]]"], logical_qubits=7)]
    saving.save_frontier(replace(data, group_codes=earlier))
    frontier.run_groups(tmp_path / "a.db")
    assert atlas_frontier.load().group_codes == [better, *data.group_codes]


@pytest.mark.slow
def test_the_published_codes_are_as_solved():
    assert published.codes() == DATA.published


def test_the_readme_repeats_rows_of_the_table_and_none_of_ours_that_is_beaten():
    def rows(text):
        return [[cell.strip() for cell in line.split("|")[1:-1]] for line in text.splitlines() if "[[" in line[:6]]

    table = [[*row[:4], *row[5:7], row[8].split()[0]] for row in rows(frontier_page.memory_table(DATA.memories))]
    shown = rows((frontier_page.DOCS.parent / "README.md").read_text(encoding="utf-8"))
    for code, *rest in (row for row in shown if row):
        assert [f"**{code}**", *rest] in table or (rest[0] != "our search" and [code, *rest] in table)
    assert len(shown) > 5


def test_the_page_and_the_command_show_it():
    assert (frontier_page.DOCS / "frontier.md").read_text(encoding="utf-8") == frontier_page.text(DATA)
    listed = command.run("atlas", "--frontier").stdout
    assert all(str(code.point) in listed for code in DATA.unbeaten)
    data = command.run_json("atlas", "--weight", 3)
    assert {code["gauge_weight"] for code in data["codes"] + data["group_codes"]} == {3} and data["group_codes"]
    assert all(code["periods"] for code in data["codes"])
    assert command.run("atlas", "--frontier", "--tiling", "square").returncode == 2
    assert command.run("atlas", "--commands", "--json").returncode == 2
