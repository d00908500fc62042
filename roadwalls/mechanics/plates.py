"""Moved to `mechanics.cantilever`."""

from roadwalls.mechanics.cantilever import (  # noqa: F401
    EDGE_MOMENT,
    EDGE_SHEAR,
    REVERSE_MOMENT,
    after_turning,
    built_in_edge,
    reverse_moment_knm,
)
