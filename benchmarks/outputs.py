"""Whole commands with default settings: the real roads beside release 1.0, longer roads, and a million survey points.

python benchmarks/outputs.py [real | long | points] ...
"""

import compileall
import sys
import tempfile
from pathlib import Path

import numpy as np
from common import REAL_ROADS, ROOT, check_out, row, run_command
from scale import generate, ground_m, road_xy

FIRST_RELEASE = "3e549ee"
RUNS = {"Culmine": 9, "Palio": 3, "Khardung La": 1}


def plan(centreline, terrain, out, *flags, **where):
    return run_command("plan", "--centreline", centreline, "--terrain", terrain, "--out", out, *flags, **where)


def real(folder):
    """The two versions run in turn, so that a busy machine slows both equally. Each figure is a median."""
    earlier = check_out(FIRST_RELEASE, folder / "earlier")
    for code in (earlier, ROOT):  # as pip leaves it
        compileall.compile_dir(code / "roadwalls", quiet=1)
    for name, inputs in REAL_ROADS.items():
        runs = [
            (
                plan(*inputs, folder / f"{name} then {run}", code_folder=earlier),
                plan(*inputs, folder / f"{name} {run}"),
            )
            for run in range(RUNS[name])
        ]
        (then_s, then_mb), (now_s, now_mb) = np.median(runs, axis=0)
        ratios = ", ".join(f"{then[0] / now[0]:.2f}" for then, now in runs)
        row(
            name, f"1.0: {then_s:.1f} s, {then_mb:.0f} MB", f"now: {now_s:.1f} s, {now_mb:.0f} MB",
            f"{then_s / now_s:.2f} times as fast ({ratios})",
        )  # fmt: skip


def long(folder):
    seconds = []
    for length_km in (10, 100):
        taken_s, most_mb = plan(
            *generate(folder / f"inputs-{length_km}", length_km), folder / f"{length_km} km"
        )
        seconds.append(taken_s)
        row(f"{length_km} km", f"{taken_s:.0f} s", f"{most_mb:.0f} MB")
    row("Ten times the length", f"{seconds[1] / seconds[0]:.1f} times the time")


def points(folder):
    line, rng = road_xy(5), np.random.default_rng(1)
    x = rng.uniform(line[0, 0] - 20, line[-1, 0] + 20, 1_000_000)
    y = np.interp(x, *line.T) + rng.uniform(-45, 45, len(x))
    survey = np.column_stack([x, y, ground_m(x, y)])
    np.savetxt(folder / "points.csv", survey, "%.3f", ",", header="Easting,Northing,RL", comments="")
    np.savetxt(folder / "road.csv", line, "%.3f", ",", header="Easting,Northing", comments="")
    taken_s, most_mb = plan(folder / "road.csv", folder / "points.csv", folder / "points", "--only", "schedule")
    row("A million points, 5 km, --only schedule", f"{taken_s:.0f} s", f"{most_mb:.0f} MB")


def main(names):
    with tempfile.TemporaryDirectory() as scratch:
        # Not timed: the first plan after installing compiles the search for slips.
        run_command("demo", "--only", "json", "--out", Path(scratch, "demo"))
        for part in (real, long, points):
            if part.__name__ in names or not names:
                part(Path(scratch))


if __name__ == "__main__":
    main(sys.argv[1:])
