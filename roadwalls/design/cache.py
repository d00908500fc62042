"""Moved to design.basis."""

from roadwalls.design.basis import DesignCache, Item, Result  # noqa: F401
