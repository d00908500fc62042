"""Moved to design.layout.building."""

from roadwalls.design.layout.building import ChosenWalls, choose_from, found_walls  # noqa: F401
