"""`codequest-gpu atlas`: the results that ship with the package."""

from dataclasses import replace
from typing import Annotated

from typer import Option

from codequest_gpu.cli import options
from codequest_gpu.errors import InputError

_HINT = "The compass code has kd2/n = 1. `--tiling NAME` lists every profile, and `--frontier` heavier measurements."


def atlas(
    tiling: Annotated[str | None, Option(metavar="NAME", help="List this tiling's profiles.")] = None,
    radius: Annotated[str | None, Option(metavar="R|R1-R2", help="Only these radii.")] = None,
    frontier: Annotated[
        bool, Option("--frontier", help="List the best codes found with measurements of weight 2, 3 and 4.")
    ] = False,
    weight: Annotated[int | None, Option(metavar="W", min=2, max=4, help="The frontier of this weight alone.")] = None,
    commands: Annotated[
        bool,
        Option("--commands", help="Print the commands that make and check the frontier's certificates."),
    ] = False,
    as_json: options.Json = False,
) -> None:
    """Show the finished survey of all eleven tilings, or the frontier of the best codes, without computing anything."""
    from codequest_gpu.api.arguments import radii_of
    from codequest_gpu.atlas import tilings as data
    from codequest_gpu.lattice.tilings import find_tiling
    from codequest_gpu.views import summary, tables

    if frontier or weight or commands:
        if tiling is not None or radius is not None:
            raise InputError("--tiling and --radius are for the survey of the tilings, not for the frontier")
        if commands and as_json:
            raise InputError("--commands prints lines for a shell, so it does not go with --json")
        _print_frontier(weight, commands, as_json)
        return
    name = None if tiling is None else find_tiling(tiling).name
    radii = None if radius is None else radii_of(radius)
    entries = [e for e in data.load() if name in (None, e.tiling) and (radii is None or e.radius in radii)]
    if not entries:
        raise InputError("the atlas has no such torus; `codequest-gpu atlas` lists what it has, and `scan` does any")
    if as_json:
        print(data.dumps(entries), end="")
    elif name is None:
        tables.atlas_table(entries)._replace(notes=[_HINT]).write()
    else:
        summary.print_tori(entry.summary for entry in entries)


def _print_frontier(weight: int | None, commands: bool, as_json: bool) -> None:
    from codequest_gpu.atlas import frontier as atlas_frontier
    from codequest_gpu.atlas.commands import certifying
    from codequest_gpu.views import tables

    data = atlas_frontier.load()
    if as_json:
        codes = [code for code in data.codes if weight in (None, code.gauge_weight)]
        group_codes = [code for code in data.group_codes if weight in (None, code.gauge_weight)]
        print(replace(data, codes=codes, group_codes=group_codes).dumps(), end="")
        return
    unbeaten = [code for code in data.unbeaten if weight in (None, code.gauge_weight)]
    if commands:
        print("\n".join(map(certifying, unbeaten)))
    else:
        tables.member_table(unbeaten).write()
