"""What `cheapest` and `optimise` save on the real roads."""

from common import REAL_ROADS, real_road, row, timed

import roadwalls

QUICK = {"slope.enabled": False}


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
            f"allowance {before.allowance / 1e6:.1f} to {after.allowance / 1e6:.1f} M",
            *(
                f"{title.lower()} {old:,.0f} to {new:,.0f} m"
                for title, old, new in best.optimisation.shortfall_rows
            ),
            f"{seconds:.0f} s",
        )


if __name__ == "__main__":
    main()
