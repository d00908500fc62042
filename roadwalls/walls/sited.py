"""Moved to `walls.measuring`."""

from roadwalls.walls.measuring import SitedPanels  # noqa: F401
