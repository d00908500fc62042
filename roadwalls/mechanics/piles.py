"""Moved to `mechanics.concrete`."""

from roadwalls.mechanics.concrete import round_moment_capacity_knm  # noqa: F401
