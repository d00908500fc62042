"""Moved to design.sections.finished."""

from roadwalls.design.sections.finished import (  # noqa: F401
    add_surroundings,
    cross_sections_of_works,
    drawn_cross_sections,
    road_of,
)
