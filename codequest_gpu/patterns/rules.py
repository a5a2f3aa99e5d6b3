"""Which patterns a scan tries, and the limits of that."""

from dataclasses import dataclass, replace
from numbers import Integral

from codequest_gpu.backends.jobs.patterns import MAX_GENERATORS, MAX_QUBITS, MAX_SITES, MAX_WEIGHT, MAX_WINDOW_CELLS
from codequest_gpu.errors import InputError
from codequest_gpu.lattice.torus import Torus
from codequest_gpu.patterns.supports import Box

_CHEAP_SETS = 300_000
_LIMITS = {"weight": (2, MAX_WEIGHT), "sites": (1, MAX_SITES), "generators": (1, MAX_GENERATORS)}


def check_counts(rules: object, limits: dict[str, tuple[int, int]]) -> None:
    """These fields of a frozen dataclass must be whole numbers within their limits, and become plain ints."""
    for name, (least, most) in limits.items():
        if not (isinstance(value := getattr(rules, name), Integral) and least <= int(value) <= most):
            raise InputError(f"`{name}=` must be a whole number from {least} to the limit of {most}, not {value!r}")
        object.__setattr__(rules, name, int(value))


@dataclass(frozen=True)
class Rules:
    """CSS patterns with `generators` of each kind, which may be equal, on 2 to `weight` qubits each."""

    weight: int
    sites: int = 1
    generators: int = 1
    window: tuple[int, int] | None = None
    mirror: bool = False
    local_stabilizers: bool = False

    def __post_init__(self) -> None:
        check_counts(self, _LIMITS)
        if self.window:
            across, up = self.window
            if min(across, up) < 1:
                raise InputError(f"a window spans at least one cell each way, not {across}x{up}")
            if across * up > MAX_WINDOW_CELLS:
                raise InputError(f"a {across}x{up} window has {across * up:,} cells; the limit is {MAX_WINDOW_CELLS:,}")
            if across * up * self.sites < 2:
                raise InputError("a 1x1 window of one site has no room for a generator on two qubits")

    @property
    def is_planar(self) -> bool:
        """Whether the generators lie in a window on the plane, and not just anywhere on the torus."""
        return bool(self.window or self.mirror or self.local_stabilizers)

    def on(self, torus: Torus) -> "Rules":
        """With a window, where one is needed and none was given: the smallest that covers the torus.

        Mirror images must fit it too, so for those it is widened towards a square while that is cheap.
        """
        if torus.qubits > MAX_QUBITS:
            raise InputError(f"a torus has {torus.qubits:,} qubits; the limit of a scan of patterns is {MAX_QUBITS:,}")
        if self.window or not self.is_planar:
            return self
        window = _covering_window(torus)
        for side in range(min(window) + 1, max(window) + 1) if self.mirror else ():
            across, up = max(window[0], side), max(window[1], side)
            if across * up > MAX_WINDOW_CELLS or Box(self.sites, across, up).listed(self.weight) > _CHEAP_SETS:
                break
            window = across, up
        return replace(self, window=window)

    @property
    def notes(self) -> list[str]:
        """In a few words each."""
        notes = {
            f"weight {self.weight}": True,
            f"{self.sites} sites": self.sites > 1,
            f"{self.generators} generators": self.generators > 1,
            f"window {'x'.join(map(str, self.window or ()))}": bool(self.window),
            "mirrored": self.mirror,
            "local stabilizers": self.local_stabilizers,
        }
        return [note for note, applies in notes.items() if applies]


def _covering_window(torus: Torus) -> tuple[int, int]:
    """The one with the shortest sides in all, and then the fewest cells. Its columns grow until it covers."""
    width, twist, height = torus.shape
    windows = []
    for turns in range(1, min(height, MAX_WINDOW_CELLS // width) + 1):
        starts = sorted(-turn * twist % height for turn in range(turns))
        up = max(later - start for start, later in zip(starts, [*starts[1:], height], strict=True))
        windows.append((width * turns, up))
        if width * turns > min(map(sum, windows)):
            break
    return min(windows, key=lambda window: (sum(window), window[0] * window[1]))
