"""These names have moved."""

from roadwalls.outputs.pictures.road import Hillshade, shade_terrain  # noqa: F401
