"""`codequest-gpu atlas`: the results that ship with the package."""

from typing import Annotated

from typer import Option

from codequest_gpu.cli import options
from codequest_gpu.errors import InputError


def atlas(
    tiling: Annotated[str | None, Option(metavar="NAME", help="List this tiling's profiles.")] = None,
    radius: Annotated[str | None, Option(metavar="R|R1-R2", help="Only these radii.")] = None,
    as_json: options.Json = False,
) -> None:
    """Show the finished survey of all eleven tilings, without computing anything."""
    from codequest_gpu.api.arguments import radius_range
    from codequest_gpu.lattice.tilings import find_tiling
    from codequest_gpu.survey import atlas as data
    from codequest_gpu.views import tables

    name = None if tiling is None else find_tiling(tiling).name
    radii = None if radius is None else radius_range(radius)
    entries = [e for e in data.load() if name in (None, e.tiling) and (radii is None or e.radius in radii)]
    if not entries:
        raise InputError("the atlas has no such torus; `codequest-gpu atlas` lists what it has, and `scan` does any")
    if as_json:
        print(data.dumps(entries), end="")
    elif name is None:
        tables.print_atlas(entries)
    else:
        for i, entry in enumerate(entries):
            print("\n" * bool(i), end="")
            tables.print_torus(entry.spec, entry.labelings, entry.orbits, "complete", entry.useful)
