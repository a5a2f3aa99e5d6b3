"""Library code never prints: what a person should read goes to a callback."""

from collections.abc import Callable

Notify = Callable[[str], None]


def quiet(message: object) -> None:
    """The callback that is used where none is given."""
