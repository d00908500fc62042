"""One road's job: the digests of all that it is planned from, and its planning and writing in any kind of worker."""

import contextlib
import functools
import hashlib
import io
import os
import shutil
import tempfile
import traceback
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from importlib import metadata
from pathlib import Path
from typing import NamedTuple

from roadwalls.api import Planner, optimise_project
from roadwalls.common.digest import Stamp, digest_of, remember_digests, stamp_of
from roadwalls.common.progress import silent
from roadwalls.common.speed_ups import collect_seldom
from roadwalls.errors import InputError, OutputError, RoadwallsError
from roadwalls.inputs.formats import registry
from roadwalls.inputs.formats.common.offline import require_local
from roadwalls.inputs.project import Project, locate
from roadwalls.inputs.terrain_files import list_files
from roadwalls.outputs import registry as outputs
from roadwalls.outputs.network import RoadResult
from roadwalls.results.plan import is_all_ok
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
# A worker with its own copy of the terrain computes its digest once, and not for every road.
_KNOWN_DIGESTS: dict[Stamp, str] = {}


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
        settings, inputs = project.settings, project.settings.inputs
        given = (inputs.centreline, *inputs.terrain, inputs.profile, inputs.zones, settings.estimate.rates)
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
        stem, similar = path.stem.lower(), by_stem.get(_first_stem(path), [])
        found = [file for file in similar if f"{file.name.lower()}.".startswith(f"{stem}.")]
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


class RoadJob(NamedTuple):
    name: str
    folder: str
    planner: Planner
    project: Project  # of this road alone
    output_names: Sequence[str]
    software: Mapping[str, str]
    inputs: Sequence[InputDigests]
    write_in: Path | None  # None: send the files back

    @property
    def fingerprint(self) -> str:
        """A digest of everything that the road's outputs depend on."""
        project = self.project
        parts = (
            self.name,
            self.planner.__name__,
            self.output_names,
            self.software,
            _digests(self.inputs),
            # A key that is set to its default may still override another.
            project.settings.model_dump_json(exclude_unset=True),
            project.notes,
            [read_log.warnings for read_log in project.zone_read_logs],
            # optimised.toml names the terrain by its full path.
            project.folder.resolve() if self.planner is optimise_project else None,
        )
        return hashlib.sha256(ascii(parts).encode()).hexdigest()


class Planned(NamedTuple):
    result: RoadResult
    zipped: bytes | None = None  # its files, if they were to be sent back


class Failed(NamedTuple):
    cause: str
    is_bad_input: bool = False


def plan_road(job: RoadJob) -> Planned | Failed:
    """Plan one road and write its outputs, or return why it failed. It is safe to run twice.

    It raises an error only if memory runs out, a file cannot be written, or the inputs or software differ from the job's.
    """
    _require_same_software(job)
    for contents in job.inputs:
        _KNOWN_DIGESTS.update(contents.by_stamp)
    with remember_digests(_KNOWN_DIGESTS):
        _require_same_inputs(job)
        outcome = _plan_into(job, job.write_in) if job.write_in else _plan_and_zip(job)
        _require_same_inputs(job)
    return outcome


def _plan_and_zip(job: RoadJob) -> Planned | Failed:
    with tempfile.TemporaryDirectory(prefix="roadwalls-", ignore_cleanup_errors=True) as scratch:
        folder = Path(scratch) / "road"
        outcome = _plan_into(job, folder)
        if isinstance(outcome, Failed):
            return outcome
        zipped = io.BytesIO()
        with zipfile.ZipFile(zipped, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            for file in folder.rglob("*"):
                archive.write(file, file.relative_to(folder))
        return outcome._replace(zipped=zipped.getvalue())


@collect_seldom()
def _plan_into(job: RoadJob, folder: Path) -> Planned | Failed:
    shutil.rmtree(folder, ignore_errors=True)  # left by a try that was lost
    folder.mkdir(parents=True)
    plan = None
    try:
        plan = job.planner(job.project, job.output_names, silent)
        remarks = outputs.write_all(plan, folder, job.output_names, silent)
    except InputError as error:
        return Failed(str(error), is_bad_input=True)
    except Exception as error:
        # Lack of memory, or a disk that cannot be written, is a fault of the computer and not of the road.
        if isinstance(error, MemoryError) or (plan is not None and isinstance(error, OSError | OutputError)):
            raise
        place = traceback.extract_tb(error.__traceback__)[-1]
        return Failed(
            f"an unexpected error, {error!r} at {Path(place.filename).name}:{place.lineno}. Please report it if it happens again."
        )
    return Planned(
        RoadResult(
            name=job.name,
            folder=job.folder,
            length_m=plan.length_m,
            totals=plan.totals,
            rates=plan.rates,
            agency_items=plan.sources.agency_items,
            remarks=(*plan.warnings, *remarks),
            is_all_ok=is_all_ok(plan),
        )
    )


def _require_same_software(job: RoadJob) -> None:
    found = software_versions()
    if name := _first_difference(job.software, found):
        raise RoadwallsError(
            f"{name} is {found.get(name)} on the worker, but {job.software.get(name)} where the run began. "
            "Install the same on both, start the workers again, and run again."
        )


def _require_same_inputs(job: RoadJob) -> None:
    wanted, found = _digests(job.inputs), _digests(InputFiles().contents(job.project))
    if not (name := _first_difference(wanted, found)):
        return
    path = job.project.folder / name
    if job.write_in:
        raise RoadwallsError(f"{path} changed during the run. Run again.")
    cause = "differs there from this computer's" if name in found else "cannot be read there"
    raise RoadwallsError(
        f"{path} {cause}, or changed during the run. Every worker needs the same input files at the same paths."
    )


def _digests(inputs: Sequence[InputDigests]) -> dict[str, str]:
    return {name: digest for contents in inputs for name, digest in contents.digests.items()}


def _first_difference(one: Mapping[str, str], other: Mapping[str, str]) -> str | None:
    return next((name for name in {**one, **other} if one.get(name) != other.get(name)), None)
