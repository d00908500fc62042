"""Moved to `walls.measuring`."""

from roadwalls.walls.measuring import Bar, Measure, price_measures  # noqa: F401
