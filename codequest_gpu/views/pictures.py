"""Operators drawn as plain text, each letter at its qubit's coordinates."""

import re
from collections.abc import Callable, Sequence

MAX_WIDTH = 500
MAX_HEIGHT = 500
MAX_CELLS_PER_QUBIT = 100

_POINT = re.compile(r"\s*([+-]?[0-9]{1,18})\s*(?:,\s*([+-]?[0-9]{1,18})\s*)?")


def picturer(labels: Sequence[str] | None) -> Callable[[str], str] | None:
    """A function from an operator string to its picture; None unless the labels make a picture.

    They must be distinct points, all `x` or all `x,y`, not too far apart. x runs to the right and y
    down. An identity is a dot, and a place without a qubit is blank.
    """
    matches = [match for label in labels or () if (match := _POINT.fullmatch(label))]
    if not labels or len(matches) < len(labels) or len({match[2] is None for match in matches}) > 1:
        return None
    points = [(int(match[1]), int(match[2] or 0)) for match in matches]
    left, top = min(x for x, _ in points), min(y for _, y in points)
    width, height = max(x for x, _ in points) - left + 1, max(y for _, y in points) - top + 1
    too_large = width > MAX_WIDTH or height > MAX_HEIGHT or width * height > MAX_CELLS_PER_QUBIT * len(points)
    if too_large or len(set(points)) < len(points):
        return None

    def picture(operator: str) -> str:
        grid = [[" "] * width for _ in range(height)]
        for (x, y), letter in zip(points, operator.replace("I", "."), strict=True):
            grid[y - top][x - left] = letter
        return "\n".join("".join(row).rstrip() for row in grid)

    return picture
