"""The road in slices, with its zones, and where it needs walls."""
