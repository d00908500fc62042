"""One tab of the browser, showing one open project."""

import contextlib
from collections.abc import Callable
from typing import Any

from roadwalls.app.screens.forms import Form
from roadwalls.app.screens.parts import Watcher, box, button, dialog
from roadwalls.app.toml_edits import Edit, value_at
from roadwalls.app.workspace import OPTIMISING, WRITING, Workspace
from roadwalls.errors import InputError
from roadwalls.results.resolved import resolved_settings


class Page:
    def __init__(self, workspace: Workspace, watcher: Watcher, go_to: Callable[[str], None]) -> None:
        self.workspace, self.watcher, self.go_to = workspace, watcher, go_to
        self._forms: list[Form] = []
        self._resolved: dict[str, Any] = {}
        watcher.on_change(lambda: workspace.file.text, lambda: self._sync(drop_refused=False))
        watcher.on_change(lambda: workspace.file.replacements, lambda: self._sync(drop_refused=True))

    def new_form(self) -> Form:
        """One that shows the project file, and saves to it."""
        file = self.workspace.file
        form = Form(lambda key: value_at(file.given, key), lambda values: file.edit(Edit(values)))
        form.sync(self._usual, drop_refused=False)
        self._forms.append(form)
        return form

    def _usual(self, key: str) -> Any:
        return value_at(self._resolved, key)

    def _sync(self, *, drop_refused: bool) -> None:
        with contextlib.suppress(InputError):  # the plan will say why
            self._resolved = resolved_settings(self.workspace.file.settings)
        self._forms = [form for form in self._forms if form.is_on_page]
        for form in self._forms:
            form.sync(self._usual, drop_refused=drop_refused)

    @property
    def refused(self) -> list[str]:
        return list(dict.fromkeys(title for form in self._forms for title in form.refused))

    def drop_refused(self) -> None:
        self._sync(drop_refused=True)

    def leave(self, act: Callable[[], object]) -> None:
        """Leaving the project stops any outputs that are being written, so that is asked first."""
        if not {WRITING, OPTIMISING} & set(self.workspace.jobs.titles):
            act()
            return
        with dialog("The outputs are still being made") as opened, box("line end"):
            button("Stop them, and leave", act)
            button("Stay", opened.close, main=True)
