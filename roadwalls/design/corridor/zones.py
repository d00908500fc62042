"""Moved to design.corridor.cutting."""

from roadwalls.design.corridor.cutting import lies_within, stretches_of, unused_zone_warnings, zone_edges_m  # noqa: F401
