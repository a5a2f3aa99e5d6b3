"""Library code never prints: what a person should read goes to a callback."""

from collections.abc import Callable
from decimal import Decimal

Notify = Callable[[str], None]


def quiet(message: object) -> None:
    """The callback that is used where none is given."""


def duration(seconds: float) -> str:
    """For a forecast, which is good to two digits at best."""
    units = (("years", 365.25 * 86400), ("days", 86400), ("hours", 3600), ("minutes", 60))
    unit, length = next((entry for entry in units if seconds >= 2 * entry[1]), ("seconds", 1))
    count = max(2, float(f"{seconds / length:.2g}"))
    return f"{round(count):,} {unit}" if count < 1e15 else f"{count:.0e} {unit}"


def rounded(count: int | None) -> str:
    """A count for a person to read: in full, unless it is astronomical."""
    return "uncounted" if count is None else f"{count:,}" if count < 10**15 else f"{Decimal(count):.2e}"


def size_words(count: float) -> str:
    """A number of bytes, to two digits, with the letters that a memory limit takes."""
    power = min(4, max(0, int(count).bit_length() - 1) // 10)
    return f"{float(f'{count / 1024**power:.2g}'):,g}{' KMGT'[power]}".replace(" ", " bytes")
