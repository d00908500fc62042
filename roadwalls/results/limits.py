"""Moved to results.sections."""

from roadwalls.results.sections import Gap, SideLimits  # noqa: F401
