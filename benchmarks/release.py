"""This code against an earlier commit: are the figures the same, and is planning as fast?

python benchmarks/release.py [COMMIT], for a change that should move no figure. Exits 1 if a figure differs.
Notes and reasons are left out of the comparison, so wording may change.
"""

import csv
import json
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median

from common import REAL_ROADS, ROOT, check_out, row

RUNS = 5
COMPARED = ("plan.json", "sections.csv", "schedule.csv", "setting_out.csv")
SENTENCES = ("notes", "reason")
DEMO = str(ROOT / "data_samples" / "valley" / "project.toml")
_PART = {"road.to": 240}
# Parts of the demo in other ground and with other walls, so that each kind of analysis is compared.
VARIANTS = {
    "soil on rock": _PART | {"ground.rock_depth_m": 2, "ground.cohesion_kpa": 3},
    "water": _PART | {"ground.water_below_ground_m": 2.5, "ground.rock_depth_m": 6, "slope.deepen": True},
    "cheapest": _PART | {"walls.select": "cheapest", "ground.cohesion_kpa": 6},
    "piles": {
        "road.to": 200,
        "walls.types": ["bored_pile"],
        "ground.rock_depth_m": 4,
        "ground.water_depth_m": 5,
    },
    "concrete": _PART
    | {"walls.types": ["cantilever", "counterfort"], "loads.ice_kn_m": 5, "ground.modulus_mpa": 40},
    "gabions": _PART | {"walls.types": ["gabion", "reinforced_soil", "semi_gravity"], "loads.kv": 0},
    "breast walls": {
        "road.from": 560,
        "road.to": 900,
        "cut.treatments": ["breast"],
        "ground.rock_depth_m": 1.5,
    },
    "slips only flagged": {
        "road.to": 700,
        "slope.design": False,
        "slope.deepen": True,
        "ground.cohesion_kpa": 4,
    },
    "no slips": {"slope.enabled": False, "ground.rock_depth_m": 3},
}
# Run with one version's folder as the working directory, which is where `import roadwalls` looks first.
PLAN = """
import sys, time
import roadwalls

plan, inputs = roadwalls.plan, {inputs!r}
started = time.perf_counter()
plan(**inputs)
print(time.perf_counter() - started)
"""


def plan_s(code_folder, inputs):
    script = PLAN.format(inputs=inputs)
    return float(subprocess.check_output([sys.executable, "-c", script], cwd=code_folder))


def roads():
    """Each road's name, its inputs, and how many times it is timed."""
    yield "Demo", {"project": DEMO}, RUNS
    for name, settings in VARIANTS.items():
        yield f"Demo, {name}", {"project": DEMO, "settings": settings}, 0
    for name, (centreline, terrain) in REAL_ROADS.items():
        yield (
            name,
            {"centreline": str(centreline), "terrain": str(terrain)},
            0 if name == "Khardung La" else RUNS,
        )


def figures_in(file):
    """plan.json also lists the settings, to which each release adds."""
    if file.suffix == ".json":
        plan = json.loads(file.read_text(), object_hook=without_sentences)
        return {key: plan.get(key) for key in ("totals", "panels", "cuts", "culverts", "gullies")}
    with file.open(encoding="utf-8-sig", newline="") as lines:
        return [without_sentences(each) for each in csv.DictReader(lines)]


def is_same(then_file, now_file):
    """A column that is new since then is left out."""
    then, now = figures_in(then_file), figures_in(now_file)
    if then_file.suffix == ".csv" and then:
        now = [{column: each.get(column) for column in then[0]} for each in now]
    return then == now


def without_sentences(record):
    return {key: value for key, value in record.items() if key not in SENTENCES}


def compare(name, inputs, runs, earlier, scratch):
    """The two take turns, so that a busy spell slows them alike."""
    then_out, now_out = scratch / f"{name} then", scratch / f"{name} now"
    plan_s(earlier, {**inputs, "out": str(then_out), "only": "schedule"})
    plan_s(ROOT, {**inputs, "out": str(now_out), "only": "schedule"})
    differing = [file for file in COMPARED if not is_same(then_out / file, now_out / file)]
    times_s = zip(*[(plan_s(earlier, inputs), plan_s(ROOT, inputs)) for _ in range(runs)])
    row(
        name,
        f"{', '.join(differing)} differ" if differing else "same figures",
        *(f"{when} {median(each):.2f} s" for when, each in zip(("then", "now"), times_s)),
    )
    return not differing


def main(commit="HEAD"):
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        earlier = check_out(commit, scratch / "earlier")
        same = [compare(*road, earlier, scratch) for road in roads()]
    sys.exit(0 if all(same) else 1)


if __name__ == "__main__":
    main(*sys.argv[1:])
