"""The short code that names a panel's type in an elevation, and what each means."""

from collections.abc import Sequence

from roadwalls.results.panel import Panel
from roadwalls.walls.embedded.wall import anchors_of

TYPE_CODES = {
    "conventional": "C", "modified": "M", "cantilever": "T", "cantilever_l": "L", "counterfort": "CF", "buttress": "BU",
    "plain_concrete": "PC", "semi_gravity": "SG", "gabion": "G", "reinforced_soil": "RS", "breast": "B",
    "bored_pile": "BP", "secant_pile": "SC", "diaphragm": "DW", "sheet_pile": "SH",
    "toe_wall": "TW", "check_wall": "CW", "revetment": "RV", "pitching": "P", "riprap": "RR", "gabion_mattress": "GM", "turf": "TF",
}  # fmt: skip
_MASONRY_CODES = {"dry": "d", "banded": "b", "mortar": "m"}


def type_code(panel: Panel) -> str:
    if panel.type is None:
        return "none"
    if panel.nailed and panel.cut:
        return f"N{panel.cut.treatment.nail_m:g}"
    masonry = _MASONRY_CODES.get(panel.masonry or "", "") if panel.type in ("conventional", "modified") else ""
    nails = f"+{len(nailed.heads_z_m)}N{nailed.length_m:g}" if (nailed := panel.foot_nails) else ""
    anchors = anchors_of(panel.founded.design) if panel.founded else None
    return (
        TYPE_CODES.get(panel.type, panel.type[:2].upper())
        + masonry
        + (f"+{len(anchors.depths_m)}A" if anchors else nails)
    )


def describe_codes(panels: Sequence[Panel]) -> str:
    names = {}
    for panel in panels:
        if panel.nailed:
            names["N"] = "nailed, with the length of its nails"
        elif panel.type:
            masonry = f" {panel.masonry}" if panel.type in ("conventional", "modified") else ""
            names[type_code(panel).partition("+")[0]] = panel.type.replace("_", " ") + masonry
    return "; ".join(f"{code} {name}" for code, name in sorted(names.items())) or "none"
