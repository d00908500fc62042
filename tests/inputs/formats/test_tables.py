"""Tables as people save and type them."""

import re

import numpy as np
import pytest
from support import SAMPLES

from roadwalls import InputError
from roadwalls.inputs.formats.tables import survey
from roadwalls.inputs.formats.tables.book import read_book
from roadwalls.inputs.formats.tables.profile import design_levels_in
from roadwalls.inputs.formats.tables.rates import rates_in
from roadwalls.inputs.formats.tables.zones import zones_in
from roadwalls.settings.estimate import Estimate
from roadwalls.settings.inputs import Inputs
from roadwalls.site.road.alignment import Stationing


def sections(path):
    return {at_m: points.tolist() for at_m, points in survey.read_ground(path, Inputs()).sections.items()}


def zones(path):
    return zones_in(read_book(path, Inputs()), Inputs()).zones


READERS = {
    "terrain/points.csv": lambda path: survey.read_ground(path, Inputs()).points.tolist(),
    "terrain/points_pnezd.txt": lambda path: survey.read_ground(path, Inputs()).points.tolist(),
    "terrain/sections_long.csv": sections,
    "terrain/sections_wide.csv": sections,
    "centreline/road.csv": lambda path: survey.read_line(path, Inputs()).parts[0][:, :2].tolist(),
    "tables/profile_pvi.csv": lambda path: (
        design_levels_in(read_book(path, Inputs()), Inputs(), Stationing(), 48).pvis
    ),
    "tables/zones.csv": lambda path: [zone.model_dump(exclude={"name"}) for zone in zones(path)],
    "valley/rates.csv": lambda path: rates_in(read_book(path, Inputs()), Inputs(), Estimate()).by_item,
}
SAVED = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf16_tabs": lambda text: text.replace(",", "\t").encode("utf-16"),
    "title_in_a_code_page": lambda text: f"Relevé de la route, km 12\n\n{text}".encode("cp1252"),
    "decimal_commas": lambda text: text.replace(",", ";").replace(".", ",").encode(),
    "upper_case": lambda text: text.upper().encode(),
    "blank_rows": lambda text: text.replace("\n", "\r\n,,\r\n").encode(),
    "plain_chainages": lambda text: re.sub(r"0\+0*(\d+)", r"\1", text).encode(),
    "kilometres": lambda text: text.replace("0+", "Km 0.").encode(),
    "spaces": lambda text: re.sub(r",(?=,)", ",-", text).replace(",", "  ").encode(),
}


@pytest.mark.parametrize("saved", SAVED)
@pytest.mark.parametrize("name", READERS)
def test_the_same_result_however_it_is_saved(tmp_path, name, saved):
    (tmp_path / "t.csv").write_bytes(SAVED[saved]((SAMPLES / name).read_text("utf-8")))
    assert READERS[name](tmp_path / "t.csv") == READERS[name](SAMPLES / name)


@pytest.mark.parametrize("name", READERS)
def test_a_bad_row_is_named_by_its_line(tmp_path, name):
    lines = (SAMPLES / name).read_text("utf-8").split("\n")
    lines[2] = ",".join("1O.5" if index == 1 else cell for index, cell in enumerate(lines[2].split(",")))
    (tmp_path / "t.csv").write_text("\n".join(lines))
    with pytest.raises(InputError, match="line 3"):
        READERS[name](tmp_path / "t.csv")


@pytest.mark.parametrize(
    "text",
    [
        "Ch,Offset,RL\n0,-5,13\n,0,12\n,5,11\n20,-5,23\n,0,22\n,5,21\n",
        "Ch,Offset,RL\n0,5L,13\n0,CL,12\n0,R 5,11\n20,5 R,21\n20,0,22\n20,L5,23\n",
        "Ch,Side,Offset,RL\n0,Left,5,13\n0,C,0,12\n0,RHS,5,11\n20,L,5,23\n20,,0,22\n20,R,5,21\n",
        "Ch Offset RL\n0 -5 13\n  0 12\n  5 11\n20 -5 23\n  0 22\n  5 21\n",
        "Chainage,5m Left,CL,5m Right\n0,13,12,11\n20,23,22,21\n",
        "Chainage,Offset 1,RL 1,Offset 2,RL 2,Offset 3,RL 3\n0,-5,13,0,12,5,11\n20,-5,23,0,22,5,21\n",
    ],
)
def test_every_layout_of_cross_sections(tmp_path, text):
    (tmp_path / "s.csv").write_text(text)
    assert sections(tmp_path / "s.csv") == {0: [[-5, 13], [0, 12], [5, 11]], 20: [[-5, 23], [0, 22], [5, 21]]}


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("Ch,Offset,RL\n0,5,13\n,0,12\n,5,11\n20,5,23\n,0,22\n,5,21\n", "left"),
        ("Ch,Offset,RL\n0,5L,13\n,5,11\n20,5L,23\n,5R,21\n", "line 3: this offset has no side"),
        ("Ch,Offset,RL\nX1,-5,13\n,5,11\nX2,-5,23\n,5,21\n", "inputs.section_spacing_m"),
        ("a,b,c\n1.5,2,3\n4,5,6\n7,9,9\n", "inputs.terrain_columns"),
        ("E,N,RL\n1,2,3\n4,5,6,7\n7,9,9\n", "line 3: it has more numbers"),
    ],
)
def test_an_ambiguous_table_is_refused(tmp_path, text, said):
    (tmp_path / "s.csv").write_text(text)
    with pytest.raises(InputError, match=said):
        survey.read_ground(tmp_path / "s.csv", Inputs())


def test_a_zone_column_that_could_mean_two_things(tmp_path):
    (tmp_path / "z.csv").write_text("From,To,phi\n0,20,30\n")
    with pytest.raises(InputError, match=r"ground.phi_deg, backfill.phi_deg"):
        zones(tmp_path / "z.csv")


def test_degrees_in_a_table(tmp_path):
    (tmp_path / "r.csv").write_text("Lat,Long\n31.4,77.2\n31.5,77.3\n")
    line = survey.read_line(tmp_path / "r.csv", Inputs())
    assert line.frame.crs.to_epsg() == 4326
    assert np.array_equal(line.parts[0][0, :2], [77.2, 31.4])


@pytest.mark.parametrize("unit", ["t/m2", "kN/m²", "kPa"])
def test_traffic_as_a_pressure_is_not_taken_for_a_depth_of_fill(tmp_path, unit):
    (tmp_path / "z.csv").write_text(f"From,To,Traffic ({unit})\n0,100,2.4\n", "utf-8")
    with pytest.raises(InputError, match=rf"is in {unit}, but loads\.traffic_m is not"):
        zones(tmp_path / "z.csv")


@pytest.mark.parametrize(
    ("heading", "ice_kn_m"), [("Ice (t/m)", 9.80665), ("Ice t/m", 9.80665), ("Ice (kN/m)", 1)]
)
def test_a_load_along_the_wall_is_converted(tmp_path, heading, ice_kn_m):
    (tmp_path / "z.csv").write_text(f"From,To,{heading}\n0,100,1\n")
    inputs = Inputs(zone_headings={"loads.ice_kn_m": heading})
    (zone,) = zones_in(read_book(tmp_path / "z.csv", inputs), inputs).zones
    assert zone.loads.ice_kn_m == pytest.approx(ice_kn_m)
