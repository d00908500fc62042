"""The first screen, and the frame round an open project: a tab for each screen, the undo buttons and the progress bar."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from nicegui import ui

from roadwalls.app.screens.files import browse, drop_zone, show_files
from roadwalls.app.screens.outputs import show_optimiser, show_outputs
from roadwalls.app.screens.page import Page, watch_obstacles
from roadwalls.app.screens.parts import Watcher, box, button, close_dialogs, heading, note
from roadwalls.app.screens.plan import on_marked, show_plan
from roadwalls.app.screens.settings import show_rates, show_settings
from roadwalls.app.workspace import OpenProject, Workspace, projects_folder, recent_projects

_LOOK_EVERY_S = 0.1
_NEED_A_PLAN = ("Plan", "Rates")


def show_page(current_project: OpenProject) -> None:
    ui.colors(primary="#14568c")
    outer, inner = Watcher(), [Watcher()]

    def show() -> None:
        inner[0] = Watcher()
        close_dialogs()
        if current_project.workspace:
            _show_project(current_project, current_project.workspace, inner[0])
        else:
            show_start(current_project)

    def look() -> None:
        outer.look()
        inner[0].look()

    outer.redraw(box("page"), lambda: current_project.workspace, show)
    ui.on("marked", lambda event: on_marked(current_project.workspace, event))
    ui.timer(_LOOK_EVERY_S, look)


def _show_project(current_project: OpenProject, workspace: Workspace, watcher: Watcher) -> None:
    file = workspace.file
    steps: dict[str, Callable[[Page], None]] = {
        "Files": show_files,
        "Settings": show_settings,
        "Plan": show_plan,
        "Rates": show_rates,
        "Optimise": partial(show_optimiser, current_project.open),
        "Outputs": show_outputs,
    }

    def go_to(step: str) -> None:
        tabs.value = step

    page = Page(workspace, watcher, go_to)
    with box("top"):
        title = ui.label().classes("project").props("role=heading aria-level=1").tooltip(str(file.path))
        with ui.tabs().props("dense no-caps") as tabs:
            for name in steps:
                ui.tab(name).props(f"id=step-{name.lower()}")
        tabs.value = "Plan" if workspace.shown else "Files"
        saved = ui.label().classes("note grow n")
        undo = button("Undo", file.undo, quiet=True, repeats=True)
        redo = button("Redo", file.redo, quiet=True, repeats=True)
        button("Close project", partial(page.leave, current_project.close), quiet=True)

    def keep_up() -> None:
        workspace.keep_up(with_plan=tabs.value in _NEED_A_PLAN)

    watcher.on_change(
        lambda: (workspace.version, tabs.value, file.changed_on_disk, workspace.jobs.titles), keep_up
    )
    watch_obstacles(page, lambda: tabs.value in _NEED_A_PLAN)
    screens = {name: box("screen") for name in steps}
    _show_progress(workspace, watcher)

    def show_step() -> None:
        for name, screen in screens.items():
            screen.visible = name == tabs.value
            if screen.visible and not list(screen):
                with screen:
                    steps[name](page)

    def show_saved() -> None:
        title.text = file.settings.project.name or file.path.stem
        saved.text = "" if file.changed_on_disk or page.refused else f"Saved in {file.path.name}"
        undo.enabled, redo.enabled = file.can_undo, file.can_redo

    watcher.on_change(lambda: tabs.value, show_step)
    watcher.on_change(lambda: (file.text, file.changed_on_disk, file.can_undo, page.refused), show_saved)


def _show_progress(workspace: Workspace, watcher: Watcher) -> None:
    with box("line progress").props("role=status") as line:
        ui.spinner(size="20px")
        stage = ui.label().classes("grow")
        bar = ui.linear_progress(show_value=False).props("instant-feedback")
        cancel = button("Cancel", workspace.jobs.cancel)

    def state() -> object:
        job = workspace.jobs.running
        return job and (job.stage, job.share, job.is_cancelled, workspace.jobs.titles)

    def show() -> None:
        line.visible = (job := workspace.jobs.running) is not None
        if job:
            titles = workspace.jobs.titles
            stage.text = (titles[0] if titles else "Stopping") if job.is_cancelled else job.stage or job.title
            bar.visible = job.share > 0
            bar.value, cancel.enabled = job.share, bool(titles)

    watcher.on_change(state, show)


def show_start(current_project: OpenProject) -> None:
    with box("start"):
        ui.label("roadwalls").classes("brand").props("role=heading aria-level=1")
        ui.label(
            "Plans, checks, draws and measures the retaining walls of a hill road. Nothing leaves this computer."
        )
        with box("cards"):
            with box("card"):
                heading("A new road")
                with drop_zone():
                    ui.label("Drop the road's centreline and its terrain here.")
                note(f"They are copied to a new project in {projects_folder()}.")
                with box("line"):
                    name = ui.input("Or name the road first").props("dense outlined").classes("grow")
                    button("Start", lambda: current_project.start(name.value or "Road"))
            with box("card"):
                heading("The sample")
                ui.label(
                    "A made-up valley road of 1.5 km, with a hairpin, rock and culverts. It shows every step."
                )
                open_sample = partial(current_project.start, "Sample valley", from_sample=True)
                button("Open the sample", open_sample, main=True)
            with box("card"):
                heading("A saved project")
                for path in recent_projects():
                    title = path.parent.name if path.stem == "project" else path.stem
                    recent = button(title, partial(current_project.open, path), quiet=True)
                    recent.props("align=left icon=folder")
                choose = partial(browse, "Open a project", Path.cwd(), _is_project, current_project.open)
                button("Open a project file", choose)


def _is_project(path: Path) -> bool:
    return path.suffix.lower() == ".toml"
