"""What the benchmarks share."""

import contextlib
import io
import re
import subprocess
import sys
import tarfile
import time
from pathlib import Path

import roadwalls
from roadwalls.inputs.loading import load_site
from roadwalls.inputs.project import load_project

ROOT = Path(__file__).resolve().parent.parent
DATA = ROOT.parent / "shared" / "data"
_ROADS = {
    "Culmine": ("lecco/culmine_road.geojson", "lecco/dem.tif"),
    "Palio": ("lecco/palio_road.geojson", "lecco/dem.tif"),
    "Khardung La": ("ladakh/khardung_la.geojson", "ladakh/dem.tif"),
}
# The real roads are not in the repository; without them, their rows are left out.
REAL_ROADS = {name: (DATA / line, DATA / dem) for name, (line, dem) in _ROADS.items() if (DATA / line).exists()}


def real_road(name, settings=None, job=None):
    centreline, terrain = REAL_ROADS[name]
    return (job or roadwalls.plan)(centreline=centreline, terrain=terrain, settings=settings)


def timed(function, *arguments):
    started = time.perf_counter()
    return function(*arguments), time.perf_counter() - started


def row(*cells):
    print(" | ".join(cells), flush=True)


def real_site(name):
    return load_site(load_project(None, None, *REAL_ROADS[name]))


def check_out(commit, folder):
    """The package as it was. With this as the working directory, `import roadwalls` finds it first."""
    archive = subprocess.run(["git", "archive", commit, "roadwalls"], cwd=ROOT, check=True, capture_output=True)
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")
    return folder


def run_command(*arguments, code_folder=ROOT):
    """The seconds that a whole `roadwalls` command takes, and the most that it and its workers held at once, in MB."""
    started, most_mb = time.perf_counter(), 0.0
    with subprocess.Popen(
        [sys.executable, "-m", "roadwalls", *arguments, "--quiet"], cwd=code_folder
    ) as command:
        while True:
            most_mb = max(most_mb, _family_mb(command.pid))
            with contextlib.suppress(subprocess.TimeoutExpired):
                command.wait(0.2)
                break
    if command.returncode:
        raise SystemExit(f"roadwalls {arguments[0]} failed")
    return time.perf_counter() - started, most_mb


def _family_mb(pid):
    """Resident memory, where Linux reports it. Libraries that the processes share are counted in each."""
    try:
        own_kb = re.search(r"VmRSS:\s+(\d+)", Path(f"/proc/{pid}/status").read_text())
        children = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
    except OSError:
        return 0.0
    return (int(own_kb[1]) / 1024 if own_kb else 0.0) + sum(map(_family_mb, children))
