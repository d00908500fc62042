"""Moved to `mechanics.earth_pressure`."""

from roadwalls.mechanics.earth_pressure import crack_water, layered_pressures  # noqa: F401
