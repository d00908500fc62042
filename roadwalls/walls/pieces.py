"""Moved to `walls.protocol`."""

from roadwalls.walls.protocol import filled_pieces  # noqa: F401
