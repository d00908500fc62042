"""Text for the PDF: Helvetica where it has the letters, else a font of this computer's that does."""

import contextlib
import functools
import os
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path
from typing import Any

from reportlab.pdfbase import pdfmetrics, ttfonts

from roadwalls.outputs.drawing.canvas import Text

_PLAIN = "Helvetica"
_CAPITAL_HEIGHT = 0.718
_FROM_SYMBOL = "φγδμτσα≥≤−∞√"  # ReportLab takes these from the Symbol font by itself
_FOLDERS = (
    "/usr/share/fonts",
    "/usr/local/share/fonts",
    "~/.local/share/fonts",
    "/System/Library/Fonts",
    "/Library/Fonts",
)
_NAMES = (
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


def _font_files() -> Iterator[Path]:
    folders = [
        Path(os.environ.get("WINDIR", "C:/Windows")) / "Fonts",
        *(Path(name).expanduser() for name in _FOLDERS),
    ]
    files = sorted(file for folder in folders for file in folder.rglob("*.tt[fc]"))
    for name in _NAMES:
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


def _is_plain(letter: str) -> bool:
    return letter in _FROM_SYMBOL or bool(letter.encode("cp1252", "ignore"))


def draw_text(page: Any, text: Text, x: float, y: float, height: float, angle_deg: float) -> bool:
    """Gives whether every letter had a font."""
    size, found = height / _CAPITAL_HEIGHT, True
    runs: list[tuple[str, Any]] = [(_PLAIN, text.text)]
    if not text.text.isascii():
        runs = []
        for plain, group in groupby(text.text, _is_plain):
            letters = "".join(group)
            font = _PLAIN if plain else _font_for(letters)
            found &= font is not None
            runs.append(
                (font or _PLAIN, letters if plain or not font else ttfonts.shapeStr(letters, font, size))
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
    return found
