"""Moved to design.sections.half."""

from roadwalls.design.sections.half import (  # noqa: F401
    EDGE,
    INNER_SHARES,
    OUTER_M,
    WALL_LINE,
    half_offsets_m,
    half_slope_deg,
    sample_halves_m,
    sample_side,
)
