"""The code that plans a road, told apart from any other."""

import functools
import hashlib
from importlib import metadata
from pathlib import Path

from roadwalls.common.digest import digest_of
from roadwalls.version import __version__

_PACKAGE = Path(__file__).parent.parent
_SOURCE_SUFFIXES = (".py", ".html", ".css", ".js")
# Those that read a number, compute one, or write an output.
_LIBRARIES = (
    "charset-normalizer", "contourpy", "ezdxf", "jinja2", "laspy", "lxml", "numba", "numpy", "orjson", "pyogrio",
    "pyproj", "python-calamine", "rasterio", "reportlab", "scipy", "shapely", "uharfbuzz", "xlsxwriter",
)  # fmt: skip


@functools.cache
def software_versions() -> dict[str, str]:
    """As they were when first asked for, since a process keeps the code that it has loaded."""
    return {
        "roadwalls": f"{__version__} with code {digest_code(_PACKAGE)}",
        **{name: _version_of(name) for name in _LIBRARIES},
    }


def digest_code(package: Path) -> str:
    """Not every release has a new version number."""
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
