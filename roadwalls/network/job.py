"""Plans one road and writes its outputs, in any kind of worker."""

import hashlib
import io
import shutil
import tempfile
import traceback
import zipfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from roadwalls.api import Planner, optimise_project
from roadwalls.common.digest import Stamp, remember_digests
from roadwalls.common.progress import silent
from roadwalls.common.threads import collect_seldom
from roadwalls.errors import InputError, OutputError, RoadwallsError
from roadwalls.inputs.project import Project
from roadwalls.network.fingerprints import InputDigests, InputFiles, software_versions
from roadwalls.outputs import registry as outputs
from roadwalls.outputs.network import RoadResult
from roadwalls.results.plan import is_all_ok

# A worker with its own copy of the terrain computes its digest once, and not for every road.
_KNOWN_DIGESTS: dict[Stamp, str] = {}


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
    """Plan and write one road. It is safe to run twice. It raises only errors that should stop the run or cause a retry."""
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
