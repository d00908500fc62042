"""What every screen is made of, and the app's own words for a message."""

import contextlib
from collections.abc import Callable, Iterator
from typing import Any

from nicegui import ui

from roadwalls.errors import Advice, Message, RoadwallsError
from roadwalls.settings.base import InvalidSettingsError

_UNSEEN = object()
ADVICE_IN_APP = {
    Advice.GIVE_CENTRELINE: "Add the centreline's file, or say which file it is. Each file's card shows how it is read.",
    Advice.GIVE_TERRAIN: "Add its file, or say which file it is.",
    Advice.GIVE_PROFILE: "Add a file of design levels.",
    Advice.GIVE_RATES: "Give your own under Rates.",
    Advice.GIVE_FILES: "Add a centreline or terrain under Files.",
    Advice.GIVE_BARE_GROUND: "Use the file of the bare ground, or use both, the more trusted first.",
    Advice.GIVE_TESTED_GROUND: "Set tested figures under Settings or in any ground layers, or mark them on the plan.",
    Advice.PLACE_CULVERT: "Mark one on the plan.",
    Advice.CHECK_SWAPPED: "Are the centreline and the terrain swapped?",
    Advice.INSPECT_FILE: "Each file's card shows what it holds, and what was left unread.",
    Advice.START_PROJECT: "Start a new project instead.",
    Advice.PLAN_SEVERAL_ROADS: "Make a project for each road.",
    Advice.CHOOSE_OTHER_FOLDER: "Or copy the project to another folder.",
}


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
    """Show any error from the block, until the user closes it."""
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


def in_app_words(message: str) -> str:
    """Return the message with the app's advice in place of the terminal's. Plain text is returned as it is."""
    if isinstance(message, Message) and message.advice:
        return f"{Message(message.problem, at=message.place)} {ADVICE_IN_APP[message.advice]}"
    return str(message)


def beside_a_field(error: RoadwallsError) -> str:
    """Return the words for a refused entry. Its dialog already shows which zone, work or culvert is meant."""
    if isinstance(error, InvalidSettingsError):
        return str(Message(" ".join(error.problems_within_entry), at=error.message.place))
    return in_app_words(error.message)
