"""The general notes: what a builder must know, and what the design assumed."""

from collections.abc import Iterator

from roadwalls.outputs.views.type_sections import HOW_BUILT
from roadwalls.results.panel import wall_types_of
from roadwalls.results.plan import Plan
from roadwalls.walls.foot_nails import describe_foot_nails

_ANCHORING = (
    "Fill to each row, sleeve it against settlement, and proof-test and lock it off before filling higher."
)


def cautions(plan: Plan, notes_code: str) -> str:
    """What no sheet may be without, since one can reach the site alone."""
    coarse = "THE TERRAIN IS TOO COARSE FOR DESIGN. " if _is_too_coarse(plan) else ""
    assumed = "Road levels are assumed. " if plan.sources.levels_assumed else ""
    return (
        f"{coarse}An engineer must review this before building. {assumed}X is NOT DESIGNED; ? needs review. "
        f"Notes and legend: sheet {notes_code}."
    )


def _is_too_coarse(plan: Plan) -> bool:
    return any(source.is_too_coarse for source in plan.sources.terrain)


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
    settings, said, quantities = plan.project, plan.assumptions, plan.totals.quantities
    masonry = settings.masonry
    notes = [
        "An engineer must review these drawings, and confirm the founding strata in every trench, before building.",
        f"Dimensions and levels are in metres. Coordinates are in {said['Coordinates']}. Left and right face rising chainage.",
        f"Road levels are {'' if plan.sources.levels_assumed else 'from '}{said['Road levels']}. Terrain: {said['Terrain']}.",
    ]
    if _is_too_coarse(plan):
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
        "Clauses marked TI are of the Border Roads Organisation's Technical Instruction No 5 (2022).",
    ]
    if nailed := [panel.foot_nails for panel in plan.panels if panel.foot_nails]:
        notes.insert(
            -1,
            f"A type that ends +2N9 has 2 rows of 9 m nails through its foot: {describe_foot_nails(nailed[0].rules)}. Build sleeves into "
            "the wall, clear of its bars and ribs; prove the bond by pull-out tests, and nail before the fill is finished.",
        )
    for note in dict.fromkeys(kind.drawing_note for kind in wall_types_of(plan.panels) if kind.drawing_note):
        notes.insert(-1, note)
    if "Anchors" in said:
        notes.insert(-1, f"A type that ends +2A has 2 rows of anchors: {said['Anchors']}. {_ANCHORING}")
    if "Nails" in said:
        notes.insert(
            -1,
            f"Nailed faces: {said['Nails']}. Prove the bond by pull-out tests first. Cut from the top in lifts of one row, and "
            "nail and spray each before the next.",
        )
    if "steel_kg" in quantities:
        notes.insert(-1, f"Reinforced concrete: {said['Concrete']}.")
    return notes
