"""The app's answer to a marked stretch: how long it takes, and whether it is the plan that a full run gives."""

import random
import statistics
import tempfile
from pathlib import Path

from common import REAL_ROADS, row, timed

import roadwalls
from roadwalls.app.project_file import Edit, ProjectFile
from roadwalls.app.workspace import Workspace
from roadwalls.outputs import plan_json
from roadwalls.settings.reference import PREFERENCES

MARKS = {
    "Rock": {"ground.class": "rock"},
    "Tested soil": {"ground.phi_deg": 33, "ground.cohesion_kpa": 12},
    "Water": {"ground.wet": True, "ground.water_below_ground_m": 3},
    "Bridge": {"wall": "forbid"},
    "Culvert": None,
    "Wall type": {"walls.types": ["gabion"]},
}
PLACES = 5
STATION_M, SHORTEST_M, LONGEST_M = 4, 20, 200


def replan(workspace, change):
    """From saving the change to having the page's pictures."""
    change()
    workspace.keep_up(with_plan=True)
    workspace.jobs.wait(3600)
    assert workspace.planned_version == workspace.version, workspace.jobs.failure
    return workspace.shown.picture, workspace.shown.at_cross_section(0)


def written(plan, folder):
    plan_json.write(plan, folder)
    return (folder / "plan.json").read_bytes()


def measure(name, folder):
    (path := folder / "project.toml").write_text("format = 1\n")
    workspace, chance = Workspace(ProjectFile(path)), random.Random(1)
    centreline, terrain = map(str, REAL_ROADS[name])
    start = Edit({"inputs.centreline": centreline, "inputs.terrain": [terrain], **PREFERENCES})
    row(name, "first plan", f"{timed(replan, workspace, lambda: workspace.file.edit(start))[1]:.1f} s")
    length_m, undoing_s = int(workspace.shown.plan.length_m), []
    for title, values in MARKS.items():
        times_s, same = [], 0
        for _ in range(PLACES):
            from_m = chance.randrange(0, length_m - LONGEST_M, STATION_M)
            reach = {"from": from_m, "to": from_m + chance.randrange(SHORTEST_M, LONGEST_M + 1, STATION_M)}
            edit = Edit(reach | values, "zone") if values else Edit({"at": from_m + 2}, "culvert")
            times_s.append(timed(replan, workspace, lambda edit=edit: workspace.file.edit(edit))[1])
            same += written(workspace.shown.plan, folder) == written(roadwalls.plan(path), folder)
            undoing_s.append(timed(replan, workspace, workspace.file.undo)[1])
        times = f"median {statistics.median(times_s):.1f} s, longest {max(times_s):.1f} s"
        row(name, title, times, f"{same} of {PLACES} equal a full run")
    row(name, "undo", f"longest {max(undoing_s):.1f} s")


def main():
    if "Culmine" in REAL_ROADS:
        with tempfile.TemporaryDirectory() as folder:
            measure("Culmine", Path(folder))


if __name__ == "__main__":
    main()
