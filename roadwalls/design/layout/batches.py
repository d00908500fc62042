"""Moved to design.layout.spans."""

from roadwalls.design.layout.spans import Batch, batch_panels, batch_spans  # noqa: F401
