"""Fields on the page. Each is saved as soon as it is left, or says why it was not."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from nicegui import ui

from roadwalls.app.fields import FormField
from roadwalls.app.screens.parts import box
from roadwalls.app.toml_edits import Values
from roadwalls.errors import RoadwallsError
from roadwalls.settings.base import word

_SWITCH = {"true": "Yes", "false": "No"}
_CAPITALS = ("ii", "iii", "iv", "v", "enz", "nez", "penz", "pnez", "penzd", "pnezd", "xyz", "yxz")
# Text settings that take several names, with commas.
_WITH_COMMAS = ("inputs.terrain_layer", "inputs.surface")


def _in_words(choice: str) -> str:
    if choice in _CAPITALS or choice.startswith("is_"):
        return choice.upper().replace("_", " ")
    return _SWITCH.get(choice) or choice.replace("_", " ")


class Control:
    """`offered` are names from the project's files, by the words that show them. Any other may be typed."""

    def __init__(
        self,
        field: FormField,
        offered: Mapping[str, str],
        changed: Callable[["Control"], None],
        *,
        inherits: bool = False,
    ) -> None:
        self.field, self._is_showing = field, False
        self._is_list = field.kind in ("choice", "choices", "switch")
        self._takes_many = field.kind in ("choices", "texts") or field.key in _WITH_COMMAS
        usual = "" if inherits else field.usual if field.default is None else self._default_text()
        # They start ticked, so that one more can be added without losing the rest.
        self._ticked = list(field.default or ()) if field.kind == "choices" and not inherits else []
        self._input: ui.select | ui.input

        def change() -> None:
            if not self._is_showing:
                changed(self)

        if self._is_list or offered:
            names = _SWITCH if field.kind == "switch" else field.choices
            options = dict(offered) or {name: _in_words(name) for name in names}
            self._input = ui.select(
                options,
                multiple=self._takes_many,
                clearable=True,
                with_input=not self._is_list,
                new_value_mode=None if self._is_list else "add-unique",
                key_generator=lambda typed: typed,
                on_change=change,
            ).props("options-dense")
            self._usual = usual if self._is_list else ""
        else:
            self._input = ui.input(placeholder=usual).on("change", change)
            self._input.props["suffix"] = field.unit
        self._input.props("dense outlined hide-bottom-space")
        self._input.props["aria-label"] = field.title
        self._input.props["data-key"] = field.key

    def _default_text(self) -> str:
        default = self.field.default
        if not self._is_list:
            return self.field.typed(round(default, 4) if isinstance(default, float) else default)
        return ", ".join(
            _in_words(str(each).lower()) for each in (default if isinstance(default, tuple) else [default])
        )

    def read(self) -> Any:
        value = self._input.value
        if isinstance(self._input, ui.input):
            return self.field.stored(value or "")
        if not value or value == self._ticked or self.field.kind == "switch":
            return value == "true" if value in ("true", "false") else None
        return ", ".join(value) if self.field.key in _WITH_COMMAS else value

    def show(self, stored: Any) -> None:
        self._is_showing = True
        if isinstance(self._input, ui.input):
            self._input.value = self.field.typed(stored)
        else:
            names = self._names_in(stored)
            options = self._input.options
            assert isinstance(options, dict)
            self._input.set_options(options | {name: name for name in names if name not in options})
            self._input.value = (names or list(self._ticked)) if self._takes_many else next(iter(names), None)
            self.mark_default(not names)
        self._is_showing = False

    def mark_default(self, is_default: bool) -> None:
        if isinstance(self._input, ui.select) and self._usual:
            self._input.props["display-value"] = self._usual if is_default else None
            if not is_default:
                del self._input.props["display-value"]
            self._input.classes(**{"add" if is_default else "remove": "usual"})

    def _names_in(self, stored: Any) -> list[str]:
        if stored is None:
            return []
        many = (
            stored
            if isinstance(stored, list | tuple)
            else str(stored).split(",")
            if self._takes_many
            else [stored]
        )
        return [word(str(each)) if self._is_list else str(each).strip() for each in many]


class Form:
    """`stored` gives a key's value, and `save` takes new ones or raises. In a zone, an empty field `inherits` the road's."""

    def __init__(
        self, stored: Callable[[str], Any], save: Callable[[Values], object], *, inherits: bool = False
    ) -> None:
        self._stored, self._save, self._inherits = stored, save, inherits
        self._faults: dict[Control, ui.label] = {}
        self._shown: dict[Control, Any] = {}
        self._unsaved: dict[Control, Any] = {}

    def add_all(self, fields: Iterable[FormField]) -> None:
        with box("fields"):
            for field in fields:
                self.add(field)

    def add(self, field: FormField, offered: Mapping[str, str] | Sequence[str] = ()) -> None:
        with box("field"):
            with box():
                ui.label(field.title).classes("title")
                about = "" if field.title.startswith(field.about) else f"{field.about}. "
                ui.label(about + (f"From {field.span}." if field.span else "")).classes("note")
                ui.label(field.key).classes("key")
            self.add_bare(field, offered)

    def add_bare(self, field: FormField, offered: Mapping[str, str] | Sequence[str] = ()) -> None:
        names = offered if isinstance(offered, Mapping) else {name: name for name in offered}
        control = Control(field, names, self._changed, inherits=self._inherits)
        self._faults[control] = ui.label().classes("fault").props("role=alert")
        self._show(control)

    def _show(self, control: Control) -> None:
        self._shown[control] = self._stored(control.field.key)
        control.show(self._shown[control])
        self._settle(control)

    def _settle(self, control: Control) -> None:
        self._unsaved.pop(control, None)
        self._faults[control].text = ""

    @property
    def has_faults(self) -> bool:
        return any(label.text for label in self._faults.values())

    def read_all(self) -> None:
        for control in self._faults:
            self._changed(control)

    def sync(self) -> None:
        """Show what was changed elsewhere, as by undo."""
        for control, shown in list(self._shown.items()):
            if self._stored(control.field.key) != shown:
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
            self._faults[control].text = str(error)

    def _save_values(self, values: Mapping[Control, Any]) -> None:
        self._save({control.field.key: value for control, value in values.items()})
        for control in values:
            self._shown[control] = self._stored(control.field.key)
            self._settle(control)
