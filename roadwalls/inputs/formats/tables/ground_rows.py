"""Which rows of a survey are the ground, where a Layer or Code column marks some as something else."""

from collections.abc import Callable, Mapping

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.errors import listed
from roadwalls.inputs.formats.common.choosing import fold_case, record_names
from roadwalls.inputs.formats.common.surface_names import is_design, is_ground
from roadwalls.inputs.formats.read_log import counted
from roadwalls.inputs.formats.tables.cells import filled_down
from roadwalls.inputs.formats.tables.table import DataTable, unread_columns
from roadwalls.settings.inputs import Inputs

# From each layer's positions in the table, to the names of those that are ground.
LayerChooser = Callable[[Mapping[str, Array]], list[str]]


def ground_rows(table: DataTable, inputs: Inputs, choose_layers: LayerChooser) -> Array:
    """Return a mask of the table's rows that are ground."""
    keep = _without_design_rows(table)
    if "layer" not in table.columns:
        return keep
    # A blank repeats the layer above.
    layers = np.array([fold_case(text).upper() for text in filled_down(table.texts("layer"))])
    names = list(dict.fromkeys(layers[keep].tolist()))
    kept = _named_layers(table, inputs, names)
    if kept is None:
        kept = [name for name in names if not is_design(name)] or names
        if design_layers := [name for name in names if name not in kept]:
            table.read_log.warn_of_choice(
                "By its name it is not the ground", "inputs.surface", unread=f"layer {listed(design_layers)}"
            )
        if len(kept) > 1:
            kept = choose_layers({name: np.flatnonzero(keep & (layers == name)) for name in kept})
    else:
        table.read_log.left += [f"layer {name}" for name in names if name not in kept]
    table.read_log.used.append(f"layer {listed(kept, 12)}")
    return keep & np.isin(layers, kept)


def _without_design_rows(table: DataTable) -> Array:
    """Return False for each row that a column of text, such as Code or Remarks, marks as a design level, and True for the others."""
    keep = np.ones(len(table.body), bool)
    columns = [column for column, numbers in unread_columns(table) if not len(numbers)]
    for column in (*columns, *(column for role, column in table.columns.items() if role == "code")):
        texts = table.texts_in(column)
        marks = {text for text in set(texts) if len(text) < 40 and not text.isdecimal() and is_design(text)}
        # A mark on the first row of a block stands for the block, where ground is marked so too.
        others = set(texts) - marks - {""}
        if marks and all(map(is_ground, others)) and any(map(is_ground, set(texts))):
            texts = filled_down(texts)
        design = np.array([text in marks for text in texts])
        if design.any() and not design.all():
            table.read_log.warn_unread(
                f"{counted(int(design.sum()), 'row')} marked {listed(sorted(marks), 5)}",
                f'They are taken as design levels. If they are ground, put "column {column.index_ + 1}" in inputs.ignore_columns.',
                "inputs.ignore_columns",
            )
            keep &= ~design
    return keep


def _named_layers(table: DataTable, inputs: Inputs, names: list[str]) -> list[str] | None:
    """Return the layers that the project names, or None. inputs.terrain_layer may instead name a sheet, or another file's layer."""
    record_names("inputs.surface", names)
    for setting in filter(None, (inputs.surface, inputs.terrain_layer)):
        wanted = [fold_case(name).upper() for name in setting.split(",")]
        if set(wanted) <= set(names):
            return wanted
    if inputs.surface and len(names) > 1:
        raise table.read_log.error(
            f"{table.columns['layer'].title} has no {inputs.surface!r}. Set inputs.surface to one or more of: {listed(names)}.",
            "inputs.surface",
        )
    return None
