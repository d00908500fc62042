"""Finds the roadwalls program, and builds its command line and environment. Needs no QGIS."""

from __future__ import annotations

import os
import shutil
import sys
from collections.abc import Mapping
from pathlib import Path

_WHERE_TO_SET = "Settings > Options > Processing > Providers > roadwalls"
# QGIS points these at its own Python, GDAL and PROJ, and another Python fails on them.
_QGIS_VARIABLES = ("PYTHON", "GDAL_", "OGR_", "CPL_", "PROJ_", "GEOTIFF_", "QT_")


class CannotPlan(Exception):
    """Its message is for the user."""


def find_program(setting: str, environment: Mapping[str, str]) -> Path:
    # Not a .bat or .cmd file, which Windows would hand to its shell along with the user's text.
    name = "roadwalls.exe" if sys.platform == "win32" else "roadwalls"
    if setting := setting.strip().strip('"'):
        program = Path(setting, name) if Path(setting).is_dir() else Path(setting)
        if not program.is_file() or program.suffix.lower() in (".bat", ".cmd"):
            raise CannotPlan(f"{setting} is not the roadwalls program. Choose {name} under {_WHERE_TO_SET}.")
        return program
    # QGIS may start with a PATH of its own, so look too where pipx and uv put programs.
    folders = [environment.get("PATH", ""), str(Path.home() / ".local" / "bin")]
    if found := shutil.which(name, path=os.pathsep.join(filter(None, folders))):
        return Path(found)
    raise CannotPlan(
        f"roadwalls was not found. Install it, then choose {name} under {_WHERE_TO_SET}. "
        "The command `roadwalls qgis-plugin` prints where it is."
    )


def clean_environment(environment: Mapping[str, str]) -> dict[str, str]:
    kept = {name: value for name, value in environment.items() if not name.upper().startswith(_QGIS_VARIABLES)}
    return {**kept, "PYTHONIOENCODING": "utf-8"}


def plan_command(
    program: Path,
    project: Path | None,
    centreline: Path,
    terrain: Path,
    out: Path,
    settings: Mapping[str, object],
) -> list[str]:
    """A setting that is None is left to the project. Paths are absolute, so that none is taken for an option."""
    return [
        str(program),
        "plan",
        *([str(project.absolute())] if project else []),
        f"--centreline={centreline.absolute()}",
        f"--terrain={terrain.absolute()}",
        f"--out={out.absolute()}",
        *(f"--set={key}={value}" for key, value in settings.items() if value is not None),
        "--progress",
    ]
