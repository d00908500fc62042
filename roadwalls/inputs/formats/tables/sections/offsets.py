"""Offsets and their sides, as they are written: -5, 5L, L 5, 5 m R.H.S., CL."""

import functools
import re

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.inputs.formats.tables.headers import squash
from roadwalls.inputs.formats.tables.table import DataTable
from roadwalls.settings.project import SIDE_WORDS

LEFT = (*SIDE_WORDS["left"], "बायाँ", "बाएं")
RIGHT = (*SIDE_WORDS["right"], "दायाँ", "दाएं")
CENTRE = ("c", "cl", "centre", "center", "centreline", "centerline")
_SIGNS = {squash(word): sign for sign, words in ((-1, LEFT), (1, RIGHT), (0, CENTRE)) for word in words}
_WRITTEN = re.compile(r"(\D*?)((?:(?<![^\W\d_])[-+−])?[\d.,]*\d)(\D*)")
_METRES = ("m", "mt", "mtr", "mtrs", "metre", "metres", "meter", "meters")


@functools.lru_cache(maxsize=256)
def sign_of(side: str) -> int | None:
    """Return -1 for left, 1 for right and 0 for the centre."""
    return _SIGNS.get(squash(side))


@functools.lru_cache(maxsize=4096)
def split_offset(text: str) -> tuple[str, int | None] | None:
    """Split an offset into its number and its side's sign, which is None if no side is written. Return None if it is not an offset."""
    if sign_of(text) == 0:
        return "0", None
    text = re.sub(r"^\(?([-+])\)? *", r"\1", re.sub("[−–—‐‑]", "-", text[:40].lower()))
    found = _WRITTEN.fullmatch(re.sub(r"(?<=[a-z])\.", " ", text))
    if found is None or (found[1].strip() and not squash(found[1])) or re.search("[-+#=]", found[3]):
        return None
    before, after = squash(found[1]), squash(found[3])
    for unit in ("", *_METRES):
        side = before + after.removeprefix(unit)
        if not side or side in _SIGNS:
            return found[2], _SIGNS.get(side) or None
    return None


def is_left(text: str) -> bool:
    """Say whether a text is an offset that is marked left, or is negative."""
    split = split_offset(text)
    return split is not None and (split[1] == -1 or split[0].startswith("-"))


def offsets_m(table: DataTable, unit: str | None, role: str = "offset", sign: int | None = None) -> Array:
    """Return a column's offsets, negative to the left. `sign` is the side of the whole column, if it has one."""
    split = [split_offset(text) for text in table.texts(role)]
    sizes_m = table.numbers(role, clean=lambda text: (split_offset(text) or [text])[0]) * table.metres_per_unit(
        role, unit
    )
    sides = table.texts("side")
    signs = [(own and own[1]) or sign_of(side) or sign for own, side in zip(split, sides)]
    if not any(signs) and not any(sides):
        return sizes_m
    for position, (own_sign, side, size_m) in enumerate(zip(signs, sides, sizes_m)):
        if size_m and not own_sign and (side.strip("-") or size_m > 0):
            raise table.error(position, "this offset has no side, though others have. Write L or R")
        if size_m < 0 and own_sign == 1:
            raise table.error(position, "this offset is negative, yet marked right. Correct it")
    return np.where([each == -1 for each in signs], -np.abs(sizes_m), sizes_m)
