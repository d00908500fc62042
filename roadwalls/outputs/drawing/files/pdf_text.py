"""A PDF file, its lines and its text. Text is in Helvetica, or in a font on this computer for the letters that Helvetica lacks."""

import contextlib
import functools
import os
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path
from typing import Any

from reportlab.pdfbase import pdfmetrics, ttfonts
from reportlab.pdfgen.canvas import Canvas

from roadwalls.common.arrays import Array
from roadwalls.common.text import printable
from roadwalls.outputs.drawing.canvas import Text
from roadwalls.outputs.drawing.styles import LAYERS, LINETYPES

POINTS_PER_MM = 72 / 25.4
_NO_FONT = (
    "shows some letters as boxes, since this computer has no font for them. Install Noto Sans for that script."
)
PLAIN_FONT = "Helvetica"
CAPITAL_HEIGHT = 0.718  # as a fraction of the font size
_FROM_SYMBOL = "φγδμτσα≥≤−∞√"  # ReportLab takes these from the Symbol font by itself
_FONT_FOLDERS = (
    "/usr/share/fonts",
    "/usr/local/share/fonts",
    "~/.local/share/fonts",
    "/System/Library/Fonts",
    "/Library/Fonts",
)
_FONT_NAMES = (
    "nirmala.tt",
    "mangal.ttf",
    "arial.ttf",
    "himalaya.ttf",
    "arial unicode",
    "notosans",
    "dejavusans.ttf",
    "lohit",
    "freesans.ttf",
)


class PdfCanvas(Canvas):
    """A PDF file being drawn. The same drawing always gives the same bytes."""

    def __init__(self, path: Path, title: str) -> None:
        super().__init__(str(path), invariant=True, pageCompression=True)
        self.setTitle(printable(title))
        self.setCreator("roadwalls")
        self.file_name, self.has_every_letter = path.name, True

    def start_page(self, width_mm: float, height_mm: float) -> None:
        """Sets the size of the page, and makes its units millimetres."""
        self.setPageSize((width_mm * POINTS_PER_MM, height_mm * POINTS_PER_MM))
        self.scale(POINTS_PER_MM, POINTS_PER_MM)
        self.setLineJoin(1)

    def finish(self) -> list[str]:
        """Saves the file, and returns a warning if any letter had no font."""
        self.save()
        return [] if self.has_every_letter else [f"{self.file_name} {_NO_FONT}"]


def _font_files() -> Iterator[Path]:
    """Yields the font files on this computer that may have the letters, in order of preference."""
    folders = [
        Path(os.environ.get("WINDIR", "C:/Windows")) / "Fonts",
        *(Path(name).expanduser() for name in _FONT_FOLDERS),
    ]
    files = sorted(file for folder in folders for file in folder.rglob("*.tt[fc]"))
    for name in _FONT_NAMES:
        yield from (
            file
            for file in files
            if file.name.lower().startswith(name)
            and ("-" not in file.name or "Regular" in file.name or name == "lohit")
        )


@functools.cache
def _letters_of(file: Path) -> frozenset[int]:
    with contextlib.suppress(ttfonts.TTFError, OSError):
        return frozenset(ttfonts.TTFontFile(str(file)).charToGlyph)
    return frozenset()


@functools.cache
def _font_for(letters: str) -> str | None:
    for file in _font_files():
        if set(map(ord, letters)) <= _letters_of(file):
            if file.stem not in pdfmetrics.getRegisteredFontNames():
                pdfmetrics.registerFont(ttfonts.TTFont(file.stem, str(file)))
            return file.stem
    return None


def _is_in_plain_font(letter: str) -> bool:
    return letter in _FROM_SYMBOL or bool(letter.encode("cp1252", "ignore"))


def draw_text(page: PdfCanvas, text: Text, x: float, y: float, height: float, angle_deg: float) -> None:
    """Draws the text at a place on the page, with each run of letters in a font that has them."""
    size = height / CAPITAL_HEIGHT
    runs: list[tuple[str, Any]] = [(PLAIN_FONT, text.text)]
    if not text.text.isascii():
        runs = []
        for plain, group in groupby(text.text, _is_in_plain_font):
            letters = "".join(group)
            font = PLAIN_FONT if plain else _font_for(letters)
            page.has_every_letter &= font is not None
            runs.append(
                (font or PLAIN_FONT, letters if plain or not font else ttfonts.shapeStr(letters, font, size))
            )
    widths = [pdfmetrics.stringWidth(letters, font, size) for font, letters in runs]
    page.saveState()
    page.translate(x, y)
    page.rotate(angle_deg)
    left = -text.align * sum(widths)
    for (font, letters), width in zip(runs, widths):
        page.setFont(font, size)
        page.drawString(left, -height / 2, letters)
        left += width
    page.restoreState()


def path_commands(points: Array) -> str:
    return ("{:.2f} {:.2f} m " + "{:.2f} {:.2f} l " * (len(points) - 1)).format(*points.ravel().tolist())


def pen_commands(layer: str) -> str:
    """Returns the operators that set a layer's colour, line width and dashes."""
    style = LAYERS[layer]
    dashes = " ".join(f"{abs(dash):g}" for dash in LINETYPES.get(style.linetype, ()))
    colour = " ".join(f"{part / 255:.2f}" for part in style.rgb)
    return f"{colour} RG {style.weight_mm} w [{dashes}] 0 d "
