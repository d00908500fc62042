"""Writes calculations.pdf, the book of design calculations that a proof-checker reads."""

from pathlib import Path

from roadwalls.common.progress import Progress
from roadwalls.errors import missing_extra
from roadwalls.outputs.drawing.canvas import Text
from roadwalls.results.plan import Plan
from roadwalls.version import __version__

try:
    from roadwalls.outputs.calculations.book import lay_out_book
    from roadwalls.outputs.calculations.pages import (
        BODY,
        PAPER_MM,
        TEXT_MM,
        WIDTH_MM,
        Bookmark,
        BookPage,
        put_text,
        wrap,
    )
    from roadwalls.outputs.drawing.files.pdf_text import POINTS_PER_MM, PdfCanvas
except ImportError:
    raise missing_extra("PDF output", "pdf") from None

_MARGIN_TEXT_MM = 7.0  # from the body to the running head and foot


def write(plan: Plan, folder: Path, progress: Progress) -> list[str]:
    """Writes the file, and returns any warnings."""
    front, body = lay_out_book(plan, progress)
    pages = [*front.pages, *body.pages]
    marks: dict[int, list[Bookmark]] = {}
    for mark in body.marks:
        marks.setdefault(len(front.pages) + mark.page, []).append(mark)

    document = PdfCanvas(folder / "calculations.pdf", plan.title)
    for number, page in enumerate(pages):
        progress("Writing the calculations", (1 + number / len(pages)) / 2)
        _add_bookmarks(document, page, marks.get(number, []))
        document.start_page(*PAPER_MM)
        document.addLiteral(f"q {' '.join(page.commands)} Q")
        margins = _margin_texts(plan.title, page.running_head, f"Page {number + 1} of {len(pages)}")
        for text, bold in (*page.texts, *((text, False) for text in margins)):
            put_text(document, text, bold)
        document.showPage()
    return document.finish()


def _add_bookmarks(document: PdfCanvas, page: BookPage, marks: list[Bookmark]) -> None:
    for mark in marks:
        document.bookmarkHorizontalAbsolute(mark.number, mark.top_mm * POINTS_PER_MM)
        document.addOutlineEntry(f"{mark.number} {mark.title}", mark.number, int(not mark.is_part), closed=True)
    for number, box in page.links:
        document.linkAbsolute("", number, [side_mm * POINTS_PER_MM for side_mm in box])


def _margin_texts(title: str, running_head: str, page_label: str) -> list[Text]:
    """Returns the texts of a page's header and footer."""

    def shortened(text: str, max_width_mm: float) -> str:
        first, *rest = wrap(text, TEXT_MM, max_width_mm - 6)
        return f"{first} ..." if rest else first

    head_mm, foot_mm = BODY.top + _MARGIN_TEXT_MM, BODY.bottom - _MARGIN_TEXT_MM
    return [
        Text("TEXT", shortened(title, 0.35 * WIDTH_MM), BODY.left, head_mm, TEXT_MM),
        Text("TEXT", shortened(running_head, 0.65 * WIDTH_MM), BODY.right, head_mm, TEXT_MM, align=1),
        Text("TEXT", f"Design calculations, by roadwalls {__version__}", BODY.left, foot_mm, TEXT_MM),
        Text("TEXT", page_label, BODY.right, foot_mm, TEXT_MM, align=1),
    ]
