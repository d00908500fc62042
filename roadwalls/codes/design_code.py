"""A design code as data: its load cases, and the factors and limits of each case. `bro_ti5.toml` holds the figures."""

import functools
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from roadwalls.codes.checks import RULES
from roadwalls.common.frozen import FrozenMap
from roadwalls.errors import InputError, listed
from roadwalls.settings.project import Criteria

CODE_FILE = Path(__file__).with_name("bro_ti5.toml")

# Every load case has a factor on each of these. A load is multiplied by its factor.
LOAD_FACTORS = {
    "wall_weight": "Weight of the wall",
    "soil_weight": "Weight of soil, and of all that a slip carries",
    "earth_pressure": "Earth pressure",
    "water": "Water pressure and uplift",
    "traffic": "Traffic and parapet load",
    "earthquake": "Earthquake coefficients kh and kv",
    "stem_loads": "Ice, swelling and compaction",
}
STRENGTH_FACTORS = {
    "friction": "Tan φ and base friction are divided by",
    "cohesion": "Cohesion is divided by",
    "working_stress": "Forces in the working stress method are multiplied by",
    "nail_bar": "A nail's yield force is divided by",
    "nail_bond": "A nail's bond is divided by",
    "nail_head": "A nail head's strength is divided by",
    "anchor_tendon": "An anchor's breaking load is multiplied by",
    "anchor_bond": "An anchor's bond is divided by",
}


class Figure(NamedTuple):
    value: float
    source: str
    setting: str | None = None  # the project's key that overrides it


class Combination(NamedTuple):
    """One way in which a case's loads act together. A check takes the worst of its case's combinations."""

    title: str
    traffic: bool
    kv: int  # 1 where the vertical earthquake acts downward, and -1 where it acts upward


@dataclass(frozen=True)
class LoadCase:
    name: str
    traffic_m: Figure  # as a depth of fill
    combinations: tuple[Combination, ...]
    load_factors: Mapping[str, Figure] = field(hash=False)
    strength_factors: Mapping[str, Figure] = field(hash=False)
    limits: Mapping[str, Figure] = field(hash=False)  # by the name of the check

    def strength_factor(self, name: str) -> float:
        return self.strength_factors[name].value

    def limit(self, check: str) -> float:
        """The limit of one check. That of `bearing` is a multiple of the safe bearing pressure."""
        if (fixed := RULES[check].limit) is not None:
            return fixed
        if check not in self.limits:
            raise InputError(f"The design code gives no limit for {check} in its {self.name} case.")
        return self.limits[check].value


@dataclass(frozen=True)
class DesignCode:
    title: str
    cases: tuple[LoadCase, ...] = field(hash=False)  # the static case is first

    @functools.cached_property
    def case_names(self) -> tuple[str, ...]:
        return tuple(case.name for case in self.cases)

    def case(self, name: str) -> LoadCase:
        if name not in self.case_names:
            raise InputError(f"The design code has no load case {name!r}. It has: {listed(self.case_names)}.")
        return self.cases[self.case_names.index(name)]


def case_title(name: str) -> str:
    """A load case's name, as the heading of a column."""
    return name.replace("_", " ").capitalize()


def design_code(settings: Criteria) -> DesignCode:
    """The design code, with each figure that the project sets in place of the code's own."""
    overrides = tuple(
        (f"{name}.{key}", getattr(table, key))
        for name in ("limits", "loads", "nails")
        if (table := getattr(settings, name, None))
        for key in sorted(table.model_fields_set)
    )
    return _read_code(CODE_FILE, overrides)


@functools.lru_cache(maxsize=256)
def _read_code(file: Path, overrides: tuple[tuple[str, Any], ...]) -> DesignCode:
    written = _read_toml(file)
    return DesignCode(written["title"], tuple(_read_case(case, dict(overrides)) for case in written["case"]))


@functools.cache
def _read_toml(file: Path) -> dict[str, Any]:
    return tomllib.loads(file.read_text("utf-8"))


def _read_case(written: Mapping[str, Any], overrides: Mapping[str, float]) -> LoadCase:
    def figure(own: Mapping[str, Any]) -> Figure:
        value = overrides.get(own.get("setting", ""), own["value"])
        return Figure(
            float(value), own["source"] if value == own["value"] else "the project", own.get("setting")
        )

    def figures(table: str, needed: Mapping[str, str]) -> Mapping[str, Figure]:
        if missing := [name for name in needed if name not in written[table]]:
            raise InputError(f"The design code's {written['name']} case lacks {table} for {listed(missing)}.")
        return FrozenMap({name: figure(own) for name, own in written[table].items()})

    return LoadCase(
        name=written["name"],
        traffic_m=figure(written["traffic_m"]),
        combinations=tuple(Combination(**each) for each in written["combinations"]),
        load_factors=figures("load_factors", LOAD_FACTORS),
        strength_factors=figures("strength_factors", STRENGTH_FACTORS),
        limits=figures("limits", {}),
    )
