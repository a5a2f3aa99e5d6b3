"""The options of memory circuits, and of their simulation."""

from collections.abc import Iterable
from os import PathLike

from codequest_gpu.options import CIRCUIT, OUTPUT, SIMULATION, BackendOptions, LimitOptions, SolverOptions
from codequest_gpu.options.definition import Check, Options, count_from, option, reworded

NOISE = 0.001
SEARCH_SECONDS = 25.0
NOISE_MODELS = ("uniform", "si1000")
DECODERS = ("auto", "pymatching", "bposd", "lsd", "tesseract")


def _among(choices: tuple[str, ...], noun: str, *others: object) -> Check:
    names, refusal = [choice.lower() for choice in choices], f"unknown {noun} {{value!r}}; choose {', '.join(choices)}"
    return Check(lambda value: value.lower() in names if isinstance(value, str) else value in others, refusal)


class ScheduleOptions(Options):
    """How the gates of a code are to be scheduled."""

    order: str | None = option(
        None, "The kinds of CSS measurements in turn, such as XXZZ; by default XZ, interleaved.", CIRCUIT, "TEXT"
    )
    shared_ancillas: bool = option(False, "The X and the Z measurements use the same ancillas.", CIRCUIT)
    schedule: object = option(
        None,
        "Take the schedule from the saved JSON of `circuit build`, and search for none.",
        CIRCUIT,
        "FILE",
        python="Also a `Memory`, or its `schedule`.",
    )
    time_limit: float | None = reworded(
        LimitOptions, "time_limit", None, f"Seconds for the search over schedules; {SEARCH_SECONDS:g} by default."
    )
    seed: int = reworded(SolverOptions, "seed", 0, "Changes the course of that search.")


class MemoryOptions(BackendOptions, ScheduleOptions):
    """What `circuit build` and `circuit simulate` share."""

    rounds: int | None = option(
        None, "How often each measurement is taken; the code's distance by default.", CIRCUIT, "R", check=count_from(1)
    )
    basis: str | None = option(
        "Z", "Which logical operators are kept.", CIRCUIT, "X|Z", check=_among(("X", "Z"), "basis", None)
    )
    noise_model: str = option(
        "uniform", "uniform or si1000.", CIRCUIT, "NAME", check=_among(NOISE_MODELS, "noise model")
    )


class BuildOptions(MemoryOptions):
    """All that says which circuit a code gets."""

    noise: float = option(NOISE, "The strength of the noise; 0 for none.", CIRCUIT, "P")
    output: str | PathLike[str] | None = option(None, "Write the circuit to this .stim file.", OUTPUT, "FILE")


class SimulationOptions(MemoryOptions):
    """All that says how a code or a circuit is simulated."""

    basis: str | None = reworded(MemoryOptions, "basis", None, "Which logical operators are kept; both by default.")
    noise: float | str | Iterable[float] | None = option(
        None, f"The strengths; {NOISE} by default, but a noisy circuit keeps its own noise.", CIRCUIT, "P[,P...]"
    )
    decoder: str = option(
        "auto",
        "pymatching, bposd, lsd or tesseract; auto is the first if the model is graphlike, and else the second.",
        SIMULATION,
        "NAME",
        check=_among(DECODERS, "decoder"),
    )
    correlated: bool = option(False, "Give the decoder the detectors of the other basis too.", SIMULATION)
    max_shots: int = option(1_000_000, "For each strength and basis.", SIMULATION, "N", check=count_from(1))
    max_errors: int = option(100, "Stop each sooner, after so many failures.", SIMULATION, "N", check=count_from(1))
    compare: bool = option(False, "Simulate the rotated surface code too, and say how large it must be.", SIMULATION)
    output: str | PathLike[str] | None = option(
        None, "Keep the counts in this CSV file of sinter's, and resume from it.", OUTPUT, "FILE"
    )
    plot: str | PathLike[str] | None = option(
        None, "Compare, and draw the rates in this .png, .svg or .pdf file.", OUTPUT, "FILE"
    )
