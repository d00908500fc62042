"""What a column's heading means."""

import functools
import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from roadwalls.common.frozen import EMPTY_MAP
from roadwalls.inputs.formats.tables.words import Vocabulary

# A banner is a heading over several columns, such as Levels. This joins it to the heading below: "Levels - OGL".
UNDER = " - "
_UNITS = {
    "m": "m", "metre": "m", "metres": "m", "meter": "m", "meters": "m", "mtr": "m", "mtrs": "m", "masl": "m", "msl": "m",
    "km": "km", "kms": "km", "mm": "mm", "cm": "cm", "ft": "ft", "feet": "ft", "foot": "ft", "usft": "us_ft", "ftus": "us_ft",
    "deg": "deg", "degrees": "deg", "dd": "deg",
}  # fmt: skip
_FILLER = re.compile(
    r"|in|local|grid|m?utm\d*n?|wgs\d*|\d\dn|co?ordinates?|coords?|above|amsl|n?rs|inr|npr|nu|rupees|रु|र|figures|lakhs?|lacs?|thousands?|crores?"
)
FORCE_UNIT = re.compile(
    r"(?<![a-z_])(?:[km]pa|(?:kn|t|kg|n|g)\s*/\s*(?:[cm]?m\^?[23²³]|sq\.?\s*c?m|cum|cc))(?![a-z])",
    re.IGNORECASE,
)
# A symbol in brackets, as in Radius (Rc).
_SYMBOL_IN_BRACKETS = re.compile(
    r"(?<=.)[(\[]\s*(?!(?:m|km|mm|cm|ft|in|yd|mt|dd)\.?\s*[)\]])(?:[a-zΔ]{1,2}|r\.l\.?|frl)\s*[)\]]",
    re.IGNORECASE,
)


class TableColumn(NamedTuple):
    index_: int
    heading: str
    unit: str | None = None

    @property
    def title(self) -> str:
        return f"column {self.index_ + 1}" + (
            f" ({self.heading[:40]!r})" if self.heading else ", which has no heading"
        )


class Naming(NamedTuple):
    """The project's settings for a table's columns: which heading means what, which columns to ignore, and the decimal mark."""

    key: str = ""  # the setting that names them
    headings: Mapping[str, str] = EMPTY_MAP  # by role
    ignored: Sequence[str] = ()
    decimal: str | None = None

    def ignores(self, column: TableColumn) -> bool:
        return any(_is_called(column, name) for name in self.ignored)

    def columns_for(self, role: str, row: Sequence[str]) -> list[TableColumn]:
        return [column for column in columns_in(row) if _is_called(column, self.headings[role])]


def squash(text: str) -> str:
    """Return the letters and digits of a text in lower case, so that R.L. and rl are the same."""
    return re.sub(r"[\W_]+", "", text.casefold())


def unit_named(text: str) -> str | None:
    return _UNITS.get(squash(text).removeprefix("in"))


def _words(heading: str) -> list[str]:
    heading = _SYMBOL_IN_BRACKETS.sub(" ", FORCE_UNIT.sub(" ", heading[:120]))
    heading = re.sub(r"(?i)\bus[ _]?(survey )?(ft|feet|foot)", "usft", heading)
    return [squash(word) for word in re.split(r"[\s_,/()\[\]]+", heading)]


def columns_in(row: Sequence[str]) -> list[TableColumn]:
    return [
        TableColumn(index, heading, next((_UNITS[word] for word in _words(heading) if word in _UNITS), None))
        for index, heading in enumerate(row)
    ]


def names_of(heading: str) -> list[str]:
    """Return the ways to read a heading, the most literal first: whole, without its unit, and without the heading above it."""
    names = []
    for text in dict.fromkeys([heading, heading.rpartition(UNDER)[2]]):
        bare = [word for word in _words(text) if word not in _UNITS and not _FILLER.fullmatch(word)]
        names += [squash(text), "".join(bare)]
    return [name for name in names if name]


@functools.lru_cache(maxsize=1024)  # a drawing asks this of every block's attributes
def is_one_of(heading: str, words: tuple[str, ...]) -> bool:
    return not set(names_of(heading)).isdisjoint(map(squash, words))


def _is_called(column: TableColumn, name: str) -> bool:
    """Say whether `name` is this column's heading, or its number written as "column 3"."""
    own = (column.heading, column.heading.rpartition(UNDER)[2], f"column {column.index_ + 1}")
    return bool(name.strip()) and any(
        (squash(name) or name) == (squash(each) or each) and ("-" in name[:1]) == ("-" in each[:1])
        for each in own
    )


class Matcher:
    """Finds what each column means (its `role`, such as chainage or level), from lists of the headings that people use."""

    def __init__(self, vocabulary: Vocabulary, naming: Naming | None = None) -> None:
        self.vocabulary, self.naming = vocabulary, naming or Naming()
        self._meanings: dict[str, tuple[str, int]] = {}
        for role, words in vocabulary.items():
            for rank, word in enumerate(words):
                self._meanings.setdefault(word if word.isascii() else squash(word), (role, rank))

    def knows(self, heading: str) -> bool:
        is_named = any(_is_called(TableColumn(-2, heading), name) for name in self.naming.headings.values())
        return is_named or any(name in self._meanings for name in names_of(heading))

    def match(self, row: Sequence[str]) -> dict[str, list[TableColumn]]:
        """Return, for each meaning such as "level", the columns whose headings in `row` have it, the most likely first. A column has one meaning."""
        named = {role: self.naming.columns_for(role, row) for role in self.naming.headings}
        taken = {column.index_ for columns in named.values() for column in columns}
        ranked = []
        for column in columns_in(row):
            if column.index_ in taken or self.naming.ignores(column):
                continue
            if name := next((name for name in names_of(column.heading) if name in self._meanings), None):
                role, rank = self._meanings[name]
                ranked.append((rank, column, role))
        found: dict[str, list[TableColumn]] = {}
        for _, column, role in sorted(ranked):
            found.setdefault(role, []).append(column)
        found |= {role: columns for role, columns in named.items() if columns}
        return {role: found[role] for role in self.vocabulary if role in found}
