"""Limits on zip files: zipped shapefiles, KMZ and workbooks."""

import zipfile
from pathlib import Path

from roadwalls.errors import InputError

MAX_UNPACKED_MB = 1000
MAX_MEMBERS = 10_000


def members(path: Path) -> list[str]:
    """The names in a zip file that is within the limits. Nothing is unpacked."""
    try:
        with zipfile.ZipFile(path) as archive:
            entries = archive.infolist()
    except (zipfile.BadZipFile, NotImplementedError, ValueError, OSError):
        raise InputError(f"{path}: this archive is cut off or damaged. Copy or export it again.") from None
    unpacked_mb = sum(entry.file_size for entry in entries) / 1e6
    if unpacked_mb > MAX_UNPACKED_MB or len(entries) > MAX_MEMBERS:
        raise InputError(
            f"{path}: it unpacks to {unpacked_mb:,.0f} MB in {len(entries):,} files, past the limit of "
            f"{MAX_UNPACKED_MB:,} MB or {MAX_MEMBERS:,} files. Export only what the road needs."
        )
    return [entry.filename for entry in entries if not entry.filename.startswith("__MACOSX")]


def read_member(path: Path, name: str, limit_mb: float) -> bytes:
    try:
        with zipfile.ZipFile(path) as archive:
            if archive.getinfo(name).file_size > limit_mb * 1e6:
                raise InputError(
                    f"{path}: {name} unpacks past the limit of {limit_mb:g} MB. Export less of it."
                )
            return archive.read(name)
    except InputError:
        raise
    except Exception as error:  # zlib, lzma and zipfile each have their own
        raise InputError(f"{path}: {name} in this archive is damaged ({error}). Export it again.") from None
