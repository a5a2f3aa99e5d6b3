import pytest

from codequest_gpu.views.pictures import picturer


def test_x_runs_right_and_y_down():
    assert picturer(["0,0", "1,0", "0,1", "1,1"])("XZIY") == "XZ\n.Y"


def test_places_without_a_qubit_are_blank():
    assert picturer(["0, -1", "-1, 0", "1, 0", "0, 2"])("XIZY") == " X\n. Z\n\n Y"
    assert picturer(["3", "-1", "0"])("XIZ") == ".Z  X"


@pytest.mark.parametrize(
    "labels",
    [None, [], ["a"], ["0", "0,1"], ["0,0,0"], ["0.5"], ["1", "01"], ["0,0", "999999999,1"], ["9" * 5000]],
)
def test_labels_that_make_no_picture(labels):
    assert picturer(labels) is None
