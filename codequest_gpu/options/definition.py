"""An option is one field of a dataclass. Its keyword, its flag and its entry in a docstring are made from that."""

import inspect
import textwrap
from collections.abc import Callable
from dataclasses import MISSING, Field, FrozenInstanceError, dataclass, field, fields
from functools import wraps
from itertools import repeat
from numbers import Integral
from operator import is_
from typing import Any, ClassVar, NamedTuple, ParamSpec, Self, TypeVar, dataclass_transform

from codequest_gpu.errors import InputError

P = ParamSpec("P")
Group = TypeVar("Group", bound="Options")
Result = TypeVar("Result")


class Check(NamedTuple):
    """Which values an option takes beside its default, and the refusal of any other, with its {name} and {value}."""

    valid: Callable[[Any], object]
    refusal: str


def count_from(least: int) -> Check:
    """For a whole number that is at least so large."""
    refusal = f"`{{name}}=` must be a whole number, {least} or more, not {{value!r}}"
    return Check(lambda value: isinstance(value, Integral) and int(value) >= least, refusal)


class Unstated(float):
    """A default that can be told from the same number given by a caller."""


class About(NamedTuple):
    """What `option` was told."""

    help: str
    panel: str | None  # its part of --help; without one the option is for Python alone
    metavar: str | None
    flags: tuple[str, ...]  # where they are not just its name
    check: Check | None
    python: str  # more help, on what only a program can pass


def option(
    default: Any,
    help: str,
    panel: str | None = None,
    metavar: str | None = None,
    flags: tuple[str, ...] = (),
    check: Check | None = None,
    python: str = "",
) -> Any:
    """The field of an option. `About` explains the arguments."""
    return field(default=default, metadata={"about": About(help, panel, metavar, flags, check, python)})


def reworded(group: "type[Options]", name: str, default: Any, help: str | None = None) -> Any:
    """An option of `group` with this default and perhaps another help, and the same check."""
    about = group.__dataclass_fields__[name].metadata["about"]
    return field(default=default, metadata={"about": about._replace(help=help or about.help)})


@dataclass_transform(frozen_default=True)
class Options:
    """A group of options, checked when it is made. A class that derives from several groups takes them all.

    Each subclass is a frozen dataclass. All share the methods below, as generating their own would slow every start.
    """

    __dataclass_fields__: ClassVar[dict[str, Field[Any]]]
    _defaults: ClassVar[dict[str, Any]]
    _positional: ClassVar[list[str]]
    _checks: ClassVar[dict[str, Check]]

    def __init_subclass__(cls) -> None:
        options = fields(dataclass(init=False, repr=False, eq=False)(cls))
        cls._defaults = {own.name: own.default for own in options}
        cls._positional = [own.name for own in options if not own.kw_only]
        cls._checks = {own.name: check for own in options if (check := own.metadata and own.metadata["about"].check)}

    def __init__(self, *values: Any, **named: Any) -> None:
        own, defaults = vars(self), self._defaults
        own.update(defaults, **dict(zip(self._positional[: len(values)], values, strict=True)), **named)
        if len(own) > len(defaults) or any(map(is_, own.values(), repeat(MISSING))):
            wrong = (name for name, value in own.items() if name not in defaults or value is MISSING)
            raise TypeError(f"{type(self).__name__}() has unknown or missing arguments: {', '.join(wrong)}")
        self.__post_init__()

    def __setattr__(self, name: str, value: object) -> None:
        raise FrozenInstanceError(f"cannot assign to field {name!r}")

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and vars(other) == vars(self)

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(f'{name}={value!r}' for name, value in vars(self).items())})"

    def __post_init__(self) -> None:
        for name, check in self._checks.items():
            if (value := getattr(self, name)) is not self._defaults[name] and not check.valid(value):
                raise InputError(check.refusal.format(name=name, value=value))

    @classmethod
    def any_in(cls, given: "Options") -> bool:
        """Whether `given` has a value for any of these options, whose defaults are None."""
        return any(vars(given)[name] is not None for name in cls._defaults)

    @classmethod
    def of(cls, given: "Options", **others: Any) -> Self:
        """With the values of the fields that `given` has too, and the `others`."""
        values = vars(given)
        return cls(**{name: values[name] for name in cls._defaults.keys() & values} | others)


def keywords(group: Callable[P, Group], positional: int) -> Callable[[Callable[[Group], Result]], Callable[P, Result]]:
    """Turn a function of one group into a function of its options, of which the first few may go by position.

    Type checkers and `inspect.signature` see the keywords, and the docstring gets their help.
    """
    options = fields(group)  # type: ignore[arg-type]
    kinds = inspect.Parameter.POSITIONAL_OR_KEYWORD, inspect.Parameter.KEYWORD_ONLY
    defaults = [inspect.Parameter.empty if own.default is MISSING else own.default for own in options]
    parameters = [
        inspect.Parameter(own.name, kinds[i >= positional], default=defaults[i], annotation=own.type)
        for i, own in enumerate(options)
    ]
    entries = [f"{own.name}: {about.help} {about.python}" for own in options if (about := own.metadata.get("about"))]
    listed = (textwrap.fill(entry, 116, initial_indent=" " * 4, subsequent_indent=" " * 8) for entry in entries)
    arguments = "\n".join(["Args:", *listed])
    others = {own.name for own in options[positional:]}

    def decorate(function: Callable[[Group], Result]) -> Callable[P, Result]:
        signature = inspect.signature(function).replace(parameters=parameters)

        @wraps(function)
        def call(*args: P.args, **kwargs: P.kwargs) -> Result:
            try:
                if len(args) != positional or not kwargs.keys() <= others:  # binding takes long
                    signature.bind(*args, **kwargs)
            except TypeError as error:
                raise TypeError(f"{function.__name__}() {error}") from None
            return function(group(*args, **kwargs))

        call.__signature__ = signature  # type: ignore[attr-defined]
        call.__annotations__ = {own.name: own.type for own in options} | {"return": signature.return_annotation}
        call.__doc__ = f"{inspect.getdoc(function)}\n\n{arguments}"
        return call

    return decorate
