"""The Plan screen: the totals, the road, one cross-section, and lists of what needs attention, was marked or has changed."""

import json
import math
from collections.abc import Iterator
from functools import partial

from nicegui import events, ui

from roadwalls.app.project_file import Edit
from roadwalls.app.screens.marking import change_mark, describe_marks, mark_stretch
from roadwalls.app.screens.page import Page
from roadwalls.app.screens.parts import Watcher, alert, box, button, note, table
from roadwalls.app.shown_plan import ShownPlan
from roadwalls.app.wording import in_app_words
from roadwalls.app.workspace import Workspace
from roadwalls.common.chainage import format_range
from roadwalls.common.money import regroup
from roadwalls.outputs.views.summaries import attention_list, changed_stretches, cut_stretches
from roadwalls.results.plan import Plan

_MAX_ROWS = 60


def _figures(plan: Plan) -> Iterator[tuple[str, float, str]]:
    """Yields the title, value and unit of each total."""
    totals, currency = plan.totals, plan.project.estimate.currency
    lengths_m = totals.length_by_status_m
    yield "Walls, at illustrative rates" if plan.sources.rates_illustrative else "Walls", totals.cost, currency
    yield totals.earthwork_title, totals.earthwork_cost, currency
    yield "Length of wall", lengths_m["ok"] + lengths_m["review"], "m"
    yield "Of that, for review", lengths_m["review"], "m"
    yield "Not designed, and in no total", totals.left_out_m, "m"
    yield "Allowance for what is unsolved", totals.allowance, currency


def show_plan(page: Page) -> None:
    workspace, watcher = page.workspace, page.watcher

    def state() -> tuple[object, ...]:
        return workspace.shown, workspace.planned_version == workspace.version, bool(workspace.jobs.titles)

    def mark_stale() -> None:
        body.classes(**{"remove" if workspace.planned_version == workspace.version else "add": "stale"})
        body.visible = workspace.shown is not None
        waiting.visible = not body.visible and bool(workspace.jobs.titles)

    waiting = ui.label(
        "Planning the road. Its walls and cuts are designed, and then searched for slips."
    ).classes("waiting")
    with box("planned") as body:
        watcher.redraw(box("figures"), lambda: workspace.shown, partial(_show_figures, workspace))
        with box("halves"):
            with box("pane fill"):
                box("road").props("id=road")
                _show_lists(workspace, watcher)
            box("pane").props("id=section")
    watcher.on_change(state, mark_stale)
    watcher.on_change(
        lambda: workspace.shown, lambda: workspace.shown and ui.run_javascript("roadwalls.showRoad()")
    )


def on_marked(workspace: Workspace | None, event: events.GenericEventArguments) -> None:
    """Opens the dialog that marks the length of road that the user dragged over. Its ends move to the nearest stations."""
    if workspace and (shown := workspace.shown):
        corridor = shown.plan.corridor
        first, last = sorted(shown.station_near(float(each)) for each in event.args)
        from_m, to_m = corridor.chainages_of(first, last)
        mark_stretch(workspace, math.floor(from_m + 1e-6), math.ceil(max(to_m, from_m + 1) - 1e-6))


def _show_figures(workspace: Workspace) -> None:
    if not (shown := workspace.shown):
        return
    before = [value for _, value, _ in _figures(workspace.earlier_plan or shown.plan)]
    for (title, value, unit), earlier in zip(_figures(shown.plan), before):
        with box("figure"):
            with box("line"):
                amount = shown.amount(value)
                ui.label(f"{amount} m" if unit == "m" else f"{unit} {amount}").classes("amount")
                if change := round(value) - round(earlier):
                    sign, way = ("+", "up") if change > 0 else ("−", "down")
                    ui.label(f"{sign}{shown.amount(abs(change))}").classes(f"change {way}")
            note(title)


def _show_lists(workspace: Workspace, watcher: Watcher) -> None:
    lists = {
        "Needs attention": _list_concerns,
        "Marked stretches": _list_marks,
        "What changed": _list_changes,
        "Warnings and assumptions": _list_statements,
    }
    with ui.tabs().props("dense no-caps align=left") as tabs:
        for name in lists:
            ui.tab(name)
    tabs.value = "Needs attention"

    def show() -> None:
        if workspace.shown:
            lists[str(tabs.value)](workspace, workspace.shown)

    watcher.on_change(
        lambda: workspace.earlier_plan, lambda: workspace.earlier_plan and tabs.set_value("What changed")
    )
    watcher.redraw(box("rows"), lambda: (tabs.value, workspace.shown, workspace.file.text), show)


def _row(place: str, text: str, target: dict[str, object], status: str = "") -> ui.element:
    with box("row-of") as row:
        button(place, lambda: ui.run_javascript(f"roadwalls.goTo({json.dumps(target)})"), quiet=True)
        if status:
            ui.label(status.replace("_", " ")).classes(f"tag {status}")
        ui.label(text).classes("grow")
    return row


def _note_unlisted(count: int, nothing: str) -> None:
    if not count:
        note(nothing)
    elif count > _MAX_ROWS:
        note(f"And {count - _MAX_ROWS:,} more, which the outputs list.")


def _list_concerns(workspace: Workspace, shown: ShownPlan) -> None:
    plan, rows = shown.plan, []
    for group, worst, status, _ in attention_list(plan.panels):
        why = " ".join(worst.notes) if status == "review" else worst.reason
        place = f"{format_range(group.from_m, group.to_m)}, {worst.side}"
        rows.append((place, why, {"panel": worst.panel}, status))
    for cut in cut_stretches(plan.cut_spans):
        if cut.status != "ok" and not cut.panel:
            why = cut.notes if cut.status == "review" else cut.reason
            place = f"{format_range(cut.from_m, cut.to_m)}, {cut.side}"
            rows.append((place, why, {"chainage": f"{(cut.from_m + cut.to_m) / 2:.2f}"}, cut.status))
    for place, why, target, status in sorted(rows, key=lambda row: row[3] == "review")[:_MAX_ROWS]:
        _row(place, regroup(why, plan.project.estimate.digit_grouping), dict(target), status)
    _note_unlisted(len(rows), "Every panel and every cut passes every check.")


def _list_marks(workspace: Workspace, shown: ShownPlan) -> None:
    for list_name, number, place, said in describe_marks(workspace):
        start = place.replace(",", " ").split()[0]
        with _row(place, said, {"distance": 0} if start == "start" else {"chainage": start}):
            button("Change", partial(change_mark, workspace, list_name, number), quiet=True)
            remove = partial(_remove_mark, workspace, workspace.file.text, Edit(None, list_name, number), place)
            button("Remove", remove, quiet=True)
    if zones := workspace.file.settings.inputs.zones:
        note(f"More zones come from {zones}. Change those in that file.")
    note("Where zones overlap, the later one's settings win. To add one, press Mark a stretch.")


def _remove_mark(workspace: Workspace, listed_from: str, edit: Edit, place: str) -> None:
    # If the list is out of date, its numbers may now point to other marks.
    if workspace.file.text == listed_from:
        workspace.file.edit(edit)
        ui.notify(f"The {edit.list_name} at {place} is removed. Undo brings it back.")


def _list_changes(workspace: Workspace, shown: ShownPlan) -> None:
    if not workspace.earlier_plan:
        note("After a change, this lists where the plan differs from the one before.")
        return
    corridor, changes = shown.plan.corridor, list(changed_stretches(workspace.earlier_plan, shown.plan))
    for side, first, last, before, after in sorted(changes, key=lambda each: each.first)[:_MAX_ROWS]:
        middle_m = float(corridor.distance_m[[first, last]].mean())
        place = f"{format_range(*corridor.chainages_of(first, last))}, {side}"
        _row(place, f"Was {before}; now {after}.", {"distance": middle_m})
    _note_unlisted(
        len(changes), "No work changed its kind or its status. Any change of size is in the totals above."
    )


def _list_statements(workspace: Workspace, shown: ShownPlan) -> None:
    for warning in shown.plan.warnings:
        alert(regroup(in_app_words(warning), shown.plan.project.estimate.digit_grouping), "warning")
    table([], [list(pair) for pair in shown.plan.assumptions.items()], numeric_from=2)
