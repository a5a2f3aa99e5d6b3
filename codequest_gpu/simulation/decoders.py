"""Which decoder gets which error model. The decoders are PyMatching's, ldpc's and Tesseract's own."""

from dataclasses import dataclass
from functools import reduce
from itertools import count
from typing import Any

import numpy as np
from numpy.typing import NDArray

from codequest_gpu.circuits.model import Model
from codequest_gpu.circuits.paths import is_graphlike
from codequest_gpu.circuits.sectors import sectors
from codequest_gpu.errors import InputError, import_extra

# docs/simulation.md states these.
_BELIEFS = {"bp_method": "minimum_sum", "ms_scaling_factor": 0.5, "schedule": "serial", "max_iter": 10}
_ORDER, _BEAM = 10, 8


def import_sinter() -> Any:
    return import_extra("sinter", "circuit", "a simulation needs sinter")


def _import_tesseract() -> Any:
    otherwise = ", which has it on x86-64 Linux and Arm macOS up to Python 3.13"
    return import_extra("tesseract_decoder", "circuit", "this decoder needs Tesseract", otherwise)


def check_installed(name: str) -> None:
    """Fail before any work is done."""
    import_sinter()
    if name == "tesseract":
        _import_tesseract()
    for module in {"auto": ("pymatching", "ldpc"), "pymatching": ("pymatching",), "tesseract": ()}.get(name, ("ldpc",)):
        import_extra(module, "circuit", f"this decoder needs {module}")


def task_of(circuit: Any, model: Model | None, decoder: str, correlated: bool, metadata: dict[str, Any]) -> Any:
    """A `sinter.Task`. `model` is the circuit's, or None if it has no noise."""
    sinter, graphlike = import_sinter(), True
    if model is not None:
        faults, _ = model.faults.distinct()
        seen = Model(model.faults.take(faults[model.syndromes.sizes[faults] > 0]), model.detectors)
        parts = sectors(seen) if len(seen) else []
        graphlike = all(is_graphlike(part.image.model) for part in parts)
        if parts and not correlated:
            circuit = _with_detectors(circuit, np.any([part.detectors for part in parts], axis=0))
    errors = circuit.detector_error_model(approximate_disjoint_errors=True)
    name = decoder if decoder != "auto" else "pymatching" if graphlike else "bposd"
    if name == "pymatching" and any(_flips(own) > 2 for own in errors.flattened() if own.type == "error"):
        try:
            errors = circuit.detector_error_model(approximate_disjoint_errors=True, decompose_errors=True)
        except ValueError:
            if decoder != "auto":
                raise InputError(
                    "PyMatching needs faults that split into parts of two detectors at most, and these do not; "
                    "choose another `decoder=`"
                ) from None
            name, errors = "bposd", _with_likeliest_actions(errors)
    elif name != "tesseract" and model is not None and model.light_error():
        errors = _with_likeliest_actions(errors)
    name += "-correlated" * (name == "pymatching" and correlated)
    name = name if errors.num_errors and errors.num_detectors else "vacuous"
    return sinter.Task(circuit=circuit, detector_error_model=errors, decoder=name, json_metadata=metadata)


def _flips(error: Any) -> int:
    return sum(target.is_relative_detector_id() for target in error.targets_copy())


def _with_likeliest_actions(errors: Any) -> Any:
    """ldpc and PyMatching merge the faults that flip the same detectors, and keep the observables of just any one."""
    chances: dict[str, dict[str, float]] = {}
    for own in (own for own in errors.flattened() if own.type == "error"):
        names = list(map(str, own.targets_copy()))
        syndrome, action = (" ".join(name for name in names if name[0] == letter) for letter in "DL")
        actions = chances.setdefault(syndrome, {})
        actions[action] = _either(actions.get(action, 0), own.args_copy()[0])
    lines = [f"detector D{errors.num_detectors - 1}"] * bool(errors.num_detectors)
    lines.append(f"logical_observable L{errors.num_observables - 1}")
    for syndrome, actions in chances.items():
        if syndrome:
            lines.append(
                f"error({reduce(_either, actions.values())}) {syndrome} {max(actions, key=actions.__getitem__)}"
            )
    return type(errors)("\n".join(lines))


def _either(one: float, other: float) -> float:
    return one + other - 2 * one * other


def _with_detectors(circuit: Any, kept: NDArray[np.bool_]) -> Any:
    numbers, lines = count(), str(circuit.flattened()).split("\n")
    return type(circuit)("\n".join(line for line in lines if not line.startswith("DETECTOR") or kept[next(numbers)]))


def custom_decoders(names: set[str]) -> dict[str, Any]:
    """Those of them that sinter does not bring."""
    found: dict[str, Any] = {name: _Ldpc(name) for name in names & {"bposd", "lsd"}}
    if "tesseract" in names:
        found["tesseract"] = _import_tesseract().TesseractSinterDecoder(det_beam=_BEAM)
    return found


@dataclass(frozen=True)
class _Ldpc:
    """ldpc's own classes for sinter set the decoder up again for every batch."""

    name: str

    def compile_decoder_for_dem(self, *, dem: Any) -> "_CompiledLdpc":
        return _CompiledLdpc(self.name, dem)


class _CompiledLdpc:
    def __init__(self, name: str, dem: Any) -> None:
        import ldpc
        from ldpc.ckt_noise.dem_matrices import detector_error_model_to_check_matrices

        matrices = detector_error_model_to_check_matrices(dem, allow_undecomposed_hyperedges=True)
        checks, self._observables, self._detectors = (
            matrices.check_matrix,
            matrices.observables_matrix,
            dem.num_detectors,
        )
        # The sweep is over the columns outside an information set, of which a small model has few.
        order = max(0, min(_ORDER, checks.shape[1] - checks.shape[0]))
        kind, prefix = (ldpc.BpOsdDecoder, "osd") if name == "bposd" else (ldpc.BpLsdDecoder, "lsd")
        search = {f"{prefix}_method": f"{prefix}_cs" if order else f"{prefix}_0", f"{prefix}_order": order}
        self._decoder = kind(checks, error_channel=list(matrices.priors), **_BELIEFS, **search)

    def decode_shots_bit_packed(self, *, bit_packed_detection_event_data: NDArray[np.uint8]) -> NDArray[np.uint8]:
        shots = np.unpackbits(bit_packed_detection_event_data, axis=1, count=self._detectors, bitorder="little")
        flips = [self._observables @ self._decoder.decode(shot) % 2 for shot in shots]
        return np.packbits(np.array(flips, dtype=np.uint8), axis=1, bitorder="little")
