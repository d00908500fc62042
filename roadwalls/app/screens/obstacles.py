"""Whatever keeps the page from showing the project as it is saved, with the way past it."""

from collections.abc import Callable, Iterator
from functools import partial

from nicegui import ui

from roadwalls.app.screens.page import Page
from roadwalls.app.screens.parts import alert, box, button
from roadwalls.errors import listed

# Its text, its kind of alert, and its buttons, the main one first.
Obstacle = tuple[str, str, dict[str, Callable[[], object]]]


def _obstacles(page: Page, needs_plan: bool) -> Iterator[Obstacle]:
    workspace, file = page.workspace, page.workspace.file

    def overwrite() -> None:
        if kept := file.overwrite_disk():
            ui.notify(f"The other version is kept as {kept.name}.")

    if file.changed_on_disk:
        text = f"Another program has changed {file.path.name}. Nothing is saved or planned until you choose."
        yield (
            text,
            "problem",
            {"Use the file on disk": file.take_from_disk, "Overwrite it with this page's version": overwrite},
        )
        return
    if page.refused:
        yield (
            f"Not saved, and not in the plan: {listed(page.refused)}.",
            "problem",
            {"Put back what is saved": page.drop_refused},
        )
    if workspace.jobs.failure:
        yield workspace.jobs.failure, "problem", {"Dismiss": workspace.jobs.forget_failure}
    if not workspace.has_given_up:
        return
    again = partial(workspace.keep_up, with_plan=needs_plan, again=True)
    if workspace.read_version != workspace.version and not needs_plan:
        yield "The files have not been read.", "doubt", {"Read them": again}
    elif (
        needs_plan
        and workspace.read_version == workspace.version
        and workspace.reading
        and workspace.reading.problem
    ):
        text = f"The road cannot be planned yet. {workspace.reading.problem}"
        yield text, "problem", {"Go to the files": partial(page.go_to, "Files")}
    elif needs_plan and workspace.planned_version != workspace.version:
        yield (
            "This plan is older than the project." if workspace.shown else "The road is not planned.",
            "doubt",
            {"Plan": again},
        )


def watch_obstacles(page: Page, needs_plan: Callable[[], bool]) -> None:
    def show() -> None:
        for text, kind, actions in _obstacles(page, needs_plan()):
            with box("line banner"):
                alert(text, kind).classes("grow")
                for number, (title, act) in enumerate(actions.items()):
                    button(title, act, main=not number)

    page.watcher.redraw(box(), lambda: [text for text, _, _ in _obstacles(page, needs_plan())], show)
