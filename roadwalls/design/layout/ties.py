"""Moved to design.layout.building."""

from roadwalls.design.layout.building import nail_through_foot, set_out_ties  # noqa: F401
