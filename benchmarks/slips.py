"""Slip circles: our rate against pyslope's, and our search under valley walls against brute force.

The comparison needs `pip install pyslope`, which the product itself never uses.
"""

import time
from itertools import product

import numpy as np
from common import REAL_ROADS, real_road, real_site, row

from roadwalls.design.sections.finished import finish_road
from roadwalls.design.slopes.valley.sections import WallGround, WallSections
from roadwalls.mechanics.ground import Material
from roadwalls.mechanics.loads import LoadCombination
from roadwalls.mechanics.slips.bishop import Slopes
from roadwalls.mechanics.slips.search import SearchLimits, try_circles

DENSE = np.array(list(product(np.linspace(0, 1, 41), np.linspace(0, 1, 61), np.linspace(0, 1, 21) ** 2)))


def our_rate():
    """Return the circles tried in a second on the slope ACADS 1(a), and the lowest factor of safety. The time includes making them."""
    ground_m = np.interp((np.arange(900) + 0.5) / 10, [0, 30, 50, 90], [25, 25, 35, 35])
    slopes = Slopes(np.zeros(1), np.array([0.1]), [Material(19.6, 3, 20)], [ground_m[None]])
    limits, shares = (
        SearchLimits(np.array([[10.0, 39]]), np.array([[41.0, 70]])),
        np.random.default_rng(1).random((300_000, 3)),
    )
    try_circles(slopes, limits, [LoadCombination("", "static")], shares[None, :1])  # to load the compiled code
    started = time.perf_counter()
    factors = try_circles(slopes, limits, [LoadCombination("", "static")], shares[None], 50)
    return np.isfinite(factors).sum() / (time.perf_counter() - started), factors.min()


def pyslope_rate():
    import pyslope

    slope = pyslope.Slope(height=10, angle=None, length=20)
    slope.set_materials(pyslope.Material(unit_weight=20, friction_angle=19.6, cohesion=3, depth_to_bottom=35))
    slope.update_analysis_options(slices=50, iterations=10_000)
    started = time.perf_counter()
    slope.analyse_slope()
    return len(slope._search) / (time.perf_counter() - started), slope.get_min_FOS()


def excess_over_brute_force(plan, terrain, count=40):
    road = finish_road(plan.corridor, terrain, plan.panels, plan.cut_slopes)
    walls = [panel for panel in plan.panels if panel.valley and panel.founded]
    found = []
    for panel in walls[:: max(len(walls) // count, 1)]:
        conditions = plan.corridor.sides[panel.side].stretches[0].conditions
        ground = WallGround(road, terrain, conditions, plan.project.nails)
        sections = WallSections(ground, [panel], [panel.valley.worst.at - panel.cross_sections.start])
        nails = panel.foot_nails
        rows, length_m = (len(nails.heads_z_m), nails.length_m) if nails else (0, 0.0)
        ((slopes, limits, _),) = sections.built(sections.ties(np.array([rows]), np.array([length_m])))
        values = try_circles(slopes, limits, conditions.combinations, DENSE[None], 100)[0].T
        for case, least in (("static", values[0].min()), ("earthquake", values[2:].min())):
            if np.isfinite(least):  # in a hollow, nothing drives any circle
                found.append(panel.slope.circles[case].factor / least - 1)
    return np.array(found)


def main():
    ours, factor = our_rate()
    row("ACADS 1(a), 50 slices, ours", f"{ours:,.0f} circles/s", f"F {factor:.3f}")
    try:
        theirs, factor = pyslope_rate()
        row(
            "ACADS 1(a), 50 slices, pyslope",
            f"{theirs:,.0f} circles/s",
            f"F {factor:.3f}",
            f"ours is {ours / theirs:.0f} times as fast",
        )
    except ImportError:
        row("pyslope is not installed")
    for name in REAL_ROADS:
        plan = real_road(name, {"slope.design": False})
        excess = excess_over_brute_force(plan, real_site(name).terrain)
        row(
            name,
            f"against brute force {excess.min():+.1%} to {excess.max():+.1%} on {len(excess)} searches",
        )


if __name__ == "__main__":
    main()
