"""The sheet of the land that the works take."""

from roadwalls.outputs.views.land import describe_gaps, land_by_kilometre
from roadwalls.outputs.workbook.sheet import Book, Column, Formula, Worksheet
from roadwalls.results.plan import Plan

_COLUMNS = (
    Column("From", "chainage"), Column("To", "chainage"), Column("Length m", "two"), Column("Works m²", "count", 13),
    Column("Over nails and anchors m²", "count", 15), Column("Together m²", "count", 13), Column("Together ha", "three"),
    Column("Limit not known, m of roadside", "two", 15),
)  # fmt: skip
_REMARK = "In plan, with the road itself, out to each cut top, fill toe, wall and culvert. No margin is added."
_M2_IN_A_HECTARE = 10_000


def add_land(book: Book, plan: Plan) -> None:
    sheet = Worksheet(
        book, "Land", title="Land taken, by kilometre", remark=_REMARK, columns=_COLUMNS, frozen_columns=2
    )
    first_row, lands, rows = sheet.row, land_by_kilometre(plan), []
    for land in lands:
        works_m2, tied_m2, unknown_m = land.works.area, land.over_ties.area, sum(land.gaps_m.values())
        both_m2, row = works_m2 + tied_m2, sheet.row
        both_ha = both_m2 / _M2_IN_A_HECTARE
        both = Formula(f"D{row}+E{row}", both_m2), Formula(f"F{row}/{_M2_IN_A_HECTARE}", both_ha)
        sheet.add([land.from_m, land.to_m, land.length_m, works_m2, tied_m2, *both, unknown_m])
        rows.append((land.length_m, works_m2, tied_m2, both_m2, both_ha, unknown_m))
    totals = [sheet.total(index, first_row, sum(column)) for index, column in enumerate(zip(*rows), 2)]
    sheet.add(["Total", None, *totals], "total")
    if gaps := describe_gaps(lands):
        sheet.add_heading(gaps)
