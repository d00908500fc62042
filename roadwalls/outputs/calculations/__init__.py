"""calculations.pdf: the book that a proof-checker reads."""

from pathlib import Path
from typing import Any

from roadwalls.common.progress import Progress
from roadwalls.common.text import printable
from roadwalls.errors import missing_extra
from roadwalls.outputs.drawing.canvas import Text
from roadwalls.results.plan import Plan
from roadwalls.version import __version__

try:
    from reportlab.pdfgen.canvas import Canvas as Document

    from roadwalls.outputs.calculations.book import lay_out_book
    from roadwalls.outputs.calculations.lettering import put_text, wrap
    from roadwalls.outputs.calculations.pages import BODY, PAPER_MM, TEXT_MM, WIDTH_MM, Bookmark, BookPage
except ImportError:
    raise missing_extra("PDF output", "pdf") from None

_POINTS_PER_MM = 72 / 25.4
_MARGIN_TEXT_MM = 7.0  # from the body to the running head and foot
_NO_FONT = "calculations.pdf shows some letters as boxes, since this computer has no font for them. Install Noto Sans for that script."


def write(plan: Plan, folder: Path, progress: Progress) -> list[str]:
    front, body = lay_out_book(plan, progress)
    pages = [*front.pages, *body.pages]
    marks: dict[int, list[Bookmark]] = {}
    for mark in body.marks:
        marks.setdefault(len(front.pages) + mark.page, []).append(mark)

    size = tuple(side_mm * _POINTS_PER_MM for side_mm in PAPER_MM)
    document = Document(str(folder / "calculations.pdf"), size, invariant=True, pageCompression=True)
    document.setTitle(printable(plan.title))
    document.setCreator("roadwalls")
    every_letter = True
    for number, page in enumerate(pages):
        progress("Writing the calculations", (1 + number / len(pages)) / 2)
        _add_bookmarks(document, page, marks.get(number, []))
        document.scale(_POINTS_PER_MM, _POINTS_PER_MM)
        document.addLiteral(f"q 1 j {' '.join(page.commands)} Q")
        margins = _margin_texts(plan.title, page.running_head, f"Page {number + 1} of {len(pages)}")
        for text, bold in (*page.texts, *((text, False) for text in margins)):
            every_letter &= put_text(document, text, bold)
        document.showPage()
    document.save()
    return [] if every_letter else [_NO_FONT]


def _add_bookmarks(document: Any, page: BookPage, marks: list[Bookmark]) -> None:
    for mark in marks:
        document.bookmarkHorizontalAbsolute(mark.number, mark.top_mm * _POINTS_PER_MM)
        document.addOutlineEntry(f"{mark.number} {mark.title}", mark.number, int(not mark.is_part), closed=True)
    for number, box in page.links:
        document.linkAbsolute("", number, [side_mm * _POINTS_PER_MM for side_mm in box])


def _margin_texts(title: str, running_head: str, folio: str) -> list[Text]:
    def shortened(text: str, most_mm: float) -> str:
        first, *rest = wrap(text, TEXT_MM, most_mm - 6)
        return f"{first} ..." if rest else first

    head_mm, foot_mm = BODY.top + _MARGIN_TEXT_MM, BODY.bottom - _MARGIN_TEXT_MM
    return [
        Text("TEXT", shortened(title, 0.35 * WIDTH_MM), BODY.left, head_mm, TEXT_MM),
        Text("TEXT", shortened(running_head, 0.65 * WIDTH_MM), BODY.right, head_mm, TEXT_MM, align=1),
        Text("TEXT", f"Design calculations, by roadwalls {__version__}", BODY.left, foot_mm, TEXT_MM),
        Text("TEXT", folio, BODY.right, foot_mm, TEXT_MM, align=1),
    ]
