"""A finite graph: an edge list as text, a pasted coupling map, pairs in Python, or a NetworkX graph."""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

from codequest_gpu.algebra.pauli import MAX_OPERATORS, MAX_QUBITS
from codequest_gpu.errors import InputError
from codequest_gpu.formats import typed_text
from codequest_gpu.formats.document import Document, Piece, lines_of, quoted
from codequest_gpu.formats.text import name_of, read_text
from codequest_gpu.lattice.lattice import Lattice

_NAME = re.compile(r"""[^\s,;"'|]+""")
_NUMBER = re.compile(r"[+-]?[0-9]{1,18}(?:\.0*)?")
_ARROW = re.compile(r"<?-[->]>?|[→↔]|(?<=[0-9])-(?=[0-9])|(?<=\s)-(?=\s)")
_EDGE_DATA = re.compile(r"(?<=\S)[ \t,]+\{[^{}\n]*\}")  # what NetworkX writes after an edge
_COLUMN_NAMES = {"source target", "from to", "control target", "src dst", "node1 node2", "qubit1 qubit2"}


class Graph(NamedTuple):
    lattice: Lattice
    notes: tuple[str, ...]


def read_graph(source: object) -> Graph:
    """Vertices are ordered by number if all are numbers, and otherwise as they first appear."""
    if isinstance(source, str | Path):
        return _read_file(source)
    graph: Any = source
    if hasattr(graph, "nodes") and hasattr(graph, "edges"):
        return _graph("graph", [str(node) for node in graph.nodes], [(str(a), str(b)) for a, b in graph.edges()])
    try:
        edges = [(str(a), str(b)) for a, b in graph]
    except (TypeError, ValueError):
        raise InputError("a graph must be a file, a NetworkX graph or a list of pairs of vertices") from None
    return _graph("graph", [], edges)


def _read_file(source: str | Path) -> Graph:
    document = Document(name_of(source), read_text(source))
    text = _ARROW.sub(typed_text.blank, _EDGE_DATA.sub(typed_text.blank, typed_text.plain(document.text)))
    numeric = all(_NUMBER.fullmatch(name) for line in list(lines_of(text))[-2:] for name in _names(line, brackets=True))

    def is_title(line: Piece, _: Piece) -> bool:
        names = _names(line, brackets=True)
        if " ".join(names).lower() in _COLUMN_NAMES:
            return True
        if numeric and not any(_NUMBER.fullmatch(name) for name in names):
            return True
        return len(names) != 2 and typed_text.has_prose(line.text)

    edges = []
    for piece in typed_text.records(document, typed_text.body(document, text, is_title)).pieces:
        names = _names(piece)
        if len(names) != 2:
            raise document.error(
                piece.first, f"an edge is two vertices, but {quoted(piece.text.strip())} has {len(names)}"
            )
        if numeric and not all(_NUMBER.fullmatch(name) for name in names):
            document.note(
                piece.first,
                f"read {quoted(piece.text.strip())} as an edge, though other vertices are numbers",
            )
        a, b = (str(int(name.split(".")[0])) if _NUMBER.fullmatch(name) else name for name in names)
        if a == b:
            raise document.error(
                piece.first, f"vertex {quoted(a)} has an edge to itself, which is no 2-body measurement"
            )
        edges.append((a, b))
    if not edges:
        raise InputError(f"{document.name}: no edges found")
    return _graph("graph" if str(source) == "-" else Path(source).stem, [], edges, document.notes)


def _names(piece: Piece, brackets: bool = False) -> list[str]:
    return _NAME.findall(re.sub(r"[\[\]()]", " ", piece.text) if brackets else piece.text)


def _graph(name: str, vertices: list[str], edges: list[tuple[str, str]], notes: Iterable[str] = ()) -> Graph:
    names = list(dict.fromkeys([*vertices, *(end for edge in edges for end in edge)]))
    if len(names) > MAX_QUBITS or len(edges) > MAX_OPERATORS:
        raise InputError(f"{name}: the limits are {MAX_QUBITS:,} vertices and {MAX_OPERATORS:,} edges")
    if all(_NUMBER.fullmatch(vertex) for vertex in names):
        names.sort(key=float)
    site = {vertex: i for i, vertex in enumerate(names)}
    pairs = [(site[a], site[b], 0, 0) for a, b in edges]
    return Graph(Lattice.from_edges(name, len(names), pairs, periodic=False, site_names=names), tuple(notes))
