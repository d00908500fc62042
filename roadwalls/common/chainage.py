"""Chainage as engineers write it."""

import re

MAX_CHAINAGE_M = 1e7
_WRITTEN = re.compile(
    r"(?:ch(?:ainage)?|sta(?:tion)?|rd)?[.:\s]*(?P<before>km|k)?[.:\s]*?(?P<minus>-)?\s*"
    r"(?:(?P<km>\d{1,5})\s*[+/]\s*(?P<metres>\d{1,3})(?P<fraction>[.,]\d*)?|(?P<plain>\d{1,9}(?:[.,]\d*)?))"
    r"\s*(?P<after>km|m)?"
)


def looks_like_chainage(text: str) -> bool:
    return len(text) < 40 and _WRITTEN.fullmatch(text.strip().lower()) is not None


def parse_chainage(written: object) -> float:
    """Read 12340, "12+340", "Km 12.340" and similar forms as metres. Raises ValueError with the cause."""
    if isinstance(written, int | float) and not isinstance(written, bool):
        value_m = written
    else:
        value_m = _from_text(str(written).strip())
    if not abs(value_m) <= MAX_CHAINAGE_M:
        raise ValueError(f"{written} is not a chainage within {MAX_CHAINAGE_M / 1000:,.0f} km")
    return float(value_m)


def _from_text(text: str) -> float:
    if not looks_like_chainage(text):
        raise ValueError(f"{text[:40]!r} is not a chainage; write metres (12340), 12+340 or Km 12.340")
    found = _WRITTEN.fullmatch(text.lower())
    assert found is not None
    sign = -1 if found["minus"] else 1
    if found["km"]:
        if len(found["metres"]) < 3 and int(found["km"]):
            raise ValueError(
                f"{text!r} could mean kilometres or hundreds of metres; write three digits after the +"
            )
        metres = found["metres"] + (found["fraction"] or "").replace(",", ".")
        return round(sign * (int(found["km"]) * 1000 + float(metres)), 6)
    in_km = bool(found["before"]) or found["after"] == "km"
    if not in_km and re.fullmatch(r"[1-9]\d{0,2},\d{3}", found["plain"]):
        raise ValueError(f"the comma in {text!r} could mark decimals or thousands; write it without")
    return round(sign * float(found["plain"].replace(",", ".")) * (1000 if in_km else 1), 6)


def format_chainage(chainage_m: float) -> str:
    """Write 12340.0 as 12+340, and 12340.25 as 12+340.25."""
    km, centimetres = divmod(round(abs(chainage_m) * 100), 100_000)
    sign = "-" if chainage_m < 0 and (km or centimetres) else ""
    return f"{sign}{km}+{centimetres / 100:06.2f}".rstrip("0").rstrip(".")


def format_range(from_m: float, to_m: float) -> str:
    return f"{format_chainage(from_m)} to {format_chainage(to_m)}"
