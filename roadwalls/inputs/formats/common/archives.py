"""Limits on zip files: zipped shapefiles and DEMs, KMZ and workbooks."""

import zipfile
from pathlib import Path

from roadwalls.errors import InputError

MAX_UNPACKED_MB = 1000
MAX_MEMBERS = 10_000
RASTER_SUFFIXES = (
    ".tif", ".tiff", ".img", ".hgt", ".dem", ".bil", ".flt", ".dt1", ".dt2", ".jp2", ".nc", ".grd", ".sdat",
)  # fmt: skip
VECTOR_SUFFIXES = (".shp", ".gpkg", ".geojson", ".kml", ".gpx", ".tab")
ASCII_GRID_STARTS = (b"ncols", b"nrows", b"north:", b"dsaa")


def members(path: Path) -> list[str]:
    """Return the names in a zip file, after checking its size against the limits. Nothing is unpacked."""
    try:
        with zipfile.ZipFile(path) as archive:
            entries = archive.infolist()
    except (zipfile.BadZipFile, NotImplementedError, ValueError, OSError):
        raise InputError("this archive is cut off or damaged. Copy or export it again.", at=path) from None
    unpacked_mb = sum(entry.file_size for entry in entries) / 1e6
    if unpacked_mb > MAX_UNPACKED_MB or len(entries) > MAX_MEMBERS:
        raise InputError(
            f"it unpacks to {unpacked_mb:,.0f} MB in {len(entries):,} files, past the limit of "
            f"{MAX_UNPACKED_MB:,} MB or {MAX_MEMBERS:,} files. Export only what the road needs.",
            at=path,
        )
    return [entry.filename for entry in entries if not entry.filename.startswith("__MACOSX")]


def vectors_in(path: Path) -> list[str]:
    return [name for name in members(path) if name.lower().endswith(VECTOR_SUFFIXES)]


def rasters_in(path: Path) -> list[str]:
    def is_grid(name: str) -> bool:
        return read_member(path, name, MAX_UNPACKED_MB, 20).lstrip().lower().startswith(ASCII_GRID_STARTS)

    names = sorted(members(path))
    return [
        name
        for name in names
        if name.lower().endswith(RASTER_SUFFIXES) or (name.lower().endswith(".asc") and is_grid(name))
    ]


def read_member(path: Path, name: str, limit_mb: float, most_bytes: int = -1) -> bytes:
    try:
        with zipfile.ZipFile(path) as archive:
            if archive.getinfo(name).file_size > limit_mb * 1e6:
                raise InputError(
                    f"{name} unpacks past the limit of {limit_mb:g} MB. Export less of it.", at=path
                )
            with archive.open(name) as member:
                return member.read(most_bytes)
    except InputError:
        raise
    except Exception as error:  # zlib, lzma and zipfile each have their own
        raise InputError(f"{name} in this archive is damaged ({error}). Export it again.", at=path) from None
