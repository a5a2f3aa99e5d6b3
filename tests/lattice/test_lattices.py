"""Tilings, tori and symmetries."""

import math
import random

import pytest
from support.contracts import solved_profile, torus_at

from codequest_gpu.errors import InputError
from codequest_gpu.lattice.labelings import Labelings
from codequest_gpu.lattice.letters import canonical, parse_labeling, site_options
from codequest_gpu.lattice.symmetry import symmetries
from codequest_gpu.lattice.tilings import TILINGS, find_tiling
from codequest_gpu.lattice.torus import Torus, normal_form


@pytest.mark.parametrize("tiling", [t for t in TILINGS if t.vertex_figure], ids=lambda t: t.name)
def test_the_angles_round_each_site_spell_the_vertex_figure(tiling):
    lattice = tiling.lattice
    for site, rays in enumerate(lattice.rays):
        x, y = lattice.position(site, 0, 0)
        angles = [
            round(math.degrees(math.atan2(far[1] - y, far[0] - x))) % 360
            for far in (lattice.position(*ray) for ray in rays)
        ]
        assert angles == sorted(angles)
        faces = [360 // (180 - (b - a) % 360) for a, b in zip(angles, angles[1:] + angles[:1], strict=True)]
        assert find_tiling(".".join(map(str, faces))) is tiling


def test_the_two_new_tilings_have_the_known_numbers_of_orbits():
    assert Labelings(torus_at("snub_hextille", 1)).counts == (4_750_104_241, 791_696_101)
    assert Labelings(torus_at("truncated_hexadeltille", 2)).counts == (244_140_625, 20_354_275)


def test_heavy_hex_has_sites_of_two_degrees():
    assert sorted(map(len, find_tiling("heavy-hex").lattice.rays)) == [2, 2, 2, 3, 3]


@pytest.mark.parametrize(
    ("typed", "name"),
    [
        ("Snub Quadrille", "snub_quadrille"),
        ("KAGOME", "hexadeltille"),
        ("4.8.8", "truncated_quadrille"),
        ("ruby", "rhombihexadeltille"),
        ("truncated-hextille", "truncated_hextille"),
    ],
)
def test_names_are_forgiving(typed, name):
    assert find_tiling(typed).name == name


def test_other_rows_for_the_same_torus_have_the_same_normal_form():
    rng = random.Random(0)
    for _ in range(200):
        (a, b), (c, d) = rows = tuple((rng.randint(-6, 6), rng.randint(-6, 6)) for _ in range(2))
        if a * d != b * c:
            width, twist, height = normal_form(rows)
            assert width * height == abs(a * d - b * c) and 0 <= twist < height
            assert normal_form(((c, d), (3 * c - a, 3 * d - b))) == (width, twist, height)
            torus = Torus(find_tiling("square").lattice, rows)
            assert torus.qubit(0, a, b) == torus.qubit(0, c, d) == 0


@pytest.mark.parametrize(
    ("periods", "order"), [(((3, 0), (0, 3)), 8), (((2, 1), (-1, 2)), 4), (((4, 0), (0, 3)), 4), (((5, 0), (1, 3)), 2)]
)
def test_a_torus_keeps_only_some_symmetries(periods, order):
    assert len(symmetries(Torus(find_tiling("square").lattice, periods))) == order


def test_a_larger_cell_gives_the_same_code_for_a_repeated_labeling():
    plain = torus_at("truncated_quadrille", 2)
    doubled = Torus(plain.base, plain.periods, (2, 1))
    assert (
        solved_profile(doubled, "XXY-XXY-XYY-XYX-XXY-XXY-XYY-XYX") == solved_profile(plain, "XXY-XXY-XYY-XYX") == {4: 9}
    )


def test_an_edge_from_a_qubit_to_itself_measures_the_product():
    torus = Torus(find_tiling("square").lattice, ((1, 0), (0, 2)))
    assert sorted(torus.measurements(["XZYZ"]).strings()) == ["IZ", "ZI", "ZZ", "ZZ"]


def test_site_options_are_the_canonical_strings():
    assert list(site_options(3, False)) == ["XXX", "XXY", "XYX", "XYY", "XYZ"]
    assert list(site_options(2, True)) == ["II", "IX", "XI", "XX", "XY"]
    assert canonical("ZIZXY") == "XIXYZ"


@pytest.mark.parametrize(
    ("text", "message"),
    [("XXY", "needs 2"), ("XXY-XQY", "letter 'Q'"), ("XXY-XXYY", "4 letter"), ("IXY-XXY", "both or on neither")],
)
def test_a_malformed_labeling_is_explained(text, message):
    with pytest.raises(InputError, match=message):
        parse_labeling(text, find_tiling("hextille").lattice)
