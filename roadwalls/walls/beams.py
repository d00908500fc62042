"""Moved to `walls.nailing`."""

from roadwalls.walls.nailing import Beam, heads_in_a_row, measure_beams  # noqa: F401
