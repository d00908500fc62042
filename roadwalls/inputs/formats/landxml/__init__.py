"""LandXML: alignments, profiles, surfaces, cross-sections and survey points."""

from contextlib import suppress
from pathlib import Path
from typing import Any

from roadwalls.errors import Advice, InputError, listed
from roadwalls.inputs.formats.common.choosing import choose, choose_ground, fold_case
from roadwalls.inputs.formats.contents import Contents, Ground, Line, SectionSurvey
from roadwalls.inputs.formats.landxml.alignments import line_of, profiles_in
from roadwalls.inputs.formats.landxml.document import Document
from roadwalls.inputs.formats.landxml.ground import (
    cloud_of,
    is_empty,
    is_other_than_ground,
    sections_of,
    surfaces_in,
    survey_points,
)
from roadwalls.inputs.formats.read_log import ReadLog
from roadwalls.settings.inputs import Inputs


def _elements_by_name(document: Document, tag: str) -> list[tuple[str, Any]]:
    return [(element.get("name", ""), element) for element in document.root.iter(f"{{*}}{tag}")]


def read_line(path: Path, inputs: Inputs) -> Line:
    document = Document(path)
    alignment = choose(
        path, _elements_by_name(document, "Alignment"), inputs.alignment, "alignment", "inputs.alignment"
    )
    return line_of(document, alignment, inputs)


def read_ground(path: Path, inputs: Inputs) -> Ground | SectionSurvey:
    return _ground_in(Document(path), inputs)


def _ground_in(document: Document, inputs: Inputs) -> Ground | SectionSurvey:
    """Return a surface, or else cross-sections, or else survey points. A surface that is a design is taken only as a last resort."""
    surfaces = _elements_by_name(document, "Surface")
    if inputs.surface is None:
        surfaces = [(name, surface) for name, surface in surfaces if not is_empty(surface)] or surfaces
    sectioned = [(name, each) for name, each in _elements_by_name(document, "Alignment") if surfaces_in(each)]
    if inputs.surface:
        has_it = any(fold_case(name) == fold_case(inputs.surface) for name, _ in surfaces)
        in_sections = any(
            fold_case(name) == fold_case(inputs.surface) for _, each in sectioned for name in surfaces_in(each)
        )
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


def contents(path: Path, inputs: Inputs) -> Contents:
    document, found = Document(path), Contents("LandXML")
    for name, alignment in _elements_by_name(document, "Alignment"):
        with found.listing_faults():
            found.lines.append(line_of(document, alignment, inputs))
        if profiles := profiles_in(alignment):
            found.facts.append(f"{name} has design levels, in: {listed(title for title, _ in profiles)}.")
        if names := surfaces_in(alignment):
            found.facts.append(f"{name} has cross-sections, of: {listed(names)}.")
    for _, surface in _elements_by_name(document, "Surface"):
        with found.listing_faults():
            found.grounds.append(cloud_of(document, surface))
    if len(found.lines) == 1:
        found.read_logs["centreline"] = found.lines[0].read_log
    with suppress(InputError):  # it may have no ground, or several to choose from
        ground = _ground_in(document, inputs)
        found.read_logs["terrain"] = ground.read_log
        if isinstance(ground, SectionSurvey):
            found.facts.append(f"{len(ground.sections):,} cross-sections.")
            found.surveys.append(("cross-sections", ground.count))
        elif ground.name not in (each.name for each in found.grounds):
            found.grounds.append(ground)
    return found
