"""Drawings saved as DXF, PDF or SVG."""
