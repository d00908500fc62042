"""Culverts, the side drain and gullies."""
