"""Saves the drawings as DXF or PDF."""
