"""Moved to site.terrain.surface."""

from roadwalls.site.terrain.surface import ErrorField, disturb_terrain  # noqa: F401
