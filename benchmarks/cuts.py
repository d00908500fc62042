"""The hill side of the real roads: how it is treated, what it costs, how long it takes, and its factors by brute force."""

import subprocess
import sys

import numpy as np
from common import REAL_ROADS, ROOT, real_road, real_site, row

from roadwalls.outputs.views.summaries import cut_lengths_m

sys.path.insert(0, str(ROOT / "tests"))
import by_hand

CHANGES = ({"loads.kh": 0.2}, {"ground.cohesion_kpa": 15}, {"ground.rock_depth_m": 1})
PLAN = """
import time
started = time.perf_counter()
import roadwalls
roadwalls.plan(centreline={!r}, terrain={!r})
print(time.perf_counter() - started)
"""


def costs(plan):
    """Return the cost in millions of the walls and nails, all the roadway cut, and the allowance."""
    hill = [panel for panel in plan.panels if panel.role == "breast"]
    cut = sum(plan.rates[key] * value for key, value in plan.totals.earthwork.items() if key != "fill_m3")
    parts = np.array([sum(panel.cost for panel in hill), cut, sum(panel.allowance for panel in hill)]) / 1e6
    return "walls and nails {:.1f}, cut {:.1f}, allowance {:.1f}, all {:.1f} M".format(*parts, parts.sum())


def lengths(plan):
    by_kind = cut_lengths_m(plan.cut_spans).items()
    return ", ".join(
        f"{kind} {status} {m:,.0f}" for kind, by_status in by_kind for status, m in by_status.items() if m
    )


def excess_over_brute_force(plan, terrain, count=40):
    """Yield how far our factor of safety exceeds that by brute force, for plain and nailed cuts where it is under 2."""
    cuts = [
        cut for cut in plan.cuts if cut.treatment.kind != "breast" and cut.slope.circles["static"].factor < 2
    ]
    for cut in cuts[:: max(len(cuts) // count, 1)]:
        side, at = plan.corridor.sides[cut.side], cut.at

        def ground(x_m, side=side, at=at):
            return terrain.across_m(side.wall_xy[at], side.outward[at], x_m)

        slope = by_hand.cut_slope(cut, ground, side.wall_m[at], side.formation_m[at])
        crest_m = abs(cut.face[-1, 0]) - side.wall_m[at]
        for circle, kh in zip(cut.slope.circles.values(), (0, 0.08)):
            yield circle.factor / by_hand.least_factor(slope, crest_m, cut.height_m, kh, count=16) - 1


def main():
    for name, files in REAL_ROADS.items():
        script = PLAN.format(*map(str, files))
        runs_s = [
            float(subprocess.check_output([sys.executable, "-c", script]))
            for _ in range(1 if "La" in name else 3)
        ]
        plan = real_road(name)
        failing = [
            p for p in plan.panels if p.billed and any(not c.ok and c.name != "global_slope" for c in p.checks)
        ]
        unsolved = plan.totals.length_by_status_m["unsolved"] / sum(panel.length_m for panel in plan.panels)
        excess = list(excess_over_brute_force(plan, real_site(name).terrain))
        row(
            name,
            f"{np.median(runs_s):.1f} s",
            f"{len(failing)} billed panels fail",
            f"{unsolved:.1%} of wall is unsolved",
        )
        row(
            name,
            lengths(plan),
            f"median height {np.median([cut.height_m for cut in plan.cuts]):.1f} m",
            costs(plan),
        )
        row(name, f"against brute force {min(excess):+.1%} to {max(excess):+.1%} on {len(excess)} searches")
    for change in CHANGES if "Culmine" in REAL_ROADS else ():
        plan = real_road("Culmine", change)
        row(f"Culmine, {change}", lengths(plan), costs(plan))


if __name__ == "__main__":
    main()
