"""Text on a page of calculations, measured, wrapped and drawn. A height is that of the capitals, in millimetres."""

import contextlib
import functools
import re
from typing import Any

from reportlab.pdfbase.pdfmetrics import registerFont, stringWidth
from reportlab.pdfbase.ttfonts import TTFError, TTFont

from roadwalls.common.text import printable
from roadwalls.outputs.drawing.canvas import Text, text_width
from roadwalls.outputs.drawing.files.pdf_text import draw_text

_STANDARD = {False: "Helvetica", True: "Helvetica-Bold"}
# For Greek and signs, which many readers draw badly unless their font is in the file. ReportLab knows where to look.
_EMBEDDED = {
    False: ("arial.ttf", "Arial.ttf", "LiberationSans-Regular.ttf", "DejaVuSans.ttf"),
    True: ("arialbd.ttf", "Arial Bold.ttf", "LiberationSans-Bold.ttf", "DejaVuSans-Bold.ttf"),
}
_CAPITAL_HEIGHT = 0.718
_NEEDS_SHAPING = re.compile("[\u0530-\u1dff\u2c00-\U0010ffff]")  # as Devanagari does


@functools.cache
def _embedded_font(bold: bool) -> Any:
    for file in _EMBEDDED[bold]:
        with contextlib.suppress(TTFError, OSError):
            font = TTFont(f"Calculations {file}", file)
            registerFont(font)
            return font
    return None


def font_for(text: str, bold: bool) -> str | None:
    """One that has every letter. With none, the text is set as on the drawings, a script at a time, and is not bold."""
    if text.isascii() or len(text.encode("cp1252", "ignore")) == len(text):
        return _STANDARD[bold]
    font = None if _NEEDS_SHAPING.search(text) else _embedded_font(bold)
    return font.fontName if font and all(ord(letter) in font.face.charToGlyph for letter in text) else None


@functools.lru_cache(maxsize=20_000)
def width_mm(text: str, height_mm: float, bold: bool = False) -> float:
    """Where no one font has it, an upper bound."""
    font = font_for(text, bold)
    return float(stringWidth(text, font, height_mm / _CAPITAL_HEIGHT)) if font else text_width(text, height_mm)


def wrap(text: str, height_mm: float, most_mm: float, bold: bool = False) -> list[str]:
    def fits(line: str) -> bool:
        return width_mm(line, height_mm, bold) <= most_mm + 1e-6

    text = printable(text)
    if fits(text):
        return [text]
    lines = [""]
    for word in text.split():
        if fits(longer := f"{lines[-1]} {word}".lstrip()):
            lines[-1] = longer
        elif fits(word):
            lines.append(word)
        else:  # such as a long path
            lines[-1] += " " if lines[-1] else ""
            for letter in word:
                if lines[-1] and not fits(lines[-1] + letter):
                    lines.append("")
                lines[-1] += letter
    return lines


def put_text(page: Any, text: Text, bold: bool = False) -> bool:
    """Gives whether every letter had a font."""
    font = font_for(text.text, bold)
    if text.angle_deg or font is None:
        return draw_text(page, text, text.x, text.y, text.height, text.angle_deg)
    page.setFont(font, text.height / _CAPITAL_HEIGHT)
    left = text.x - text.align * width_mm(text.text, text.height, bold) if text.align else text.x
    page.drawString(round(left, 2), round(text.y - text.height / 2, 2), text.text)
    return True
