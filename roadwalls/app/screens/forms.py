"""The boxes and lists in which settings are typed. Each is saved when the user leaves it, or shows why its value was refused."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from nicegui import ui

from roadwalls.app.fields import FormField
from roadwalls.app.project_file import Values
from roadwalls.app.screens.parts import box
from roadwalls.app.wording import beside_a_field
from roadwalls.common.frozen import EMPTY_MAP
from roadwalls.errors import RoadwallsError
from roadwalls.settings.base import word

# Text settings that take several names, with commas.
_WITH_COMMAS = ("inputs.terrain_layer", "inputs.surface")


def _completed(options: Mapping[str, str], typed: str) -> str:
    """Return the choice whose name or label contains the typed text, if there is exactly one. Otherwise return the text."""
    wanted = typed.strip().casefold()
    found = [name for name, words in options.items() if wanted in f"{name} {words}".casefold()]
    return found[0] if len(found) == 1 else typed.strip()


class Control:
    """One setting's box or list. `suggestions` are names from the project's files, with their labels. Any other name may be typed."""

    def __init__(
        self,
        field: FormField,
        suggestions: Mapping[str, str],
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

        self._usual = usual if self._is_list else ""
        if self._is_list or suggestions:
            options = dict(suggestions or field.choices)
            self._input = ui.select(
                options,
                multiple=self._takes_many,
                clearable=True,
                with_input=not self._is_list,
                new_value_mode=None if self._is_list else "add-unique",
                key_generator=partial(_completed, options),
                on_change=change,
            ).props("options-dense")
            if not self._is_list:
                hint = "Pick one or more" if self._takes_many else "Pick, or type and press Enter"
                self._input.props["placeholder"] = hint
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
        defaults = default if isinstance(default, tuple) else [default]
        return ", ".join(self.field.choices[str(each).lower()] for each in defaults)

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

    def show_usual(self, figure: Any) -> None:
        """For a setting with no fixed default, show in grey the figure that the plan uses while its box is empty."""
        if isinstance(self._input, ui.input) and self.field.default is None and isinstance(figure, int | float):
            self._input.props["placeholder"] = f"{figure:.4g}"

    @property
    def is_on_page(self) -> bool:
        return not self._input.is_deleted

    def mark_default(self, is_default: bool) -> None:
        if isinstance(self._input, ui.select) and not self._is_list:
            self._input.classes(**{"remove" if is_default else "add": "chosen"})
        elif self._usual and is_default:
            self._input.classes("usual").props["display-value"] = self._usual
        elif self._usual:
            self._input.classes(remove="usual").props(remove="display-value")

    def _names_in(self, stored: Any) -> list[str]:
        if stored is None:
            return []
        if not isinstance(stored, list | tuple):
            stored = str(stored).split(",") if self._takes_many else [stored]
        return [word(str(each)) if self._is_list else str(each).strip() for each in stored]


class Form:
    """A group of fields. `stored` returns a key's value, and `save` saves or raises. In a zone, an empty field `inherits` the road's value."""

    def __init__(
        self, stored: Callable[[str], Any], save: Callable[[Values], object], *, inherits: bool = False
    ) -> None:
        self._stored, self._save, self._inherits = stored, save, inherits
        self._usual: Callable[[str], Any] = lambda _: None
        self.clear()

    def clear(self) -> None:
        self._faults: dict[Control, ui.label] = {}
        self._shown: dict[Control, Any] = {}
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
        """Show values that were changed elsewhere, and reset refused ones if `drop_refused`. `usual` gives the plan's figure for a key."""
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
