"""Amounts as they are printed: 12,345,678, or in lakh and crore as 1,23,45,678."""

import re

# Under a lakh the two groupings agree. A number in quotes, or within a name, is the user's text, and is not changed.
_A_LAKH_OR_MORE = re.compile(r"(?<![\w.,'\"])(?:\d{3}|\d{1,3}(?:,\d{3})+),\d{3}(?!\w|,\d)")


def regroup(text: str, grouping: str) -> str:
    """Return the text with numbers such as 12,345,678 rewritten as 1,23,45,678 if `grouping` is "lakh". Otherwise it is unchanged."""
    return _A_LAKH_OR_MORE.sub(_in_lakh, text) if grouping == "lakh" else text


def _in_lakh(found: re.Match[str]) -> str:
    return re.sub(r"(?<=\d)(?=(\d\d)*\d{3}$)", ",", found[0].replace(",", ""))


def format_amount(value: float, grouping: str, decimals: int = 0) -> str:
    return regroup(f"{value:,.{decimals}f}", grouping)
