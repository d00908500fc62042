"""Coordinates as total stations record them."""
