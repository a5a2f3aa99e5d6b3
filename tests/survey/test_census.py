"""The paper's results, and the closed forms of its families."""

import pytest
from support import published
from support.published import CENSUS, POINTS

import codequest_gpu


def test_the_reference_is_whole():
    assert len(CENSUS) == 52 and sum(map(len, POINTS.values())) == 116


@pytest.mark.parametrize("tiling", sorted({tiling for tiling, _ in CENSUS}))
def test_a_default_scan_gives_the_census_and_every_published_point(tiling):
    scans = codequest_gpu.scan(tiling, backend="cpu").scans
    assert [(scan.tiling, scan.radius) for scan in scans] == [key for key in CENSUS if key[0] == tiling]
    for scan in scans:
        expected = CENSUS[tiling, scan.radius]
        assert (scan.qubits, scan.labelings, scan.complete) == (expected.qubits, expected.labelings, True)
        published.assert_census(
            tiling, scan.radius, scan.orbits, {c.labeling: (c.orbit_size, c.profile) for c in scan.codes}
        )
        assert POINTS.get((tiling, scan.radius), set()) <= {
            point for code in scan.codes for point in code.profile.items()
        }


@pytest.mark.parametrize(
    ("tiling", "radius"), [("truncated_hextille", 2), ("hexadeltille", 3), ("isosnub_quadrille", 5)]
)
def test_numpy_and_any_number_of_threads_give_the_same_scan(tiling, radius):
    expected = codequest_gpu.scan(tiling, radius, backend="numpy").scans
    for threads in (1, 5):
        assert codequest_gpu.scan(tiling, radius, backend="cpu", threads=threads).scans == expected


@pytest.mark.parametrize(
    ("tiling", "labeling", "radii", "profile"),
    [
        ("quadrille", "XYXY", (2, 5, 9), lambda r: {2 * r: 1}),
        ("truncated_quadrille", "XXY-XXY-XYY-XYX", (1, 3, 7), lambda r: {4: (2 * r - 1) ** 2}),
        ("truncated_quadrille", "XXY-XYY-XYX-XYY", (2, 3, 7), lambda r: {4: 2 * r * (r - 1)}),
        ("snub_quadrille", "XYYXX-XXYYX-XXXYY-XXYYY", (2, 5, 7), lambda r: {4: 2 * r * (r - 1)}),
        ("snub_quadrille", "XXXYX-XXYYX-XXYXY-XYXZZ", (3, 5, 6), lambda r: {r: 1}),
        ("hextille", "XXY-XXY", (2, 6, 12), lambda r: {4: r * (3 * r - 4) // 2}),
        ("hextille", "XXY-XYZ", (3, 6, 11), lambda r: {2: r * r, 3: (r - 1) * (r - 2) // 2}),
        ("truncated_hextille", "XYX-XYY-XYZ-XYZ-XXY-XYZ", (1, 3, 6), lambda r: {3: 2 * r * r - 1}),
        ("deltille", "XXYYZZ", (6, 12), lambda r: {r // 3 + 1: 1}),
    ],
)
def test_families_follow_their_closed_forms(tiling, labeling, radii, profile):
    for radius in radii:
        assert codequest_gpu.solve(tiling=tiling, radius=radius, labeling=labeling).profile == profile(radius)
