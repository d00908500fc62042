"""Writes plan.json with one panel or cut on each line, so that a long road's text is never all in memory."""

import json
import math
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import orjson

from roadwalls.common.arrays import Array
from roadwalls.outputs.views.summaries import cut_lengths_m
from roadwalls.outputs.views.wall_pieces import static_pulls_kn
from roadwalls.results.cuts import Cut
from roadwalls.results.panel import Panel, wall_of
from roadwalls.results.plan import Plan, case_names
from roadwalls.results.wall import WallSection
from roadwalls.settings.project import FORMAT
from roadwalls.version import __version__
from roadwalls.walls.checks import Check
from roadwalls.walls.embedded.wall import embedded_section
from roadwalls.walls.protocol import Design

_ASCII = bytes(range(128))
_MAX_CACHED_CHECKS = 5000


def finite(value: float | None, decimals: int = 3) -> float | None:
    return round(float(value), decimals) + 0.0 if value is not None and math.isfinite(value) else None


def check_records(checks: Sequence[Check]) -> list[dict[str, Any]]:
    return [
        {"name": name, "case": case, "value": finite(value, 9), "limit": limit, "ok": ok}
        for name, case, value, limit, ok in checks
    ]


def plain(value: Any) -> Any:
    """Returns the value as dicts and lists for JSON. Floats are rounded to four decimals, and NaN and infinity become None."""
    if isinstance(value, float):
        return finite(value, 4)
    if value is None or isinstance(value, (str, int)):
        return value
    if hasattr(value, "_asdict"):
        value = value._asdict()
    if isinstance(value, Mapping):
        return {str(name): plain(each) for name, each in value.items()}
    if isinstance(value, (tuple, list, np.ndarray)):
        return [plain(each) for each in value]
    return value


def _points(points: Array) -> list[list[float]]:
    return (points.round(4) + 0.0).tolist()


def section_points(section: WallSection) -> dict[str, Any]:
    *outline, toe, heel, back_top = _points(np.concatenate([section.outline, section[1:]]))
    return {"outline": outline, "toe": toe, "heel": heel, "back_top": back_top}


def _governing_section(panel: Panel) -> dict[str, Any] | None:
    if panel.founded:
        chainage_m, points = panel.founded.governing_chainage_m, section_points(panel.founded.section)
    elif panel.nailed and panel.cut:
        chainage_m, points = panel.cut.worst.chainage_m, section_points(panel.nailed.section)
    else:
        return None
    outline = points["outline"]
    distinct = [point for before, point in zip([outline[-1], *outline], outline) if point != before]
    return {"chainage_m": finite(chainage_m), **points, "outline": distinct}


def cut_record(cut: Cut, cases: Sequence[str]) -> dict[str, Any]:
    slope = cut.slope
    circles = slope.circles if slope else dict.fromkeys(cases)
    return {
        "chainage_m": finite(cut.chainage_m),
        "side": cut.side,
        "treatment": cut.treatment.kind,
        "panel": cut.panel,
        "status": cut.status,
        "cause": cut.cause,
        "height_m": finite(cut.height_m),
        "slope": cut.treatment.face.soil_slope,
        "face": _points(cut.face[np.isfinite(cut.face).all(axis=1)]),
        "supports": plain(slope.supports if slope else ()),
        "factors": {case: circle and finite(circle.factor) for case, circle in circles.items()},
        "untouched": {case: circle and finite(circle.untouched) for case, circle in circles.items()},
        "circles": plain(circles),
        "holding_cohesion_kpa": slope and slope.holding_cohesion_kpa,
    }


def _slope_record(panel: Panel) -> dict[str, Any] | None:
    """Returns the record of the panel's slope check, or None if it has none.

    Under a valley wall, `circles` and `supports` are from its highest cross-section, and `sections` lists all that were checked.
    """
    record, valley = plain(panel.slope), panel.valley
    if valley is None or (highest := valley.sections[0].slope) is None:
        return record
    sections = [
        {"chainage_m": each.chainage_m, "factors": each.factors, "circles": each.slope and each.slope.circles}
        for each in valley.sections
    ]
    wider = {"chainage_m": valley.worst.chainage_m, "circles": valley.wider} if valley.wider else None
    return record | plain(
        {"circles": highest.circles, "supports": highest.supports, "sections": sections, "wider": wider}
    )


def _embedded_record(design: Design) -> dict[str, Any]:
    section = embedded_section(design)
    rows = []
    if anchors := section.anchors:
        shared = {"spacing_m": anchors.spacing_m, "strands": anchors.strands}
        by_row = zip(anchors.depths_m, anchors.free_m, anchors.bond_m, static_pulls_kn(design))
        rows = [dict(zip(("depth_m", "free_m", "bond_m", "pull_kn"), row)) | shared for row in by_row]
    depths_m = {"drop_m": section.ground.drop_m, "embedment_m": section.embedment_m}
    return plain({**depths_m, "section": section.member.title, "anchors": rows})


def panel_record(panel: Panel) -> dict[str, Any]:
    """Returns the panel as a dict for plan.json, without its checks."""
    return {
        "panel": panel.panel,
        "wall": panel.wall,
        "side": panel.side,
        "role": panel.role,
        "type": panel.type,
        "masonry": panel.masonry,
        "type_section": panel.type_section,
        "closes": panel.end_return and panel.end_return.closes,
        "from_m": finite(panel.from_m),
        "to_m": finite(panel.to_m),
        "length_m": finite(panel.length_m),
        "height_m": finite(panel.height_m),
        "base_width_m": finite(panel.base_width_m),
        "foundation_depth_m": finite(panel.foundation_depth_m),
        "valley_slope_deg": panel.valley_slope_deg,
        "status": panel.status,
        "notes": panel.notes,
        "reason": panel.reason,
        "alternatives": panel.alternatives,
        "cost": panel.cost,
        "allowance": panel.allowance,
        "quantities": panel.quantities,
        "toe_line": _points(panel.toe_line),
        "section": _governing_section(panel),
        "slope": _slope_record(panel),
        "embedded": _embedded_record(wall_of(panel).design) if panel.has_depth_diagrams else None,
    }


def header(plan: Plan) -> dict[str, Any]:
    totals, moved = plan.totals, plan.optimisation
    return {
        "format": FORMAT,
        "version": __version__,
        "crs": plan.crs,
        "length_m": finite(plan.length_m),
        "inputs": [file._asdict() for file in plan.sources.files],
        "settings": plan.settings,
        "warnings": plan.warnings,
        "assumptions": plan.assumptions,
        "rates": plan.rates,
        "totals": {
            "cost": totals.cost,
            "earthwork_cost": totals.earthwork_cost,
            "allowance": totals.allowance,
            "quantities": {**totals.quantities, **totals.earthwork},
            "length_by_status_m": totals.length_by_status_m,
            "cut_length_m": cut_lengths_m(plan.cut_spans),
            "left_out_m": totals.left_out_m,
            "unpriced": totals.unpriced,
        },
        "culverts": plain(plan.drainage.culverts),
        "gullies": [
            {"panel": each.panel, "chainage_m": finite(each.chainage_m), "depth_m": each.depth_m}
            for each in plan.drainage.gullies
        ],
        "confidence": plain(plan.confidence),
        "optimisation": moved and plain({name: getattr(moved, name) for name in ("before", "after", "moves")}),
    }


def write(plan: Plan, folder: Path) -> None:
    """Writes plan.json in ASCII, so that it reads the same in any code page."""
    cases = case_names(plan)
    cut_lines = (orjson.dumps(cut_record(cut, cases)) for cut in plan.cuts)
    with (folder / "plan.json").open("wb") as file:
        file.write(json.dumps(header(plan), indent=1, allow_nan=False).removesuffix("\n}").encode())
        for name, lines in (("panels", _panel_lines(plan)), ("cuts", cut_lines)):
            file.write(f',\n "{name}": ['.encode())
            file.writelines((b",\n  " if number else b"\n  ") + line for number, line in enumerate(lines))
            file.write(b"\n ]")
        file.write(b"\n}\n")


def _panel_lines(plan: Plan) -> Iterator[bytes]:
    known: dict[int, orjson.Fragment] = {}  # many panels share one list of checks
    for panel in plan.panels:
        if id(panel.checks) not in known:
            if len(known) == _MAX_CACHED_CHECKS:
                known.clear()
            known[id(panel.checks)] = orjson.Fragment(orjson.dumps(check_records(panel.checks)))
        record = panel_record(panel)
        record["checks"] = known[id(panel.checks)]
        yield _in_ascii(orjson.dumps(record))


def _in_ascii(line: bytes) -> bytes:
    if not line.isascii():
        for letter in set(line.translate(None, _ASCII).decode()):
            line = line.replace(letter.encode(), json.dumps(letter)[1:-1].encode())
    return line
