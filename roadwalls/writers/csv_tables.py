"""sections.csv, schedule.csv and setting_out.csv: one header, and no total rows."""

import codecs
import csv
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from roadwalls.common.arrays import batches
from roadwalls.common.progress import Progress
from roadwalls.common.text import printable
from roadwalls.results.plan import PANEL_COLUMNS, Plan
from roadwalls.standards.items import WALL_ITEMS

_SYMBOLS = str.maketrans(
    {"°": " deg", "φ": "phi", "γ": "gamma", "δ": "delta", "²": "2", "³": "3", "±": "+/-", "×": "x"}
)


def safe_text(text: str) -> str:
    """Text that a spreadsheet will not run as a formula."""
    text = printable(text)
    return f"'{text}" if text.lstrip()[:1] in ("=", "+", "-", "@") else text


def spelt_out(text: str) -> str:
    """Our own symbols in ASCII, so that a file needs no byte-order mark, which some programs stumble on."""
    return text.translate(_SYMBOLS)


def _cell(value: object) -> object:
    if isinstance(value, float):
        return round(value, 3) + 0.0 if value == value else None
    return safe_text(value) if isinstance(value, str) else value


def write_csv(
    path: Path, header: Sequence[str], rows: Iterable[Sequence[object]], *, clean: bool = False
) -> None:
    """`clean` rows are already rounded, and hold none of the user's text."""
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(header)
        writer.writerows(rows if clean else (map(_cell, row) for row in rows))
    # Without a byte-order mark, Excel takes a CSV to be in the computer's own code page.
    if not (written := path.read_bytes()).isascii():
        path.write_bytes(codecs.BOM_UTF8 + written)


def _levels_word(plan: Plan) -> str:
    return "assumed" if plan.sources.levels_assumed else "design"


def _section_rows(plan: Plan) -> Iterator[Sequence[object]]:
    table = plan.stations.columns
    sources = {surface.name: safe_text(surface.name) for surface in plan.sources.terrain}
    levels = _levels_word(plan)
    for part in batches(len(table["x"]), 20_000):
        columns = [
            [sources.get(value, value) for value in column[part].tolist()]
            if column.dtype == object
            else [value if value == value else None for value in (column[part].round(3) + 0.0).tolist()]
            for column in table.values()
        ]
        yield from ((*row, levels) for row in zip(*columns))


def _schedule_rows(plan: Plan) -> Iterator[Sequence[object]]:
    levels = _levels_word(plan)
    for panel in plan.panels:
        values = (getattr(panel, name) for name in PANEL_COLUMNS)
        yield (
            *(round(value, 3) if isinstance(value, float) else value for value in values),
            *(panel.quantities.get(key, 0) for key in WALL_ITEMS),
            panel.alternatives.get("conventional"),
            panel.alternatives.get("modified"),
            levels,
            spelt_out(panel.reason),
            spelt_out(" ".join(panel.notes)),
        )


def _setting_out_rows(plan: Plan) -> Iterator[Sequence[object]]:
    number = 0
    for panel in plan.panels:
        if wall := panel.founded:
            for part, line in (("TOP", wall.top_line), ("TOE", wall.toe_line), ("HEEL", wall.heel_line)):
                points = line.points.round(3).tolist()
                for end, point in (("A", points[0]), ("B", points[-1])):
                    number += 1
                    yield (number, *point, f"{panel.panel}_{part}_{end}")


def write(plan: Plan, folder: Path, progress: Progress) -> None:
    write_csv(folder / "sections.csv", [*plan.stations.columns, "road_levels"], _section_rows(plan), clean=True)
    extras = ("conventional_cost", "modified_cost", "road_levels", "reason", "notes")
    write_csv(folder / "schedule.csv", [*PANEL_COLUMNS, *WALL_ITEMS, *extras], _schedule_rows(plan), clean=True)
    write_csv(
        folder / "setting_out.csv",
        ("point", "easting", "northing", "level", "code"),
        _setting_out_rows(plan),
        clean=True,
    )
