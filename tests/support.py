"""Made-up hillsides and roads whose answers are known in closed form."""

import json
import tomllib
from pathlib import Path

import numpy as np
import pytest
import rasterio
from click.testing import CliRunner
from rasterio.transform import Affine

import roadwalls
from roadwalls.cli import main
from roadwalls.inputs.loading import load_site
from roadwalls.inputs.project import load_project
from roadwalls.settings.files import overlay
from roadwalls.settings.project import Settings
from roadwalls.walls.conditions import conditions_of

ROOT = Path(__file__).parent.parent
DATA = ROOT.parent / "shared" / "data"
SAMPLES = ROOT / "data_samples"
ORIGIN = np.array([500_000.0, 3_500_000.0])
UTM = "EPSG:32643"
WALL_LINE_M = 6.25 / 2 + 0.6
ROAD_LEVEL_M = 1000.0
NO_BREAST = {"breast.enabled": False}
WALLS_ALONE = {"slope.enabled": False, **NO_BREAST}
# Each wall stays at the least height that is founded, whatever its slips.
NO_REMEDY = {"slope.design": False}

needs_data = pytest.mark.skipif(not DATA.is_dir(), reason="the real roads in ../shared/data are absent")


def cases(file, *kinds):
    every = tomllib.loads((ROOT / "tests" / "cases" / f"{file}.toml").read_text("utf-8"))["case"]
    found = [case for case in every if not kinds or case.get("kind") in kinds or case["id"] in kinds]
    assert found
    return found


def each_case(file, *kinds):
    return pytest.mark.parametrize("case", cases(file, *kinds), ids=lambda case: case["id"])


def assert_matches(found, expect, rel=1e-3):
    for name, value in expect.items():
        assert np.asarray(found[name], dtype=float) == pytest.approx(
            np.asarray(value, dtype=float), rel=rel, abs=1e-9
        ), name


def conditions(**changes):
    return conditions_of(
        Settings.model_validate(overlay({}, {k.replace("__", "."): v for k, v in changes.items()}))
    )


def write_dem(
    path, level, box=(-60, -60, 160, 60), cell=1.0, origin=ORIGIN, crs=UTM, dtype="float64", **options
):
    """`level` takes x and y from the origin."""
    x, y = np.meshgrid(np.arange(box[0], box[2], cell) + cell / 2, np.arange(box[3], box[1], -cell) - cell / 2)
    transform = Affine(cell, 0, origin[0] + box[0], 0, -cell, origin[1] + box[3])
    shape = {"height": x.shape[0], "width": x.shape[1], "count": 1}
    with rasterio.open(
        path, "w", **{"driver": "GTiff", **options}, **shape, dtype=dtype, crs=crs, transform=transform
    ) as dem:
        dem.write((level(x, y) + 0 * x).astype(dtype), 1)
    return path


def write_lines(path, *parts, crs=UTM, origin=ORIGIN, names=None):
    features = []
    for number, part in enumerate(parts):
        points = np.array(part, dtype=float)
        points[:, :2] += origin
        geometry = {"type": "LineString", "coordinates": points.tolist()}
        features.append(
            {"type": "Feature", "properties": {"name": names[number]} if names else {}, "geometry": geometry}
        )
    named = {"crs": {"type": "name", "properties": {"name": crs}}} if crs else {}
    path.write_text(json.dumps({"type": "FeatureCollection", **named, "features": features}))
    return path


def hillside(slope_deg, drop_m):
    """A plane that falls to the right of a road heading east, `drop_m` below the top of its wall."""
    return lambda x, y: ROAD_LEVEL_M - 0.15 - drop_m + np.tan(np.radians(slope_deg)) * (y + WALL_LINE_M)


def straight(length_m=96.0, grade=0.0):
    return [(0, 0, ROAD_LEVEL_M), (length_m, 0, ROAD_LEVEL_M + grade * length_m)]


def plan_on(folder, level, line=None, settings=None, out=None, only=None, **dem):
    return roadwalls.plan(
        centreline=write_lines(folder / "road.geojson", straight() if line is None else line),
        terrain=write_dem(folder / "dem.tif", level, **dem),
        settings=settings,
        out=out,
        only=only,
    )


def retaining(plan):
    return [panel for panel in plan.panels if panel.role == "retaining"]


def total(panels, key):
    return sum(panel.quantities.get(key, 0) for panel in panels)


def run(*arguments):
    return CliRunner().invoke(main, [str(argument) for argument in arguments], catch_exceptions=False)


def snapshot(folder):
    return {
        file.relative_to(folder).as_posix(): file.read_bytes() for file in folder.rglob("*") if file.is_file()
    }


def stability(total, friction):
    """A Resultant under the names that the worked examples use."""
    return {
        "vertical_kn": total.vertical_kn, "horizontal_kn": total.horizontal_kn, "resisting_moment_knm": total.resisting_knm,
        "overturning_moment_knm": total.overturning_knm, "fs_overturning": total.overturning, "fs_sliding": total.sliding(friction),
        "resultant_from_toe_m": total.from_toe_m, "eccentricity_m": total.eccentricity_m,
        "p_toe_kpa": total.pressures_kpa[0], "p_heel_kpa": total.pressures_kpa[1],
    }  # fmt: skip


def site_on(folder):
    """The site that `plan_on` last planned in this folder."""
    return load_site(load_project(None, None, folder / "road.geojson", folder / "dem.tif"))


def flat(above_m):
    return lambda x, y: ROAD_LEVEL_M + above_m + 0 * y


def breasts(plan):
    return [panel for panel in plan.panels if panel.role == "breast"]


def ranges(panels):
    return [(p.from_m, p.to_m) for p in panels]


def old_rates(folder):
    """The sample rates as format 1 was first released, with no nails, piles or anchors."""
    lines = (SAMPLES / "valley" / "rates.csv").read_text().splitlines()
    (folder / "rates.csv").write_text(
        "\n".join(
            line
            for line in lines
            if not line.startswith(
                ("nail", "sprayed", "boring", "pile", "sheet", "anchor", "hill_drain", "pipe", "slab")
            )
        )
    )
    return folder / "rates.csv"


def rising(slope_deg, cut_m):
    """A plane that stands `cut_m` above the formation at the left wall line, and rises to the left."""
    return lambda x, y: ROAD_LEVEL_M + cut_m + np.tan(np.radians(slope_deg)) * (y - WALL_LINE_M)


def plan_cut(folder, level, settings=None, length_m=8, **options):
    """The left side alone: the right is a bridge."""
    zones = [{"side": "right", "wall": "forbid"}, *(settings or {}).get("zone", ())]
    return plan_on(folder, level, straight(length_m), {**(settings or {}), "zone": zones}, **options)


def plan_roads(*more, out="out", only="json", command="plan"):
    """The project.toml of the current folder."""
    return run(command, "project.toml", "--only", only, "--out", out, *more)


def clockless(folder):
    """The outputs whose bytes do not depend on when they were written."""
    return {name: data for name, data in snapshot(Path(folder)).items() if name.endswith(("plan.json", ".csv"))}
