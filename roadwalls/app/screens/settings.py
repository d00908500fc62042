"""The screens of the project's settings and of its rates."""

from functools import partial
from itertools import groupby

from nicegui import ui

from roadwalls.app.fields import FormField, fields_of
from roadwalls.app.screens.forms import Form
from roadwalls.app.screens.page import Page
from roadwalls.app.screens.parts import alert, box, button, heading, note, table
from roadwalls.app.workspace import Workspace
from roadwalls.codes.items import ITEMS
from roadwalls.common.money import format_amount
from roadwalls.outputs.views.estimate import COST_TITLES, costs_of, recapitulate
from roadwalls.results.plan import Plan
from roadwalls.settings.design import FIGURE_KEYS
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
_REPLACED_BY_LAYERS = [f"ground.{name}" for name in ("class", "rock_depth_m", *FIGURE_KEYS)]
_AS_LAYERS = "The ground is given as layers in {file}. To change them, open that file in a text editor."
_COLUMNS = ("Item", "Unit", "Rate", "Your rate", "Quantity", "Amount")


def other_fields() -> dict[str, list[FormField]]:
    """Return the fields of the settings that have no screen of their own, by table."""
    on_the_rates_screen = ("estimate.rates", "estimate.own_rates")
    fields = [field for key, field in fields_of(Settings).items() if key not in on_the_rates_screen]
    by_table = {name: list(own) for name, own in groupby(fields, lambda field: field.key.partition(".")[0])}
    return {name: own for name, own in by_table.items() if name not in _ELSEWHERE}


def _subject(table: str) -> str:
    return _SUBJECTS.get(table, table.replace("_", " ").capitalize())


def show_settings(page: Page) -> None:
    file = page.workspace.file
    page.watcher.redraw(box("pane wide"), lambda: bool(file.settings.ground.layer), partial(_show_fields, page))


def _show_fields(page: Page) -> None:
    form, fields = page.new_form(), fields_of(Settings)
    hidden = _REPLACED_BY_LAYERS if page.workspace.file.settings.ground.layer else ()
    with box("line"):
        heading("The settings that matter most")
        note("They apply to the whole road. An empty box takes the usual figure, shown in grey.").classes(
            "grow"
        )
        button("Next: plan the road", partial(page.go_to, "Plan"), main=True)
    with box("two"):
        for keys in (FIRST[:6], FIRST[6:]):
            with box():
                if set(keys) & set(hidden):
                    alert(_AS_LAYERS.format(file=page.workspace.file.path.name), "advice")
                for key in keys:
                    if key not in hidden:
                        form.add(fields[key])
    heading("All other settings")
    for name, own in sorted(other_fields().items(), key=lambda each: _subject(each[0])):
        expansion = ui.expansion(_subject(name)).classes("more")
        shown = [field for field in own if field.key not in hidden]
        expansion.on_value_change(partial(_fill_once, expansion, form, shown))


def _fill_once(expansion: ui.expansion, form: Form, fields: list[FormField]) -> None:
    """Add the fields to a folded group of settings when it is first opened, and no sooner, since there are hundreds in all."""
    if not list(expansion):
        with expansion, box("fields"):
            for field in fields:
                form.add(field)


def _current_plan(workspace: Workspace) -> Plan | None:
    return workspace.shown.plan if workspace.shown and workspace.planned_version == workspace.version else None


def _show_totals(plan: Plan | None) -> None:
    if not plan:
        note("The amounts will show once the road is planned. A rate can change which works are the cheapest.")
        return
    estimate = plan.project.estimate
    rows = [
        [name, *(format_amount(amount, estimate.digit_grouping) for amount in amounts)]
        for name, amounts in recapitulate(costs_of(plan.totals), estimate.added_percentages)
    ]
    table([estimate.currency, *COST_TITLES], rows)


def show_rates(page: Page) -> None:
    workspace, watcher = page.workspace, page.watcher
    form, fields = page.new_form(), fields_of(Settings)
    cells: dict[str, list[ui.label]] = {}
    with box("pane wide"):
        with box("line"):
            heading("Rates")
            source = note("").classes("grow")
            button("Next: the outputs", partial(page.go_to, "Outputs"), main=True)
        with box("two"):
            with box():
                form.add(fields["estimate.percentages"])
                form.add(fields["estimate.currency"])
            watcher.redraw(
                box(), lambda: _current_plan(workspace), lambda: _show_totals(_current_plan(workspace))
            )
        with box("rates"):
            for number, title in enumerate(_COLUMNS):
                ui.label(title).classes("head n" if number > 1 else "head")
            for key, item in ITEMS.items():
                ui.label(item.description)
                ui.label(item.unit)
                cells[key] = [ui.label().classes("n")]
                with box():
                    form.add_bare(
                        FormField(f"estimate.own_rates.{key}", item.description, "", "", "amount", {}, None, "")
                    )
                cells[key] += [ui.label().classes("n"), ui.label().classes("n")]

    def fill() -> None:
        estimate = workspace.file.settings.estimate
        amount = partial(format_amount, grouping=estimate.digit_grouping)
        source.text = (
            f"The rates are from {estimate.rates}. Type your own over any of them."
            if estimate.rates
            else "The rates are illustrative, not for tender. Type your own, or drop a schedule of rates on this page."
        )
        plan = _current_plan(workspace)
        for key, (rate, quantity, cost) in cells.items():
            base = workspace.reading.base_rates.get(key) if workspace.reading else None
            rate.text = "unpriced" if base is None else amount(base, decimals=2)
            billed = plan.totals.quantities.get(key, 0) + plan.totals.earthwork.get(key, 0) if plan else 0
            quantity.text = amount(billed, decimals=1) if billed else ""
            cost.text = ""
            if plan and billed:
                cost.text = amount(billed * plan.rates[key]) if key in plan.rates else "unpriced"

    watcher.on_change(lambda: (workspace.reading, workspace.planned_version, workspace.version), fill)
