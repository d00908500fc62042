"""Digests of all that a road is planned from: its input files, our code and the libraries."""

import contextlib
import functools
import hashlib
import os
from collections.abc import Iterator
from importlib import metadata
from pathlib import Path
from typing import NamedTuple

from roadwalls.common.digest import Stamp, digest_of, stamp_of
from roadwalls.errors import InputError
from roadwalls.inputs.formats import registry
from roadwalls.inputs.formats.common.offline import require_local
from roadwalls.inputs.project import Project, locate
from roadwalls.inputs.terrain_files import list_files
from roadwalls.version import __version__

# Files that GDAL reads beside one of the same name. Any other, such as roads.log beside roads.shp, is not an input.
_SIDECARS = (
    ".prj", ".qpj", ".shx", ".dbf", ".cpg", ".tab", ".dat", ".map", ".id", ".ind", ".mid", ".xsd", ".csvt", ".gpkg-wal",
    ".aux", ".aux.xml", ".hdr", ".stx", ".sgrd", ".gri", ".rsc", ".ige", ".rrd", ".ovr", ".msk",
    ".wld", ".tfw", ".tifw", ".tiffw", ".j2w", ".jp2w", ".blw", ".bilw",
)  # fmt: skip
_PACKAGE = Path(__file__).parent.parent
_SOURCE_SUFFIXES = (".py", ".toml", ".html", ".css", ".js")
# The libraries that read a number, compute one, or write an output.
_LIBRARIES = (
    "charset-normalizer", "contourpy", "ezdxf", "jinja2", "laspy", "lxml", "numba", "numpy", "orjson", "pyogrio",
    "pyproj", "python-calamine", "rasterio", "reportlab", "scipy", "shapely", "uharfbuzz", "xlsxwriter",
)  # fmt: skip


class InputDigests(NamedTuple):
    digests: dict[str, str]  # by path from the project's folder; for a folder, its warnings
    by_stamp: dict[Stamp, str]


class InputFiles:
    """The digests of a project's input files. A file that several roads share is listed and read only once."""

    def __init__(self) -> None:
        self._by_name: dict[str, InputDigests] = {}
        self._by_folder: dict[Path, dict[str, list[Path]]] = {}

    def contents(self, project: Project) -> list[InputDigests]:
        """Return the digests of each input of one road."""
        inputs = project.settings.inputs
        given = (
            inputs.centreline,
            *inputs.terrain,
            inputs.profile,
            inputs.zones,
            project.settings.estimate.rates,
        )
        names = [name for name in given if name]
        for name in names:
            if name not in self._by_name:
                self._by_name[name] = self._read(project, name)
        return [self._by_name[name] for name in names]

    def _read(self, project: Project, name: str) -> InputDigests:
        contents = InputDigests({}, {})
        # What cannot be read is left out. The road reports it when it is planned.
        with contextlib.suppress(InputError, OSError, ValueError):
            files, folder = list_files(project, name)
            if folder:
                contents.digests[name] = " ".join(folder.warnings)
            for file in files:
                for path in self._read_with(locate(project.folder, file)):
                    with contextlib.suppress(OSError):
                        digest = contents.by_stamp[stamp_of(path)] = digest_of(path)
                        contents.digests[_label(path, project.folder)] = digest
        return contents

    def _read_with(self, path: Path) -> Iterator[Path]:
        """Yield the file, the sources of a VRT, and the sidecar files of each."""
        sources = []
        with contextlib.suppress(InputError):  # only what goes to GDAL must be local, and its reader says so
            sources = require_local(path)
        for file in (path, *sources):
            yield file
            yield from self._sidecars(file)

    def _sidecars(self, path: Path) -> list[Path]:
        if path.parent not in self._by_folder:
            self._by_folder[path.parent] = _files_by_stem(path.parent)
        by_stem = self._by_folder[path.parent]
        if path.suffix.lower() == ".adf":  # an ArcInfo grid is its whole folder
            return [file for files in by_stem.values() for file in files]
        stem = path.stem.lower()
        found = [
            file
            for file in by_stem.get(_first_stem(path), [])
            if f"{file.name.lower()}.".startswith(f"{stem}.")
        ]
        if registry.is_known(path):
            found = [file for file in found if file.name.lower().endswith(_SIDECARS)]
        return found


def _files_by_stem(folder: Path) -> dict[str, list[Path]]:
    by_stem: dict[str, list[Path]] = {}
    for file in sorted(folder.iterdir()):
        # Merely opening a GeoPackage may leave an empty log beside it.
        with contextlib.suppress(OSError):
            if file.is_file() and file.stat().st_size:
                by_stem.setdefault(_first_stem(file), []).append(file)
    return by_stem


def _first_stem(path: Path) -> str:
    return path.name.partition(".")[0].lower()


def _label(path: Path, folder: Path) -> str:
    """Return a name for the file that is the same from any current folder, and after the project has moved."""
    path, folder = path.absolute(), folder.absolute()
    return os.fspath(path.relative_to(folder) if path.is_relative_to(folder) else path)


@functools.cache
def software_versions() -> dict[str, str]:
    """Return the versions of our code and libraries. They are cached, since a process keeps the code that it loaded."""
    return {
        "roadwalls": f"{__version__} with code {digest_code(_PACKAGE)}",
        **{name: _version_of(name) for name in _LIBRARIES},
    }


def digest_code(package: Path) -> str:
    """Return a digest of the package's source files, since not every release has a new version number."""
    lines = (
        f"{file.relative_to(package).as_posix()} {digest_of(file)}"
        for file in package.rglob("*")
        if file.suffix in _SOURCE_SUFFIXES
    )
    return hashlib.sha256("\n".join(sorted(lines)).encode()).hexdigest()[:16]


def _version_of(library: str) -> str:
    try:
        return metadata.version(library)
    except metadata.PackageNotFoundError:
        return "not installed"
