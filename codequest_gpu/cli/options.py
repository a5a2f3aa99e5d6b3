"""Flags made from the fields of `codequest_gpu.options`, and those of the command line alone that commands share."""

import inspect
from collections.abc import Callable, Iterable
from dataclasses import Field, fields
from pathlib import Path
from typing import Annotated, Any, get_args

from typer import Argument, Option

from codequest_gpu.errors import with_flags
from codequest_gpu.options import PANELS
from codequest_gpu.options.definition import Options, Unstated

DEFAULT_DB = Path("codequest.db")
_PARSED = {bool, int, float, type(None)}  # by Typer; any other option reaches the library as text, or several


def argument(name: str) -> Any:
    """Typer would list it with Python's name for its type, so the command's description explains it instead."""
    return Argument(metavar=name, hidden=True)


def flag(group: type[Options], name: str) -> Any:
    """Typer's description of one option of a group."""
    own = group.__dataclass_fields__[name]
    about, is_switch = own.metadata["about"], own.default is False
    flags = about.flags or [f"--{name.replace('_', '-')}"] * is_switch
    help, shown = with_flags(about.help), _default(own) is not None
    return Option(*flags, metavar=about.metavar, help=help, show_default=shown, rich_help_panel=about.panel)


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """For Typer: the command with a flag for each option of the groups that its parameters are annotated with."""
    groups, parameters = dict[str, type[Options]](), []
    for name, parameter in inspect.signature(command).parameters.items():
        if isinstance(group := parameter.annotation, type) and issubclass(group, Options):
            groups[name] = group
            parameters += [_parameter(group, own) for own in _flagged(group)]
        else:
            parameters.append(parameter.replace(kind=parameter.KEYWORD_ONLY))

    def call(**values: Any) -> None:
        for name, group in groups.items():
            given = ((own, values.pop(own.name)) for own in _flagged(group))
            values[name] = group(**{own.name: value for own, value in given if value is not None})
        command(**values)

    call.__signature__ = inspect.Signature(sorted(parameters, key=_place_in_help))  # type: ignore[attr-defined]
    call.__name__, call.__doc__ = command.__name__, command.__doc__
    return call if groups else command


def _default(own: Field[Any]) -> Any:
    return None if isinstance(own.default, Unstated) else own.default


def _flagged(group: type[Options]) -> list[Field[Any]]:
    return [own for own in fields(group) if own.metadata["about"].panel]


def _parameter(group: type[Options], own: Field[Any]) -> inspect.Parameter:
    kinds = set(get_args(own.type) or [own.type])
    kind = own.type if kinds <= _PARSED else list[str] | None if Iterable[float] in kinds else str | None
    annotation: Any = Annotated[kind, flag(group, own.name)]
    return inspect.Parameter(own.name, inspect.Parameter.KEYWORD_ONLY, default=_default(own), annotation=annotation)


def _place_in_help(parameter: inspect.Parameter) -> int:
    return (None, *PANELS).index(get_args(parameter.annotation)[1].rich_help_panel)


Json = Annotated[bool, Option("--json", help="Print JSON.")]
Db = Annotated[Path, Option(metavar="FILE", help="The results database.")]
TilingFilter = Annotated[str | None, Option(metavar="NAME", help="Only this tiling, lattice or graph.")]
Picture = Annotated[Path, Option(metavar="FILE", help="The picture to write: .png, .svg or .pdf.")]
