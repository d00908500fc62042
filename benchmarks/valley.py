"""The valley side of the real roads: its remedies, what they cost, and what is left for review."""

from collections import Counter

from common import REAL_ROADS, real_road, row, timed

CHANGES = ({"loads.kh": 0.2}, {"ground.cohesion_kpa": 15}, {"walls.select": "cheapest"})


def length_m(panels):
    return sum(panel.length_m for panel in panels)


def remedy(panel):
    if not panel.billed:
        return panel.status
    if panel.founded and not panel.has_footing:
        return "piles"
    parts = [name for name, used in (("deeper", panel.slope.deepened_m), ("nails", panel.foot_nails)) if used]
    return " and ".join(parts) or "none"


def report(name, plan, seconds):
    valley = [panel for panel in plan.panels if panel.role == "retaining"]
    billed = [panel for panel in valley if panel.billed]
    remedies, causes = Counter(), Counter()
    for panel in valley:
        remedies[remedy(panel)] += panel.length_m
        if panel.status == "review":
            causes[panel.slope.cause or ("wider" if panel.valley.wider_case else "other")] += panel.length_m
    added = sum(panel.slope.deepening_cost + panel.slope.nailing_cost for panel in billed)
    row(
        name,
        f"{seconds:.0f} s",
        f"cause wall {length_m(panel for panel in billed if panel.slope.cause == 'wall'):.0f} m",
        f"{remedies['unsolved'] / length_m(valley):.1%} of {length_m(valley):,.0f} m of valley wall is unsolved",
        f"{plan.totals.length_by_status_m['review'] / length_m(plan.panels):.1%} of all wall is review",
    )
    row(
        name,
        ", ".join(f"{key} {value:,.0f}" for key, value in remedies.most_common()),
        "review: " + ", ".join(f"{key} {value:,.0f}" for key, value in causes.most_common()),
        f"cost {sum(panel.cost for panel in valley) / 1e6:.1f} M, of which remedies {added / 1e6:.1f}",
        f"allowance {sum(panel.allowance for panel in valley) / 1e6:.1f} M",
    )


def main():
    for name in REAL_ROADS:
        report(name, *timed(real_road, name))
    for change in CHANGES if "Culmine" in REAL_ROADS else ():
        report(f"Culmine, {change}", *timed(real_road, "Culmine", change))


if __name__ == "__main__":
    main()
