"""Several roads one at a time, side by side, and resumed: python benchmarks/network.py"""

import tempfile
from pathlib import Path

from common import row, run_command

from roadwalls.inputs.sample import write_sample

ROADS = 6
ROAD_M = 500


def write_project(folder, last_width_m=6.25):
    """Write a project of overlapping lengths of the sample valley, with slopes and the usual outputs."""
    project = write_sample(folder)
    with project.open("a", encoding="utf-8") as file:
        for number in range(ROADS):
            file.write(
                f'\n[[roads]]\nname = "{number}"\nroad.from = {50 * number}\nroad.to = {50 * number + ROAD_M}\n'
            )
        file.write(f"road.width_m = {last_width_m}\n")
    return project


def plan_s(project, out, *flags):
    return run_command("plan", project, "--out", out, *flags)[0]


def repeatable_files(out):
    files = (*out.glob("*/plan.json"), *out.rglob("*.csv"))
    return {file.relative_to(out): file.read_bytes() for file in files}


def main():
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        project, serial, shared = write_project(folder), folder / "serial", folder / "shared"
        # So that no run that is timed compiles the slip kernels.
        run_command("demo", "--out", folder / "demo", "--only", "json")
        row(f"{ROADS} roads of {ROAD_M} m", "Seconds", "Same as serial")
        row("One at a time", f"{plan_s(project, serial):.1f}", "")
        for title in ("--jobs 2", "Again, all skipped"):
            seconds = plan_s(project, shared, "--jobs", "2")
            row(
                title, f"{seconds:.1f}", "yes" if repeatable_files(shared) == repeatable_files(serial) else "NO"
            )
        seconds = plan_s(write_project(folder, last_width_m=7), shared, "--jobs", "2")
        row("Again, one road changed", f"{seconds:.1f}", "")


if __name__ == "__main__":
    main()
