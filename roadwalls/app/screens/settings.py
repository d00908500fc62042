"""The project's settings: those that matter most, and then the rest by subject."""

from functools import partial
from itertools import groupby

from nicegui import ui

from roadwalls.app.fields import FormField, fields_of
from roadwalls.app.screens.forms import Form
from roadwalls.app.screens.page import Page
from roadwalls.app.screens.parts import box, button, heading, note
from roadwalls.settings.project import Settings

FIRST = (
    "project.name", "road.class", "road.width_m", "loads.seismic_zone", "walls.types", "walls.select",
    "ground.class", "ground.phi_deg", "ground.cohesion_kpa", "ground.bearing_kpa", "ground.rock_depth_m",
    "ground.water_below_ground_m",
)  # fmt: skip
_SUBJECTS = {
    "project": "Title blocks",
    "limits": "Factors of safety and other limits",
    "slope": "Slip circles",
    "cut": "Cuts",
    "breast": "Breast walls",
    "embedded": "Embedded walls",
    "confidence": "Confidence in the estimate",
    "optimise": "Limits for the optimiser",
}
# These have screens of their own.
_ELSEWHERE = ("inputs", "format")


def other_fields() -> dict[str, list[FormField]]:
    """Return the fields of the settings that have no screen of their own, by table."""
    on_the_rates_screen = ("estimate.rates", "estimate.own_rates")
    fields = [field for key, field in fields_of(Settings).items() if key not in on_the_rates_screen]
    by_table = {name: list(own) for name, own in groupby(fields, lambda field: field.key.partition(".")[0])}
    return {name: own for name, own in by_table.items() if name not in _ELSEWHERE}


def _subject(table: str) -> str:
    return _SUBJECTS.get(table, table.replace("_", " ").capitalize())


def show_settings(page: Page) -> None:
    form, fields = page.new_form(), fields_of(Settings)
    with box("pane wide"):
        with box("line"):
            heading("The settings that matter most")
            note("They apply to the whole road. An empty box takes the usual figure, shown in grey.").classes(
                "grow"
            )
            button("Next: plan the road", partial(page.go_to, "Plan"), main=True)
        with box("two"):
            for keys in (FIRST[:6], FIRST[6:]):
                with box():
                    for key in keys:
                        form.add(fields[key])
        heading("All other settings")
        for name, own in sorted(other_fields().items(), key=lambda each: _subject(each[0])):
            expansion = ui.expansion(_subject(name)).classes("more")
            expansion.on_value_change(partial(_fill_once, expansion, form, own))


def _fill_once(expansion: ui.expansion, form: Form, fields: list[FormField]) -> None:
    """Make a subject's fields when it is first opened, since there are hundreds in all."""
    if not list(expansion):
        with expansion, box("fields"):
            for field in fields:
                form.add(field)
