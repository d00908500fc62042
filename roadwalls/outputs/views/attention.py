"""These names have moved."""

from roadwalls.outputs.views.summaries import slip_stretches  # noqa: F401
