"""LandXML: alignments, profiles and surfaces."""

from pathlib import Path
from typing import Any

from roadwalls.errors import InputError, listed
from roadwalls.formats.common.choosing import choose
from roadwalls.formats.contents import Contents, Line
from roadwalls.formats.ground import Ground
from roadwalls.formats.landxml.alignments import line_of
from roadwalls.formats.landxml.document import Document
from roadwalls.formats.landxml.profiles import profiles_in
from roadwalls.formats.landxml.surfaces import cloud_of
from roadwalls.settings.inputs import Inputs


def _elements_by_name(document: Document, tag: str) -> list[tuple[str, Any]]:
    return [(element.get("name", ""), element) for element in document.root.iter(f"{{*}}{tag}")]


def read_line(path: Path, inputs: Inputs) -> Line:
    document = Document(path)
    alignment = choose(
        path, _elements_by_name(document, "Alignment"), inputs.alignment, "alignment", "inputs.alignment"
    )
    return line_of(document, alignment, inputs)


def read_ground(path: Path, inputs: Inputs) -> Ground:
    document = Document(path)
    return cloud_of(
        document,
        choose(path, _elements_by_name(document, "Surface"), inputs.surface, "surface", "inputs.surface"),
        inputs,
    )


def contents(path: Path, inputs: Inputs) -> Contents:
    document, found = Document(path), Contents("LandXML")
    for name, alignment in _elements_by_name(document, "Alignment"):
        try:
            found.lines.append(line_of(document, alignment, inputs))
        except InputError as error:
            found.faults.append(error)
        if profiles := profiles_in(alignment):
            found.facts.append(f"{name} has design levels, in: {listed(title for title, _ in profiles)}.")
    found.grounds.extend(
        cloud_of(document, surface, inputs) for _, surface in _elements_by_name(document, "Surface")
    )
    return found
