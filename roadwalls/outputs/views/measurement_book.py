"""These names have moved."""

from roadwalls.outputs.views.estimate import bar_lines, entries_of  # noqa: F401
