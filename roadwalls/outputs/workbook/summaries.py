"""The sheets of type sections, cuts and land, and those of the studies that run on request."""

from roadwalls.codes.design_code import case_title
from roadwalls.codes.items import ITEMS
from roadwalls.outputs.views.land import describe_gaps, land_by_kilometre
from roadwalls.outputs.views.summaries import cut_lengths_m, cut_stretches
from roadwalls.outputs.views.type_sections import HEADINGS, HOW_BUILT, type_sections
from roadwalls.outputs.workbook.book import Book, Column, Formula, Worksheet, letter_of
from roadwalls.outputs.workbook.priced import caveat
from roadwalls.results.panel import STATUSES
from roadwalls.results.plan import Plan, case_names
from roadwalls.results.studies import Confidence, Optimisation

_TYPE_SECTION_STYLES: dict[str, tuple[str, float]] = {
    "Section": ("text", 9), "Type": ("text", 17), "Made of": ("text", 11), "H as built": ("text", 14), "Face": ("wrap", 26),
    "Base dip": ("text", 10), "Panels": ("count", 8), "Other": ("wrap", 44),
}  # fmt: skip
_LAND_COLUMNS = (
    Column("From", "chainage"), Column("To", "chainage"), Column("Length m", "two"), Column("Works m²", "count", 13),
    Column("Over nails and anchors m²", "count", 15), Column("Together m²", "count", 13), Column("Together ha", "three"),
    Column("Limit not known, m of roadside", "two", 15),
)  # fmt: skip
_LAND_REMARK = (
    "In plan, with the road itself, out to each cut top, fill toe, wall and culvert. No margin is added."
)
_M2_IN_A_HECTARE = 10_000


def add_type_sections(book: Book, plan: Plan) -> None:
    sections = type_sections(plan.panels)
    columns = [Column(heading, *_TYPE_SECTION_STYLES.get(heading, ("two", 10))) for heading in HEADINGS]
    sheet = Worksheet(book, "Type sections", "Type sections, in metres", f"{HOW_BUILT}.", columns)
    for section in sections:
        sheet.add(section.row)
    at, count = HEADINGS.index("Panels"), sum(len(section.panels) for section in sections)
    sheet.add_totals({at: count, at + 1: sum(section.length_m for section in sections)})


def add_cut_lengths(book: Book, plan: Plan) -> None:
    columns = [Column("Treatment", width=14), *(Column(f"{each} m", "two", 13) for each in (*STATUSES, "All"))]
    remark = "Lengths are along the wall line."
    sheet = Worksheet(book, "Cut lengths", "Length of cut by treatment and status", remark, columns)
    lengths_m, last = cut_lengths_m(plan.cut_spans), letter_of(len(STATUSES))
    rows = [[*by_status.values(), sum(by_status.values())] for by_status in lengths_m.values()]
    for kind, (*by_status_m, all_m) in zip(lengths_m, rows):
        sheet.add([kind, *by_status_m, Formula(f"SUM(B{sheet.row}:{last}{sheet.row})", all_m)])
    sheet.add_totals(dict(enumerate(map(sum, zip(*rows)), 1)))


def add_cuts(book: Book, plan: Plan) -> None:
    columns = (
        Column("Side", width=8), Column("From", "chainage"), Column("To", "chainage"), Column("Length m", "two"),
        Column("Treatment", width=34), Column("Maximum height m", "two"),
        *(Column(f"{case_title(case)} factor of safety", "two", 12) for case in case_names(plan)),
        Column("Natural slope, static", "two", 12), Column("Status"), Column("Cause"),
        Column("Worst panel"), Column("Allowance", "money", 14),
    )  # fmt: skip
    sheet = Worksheet(book, "Cuts", "Treatment of the cuts", caveat(plan), columns, frozen=3)
    stretches = cut_stretches(plan.cut_spans)
    for cut in stretches:
        where = (cut.side, cut.from_m, cut.to_m, cut.length_m, cut.description, cut.height_m)
        found = (*cut.factors, cut.untouched_factor, cut.status, cut.cause, cut.panel)
        sheet.add([*where, *found, cut.allowance or None], "" if cut.status in ("ok", "review") else "flag")
    length_m, allowance = sum(cut.length_m for cut in stretches), sum(cut.allowance for cut in stretches)
    sheet.add_totals({3: length_m, len(columns) - 1: allowance})


def add_land(book: Book, plan: Plan) -> None:
    sheet = Worksheet(book, "Land", "Land taken, by kilometre", _LAND_REMARK, _LAND_COLUMNS, frozen=2)
    lands, rows = land_by_kilometre(plan), []
    for land in lands:
        works_m2, tied_m2, unknown_m = land.works.area, land.over_ties.area, sum(land.gaps_m.values())
        both_m2, row = works_m2 + tied_m2, sheet.row
        both_ha = both_m2 / _M2_IN_A_HECTARE
        both = Formula(f"D{row}+E{row}", both_m2), Formula(f"F{row}/{_M2_IN_A_HECTARE}", both_ha)
        sheet.add([land.from_m, land.to_m, land.length_m, works_m2, tied_m2, *both, unknown_m])
        rows.append((land.length_m, works_m2, tied_m2, both_m2, both_ha, unknown_m))
    sheet.add_totals(dict(enumerate(map(sum, zip(*rows)), 2)))
    if gaps := describe_gaps(lands):
        sheet.add_heading(gaps)


def add_confidence(book: Book, found: Confidence) -> None:
    figures = [Column(name, "money", 15) for name in ("Planned", "P10", "P50", "P90")]
    columns = [Column("Part", width=26), Column("Measure", width=16), *figures]
    remark = f"From {found.runs} plans, each on terrain with random errors."
    sheet = Worksheet(book, "Confidence", "Range of the estimate", remark, columns)
    by_kilometre = {f"km {km} to {km + 1}": each for km, each in found.by_kilometre.items()}
    for name, spreads in {"Whole road": found.project, **by_kilometre}.items():
        for measure, spread in spreads.items():
            sheet.add([name, measure, spread.planned, *spread.percentiles])
    for row in found.sensitivity:
        sheet.add([row.change, "cost", row.cost])
        if row.allowance:
            sheet.add([row.change, "allowance", row.allowance])


def add_optimisation(book: Book, moved: Optimisation, earthwork_title: str) -> None:
    figures = [Column(name, "money", 15) for name in ("Before", "After", "Change")]
    columns = [Column("Item", width=44), Column("Unit", width=7), *figures]
    title = "The old road compared with the optimised road"
    sheet = Worksheet(book, "Before and after", title, "Both are planned in full.", columns)
    before, after = moved.before, moved.after
    rows = [
        (item.description, item.unit, before.quantities.get(key, 0), after.quantities.get(key, 0))
        for key, item in ITEMS.items()
    ]
    rows += [
        ("Not designed", "m", before.left_out_m, after.left_out_m),
        *((name, "m", old, new) for name, old, new in moved.shortfall_rows),
        ("Cost of walls", "", before.cost, after.cost),
        (f"Cost of {earthwork_title.lower()}", "", before.earthwork_cost, after.earthwork_cost),
        ("Allowance for what is unsolved", "", before.allowance, after.allowance),
        ("Unpriced items, at illustrative rates", "", before.unpriced_cost, after.unpriced_cost),
    ]
    for name, unit, old, new in rows:
        if old or new:
            sheet.add([name, unit, old, new, Formula(f"D{sheet.row}-C{sheet.row}", new - old)])
