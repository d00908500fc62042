"""Fields on the page. Each is saved as soon as it is left, or says why it was not."""

from collections.abc import Callable, Mapping
from typing import Any

from nicegui import ui

from roadwalls.app.fields import FormField
from roadwalls.app.screens.controls import Control
from roadwalls.app.screens.parts import box
from roadwalls.app.toml_edits import Values
from roadwalls.app.wording import beside_a_field
from roadwalls.common.frozen import EMPTY_MAP
from roadwalls.errors import RoadwallsError


class Form:
    """A group of fields. `stored` returns a key's value, and `save` saves or raises. In a zone, an empty field `inherits` the road's value."""

    def __init__(
        self, stored: Callable[[str], Any], save: Callable[[Values], object], *, inherits: bool = False
    ) -> None:
        self._stored, self._save, self._inherits = stored, save, inherits
        self._faults: dict[Control, ui.label] = {}
        self._shown: dict[Control, Any] = {}
        self._usual: Callable[[str], Any] = lambda _: None
        self._unsaved: dict[Control, Any] = {}

    def add(self, field: FormField, suggestions: Mapping[str, str] = EMPTY_MAP) -> None:
        with box("field"):
            with box():
                ui.label(field.title).classes("title")
                about = "" if field.title.startswith(field.about) else f"{field.about}. "
                ui.label(about + (f"From {field.span}." if field.span else "")).classes("note")
                ui.label(field.key).classes("key")
            self.add_bare(field, suggestions)

    def add_bare(self, field: FormField, suggestions: Mapping[str, str] = EMPTY_MAP) -> None:
        control = Control(field, suggestions, self._changed, inherits=self._inherits)
        self._faults[control] = ui.label().classes("fault").props("role=alert")
        self._show(control)
        control.show_usual(self._usual(field.key))

    def _show(self, control: Control) -> None:
        self._shown[control] = self._stored(control.field.key)
        control.show(self._shown[control])
        self._clear_refusal(control)

    def _clear_refusal(self, control: Control) -> None:
        self._unsaved.pop(control, None)
        self._faults[control].text = ""

    @property
    def refused(self) -> list[str]:
        """The titles of the fields whose values are not saved."""
        return [
            control.field.title for control, label in self._faults.items() if label.text and control.is_on_page
        ]

    @property
    def is_on_page(self) -> bool:
        return all(control.is_on_page for control in self._faults)

    def read_all(self) -> None:
        for control in self._faults:
            self._changed(control)

    def sync(self, usual: Callable[[str], Any], *, drop_refused: bool) -> None:
        """Show what was changed elsewhere. `usual` gives the figure that a key has in the plan."""
        self._usual = usual
        for control, shown in list(self._shown.items()):
            control.show_usual(usual(control.field.key))
            if self._stored(control.field.key) != shown or (drop_refused and self._faults[control].text):
                self._show(control)

    def _changed(self, control: Control) -> None:
        try:
            self._unsaved[control] = value = control.read()
            control.mark_default(value is None)
            # Some settings make sense only together, so those that were refused are tried again with this one.
            try:
                self._save_values(dict(self._unsaved))
            except RoadwallsError:
                self._save_values({control: value})
        except RoadwallsError as error:
            self._faults[control].text = beside_a_field(error)

    def _save_values(self, values: Mapping[Control, Any]) -> None:
        self._save({control.field.key: value for control, value in values.items()})
        for control in values:
            self._shown[control] = self._stored(control.field.key)
            self._clear_refusal(control)
            if control.field.kind == "amount":  # so that its commas are seen to be understood
                self._show(control)
