"""The parts that the screens share: boxes, notes, buttons, dialogs and tables, and the `Watcher` that redraws them."""

import contextlib
from collections.abc import Callable, Iterator
from typing import Any

from nicegui import ui

from roadwalls.app.wording import in_app_words
from roadwalls.errors import RoadwallsError

_UNSEEN = object()


class Watcher:
    """Updates the page when a background job, or another tab, changes what it shows."""

    def __init__(self) -> None:
        self._watched: list[list[Any]] = []

    def on_change(self, state: Callable[[], object], act: Callable[[], object]) -> None:
        self._watched.append([state, act, _UNSEEN])

    def redraw(self, holder: ui.element, state: Callable[[], object], draw: Callable[[], object]) -> None:
        def act() -> None:
            with holder.clear():
                draw()

        self.on_change(state, act)

    def look(self) -> None:
        for watched in self._watched:
            state, act, seen = watched
            if (now := state()) != seen:
                watched[2] = now
                act()


def box(classes: str = "") -> ui.element:
    return ui.element("div").classes(classes)


def heading(text: str) -> None:
    ui.label(text).classes("heading").props("role=heading aria-level=2")


def note(text: str) -> ui.label:
    return ui.label(text).classes("note")


def alert(text: str, kind: str = "problem") -> ui.label:
    return ui.label(in_app_words(text)).classes(f"alert {kind}").props("role=alert")


@contextlib.contextmanager
def reporting() -> Iterator[None]:
    """Catch a RoadwallsError from the `with` block, and show its message until the user closes it."""
    try:
        yield
    except RoadwallsError as error:
        ui.notify(
            in_app_words(error.message), type="negative", multi_line=True, close_button="Close", timeout=0
        )


def button(
    text: str, act: Callable[[], object], *, main: bool = False, quiet: bool = False, repeats: bool = False
) -> ui.button:
    """Add a button. Unless it `repeats`, the second click of a double click is ignored, even if another button has taken its place."""
    look = "unelevated" if main else "flat dense" if quiet else "outline"
    sends = "() => emit()" if repeats else "(event) => event.detail > 1 || emit()"
    return ui.button(text).props(f"no-caps {look}").on("click", reporting()(lambda: act()), js_handler=sends)


@contextlib.contextmanager
def dialog(title: str, on_close: Callable[[], object] = lambda: None) -> Iterator[ui.dialog]:
    """Open a dialog. It belongs to the page, so it stays open when whatever opened it is redrawn."""

    def closed() -> None:
        on_close()
        opened.delete()

    with ui.context.client.content:
        opened = ui.dialog(value=True).on("hide", closed)
        opened.props("no-backdrop-dismiss position=top transition-duration=0")
    with opened, ui.card().classes("dialog"):
        heading(title)
        yield opened


def table(columns: list[str], rows: list[list[str]], numeric_from: int = 1) -> None:
    with ui.element("table").classes("plain"):
        for number, cells in enumerate([columns, *rows]):
            with ui.element("tr"):
                for place, text in enumerate(cells):
                    with ui.element("td" if number else "th").classes("n" if place >= numeric_from else ""):
                        ui.label(text)


def close_dialogs() -> None:
    for each in list(ui.context.client.content):
        if isinstance(each, ui.dialog):
            each.delete()
