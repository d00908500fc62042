"""Writing and downloading the outputs, of the road as it is or as the optimiser moves it."""

import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from urllib.parse import quote

from nicegui import ui

from roadwalls.app.fields import fields_of
from roadwalls.app.screens.page import Page
from roadwalls.app.screens.parts import Watcher, alert, box, button, heading, note, table
from roadwalls.app.transfers import output_files
from roadwalls.app.workspace import OPTIMISED, OPTIMISING, OUT, WRITING, Workspace
from roadwalls.common.money import format_amount
from roadwalls.outputs.registry import choose_outputs
from roadwalls.results.studies import Optimisation
from roadwalls.settings.project import Settings

OUTPUTS = {
    "schedule": "Quantities and estimate, for Excel",
    "dxf": "Drawings, for AutoCAD",
    "gis": "Layers, for QGIS and Google Earth",
    "report": "Report, for a browser",
    "pdf": "Drawings, as PDF",
    "calculations": "Calculations, as PDF",
}
# In the order that they are listed.
_FILES = {
    "schedule.xlsx": "The quantities and the estimate",
    "report.html": "The report, with every calculation",
    "walls.dxf": "The drawings",
    "walls_3d.dxf": "The walls in 3D",
    "walls.gpkg": "For QGIS",
    "walls.kmz": "For Google Earth",
    "setting_out.csv": "Points to set out",
    "plan.json": "For other programs",
}
_MAX_MOVES = 5


def show_outputs(page: Page) -> None:
    def write() -> None:
        page.workspace.write([name for name, tick in ticks.items() if tick.value])

    with box("halves"):
        with box("pane"):
            heading("What to write")
            ticks = {
                name: ui.checkbox(title, value=name in choose_outputs(None)).props("dense")
                for name, title in OUTPUTS.items()
            }
            _start_button(page, "Write the outputs", write, WRITING)
            note("They replace the last ones. A file that you have edited there is kept under another name.")
        _watch_folder(page.workspace, page.watcher, OUT, lambda: None)


def show_optimiser(open_project: Callable[[Path], object], page: Page) -> None:
    workspace, form = page.workspace, page.new_form()
    optimise = partial(workspace.write, choose_outputs(None), optimise=True)

    def show_result() -> None:
        if (written := workspace.written.get(OPTIMISED)) and written.optimisation:
            _show_saving(written.optimisation, workspace.file.settings)
        if (path := workspace.folder / OPTIMISED / "optimised.toml").exists():
            button("Open the new road as a project", lambda: page.leave(partial(open_project, path)))

    with box("halves"):
        with box("pane"):
            heading("Move the road, to need less wall")
            ui.label(
                "It shifts and lifts the road within these limits, and plans both roads in full. Your project is not changed."
            )
            for key, field in fields_of(Settings).items():
                if key.startswith("optimise."):
                    form.add(field)
            _start_button(page, "Optimise", optimise, OPTIMISING)
            note("Allow about a minute for each kilometre.")
        _watch_folder(workspace, page.watcher, OPTIMISED, show_result)


def _start_button(page: Page, text: str, start: Callable[[], None], job_title: str) -> None:
    jobs, starter = page.workspace.jobs, button(text, start, main=True)
    page.watcher.on_change(lambda: jobs.titles, lambda: starter.set_enabled(job_title not in jobs.titles))


def _watch_folder(workspace: Workspace, watcher: Watcher, folder: str, show_first: Callable[[], None]) -> None:
    def show() -> None:
        if not (files := output_files(workspace.folder / folder)):
            note("Nothing is written yet.")
            return
        written = workspace.written.get(folder)
        if not written or written.version != workspace.version:
            latest_s = max(path.stat().st_mtime for path in files.values())
            when = time.strftime("%d %b %Y at %H:%M", time.localtime(latest_s))
            changed = "has changed" if written else "may have changed"
            alert(f"These were written on {when}. The project {changed} since.", "warning")
        show_first()
        heading("The files")
        note(f"They are in {workspace.folder / folder}.")
        for remark in written.remarks if written else ():
            alert(remark, "warning")
        with box("downloads"):
            for name in dict.fromkeys([*_FILES, *files]):
                if (path := files.get(name)) and "/" not in name:
                    _link(name, folder, name)
                    note(_FILES.get(name, ""))
                    note(f"{max(path.stat().st_size / 1000, 1):,.0f} kB").classes("n")
        _link(f"All {len(files):,} files, as one zip", folder, f"{folder}.zip")

    watcher.redraw(box("pane"), lambda: (workspace.written.get(folder), workspace.version), show)


def _link(text: str, folder: str, name: str) -> None:
    ui.link(text, f"download/{folder}/{quote(name)}").props["download"] = name


def _show_saving(moved: Optimisation, settings: Settings) -> None:
    amount = partial(format_amount, grouping=settings.estimate.digit_grouping)
    before, after, currency = moved.before, moved.after, settings.estimate.currency
    saving = before.total_cost - after.total_cost
    heading(
        f"Moving the road saves {currency} {amount(saving)}, or {saving / before.total_cost:.1%}"
        if moved.moves
        else "No move within the limits saves money, so the road is not moved"
    )
    allowed_before, allowed_after = (totals.allowance + totals.unpriced_cost for totals in (before, after))
    rows = [
        (f"Walls, {currency}", before.cost, after.cost),
        (f"Earthwork, {currency}", before.earthwork_cost, after.earthwork_cost),
        (f"Allowance and unpriced items, {currency}", allowed_before, allowed_after),
        ("Length of wall, m", before.wall_length_m, after.wall_length_m),
        *((f"{title}, m", old_m, new_m) for title, old_m, new_m in moved.shortfall_rows),
    ]
    table(["", "Before", "After"], [[title, amount(old), amount(new)] for title, old, new in rows])
    if moved.moves:
        savings = [[move.text, amount(move.saving)] for move in moved.moves[:_MAX_MOVES]]
        table(["The moves that save most", f"Saves, {currency}"], savings)
        note("Other parts of the road may cost more, so these need not add up to the saving.")
