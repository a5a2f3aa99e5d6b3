import dataclasses
import pickle

import pytest
from benchmarks import codes
from support.random_codes import STEANE

import codequest_gpu


def test_every_public_name_resolves_to_itself():
    assert all(getattr(codequest_gpu, name).__name__ == name for name in codequest_gpu.__all__)


def test_results_are_frozen_and_their_attributes_are_the_jsons():
    solved, scanned = codequest_gpu.solve(STEANE), codequest_gpu.scan("square", [2, 3])
    for result in (solved, scanned, scanned.scans[0], scanned.scans[0].codes[0]):
        assert all(hasattr(result, key) for key in result.to_json())
        assert pickle.loads(pickle.dumps(result)) == result
        with pytest.raises(dataclasses.FrozenInstanceError):
            setattr(result, dataclasses.fields(result)[0].name, None)
    assert solved.profile == {3: 1}
    with pytest.raises(TypeError):
        solved.profile[3] = 2


def test_the_library_prints_nothing_and_warns_of_doubtful_input(capfd):
    with pytest.warns(codequest_gpu.InputWarning, match="no operator touches"):
        codequest_gpu.solve(["XXI"])
    codequest_gpu.scan("square", 2)
    assert capfd.readouterr() == ("", "")


def test_progress_gets_the_bounds_and_an_interrupt_keeps_them():
    seen = []

    def interrupt(bounds):
        seen.append(bounds)
        raise KeyboardInterrupt

    with pytest.raises(codequest_gpu.Interrupted) as raised:
        codequest_gpu.solve(codes.dense(80, 2, 0), progress=interrupt)
    assert raised.value.result.bounds == seen[0] and not raised.value.result.exact
