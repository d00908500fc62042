"""Writes sections.csv, schedule.csv and setting_out.csv. Each has one row of headings, and no row of totals."""

import codecs
import functools
import shutil
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, count, repeat
from operator import attrgetter
from pathlib import Path

import numpy as np
import orjson

from roadwalls.codes.items import WALL_ITEMS
from roadwalls.common.arrays import Array, batches
from roadwalls.common.progress import Progress
from roadwalls.common.text import printable
from roadwalls.results.panel import Panel, governing_check_text
from roadwalls.results.plan import PANEL_COLUMNS, Plan

_SYMBOLS = {"°": " deg", "φ": "phi", "γ": "gamma", "δ": "delta", "²": "2", "³": "3", "±": "+/-", "×": "x"}
_ROWS_AT_ONCE = 5000
_PANELS_AT_ONCE = 500


def safe_text(text: str) -> str:
    """Returns the text in a form that a spreadsheet will not run as a formula."""
    text = printable(text)
    return f"'{text}" if text.lstrip()[:1] in ("=", "+", "-", "@") else text


def spelt_out(text: str) -> str:
    """Returns the text with the symbols in _SYMBOLS spelt in ASCII. An ASCII file needs no byte-order mark, which some programs misread."""
    if not text.isascii():
        for symbol, spelling in _SYMBOLS.items():
            text = text.replace(symbol, spelling)
    return text


def _plain(value: object) -> str:
    """Returns the value as the text of a CSV cell, quoted if necessary. The csv module writes the same, but takes twice as long."""
    if value is None:
        return ""
    text = str(value)
    if "," in text or '"' in text or "\n" in text or "\r" in text:
        return '"' + text.replace('"', '""') + '"'
    return text


def _cell(value: object) -> str:
    if isinstance(value, float):
        return str(round(value, 3) + 0.0) if value == value else ""
    return _plain(safe_text(value) if isinstance(value, str) else value)


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    _write_cells(path, header, (map(_cell, row) for row in rows))


def _write_cells(path: Path, header: Sequence[str], rows: Iterable[Iterable[str]]) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        file.writelines(",".join(row) + "\n" for row in chain([map(_plain, header)], rows))
    # Without a byte-order mark, Excel takes a CSV to be in the computer's own code page.
    if not _is_ascii(path):
        marked = path.with_suffix(".marked")
        with path.open("rb") as source, marked.open("wb") as target:
            target.write(codecs.BOM_UTF8)
            shutil.copyfileobj(source, target)
        marked.replace(path)


def _is_ascii(path: Path) -> bool:
    with path.open("rb") as file:
        return all(block.isascii() for block in iter(lambda: file.read(1 << 20), b""))


def number_texts(rounded: Array, missing: str = "") -> list[str]:
    """Returns each number as text, as `repr` would but faster, and NaN as `missing`. Give at least one, rounded to four decimals or fewer."""
    values = np.ascontiguousarray(rounded, dtype=float)
    if (np.abs(values) > 1e15).any():  # where the two write an exponent or infinity differently
        return [repr(value) if value == value else missing for value in values.tolist()]
    text = orjson.dumps(values, option=orjson.OPT_SERIALIZE_NUMPY).decode()
    return text[1:-1].replace("null", missing).split(",")


def _levels_word(plan: Plan) -> str:
    return "assumed" if plan.sources.levels_assumed else "design"


def _section_rows(plan: Plan) -> Iterator[Sequence[str]]:
    table = plan.stations.columns
    sources = {surface.name: safe_text(surface.name) for surface in plan.sources.terrain}
    levels = _levels_word(plan)

    @functools.lru_cache(maxsize=256)
    def word(value: str | None) -> str:
        return _plain(value and sources.get(value, value))

    for part in batches(len(table["x"]), _ROWS_AT_ONCE):
        columns = [
            list(map(word, column[part].tolist()))
            if column.dtype == object
            else number_texts(column[part].round(3) + 0.0)
            for column in table.values()
        ]
        yield from zip(*columns, repeat(levels))


def _schedule_rows(plan: Plan) -> Iterator[Sequence[str]]:
    """Yields the header, and then a row for each panel."""
    levels, columns_of = _levels_word(plan), attrgetter(*PANEL_COLUMNS)
    extras: dict[str, Callable[[Panel], object]] = {
        "conventional_cost": lambda panel: panel.alternatives.get("conventional"),
        "modified_cost": lambda panel: panel.alternatives.get("modified"),
        "road_levels": lambda _: levels,
        "reason": lambda panel: spelt_out(panel.reason),
        "notes": lambda panel: spelt_out(" ".join(panel.notes)),
        "allowance": attrgetter("allowance"),
        "deepened_m": lambda panel: panel.slope.deepened_m if panel.slope else 0.0,
        "foot_nails": lambda panel: panel.foot_nails and panel.foot_nails.title,
        "type_section": attrgetter("type_section"),
        "governing_check": governing_check_text,
    }
    yield (*PANEL_COLUMNS, *WALL_ITEMS, *extras)
    for panel in plan.panels:
        yield (
            *[str(round(each, 3)) if isinstance(each, float) else _plain(each) for each in columns_of(panel)],
            *map(str, map(panel.quantities.get, WALL_ITEMS, repeat("0"))),
            *[_plain(value_of(panel)) for value_of in extras.values()],
        )


def _setting_out_points(panel: Panel) -> Iterator[tuple[list[str], Array]]:
    """Yields names and points for setting out: the two ends of each of the panel's top, toe and heel lines, then its nail or anchor heads."""
    lines = {}
    if wall := panel.founded:
        lines = {"TOP": wall.top_line, "TOE": wall.toe_line, "HEEL": wall.heel_line}
    elif face := panel.nailed:
        lines = {"TOP": face.crest_line, "TOE": face.foot_line}
    for part, line in lines.items():
        yield [f"{panel.panel}_{part}_A", f"{panel.panel}_{part}_B"], line.points.take((0, -1), axis=0)
    if ties := panel.nailed or panel.ties:
        name = f"{panel.panel}_{panel.tie_name.upper()}"
        yield [f"{name}_{number + 1}" for number in range(len(ties.heads))], ties.heads


def _setting_out_rows(plan: Plan) -> Iterator[Sequence[str]]:
    written = 0
    for part in batches(len(plan.panels), _PANELS_AT_ONCE):
        groups = [group for panel in plan.panels[part] for group in _setting_out_points(panel)]
        if codes := [code for names, _ in groups for code in names]:
            columns = np.concatenate([points for _, points in groups]).round(3).T
            yield from zip(
                map(str, count(written + 1)), *(number_texts(column, "nan") for column in columns), codes
            )
            written += len(codes)


def write(plan: Plan, folder: Path, progress: Progress) -> None:
    _write_cells(folder / "sections.csv", [*plan.stations.columns, "road_levels"], _section_rows(plan))
    schedule = _schedule_rows(plan)
    _write_cells(folder / "schedule.csv", next(schedule), schedule)
    header = ("point", "easting", "northing", "level", "code")
    _write_cells(folder / "setting_out.csv", header, _setting_out_rows(plan))
