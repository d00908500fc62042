"""One tab of the browser, and its banners, which say what stops the project from being saved, read or planned."""

import contextlib
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from nicegui import ui

from roadwalls.app.project_file import Edit, value_at
from roadwalls.app.screens.forms import Form
from roadwalls.app.screens.parts import Watcher, alert, box, button, dialog
from roadwalls.app.wording import in_app_words
from roadwalls.app.workspace import OPTIMISING, WRITING, Workspace
from roadwalls.errors import InputError, listed
from roadwalls.results.sources import resolved_settings


class Page:
    def __init__(self, workspace: Workspace, watcher: Watcher, go_to: Callable[[str], None]) -> None:
        self.workspace, self.watcher, self.go_to = workspace, watcher, go_to
        self._forms: list[Form] = []
        self._resolved: dict[str, Any] = {}
        watcher.on_change(lambda: workspace.file.text, lambda: self.sync(drop_refused=False))
        watcher.on_change(lambda: workspace.file.replacements, lambda: self.sync(drop_refused=True))

    def new_form(self) -> Form:
        """Return a form that shows the project file, and saves to it."""
        file = self.workspace.file
        form = Form(lambda key: value_at(file.given, key), lambda values: file.edit(Edit(values)))
        form.sync(self._usual, drop_refused=False)
        self._forms.append(form)
        return form

    def _usual(self, key: str) -> Any:
        return value_at(self._resolved, key)

    def sync(self, *, drop_refused: bool) -> None:
        with contextlib.suppress(InputError):  # the plan will say why
            self._resolved = resolved_settings(self.workspace.file.settings)
        self._forms = [form for form in self._forms if form.is_on_page]
        for form in self._forms:
            form.sync(self._usual, drop_refused=drop_refused)

    @property
    def refused(self) -> list[str]:
        return list(dict.fromkeys(title for form in self._forms for title in form.refused))

    def leave(self, act: Callable[[], object]) -> None:
        """Call `act`, which leaves the project. If outputs are being written or the road is being optimised, ask the user first."""
        if not {WRITING, OPTIMISING} & set(self.workspace.jobs.titles):
            act()
            return
        with dialog("The outputs are still being made") as opened, box("line end"):
            button("Stop them, and leave", act)
            button("Stay", opened.close, main=True)


# A banner: its text, its kind of alert, and its buttons, the main one first.
Obstacle = tuple[str, str, dict[str, Callable[[], object]]]


def _obstacles(page: Page, needs_plan: bool) -> Iterator[Obstacle]:
    workspace, file = page.workspace, page.workspace.file

    def overwrite() -> None:
        if kept := file.overwrite_disk():
            ui.notify(f"The other version is kept as {kept.name}.")

    if file.changed_on_disk:
        text = f"Another program has changed {file.path.name}. Nothing is saved or planned until you choose."
        keep_ours = "Overwrite it with this page's version"
        yield text, "problem", {"Use the file on disk": file.take_from_disk, keep_ours: overwrite}
        return
    if page.refused:
        text = f"Not saved, and not in the plan: {listed(page.refused)}."
        yield text, "problem", {"Put back what is saved": partial(page.sync, drop_refused=True)}
    if workspace.jobs.failure:
        yield workspace.jobs.failure, "problem", {"Dismiss": workspace.jobs.forget_failure}
    if not workspace.has_given_up:
        return
    again = partial(workspace.keep_up, with_plan=needs_plan, again=True)
    is_read = workspace.read_version == workspace.version
    if not is_read and not needs_plan:
        yield "The files have not been read.", "warning", {"Read them": again}
    elif needs_plan and is_read and workspace.reading and workspace.reading.problem:
        text = f"The road cannot be planned yet. {in_app_words(workspace.reading.problem)}"
        yield text, "problem", {"Go to the files": partial(page.go_to, "Files")}
    elif needs_plan and workspace.planned_version != workspace.version:
        text = "This plan is older than the project." if workspace.shown else "The road is not planned."
        yield text, "warning", {"Plan": again}


def watch_obstacles(page: Page, needs_plan: Callable[[], bool]) -> None:
    def show() -> None:
        for text, kind, actions in _obstacles(page, needs_plan()):
            with box("line banner"):
                alert(text, kind).classes("grow")
                for number, (title, act) in enumerate(actions.items()):
                    button(title, act, main=not number)

    page.watcher.redraw(box(), lambda: [text for text, _, _ in _obstacles(page, needs_plan())], show)
