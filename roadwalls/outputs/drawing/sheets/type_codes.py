"""The short code that names a panel's type in an elevation, and what each means."""

from collections.abc import Sequence

from roadwalls.results.panel import Panel
from roadwalls.walls.embedded.wall import anchors_of

_PROTECTION_CODES = {"revetment": "RV", "pitching": "P", "riprap": "RR", "gabion_mattress": "GM", "turf": "TF"}
_MASONRY_CODES = {"dry": "d", "banded": "b", "mortar": "m"}


def _shows_masonry(panel: Panel) -> bool:
    return bool(panel.wall_type and panel.wall_type.has_masonry_classes)


def type_code(panel: Panel) -> str:
    if panel.type is None:
        return "none"
    if panel.nailed and panel.cut:
        return f"N{panel.cut.treatment.nail_m:g}"
    masonry = _MASONRY_CODES.get(panel.masonry or "", "") if _shows_masonry(panel) else ""
    nails = f"+{len(nailed.heads_z_m)}N{nailed.length_m:g}" if (nailed := panel.foot_nails) else ""
    anchors = anchors_of(panel.founded.design) if panel.founded else None
    return (
        (panel.wall_type.short_code if panel.wall_type else _PROTECTION_CODES[panel.type])
        + masonry
        + (f"+{len(anchors.depths_m)}A" if anchors else nails)
    )


def describe_codes(panels: Sequence[Panel]) -> str:
    names = {}
    for panel in panels:
        if panel.nailed:
            names["N"] = "nailed, with the length of its nails"
        elif panel.type:
            masonry = f" {panel.masonry}" if _shows_masonry(panel) else ""
            names[type_code(panel).partition("+")[0]] = panel.type.replace("_", " ") + masonry
    return "; ".join(f"{code} {name}" for code, name in sorted(names.items())) or "none"
