"""Which rows of a survey are the ground, where a Layer or Code column marks some as something else."""

from collections.abc import Callable, Mapping

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.errors import InputError, listed
from roadwalls.formats.account import counted
from roadwalls.formats.common.choosing import fold_case
from roadwalls.formats.common.surface_names import is_design
from roadwalls.formats.tables.headers import squash
from roadwalls.formats.tables.table import Table
from roadwalls.settings.inputs import Inputs

# A code is often a feature's, so only these, and whole, mark a design level.
_DESIGN_CODES = {
    "frl",
    "fgl",
    "rtl",
    "design",
    "designlevel",
    "proposed",
    "proposedlevel",
    "formation",
    "formationlevel",
}

# From each layer's positions in the table, to the names of those that are ground.
Judge = Callable[[Mapping[str, Array]], list[str]]


def ground_rows(table: Table, inputs: Inputs, judge: Judge) -> Array:
    """A mask over the table's rows."""
    keep = np.ones(len(table.body), bool)
    if "code" in table.columns:
        codes = table.texts("code")
        marks = {code for code in set(codes) if squash(code) in _DESIGN_CODES}
        design = np.array([code in marks for code in codes])
        if design.any() and not design.all():
            table.account.leave_aloud(
                f"{counted(int(design.sum()), 'row')} coded {listed(sorted(marks))}",
                f"They are taken as design levels. If they are ground, name {table.columns['code'].heading!r} in inputs.ignore_columns.",
            )
            keep &= ~design
    if "layer" not in table.columns:
        return keep
    # A blank repeats the layer above.
    texts = table.texts("layer")
    above = np.maximum.accumulate([position if text else 0 for position, text in enumerate(texts)])
    layers = np.array([fold_case(text).upper() for text in texts])[above]
    names = list(dict.fromkeys(layers[keep].tolist()))
    kept = _named_layers(table, inputs, names)
    if kept is None:
        kept = [name for name in names if not is_design(name)] or names
        if design_layers := [name for name in names if name not in kept]:
            table.account.leave_aloud(
                f"layer {listed(design_layers)}", "By its name it is not the ground; inputs.surface decides."
            )
        if len(kept) > 1:
            kept = judge({name: np.flatnonzero(keep & (layers == name)) for name in kept})
    else:
        table.account.left += [f"layer {name}" for name in names if name not in kept]
    table.account.used.append(f"layer {listed(kept, 12)}")
    return keep & np.isin(layers, kept)


def _named_layers(table: Table, inputs: Inputs, names: list[str]) -> list[str] | None:
    """inputs.terrain_layer may instead name a sheet, or another file's layer."""
    for setting in filter(None, (inputs.surface, inputs.terrain_layer)):
        wanted = [fold_case(name).upper() for name in setting.split(",")]
        if set(wanted) <= set(names):
            return wanted
    if inputs.surface and len(names) > 1:
        raise InputError(
            f"{table.path}: {table.columns['layer'].title} has no {inputs.surface!r}. Set inputs.surface to one or more of: {listed(names)}."
        )
    return None
