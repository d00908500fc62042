"""Road geometry. The figures come from summaries of IRC:SP:48 and IRC:52, and are not checked against the original codes."""

from roadwalls.settings.project import Road

FORMATION_WIDTH_M = {"single_lane": 6.25, "two_lane": 8.8, "district": 4.75, "village": 4.0}
# Each pair is a maximum radius and the widening up to that radius, in metres.
_SINGLE_LANE_WIDENING_M = ((20.0, 0.9), (60.0, 0.6))
_TWO_LANE_WIDENING_M = ((40.0, 1.5), (60.0, 1.2), (100.0, 0.9), (300.0, 0.6))
SUPERELEVATION_DIVISOR = 225.0

# Run-off rates are ours.
WIDENING_TAPER = 1 / 15
WIDTH_TAPER = 1 / 5
SUPERELEVATION_RUNOFF_M = 20.0


def widening_table(road: Road) -> tuple[tuple[float, float], ...]:
    if not road.widening:
        return ()
    return _TWO_LANE_WIDENING_M if road.kind == "two_lane" else _SINGLE_LANE_WIDENING_M


def half_width_m(road: Road, side: str) -> float:
    own = road.left_width_m if side == "left" else road.right_width_m
    return own or (road.width_m or FORMATION_WIDTH_M[road.kind]) / 2
