import numpy as np
import pytest
from lxml import etree
from scipy.special import fresnel
from support import DATA, needs_data

import roadwalls
from roadwalls.inputs.formats import landxml
from roadwalls.inputs.sense.grades import profile_of
from roadwalls.settings.inputs import Inputs

LINE = "<Line><Start>0 0</Start><End>0 200</End></Line>"


def document(tmp_path, geometry=LINE, extra="", unit="meter", start=0, head=""):
    (tmp_path / "a.xml").write_text(
        f'{head}<LandXML xmlns="urn:any"><Units><Metric linearUnit="{unit}"/></Units><Alignments><Alignment name="A" staStart="{start}">'
        f"<CoordGeom>{geometry}</CoordGeom>{extra}</Alignment></Alignments></LandXML>"
    )
    return tmp_path / "a.xml"


def read(tmp_path, *arguments, **options):
    return landxml.read_line(document(tmp_path, *arguments, **options), Inputs())


def profile(points):
    return f'<Profile><ProfAlign name="P">{points}</ProfAlign></Profile>'


@pytest.mark.parametrize(("rot", "way"), [("ccw", 1), ("cw", -1)])
def test_a_clothoid_follows_the_fresnel_integrals(tmp_path, rot, way):
    scale = np.sqrt(np.pi * 22 * 40)
    north, east = scale * np.array(fresnel(40 / scale))
    line = read(
        tmp_path,
        f'<Spiral rot="{rot}" length="40" radiusStart="INF" radiusEnd="22"><Start>0 0</Start><End>{way * north} {east}</End></Spiral>',
    )
    north, east = scale * np.array(fresnel(line.distances[0] / scale))
    assert line.parts[0][:, :2] == pytest.approx(np.column_stack([east, way * north]), abs=1e-6)
    assert not line.read_log.warnings


@pytest.mark.parametrize(
    "element",
    [
        '<Curve rot="ccw"><Start>0 0</Start><Center>20 0</Center><End>20 -20</End></Curve>',
        '<Curve rot="ccw" radius="20" length="94.24778"><Start>0 0</Start><End>20 -20</End></Curve>',
        '<Spiral rot="ccw" radiusStart="20" radiusEnd="20" length="94.24778"><Start>0 0</Start><End>20 -20</End></Spiral>',
    ],
)
def test_three_quarters_of_a_circle(tmp_path, element):
    line = read(tmp_path, element)
    assert line.distances[0][-1] == pytest.approx(30 * np.pi)
    assert np.hypot(*(line.parts[0][:, :2] - [0, 20]).T) == pytest.approx(20, abs=1e-4)


def test_vertical_curves(tmp_path):
    def level_m(curve):
        return profile_of(
            read(tmp_path, LINE, profile(f"<PVI>0 100</PVI>{curve}<PVI>200 100</PVI>")).design_levels()
        ).levels_m(100)

    assert level_m('<ParaCurve length="80">100 105</ParaCurve>') == pytest.approx(105 - 0.1 * 80 / 8, abs=1e-4)
    assert level_m('<CircCurve radius="500">100 105</CircCurve>') == pytest.approx(
        105 - 500 * (np.hypot(1, 0.05) - 1), abs=1e-4
    )
    assert level_m('<UnsymParaCurve lengthIn="20" lengthOut="60">100 105</UnsymParaCurve>') == pytest.approx(
        104.25, abs=1e-3
    )


@pytest.mark.parametrize("last", [1200, 2100])
@pytest.mark.parametrize("place", ['staInternal="1100"', 'staBack="1100"'])
def test_labels_follow_an_equation_and_lengths_stay_true(tmp_path, place, last):
    line = read(
        tmp_path,
        LINE,
        f'<StaEquation {place} staAhead="2000"/>' + profile(f"<PVI>1000 10</PVI><PVI>{last} 20</PVI>"),
        start=1000,
    )
    assert line.stationing.chainage_m(np.array([50, 150])).tolist() == [1050, 2050]
    assert profile_of(line.design_levels()).levels_m(150) == pytest.approx(17.5)


@pytest.mark.parametrize(("unit", "size_m"), [("foot", 0.3048), ("USSurveyFoot", 1200 / 3937)])
def test_feet(tmp_path, unit, size_m):
    line = read(tmp_path, LINE, profile("<PVI>100 1000</PVI><PVI>300 1000</PVI>"), unit=unit, start=100)
    assert (
        line.frame.unit_m,
        line.stationing.start_m,
        profile_of(line.design_levels()).levels_m(9),
    ) == pytest.approx((size_m, 100 * size_m, 1000 * size_m), rel=1e-12)


def test_a_small_inconsistency_is_reported_and_a_real_gap_refused(tmp_path):
    assert (
        "0.020 m"
        in read(tmp_path, LINE + "<Line><Start>0.02 200</Start><End>0 300</End></Line>").read_log.warnings[0]
    )
    with pytest.raises(roadwalls.InputError, match=r"line 1: .*misses the End before it by 3.000 m"):
        read(tmp_path, LINE + "<Line><Start>3 200</Start><End>0 300</End></Line>")


def test_entities_are_refused(tmp_path):
    with pytest.raises(roadwalls.InputError, match="entities"):
        read(tmp_path, head='<!DOCTYPE LandXML [<!ENTITY a "b">]>')


@needs_data
@pytest.mark.parametrize(
    "name",
    ["m3_alignment", "indot_alignment_feet", "aplitop_spirals", "stratis_klingenberg", "station_equation"],
)
def test_real_alignments_agree_with_their_own_figures(name):
    path = DATA / "landxml" / f"{name}.xml"
    for alignment in etree.parse(path).iter("{*}Alignment"):
        last_profile = list(alignment.iter("{*}ProfAlign"))[-1].get("name")
        line = landxml.read_line(path, Inputs(alignment=alignment.get("name"), profile_name=last_profile))
        along, points = line.distances[0], line.parts[0]
        assert not line.read_log.warnings
        assert along[-1] == pytest.approx(float(alignment.get("length")), abs=1e-3)
        elements = [each for each in alignment.iterfind("{*}CoordGeom/*") if each.get("length")]
        for element, at in zip(elements, np.cumsum([float(each.get("length")) for each in elements])):
            end = [float(value) for value in element.find("{*}End").text.split()[:2]]
            assert [np.interp(at, along, points[:, axis]) for axis in (1, 0)] == pytest.approx(end, abs=1e-3)
        assert np.isfinite(profile_of(line.design_levels()).level_m).all()


@needs_data
def test_several_alignments_are_listed_to_choose_from():
    with pytest.raises(roadwalls.InputError, match=r"inputs.alignment to one of: 'KREIS1', 'A1'"):
        landxml.read_line(DATA / "landxml/stratis_klingenberg.xml", Inputs())
