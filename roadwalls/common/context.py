"""Moved to common.threads."""

from roadwalls.common.threads import set_for_block  # noqa: F401
