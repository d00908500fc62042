"""Whole commands: every default output of the real roads, and a plan from a million survey points."""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from common import REAL_ROADS, row, timed
from scale import ground_m, road_xy

RUN = "import atexit, common, roadwalls.cli as c; atexit.register(lambda: print(common.peak_mb())); c.main()"


def measure(name, *flags):
    command = [sys.executable, "-c", RUN, "plan", "--quiet", *flags]
    peak_mb, seconds = timed(lambda: subprocess.check_output(command, cwd=Path(__file__).parent))
    row(name, f"{seconds:.0f} s", f"{float(peak_mb):.0f} MB in the main process")


def main():
    with tempfile.TemporaryDirectory() as scratch:
        folder, line, rng = Path(scratch), road_xy(5), np.random.default_rng(1)
        x = rng.uniform(line[0, 0] - 20, line[-1, 0] + 20, 1_000_000)
        y = np.interp(x, *line.T) + rng.uniform(-45, 45, len(x))
        np.savetxt(
            folder / "points.csv",
            np.column_stack([x, y, ground_m(x, y)]),
            "%.3f",
            ",",
            header="Easting,Northing,RL",
            comments="",
        )
        np.savetxt(folder / "road.csv", line, "%.3f", ",", header="Easting,Northing", comments="")
        files = ("--centreline", folder / "road.csv", "--terrain", folder / "points.csv")
        measure(
            "A million points, 5 km, --only schedule", *files, "--only", "schedule", "--out", folder / "points"
        )
        for name, (centreline, terrain) in REAL_ROADS.items():
            measure(
                f"{name}, default outputs",
                "--centreline",
                centreline,
                "--terrain",
                terrain,
                "--out",
                folder / name,
            )


if __name__ == "__main__":
    main()
