"""A LandXML alignment's design profile."""

from typing import Any

from roadwalls.errors import Place
from roadwalls.inputs.formats.common.choosing import choose
from roadwalls.inputs.formats.common.surface_names import ground_name_rank
from roadwalls.inputs.formats.common.xml import local_name
from roadwalls.inputs.formats.contents import DesignLevels
from roadwalls.inputs.formats.frame import METRES_PER
from roadwalls.inputs.formats.landxml.document import Document
from roadwalls.inputs.formats.read_log import ReadLog
from roadwalls.settings.inputs import Inputs
from roadwalls.site.road.profile import Pvi
from roadwalls.site.road.stationing import Stationing

_POINTS = ("PVI", "ParaCurve", "UnsymParaCurve", "CircCurve")


def profiles_in(alignment: Any) -> list[tuple[str, Any]]:
    return [(profile.get("name", ""), profile) for profile in alignment.iter("{*}ProfAlign")]


def design_profiles_in(alignment: Any) -> list[tuple[str, Any]]:
    """Return the design profiles. Some programs export the ground's profile in the same form."""
    return [
        (name, each)
        for name, each in profiles_in(alignment)
        if each.get("state") != "existing" and ground_name_rank(name) < 2
    ]


def _curve_m(document: Document, element: Any, unit_m: float) -> tuple[float, float, float]:
    """Return a vertical curve's lengths before and after the PVI, and its radius."""
    kind = local_name(element)
    if kind == "UnsymParaCurve":
        before, after = (abs(document.number(element, name)) for name in ("lengthIn", "lengthOut"))
        return before * unit_m, after * unit_m, 0.0
    if kind == "CircCurve" and document.curvature(element, "radius"):
        return 0.0, 0.0, unit_m / document.curvature(element, "radius")
    half_m = 0.0 if kind == "PVI" else abs(document.number(element, "length")) * unit_m / 2
    return half_m, half_m, 0.0


def design_levels_of(
    document: Document, alignment: Any, inputs: Inputs, stationing: Stationing, length_m: float, unit_m: float
) -> DesignLevels | None:
    profiles = profiles_in(alignment) if inputs.profile_name else design_profiles_in(alignment)
    if not profiles:
        return None
    profile = choose(document.path, profiles, inputs.profile_name, "profile", "inputs.profile_name")
    elements = [element for element in profile if local_name(element) in _POINTS]
    if len(elements) < 2:
        raise document.error(profile, "a profile needs at least two points")
    level_unit_m = unit_m if inputs.centreline_unit else document.frame.level_unit_m or unit_m
    level_unit_m = METRES_PER.get(inputs.road_level_unit or "", level_unit_m)
    stations, levels = zip(*(document.numbers(element, 2)[:2] for element in elements))
    start_m = document.number(alignment, "staStart", stationing.start_m / unit_m) * unit_m
    distances_m = [station * unit_m - start_m for station in stations]
    # Stations should run on through equations, but some exporters write the labels.
    if stationing.equations and abs(stations[-1] * unit_m - stationing.chainage_m(length_m)) < abs(
        distances_m[-1] - length_m
    ):
        for index, station in enumerate(stations):
            found = stationing.distance_after_m(
                station * unit_m, length_m, distances_m[index - 1] if index else -1e18
            )
            if found is None:
                raise document.error(elements[index], "a station equation skips this chainage")
            distances_m[index] = found
    pvis = []
    for index, (element, distance_m, level) in enumerate(zip(elements, distances_m, levels)):
        # A curve on an end point has no second grade to turn to.
        curve_m = _curve_m(document, element, unit_m) if 0 < index < len(elements) - 1 else ()
        pvis.append(Pvi(distance_m, level * level_unit_m, *curve_m))
    name = profile.get("name", "")
    others = [f"profile {other!r}" for other, element in profiles_in(alignment) if element is not profile]
    read_log = ReadLog(document.path, used=[f"profile {name!r}"], left=others)
    read_log.state_unit("design levels", level_unit_m)
    return DesignLevels(
        read_log=read_log,
        pvis=pvis,
        source=f"the design profile {name} in {document.path.name}",
        place=lambda index: Place(document.path, f"line {elements[index].sourceline}"),
    )
