"""Drawings: views are drawn on a Canvas, arranged on sheets, and then saved as DXF or PDF."""
