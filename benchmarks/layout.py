"""Steps, type sections and returns on the real roads, and their bill beside a count of small cells."""

import sys

from common import REAL_ROADS, ROOT, real_road, row

from roadwalls.design.layout.founding_levels.steps import list_joints

sys.path.insert(0, str(ROOT / "tests"))
from fine_grid import billed, count_walls, ground_of

CASES = {
    "steps left alone": {"foundation.max_step_m": 20},
    "default": {},
    "type sections at 0.5 m": {"walls.type_step_m": 0.5},
}


def report(name, plan):
    walls = [panel for panel in plan.panels if panel.role == "retaining" and panel.billed]
    returns = [panel for panel in plan.panels if panel.end_return]
    steps_m = [abs(joint.step_m) for joint in list_joints(plan.corridor, plan.panels)]
    sections = {panel.type_section or panel.founded.design for panel in walls}
    row(
        name,
        f"{len(walls)} panels, {sum(panel.length_m for panel in walls):,.0f} m, {len(sections)} sections",
        f"cost {sum(panel.cost for panel in walls) / 1e6:.2f} M",
        f"{sum(step_m > 1.0001 for step_m in steps_m)} of {len(steps_m)} steps over 1 m, greatest {max(steps_m):.2f}",
        f"{len(returns)} returns, {sum(panel.cost for panel in returns) / 1e6:.2f} M",
        f"{len({gully.at for gully in plan.drainage.gullies})} gullies",
    )


def compare(name, plan):
    panels = [
        panel
        for panel in plan.panels
        if panel.role == "retaining" and panel.has_footing and not panel.deductions
    ]
    count = count_walls(panels, ground_of(REAL_ROADS[name][1]))
    apart = (
        f"{key} {each:,.0f} m³, {each / count[key] - 1:+.2%}" for key, each in billed(panels).items() if each
    )
    row(f"{name}, bill beside grid, {len(panels)} panels", *apart)


def main():
    for name in (name for name in ("Culmine", "Palio") if name in REAL_ROADS):
        for case, settings in CASES.items():
            report(f"{name}, {case}", plan := real_road(name, settings))
        compare(name, plan)


if __name__ == "__main__":
    main()
