"""Each option has one definition, which gives its keyword, its flag, its help and its name in messages."""

import ast
import inspect
import pickle
import re
from pathlib import Path

import pytest
import typer
from support import command
from support.random_codes import FIVE_QUBIT, STEANE
from typer.testing import CliRunner

import codequest_gpu
from codequest_gpu import InputError, InputWarning, errors
from codequest_gpu.api import scanning
from codequest_gpu.cli import app
from codequest_gpu.cli.options import with_groups
from codequest_gpu.errors import with_flags
from codequest_gpu.options import CheckpointOptions, LimitOptions, MachineOptions
from codequest_gpu.options.definition import Check, Unstated, keywords, option

PACKAGE = Path(codequest_gpu.__file__).parent
COMMANDS = typer.main.get_command(app).commands
MACHINE = {"backend": "auto", **dict.fromkeys(["threads", "device", "scheduler", "client", "progress", "notify"])}
SOLVER = {
    **MACHINE,
    **dict.fromkeys(["format", "layout", "qubits", "first_index", "at_least", "light_stabilizers", "time_limit"]),
    **dict.fromkeys(["memory_limit", "reductions", "status"]),
    **dict.fromkeys(["distance_only", "xz", "stabilizer_products"], False),
    "optimize": True,
    "engine": "auto",
    "seed": 0,
}
LATTICE = dict.fromkeys(["tiling", "lattice", "graph", "radius", "periods", "cell"])
RELEASED = {
    "solve": (["operators"], SOLVER | LATTICE | dict.fromkeys(["hx", "hz", "labeling", "pattern", "checkpoint"])),
    "solve_many": (["codes"], SOLVER | {"each": False}),
    "scan": (
        ["tiling", "radius"],
        MACHINE
        | LATTICE
        | dict.fromkeys(["qubits", "weight", "sites", "generators", "window", "sample", "seed", "min_merit"])
        | dict.fromkeys(["memory_limit", "db", "shard"])
        | dict.fromkeys(["mirror", "local_stabilizers", "optional_edges"], False)
        | {"symmetry": True, "min_distance": 3, "time_limit": 10.0},
    ),
}


@pytest.mark.parametrize("name", RELEASED)
def test_signatures_keep_the_released_keywords_and_docstrings_explain_each(name):
    function, (positional, defaults) = getattr(codequest_gpu, name), RELEASED[name]
    parameters = inspect.signature(function).parameters
    assert [own.name for own in parameters.values() if own.kind is not own.KEYWORD_ONLY] == positional
    assert {own: parameters[own].default for own in defaults} == defaults
    assert re.findall(r"(?m)^    (\w+): \S", function.__doc__) == list(parameters)
    assert pickle.loads(pickle.dumps(function)) is function


@pytest.mark.parametrize("name", ["solve", "scan"])
def test_a_keyword_is_a_flag_with_the_same_default_unless_only_a_program_can_give_it(name):
    flags = {own.name: own.default for own in COMMANDS[name].params}
    for own in inspect.signature(getattr(codequest_gpu, name)).parameters.values():
        if own.name not in ("operators", "client", "progress", "status", "notify", "reductions", "db"):
            assert flags[own.name] == (None if isinstance(own.default, Unstated) else own.default)


def test_a_wrong_call_names_the_function():
    with pytest.raises(TypeError, match=r"solve\(\) got an unexpected keyword argument 'atleast'"):
        codequest_gpu.solve(STEANE, atleast=3)
    with pytest.raises(TypeError, match=r"scan\(\) too many positional arguments"):
        codequest_gpu.scan("kagome", 2, 3)
    with pytest.raises(TypeError, match=r"solve_many\(\) missing a required argument: 'codes'"):
        codequest_gpu.solve_many()


def test_a_new_function_and_its_command_name_their_groups():
    class Sampling(CheckpointOptions, MachineOptions, LimitOptions):
        shots: int = option(10, "How many.", "Search", "N", check=Check(lambda n: n > 0, "`sample=` is {value}"))

    seen = []

    @keywords(Sampling, positional=0)
    def simulate(given):
        """Take shots."""
        seen.append(given)

    def simulate_command(given: Sampling) -> None:
        simulate(**vars(given))

    (own_app := typer.Typer()).command()(with_groups(simulate_command))
    assert CliRunner().invoke(own_app, "--shots 5 --time-limit 2.5 --scheduler-file f").exit_code == 0
    assert seen == [Sampling(shots=5, time_limit=2.5, scheduler="f")] and "shots: How many." in simulate.__doc__
    with pytest.raises(InputError, match="is 0"):
        simulate(shots=0)
    with pytest.raises(InputError, match="the time limit must be"):
        simulate(time_limit=-1)


def test_the_seed_of_a_sample_is_not_that_of_the_searches(monkeypatch):
    seen, plan = [], scanning.plan_jobs
    monkeypatch.setattr(scanning, "plan_jobs", lambda *given: seen.append(given[2]) or plan(*given))
    codequest_gpu.scan("square", 2, sample=5, seed=7, memory_limit="1M")
    assert (seen[0].seed, seen[0].time_limit, seen[0].memory_limit) == (0, 10, 1 << 20)


def library_texts():
    """Each string outside cli/ but the docstrings, with 1 for what an f-string fills in."""
    for path in sorted(PACKAGE.rglob("*.py")):
        if path.is_relative_to(PACKAGE / "cli") or path == PACKAGE / "errors.py":
            continue
        nodes, skipped = list(ast.walk(ast.parse(path.read_text()))), set()
        for node in nodes:
            if isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant):
                skipped.add(node.value)
            elif isinstance(node, ast.keyword) and node.arg == "flags":
                skipped.update(ast.walk(node))
            elif isinstance(node, ast.JoinedStr):
                skipped.update(node.values)
                yield path, "".join(own.value if isinstance(own, ast.Constant) else "1" for own in node.values)
            elif isinstance(node, ast.Constant) and isinstance(node.value, str) and node not in skipped:
                yield path, node.value


PARAMETERS = [one for own in (COMMANDS | COMMANDS["circuit"].commands).values() for one in own.params]
FLAGS = {flag for one in PARAMETERS for flag in (*one.opts, *one.secondary_opts)}


def test_no_message_of_the_library_spells_a_flag():
    """A command that it tells the user to run may have some, and so may a result that was cut for a terminal."""
    commands = rf"\b(?:{'|'.join(COMMANDS)})(?: --[\w-]+)+|Some of this is cut short.*"
    spelled = [
        (path.name, text)
        for path, text in library_texts()
        if FLAGS & set(re.findall(r"(?<![\w-])(?:--[a-z][\w-]*|-[fo] ?(?= \w))", re.sub(commands, "", text)))
    ]
    assert spelled == [("checker.py", "--json")]  # which is a command of its own


def test_every_option_that_a_message_names_becomes_a_real_flag():
    assert {f"--{name.replace('_', '-')}" for name in errors.NAMED_OPTIONS} <= FLAGS
    assert not [(path.name, text) for path, text in library_texts() if re.search(r"`[a-z_]+=", with_flags(text))]


def test_a_users_own_text_is_not_taken_for_an_option():
    assert with_flags("skipped '`n=7`'; give `layout='zx'` or `symmetry=False`") == (
        "skipped '`n=7`'; give --layout zx or --no-symmetry"
    )


def test_python_hears_of_keywords_and_the_command_line_of_flags():
    with pytest.raises(InputError) as raised:
        codequest_gpu.solve(STEANE, at_least=3, optimize=False)
    assert str(raised.value).startswith("`at_least=` asks for a search, and `optimize=False` for none")
    with pytest.warns(InputWarning, match="give `first_index=1`"):
        codequest_gpu.solve("X1 X2 X3 X4\nZ1 Z2 Z3 Z4")
    (failure,) = codequest_gpu.solve_many([FIVE_QUBIT], xz=True)
    assert "`xz=` is for CSS codes" in failure.error
    done = command.run("solve", "--each", "--xz", "--json", stdin="\n".join(FIVE_QUBIT))
    assert "--xz is for CSS codes" in done.stdout and "--xz is for CSS codes" in done.stderr
