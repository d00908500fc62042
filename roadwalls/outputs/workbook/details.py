"""The sheets that support the estimate: measurements, the bar schedule, conventional against modified masonry, and the assumptions."""

from roadwalls.common.money import regroup
from roadwalls.outputs.views.estimate import Entry, bar_lines, entries_of, list_items
from roadwalls.outputs.views.summaries import Group, group_by
from roadwalls.outputs.workbook.book import Book, Column, Formula, Worksheet
from roadwalls.outputs.workbook.priced import caveat
from roadwalls.results.panel import Panel, kilometre_of, wall_of
from roadwalls.results.plan import Plan
from roadwalls.version import __version__

# Past this many panels or walls, a line for each would make a sheet that nobody could check, or Excel open.
MAX_DETAIL_GROUPS = 1500
_BAR_SHAPES = {1: "straight", 2: "L", 3: "U", 4: "closed link"}  # by the number of legs


def _detail_groups(plan: Plan) -> tuple[str, dict[str, Group]]:
    built = [panel for panel in plan.panels if panel.billed]
    if len(built) <= MAX_DETAIL_GROUPS:
        return "Panel", {panel.panel: Group([panel]) for panel in built}
    if len({panel.wall for panel in built}) <= MAX_DETAIL_GROUPS:
        return "Wall", group_by(built, lambda panel: panel.wall)
    return "Kilometre", group_by(built, lambda panel: f"km {kilometre_of(panel)}")


def add_measurements(book: Book, plan: Plan) -> None:
    unit, groups = _detail_groups(plan)
    columns = (
        Column(unit), Column("From", "chainage"), Column("To", "chainage"), Column("Particulars", width=26), Column("No", "two", 9),
        *(Column(name, "three", 9) for name in ("L m", "B m", "H m")), Column("Quantity", "two", 13), Column("Unit", width=7),
    )  # fmt: skip
    remark = "L follows each part's centroid; B and H are means. For steel, B is kg per metre."
    sheet = Worksheet(book, "Measurements", "Details of measurement", remark, columns)
    by_item: dict[str, list[tuple[str, Group, Entry]]] = {key: [] for key in plan.totals.quantities}
    for name, group in groups.items():
        for entry in entries_of(group.panels):
            by_item.get(entry.key, []).append((name, group, entry))
    items = list_items(plan.sources.agency_items)
    for number, (key, lines) in enumerate(by_item.items(), 1):
        item = items[key]
        sheet.add_heading(f"{number}. " + (f"Item {item.number}: " if item.number else "") + item.wording)
        first_row = sheet.row
        for name, group, entry in lines:
            product = Formula(f"PRODUCT(E{sheet.row}:H{sheet.row})", entry.quantity)
            sizes = (entry.number, entry.length_m, entry.breadth_m, entry.height_m)
            sheet.add([name, group.from_m, group.to_m, entry.part, *sizes, product])
        total = sheet.total(8, first_row, sum(entry.quantity for _, _, entry in lines))
        sheet.add(["Total", *[None] * 7, total, item.unit], "total")


def add_bar_schedule(book: Book, plan: Plan) -> None:
    columns = (
        Column("Panel"), Column("Mark", width=7), Column("Place", width=34), Column("Dia mm", "count", 7), Column("Spacing mm", "count", 9),
        Column("Shape", width=9), *(Column(f"Leg {leg} m", "two", 8) for leg in "abc"), Column("Length m", "two", 9), Column("No", "count", 7),
        Column("kg/m", "three", 8), Column("Laps and waste", "percent", 8), Column("Mass kg", "two", 13),
    )  # fmt: skip
    remark = "Legs meet at right angles. Upright bars are at the panel's mean height: cut each to suit its top."
    sheet = Worksheet(book, "Bar schedule", "Bar-bending schedule", remark, columns)
    total_kg = 0.0
    for panel in (panel for panel in plan.panels if "steel_kg" in panel.quantities):
        waste = wall_of(panel).design.conditions.criteria.concrete.waste_pct / 100
        for bar in bar_lines(panel):
            row, total_kg = sheet.row, total_kg + bar.mass_kg
            shape = _BAR_SHAPES[len(bar.legs_m)]
            legs_m = [*bar.legs_m, None, None][:3]  # a link's fourth leg is its second again
            unit_kg = bar.mass_kg / (1 + waste) / bar.length_m / bar.number
            mass = Formula(f"J{row}*K{row}*L{row}*(1+M{row})", bar.mass_kg)
            what = (panel.panel, bar.mark, bar.place, bar.diameter_mm, bar.spacing_mm or None, shape)
            sheet.add([*what, *legs_m, bar.length_m, bar.number, unit_kg, waste, mass])
    sheet.add_totals({13: total_kg})


def _comparable(panel: Panel) -> bool:
    return len(panel.alternatives) == 2 and None not in panel.alternatives.values()


def add_comparison(book: Book, plan: Plan) -> None:
    unit, groups = _detail_groups(plan)
    columns = (
        Column(unit), Column("From", "chainage"), Column("To", "chainage"), Column("Valley slope °", "one"), Column("Chosen", width=15),
        Column("Conventional", "money", 15), Column("Modified", "money", 15), Column("Modified saves", "money", 15), Column("Share", "percent", 8),
    )  # fmt: skip
    remark = "Costs at the rates that the plan was made with, where both sections pass and find a foundation, before any treatment of the slope."
    sheet = Worksheet(
        book, "Conventional v modified", "Conventional and modified masonry compared", remark, columns
    )
    first_row, totals = sheet.row, [0.0, 0.0]

    def saving(conventional: float, modified: float) -> list[Formula]:
        row, saved = sheet.row, conventional - modified
        share = saved / conventional if conventional else 0
        return [Formula(f"F{row}-G{row}", saved), Formula(f"IF(F{row}=0,0,H{row}/F{row})", share)]

    for name, group in groups.items():
        if panels := [panel for panel in group.panels if _comparable(panel)]:
            costs = [
                sum(panel.alternatives[kind] or 0 for panel in panels) for kind in ("conventional", "modified")
            ]
            chosen = {panel.type for panel in panels}
            slope_deg = max(panel.valley_slope_deg or 0 for panel in panels)
            where = (name, panels[0].from_m, panels[-1].to_m, slope_deg)
            sheet.add([*where, chosen.pop() if len(chosen) == 1 else "mixed", *costs, *saving(*costs)])
            totals = [total + cost for total, cost in zip(totals, costs)]
    sums = [sheet.total(5 + index, first_row, total) for index, total in enumerate(totals)]
    sheet.add(["Total", *[None] * 4, *sums, *saving(*totals)], "total")


def add_assumptions(book: Book, plan: Plan) -> None:
    columns = (Column("Subject", "wrap", 22), Column("Statement", "wrap", 86))
    sheet = Worksheet(book, "Assumptions", "Assumptions and warnings", caveat(plan), columns, frozen=0)
    for subject, text in plan.assumptions.items():
        sheet.add([subject, text])
    for warning in plan.warnings:
        sheet.add(["Warning", regroup(warning, plan.project.estimate.digit_grouping)], "flag")
    for file in plan.sources.files:
        sheet.add(["Input", file.text])
    caution = "An engineer must review the result before anything is built."
    sheet.add(["Made with", f"roadwalls {__version__}. {caution}"])
