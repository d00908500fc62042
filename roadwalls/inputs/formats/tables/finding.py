"""Finds the table on a sheet: under a header of one or two rows, or with none."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence

from roadwalls.errors import InputError, listed, nearest_hint
from roadwalls.inputs.formats.common.choosing import record_names
from roadwalls.inputs.formats.read_log import ReadLog, counted
from roadwalls.inputs.formats.tables.cells import AMOUNT_START, SPACES, Cells, Row, cell_at, is_numeric
from roadwalls.inputs.formats.tables.headers import (
    UNDER,
    Matcher,
    Naming,
    TableColumn,
    columns_in,
    squash,
    unit_named,
)
from roadwalls.inputs.formats.tables.table import DataTable
from roadwalls.inputs.formats.tables.words import Vocabulary

HEADER_WITHIN_ROWS = 40
_FOOTER = re.compile(
    r"(?i)(grand )?total\b|notes? ?[:-]|n\.?b\.? ?[:-]|"
    r"(prepared|checked|surveyed|approved|drawn) by|signature|sd/-|(junior|assistant|executive) engineer"
)
# Several columns may have one of these roles, since no figure is taken from them.
_ROLES_WITH_SEVERAL_COLUMNS = ("name", "code", "serial", "ground", "design", "length")


def headed_table(
    cells: Cells, vocabulary: Vocabulary, enough: Callable[[set[str]], bool], naming: Naming
) -> DataTable | None:
    """Return the table under the first header that has the needed columns, or None. `enough` is given their meanings, such as "level"."""
    record_names(f"{naming.key}.", vocabulary)
    numbered = {
        role: int(name[6:]) - 1
        for role, heading in naming.headings.items()
        if role in vocabulary and re.fullmatch(r"column[1-9]\d*", name := squash(heading))
    }
    if enough(set(numbered)):
        return _numbered_table(cells, numbered, naming)
    matcher = Matcher(vocabulary, naming)
    for first, last, header in _possible_headers(cells, matcher):
        found = matcher.match(header)
        if enough(set(found)) and not _is_data(cells.rows[first], found):
            record_names(naming.key, header)
            _require_named_columns(cells, first, header, matcher)
            return _table_under(cells, range(first, last + 1), header, found, naming)
    record_names(naming.key, _first_headings(cells))
    return None


def _first_headings(cells: Cells) -> Iterator[str]:
    """Yield the cells of the likely header: of the top rows that hold no numbers, the one with the most filled cells."""
    rows = (row for row in cells.rows[:HEADER_WITHIN_ROWS] if not any(map(is_numeric, row)))
    yield from max(rows, key=lambda row: sum(map(bool, row)), default=())


def _numbered_table(cells: Cells, indices: Mapping[str, int], naming: Naming) -> DataTable | None:
    """Return a table whose columns the project gives by number. It may have no header, and starts where its numbers do."""
    for start, row in enumerate(cells.rows[:HEADER_WITHIN_ROWS]):
        numbered = (cell_at(row, index) for index in indices.values())
        numbers = sum(is_numeric(cell) or bool(AMOUNT_START.match(cell)) for cell in numbered)
        if numbers >= min(len(indices) / 2, 2):
            header = cells.rows[start - 1] if start else ()
            headed = columns_in(
                [cell_at(header, index) or f"column {index + 1}" for index in range(max(indices.values()) + 1)]
            )
            columns = {role: headed[index] for role, index in indices.items()}
            return DataTable(
                ReadLog(cells.path), cells, columns, range(start, len(cells.rows)), naming, header=header
            )
    return None


def require_roles(naming: Naming, roles: Collection[str]) -> None:
    for role in naming.headings:
        if role not in roles:
            raise InputError(
                f"{naming.key}.{role}: this table has no such column to name. {nearest_hint(role, roles)}",
                naming.key,
            )


def _possible_headers(cells: Cells, matcher: Matcher) -> Iterator[tuple[int, int, Row]]:
    """Yield each possible header with its first and last row. A header of two rows is tried before its upper row alone."""
    for index, row in enumerate(cells.rows[:HEADER_WITHIN_ROWS]):
        if cells.separator == SPACES:
            yield index, index, _rejoin_headings(row[1:] if row[0] in ("#", "//") else row, matcher)
            continue
        below = cells.rows[index + 1] if index + 1 < len(cells.rows) else ()
        if _are_headings(row) and _are_headings(below) and not is_units(below):
            joined = join_rows(row, below)
            under_banner = [heading for heading, lower in zip(joined, below) if lower]
            is_title = not any(map(matcher.knows, row)) and _places(matcher, joined) == _places(matcher, below)
            has_several_headings = len({*filter(None, row)}) + (not row[0]) > 1
            if any(map(matcher.knows, under_banner)) and not is_title and has_several_headings:
                yield index, index + 1, joined
        yield index, index, row


def _are_headings(row: Row) -> bool:
    return any(row) and not any(map(is_numeric, row))


def is_units(row: Row) -> bool:
    return all(unit_named(cell) or not cell.strip("-=_ ") for cell in row)


def _places(matcher: Matcher, header: Row) -> dict[str, list[int]]:
    return {role: [column.index_ for column in columns] for role, columns in matcher.match(header).items()}


def join_rows(upper: Row, lower: Row) -> list[str]:
    """Join two rows of headings. A merged heading that was saved as text also covers the blanks after it."""
    joined, banner = [], ""
    for index in range(max(len(upper), len(lower))):
        above, below = cell_at(upper, index), cell_at(lower, index)
        banner = (above or banner) if below else ""
        if not below or below == banner:
            joined.append(above or below)
        elif unit_named(below) and banner:
            joined.append(f"{banner} ({below.strip('()[]')})")
        else:
            joined.append(UNDER.join(filter(None, (banner, below))))
    return joined


def _is_data(row: Row, found: Mapping[str, list[TableColumn]]) -> bool:
    """Say whether a row that seems to have headings is really data, such as a point whose name and code happen to be N and E."""
    return len(found) < 3 and sum(map(is_numeric, row)) >= 3 and "chainage" not in found


def _rejoin_headings(row: Row, matcher: Matcher) -> list[str]:
    """Rejoin headings of two words that were split at their space."""
    known = {word for words in matcher.vocabulary.values() for word in words}
    known |= {"pointno", "pointid", "pointname", "pointnumber", "srno", "slno", "sno"}
    joined: list[str] = []
    for cell in row:
        # FRL RL is two columns, though Formation RL is one.
        are_two = joined and all(len(each) < 4 and matcher.knows(each) for each in (joined[-1], cell))
        if joined and not are_two and squash(joined[-1] + re.sub(r"\s*[(\[].*", "", cell)) in known:
            joined[-1] += f" {cell}"
        else:
            joined.append(cell)
    return joined


def _require_named_columns(cells: Cells, first: int, header: Row, matcher: Matcher) -> None:
    naming = matcher.naming
    for role, heading in naming.headings.items():
        if role in matcher.vocabulary and not naming.columns_for(role, header):
            raise cells.error(
                first,
                f"the project names {heading!r} as the {role}, but the headings are "
                f"{listed(map(repr, filter(None, header)), 20)}. Correct {naming.key}.{role}.",
                naming.key,
            )


def _table_under(
    cells: Cells, header_rows: range, header: Row, found: Mapping[str, list[TableColumn]], naming: Naming
) -> DataTable:
    read_log, columns = ReadLog(cells.path), {}
    top_rows = cells.rows[header_rows.stop : header_rows.stop + 20]
    for role, candidates in found.items():
        first, *others = [each for each in candidates if _holds_measures(top_rows, each)] or candidates
        columns[role] = first
        if not others or role in _ROLES_WITH_SEVERAL_COLUMNS:
            continue
        if squash(others[0].heading) == squash(first.heading):
            raise cells.error(
                header_rows[0],
                f"two columns are headed {first.heading!r}. Rename one, or set "
                f'{naming.key}.{role} to "column {first.index_ + 1}" or "column {others[0].index_ + 1}".',
                naming.key,
            )
        read_log.warn(
            f"the {role} is column {first.heading!r}, not {others[0].heading!r}. To change this, set {naming.key}.{role}.",
            naming.key,
        )
    if header_rows[0]:
        read_log.left.append(f"{counted(header_rows[0], 'row')} above the header")
    warn_of_feet(cells, header_rows[0], columns.values(), read_log)
    repeats = [cells.rows[index] for index in header_rows]
    body = [index for index in range(header_rows.stop, len(cells.rows)) if cells.rows[index] not in repeats]
    while body and (is_units(row := cells.rows[body[0]]) or _numbers_the_columns(row)):
        units = dict(enumerate(map(unit_named, cells.rows[body.pop(0)])))
        columns = {
            role: column._replace(unit=column.unit or units.get(column.index_))
            for role, column in columns.items()
        }
    while len(body) > 1 and _FOOTER.match(next(filter(None, cells.rows[body[-1]]))):
        read_log.left.append(f"its footer, {next(filter(None, cells.rows[body.pop()]))[:30]!r}")
    if not body:
        raise cells.error(header_rows[0], "there are no rows under this header. Export the table again.")
    table = DataTable(read_log, cells, columns, body, naming, header=header)
    table.require_width(len(header))
    return table


def _holds_measures(rows: Sequence[Row], column: TableColumn) -> bool:
    """Say whether a column holds measurements, and not words (Y and N under Existing) or row numbers (under N)."""
    cells = [cell_at(row, column.index_) for row in rows]
    only_counts = len(cells) > 2 and cells == [str(number + 1) for number in range(len(cells))]
    return not only_counts and not "".join(cells).replace(" ", "").isalpha()


def warn_of_feet(cells: Cells, first: int, columns: Iterable[TableColumn], read_log: ReadLog) -> None:
    above = (cell for row in cells.rows[:first] for cell in row)
    titles = (cell for cell in above if re.search(r"(?i)\bin (feet|ft)\b|\((feet|ft)\.?\)", cell))
    if (title := next(titles, None)) and not any(column.unit for column in columns):
        read_log.warn(
            f"it says {title[:60]!r}, but a unit is read only from a column's heading. If it is in feet, head the columns so, as RL (ft)."
        )


def _numbers_the_columns(row: Row) -> bool:
    """Say whether a row only numbers the columns, (1) (2) (3), as on official forms. Excel turns those into -1, -2 and -3."""
    filled = [cell for cell in row if cell]
    counts = [cell.strip("()[]-") for cell in filled] == [str(number + 1) for number in range(len(filled))]
    return counts and len(filled) > (3 if filled[0] == "1" else 1)


def bare_body(cells: Cells, min_numbers: int) -> range:
    """Return the data rows of a table with no known header. They start at the first row that is not a title."""
    for start, row in enumerate(cells.rows[:HEADER_WITHIN_ROWS]):
        filled = [cell for cell in row if cell]
        numeric = sum(map(is_numeric, filled))
        below = cells.rows[min(start + 1, len(cells.rows) - 1)]
        # A row as wide as the next, and half numbers, is data with a fault in it.
        as_wide = len(filled) == sum(map(bool, below)) and numeric >= max(len(filled) / 2, 1)
        if (numeric >= min_numbers and (numeric >= len(filled) / 2 or is_numeric(filled[1]))) or as_wide:
            return range(start, len(cells.rows))
    return range(0)


def unknown_header(cells: Cells, body: range) -> Row | None:
    """Return the row above the data, if it has a heading over every number."""
    if not body or body.start == 0 or cells.separator == SPACES:
        return None
    above, first = cells.rows[body.start - 1], cells.rows[body.start]
    over_numbers = [cell_at(above, index) for index, cell in enumerate(first) if is_numeric(cell)]
    is_title = len({*filter(None, above)}) < 2 or not all(over_numbers[1:])
    return None if is_title else above


def headings_seen(cells: Cells) -> str:
    """Return a sentence, for a message, that lists the row which looks most like the header."""
    row = max(
        cells.rows[:HEADER_WITHIN_ROWS],
        key=lambda row: len({cell for cell in row if cell and not re.search(r"\d", cell)}),
    )
    return f"Its headings seem to be {listed(map(repr, dict.fromkeys(cell[:30] for cell in row if cell)), 12)}."
