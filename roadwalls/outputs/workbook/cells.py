"""Cells as the XML of a worksheet. XlsxWriter would take several times as long over each.

`place` is a cell's name, as B12, and `look` is the number of its format.
"""

import functools
import math
import re
from html import escape
from typing import NamedTuple

from roadwalls.common.text import printable

_MOST_LETTERS = 32_000
_NUMBERS = (float, int)
# Excel reads _x0041_ as the letter A. Cut after its first mark into two runs of text, it stays as it was typed.
_WITHIN_A_CODE = re.compile(r"(?<=_)(?=x[0-9A-Fa-f]{4}_)")


class Formula(NamedTuple):
    text: str
    value: float | str


def cell_xml(place: str, look: int, value: object) -> str:
    """Anything but a number, a text or a formula leaves it blank."""
    if isinstance(value, _NUMBERS):
        if not math.isfinite(value):
            raise ValueError(f"{place} would hold {value}, and Excel would not open the file")
        return f'<c r="{place}" s="{look}"><v>{value:.16G}</v></c>'
    if isinstance(value, str):
        return f'<c r="{place}" s="{look}" t="inlineStr"><is>{_text_xml(value)}</is></c>'
    if isinstance(value, Formula):
        formula, result = escape(value.text, quote=False), value.value
        if isinstance(result, str):
            return f'<c r="{place}" s="{look}" t="str"><f>{formula}</f><v>{escape(result, quote=False)}</v></c>'
        return f'<c r="{place}" s="{look}"><f>{formula}</f><v>{result}</v></c>'
    return f'<c r="{place}" s="{look}"/>'


@functools.lru_cache(maxsize=1024)
def _text_xml(text: str) -> str:
    runs = [
        ("<t>" if run == run.strip() else '<t xml:space="preserve">') + escape(run, quote=False) + "</t>"
        for run in _WITHIN_A_CODE.split(printable(text[:_MOST_LETTERS]))
    ]
    return runs[0] if len(runs) == 1 else "".join(f"<r>{run}</r>" for run in runs)
