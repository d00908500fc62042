"""The old road against the new one, both fully planned, and the moves that save most."""

import numpy as np

from roadwalls.common.arrays import Array, runs
from roadwalls.common.chainage import format_range
from roadwalls.results.panel import MAIN_ROLES
from roadwalls.results.plan import Plan
from roadwalls.results.studies import Move, Outcome
from roadwalls.standards.items import EARTHWORK_ITEMS
from roadwalls.statements.assumptions import under_unstable_hill_m

MOST_MOVES = 10
_LONGEST_MOVE_M = 300.0


def outcome_of(plan: Plan) -> Outcome:
    totals = plan.totals
    built_m = round(sum(panel.length_m for panel in plan.panels if panel._built), 3)
    return Outcome(
        round(plan.length_m, 3),
        built_m,
        totals.left_out_m,
        totals.cost,
        totals.earthwork_cost,
        {**totals.quantities, **totals.earthwork},
    )


def move_warnings(before: Plan, after: Plan) -> list[str]:
    """A failing breast wall is billed as its starting section, which hides what the hill will really cost."""
    was_m, now_m = (round(under_unstable_hill_m(plan.panels)) for plan in (before, after))
    if now_m <= was_m:
        return []
    return [
        f"Moving the road takes the wall beneath a hillside that cannot stand from {was_m:,} m to {now_m:,} m. "
        "The saving allows nothing for holding that hillside: test the soil, or lower optimise.max_cut_m."
    ]


def running_totals(plan: Plan) -> Array:
    """By slice, from the start of the road: cost with earthwork, and length of wall."""
    corridor, table = plan._survey.corridor, plan._survey.table
    by_slice = np.zeros((2, len(corridor.xy)))
    for panel in plan.panels:
        each = np.array([[panel.cost], [panel.length_m * (panel._billed and panel.role in MAIN_ROLES)]]) / (
            len(panel._slices) - 1
        )
        by_slice[:, panel._slices.start + 1 : panel._slices.stop] += each
    for key in EARTHWORK_ITEMS:
        by_slice[0, corridor.stations] += plan.rates.get(key, 0.0) * np.nan_to_num(table[key]).reshape(
            -1, 2
        ).sum(axis=1)
    return np.cumsum(by_slice, axis=1)


def _split(first: int, last: int, size_m: Array, distance_m: Array) -> list[tuple[int, int]]:
    """A long move is told in parts, cut where it is least."""
    if distance_m[last] - distance_m[first] <= _LONGEST_MOVE_M:
        return [(first, last)]
    margin = (last - first) // 4
    middle = first + margin + int(np.argmin(size_m[first + margin : last - margin]))
    return [*_split(first, middle, size_m, distance_m), *_split(middle, last, size_m, distance_m)]


def moves_of(before: Plan, after: Plan, old_m: Array, shift_m: Array, lift_m: Array) -> tuple[Move, ...]:
    """`old_m` is by slice of the new road; the shift and the lift are by slice of the old."""
    corridor, grounds = before._survey.corridor, before._survey.grounds
    saved = running_totals(before) - [
        np.interp(corridor.distance_m, old_m, values) for values in running_totals(after)
    ]
    hill_right_m = np.nan_to_num(grounds["right"].at_wall_line_m - grounds["left"].at_wall_line_m)
    size_m, moves = np.abs(shift_m) + np.abs(lift_m), []
    kinds = (shift_m > 0.05, shift_m < -0.05, (np.abs(shift_m) <= 0.05) & (np.abs(lift_m) > 0.02))
    for first, last in (
        part for kind in kinds for a, b in runs(kind) for part in _split(a, b - 1, size_m, corridor.distance_m)
    ):
        own, (saving, wall_m) = slice(first, last + 1), (saved[:, last] - saved[:, first]).tolist()
        aside_m, up_m = (
            float(values[own].max() if values[own].sum() > 0 else values[own].min())
            for values in (shift_m, lift_m)
        )
        way = "into the hill" if hill_right_m[own] @ shift_m[own] > 0 else "toward the valley"
        words = [f"{abs(aside_m):.1f} m {way}"] * (abs(aside_m) > 0.05) + [
            f"{abs(up_m):.1f} m {'higher' if up_m > 0 else 'lower'}"
        ] * (abs(up_m) > 0.05)
        effect = f"removes {wall_m:.0f} m of wall" if wall_m >= 2 else "makes the walls and earthwork smaller"
        from_m, to_m = (float(round(corridor.chainage_m[end])) for end in (first, last))
        if saving > 0 and words:
            text = f"{format_range(from_m, to_m)}: {' and '.join(words)} {effect}"
            moves.append(
                Move(from_m, to_m, round(aside_m, 2), round(up_m, 2), round(wall_m, 1), round(saving, 2), text)
            )
    return tuple(sorted(moves, key=lambda move: -move.saving)[:MOST_MOVES])
