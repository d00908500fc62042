"""Splits a project of several roads into one project for each road."""

import re
from collections.abc import Iterator

from roadwalls.errors import InputError, nearest_hint
from roadwalls.inputs.formats import registry
from roadwalls.inputs.project import Project, locate, with_zone_table
from roadwalls.settings.project import MAX_ROADS, OneRoad

_RESERVED = re.compile(r"(?i)con|prn|aux|nul|(com|lpt)\d")  # Windows allows no folder of these names


def _listed_in_file(project: Project, field: str) -> list[OneRoad]:
    from roadwalls.inputs.formats.vector.layers import attribute_text, read_layers, select_lines

    inputs = project.settings.inputs
    path = locate(project.folder, inputs.centreline) if inputs.centreline else None
    if path is None or registry.format_of(path) not in ("vector", None):
        raise InputError(
            "inputs.each needs a GIS file as the centreline. For other files, list the roads under [[roads]].",
            "inputs.each",
        )
    layer = select_lines(path, read_layers(path), inputs)
    if (column := layer.field(field)) is None:
        raise InputError(
            f"inputs.each names the field {field!r}, which it does not have. {nearest_hint(field, layer.fields)}",
            "inputs.each",
            at=path,
        )
    values = list(dict.fromkeys(map(attribute_text, column)))
    if len(values) > MAX_ROADS:
        raise InputError(
            f"{len(values):,} roads is past the limit of {MAX_ROADS:,}. Pick fewer with inputs.where.",
            "inputs.where",
            at=path,
        )
    within = f"{inputs.where};" if inputs.where else ""
    return [
        OneRoad.model_validate({"name": value or "unnamed", "inputs": {"where": f'{within}{field}="{value}"'}})
        for value in values
    ]


def roads_of(project: Project) -> Iterator[tuple[str, OneRoad]]:
    """Yield each road with a name for its folder. The name is unique, and is allowed on any system."""
    settings, taken = project.settings, {"drawings"}
    if settings.roads and settings.inputs.each:
        raise InputError("Set inputs.each or [[roads]], not both.", "inputs.each")
    for road in settings.roads or _listed_in_file(project, settings.inputs.each or ""):
        stem = re.sub(r"[\x00-\x20\x7f<>:\"/\\|?*.]+", "_", road.name).strip("_")[:60] or "road"
        name = stem = f"{stem}_road" if _RESERVED.fullmatch(stem) else stem
        for number in range(2, len(taken) + 3):
            name = f"{stem}_{number}" if name.casefold() in taken else name
        taken.add(name.casefold())
        yield name, road


def project_of(project: Project, road: OneRoad) -> Project:
    whole = project.settings
    title = whole.project.model_copy(update={"name": ": ".join(filter(None, (whole.project.name, road.name)))})
    settings = whole.within(road)
    settings = settings.model_copy(
        update={"roads": (), "project": title, "inputs": settings.inputs.model_copy(update={"each": None})}
    )
    project = project._replace(settings=settings)
    return with_zone_table(project) if road.inputs.zones else project
