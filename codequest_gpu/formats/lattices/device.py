"""The edges in a device's configuration, or in NetworkX's node-link data."""

from collections.abc import Iterator, Mapping
from typing import Any

from codequest_gpu.errors import InputError
from codequest_gpu.formats.document import quoted

EDGE_KEYS = (
    *("coupling_map", "couplingMap", "coupling", "couplers", "edges", "links"),
    *("connectivity", "qubit_connectivity", "connectivityGraph"),
)
_SIZE_KEYS = ("n_qubits", "num_qubits")


def edges_of(where: str, value: Any) -> tuple[list[tuple[str, str]], list[str]]:
    """And the warnings. A qubit without a coupler is left out."""
    holders = list(_holders(value if isinstance(value, Mapping) else {"edges": value}, depth=4))
    if len(holders) != 1:
        several = f"{len(holders)} graphs; give one at a time" if holders else "no key 'coupling_map' or 'edges'"
        raise InputError(f"{where} has {several}")
    ((holder, key),) = holders
    items = holder[key]
    if isinstance(items, Mapping) and all(isinstance(others, list) for others in items.values()):  # neighbours
        items = [(one, other) for one, others in items.items() for other in others]
    if not isinstance(items, list | tuple) or not items:
        raise InputError(f"{where}: '{key}' must be a list of pairs of qubits")
    edges = []
    for number, item in enumerate(items, 1):
        ends = [item.get("source"), item.get("target")] if isinstance(item, Mapping) else item
        if isinstance(ends, list | tuple) and len(ends) == 3 and isinstance(ends[2], float | Mapping):  # a weight
            ends = ends[:2]
        if not isinstance(ends, list | tuple) or len(ends) != 2 or None in ends or str(ends[0]) == str(ends[1]):
            raise InputError(f"{where}: item {number} of '{key}' must be two different qubits, not {quoted(str(item))}")
        edges.append((str(ends[0]), str(ends[1])))
    coupled = len({end for edge in edges for end in edge})
    size = next((holder[own] for own in _SIZE_KEYS if type(holder.get(own)) is int), coupled)
    return edges, [f"{where}: of its {size} qubits, only the {coupled} with a coupler are used"] * (size > coupled)


def _holders(value: Any, depth: int) -> Iterator[tuple[Mapping[str, Any], str]]:
    """The outermost mappings that have edges. Each gate of a device has a coupling map of its own."""
    if not isinstance(value, Mapping) or not depth:
        return
    for key in EDGE_KEYS:
        if key in value and not (isinstance(value[key], Mapping) and set(value[key]) & set(EDGE_KEYS)):
            yield value, key
            return
    for inner in value.values():
        yield from _holders(inner, depth - 1)
