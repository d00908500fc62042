"""The wall types by name, and their catalogues."""

import functools
import threading

from roadwalls.errors import InputError, nearest_hint
from roadwalls.walls.conditions import Conditions
from roadwalls.walls.embedded.wall import EmbeddedType
from roadwalls.walls.protocol import Catalogue, FootedType, WallType
from roadwalls.walls.sizing import build_to_type
from roadwalls.walls.types import bored, cantilever, gabion, masonry, mass_concrete, reinforced_soil, sheet_pile
from roadwalls.walls.types.counterfort import design as counterfort

# In the order that standard selection falls back through them.
_FOOTED: tuple[FootedType, ...] = (
    masonry.CONVENTIONAL,
    masonry.MODIFIED,
    cantilever.CANTILEVER,
    cantilever.CANTILEVER_L,
    counterfort.COUNTERFORT,
    counterfort.BUTTRESS,
    mass_concrete.PLAIN_CONCRETE,
    mass_concrete.SEMI_GRAVITY,
    gabion.GABION,
    reinforced_soil.REINFORCED_SOIL,
)
_SIZING = threading.Lock()
FOOTED_TYPES = {kind.name: kind for kind in _FOOTED}
# They come after every footed type, and have no catalogue, since each is sized on its own ground.
EMBEDDED_TYPES: dict[str, EmbeddedType] = {
    kind.name: kind for kind in (sheet_pile.SHEET_PILE, bored.DIAPHRAGM, bored.SECANT_PILE, bored.BORED_PILE)
}
WALL_TYPES: dict[str, WallType] = {**FOOTED_TYPES, **EMBEDDED_TYPES}


def wall_type(name: str, setting: str = "walls.types") -> WallType:
    if name not in WALL_TYPES:
        raise InputError(
            f"{setting}: there is no wall type {name!r}. {nearest_hint(name, WALL_TYPES)}", setting
        )
    return WALL_TYPES[name]


def catalogue(kind: FootedType, conditions: Conditions) -> Catalogue:
    """A type's sections under these conditions. They are sized once and then cached."""
    with _SIZING:  # so that two threads do not size the same sections
        return _size_catalogue(kind, conditions)


@functools.lru_cache(maxsize=2048)
def _size_catalogue(kind: FootedType, conditions: Conditions) -> Catalogue:
    dims = kind.size(conditions)
    sections = Catalogue(kind, conditions, dims, kind.check(dims, conditions))
    return build_to_type(sections, conditions.type_step_m) if conditions.type_step_m else sections
