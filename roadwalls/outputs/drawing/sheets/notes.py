"""The sheet of general notes and the legend: what a builder must know, and what the design assumed."""

from collections.abc import Iterator, Sequence

import numpy as np

from roadwalls.outputs.drawing.canvas import LINE_PITCH, PAPER, Canvas, corners_of
from roadwalls.outputs.drawing.packing import GAP_MM, usable_size_mm
from roadwalls.outputs.drawing.sheet import Paper, Sheet, is_too_coarse, paper_of
from roadwalls.outputs.drawing.sheets.marks import describe_codes, mark_review
from roadwalls.outputs.drawing.styles import MATERIALS, MIN_TEXT_MM, TEXT_MM
from roadwalls.outputs.views.type_sections import HOW_BUILT
from roadwalls.results.panel import wall_types_of
from roadwalls.results.plan import Plan
from roadwalls.walls.foot_nails import describe_foot_nails

_ANCHORING = (
    "Fill to each row, sleeve it against settlement, and proof-test and lock it off before filling higher."
)
_FOOT_NAILING = (
    "Build sleeves into the wall, clear of its bars and ribs; prove the bond by pull-out tests, "
    "and nail before the fill is finished."
)
_FACE_NAILING = "Cut from the top in lifts of one row, and nail and spray each before the next."
_LINES = {
    "ROAD-CENTRELINE": "Road centreline", "ROAD-EDGE": "Edge of the formation", "GROUND": "Ground",
    "WALL-TOP": "Top of wall", "WALL-TOE": "Toe of wall, in plan", "WALL-FOUNDATION": "Foundation",
    "CUT-CREST": "Top of cut", "FILL-TOE": "Toe of fill", "SLOPE-TICK": "Ticks run down a slope from its top",
    "TIE-LIMIT": "Reach of nails or anchors, in plan", "NAIL": "Nail or anchor", "PROTECTION": "Slope protection",
    "EXCAVATION": "Excavation", "SLIP-CIRCLE": "Critical slip circle", "CONTOUR-INDEX": "Contour",
    "WALL-RETURN": "Return, in elevation", "DRAIN": "Lined drain", "CULVERT": "Culvert", "GULLY": "Gully with no culvert",
}  # fmt: skip
_SIZES_MM = (7.0, 6.0, 5.0, 4.0, 3.5, 3.0, 2.5, TEXT_MM, MIN_TEXT_MM)
_NOTES_SHARE = 0.66  # of the sheet's width

# Something drawn downward from (0, 0), with its height.
_Block = tuple[Canvas, float]


def _layout_notes(plan: Plan) -> Iterator[str]:
    said = plan.assumptions
    if "Foundations" in said:
        yield f"Foundations: {said['Foundations']}."
    if any(panel.type_section for panel in plan.panels):
        yield f"Type sections: the letter is in the elevation's row headed Section. {HOW_BUILT}."
    if any(panel.end_return for panel in plan.panels):
        yield (
            f"Returns: {said['Wall ends']}. It runs in, square to the road, and has no parapet. "
            "No slips are searched beneath it."
        )


def _drainage_notes(plan: Plan) -> Iterator[str]:
    drainage = plan.drainage
    if drainage.culverts:
        yield (
            "Culverts are as the project sizes them: their flow and strength are NOT CHECKED. An invert level is at "
            "the wall's face. Falls, inlets and outfalls are to the agency's standard."
        )
    if any(has_drain.any() for has_drain in drainage.has_drain.values()):
        yield "The lined drain on the hill side is shown by a symbol. Its depth and lining are to the agency's standard."
    if drainage.gullies:
        yield (
            "A GULLY crosses a wall where no culvert is placed. The wall's checks assume that no water stands behind "
            "it: carry the water across before building."
        )


def general_notes(plan: Plan) -> list[str]:
    settings, said, masonry = plan.project, plan.assumptions, plan.project.masonry
    notes = [
        "An engineer must review these drawings, and confirm the founding strata in every trench, before building.",
        f"Dimensions and levels are in metres. Coordinates are in {said['Coordinates']}. Left and right face rising chainage.",
        f"Road levels are {'' if plan.sources.levels_assumed else 'from '}{said['Road levels']}. Terrain: {said['Terrain']}.",
    ]
    if is_too_coarse(plan):
        notes.append(
            "THE TERRAIN IS TOO COARSE FOR DESIGN. These sheets are for comparing routes and a first budget."
        )
    if plan.totals.left_out_m:
        notes.append(
            f"{plan.totals.left_out_m:,.1f} m marked X is NOT DESIGNED, and is in no quantity. Open no cut there."
        )
    notes += [
        "A panel marked ? is billed, but needs an engineer's decision; schedule.csv and the report give the cause.",
        "A cross-section's cut and fill are the roadway's. They leave out the walls' own trenches and backfill. "
        "The billed fill is also less any stone backing and returns that stand behind a heel.",
        f"Slip circles: {said['Slip circles']}.",
        f"Ground assumed: {said['Ground']}.",
        f"Backfill: {said['Backfill']}. Water: {said['Water']}.",
        f"Load cases: {said['Load cases']}. Traffic, {said['Traffic']}. Earthquake: {said['Earthquake']}.",
        f"Masonry is random rubble: dry to {masonry.dry_to_m:g} m, banded to {masonry.banded_to_m:g} m, and in 1:6 cement "
        "mortar above that or in wet ground. Footings are PCC 1:4:8, or 1:3:6 under modified sections. Bond stones and "
        "coping are PCC 1:2:4.",
        f"Drainage: hand-pack stone {masonry.stone_backing_m:g} m wide behind every wall. In mortar and concrete, leave 80 mm "
        f"weep holes at {masonry.weep_spacing_m:g} m each way, staggered, falling 1 in 20, the lowest just above the ground.",
        f"Joints: 25 mm open, through wall and footing, between panels at most {settings.walls.max_panel_m:g} m long. "
        "Each panel has one level toe, and its top follows the road.",
        *_layout_notes(plan),
        *_drainage_notes(plan),
        *_construction_notes(plan),
        "Clauses marked TI are of the Border Roads Organisation's Technical Instruction No 5 (2022).",
    ]
    return notes


def _construction_notes(plan: Plan) -> Iterator[str]:
    said = plan.assumptions
    if nailed := [panel.foot_nails for panel in plan.panels if panel.foot_nails]:
        rules = describe_foot_nails(nailed[0].rules)
        yield f"A type that ends +2N9 has 2 rows of 9 m nails through its foot: {rules}. {_FOOT_NAILING}"
    yield from dict.fromkeys(kind.drawing_note for kind in wall_types_of(plan.panels) if kind.drawing_note)
    if "Anchors" in said:
        yield f"A type that ends +2A has 2 rows of anchors: {said['Anchors']}. {_ANCHORING}"
    if "Nails" in said:
        yield f"Nailed faces: {said['Nails']}. Prove the bond by pull-out tests first. {_FACE_NAILING}"
    if "steel_kg" in plan.totals.quantities:
        yield f"Reinforced concrete: {said['Concrete']}."


def notes_sheets(plan: Plan) -> list[Sheet]:
    """Returns the sheet of notes and legend, in the largest letters that fit. If even the smallest do not fit, it returns several sheets."""
    paper = paper_of(plan)
    width_mm, height_mm = usable_size_mm(paper)
    notes, materials, codes = general_notes(plan), _materials_used(plan), describe_codes(plan.panels)
    notes_mm = _NOTES_SHARE * width_mm
    for size_mm in _SIZES_MM:
        columns = [
            (0.0, list(_notes(notes, size_mm, notes_mm - GAP_MM))),
            (notes_mm + GAP_MM, list(_legend(materials, codes, size_mm, width_mm - notes_mm - GAP_MM))),
        ]
        if all(sum(block_mm for _, block_mm in blocks) <= height_mm for _, blocks in columns):
            break
    sheets: list[Sheet] = []
    for left_mm, blocks in columns:
        _flow(sheets, paper, blocks, left_mm)
    x = paper.body.left + GAP_MM + notes_mm
    sheets[0].canvas.line("TABLE", [(x, paper.body.bottom), (x, paper.body.top)])
    return sheets


def _flow(sheets: list[Sheet], paper: Paper, blocks: Sequence[_Block], left_mm: float) -> None:
    """Places the notes or the legend's lines one below another, in a column `left_mm` from the left. Adds to `sheets` when a column is full."""
    number, used_mm = 0, 0.0
    for block, block_mm in blocks:
        if used_mm and used_mm + block_mm > usable_size_mm(paper)[1]:
            number, used_mm = number + 1, 0.0
        if number == len(sheets):
            sheets.append(Sheet(paper.name, "Notes and legend", "None"))
        sheets[number].canvas.add(block, paper.body.left + GAP_MM + left_mm, paper.body.top - GAP_MM - used_mm)
        used_mm += block_mm


def _heading(text: str, size_mm: float) -> _Block:
    canvas = Canvas(PAPER)
    canvas.text(text, 0, -size_mm, size_mm=1.3 * size_mm)
    return canvas, 3 * size_mm


def _notes(notes: Sequence[str], size_mm: float, width_mm: float) -> Iterator[_Block]:
    yield _heading("GENERAL NOTES", size_mm)
    indent_mm = 3.5 * size_mm
    for number, note in enumerate(notes, 1):
        canvas = Canvas(PAPER)
        canvas.paragraph(f"{number}.", 0, 0, indent_mm, size_mm)
        yield canvas, 0.8 * size_mm - canvas.paragraph(note, indent_mm, 0, width_mm - indent_mm, size_mm)


def _materials_used(plan: Plan) -> list[str]:
    designs = {(p.type, p.masonry): p.founded.design for p in plan.panels if p.founded}.values()
    used = {piece.material for d in designs for piece in d.kind.pieces(d.dims, d.height_m, d.conditions)}
    used |= {"rcc" for panel in plan.panels if panel.foot_nails}
    used |= {"sprayed" for panel in plan.panels if panel.nailed}
    return [name for name in MATERIALS if name in used | {"stone", "earth", "unbuilt"}]


def _legend(materials: Sequence[str], codes: str, size_mm: float, width_mm: float) -> Iterator[_Block]:
    sample_mm, y = 6 * size_mm, -1.2 * size_mm
    ends = np.array([(0, y), (sample_mm, y)])

    def entry(title: str) -> _Block:
        canvas, left_mm = Canvas(PAPER), sample_mm + size_mm
        foot = canvas.paragraph(title, left_mm, y + LINE_PITCH * size_mm / 2, width_mm - left_mm, size_mm)
        return canvas, 0.4 * size_mm - foot

    yield _heading("LEGEND", size_mm)
    for layer, title in _LINES.items():
        canvas, height_mm = entry(title)
        if layer == "SLOPE-TICK":
            for x in np.linspace(0, sample_mm, 5):
                canvas.line(layer, [(x, y + 1), (x, y - 1)])
        else:
            canvas.line(layer, ends)
        yield canvas, height_mm
    for name in materials:
        canvas, height_mm = entry(MATERIALS[name].title)
        canvas.fill(name, corners_of((0, y - 0.9 * size_mm, sample_mm, y + 0.9 * size_mm)))
        yield canvas, height_mm
    canvas, height_mm = entry("Needs review (label ends in ?)")
    mark_review(canvas, ends - (0, 1.2), np.array([0, 1]))
    yield canvas, height_mm + size_mm
    canvas = Canvas(PAPER)
    yield canvas, -canvas.paragraph(f"Types: {codes}.", 0, 0, width_mm, size_mm)
