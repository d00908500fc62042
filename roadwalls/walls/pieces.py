"""Areas as the pieces that a section is drawn with."""

from collections.abc import Sequence

import shapely

from roadwalls.common.arrays import Values
from roadwalls.walls.protocol import Piece


def filled_pieces(materials: Sequence[str], areas: Values, least_area_m2: float) -> list[Piece]:
    """The outline of each part of each area, without the slivers."""
    parts, owners = shapely.get_parts(areas, return_index=True)
    return [
        Piece(materials[owner], shapely.get_coordinates(outline)[:-1])
        for owner, outline, area_m2 in zip(owners, shapely.get_exterior_ring(parts), shapely.area(parts))
        if area_m2 > least_area_m2
    ]
