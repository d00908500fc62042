"""Moved to results.sources."""

from roadwalls.results.sources import resolved_settings  # noqa: F401
