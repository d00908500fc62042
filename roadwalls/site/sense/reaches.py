"""Zones and works whose chainages are kilometres, written as plain numbers."""

from collections.abc import Iterator, Sequence
from typing import TypeVar

from roadwalls.errors import InputError
from roadwalls.road.alignment import Alignment
from roadwalls.settings.project import Reach

_SHORTEST_M = 1.0
_LONGEST_KM = 20.0
_AnyReach = TypeVar("_AnyReach", bound=Reach)
_HOW = "Write chainages as 12+340 or Km 12.340"


def _lengths(reaches: Sequence[Reach]) -> list[float]:
    return [reach.end - reach.start for reach in reaches if reach.start is not None and reach.end is not None]


def in_metres(reaches: Sequence[_AnyReach], source: str, notes: list[str]) -> tuple[_AnyReach, ...]:
    """No zone is under a metre long. If one is, and none is long, they are all in kilometres."""
    lengths = _lengths(reaches)
    if not lengths or min(lengths) >= _SHORTEST_M - 1e-9:
        return tuple(reaches)
    short = next(reach for reach in reaches if _lengths([reach]) == [min(lengths)])
    said = (
        f"{source}: {type(short).__name__.lower()} {short.start:g} to {short.end:g} would be under a metre long"
    )
    furthest = max(end for reach in reaches for end in (reach.start, reach.end) if end is not None)
    if (
        max(lengths) > _LONGEST_KM
        or furthest > 1000
        or (furthest > _LONGEST_KM and any(_is_whole_metres(reach) for reach in reaches))
    ):
        raise InputError(f"{said}, though others are in metres. Is it in km? {_HOW}.")
    notes.append(f"{said}, so all were taken as kilometres. {_HOW}.")
    return tuple(
        reach.model_copy(
            update={
                name: round(end * 1000, 6)
                for name in ("start", "end")
                if (end := getattr(reach, name)) is not None
            }
        )
        for reach in reaches
    )


def _is_whole_metres(reach: Reach) -> bool:
    """As 40 to 48 is, beside 0.010 to 0.040."""
    return bool(_lengths([reach])) and all(end == round(end) for end in reach.range_m)


def doubt_of_kilometres(reaches: Sequence[Reach], noun: str, road: Alignment) -> Iterator[str]:
    """Zones of a metre or two that all crowd the start of the road, and would spread along it as kilometres."""
    ends = [end for reach in reaches for end in (reach.start, reach.end) if end]
    first_m, last_m = road.stationing.start_m, float(road.stationing.chainage_m(road.length_m))
    if (
        ends
        and max(_lengths(reaches), default=0) < _LONGEST_KM
        and all(first_m - 1000 < end * 1000 < last_m + 1000 for end in ends)
    ):
        yield f"The {noun}s reach only to chainage {max(ends):g}, which was taken in metres. If that is kilometres, write it as Km {max(ends):g}."
