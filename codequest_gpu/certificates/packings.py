"""The proof of a part by packings: many representatives of each action, of which no column is in more than a few."""

from collections.abc import Iterator

import numpy as np

from codequest_gpu.algebra import gf2
from codequest_gpu.certificates.parts import Part, line
from codequest_gpu.distance.engines.packing import Packing, Pools, best_packing

_FIRST_ROUNDS, _ROUNDS, _TRIES = 100, 400, 4
_MAX_COLUMNS = 3000  # each round is an elimination


def find(part: Part, bound: int, random: np.random.Generator) -> list[Packing] | None:
    """Packings that settle every action, or None. A settled action serves as a check in those after it."""
    settled, packings, heaviest = gf2.Span(part.check_rows), list[Packing](), part.heaviest(bound)
    while actions := gf2.extension(settled.reduced(), part.action_rows):
        if len(part) > _MAX_COLUMNS:
            return None
        before, lightest = len(packings), [pool[0] for pool in _pools(part, settled, actions, _FIRST_ROUNDS, random)]
        for row in sorted(lightest, key=int.bit_count)[:_TRIES]:
            # No packing beats the number of columns over the size of the lightest representative.
            if row not in settled and len(part) > heaviest * row.bit_count():
                (pool,) = _pools(part, settled, [row], _ROUNDS, random)
                if (packing := best_packing(pool, len(part))).bound > heaviest:
                    packings += _new_images(packing, part, settled)
        if len(packings) == before:
            return None
    return packings


def _pools(part: Part, settled: gf2.Span, rows: list[int], rounds: int, random: np.random.Generator) -> list[list[int]]:
    pools = Pools(settled, rows, len(part))
    for _ in range(rounds):
        pools.draw(random)
    return pools.lightest()


def _new_images(packing: Packing, part: Part, settled: gf2.Span) -> list[Packing]:
    """It and its images under the symmetries, as far as they settle more. What is settled stays symmetric."""
    settled.add(packing.rows[0])
    images = [packing]
    for image in images:
        moved = (image._replace(rows=gf2.select(image.rows, len(part), own)) for own in part.symmetries)
        images += (own for own in moved if settled.add(own.rows[0]))
    return images


def lines(packings: list[Packing]) -> Iterator[str]:
    yield "packings\n"
    for packing in packings:
        yield line("packing", gf2.bits(packing.rows[0]))
        yield line("unit", [packing.load])
        yield from (line("charge", [count, *gf2.bits(row)]) for row, count in zip(*packing[:2], strict=True))
