"""Tables of intersection points, against the textbook's formulae and the Fresnel integrals."""

import cmath
import math

import numpy as np
import pytest
from hillside_files import text_of
from scipy.special import fresnel

from roadwalls import InputError
from roadwalls.inputs.formats.tables import survey
from roadwalls.settings.inputs import Inputs

START = 340_000 + 3_060_000j


def read(tmp_path, corners, curves, headings=("Radius", "Ls")):
    rows = [
        (f"IP{n}", (START + at).real, (START + at).imag, *curve)
        for n, (at, curve) in enumerate(zip(corners, [(), *curves, ()]))
    ]
    (tmp_path / "ip.csv").write_text(text_of([("IP", "Easting", "Northing", *headings), *rows]))
    line = survey.read_line(tmp_path / "ip.csv", Inputs())
    return line.parts[0][:, :2] @ [1, 1j] - START, line.distances[0]


def shift_and_abscissa(radius, transition):
    scale = math.sqrt(math.pi * radius * transition)
    y, x = np.multiply(fresnel(transition / scale), scale) if transition else (0, 0)
    turn = transition / (2 * radius)
    return y - radius * (1 - math.cos(turn)), x - radius * math.sin(turn)


@pytest.mark.parametrize("degrees", [25, -70, 130])
@pytest.mark.parametrize(("entry", "leaving"), [(0, 0), (15, 15), (10, 25)])
def test_one_bend(tmp_path, degrees, entry, leaving):
    radius, turn = 60, abs(math.radians(degrees))
    end = 300 + cmath.rect(300, math.radians(degrees))
    points, distances = read(
        tmp_path, [0, 300, end], [(radius, entry, leaving)], ("Radius (m)", "Ls in", "Ls out")
    )
    (p_in, k_in), (p_out, k_out) = shift_and_abscissa(radius, entry), shift_and_abscissa(radius, leaving)
    tangent_in = (radius + p_out) / math.sin(turn) - (radius + p_in) / math.tan(turn) + k_in
    tangent_out = (radius + p_in) / math.sin(turn) - (radius + p_out) / math.tan(turn) + k_out
    assert distances[-1] == pytest.approx(
        600 - tangent_in - tangent_out + radius * turn + (entry + leaving) / 2, abs=1e-3
    )
    centre = 300 - tangent_in + k_in + 1j * math.copysign(radius + p_in, degrees)
    assert np.abs(points - centre).min() == pytest.approx(radius, abs=1e-3)
    assert np.abs(np.diff(points)) == pytest.approx(np.diff(distances), abs=1e-4)


def test_a_hairpin_of_two_curves_that_touch(tmp_path):
    points, distances = read(tmp_path, [0, 100, 100 + 30j, 30j], [(15, None), (15, None)])
    assert distances[-1] == pytest.approx(170 + 15 * math.pi)
    assert np.abs(np.diff(points)) == pytest.approx(np.diff(distances), abs=1e-4)


@pytest.mark.parametrize(
    ("curves", "said"),
    [
        ([(20, 0), (20, 0)], "line 4: .* need 10.00 m more"),
        ([(10, 30), (5, 0)], "line 3: the transitions alone"),
        ([(None, 5), (5, 0)], "no radius"),
    ],
)
def test_curves_that_do_not_fit(tmp_path, curves, said):
    with pytest.raises(InputError, match=said):
        read(tmp_path, [0, 100, 100 + 30j, 30j], curves)


def test_a_setting_out_list_is_not_given_curves_again(tmp_path):
    on_arc = [cmath.rect(30, turn / 10) - 30 for turn in range(12)]
    rows = [("Easting", "Northing", "Radius"), *(((START + at).real, (START + at).imag, 30) for at in on_arc)]
    (tmp_path / "road.csv").write_text(text_of(rows))
    assert survey.read_line(tmp_path / "road.csv", Inputs()).parts[0][:, :2] @ [1, 1j] - START == pytest.approx(
        on_arc, abs=1e-3
    )
