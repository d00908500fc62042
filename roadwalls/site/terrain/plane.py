"""This is now in site/terrain/surface.py."""

from roadwalls.site.terrain.surface import Plane as Plane
