"""A schedule as JSON. docs/memories.md has the format. What is read is checked as if nothing were known of it."""

from collections.abc import Mapping
from typing import Any

from codequest_gpu.algebra import gf2
from codequest_gpu.errors import InputError
from codequest_gpu.memories import order
from codequest_gpu.memories.cycle import Cycle
from codequest_gpu.memories.measured import MAX_GATES, MeasuredCode
from codequest_gpu.memories.schedule import Schedule

VERSION = 1
_MAX_TICK = 4 * MAX_GATES


def to_json(schedule: Schedule) -> dict[str, Any]:
    """In the latest version."""
    cycle = schedule.cycle
    return {
        "version": VERSION,
        "period": schedule.period,
        "layers": list(map(list, cycle.layers)),
        "ancillas": list(cycle.ancillas),
        "ticks": [[schedule.ticks[slot] for slot in cycle.slots(task)] for task in cycle.tasks],
    }


def from_json(code: MeasuredCode, fields: Mapping[str, Any], name: str) -> Schedule:
    """From that object, or one that has it under the key `schedule`."""
    fields = inner if isinstance(inner := fields.get("schedule"), Mapping) else fields
    if type(fields.get("version")) is int and fields["version"] != VERSION:
        raise InputError(f"{name} has a schedule of version {fields['version']!r}; this release reads {VERSION}")
    for key, depth in (("version", 0), ("period", 0), ("layers", 2), ("ancillas", 1), ("ticks", 2)):
        if not _holds_numbers(fields.get(key), depth):
            raise InputError(f"{name} is not a schedule that was saved: {key} is missing or wrong")
    cycle = Cycle(code, tuple(map(tuple, fields["layers"])), tuple(fields["ancillas"]))
    if not (flaw := _flaw(cycle, fields["ticks"]) or "its period is 0" * (not fields["period"])):
        slots = (
            zip(cycle.slots(task), own, strict=True) for task, own in zip(cycle.tasks, fields["ticks"], strict=True)
        )
        schedule = Schedule(cycle, fields["period"], {slot: tick for own in slots for slot, tick in own})
        if not (flaw := schedule.flaw() or ""):
            return schedule
    raise InputError(f"{name} is no schedule for these measurements: {flaw}")


def _holds_numbers(value: object, depth: int) -> bool:
    if not depth:
        return type(value) is int and 0 <= value <= _MAX_TICK
    return isinstance(value, list | tuple) and all(_holds_numbers(own, depth - 1) for own in value)


def _flaw(cycle: Cycle, ticks: list[list[int]]) -> str | None:
    code, count, taken = cycle.code, len(cycle.code.measurements), [i for _, i in cycle.tasks]
    if len(cycle.ancillas) != count or set(taken) != set(range(count)):
        return f"it does not take each of the {count:,}"
    if len(set(cycle.ancillas)) != cycle.ancilla_count:
        return "an ancilla is never used"
    if list(map(len, ticks)) != [len(code.gates_of[i]) for i in taken]:
        return "it does not have one tick for each of their qubits"
    if code.is_css:
        kinds = order.layers_of(code, "XZ")
        is_right = len(cycle.layers) <= order.MAX_LAYERS and all(layer in kinds for layer in cycle.layers)
        return None if is_right else f"its layers are not up to {order.MAX_LAYERS}, each with all those of one kind"
    if len(taken) > count or not all(cycle.layers):
        return "it takes one of them twice, or has an empty layer"
    if any(code.clashes[i] & own for layer in cycle.layers for own in [gf2.row_of(layer)] for i in layer):
        return "two of one layer anticommute"
    if len(inferred := order.inferred_stabilizers(code, taken)) < len(code.code.stabilizers):
        return f"the stabilizer {order.missing_stabilizer(code, inferred)} cannot be inferred"
    return None
