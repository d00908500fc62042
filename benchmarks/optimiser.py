"""What `cheapest` and `optimise` save on the real roads, against standard selection and against uniform shifts."""

import numpy as np
from common import REAL_ROADS, real_road, real_site, row, timed
from scipy.ndimage import gaussian_filter1d

import roadwalls
from roadwalls.planner import plan_site
from roadwalls.statements.warnings import under_unstable_hill_m
from roadwalls.studies.optimiser.moving import move_road

QUICK = {"slope.enabled": False}


def total(plan):
    return plan.totals.cost + plan.totals.earthwork_cost


def uniform_shifts(site, plan):
    """Left, right, and toward whichever side is the hill, with no limit on radius, grade or cut."""
    higher = np.nan_to_num(plan.ground["right"].at_wall_line_m - plan.ground["left"].at_wall_line_m)
    hill = gaussian_filter1d(np.sign(gaussian_filter1d(higher, 15)), 15)
    for size_m in (0.5, 1.0, 1.5, 2.0):
        for name, way in (("left", -1 + 0 * hill), ("right", 1 + 0 * hill), ("toward the hill", hill)):
            moved = move_road(
                site,
                plan.project,
                lambda at, s=size_m * way: np.interp(at, plan.corridor.distance_m, s),
                np.zeros_like,
            )
            yield total(plan_site(moved.site, moved.settings)), f"{size_m:g} m {name}"


def main():
    for name in REAL_ROADS:
        plan = real_road(name, QUICK)
        cheapest, seconds = timed(real_road, name, {**QUICK, "walls.select": "cheapest"})
        row(
            name,
            f"cheapest saves {1 - cheapest.totals.cost / plan.totals.cost:.1%} of walls",
            f"{seconds:.0f} s",
        )
        best, seconds = timed(real_road, name, QUICK, roadwalls.optimise)
        uniform, how = min(uniform_shifts(real_site(name), plan))
        cuts = [
            sum(each.totals.earthwork.get(key, 0) for key in ("cut_soil_m3", "cut_rock_m3"))
            for each in (plan, best)
        ]
        row(
            name, f"optimise {total(plan) / 1e6:.1f} to {total(best) / 1e6:.1f} M, saves {1 - total(best) / total(plan):.1%}",
            f"best uniform shift ({how}) saves {1 - uniform / total(plan):.1%}", f"cut {cuts[0]:,.0f} to {cuts[1]:,.0f} m3",
            f"left out {plan.totals.left_out_m:.0f} to {best.totals.left_out_m:.0f} m",
            f"failing under an unstable hill {under_unstable_hill_m(plan.panels):,.0f} to {under_unstable_hill_m(best.panels):,.0f} m",
            f"{seconds:.0f} s",
        )  # fmt: skip


if __name__ == "__main__":
    main()
