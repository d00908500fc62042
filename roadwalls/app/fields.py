"""A form's field for each setting, made from the setting's own definition."""

import functools
import re
from collections.abc import Mapping
from typing import Any, NamedTuple, get_args, get_origin

from pydantic.fields import FieldInfo

from roadwalls.codes import soils
from roadwalls.codes.roads import FORMATION_WIDTH_M
from roadwalls.common.chainage import format_chainage
from roadwalls.errors import InputError
from roadwalls.settings.base import Table, leaf_fields
from roadwalls.settings.reference import choices_of, has_default, range_of
from roadwalls.walls.registry import WALL_TYPES

# By the end of a key, the longest first.
_UNITS = {
    "kn_m3": "kN/m³", "mm2_m": "mm²/m", "kn_m": "kN/m", "mm_m": "mm/m", "kpa": "kPa", "mpa": "MPa", "deg": "degrees",
    "kmh": "km/h", "mm": "mm", "kn": "kN", "m": "m",
}  # fmt: skip
_SWITCH = {"true": "Yes", "false": "No"}
# By the end of a key: choices that stand for figures, or that are checked against a table and not by the setting's type.
_NAMED: Mapping[str, Mapping[str, str]] = {
    "walls.types": dict.fromkeys(WALL_TYPES, ""),
    "road.class": {name: f"{width_m:g} m" for name, width_m in FORMATION_WIDTH_M.items()},
    ".strength_preset": {name: f"φ {each.phi_deg:g}°" for name, each in soils.STRENGTH_PRESETS.items()},
    ".bearing_preset": {name: f"{t_m2:g} t/m²" for name, t_m2 in soils.BEARING_PRESETS.items()},
    ".friction_preset": {name: f"μ {friction:g}" for name, friction in soils.FRICTION_PRESETS.items()},
    ".wall_friction_preset": {name: f"δ {deg:g}°" for name, deg in soils.WALL_FRICTION_PRESETS.items()},
}
# Codes, zones, soil groups and orders of columns.
_CAPITALS = re.compile(r"\b(ti|ips|is|i{2,3}|i?v|[gs][wpmc]|[mc][lh]|p?(enz|nez)d?|xyz|yxz)\b")
# As estimators write it: 5,400 or 1,20,000.50 or 450/-.
_AMOUNT = re.compile(r"((?:[1-9]\d{0,2}(?:,\d{2,3})*,\d{3}|\d+)(?:\.\d*)?) *(?:/[-=]?)?")
_CHAINAGES = ("from", "to", "at", "start_chainage")


class FormField(NamedTuple):
    key: str  # dotted
    title: str
    unit: str
    about: str
    kind: str  # switch, choice, choices, number, amount, chainage, text, texts, or names for a table of them
    choices: Mapping[str, str]  # with the words that show each
    default: Any  # None where there is none
    span: str  # its range
    usual: str = ""  # where its default depends on other settings, in words

    def typed(self, value: Any) -> str:
        """Return the text that a form's box shows for a value from the project file."""
        is_metres = self.kind == "chainage" and isinstance(value, int | float)
        return format_chainage(value) if is_metres else _as_text(value)

    def stored(self, typed: str) -> Any:
        """Return the project file's value for typed text. A decimal comma or a missing `=` is refused here; other bad text, on saving."""
        if not (typed := typed.strip()):
            return None
        parts = [part.strip() for part in typed.split(";") if part.strip()]
        if self.kind == "names":
            if not all("=" in part for part in parts):
                raise InputError("Write each as name = heading, with semicolons between them.")
            return {
                name.strip().lower(): each.strip() for name, _, each in (part.partition("=") for part in parts)
            }
        if self.kind == "amount" and (found := _AMOUNT.fullmatch(typed)):
            typed = found[1].replace(",", "")
        if self.kind in ("number", "amount") and re.fullmatch(r"[-+]?\d*,\d+", typed):
            raise InputError("Write decimals with a point, and thousands with nothing.")
        if self.kind in ("number", "amount") and re.fullmatch(r"[-+]?(\d{1,15}\.?\d*|\.\d+)", typed):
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


def _title_from(name: str) -> str:
    return " ".join(
        {"max": "maximum", "min": "minimum"}.get(word, word) for word in name.split("_")
    ).capitalize()


def _in_words(choice: str, figure: str) -> str:
    words = _CAPITALS.sub(lambda found: found[0].upper(), choice.replace("_", " "))
    return f"{words} ({figure})" if figure else words


def _types_in(annotation: Any) -> set[Any]:
    inner = [each for each in get_args(annotation) if isinstance(each, type) or get_origin(each)]
    return {get_origin(annotation) or annotation}.union(*map(_types_in, inner))


def _kind(name: str, types: set[Any], choices: Mapping[str, str]) -> str:
    if choices:
        return "choices" if tuple in types else "choice"
    by_type = {bool: "switch", dict: "names", tuple: "texts", float: "number", int: "number"}
    kinds = (kind for each, kind in by_type.items() if each in types)
    return "chainage" if name in _CHAINAGES else next(kinds, "text")


def _field(key: str, field: FieldInfo) -> FormField:
    name = key.rpartition(".")[2]
    ending = next((ending for ending in _UNITS if name.endswith(f"_{ending}")), "")
    plain = dict.fromkeys(choices_of(field.annotation), "")
    named = next((each for end, each in _NAMED.items() if key.endswith(end)), plain)
    choices = {choice: _in_words(choice, figure) for choice, figure in named.items()}
    kind, about = _kind(name, _types_in(field.annotation), choices), field.description or ""
    # A definition gives such a default in brackets, at the end of its description.
    has_no_default = kind in ("number", "chainage") and field.default is None
    usual = re.fullmatch(r"(.*) \(([^()]{1,30})\)", about) if has_no_default else None
    example = next(iter(field.examples or ()), None)
    such_as = f". Such as {_as_text(example)}" if kind in ("texts", "names") and example else ""
    return FormField(
        key=key,
        title=field.title or _title_from(name.removesuffix(f"_{ending}")),
        unit=_UNITS.get(ending, ""),
        about=usual[1] if usual else about + such_as,
        kind=kind,
        choices=_SWITCH if kind == "switch" else choices,
        default=field.default if has_default(field) else None,
        span=range_of(field),
        usual=usual[2] if usual else "",
    )


@functools.cache
def fields_of(table: type[Table]) -> Mapping[str, FormField]:
    return {key: _field(key, field) for key, field in leaf_fields(table, in_lists=False)}
