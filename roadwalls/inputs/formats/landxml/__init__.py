"""LandXML: alignments, profiles, surfaces, cross-sections and survey points."""

from contextlib import suppress
from pathlib import Path

from roadwalls.errors import InputError, listed
from roadwalls.inputs.formats.common.choosing import choose
from roadwalls.inputs.formats.contents import Contents, Ground, Line, SectionSurvey
from roadwalls.inputs.formats.landxml.alignments import line_of
from roadwalls.inputs.formats.landxml.document import Document, named_in
from roadwalls.inputs.formats.landxml.ground import cloud_of, ground_in, surfaces_in
from roadwalls.settings.inputs import Inputs


def read_line(path: Path, inputs: Inputs) -> Line:
    document = Document(path)
    alignments = named_in(document.root, "Alignment")
    alignment = choose(path, alignments, inputs.alignment, "alignment", "inputs.alignment")
    return line_of(document, alignment, inputs)


def read_ground(path: Path, inputs: Inputs) -> Ground | SectionSurvey:
    return ground_in(Document(path), inputs)


def contents(path: Path, inputs: Inputs) -> Contents:
    document, found = Document(path), Contents("LandXML")
    for name, alignment in named_in(document.root, "Alignment"):
        with found.listing_faults():
            found.lines.append(line_of(document, alignment, inputs))
        if profiles := named_in(alignment, "ProfAlign"):
            found.facts.append(f"{name} has design levels, in: {listed(title for title, _ in profiles)}.")
        if names := surfaces_in(alignment):
            found.facts.append(f"{name} has cross-sections, of: {listed(names)}.")
    for _, surface in named_in(document.root, "Surface"):
        with found.listing_faults():
            found.grounds.append(cloud_of(document, surface))
    if len(found.lines) == 1:
        found.read_logs["centreline"] = found.lines[0].read_log
    with suppress(InputError):  # it may have no ground, or several to choose from
        ground = ground_in(document, inputs)
        found.read_logs["terrain"] = ground.read_log
        if isinstance(ground, SectionSurvey):
            found.facts.append(f"{len(ground.sections):,} cross-sections.")
            found.surveys.append(("cross-sections", ground.count))
        elif ground.name not in (each.name for each in found.grounds):
            found.grounds.append(ground)
    return found
