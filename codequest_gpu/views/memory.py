"""A memory circuit, in a few lines."""

from collections.abc import Iterator

from codequest_gpu.circuits.result import CircuitResult
from codequest_gpu.codes.result import distance_words
from codequest_gpu.memories.result import Memory
from codequest_gpu.table import plural

NOISELESS_ENDS = "The measurements are not CSS, so the code is prepared and read without noise."


def memory_lines(memory: Memory) -> Iterator[str]:
    """Bounds are marked as such."""
    logical, ancillas = plural(memory.logical_qubits, "logical qubit"), plural(memory.ancillas, "ancilla")
    yield f"{logical} on {plural(memory.qubits, 'qubit')}, with {ancillas}"
    noise = f"{memory.noise_model} noise of {memory.noise:g}" if memory.noise else "no noise"
    rounds, ticks = plural(memory.rounds, "round"), plural(memory.schedule["period"], "tick")
    yield f"{rounds} in the {memory.basis} basis, with {noise}; a period has {ticks}"
    if memory.noiseless_ends:
        yield NOISELESS_ENDS
    other = f"in the {'XZ'.replace(memory.basis, '')} basis: {_distance(memory.other_basis_distance)}"
    yield f"Circuit distance: {_distance(memory.circuit_distance)}; {other}"
    if memory.ceiling is not None:
        yield f"No schedule that takes X and Z in turn has more than {memory.ceiling} in both."


def _distance(result: CircuitResult) -> str:
    bounds = distance_words(result.lower_bound or 0, len(result.witness))
    return str(result.distance) if result.exact else f"{bounds} (bounds, not exact)"
