"""Choosing files on this computer. A browser's own chooser gives a page their contents, but never their place."""

import os
import string
from collections.abc import Callable
from functools import partial
from pathlib import Path

from nicegui import ui

from roadwalls.app.screens.parts import alert, box, button, dialog, note, reporting

_MAX_LISTED = 300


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
                button(entry.name, partial(go, entry), quiet=True).props(
                    f"align=left icon={'description' if entry in files else 'folder'}"
                )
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
