"""What the name of a file, sheet, layer or surface says that it holds."""

import re

_EXISTING = {
    "eg", "og", "ng", "egl", "ogl", "ngl", "nsl", "ex", "exist", "existing", "existingground", "original",
    "natural",
}  # fmt: skip
_GROUND = {
    *_EXISTING, "dtm", "bare", "bareearth", "contour", "contours", "spot", "spots", "topo", "topography",
    "ground", "gl", "terrain",
}  # fmt: skip
# Lines that are surveyed because the ground breaks there, so that they rightly depart from the contours.
_BREAKS = {
    "break", "breakline", "breaklines", "brk", "nala", "nalla", "nallah", "khola", "kholsi", "stream", "river", "gully", "drain", "bed",
    "bank", "toe", "ridge", "cliff", "terrace",
}  # fmt: skip
_DESIGN = {
    "fg", "fgl", "frl", "rtl", "pgl", "design", "designed", "proposed", "prop", "finished", "formation",
    "subgrade",
}  # fmt: skip
_ABOVE_GROUND = {
    "dsm", "building", "buildings", "bldg", "roof", "roofs", "canopy", "chm", "wire", "wires", "overhead",
}  # fmt: skip
_ANNOTATION = {
    "text", "txt", "label", "labels", "leader", "leaders", "anno", "annotation", "dim", "dims", "dimension", "dimensions", "hatch",
    "title", "legend",
}  # fmt: skip
# Rasters that are made from a DEM, or come with one.
_DERIVED = {
    "hillshade", "hs", "shade", "slope", "aspect", "curvature", "ortho", "orthophoto", "orthomosaic", "msk",
    "num", "stk",
}  # fmt: skip


def _words(name: str) -> set[str]:
    parted = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower()
    return {*re.findall(r"[a-z]+", parted), re.sub(r"[^a-z]", "", parted)}


def is_design(name: str) -> bool:
    return bool(_words(name) & _DESIGN) and not _words(name) & _EXISTING


def is_above_ground(name: str) -> bool:
    return bool(_words(name) & _ABOVE_GROUND)


def is_annotation(name: str) -> bool:
    return bool(_words(name) & _ANNOTATION)


def is_derived(name: str) -> bool:
    return bool(_words(name) & _DERIVED)


def is_not_ground(name: str) -> bool:
    return is_design(name) or is_above_ground(name) or is_annotation(name)


def is_ground(name: str) -> bool:
    return bool(_words(name) & _GROUND) and not is_not_ground(name)


def is_breakline(name: str) -> bool:
    return bool(_words(name) & _BREAKS)


def ground_name_rank(name: str) -> int:
    """Return how clearly a name means the ground: 2 for a name such as EG, 1 for Contours, and 0 if it does not say."""
    return is_ground(name) + bool(is_ground(name) and _words(name) & _EXISTING)
