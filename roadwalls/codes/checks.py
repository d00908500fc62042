"""Moved to `codes.design_code`."""

from roadwalls.codes.design_code import RULES  # noqa: F401
