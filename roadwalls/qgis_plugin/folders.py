"""Which folder a run may write in, and where it left its GeoPackages. Needs no QGIS."""

from __future__ import annotations

import csv
from collections.abc import Iterable
from pathlib import Path

GEOPACKAGE = "walls.gpkg"


def free_folder(wanted: Path, open_files: Iterable[Path]) -> Path:
    """`wanted`, or the first of wanted-2, wanted-3... whose GeoPackage QGIS does not have open.

    Windows cannot replace an open file, and elsewhere QGIS would go on showing the old one.
    """
    held = {file.resolve().parent for file in open_files if file.name == GEOPACKAGE}
    # A project of several roads has a folder for each, beside its abstract.
    held |= {folder.parent for folder in held if (folder.parent / "abstract.csv").is_file()}
    folder, number = wanted, 1
    while folder.resolve() in held:
        number += 1
        folder = wanted.with_name(f"{wanted.name}-{number}")
    return folder


def geopackages_in(out: Path) -> list[Path]:
    """Those of the last run alone: a road that failed keeps an earlier run's."""
    if (out / "plan.json").is_file():
        return [out / GEOPACKAGE]
    with (out / "abstract.csv").open(encoding="utf-8-sig", newline="") as file:
        folders = [row["folder"] for row in csv.DictReader(file) if row["status"] == "planned"]
    # A name that Excel would run as a formula is listed after an apostrophe.
    return [out / (name if (out / name).is_dir() else name[1:]) / GEOPACKAGE for name in folders]
