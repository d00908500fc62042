"""Finished roads, and the JSON record of each: its row in the abstract, and the digests of its files.

A finished road is either among the last run's outputs, or waits in a hidden folder for this run to end. A record is trusted
only if its files match it. So if a power cut leaves one half written, only that road is planned again.
"""

import contextlib
import hashlib
import io
import json
import shutil
import zipfile
from pathlib import Path
from typing import Any, Self

from roadwalls.common.digest import digest_of
from roadwalls.common.source_records import AgencyItem
from roadwalls.network.job import Planned, RoadJob
from roadwalls.outputs.folder import Staging, link_or_copy
from roadwalls.outputs.network import RoadResult
from roadwalls.outputs.ownership import is_as_written
from roadwalls.results.totals import Totals

RECORDS = ".roadwalls-roads.json"
WAITING = ".roadwalls-waiting"
Record = dict[str, Any]


class FinishedRoads:
    """The finished roads, by their folders' names. Only the run that has the output folder's lock may use this."""

    def __init__(self, out: Path) -> None:
        self._out, self.waiting_folder = out, out / WAITING
        self._earlier = _read_json(out / RECORDS)
        self._in_place: dict[str, Record] = {}
        self._waiting: dict[str, Record] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        """Remove the files of roads that failed or were interrupted."""
        with contextlib.suppress(OSError):
            for place in list(self.waiting_folder.iterdir()):
                if place.is_dir() and not self._record_for(place.name).exists():
                    shutil.rmtree(place, ignore_errors=True)
            self.waiting_folder.rmdir()

    def earlier_result(self, job: RoadJob) -> RoadResult | None:
        """Return an earlier run's result for this road, if nothing that it depends on has changed."""
        folder, fingerprint = job.folder, job.fingerprint
        record = _read_json(self._record_for(folder))
        if _is_up_to_date(record, self.waiting_folder / folder, fingerprint):
            self._waiting[folder] = record
        elif _is_up_to_date(record := self._earlier.get(folder, {}), self._out / folder, fingerprint):
            self._in_place[folder] = record
        else:
            return None
        return _result_in(record)

    def keep(self, job: RoadJob, planned: Planned) -> None:
        place = self.waiting_folder / job.folder
        if planned.zipped:
            shutil.rmtree(place, ignore_errors=True)
            place.mkdir(parents=True)
            with zipfile.ZipFile(io.BytesIO(planned.zipped)) as archive:
                archive.extractall(place)
        record = _make_record(planned.result, place, job.fingerprint)
        self._record_for(job.folder).write_text(json.dumps(record), "utf-8")
        self._waiting[job.folder] = record

    def stage(self, staging: Staging, carried_over: set[str]) -> None:
        """Add the finished roads to the new outputs. Files are linked or copied, so they survive if the output folder cannot be replaced."""
        for folder, record in self._waiting.items():
            for name in record["files"]:
                link_or_copy(self.waiting_folder / folder / name, staging.folder / folder / name)
        for folder, record in self._in_place.items():
            staging.unchanged.update({f"{folder}/{name}": digest for name, digest in record["files"].items()})
        records = {folder: record for folder, record in self._earlier.items() if folder in carried_over}
        records |= self._in_place | self._waiting
        (staging.folder / RECORDS).write_text(json.dumps(dict(sorted(records.items()))), "utf-8")
        staging.to_remove.append(self.waiting_folder)

    def _record_for(self, folder: str) -> Path:
        return self.waiting_folder / f"{folder}.json"  # no road's folder has a dot in its name


def _make_record(result: RoadResult, folder: Path, fingerprint: str) -> Record:
    paths = sorted(filter(Path.is_file, folder.rglob("*")))
    files = {path.relative_to(folder).as_posix(): digest_of(path) for path in paths}
    record = {"result": {**result._asdict(), "totals": vars(result.totals)}, "files": files}
    return {**record, "checksum": _checksum(record, fingerprint)}


def _is_up_to_date(record: Any, folder: Path, fingerprint: str) -> bool:
    """Return whether the record is from the same inputs, and neither it nor a file in `folder` has changed since."""
    if not isinstance(record, dict) or record.get("checksum") != _checksum(record, fingerprint):
        return False
    return all(is_as_written(folder, name, digest) for name, digest in record["files"].items())


def _result_in(record: Record) -> RoadResult:
    result = RoadResult(**record["result"])
    totals = record["result"]["totals"]
    return result._replace(
        totals=Totals(**{**totals, "unpriced": tuple(totals["unpriced"])}),
        agency_items={key: AgencyItem(*item) for key, item in result.agency_items.items()},
    )


def _read_json(path: Path) -> dict[str, Any]:
    """Read a JSON object. The result is empty if the file is missing or damaged."""
    try:
        found = json.loads(path.read_bytes())
    except (OSError, ValueError):
        return {}
    return found if isinstance(found, dict) else {}


def _checksum(record: Record, fingerprint: str) -> str:
    return hashlib.sha256(
        json.dumps([fingerprint, record.get("result"), record.get("files")]).encode()
    ).hexdigest()
