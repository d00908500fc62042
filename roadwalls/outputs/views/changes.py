"""These names have moved."""

from roadwalls.outputs.views.summaries import changed_stretches  # noqa: F401
