"""What all figures share: matplotlib, imported on demand, the colours, and saving."""

import io
import os
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from codequest_gpu import files
from codequest_gpu.errors import InputError, import_extra

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PICTURE_SUFFIXES = (".png", ".svg", ".pdf")
# From the palette of Okabe and Ito, which stays distinct under the common kinds of colour blindness.
PALETTE = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")


def check_destination(path: Path, suffixes: tuple[str, ...] = PICTURE_SUFFIXES, option: str = "output") -> None:
    """Fail before any work is done."""
    if path.suffix.lower() not in suffixes:
        raise InputError(f"`{option}=` {path} must end in {' or '.join(suffixes)}")
    files.check_writable(path)
    new_figure(1, 1)


def new_figure(width: float, height: float) -> "Figure":
    """It is not pyplot's, so no window opens and a notebook shows it once: where it is a cell's value."""
    matplotlib = import_extra("matplotlib.figure", "plot", "pictures need matplotlib")
    figure = matplotlib.Figure(figsize=(width, height), layout="constrained")
    vars(figure)["_repr_png_"] = partial(render, figure, "png", 100)  # until pyplot is used, IPython knows no way
    return figure


def render(figure: "Figure", kind: str, dpi: int = 130) -> bytes:
    """The same figure always gives the same bytes, and its words stay text in an SVG."""
    import matplotlib

    metadata = {"svg": {"Date": None, "Creator": None}, "pdf": {"CreationDate": None}, "png": {"Software": None}}
    buffer = io.BytesIO()
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "codequest"}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # a name in a script that the font lacks
        figure.savefig(buffer, format=kind, dpi=dpi, metadata=metadata[kind])
    return buffer.getvalue()


def saver(output: str | os.PathLike[str] | None, option: str = "output") -> Callable[["Figure"], "Figure"]:
    """A function that writes a figure to `output`, if there is one, and returns it. The file is checked at once."""
    if path := None if output is None else Path(output):
        check_destination(path, option=option)

    def save(figure: "Figure") -> "Figure":
        if path:
            files.write({path: render(figure, path.suffix[1:].lower())})
        return figure

    return save
