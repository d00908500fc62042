"""This code against an earlier commit: are the results the same, and is planning as fast?

python benchmarks/release.py [COMMIT], for a change that should move no figure. Exits 1 if a file differs.
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median

from common import REAL_ROADS, ROOT, check_out, row

RUNS = 5
COMPARED = ("plan.json", "sections.csv", "schedule.csv", "setting_out.csv")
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


def roads(scratch):
    demo = scratch / "demo"
    subprocess.run(
        [sys.executable, "-m", "roadwalls", "demo", "--out", demo, "--only", "json"],
        check=True,
        capture_output=True,
    )
    yield "Demo", {"project": str(next(demo.rglob("*.toml")))}
    for name in ("Culmine", "Palio"):
        if name in REAL_ROADS:
            centreline, terrain = REAL_ROADS[name]
            yield name, {"centreline": str(centreline), "terrain": str(terrain)}


def results_in(file):
    """plan.json also lists the settings, to which each release adds."""
    if file.suffix == ".json":
        plan = json.loads(file.read_text())
        return plan["totals"], plan["panels"], plan.get("cuts")
    return file.read_bytes()


def compare(name, inputs, earlier, scratch):
    """The two take turns, so that a busy spell slows them alike."""
    then_out, now_out = scratch / f"{name} then", scratch / f"{name} now"
    plan_s(earlier, {**inputs, "out": str(then_out), "only": "schedule"})
    plan_s(ROOT, {**inputs, "out": str(now_out), "only": "schedule"})
    differing = [file for file in COMPARED if results_in(then_out / file) != results_in(now_out / file)]
    then_s, now_s = zip(*[(plan_s(earlier, inputs), plan_s(ROOT, inputs)) for _ in range(RUNS)])
    row(
        name,
        f"{', '.join(differing)} differ" if differing else "same results",
        f"then {median(then_s):.2f} s",
        f"now {median(now_s):.2f} s",
    )
    return not differing


def main(commit="HEAD"):
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        earlier = check_out(commit, scratch / "earlier")
        same = [compare(name, inputs, earlier, scratch) for name, inputs in roads(scratch)]
    sys.exit(0 if all(same) else 1)


if __name__ == "__main__":
    main(*sys.argv[1:])
