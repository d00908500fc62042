"""A finished road as JSON: its row in the abstract, and the digests of its files."""

import hashlib
import json
from pathlib import Path
from typing import Any

from roadwalls.common.agency_item import AgencyItem
from roadwalls.common.digest import digest_of
from roadwalls.outputs.network import RoadResult
from roadwalls.outputs.ownership import is_as_written
from roadwalls.results.totals import Totals

Record = dict[str, Any]


def make_record(result: RoadResult, folder: Path, fingerprint: str) -> Record:
    files = {
        file.relative_to(folder).as_posix(): digest_of(file)
        for file in sorted(folder.rglob("*"))
        if file.is_file()
    }
    record = {"result": {**result._asdict(), "totals": vars(result.totals)}, "files": files}
    return {**record, "seal": _seal(record, fingerprint)}


def still_holds(record: Any, folder: Path, fingerprint: str) -> bool:
    """Whether it was made from the same inputs, and neither it nor a file in `folder` has changed since."""
    if not isinstance(record, dict) or record.get("seal") != _seal(record, fingerprint):
        return False
    return all(is_as_written(folder, name, digest) for name, digest in record["files"].items())


def result_in(record: Record) -> RoadResult:
    result = RoadResult(**record["result"])
    totals = record["result"]["totals"]
    return result._replace(
        totals=Totals(**{**totals, "unpriced": tuple(totals["unpriced"])}),
        agency_items={key: AgencyItem(*item) for key, item in result.agency_items.items()},
    )


def read_json(path: Path) -> dict[str, Any]:
    """Empty if it is missing or damaged."""
    try:
        found = json.loads(path.read_bytes())
    except (OSError, ValueError):
        return {}
    return found if isinstance(found, dict) else {}


def _seal(record: Record, fingerprint: str) -> str:
    return hashlib.sha256(
        json.dumps([fingerprint, record.get("result"), record.get("files")]).encode()
    ).hexdigest()
