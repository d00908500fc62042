"""A file's SHA-256 digest, which shows whether its content has changed."""

import hashlib
from contextlib import AbstractContextManager
from contextvars import ContextVar
from pathlib import Path

from roadwalls.common.context import set_for_block

# A file's path, device, inode, size and times. The stamp differs for a copy, and changes with an edit.
Stamp = tuple[str, int, int, int, int, int]
_KNOWN: ContextVar[dict[Stamp, str] | None] = ContextVar("known_digests", default=None)


def digest_of(path: Path) -> str:
    known = _KNOWN.get()
    if known is None:
        known = {}
    if (stamp := stamp_of(path)) not in known:
        with path.open("rb") as file:
            known[stamp] = hashlib.file_digest(file, "sha256").hexdigest()
    return known[stamp]


def stamp_of(path: Path) -> Stamp:
    found = path.stat()
    return str(path.absolute()), found.st_dev, found.st_ino, found.st_size, found.st_mtime_ns, found.st_ctime_ns


def remember_digests(known: dict[Stamp, str]) -> AbstractContextManager[None]:
    """Use `known` as a cache of digests within this block, so that an unchanged file is read only once."""
    return set_for_block(_KNOWN, known)
