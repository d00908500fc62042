"""Reads a text file in any encoding, and makes text safe to print."""

import codecs
import re
from pathlib import Path

from roadwalls.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = [*(f"cp{number}" for number in range(1250, 1257)), "iso8859_11", "cp932", "cp949", "gb18030"]


def require_file(path: Path, limit_mb: float | None = None) -> None:
    try:
        if not path.is_file():
            cause = "it is a folder, not a file" if path.is_dir() else "there is no such file"
            raise InputError(f"{cause}. Check the name; a project's paths start at its own folder.", at=path)
        size = path.stat().st_size
        path.open("rb").close()
    except (OSError, ValueError) as error:
        raise InputError(f"it cannot be opened ({error}). Close it in other programs.", at=path) from None
    if size == 0:
        raise InputError("the file is empty. Export or copy it again.", at=path)
    if limit_mb is not None and size > limit_mb * 1e6:
        raise InputError(
            f"at {size / 1e6:,.0f} MB it is past the limit of {limit_mb:g} MB for this kind of file. "
            "Clip it to the road, or split it.",
            at=path,
        )


def read_text(path: Path, limit_mb: float, encoding: str | None = None) -> tuple[str, str | None]:
    """Return the file's text with Unix line ends, and the name of its encoding if that had to be guessed, or else None."""
    require_file(path, limit_mb)
    raw = path.read_bytes()
    known = marked_encoding(raw)
    inferred = None
    if known is None:
        try:
            raw.decode(known := "utf-8")
        except UnicodeDecodeError:
            inferred = None if encoding else _code_page(raw)
            known = encoding or inferred
    try:
        text = raw.decode(known or "utf-8")
    except LookupError:
        raise InputError(
            f"inputs.encoding: {encoding!r} is not an encoding. Try cp1252.", "inputs.encoding"
        ) from None
    except UnicodeError:
        raise InputError(f"it is not {known} text, or is cut off. Save it again as UTF-8.", at=path) from None
    text = text.rstrip("\x00\x1a").lstrip("\ufeff")
    if "\x00" in text:
        raise InputError("this is not a text file. Check that it is the file you meant.", at=path)
    return text.replace("\r\n", "\n").replace("\r", "\n"), inferred


def marked_encoding(raw: bytes) -> str | None:
    """Return the encoding shown by a byte-order mark or by the zero bytes of UTF-16, if there is one."""
    for mark, name in _MARKS:
        if raw.startswith(mark):
            return name
    head = raw[:400]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) == 0:
        return "utf-16-be" if even else "utf-16-le"
    return None


def _code_page(raw: bytes) -> str:
    # Accented letters stand alone among plain ones; other scripts come as runs of high bytes.
    if re.search(rb"[\x80-\xff]{3}", raw):
        from charset_normalizer import from_bytes

        guess = from_bytes(raw[:200_000], cp_isolation=_CODE_PAGES).best()
        if guess is not None and _decodes(raw, guess.encoding):
            return guess.encoding
    return "cp1252" if _decodes(raw, "cp1252") else "latin-1"


def _decodes(raw: bytes, encoding: str) -> bool:
    try:
        raw.decode(encoding)
    except UnicodeError:
        return False
    return True


def printable(text: str) -> str:
    """Replace control characters with spaces, since XML, DXF and terminals would act on them."""
    if text.isprintable():
        return text
    return re.sub(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]", " ", text)
