"""Design levels by chainage, with or without vertical curves."""

from collections.abc import Sequence

import numpy as np

from roadwalls.errors import InputError
from roadwalls.formats.common.choosing import choose
from roadwalls.formats.tables.cells import Cells
from roadwalls.formats.tables.headers import CHAINAGE, ROAD_LEVEL, Column
from roadwalls.formats.tables.table import Table, bare_body, headed_table, unknown_header
from roadwalls.road.profile import Profile, ProfileError, Pvi, profile_from_pvis
from roadwalls.road.stationing import Stationing
from roadwalls.settings.inputs import Inputs

VOCABULARY = {
    "chainage": (*CHAINAGE, "distance", "pvi"),
    "level": ROAD_LEVEL,
    "curve": ("curvelength", "lengthofcurve", "verticalcurvelength", "verticalcurve", "curve", "vcl", "lvc", "vc", "l", "length"),
    "radius": ("radius", "curveradius", "r"),
}  # fmt: skip


def profile_table(cells: Cells, inputs: Inputs) -> Table | None:
    table = headed_table(cells, VOCABULARY, lambda roles: {"chainage", "level"} <= roles, inputs.decimal)
    body = bare_body(cells, 2)
    if table or not body or unknown_header(cells, body) or _names_ground(cells, body):
        return table
    filled = [index for index, cell in enumerate(cells.rows[body.start]) if cell]
    if any(sum(map(bool, cells.rows[index])) > 2 for index in body):
        return None
    columns = {role: Column(index, f"the {role}") for role, index in zip(("chainage", "level"), filled)}
    note = f"{cells.path.name} has no header, and was read as chainage and level in metres."
    return Table(cells, columns, body, decimal=inputs.decimal, notes=[note]) if len(columns) == 2 else None


def _names_ground(cells: Cells, body: range) -> bool:
    return any(
        cell.lower() in ("ground", "ogl", "ngl", "egl") for row in cells.rows[: body.start] for cell in row
    )


def read_profile(
    sheets: Sequence[Cells], inputs: Inputs, stationing: Stationing, length_m: float, notes: list[str]
) -> Profile:
    path = sheets[0].path
    tables = [(cells.sheet, table) for cells in sheets if (table := profile_table(cells, inputs))]
    if not tables:
        raise InputError(
            f"{path}: no row names the columns of a profile. Head them Chainage and Level (or FRL), "
            "and Curve length if the points are PVIs."
        )
    table = choose(path, tables, None, "sheet with a profile", "inputs.profile_name")
    notes += table.notes
    chainage_m, level_m = table.chainages_m("chainage"), table.lengths_m("level")
    curve_m, radius_m = (
        table.lengths_m(role, 0.0) if role in table.columns else np.zeros_like(level_m)
        for role in ("curve", "radius")
    )
    if (curve_m < 0).any():
        raise table.error(int(np.argmin(curve_m)), "a curve's length cannot be negative")
    order = list(range(len(level_m)))
    if not stationing.equations and (np.diff(chainage_m) <= 0).all():
        order.reverse()
    pvis: list[Pvi] = []
    kept = []
    for row in order:
        distance_m = stationing.distance_after_m(
            chainage_m[row], length_m, pvis[-1].distance_m if pvis else -np.inf
        )
        if distance_m is None:
            raise table.error(row, "a station equation skips this chainage. Correct or delete the row")
        pvi = Pvi(
            distance_m,
            level_m=level_m[row],
            before_m=curve_m[row] / 2,
            after_m=curve_m[row] / 2,
            radius_m=0 if curve_m[row] else radius_m[row],
        )
        if not pvis or pvi != pvis[-1]:
            pvis.append(pvi)
            kept.append(row)
    if len(pvis) < 2:
        raise InputError(f"{path}: a profile needs at least two rows; this one may be cut off.")
    try:
        return profile_from_pvis(pvis, f"the design profile in {path.name}")
    except ProfileError as error:
        raise table.error(kept[error.index], f"{error}. Correct the row") from None
