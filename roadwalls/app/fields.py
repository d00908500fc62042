"""A form's field for each setting, made from the setting's own definition."""

import re
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple, get_args, get_origin

from pydantic.fields import FieldInfo

from roadwalls.common.chainage import format_chainage
from roadwalls.errors import InputError
from roadwalls.settings.base import Table, leaf_fields
from roadwalls.settings.reference import choices_of, has_default, range_of
from roadwalls.standards import soils
from roadwalls.walls.registry import WALL_TYPES

# By the end of a key, the longest first.
_UNITS = {
    "kn_m3": "kN/m³", "mm2_m": "mm²/m", "kn_m": "kN/m", "mm_m": "mm/m", "kpa": "kPa", "mpa": "MPa", "deg": "degrees",
    "kmh": "km/h", "mm": "mm", "kn": "kN", "m": "m",
}  # fmt: skip
# Names that are checked against a table, and not by the setting's type.
_NAMED: Mapping[str, Iterable[str]] = {
    "types": WALL_TYPES,
    "strength_preset": soils.STRENGTH_PRESETS,
    "bearing_preset": soils.BEARING_PRESETS,
    "friction_preset": soils.FRICTION_PRESETS,
    "wall_friction_preset": soils.WALL_FRICTION_PRESETS,
}
_CHAINAGES = ("from", "to", "at", "start_chainage")


class FormField(NamedTuple):
    key: str  # dotted
    title: str
    unit: str
    about: str
    kind: str  # switch, choice, choices, number, chainage, text, texts, or names for a table of them
    choices: tuple[str, ...]
    default: Any  # None where there is none
    span: str  # its range
    usual: str = ""  # where its default depends on other settings, in words

    def typed(self, value: Any) -> str:
        """A stored value, as it is shown in a box."""
        is_metres = self.kind == "chainage" and isinstance(value, int | float)
        return format_chainage(value) if is_metres else _as_text(value)

    def stored(self, typed: str) -> Any:
        """What was typed in a box, as the project file will hold it. What makes no sense is left for the setting to refuse."""
        if not (typed := typed.strip()):
            return None
        parts = [part.strip() for part in typed.split(";") if part.strip()]
        if self.kind == "names":
            if not all("=" in part for part in parts):
                raise InputError("Write each as name = heading, with semicolons between them.")
            return {
                name.strip().lower(): each.strip() for name, _, each in (part.partition("=") for part in parts)
            }
        if self.kind == "number" and re.fullmatch(r"[-+]?\d*,\d+", typed):
            raise InputError("Write decimals with a point, and thousands with nothing.")
        if self.kind == "number" and re.fullmatch(r"[-+]?(\d{1,15}\.?\d*|\.\d+)", typed):
            return float(typed) if "." in typed else int(typed)
        if self.kind == "chainage" and re.fullmatch(r"\d{1,7}", typed):
            return format_chainage(int(typed))
        return parts if self.kind == "texts" and ";" in typed else typed


def _as_text(value: Any) -> str:
    if isinstance(value, Mapping):
        return "; ".join(f"{name} = {each}" for name, each in value.items())
    if isinstance(value, list | tuple):
        return "; ".join(map(str, value))
    return "" if value is None else f"{value:.10g}" if isinstance(value, float) else str(value)


def _types_in(annotation: Any) -> set[Any]:
    inner = [each for each in get_args(annotation) if isinstance(each, type) or get_origin(each)]
    return {get_origin(annotation) or annotation}.union(*map(_types_in, inner))


def _kind(name: str, types: set[Any], choices: tuple[str, ...]) -> str:
    if choices:
        return "choices" if tuple in types else "choice"
    by_type = {bool: "switch", dict: "names", tuple: "texts", float: "number", int: "number"}
    return (
        "chainage"
        if name in _CHAINAGES
        else next((kind for each, kind in by_type.items() if each in types), "text")
    )


def _field(key: str, field: FieldInfo) -> FormField:
    name = key.rpartition(".")[2]
    ending = next((ending for ending in _UNITS if name.endswith(f"_{ending}")), "")
    choices = tuple(choices_of(field.annotation) or _NAMED.get(name, ()))
    kind, about = _kind(name, _types_in(field.annotation), choices), field.description or ""
    # A definition gives such a default in brackets, at the end of its description.
    usual = (
        re.fullmatch(r"(.*) \(([^()]{1,30})\)", about)
        if kind in ("number", "chainage") and field.default is None
        else None
    )
    example = next(iter(field.examples or ()), None)
    such_as = f". Such as {_as_text(example)}" if kind in ("texts", "names") and example else ""
    return FormField(
        key=key,
        title=field.title or name.removesuffix(f"_{ending}").replace("_", " ").capitalize(),
        unit=_UNITS.get(ending, ""),
        about=usual[1] if usual else about + such_as,
        kind=kind,
        choices=choices,
        default=field.default if has_default(field) else None,
        span=range_of(field),
        usual=usual[2] if usual else "",
    )


def fields_of(table: type[Table]) -> dict[str, FormField]:
    return {key: _field(key, field) for key, field in leaf_fields(table)}
