"""A finite graph: an edge list as text, a device's JSON or YAML, pairs in Python, or a NetworkX graph."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple

from codequest_gpu.algebra.pauli import MAX_OPERATORS, MAX_QUBITS
from codequest_gpu.errors import InputError
from codequest_gpu.formats import structured
from codequest_gpu.formats.document import Document, Piece, blank, lines_of, quoted, taken_for
from codequest_gpu.formats.lattices import device
from codequest_gpu.formats.sections.lists import Lists, Row
from codequest_gpu.formats.sections.titles import data_lines, has_prose
from codequest_gpu.formats.text import name_of, read_text
from codequest_gpu.formats.unwrap.plain import plain
from codequest_gpu.lattice.lattice import Lattice

_NAME = re.compile(r"""[^\s,;"'|]+""")
_NUMBER = re.compile(r"[+-]?[0-9]{1,18}(?:\.0*)?")
_ARROW = re.compile(r"<?-[->]>?|[→↔]|(?<=[0-9])-(?=[0-9])|(?<=\s)-(?=\s)|(?<=[0-9]):(?= +[0-9])|CouplingMap(?=\()")
_EDGE_DATA = re.compile(r"(?<=\S)[ \t,]+\{(?:[^{}\n]*:[^{}\n]*)?\}")  # what NetworkX writes after an edge
_YAML_LIST = re.compile(rf"^[ \t]*(?:- +[\[{{-]|(?:{'|'.join(device.EDGE_KEYS)}): *\[ *\[)", re.MULTILINE)
_COLUMN = re.compile(r"(?:qubit|node|vertex)_?[ab]", re.IGNORECASE)
_COLUMN_NAMES = {"source target", "from to", "control target", "src dst", "node1 node2", "qubit1 qubit2"}


class Graph(NamedTuple):
    lattice: Lattice
    notes: tuple[str, ...]


def read_graph(source: object) -> Graph:
    """Vertices are ordered by number if all are numbers, and otherwise as they first appear."""
    if isinstance(source, str | Path):
        return _read_file(source)
    if isinstance(source, Mapping):
        return _graph("graph", [], *device.edges_of("graph", source))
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
    name = "graph" if str(source) == "-" else Path(source).stem
    syntax = structured.syntax_of(document)
    if syntax is None and _YAML_LIST.search(document.text):
        syntax = "yaml"
    with taken_for(syntax.upper() if syntax else "an edge list"):
        if syntax:
            return _graph(name, [], *device.edges_of(document.name, structured.parse(document, syntax)))
        return _from_text(plain(document), name)


def _from_text(document: Document, name: str) -> Graph:
    text = _ARROW.sub(blank, _EDGE_DATA.sub(blank, document.text))
    document = replace(document, text=text, written=document.written or document.text)
    numeric = all(_NUMBER.fullmatch(name) for line in list(lines_of(text))[-2:] for name in _names(line, brackets=True))

    def is_title(line: Piece) -> bool:
        names = _names(line, brackets=True)
        if " ".join(names).lower() in _COLUMN_NAMES or all(map(_COLUMN.fullmatch, names or ["?"])):
            return True
        if numeric and not any(_NUMBER.fullmatch(name) for name in names):
            return True
        return len(names) != 2 and has_prose(line.text)

    lists = Lists(document)
    rows = [row for line in data_lines(document, is_title) for row in lists.rows(line)]
    lists.end()
    if all(len(row.brackets) == 3 for row in rows) and len({row.brackets[:2] for row in rows}) > 1:
        return _graph(name, [], _between_points(document, rows), document.notes)
    per_line = Counter(text.count("\n", 0, row.piece.start) for row in rows[:200])
    if len(per_line) > 1 and set(per_line.values()) == {2} and len(rows[0].brackets) == 1:
        document.note(0, "each pair in brackets is read as an edge; if it is a vertex, write [((1, 2), (1, 3)), ...]")
    edges = []
    for piece, *_ in rows:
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
    if edges[0] == (str(len({end for edge in edges[1:] for end in edge})), str(len(edges) - 1)):
        document.note(
            rows[0].piece.first, "read as an edge; if these are the numbers of vertices and edges, delete them"
        )
    return _graph(name, [], edges, document.notes)


def _between_points(document: Document, rows: list[Row]) -> list[tuple[str, str]]:
    """Edges such as ((1, 2), (1, 3))."""
    edges = []
    for _, group in groupby(rows, lambda row: row.brackets[:2]):
        ends = [row.piece for row in group]
        if len(ends) != 2:
            raise document.error(ends[0].first, f"an edge is two vertices, but this one has {len(ends)}")
        edges.append((",".join(_names(ends[0])), ",".join(_names(ends[1]))))
    return edges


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
