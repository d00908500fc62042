"""Moved to `mechanics.thrust`."""

from roadwalls.mechanics.thrust import StemLoads  # noqa: F401
