"""Coordinate systems, datums and units: how each file is put on the plan's grid."""
