"""Moved to `codes.items`."""

from roadwalls.codes.items import PROTECTIONS  # noqa: F401
