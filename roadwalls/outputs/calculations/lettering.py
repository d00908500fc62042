"""Measures, wraps and draws the text of the calculations. A text's height is that of its capitals, in millimetres."""

import contextlib
import functools
import re
from typing import Any

from reportlab.pdfbase.pdfmetrics import registerFont, stringWidth
from reportlab.pdfbase.ttfonts import TTFError, TTFont

from roadwalls.common.text import printable
from roadwalls.outputs.drawing.canvas import Text, text_width, wrap_text
from roadwalls.outputs.drawing.files.pdf_text import CAPITAL_HEIGHT, PLAIN_FONT, PdfCanvas, draw_text

_STANDARD = {False: PLAIN_FONT, True: "Helvetica-Bold"}
# For Greek and signs, which many PDF readers draw badly unless their font is in the file. ReportLab knows where to look.
_EMBEDDED = {
    False: ("arial.ttf", "Arial.ttf", "LiberationSans-Regular.ttf", "DejaVuSans.ttf"),
    True: ("arialbd.ttf", "Arial Bold.ttf", "LiberationSans-Bold.ttf", "DejaVuSans-Bold.ttf"),
}
_NEEDS_SHAPING = re.compile(
    "[\u0530-\u1dff\u2c00-\U0010ffff]"
)  # scripts whose letters join, such as Devanagari


@functools.cache
def _embedded_font(bold: bool) -> Any:
    for file in _EMBEDDED[bold]:
        with contextlib.suppress(TTFError, OSError):
            font = TTFont(f"Calculations {file}", file)
            registerFont(font)
            return font
    return None


def font_for(text: str, bold: bool) -> str | None:
    """Returns a font that has every letter, or None. With None, the text is drawn one script at a time, and not bold."""
    if text.isascii() or len(text.encode("cp1252", "ignore")) == len(text):
        return _STANDARD[bold]
    font = None if _NEEDS_SHAPING.search(text) else _embedded_font(bold)
    return font.fontName if font and all(ord(letter) in font.face.charToGlyph for letter in text) else None


@functools.lru_cache(maxsize=20_000)
def width_mm(text: str, height_mm: float, bold: bool = False) -> float:
    """Returns the text's width, or an upper bound on it if no single font has all its letters."""
    font = font_for(text, bold)
    return float(stringWidth(text, font, height_mm / CAPITAL_HEIGHT)) if font else text_width(text, height_mm)


def wrap(text: str, height_mm: float, max_width_mm: float, bold: bool = False) -> list[str]:
    """Returns the text as lines that fit the width."""
    text, max_width_mm = printable(text), max_width_mm + 1e-6
    if width_mm(text, height_mm, bold) <= max_width_mm:
        return [text]
    return wrap_text(text, height_mm, max_width_mm, functools.partial(width_mm, bold=bold))


def put_text(page: PdfCanvas, text: Text, bold: bool = False) -> None:
    """Draws a text on a page whose units are millimetres."""
    font = font_for(text.text, bold)
    if text.angle_deg or font is None:
        draw_text(page, text, text.x, text.y, text.height, text.angle_deg)
        return
    page.setFont(font, text.height / CAPITAL_HEIGHT)
    left = text.x - text.align * width_mm(text.text, text.height, bold) if text.align else text.x
    page.drawString(round(left, 2), round(text.y - text.height / 2, 2), text.text)
