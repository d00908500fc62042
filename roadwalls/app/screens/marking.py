"""The dialogs that add or change a mark, which is a zone, a placed work or a culvert in the project file."""

import contextlib
import re
from collections.abc import Callable, Collection, Iterator, Mapping
from typing import Any, NamedTuple

from nicegui import ui

from roadwalls.app.fields import FormField, fields_of
from roadwalls.app.project_file import Edit, value_at
from roadwalls.app.screens.forms import Form
from roadwalls.app.screens.parts import alert, box, button, dialog, note
from roadwalls.app.wording import beside_a_field
from roadwalls.app.workspace import Workspace
from roadwalls.common.chainage import format_chainage, format_range, parse_chainage
from roadwalls.errors import InputError, RoadwallsError
from roadwalls.settings.base import Table
from roadwalls.settings.design import Ground
from roadwalls.settings.project import Culvert, Work, Zone

TABLES: dict[str, type[Table]] = {"zone": Zone, "work": Work, "culvert": Culvert}
PLACE_KEYS = {"zone": ("from", "to", "side", "name"), "work": ("from", "to", "side"), "culvert": ("at", "name")}
_CHAINAGE_KEYS = ("from", "to", "at")


class Mark(NamedTuple):
    list_name: str
    about: str
    preset: Mapping[str, Any]
    asked: tuple[str, ...]
    needs_a_figure: bool = False  # with none of those that are asked, it would say nothing


MARKS = {
    "Rock": Mark(
        "zone",
        "Rock at the surface. Cuts are steeper, and toes shallower.",
        {"ground.class": "rock"},
        ("ground.bearing_kpa",),
    ),
    "Tested soil": Mark(
        "zone",
        "Figures from a test or a trial pit.",
        {"ground.class": "soil"},
        (
            "ground.phi_deg",
            "ground.cohesion_kpa",
            "ground.gamma_kn_m3",
            "ground.bearing_kpa",
            "ground.rock_depth_m",
        ),
        needs_a_figure=True,
    ),
    "Water": Mark(
        "zone",
        "Wet ground. Give the water table if you know it; otherwise the walls here are marked for review.",
        {"ground.wet": True},
        ("ground.water_below_ground_m", "ground.water_level_m"),
    ),
    "Bridge": Mark("zone", "A bridge or a tunnel: no wall and no earthwork.", {"wall": "forbid"}, ()),
    "Culvert": Mark(
        "culvert",
        "The wall has an opening for it. Its flow and strength are not checked.",
        {},
        ("width_m", "height_m", "invert_level_m"),
    ),
    "Wall type": Mark(
        "zone",
        "The types of valley wall that may be built here.",
        {},
        ("walls.types", "wall"),
        needs_a_figure=True,
    ),
    "Other work": Mark(
        "work",
        "A toe wall, a check wall, a return or a protection, which roadwalls then sizes and measures.",
        {},
        ("type", "offset_m", "height_m", "width_m", "thickness_m"),
    ),
}


def _add_place(form: Form, list_name: str, fields: Mapping[str, FormField]) -> None:
    with box("line place"):
        for key in PLACE_KEYS[list_name]:
            with box("grow"):
                ui.label(fields[key].title).classes("title")
                form.add_bare(fields[key])


def _explain_empty_boxes(road: Ground, ground_class: str) -> None:
    usual = f"An empty box takes the usual figure for {ground_class}"
    if road.layer:
        alert(f"Here {ground_class} replaces all the road's layers. {usual}, not a layer's figure.", "warning")
    else:
        note("An empty box keeps the road's figure." if road.kind == ground_class else f"{usual}.")


def _add_save(workspace: Workspace, opened: ui.dialog, form: Form, edit: Callable[[], Edit]) -> ui.label:
    """Add the dialog's buttons, and return the label that says why a save was refused."""

    def save() -> None:
        if not opened.value:  # it was saved a moment ago
            return
        try:
            form.read_all()
            if not form.refused:
                workspace.file.edit(edit())
                workspace.keep_up(with_plan=True)
                opened.close()
        except RoadwallsError as error:
            fault.text = beside_a_field(error)

    fault = ui.label().classes("fault").props("role=alert")
    with box("line end"):
        button("Cancel", opened.close)
        button("Save and replan", save, main=True)
    return fault


def _check_place(workspace: Workspace, draft: Mapping[str, Any], changed: Collection[str]) -> None:
    """Refuse a changed chainage that is empty or could be metres or kilometres, and a changed range that is wholly off the road."""
    ends_m = []
    for key in _CHAINAGE_KEYS:
        typed = draft.get(key)
        if key in changed and typed is None:
            raise InputError("Give each chainage.")
        if key in changed and re.fullmatch(r"\d{1,3}\.\d*", str(typed)):
            raise InputError(
                f"{typed} could be metres or kilometres. Write a chainage as 0+700 or as Km 0.700."
            )
        with contextlib.suppress(ValueError):  # the setting itself will say why
            ends_m.append(parse_chainage(typed))
    if workspace.shown and ends_m and set(changed) & set(_CHAINAGE_KEYS):
        chainage_m = workspace.shown.plan.corridor.chainage_m
        if max(ends_m) < chainage_m.min() or min(ends_m) > chainage_m.max():
            raise InputError(
                f"That is off the road, which runs from {format_range(chainage_m.min(), chainage_m.max())}."
            )


def mark_stretch(workspace: Workspace, from_m: float, to_m: float) -> None:
    """Open the dialog that adds a zone, a placed work or a culvert between these chainages. The user may type other chainages."""
    place = {"from": from_m, "to": to_m, "at": round((from_m + to_m) / 2)}
    draft: dict[str, Any] = {key: format_chainage(value_m) for key, value_m in place.items()}
    form = Form(draft.get, draft.update, inherits=True)

    def show_kind() -> None:
        mark = MARKS[kind.value]
        fields, fault.text = fields_of(TABLES[mark.list_name]), ""
        draft.update({key: None for key in draft if key not in place}, name=kind.value)
        draft["side"] = "both" if mark.list_name == "zone" else None
        form.clear()
        with body.clear():
            note(mark.about)
            if ground_class := mark.preset.get("ground.class"):
                _explain_empty_boxes(workspace.file.settings.ground, ground_class)
            _add_place(form, mark.list_name, fields)
            for key in mark.asked:
                form.add(fields[key])

    def edit() -> Edit:
        mark = MARKS[kind.value]
        asked = {key: draft.get(key) for key in mark.asked}
        if mark.needs_a_figure and all(value is None for value in asked.values()):
            raise InputError("Fill in at least one of the boxes.")
        where = {key: draft.get(key) for key in PLACE_KEYS[mark.list_name]}
        _check_place(workspace, where, where)
        return Edit({**where, **mark.preset, **asked}, mark.list_name)

    with dialog("What is on this stretch?", lambda: ui.run_javascript("roadwalls.stopMarking()")) as opened:
        kind = ui.toggle(list(MARKS), value=next(iter(MARKS)), on_change=show_kind).props("no-caps unelevated")
        body = box("stack")
        fault = _add_save(workspace, opened, form, edit)
    show_kind()


def change_mark(workspace: Workspace, list_name: str, number: int) -> None:
    fields, given = fields_of(TABLES[list_name]), _table_given(workspace, list_name, number)
    before = {key: value_at(given, key) for key in fields}
    draft, text = dict(before), workspace.file.text
    form = Form(draft.get, draft.update, inherits=True)
    keys = [key for key in fields if key not in PLACE_KEYS[list_name]]
    shown = [key for key in keys if list_name != "zone" or before[key] is not None]

    def add_field() -> None:
        if key := another.value:
            another.value = None
            if key not in shown:
                shown.append(key)
                with body:
                    form.add(fields[key])

    def edit() -> Edit:
        if workspace.file.text != text:
            raise InputError("The project has changed since this was opened. Close it, and open it again.")
        changed = {key: value for key, value in draft.items() if value != before[key]}
        _check_place(workspace, draft, changed)
        if isinstance(workspace.file.given[list_name][number].get("ground"), str):
            changed = {"ground": None, "ground.class": draft["ground.class"], **changed}
        return Edit(changed, list_name, number)

    with dialog(f"Change this {list_name}") as opened:
        _add_place(form, list_name, fields)
        with box("stack") as body:
            for key in shown:
                form.add(fields[key])
        if list_name == "zone":
            others = {key: f"{fields[key].title} ({key})" for key in keys}
            another = ui.select(others, label="Add another setting", with_input=True, on_change=add_field)
            another.props("dense outlined options-dense")
        _add_save(workspace, opened, form, edit)


def _table_given(workspace: Workspace, list_name: str, number: int) -> Mapping[str, Any]:
    given = workspace.file.given[list_name][number]
    # `ground = "rock"` is short for its class.
    return given | {"ground": {"class": given["ground"]}} if isinstance(given.get("ground"), str) else given


def describe_marks(workspace: Workspace) -> Iterator[tuple[str, int, str, str]]:
    """For each zone, placed work and culvert, yield its list's name, its index there, and its place and its settings as text."""
    for list_name, table in TABLES.items():
        fields = fields_of(table)
        for number in range(len(workspace.file.given.get(list_name, ()))):
            given = _table_given(workspace, list_name, number)
            typed = {key: text for key, field in fields.items() if (text := field.typed(value_at(given, key)))}
            place = typed.get("at") or f"{typed.get('from', 'start')} to {typed.get('to', 'end')}"
            side = f", {typed['side']}" if typed.get("side", "both") != "both" else ""
            said = [
                f"{fields[key].title}: {text} {fields[key].unit}".strip()
                .replace("_", " ")
                .replace("True", "yes")
                for key, text in typed.items()
                if key not in PLACE_KEYS[list_name]
            ]
            if layers := value_at(given, "ground.layer"):
                said.append(f"Ground layers: {len(layers)}, given in the project file")
            name = typed.get("name", list_name.capitalize())
            yield list_name, number, place + side, ". ".join([name, *said])
