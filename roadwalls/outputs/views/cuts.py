"""These names have moved."""

from roadwalls.outputs.views.summaries import cut_lengths_m  # noqa: F401
