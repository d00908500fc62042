"""Every check: what it measures, which way its limit lies, and its clause."""

from typing import NamedTuple

from roadwalls.settings.design import Limits


class Rule(NamedTuple):
    title: str
    at_least: bool
    clause: str


RULES = {
    "sliding": Rule("Sliding on the base, μN/T", True, "TI 15.2.1, Example 5"),
    "sliding_level": Rule("Sliding on the level through the heel", True, "roadwalls"),
    "overturning": Rule("Overturning about the toe", True, "TI 15.2.2"),
    "eccentricity": Rule("Eccentricity on the base, |e|/B", False, "TI 15.4"),
    "bearing": Rule("Peak base pressure, kPa", False, "TI 15.2.3, Example 5"),
    "course_sliding": Rule("Sliding on the worst course", True, "roadwalls"),
    "course_eccentricity": Rule("Eccentricity on the worst course", False, "roadwalls"),
}
_LIMIT_KEYS = {"sliding_level": "sliding", "course_sliding": "sliding"}


def limit_of(name: str, case: str, limits: Limits, safe_bearing_kpa: float) -> float:
    if name == "bearing":
        return safe_bearing_kpa * (limits.bearing_earthquake_factor if case == "earthquake" else 1)
    return getattr(limits, _LIMIT_KEYS.get(name, name) + ("_earthquake" if case == "earthquake" else ""))
