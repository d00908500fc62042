"""A LandXML alignment, in plan and in profile. Coordinates are trusted; directions, whose convention varies, are not read."""

import cmath
import math
from typing import Any

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.errors import Place
from roadwalls.inputs.formats.common import curves
from roadwalls.inputs.formats.common.choosing import choose
from roadwalls.inputs.formats.common.surface_names import ground_name_rank
from roadwalls.inputs.formats.common.xml import local_name
from roadwalls.inputs.formats.contents import DesignLevels, Line
from roadwalls.inputs.formats.frame import METRES_PER
from roadwalls.inputs.formats.landxml.document import Document, named_in
from roadwalls.inputs.formats.read_log import ReadLog
from roadwalls.settings.inputs import Inputs
from roadwalls.site.road.alignment import Stationing
from roadwalls.site.road.profile import Pvi

AGREE_M = 0.001
MAX_VERTICES = 5_000_000
_NOT_GEOMETRY = ("Feature", "")
_POINTS = ("PVI", "ParaCurve", "UnsymParaCurve", "CircCurve")


def _way(document: Document, element: Any) -> int:
    rotation = element.get("rot", "").strip().lower()
    if rotation not in ("cw", "ccw"):
        raise document.error(element, f'{local_name(element)} needs rot="cw" or rot="ccw"')
    return 1 if rotation == "ccw" else -1


def _arc(document: Document, element: Any, start: complex, end: complex, unit_m: float) -> tuple[Array, float]:
    way = _way(document, element)
    stated = document.number(element, "length", 0.0)
    if element.find("{*}Center") is None:
        radius = abs(document.number(element, "radius"))
        side = -1 if stated > math.pi * radius else 1
        rise = math.sqrt(max(radius**2 - abs(end - start) ** 2 / 4, 0)) * side
        centre = (start + end) / 2 + 1j * way * rise * cmath.exp(1j * cmath.phase(end - start))
    else:
        centre = document.point(element, "Center")
    radius = abs(start - centre)
    turn = way * (cmath.phase(end - centre) - cmath.phase(start - centre)) % math.tau
    if abs(end - start) * unit_m < AGREE_M:
        turn = math.tau if stated > radius else 0.0
    return curves.arc_about(centre, start, way * turn, unit_m), radius * turn


def _spiral(
    document: Document, element: Any, start: complex, end: complex, unit_m: float
) -> tuple[Array, float]:
    kind = element.get("spiType", "clothoid")
    if kind.lower() != "clothoid":
        raise document.error(element, f"the spiral is a {kind[:30]}, and only clothoids are read")
    length = document.number(element, "length")
    way = _way(document, element)
    if length < 1e-9:
        return np.array([start, start]), 0.0
    first, last = (way * document.curvature(element, name) for name in ("radiusStart", "radiusEnd"))
    local = curves.clothoid(length, first, last, unit_m)
    return start + local * cmath.exp(1j * (cmath.phase(end - start) - cmath.phase(local[-1]))), length


def _element(document: Document, element: Any, unit_m: float) -> tuple[Array, Array, float]:
    """Return a line's or curve's points, their distances from its start, and the gap between its computed end and its stated End."""
    kind = local_name(element)
    if kind not in ("Line", "Curve", "Spiral", "IrregularLine"):
        raise document.error(element, f"{kind[:30]} is not read; use lines, curves and spirals")
    start, end = document.point(element, "Start"), document.point(element, "End")
    if kind in ("Curve", "Spiral"):
        points, length = (_arc if kind == "Curve" else _spiral)(document, element, start, end, unit_m)
        shares = np.linspace(0, 1, len(points))
        miss = end - points[-1]
        return points + miss * shares, length * shares, abs(miss)
    between = []
    for name, width in (("PntList2D", 2), ("PntList3D", 3)):
        for listed in element.iter(f"{{*}}{name}"):
            values = document.numbers(listed, width)
            between += [complex(east, north) for north, east in zip(values[::width], values[1::width])]
    points = np.array([start, *between, end])
    return points, np.concatenate([[0], np.cumsum(np.abs(np.diff(points)))]), 0.0


def _geometry(
    document: Document, alignment: Any, unit_m: float, max_gap_m: float, read_log: ReadLog
) -> tuple[Array, Array]:
    points: list[Array] = []
    distances: list[Array] = []
    faults: list[tuple[float, str]] = []
    vertices = 0
    for element in alignment.iterfind("{*}CoordGeom/*"):
        if local_name(element) in _NOT_GEOMETRY:
            continue
        own, along, miss = _element(document, element, unit_m)
        gap = abs(own[0] - points[-1][-1]) if points else 0.0
        stated_length = document.number(element, "length", along[-1])
        mismatches = {
            "its Start misses the End before it": gap,
            "its radius and length miss its End": miss,
            "its length differs from its coordinates": abs(stated_length - along[-1]),
        }
        for cause, size in mismatches.items():
            if size * unit_m > max(max_gap_m, AGREE_M):
                raise document.error(
                    element,
                    f"in this {local_name(element)}, {cause} by {size * unit_m:,.3f} m, more than inputs.max_gap_m",
                    "inputs.max_gap_m",
                )
            if size * unit_m > AGREE_M:
                faults.append((size * unit_m, f"line {element.sourceline}, where {cause}"))
        if (vertices := vertices + len(own)) > MAX_VERTICES:
            raise document.error(
                element, f"the alignment's curves need more than the limit of {MAX_VERTICES:,} points"
            )
        distances.append(along + (distances[-1][-1] + gap * (gap * unit_m > AGREE_M) if points else 0))
        points.append(own)
    if not points:
        raise document.error(alignment, "the alignment has no lines or curves")
    length = distances[-1][-1]
    if (short_m := abs(document.number(alignment, "length", length) - length) * unit_m) > AGREE_M:
        faults.append((short_m, "the alignment's stated length, which is not its elements' sum"))
    if faults:
        worst_m, where = max(faults)
        read_log.warn(
            f"{alignment.get('name', '')} is inconsistent in {len(faults)} of its figures, most by "
            f"{worst_m:.3f} m at {where}. Its coordinates were followed."
        )
    return np.concatenate(points), np.concatenate(distances)


def _stationing(document: Document, alignment: Any, unit_m: float, length: float) -> Stationing:
    first = alignment.find("{*}CoordGeom/*")
    start = document.number(alignment, "staStart", document.number(first, "staStart", 0.0))
    equations = [(0.0, start)]
    for equation in alignment.iter("{*}StaEquation"):
        if equation.get("staIncrement", "").lower() == "decreasing":
            raise document.error(equation, "chainage that falls along the road is not read")
        if equation.get("staInternal"):
            distance = document.number(equation, "staInternal") - start
        else:
            distance = equations[-1][0] + document.number(equation, "staBack") - equations[-1][1]
        if not -AGREE_M <= distance <= length + AGREE_M:
            raise document.error(equation, "this station equation lies off the alignment")
        equations.append((distance, document.number(equation, "staAhead")))
    ordered = [
        (at * unit_m, label * unit_m) for at, label in sorted(equations, key=lambda each: max(each[0], 0))
    ]
    start_m = [label for at_m, label in ordered if at_m <= AGREE_M][-1]
    return Stationing(start_m, tuple(each for each in ordered if AGREE_M < each[0] < length * unit_m - AGREE_M))


def line_of(document: Document, alignment: Any, inputs: Inputs) -> Line:
    unit_m = METRES_PER.get(inputs.centreline_unit or "") or document.frame.unit_m or 1.0
    read_log = document.new_read_log(f"alignment {alignment.get('name', '')!r}", alignment)
    not_read = ("Superelevation", "CrossSects", "ProfSurf")
    read_log.left += [f"its {name}" for name in not_read if alignment.find(f".//{{*}}{name}") is not None]
    profiles = named_in(alignment, "ProfAlign")
    if profiles and not design_profiles_in(alignment) and not (inputs.profile_name or inputs.profile):
        read_log.warn_unread(
            f"profile {profiles[0][0]!r}",
            "It is marked as the existing ground; inputs.profile_name can name it.",
            "inputs.profile_name",
        )
    points, distances = _geometry(document, alignment, unit_m, inputs.max_gap_m, read_log)
    stationing = _stationing(document, alignment, unit_m, float(distances[-1]))
    return Line(
        read_log=read_log,
        frame=document.frame,
        parts=[np.column_stack([points.real, points.imag, np.full(len(points), np.nan)])],
        name=alignment.get("name", ""),
        distances=[distances],
        stationing=stationing,
        design_levels=lambda: design_levels_of(
            document, alignment, inputs, stationing, float(distances[-1]) * unit_m, unit_m
        ),
    )


def design_profiles_in(alignment: Any) -> list[tuple[str, Any]]:
    """Return the name and element of each profile that is not marked or named as the existing ground."""
    return [
        (name, each)
        for name, each in named_in(alignment, "ProfAlign")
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
    every = named_in(alignment, "ProfAlign")
    profiles = every if inputs.profile_name else design_profiles_in(alignment)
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
    others = [f"profile {other!r}" for other, element in every if element is not profile]
    read_log = ReadLog(document.path, used=[f"profile {name!r}"], left=others)
    read_log.state_unit("design levels", level_unit_m)
    return DesignLevels(
        read_log=read_log,
        pvis=pvis,
        source=f"the design profile {name} in {document.path.name}",
        place=lambda index: Place(document.path, f"line {elements[index].sourceline}"),
    )
