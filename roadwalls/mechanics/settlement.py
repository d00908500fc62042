"""Moved to `mechanics.bearing`."""

from roadwalls.mechanics.bearing import POISSON, hough_strain, rigid_tilt, settlement_mm, spread_kpa  # noqa: F401
