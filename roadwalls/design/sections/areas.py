"""Moved to design.sections.half."""

from roadwalls.design.sections.half import Areas, measure_areas  # noqa: F401
