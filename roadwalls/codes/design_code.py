"""A design code as data: its checks, its load cases, and the factors and limits of each case. `bro_ti5.toml` holds the figures."""

import functools
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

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


class Rule(NamedTuple):
    """One check: what it measures, whether its limit is a minimum, and its source."""

    title: str
    at_least: bool
    clause: str
    limit: float | None = None  # where it is the same in every design code


AT_LEAST, AT_MOST = True, False
RULES = {
    "sliding": Rule("Sliding on the base, μN/T", AT_LEAST, "TI 15.2.1, Example 5"),
    "sliding_level": Rule("Sliding on the level through the heel", AT_LEAST, "roadwalls"),
    "overturning": Rule("Overturning about the toe", AT_LEAST, "TI 15.2.2"),
    "eccentricity": Rule("Eccentricity on the base, |e|/B", AT_MOST, "TI 15.4"),
    "bearing": Rule("Peak base pressure, kPa", AT_MOST, "TI 15.2.3, Example 5"),
    "bearing_capacity": Rule("Net bearing capacity over net pressure", AT_LEAST, "IS 6403, TI 9.1, 15.2.3"),
    "settlement": Rule("Settlement, mm", AT_MOST, "IPS 8.2.5"),
    "tilt": Rule("Tilt, mm for each metre", AT_MOST, "IPS 8.2.5"),
    "course_sliding": Rule("Sliding on the worst course", AT_LEAST, "roadwalls"),
    "course_eccentricity": Rule("Eccentricity on the worst course", AT_MOST, "roadwalls"),
    "global_slope": Rule("Slip of the whole slope, by Bishop", AT_LEAST, "IPS 8.2.6, TI Fig. 55C"),
    "foundation_depth": Rule("Depth of ground over the toe, m", AT_LEAST, "TI 10.1, 11.1"),
    **{
        f"{member}_{action}": Rule(
            f"{member.capitalize()} in {action}, share of strength used", AT_MOST, clause, 1.0
        )
        for member in ("stem", "toe", "heel", "key", "rib", "waling")
        for action, clause in (("bending", "IS 456 38.1 or B-1"), ("shear", "IS 456 40 or B-5"))
    },
    "curtailment": Rule("Stem where half its bars stop, share used", AT_MOST, "IS 456 26.2.3", 1.0),
    "anchorage": Rule("Development length needed over that given", AT_MOST, "IS 456 26.2.1", 1.0),
    "ties": Rule("Ties from rib to slabs, share used", AT_MOST, "roadwalls", 1.0),
    "rupture": Rule("Pull in the worst layer over its strength", AT_MOST, "TI Fig. 55C"),
    "pull_out": Rule("Pull-out of the worst layer", AT_LEAST, "TI Fig. 55C"),
    "embedment": Rule("Embedment: passive moment over driving", AT_LEAST, "roadwalls"),
    "pile_bending": Rule(
        "Embedded wall in bending, share used", AT_MOST, "IS 456 38.1; in steel, roadwalls", 1.0
    ),
    "pile_shear": Rule("Embedded wall in shear, share used", AT_MOST, "IS 456 40; in steel, roadwalls", 1.0),
    "anchor_tendon": Rule("Anchor's pull over what its strands allow", AT_MOST, "roadwalls", 1.0),
    "anchor_bond": Rule("Anchor's pull over what its bond allows", AT_MOST, "roadwalls", 1.0),
    "vertical_load": Rule("Downward load over what the ground allows", AT_MOST, "roadwalls", 1.0),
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
        """Return the limit of one check. The limit of `bearing` is a multiple of the safe bearing pressure."""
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
    """Return a load case's name as the heading of a column."""
    return name.replace("_", " ").capitalize()


def design_code(settings: Criteria) -> DesignCode:
    """Return the design code, with each figure that the project sets in place of the code's own."""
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
        source = own["source"] if value == own["value"] else "the project"
        return Figure(float(value), source, own.get("setting"))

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
