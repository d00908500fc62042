"""This is now in site/terrain/tin.py."""

from roadwalls.site.terrain.tin import Bounded as Bounded
