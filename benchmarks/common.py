"""What the benchmarks share."""

import time
from pathlib import Path

import roadwalls
from roadwalls.site.loading import load_site
from roadwalls.site.project import load_project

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


def peak_mb():
    """This process's greatest resident memory, where Linux reports it."""
    status = Path("/proc/self/status")
    lines = status.read_text().splitlines() if status.exists() else []
    return next((int(line.split()[1]) / 1024 for line in lines if line.startswith("VmHWM")), float("nan"))


def real_site(name):
    return load_site(load_project(None, None, *REAL_ROADS[name]))
