"""The Files screen: choosing the project's files, how each was read, and the road on its ground."""

import contextlib
import os
import string
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from nicegui import ui

from roadwalls.app.reading import FileReading
from roadwalls.app.roles import ROLES, files_by_role, names_for, questions, reading_fields
from roadwalls.app.screens.page import Page
from roadwalls.app.screens.parts import alert, box, button, dialog, heading, note, reporting, table
from roadwalls.app.wording import in_app_words
from roadwalls.app.workspace import Workspace
from roadwalls.inputs.formats import registry

_MAX_FILES_SHOWN = 40
_MAX_LISTED = 300


@contextlib.contextmanager
def drop_zone() -> Iterator[None]:
    with box("drop"):
        yield
        ui.button("Choose files").props("no-caps outline").on(
            "click", js_handler="() => roadwalls.chooseFiles()"
        )
        note("LandXML, DXF, KML, shapefile with its parts, GeoPackage, GeoTIFF, LAS, Excel or CSV.")


def show_files(page: Page) -> None:
    workspace, watcher = page.workspace, page.watcher

    def use_in_place() -> None:
        title, start = "Use a file where it is", workspace.folder
        browse(title, start, registry.is_known, lambda path: workspace.add_files([path]), takes_folder=True)

    with box("halves"):
        with box("pane"):
            watcher.redraw(box("stack"), lambda: workspace.reading, partial(_show_reading, page))
            with drop_zone():
                ui.label("Drop more files anywhere on this page. They are copied into the project's folder.")
            button("Or use a large file, or a folder of tiles, where it is", use_in_place, quiet=True)
            with ui.expansion("All settings for reading files").classes("more"):
                watcher.redraw(box(), lambda: workspace.reading, partial(_show_all_questions, page))
        with box("pane fill"):
            box("survey").props("id=survey")
            watcher.on_change(
                lambda: workspace.reading and workspace.reading.shade,
                lambda: ui.run_javascript("roadwalls.showSurvey()"),
            )
            watcher.redraw(box("stack"), lambda: workspace.reading, partial(_show_road, page))


def _show_reading(page: Page) -> None:
    workspace = page.workspace
    if not (reading := workspace.reading):
        return
    warnings = list(reading.survey.site.notes) if reading.survey else []
    if reading.problem:
        kind = "problem" if workspace.file.settings.inputs.terrain else "advice"
        alert(_without_folder(reading.problem, workspace), kind)
    for warning in warnings:
        alert(warning, "warning")
    faults = [problem for file in reading.files.values() for problem in file.problems]
    messages = [reading.problem, *warnings, *(faults if reading.problem else ())]
    if asked := list(questions(messages, workspace.file.settings, workspace.names_found)):
        form = page.new_form()
        with box("card"):
            heading("How to read them")
            for field, names in asked:
                form.add(field, names)
    for name, file in list(reading.files.items())[:_MAX_FILES_SHOWN]:
        _show_file(workspace, name, file)
    if len(reading.files) > _MAX_FILES_SHOWN:
        note(f"And {len(reading.files) - _MAX_FILES_SHOWN:,} more files.")


def _without_folder(message: str, workspace: Workspace) -> str:
    return in_app_words(message).replace(str(workspace.folder / "_")[:-1], "")


def _show_file(workspace: Workspace, name: str, file: FileReading) -> None:
    by_role = files_by_role(workspace.file.settings)
    with box("card file"):
        with box("line"):
            title = name.removeprefix("inputs/") if name.startswith("inputs") else Path(name).name
            ui.label(title).classes("title grow").tooltip(name)
            roles: ui.select = ui.select(
                {role: title for role, (_, title) in ROLES.items()},
                value=[role for role, names in by_role.items() if name in names],
                label="Used as",
                multiple=True,
                on_change=reporting()(lambda: workspace.use_file_as(name, roles.value)),
            )
            roles.props("dense outlined options-dense").classes("role")
            button("Remove", partial(workspace.remove_file, name), quiet=True)
        if name in (files := by_role["terrain"]) and len(files) > 1:
            note(f"Terrain {files.index(name) + 1} of {len(files)}. Where they overlap, the first is trusted.")
        for fact in file.facts:
            note(fact)
        for problem in file.problems:
            alert(_without_folder(problem, workspace))
        if not (roles.value or file.problems):
            alert("It is not used. Say what it is, in the box above.", "warning")


def _show_all_questions(page: Page) -> None:
    workspace, form = page.workspace, page.new_form()
    for key, field in reading_fields().items():
        names = names_for(key, workspace.file.settings, workspace.names_found)
        form.add(field, {} if field.kind == "names" else names)


def _show_road(page: Page) -> None:
    workspace = page.workspace
    if workspace.reading and workspace.reading.survey:
        table([], [list(pair) for pair in workspace.reading.road_facts], numeric_from=2)
        with box("line end"):
            button("Next: the settings", partial(page.go_to, "Settings"), main=True)


def _drives() -> list[Path]:
    letters = string.ascii_uppercase if os.name == "nt" else ""
    return [drive for letter in letters if (drive := Path(f"{letter}:/")).exists()]


def browse(
    title: str,
    start: Path,
    is_wanted: Callable[[Path], bool],
    chosen: Callable[[Path], object],
    *,
    takes_folder: bool = False,
) -> None:
    """Open a dialog to choose a file or folder, and call `chosen` with its path. A browser's own chooser never gives a page the path."""

    def take(path: Path) -> None:
        chosen(path)
        opened.close()

    def go(path: Path) -> None:
        if os.path.isfile(path):
            take(path)
            return
        place.value = str(path)
        with listing.clear():
            try:
                entries = [each for each in path.iterdir() if not each.name.startswith((".", "$"))]
            except (OSError, ValueError):
                alert("There is no such file or folder, or it cannot be opened.")
                return
            folders = sorted(filter(os.path.isdir, entries), key=lambda each: each.name.lower())
            files = sorted(filter(is_wanted, set(entries) - set(folders)), key=lambda each: each.name.lower())
            for entry in [*folders, *files][:_MAX_LISTED]:
                icon = "description" if entry in files else "folder"
                button(entry.name, partial(go, entry), quiet=True).props(f"align=left icon={icon}")
            if len(folders) + len(files) > _MAX_LISTED:
                note("There are more. Type a name in the box above.")

    def typed() -> Path:
        # Windows' "Copy as path" adds quotes.
        return Path(os.path.abspath(os.path.expanduser((place.value or "").strip().strip('"'))))

    with dialog(title) as opened:
        with box("line"):
            place = ui.input("Folder, or a file's whole path").props("dense outlined").classes("grow")
            button("Go", lambda: go(typed()))
            place.on("keydown.enter", reporting()(lambda: go(typed())))
        with box("line"):
            button("Up", lambda: go(typed().parent), quiet=True)
            for name, folder in (("Home", Path.home()), *((str(drive), drive) for drive in _drives())):
                button(name, partial(go, folder), quiet=True)
        listing = box("listing")
        with box("line end"):
            if takes_folder:
                button("Use this whole folder", lambda: take(typed()))
            button("Cancel", opened.close)
    go(start if start.is_dir() else Path.home())
