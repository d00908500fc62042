"""Coordinates whose size belies their stated unit or order."""

import numpy as np

from roadwalls.common.box import Box
from roadwalls.inputs.formats.contents import Line
from roadwalls.inputs.formats.frame import could_be_degrees
from roadwalls.inputs.formats.ground import Cloud, Ground
from roadwalls.site.terrain.surface import HIGHEST_GROUND_M

_SHORTEST_ROAD_M = 20.0
_WIDEST_SURVEY_M = 50_000.0


def are_degrees(bounds: Box) -> bool:
    """As metres they would span less than the width of a road. A site grid's origin is no place on land."""
    return could_be_degrees(bounds) and min(abs(bounds.left), abs(bounds.bottom)) > 0.5


def is_northing_first(bounds: Box) -> bool:
    """In UTM and MUTM an easting has six figures, and a Himalayan northing seven."""
    return 1e6 < bounds.left < 1e7 and 1e5 < bounds.bottom < 9e5


def has_levels_in_metres(source: Line | Ground) -> bool:
    """In millimetres or inches, any hill's levels would be far greater."""
    return isinstance(source, Cloud) and bool(np.abs(source.vertices[:, 2]).max() < HIGHEST_GROUND_M)


def is_only_the_templates(unit_m: float, source: Line | Ground) -> bool:
    """Whether a drawing that says inches or millimetres is evidently in metres: too small otherwise, or too low."""
    span = source.bounds.span
    return unit_m <= 0.1 and (
        span * unit_m < _SHORTEST_ROAD_M or (has_levels_in_metres(source) and span < _WIDEST_SURVEY_M)
    )
