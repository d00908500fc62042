"""What a column's heading means."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

# For each role, the headings that mean it, the surest first.
Vocabulary = Mapping[str, Sequence[str]]

_UNITS = {
    "m": "m", "metre": "m", "metres": "m", "meter": "m", "meters": "m", "mtr": "m", "masl": "m", "msl": "m",
    "km": "km", "mm": "mm", "cm": "cm", "ft": "ft", "feet": "ft", "foot": "ft", "usft": "us_ft", "ftus": "us_ft",
    "deg": "deg", "degrees": "deg", "dd": "deg",
}  # fmt: skip

# Beside coordinates, only the plainest headings are taken for a chainage.
PLAIN_CHAINAGE = ("chainage", "chainages", "ch", "chg", "station")
CHAINAGE = (*PLAIN_CHAINAGE, "sta", "stn", "pvichainage", "pvistation", "rd", "km")
_PLAIN_LEVEL = ("rl", "reducedlevel", "level", "levels", "z", "elevation", "elev", "pointelevation", "pointz")
_OTHER_LEVEL = ("zcoord", "zcoordinate", "height", "ht", "h", "altitude", "alt", "ele")
GROUND_LEVEL = (
    "groundlevel",
    "ogl",
    "ngl",
    "egl",
    "gl",
    "ground",
    "existinglevel",
    *_PLAIN_LEVEL,
    *_OTHER_LEVEL,
)
ROAD_LEVEL = (
    "frl", "designlevel", "roadlevel", "finishedroadlevel", "finishedlevel", "formationlevel", "proposedlevel",
    "pvilevel", "pvielevation", "fl", *_PLAIN_LEVEL, *_OTHER_LEVEL,
)  # fmt: skip
POSITION: Vocabulary = {
    "easting": (
        "easting",
        "eastings",
        "east",
        "e",
        "x",
        "pointx",
        "xcoord",
        "xcoordinate",
        "positionx",
        "utme",
    ),
    "northing": (
        "northing",
        "northings",
        "north",
        "n",
        "y",
        "pointy",
        "ycoord",
        "ycoordinate",
        "positiony",
        "utmn",
    ),
    "longitude": ("longitude", "lon", "long", "lng"),
    "latitude": ("latitude", "lat"),
}


class Column(NamedTuple):
    index_: int
    heading: str
    unit: str | None = None


def squash(text: str) -> str:
    return re.sub(r"[\W_]+", "", text.casefold())


def unit_named(text: str) -> str | None:
    return _UNITS.get(squash(text).removeprefix("in"))


def _name_and_unit(heading: str) -> tuple[str, str | None]:
    found = re.fullmatch(r"(.+?)(?:\s*[(\[]([^)\]]*)[)\]]|[\s_,]+(?:in\s+)?(\w+))\.?", heading[:80])
    if found:
        name, bracketed, last_word = found.groups("")
        unit = unit_named(bracketed or last_word)
        if unit or squash(bracketed) in ("x", "y", "z", "e", "n", "rl", "frl", "rs", "inr", "₹"):
            return squash(name), unit
    return squash(heading), "km" if squash(heading) == "km" else None


def match_headings(row: Sequence[str], vocabulary: Vocabulary) -> dict[str, list[Column]]:
    """For each role that the row names, its columns, the surest first."""
    named = [(*_name_and_unit(heading), index) for index, heading in enumerate(row) if heading]
    found = {
        role: [
            Column(index, row[index], unit)
            for word in dict.fromkeys(words)
            for name, unit, index in named
            if word in (name, squash(row[index]))
        ]
        for role, words in vocabulary.items()
    }
    return {role: list(dict.fromkeys(columns)) for role, columns in found.items() if columns}
