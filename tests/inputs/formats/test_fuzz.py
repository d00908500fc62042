"""Whatever is in a file, the outcome is a result or a clear error."""

import contextlib
import math
import os
import re

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from support import SAMPLES

import roadwalls
from roadwalls.common.chainage import format_chainage, parse_chainage
from roadwalls.settings.base import validate
from roadwalls.settings.files import read_toml
from roadwalls.settings.wall_file import WallFile
from roadwalls.walls.existing.assessment import assess

EXAMPLES = int(os.environ.get("FUZZ_EXAMPLES", "25"))
ODD = [
    "",
    "0",
    "-1",
    "1e308",
    "1e-300",
    "nan",
    "inf",
    "INF",
    "9" * 30,
    "1,5",
    "12+340",
    '"',
    "<",
    "&",
    ";",
    "\n",
    "\x00",
    "é",
    "२",
    "[]",
    "true",
    "-",
    "{}",
    "9999999",
]
GIVEN = {"centreline": SAMPLES / "centreline" / "road.csv", "terrain": SAMPLES / "terrain" / "dem.tif"}
CURVED = """<LandXML><Units><Metric linearUnit="meter"/></Units><Alignments><Alignment name="A" staStart="0" length="45"><CoordGeom>
<Line><Start>{n} {e}</Start><End>{n} {e1}</End></Line><Spiral length="10" radiusStart="INF" radiusEnd="500" rot="ccw" spiType="clothoid">
<Start>{n} {e1}</Start><PI>{n} {e2}</PI><End>{n1} {e3}</End></Spiral><Curve rot="ccw" radius="500"><Start>{n1} {e3}</Start><Center>{n2} {e4}</Center>
<End>{n3} {e5}</End></Curve></CoordGeom>
<StaEquation staInternal="20" staBack="20" staAhead="100"/><Profile><ProfAlign name="P"><PVI>0 {z}</PVI>
<ParaCurve length="10">15 {z}</ParaCurve><CircCurve length="4" radius="400">30 {z}</CircCurve><PVI>45 {z}</PVI>
</ProfAlign></Profile></Alignment></Alignments></LandXML>"""
PROJECT = """format = 1
[road]\nwidth_m = 6.5\ninterval_m = 4\nfrom = "0+004"\nto = 40\n[ground]\nphi_deg = 34\nrock_depth_m = 3\n[loads]\nkh = 0.08\n
[[zone]]\nfrom = 8\nto = 16\nside = "right"\nwall = "force"\nground.water_depth_m = 2\n
[[work]]\nfrom = 8\nto = 16\nside = "right"\ntype = "riprap"\noffset_m = 9\nwidth_m = 3\n"""


def curved():
    east, north = 712_000, 3_478_000
    level = (SAMPLES / "tables" / "profile_pvi.csv").read_text().splitlines()[1].split(",")[1]
    easts = {f"e{n}": east + x for n, x in enumerate((20, 26.667, 29.9999, 25, 44.996), 1)}
    return CURVED.format(
        e=east, n=north, n1=north + 0.0333, n2=north + 500.0083, n3=north + 0.4083, z=level, **easts
    )


FILES = {
    "road.xml": ("centreline", curved()),
    "road.csv": ("centreline", GIVEN["centreline"].read_text()),
    "tin.xml": ("terrain", (SAMPLES / "terrain" / "tin.xml").read_text()),
    "points.csv": ("terrain", (SAMPLES / "terrain" / "points.csv").read_text()),
    "sections_long.csv": ("terrain", (SAMPLES / "terrain" / "sections_long.csv").read_text()),
    "sections_wide.csv": ("terrain", (SAMPLES / "terrain" / "sections_wide.csv").read_text()),
    "profile.csv": ("profile", (SAMPLES / "tables" / "profile_pvi.csv").read_text()),
    "zones.csv": ("inputs.zones", (SAMPLES / "tables" / "zones.csv").read_text()),
    "rates.csv": ("estimate.rates", (SAMPLES / "valley" / "rates.csv").read_text()),
    "project.toml": ("project", PROJECT),
}


@st.composite
def damaged(draw, text):
    """With a few words swapped for awkward ones, dropped or doubled, or with its end cut off."""
    words = re.split(r"([\w.+-]+)", text)
    for _ in range(draw(st.integers(1, 3))):
        at = draw(st.integers(0, min(len(words) - 1, 400)) | st.integers(0, len(words) - 1))
        words[at] = draw(st.sampled_from([*ODD, words[at] * 2, words[(at + 2) % len(words)]]))
    return "".join(words[: draw(st.sampled_from([len(words)] * 7 + [at]))])


def planned(folder, name, text):
    role, file = FILES[name][0], folder / name
    file.write_text(text, "utf-8")
    quick = {"slope.enabled": False, "walls.types": ["conventional"]} | (
        {role: str(file)} if "." in role else {}
    )
    return roadwalls.plan(
        **(GIVEN | ({} if "." in role else {role: file})), settings=quick, out=folder / "out", only="json"
    )


@pytest.mark.parametrize("name", FILES)
def test_the_undamaged_file_plans(tmp_path, name):
    assert planned(tmp_path, name, FILES[name][1]).totals.cost > 0


@pytest.mark.parametrize("name", FILES)
@settings(max_examples=EXAMPLES, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.data())
def test_a_damaged_file(tmp_path, name, data):
    try:
        assert math.isfinite(planned(tmp_path, name, data.draw(damaged(FILES[name][1]))).totals.cost)
    except roadwalls.InputError as error:
        assert len(str(error)) > 20


@settings(max_examples=4 * EXAMPLES, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(damaged((SAMPLES / "walls" / "old_wall.toml").read_text().partition("\n")[2]))
def test_a_damaged_wall_file(tmp_path, text):
    (tmp_path / "wall.toml").write_text(text, "utf-8")
    with contextlib.suppress(roadwalls.InputError):
        assert not any(
            math.isnan(check.value)
            for check in assess(validate(WallFile, read_toml(tmp_path / "wall.toml")[0], "")).checks
        )


@settings(max_examples=20 * EXAMPLES)
@given(st.text("0123456789+-., kmKMch/२", max_size=14) | st.floats() | st.integers())
def test_any_chainage_is_a_number_that_reads_back_or_is_refused(written):
    try:
        value_m = parse_chainage(written)
    except ValueError as error:
        assert str(error)
    else:
        assert parse_chainage(format_chainage(value_m)) == pytest.approx(value_m, abs=0.0051)
