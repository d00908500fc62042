"""The roads that are finished: those among the last outputs, and those that wait in a hidden folder for a run to end.

A record is believed only if its files match it, so one that a power cut leaves half written costs only that road.
"""

import contextlib
import io
import json
import shutil
import zipfile
from pathlib import Path
from typing import Self

from roadwalls.network.job import Planned, RoadJob
from roadwalls.network.records import Record, make_record, read_json, result_in, still_holds
from roadwalls.outputs.folder import Staging, link_or_copy
from roadwalls.outputs.network import RoadResult

RECORDS = ".roadwalls-roads.json"
WAITING = ".roadwalls-waiting"


class FinishedRoads:
    """For the run that holds the folder's lock. Roads are known by their folders' names."""

    def __init__(self, out: Path) -> None:
        self._out, self.home = out, out / WAITING
        self._earlier = read_json(out / RECORDS)
        self._in_place: dict[str, Record] = {}
        self._waiting: dict[str, Record] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        """Clear away what was written of roads that failed or were cut short."""
        with contextlib.suppress(OSError):
            for place in list(self.home.iterdir()):
                if place.is_dir() and not self._record_for(place.name).exists():
                    shutil.rmtree(place, ignore_errors=True)
            self.home.rmdir()

    def recall(self, job: RoadJob) -> RoadResult | None:
        """An earlier run's result, if planning the road would only give it again."""
        folder, fingerprint = job.folder, job.fingerprint
        if still_holds(record := read_json(self._record_for(folder)), self.home / folder, fingerprint):
            self._waiting[folder] = record
        elif still_holds(record := self._earlier.get(folder, {}), self._out / folder, fingerprint):
            self._in_place[folder] = record
        else:
            return None
        return result_in(record)

    def keep(self, job: RoadJob, planned: Planned) -> None:
        place = self.home / job.folder
        if planned.zipped:
            shutil.rmtree(place, ignore_errors=True)
            place.mkdir(parents=True)
            with zipfile.ZipFile(io.BytesIO(planned.zipped)) as archive:
                archive.extractall(place)
        record = make_record(planned.result, place, job.fingerprint)
        self._record_for(job.folder).write_text(json.dumps(record), "utf-8")
        self._waiting[job.folder] = record

    def stage(self, staging: Staging, carried_over: set[str]) -> None:
        """Those that wait are linked, not moved, so that they outlive a swap that fails."""
        for folder, record in self._waiting.items():
            for name in record["files"]:
                link_or_copy(self.home / folder / name, staging.folder / folder / name)
        for folder, record in self._in_place.items():
            staging.staying.update({f"{folder}/{name}": digest for name, digest in record["files"].items()})
        records = {folder: record for folder, record in self._earlier.items() if folder in carried_over}
        records |= self._in_place | self._waiting
        (staging.folder / RECORDS).write_text(json.dumps(dict(sorted(records.items()))), "utf-8")
        staging.spent.append(self.home)

    def _record_for(self, folder: str) -> Path:
        return self.home / f"{folder}.json"  # no road's folder has a dot in its name
