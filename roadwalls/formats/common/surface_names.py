"""What the name of a file, sheet, layer or surface says that it holds."""

import re

_GROUND = {
    "eg", "og", "ng", "egl", "ogl", "ngl", "nsl", "ex", "exist", "existing", "existingground", "original", "natural",
    "dtm", "bare", "bareearth", "contour", "contours", "spot", "spots", "topo", "topography", "ground", "gl", "terrain",
}  # fmt: skip
_DESIGN = {
    "fg", "fgl", "frl", "rtl", "pgl", "design", "designed", "proposed", "prop", "finished", "formation", "subgrade",
    "corridor",
}  # fmt: skip
_ABOVE_GROUND = {
    "dsm",
    "building",
    "buildings",
    "bldg",
    "roof",
    "roofs",
    "canopy",
    "chm",
    "wire",
    "wires",
    "overhead",
}
_ANNOTATION = {
    "text", "txt", "label", "labels", "leader", "leaders", "anno", "annotation", "dim", "dims", "dimension", "dimensions",
    "hatch", "title", "legend", "hillshade", "aspect", "ortho", "orthophoto", "orthomosaic", "msk", "num", "stk",
}  # fmt: skip


def _words(name: str) -> set[str]:
    parted = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower()
    return {*re.findall(r"[a-z]+", parted), re.sub(r"[^a-z]", "", parted)}


def is_design(name: str) -> bool:
    words = _words(name)
    return bool(words & _DESIGN) and not words & {"eg", "og", "egl", "ogl", "ngl", "ex", "exist", "existing"}


def is_above_ground(name: str) -> bool:
    return bool(_words(name) & _ABOVE_GROUND)


def is_annotation(name: str) -> bool:
    return bool(_words(name) & _ANNOTATION)


def is_not_ground(name: str) -> bool:
    return is_design(name) or is_above_ground(name) or is_annotation(name)


def is_ground(name: str) -> bool:
    return bool(_words(name) & _GROUND) and not is_not_ground(name)
