"""Reads XML safely: no entity is expanded, nothing is fetched from a network, and size and nesting are limited."""

import re
from contextlib import suppress
from pathlib import Path
from typing import Any

from lxml import etree

from roadwalls.common.text import marked_encoding, read_text, require_file
from roadwalls.errors import InputError, UnreadableError

MAX_XML_MB = 200
MAX_DEPTH = 256  # libxml2's own limit, which huge_tree lifts
_LONGEST_PLAIN_TEXT = 10_000_000  # and its limit on one run of text, such as a list of points


def local_name(element: Any) -> str:
    return element.tag.rpartition("}")[2].rpartition(":")[2] if isinstance(element.tag, str) else ""


def as_utf8(path: Path) -> bytes | None:
    """Return the document in UTF-8 if an editor saved it in an encoding other than the one it declares. Otherwise return None."""
    require_file(path, MAX_XML_MB)
    raw = path.read_bytes()
    declared = re.match(rb"""\s*<\?xml[^>]*encoding=["']([\w.-]+)""", raw)
    if marked_encoding(raw) is None and not raw[:1].isspace():
        with suppress(UnicodeError, LookupError):
            raw.decode(declared[1].decode() if declared else "utf-8")
            return None
    text, _ = read_text(path, MAX_XML_MB)
    return re.sub(r"^\s*(<\?xml[^>]*\?>)?", "", text, count=1).encode()


def parse_xml(raw: bytes, path: Path) -> Any:
    if b"<!ENTITY" in raw:
        raise InputError(
            "it defines XML entities, which roadwalls does not expand. Export it without.", at=path
        )
    too_deep = InputError(f"its XML is nested past the limit of {MAX_DEPTH} levels.", at=path)
    is_huge = len(raw) > _LONGEST_PLAIN_TEXT
    parser = etree.XMLParser(
        resolve_entities=False,
        no_network=True,
        load_dtd=False,
        remove_comments=True,
        remove_blank_text=True,
        huge_tree=is_huge,
    )
    try:
        root = etree.fromstring(raw, parser)
    except etree.XMLSyntaxError as error:
        if "depth" in str(error).lower():
            raise too_deep from None
        raise UnreadableError(
            f"its XML is cut off or damaged ({error.msg}). Export it again.", at=path
        ) from None
    if is_huge and root.xpath("/".join("*" * MAX_DEPTH)):
        raise too_deep
    return root


def read_xml(path: Path) -> Any:
    return parse_xml(as_utf8(path) or path.read_bytes(), path)
