"""Zones, works and culverts whose chainages are kilometres, written as plain numbers."""

from collections.abc import Iterator, Sequence
from typing import TypeVar

from roadwalls.errors import InputError, Message
from roadwalls.settings.project import Culvert, Reach
from roadwalls.site.road.alignment import Alignment

_SHORTEST_M = 0.5
_LONGEST_KM = 20.0
_NEAREST_CULVERT_M = 2.0
_AnyReach = TypeVar("_AnyReach", bound=Reach)
_HOW = "Write chainages as 12+340 or Km 12.340"


def _lengths(reaches: Sequence[Reach]) -> list[float]:
    return [reach.end - reach.start for reach in reaches if reach.start is not None and reach.end is not None]


def in_metres(
    reaches: Sequence[_AnyReach], source: str, notes: list[str], *, may_be_km: bool = True
) -> tuple[_AnyReach, ...]:
    """Return the zones or works with chainages in metres. If one is under 0.5 m long, take all as km, or refuse if others are clearly metres."""
    lengths = _lengths(reaches)
    if not lengths or min(lengths) >= _SHORTEST_M - 1e-9:
        return tuple(reaches)
    short = next(reach for reach in reaches if _lengths([reach]) == [min(lengths)])
    said = f"{type(short).__name__.lower()} {short.start:g} to {short.end:g} would be under a metre long"
    # As 40 to 48 is, beside 0.010 to 0.040.
    has_whole_metres = any(
        _lengths([reach]) and all(end == round(end) for end in reach.range_m) and reach.range_m[1] > _LONGEST_KM
        for reach in reaches
    )
    if not may_be_km or max(lengths) > _LONGEST_KM or has_whole_metres:
        raise InputError(f"{said}, though others are in metres. Is it in km? {_HOW}.", at=source)
    notes.append(Message(f"{said}, so all were taken as kilometres. {_HOW}.", at=source))
    return tuple(map(_from_kilometres, reaches))


def _from_kilometres(reach: _AnyReach) -> _AnyReach:
    ends = {"start": reach.start, "end": reach.end}
    return reach.model_copy(update={name: round(km * 1000, 6) for name, km in ends.items() if km is not None})


def check_for_kilometres(reaches: Sequence[Reach], noun: str, road: Alignment) -> Iterator[str]:
    """Refuse or warn of short zones and works that would also lie on the road if their chainages were kilometres."""
    first_m, last_m = road.stationing.start_m, float(road.stationing.chainage_m(road.length_m))

    def fits_as_km(reach: Reach) -> bool:
        return all(
            first_m - 1000 < end * 1000 < last_m + 1000 for end in (reach.start, reach.end) if end is not None
        )

    for reach in filter(fits_as_km, reaches):
        if any(length_m < 1 - 1e-9 for length_m in _lengths([reach])):
            raise InputError(
                f"The {noun} from {reach.start:g} to {reach.end:g} is under a metre long. Is it in km? {_HOW}."
            )
    ends = [end for reach in reaches for end in (reach.start, reach.end) if end]
    if ends and max(_lengths(reaches), default=0) < _LONGEST_KM and all(map(fits_as_km, reaches)):
        yield f"The {noun}s reach only to chainage {max(ends):g}, which was taken in metres. If that is kilometres, write it as Km {max(ends):g}."


def check_culverts_for_kilometres(culverts: Sequence[Culvert], road: Alignment) -> Iterator[str]:
    """Warn of each culvert that would lie on the road if its chainage were km. Refuse it if, as metres, it is under 2 m past the start."""
    first_m, last_m = road.stationing.start_m, float(road.stationing.chainage_m(road.length_m))
    for at in (culvert.at for culvert in culverts if culvert.at and first_m <= culvert.at * 1000 <= last_m):
        if at < first_m + _NEAREST_CULVERT_M:
            raise InputError(
                f"The culvert at {at:g} is at the road's very start, or before it. Is it in km? {_HOW}."
            )
        yield f"The culvert at {at:g} was taken in metres. If that is kilometres, write it as Km {at:g}."
