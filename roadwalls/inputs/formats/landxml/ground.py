"""The ground in a LandXML file: a surface (with its own triangles, if it has them), survey points, or an alignment's cross-sections."""

import re
from typing import Any

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.errors import Advice, InputError, Place, listed
from roadwalls.inputs.formats.common.choosing import choose, choose_ground, fold_case
from roadwalls.inputs.formats.common.ground_layers import LayerLevels, ground_layers
from roadwalls.inputs.formats.common.surface_names import is_design, is_not_ground
from roadwalls.inputs.formats.common.xml import local_name
from roadwalls.inputs.formats.contents import Boundaries, Cloud, Ground, SectionSurvey, separate_vertical_steps
from roadwalls.inputs.formats.frame import METRES_PER
from roadwalls.inputs.formats.landxml.alignments import line_of
from roadwalls.inputs.formats.landxml.document import Document, named_in
from roadwalls.inputs.formats.read_log import ReadLog, counted
from roadwalls.settings.inputs import Inputs

_EAST_FIRST = [1, 0, 2]


def ground_in(document: Document, inputs: Inputs) -> Ground | SectionSurvey:
    """Return a surface, or else cross-sections, or else survey points. A surface that is a design is taken only as a last resort."""
    surfaces = named_in(document.root, "Surface")
    if inputs.surface is None:
        surfaces = [(name, surface) for name, surface in surfaces if not is_empty(surface)] or surfaces
    sectioned = [(name, each) for name, each in named_in(document.root, "Alignment") if surfaces_in(each)]
    if inputs.surface:
        wanted = fold_case(inputs.surface)
        has_it = any(fold_case(name) == wanted for name, _ in surfaces)
        in_sections = any(fold_case(name) == wanted for _, each in sectioned for name in surfaces_in(each))
        is_replaceable = not has_it and (in_sections or not surfaces)
    else:
        is_replaceable = all(is_other_than_ground(surface) or is_empty(surface) for _, surface in surfaces)
    ground: Ground | SectionSurvey | None = None
    if is_replaceable and sectioned:
        alignment = choose(
            document.path, sectioned, inputs.alignment, "alignment with cross-sections", "inputs.alignment"
        )
        ground = sections_of(document, alignment, inputs)
    elif is_replaceable:
        ground = survey_points(document, inputs)
    if ground is None:
        if not surfaces:
            raise InputError(
                "it holds no surface, cross-sections or points with levels. Export it with the existing ground.",
                at=document.path,
                advice=Advice.CHECK_SWAPPED,
            )
        choice = ReadLog(document.path)
        surface = choose_ground(
            choice, surfaces, inputs.surface, "surface", "inputs.surface", is_other_than_ground
        )
        ground = cloud_of(document, surface)
        choice.left += [f"the cross-sections of {name!r}" for name, _ in sectioned]
        ground.read_log.include(choice)
    elif surfaces and not inputs.surface:
        ground.read_log.warn_of_choice(
            f"surface {listed(repr(name) for name, _ in surfaces)} is empty, or is marked as something other than the ground, "
            "and was not used",
            "inputs.surface",
        )
    return ground


def cloud_of(document: Document, surface: Any) -> Cloud:
    name = surface.get("name", "")
    read_log = document.new_read_log(f"surface {name!r}", surface)
    elements = surface.findall("{*}Definition/{*}Pnts/{*}P")
    points = np.reshape([document.coordinates(element, 3)[:3] for element in elements], (-1, 3))[:, _EAST_FIRST]
    faces = _faces(document, surface, elements)
    lines: list[Array] = []
    if faces is None:
        more_points, lines = _source_data(document, surface, read_log)
        points = np.concatenate([points, more_points])
    elif surface.find("{*}SourceData/*") is not None:
        read_log.left.append("the source points, contours and breaklines, which its faces were made from")
    if len(points) + sum(map(len, lines)) < 3:
        raise read_log.error(
            f"surface {name!r} holds fewer than three levels. Export it with its points and faces."
        )
    others = counted(len(lines), "line") if faces is None else counted(len(faces), "face")
    read_log.used.append(f"{counted(len(points), 'point')} and {others}")
    limits = _limits(document, surface, read_log, has_faces=faces is not None)
    return Cloud(read_log, document.frame, points, faces, lines, name, limits)


def is_other_than_ground(surface: Any) -> bool:
    """Say whether a surface is marked or named as a design, buildings or labels. Road software names a design's surfaces Top and Datum."""
    name = surface.get("name", "")
    return (
        surface.get("state") == "proposed"
        or is_not_ground(name)
        or re.search(r"(?i)(?<![a-z])(top|datum)\W*$", name) is not None
    )


def is_empty(surface: Any) -> bool:
    return next(surface.iter("{*}P", "{*}PntList3D", "{*}PntList2D"), None) is None


def _faces(document: Document, surface: Any, points: list[Any]) -> Array | None:
    numbers = {element.get("id", str(index + 1)).strip(): index for index, element in enumerate(points)}
    elements, faces = surface.findall("{*}Definition/{*}Faces/{*}F"), []
    for face in elements:
        corners = [numbers.get(name, -1) for name in (face.text or "").split()]
        if len(corners) not in (3, 4) or -1 in corners:
            raise document.error(face, "this face does not name three of the surface's points")
        if face.get("i", "0").strip() not in ("1", "true"):  # invisible faces are holes
            faces += [corners[:3], [corners[0], *corners[2:]]] if len(corners) == 4 else [corners]
    return np.array(faces, dtype=np.intp).reshape(-1, 3) if elements else None


def _source_data(document: Document, surface: Any, read_log: ReadLog) -> tuple[Array, list[Array]]:
    points, flat = [np.empty((0, 3))], 0
    lines: list[Array] = []
    for source in surface.iterfind("{*}SourceData//{*}PntList3D"):
        listed_points = document.rows(source, 3)[:, _EAST_FIRST]
        (points if local_name(source.getparent()) == "DataPoints" else lines).append(listed_points)
    for source in surface.iterfind("{*}SourceData//{*}PntList2D"):
        parent = source.getparent()
        if local_name(parent) == "Contour":
            lines.append(
                np.insert(document.rows(source, 2)[:, ::-1], 2, document.number(parent, "elev"), axis=1)
            )
        elif local_name(parent) != "Boundary":
            flat += 1
    if flat:
        read_log.warn_unread(counted(flat, "source line"), "They have no levels.")
    if files := [each.get("fileName", "") for each in surface.iter("{*}PointFile")]:
        read_log.warn_unread(
            f"point file {listed(files)}", "Give it as terrain too, or export the surface with its faces."
        )
    return np.concatenate(points), [line for line in lines if len(line)]


def _limits(document: Document, surface: Any, read_log: ReadLog, *, has_faces: bool) -> Boundaries | None:
    rings: dict[str, list[Array]] = {"outer": [], "void": [], "island": []}
    for boundary in surface.iterfind("{*}SourceData/{*}Boundaries/{*}Boundary"):
        kind = boundary.get("bndType", "").strip().lower()
        # Faces already end at the outline.
        if kind not in rings or (has_faces and kind == "outer"):
            continue
        for source in boundary.iter("{*}PntList2D", "{*}PntList3D"):
            ring = document.rows(source, int(local_name(source)[-2]))[:, [1, 0]]
            if len(ring) > 2:
                rings[kind].append(ring)
    read_log.used += [counted(len(found), f"{kind} boundary line") for kind, found in rings.items() if found]
    return Boundaries(*rings.values()) if rings["outer"] or rings["void"] else None


def survey_points(document: Document, inputs: Inputs) -> Cloud | None:
    """Return the survey points (CgPoints) of the groups that the project names, or else that seem to be ground. None if under 3 have levels."""
    read_log = document.new_read_log("CgPoints", document.root.find("{*}CgPoints"))
    # A point may be listed again in a group, by reference. It then belongs to that group.
    owners: dict[tuple[float, ...], str] = {}
    flat = 0
    for point in document.root.iter("{*}CgPoint"):
        if len(numbers := tuple(document.coordinates(point, 2)[:3])) < 3:
            flat += 1
        elif not is_design(owners.get(numbers, "")):
            is_proposed = "proposed" in (point.get("state"), point.getparent().get("state"))
            marks = (point.get("code", ""), point.get("desc", ""), "proposed" if is_proposed else "")
            owners[numbers] = next(filter(is_design, marks), point.getparent().get("name", ""))
    groups: dict[str, list[tuple[float, ...]]] = {}
    for numbers, name in owners.items():
        groups.setdefault(name, []).append(numbers)
    if len(owners) < 3:
        return None
    layers = {name: LayerLevels(points=list(np.array(rows)[:, _EAST_FIRST])) for name, rows in groups.items()}
    wanted = [name.strip() for name in inputs.surface.split(",")] if inputs.surface else []
    choices = [(name, name) for name in layers]
    names = [choose(document.path, choices, name, "group of points", "inputs.surface") for name in wanted]
    names = names or ground_layers(layers, read_log, "inputs.surface")
    if flat:
        read_log.warn_unread(counted(flat, "point"), "They have no levels.")
    points = np.unique([point for name in names for point in layers[name].points], axis=0)
    read_log.used.append(counted(len(points), "point"))
    return Cloud(read_log, document.frame, points, name="CgPoints")


def surfaces_in(alignment: Any) -> list[str]:
    return list(dict.fromkeys(each.get("name", "") for each in alignment.iter("{*}CrossSectSurf")))


def sections_of(document: Document, alignment: Any, inputs: Inputs) -> SectionSurvey:
    read_log = document.new_read_log(f"the cross-sections of {alignment.get('name', '')!r}", alignment)
    names = surfaces_in(alignment)
    choices = [(each, each) for each in names]
    name = choose_ground(read_log, choices, inputs.surface, "surface in its cross-sections", "inputs.surface")
    unit_m = METRES_PER.get(inputs.terrain_unit or "") or document.frame.unit_m or 1.0
    set_unit_m = METRES_PER.get(inputs.terrain_level_unit or inputs.terrain_unit or "")
    level_unit_m = set_unit_m or document.frame.level_unit_m or unit_m
    read_log.state_unit("offsets", unit_m)
    read_log.state_unit("levels", level_unit_m)
    stationing = line_of(document, alignment, inputs).stationing
    start_m = document.number(alignment, "staStart", stationing.start_m / unit_m) * unit_m
    found: dict[float, tuple[Array, int]] = {}
    for section in alignment.iter("{*}CrossSect"):
        surfaces = [each for each in section.iterfind("{*}CrossSectSurf") if each.get("name", "") == name]
        lists = [document.rows(each, 2) for surface in surfaces for each in surface.iter("{*}PntList2D")]
        points = np.concatenate([np.empty((0, 2)), *lists]) * [unit_m, level_unit_m]
        if len(points) < 2:
            continue
        if document.number(section, "angleSkew", 0.0):
            raise document.error(section, "this cross-section is skew, and only square ones are read")
        points = points[np.argsort(points[:, 0], kind="stable")]
        separate_vertical_steps(points)
        # Stations run on through equations.
        chainage_m = float(stationing.chainage_m(document.number(section, "sta") * unit_m - start_m))
        found[round(chainage_m, 6)] = points, section.sourceline
    if len(found) < 2:
        raise document.error(alignment, f"surface {name!r} has fewer than two cross-sections")
    found = dict(sorted(found.items()))
    lines = [line for _, line in found.values()]
    read_log.used.append(f"surface {name!r}: {counted(len(found), 'cross-section')}")
    read_log.left += [f"surface {other!r} of the cross-sections" for other in names if other != name]
    if alignment.find(".//{*}DesignCrossSectSurf") is not None:
        read_log.left.append("the design cross-sections")
    return SectionSurvey(
        read_log=read_log,
        sections={chainage_m: points for chainage_m, (points, _) in found.items()},
        place=lambda section, point: Place(document.path, f"line {lines[section]}"),
        on_own_line=True,
    )
