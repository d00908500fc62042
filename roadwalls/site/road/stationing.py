"""Moved to site.road.alignment."""

from roadwalls.site.road.alignment import SAME_POINT_M, Stationing  # noqa: F401
