"""The sheet of type sections."""

from roadwalls.outputs.views.type_sections import HEADINGS, HOW_BUILT, type_sections
from roadwalls.outputs.workbook.sheet import Book, Column, Worksheet
from roadwalls.results.plan import Plan

_LOOKS: dict[str, tuple[str, float]] = {
    "Section": ("text", 9), "Type": ("text", 17), "Made of": ("text", 11), "H as built": ("text", 14), "Face": ("wrap", 26),
    "Base dip": ("text", 10), "Panels": ("count", 8), "Other": ("wrap", 44),
}  # fmt: skip


def add_type_sections(book: Book, plan: Plan) -> None:
    sections = type_sections(plan.panels)
    columns = [Column(heading, *_LOOKS.get(heading, ("two", 10))) for heading in HEADINGS]
    sheet = Worksheet(
        book, "Type sections", title="Type sections, in metres", remark=f"{HOW_BUILT}.", columns=columns
    )
    first_row, at = sheet.row, HEADINGS.index("Panels")
    for section in sections:
        sheet.add(section.row)
    count = sheet.total(at, first_row, sum(len(section.panels) for section in sections))
    length = sheet.total(at + 1, first_row, sum(section.length_m for section in sections))
    sheet.add(["Total", *[None] * (at - 1), count, length, None], "total")
