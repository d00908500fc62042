"""What `cheapest` and `optimise` save on the real roads."""

from common import REAL_ROADS, real_road, row, timed

import roadwalls

QUICK = {"slope.enabled": False}


def below_limit_m(plan):
    return sum(span.length_m for span in plan.cut_spans if span.worst.cause)


def main():
    for name in REAL_ROADS:
        standard = real_road(name, QUICK)
        cheapest, seconds = timed(real_road, name, {**QUICK, "walls.select": "cheapest"})
        row(
            name,
            f"cheapest saves {1 - cheapest.totals.cost / standard.totals.cost:.1%} of walls",
            f"{seconds:.0f} s",
        )
        best, seconds = timed(real_road, name, None, roadwalls.optimise)
        before, after = best.optimisation.before, best.optimisation.after
        cut_m3 = [each.quantities["cut_soil_m3"] for each in (before, after)]
        row(
            name,
            f"optimise {before.total_cost / 1e6:.1f} to {after.total_cost / 1e6:.1f} M, saves {1 - after.total_cost / before.total_cost:.1%}",
            f"cut {cut_m3[0]:,.0f} to {cut_m3[1]:,.0f} m3",
            f"left out {before.left_out_m:.0f} to {after.left_out_m:.0f} m",
            f"cut below its limit {below_limit_m(real_road(name)):,.0f} to {below_limit_m(best):,.0f} m",
            f"{seconds:.0f} s",
        )


if __name__ == "__main__":
    main()
