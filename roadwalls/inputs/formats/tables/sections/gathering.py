"""A sheet's points, gathered into sections by their chainage."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.common.chainage import looks_like_chainage
from roadwalls.inputs.formats.contents import SectionSurvey, separate_vertical_steps
from roadwalls.inputs.formats.read_log import counted
from roadwalls.inputs.formats.tables.cells import is_numeric
from roadwalls.inputs.formats.tables.table import DataTable
from roadwalls.settings.inputs import Inputs
from roadwalls.site.terrain.surface import SAME_LEVEL_M


class SheetPoints(NamedTuple):
    table: DataTable  # with a chainage column, in which a blank repeats the one above
    rows: Array  # each point's position in the table
    offsets_m: Array
    levels_m: Array


def chainages_m(table: DataTable, inputs: Inputs) -> tuple[Array, bool]:
    """Return each row's chainage, and whether these are only serial numbers. With inputs.section_spacing_m, sections are spaced evenly."""
    texts = table.texts("chainage")
    if not texts[0]:
        raise table.error(0, "the first row has no chainage. Fill it in")
    labelled = np.maximum.accumulate([position if text else 0 for position, text in enumerate(texts)])
    if inputs.section_spacing_m or not any(looks_like_chainage(text) or is_numeric(text) for text in texts):
        numbers = {name: number for number, name in enumerate(dict.fromkeys(filter(None, texts)))}
        number = np.array([numbers[texts[position]] for position in labelled])
        return number * (inputs.section_spacing_m or 1.0), not inputs.section_spacing_m
    return table.chainages_m("chainage", np.nan)[labelled], False


def gather(points: SheetPoints, inputs: Inputs) -> SectionSurvey:
    """Group the points by chainage into cross-sections, each ordered from left to right."""
    table = points.table
    by_row_m, are_names = chainages_m(table, inputs)
    chainage_m = by_row_m[points.rows]
    if np.isnan(chainage_m).any():
        raise table.error(
            int(points.rows[np.argmax(np.isnan(chainage_m))]), "this row has no chainage. Fill it in"
        )
    _require_one_surface(points, chainage_m)
    order = np.argsort(chainage_m, kind="stable")
    sections, rows = {}, []
    for members in np.split(order, np.flatnonzero(np.diff(chainage_m[order])) + 1):
        members = _left_to_right(points, members)
        section = np.column_stack([points.offsets_m[members], points.levels_m[members]])
        separate_vertical_steps(section)
        sections[float(chainage_m[members[0]])] = section
        rows.append(points.rows[members])
    if len(sections) < 2:
        raise table.read_log.error("it holds only one cross-section, and at least two are needed.")
    if points.offsets_m.min() >= 0:
        raise table.read_log.error("no offset is on the left. Write left offsets as negative, or with L.")
    fault = None
    if are_names or _only_count_the_sections(table, inputs, list(sections)):
        fault = table.error(
            0,
            f"{table.texts('chainage')[0][:30]!r} is a name, not a chainage. Write chainages, or set "
            "inputs.section_spacing_m to space the sections evenly in the order of the file",
            "inputs.section_spacing_m",
        )
    table.read_log.used.append(f"{counted(len(sections), 'cross-section')} of {counted(len(order), 'point')}")
    return SectionSurvey(
        read_log=table.read_log,
        sections=sections,
        place=lambda section, point: table.place(rows[section][point]),
        bare_chainages=not inputs.section_spacing_m and table.has_bare_chainages("chainage"),
        fault=fault,
    )


def _only_count_the_sections(table: DataTable, inputs: Inputs, chainages: list[float]) -> bool:
    """Say whether the chainages are serial numbers. Under Section No, 1, 2 and 3 are not metres."""
    is_numbered = "sec" in table.columns["chainage"].heading.lower() and "chainage" not in table.naming.headings
    count_up = chainages[0] <= 1 and bool((np.diff(chainages) == 1).all())
    return is_numbered and not inputs.section_spacing_m and count_up


def _left_to_right(points: SheetPoints, members: Array) -> Array:
    offsets_m = points.offsets_m[members]
    _, counts = np.unique(offsets_m, return_counts=True)
    if len(counts) < 2:
        raise points.table.error(
            int(points.rows[members[0]]), "this section has only one point. Add to it, or delete it"
        )
    if counts.sum() > 1.5 * len(counts) + 1 or (counts > 1).sum() > max(len(counts) / 2, 1):
        raise points.table.error(
            int(points.rows[members[-1]]),
            "this section repeats its offsets. Write the left ones as negative or with L, and give each chainage once",
        )
    # Two levels at one offset are a step, which keeps the order of the rows.
    members = members[::-1] if offsets_m[0] > offsets_m[-1] else members
    members = members[np.argsort(points.offsets_m[members], kind="stable")]
    _warn_of_two_levels(points, members)
    return members


def _warn_of_two_levels(points: SheetPoints, members: Array) -> None:
    """Warn, once for a sheet, of two levels at one offset, unless they look like a vertical drop: in consecutive rows, off the centreline."""
    table, offsets_m, rows = points.table, points.offsets_m[members], points.rows[members]
    gaps_m = np.abs(np.diff(points.levels_m[members]))
    is_no_step = (offsets_m[1:] == 0) | (np.abs(np.diff(rows)) > 1)
    is_doubled = (np.diff(offsets_m) == 0) & (gaps_m > SAME_LEVEL_M) & is_no_step
    if is_doubled.any() and not any("has two levels" in warning for warning in table.read_log.warnings):
        first = int(np.argmax(is_doubled))
        place = table.place(rows[first + 1]).within
        table.read_log.warn(
            f"offset {offsets_m[first]:g} has two levels, {gaps_m[first]:.2f} m apart ({place}). They were taken as a step in "
            "the ground; delete the one that is a change point, a benchmark or a design level."
        )


def _require_one_surface(points: SheetPoints, chainage_m: Array) -> None:
    """Refuse a section that is given again further down, across the centreline and at other levels. That is another surface."""
    by_row = np.argsort(points.rows, kind="stable")
    runs = np.split(by_row, np.flatnonzero(np.diff(chainage_m[by_row])) + 1)
    if len(runs) > len(by_row) / 2:  # the rows are not in order of section
        return
    runs = [each for run in runs for each in _crossings(run, points.offsets_m[run])]
    first_runs: dict[float, Array] = {}
    for run in runs:
        first = first_runs.setdefault(float(chainage_m[run[0]]), run)
        offsets_m, earlier_m = points.offsets_m[run], points.offsets_m[first]
        if first is run or not (
            offsets_m.min() < 0 < offsets_m.max() and earlier_m.min() < 0 < earlier_m.max()
        ):
            continue
        order = np.argsort(earlier_m)
        gap_m = np.abs(
            points.levels_m[run] - np.interp(offsets_m, earlier_m[order], points.levels_m[first][order])
        )
        if gap_m[(offsets_m >= earlier_m.min()) & (offsets_m <= earlier_m.max())].max(initial=0) > SAME_LEVEL_M:
            raise points.table.error(
                int(points.rows[run[0]]),
                "this section was given before, with other levels. If its chainage is missing, fill that in. If these are design "
                "levels, delete them or mark them Design; if they are more ground, sort them in among the others",
            )


def _crossings(run: Array, offsets_m: Array) -> list[Array]:
    """Split one chainage's points into groups, one for each time that they cross the road from left to right."""
    returns = np.flatnonzero(np.diff(offsets_m) < 0) + 1
    passes, spans = np.split(run, returns), np.split(offsets_m, returns)
    crosses = all(span[0] < 0 < span[-1] for span in spans)
    # Left and right in turn, working outward, is one section.
    widens = all(
        after[0] < before[0] and after[-1] > before[-1] and len(after) == 2 for before, after in pairwise(spans)
    )
    return passes if crosses and not widens else [run]
