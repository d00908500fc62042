"""The commands that write one new file: init and qgis-plugin."""

import io
import os
import shutil
import sysconfig
import zipfile
from importlib import resources
from pathlib import Path

import click

from roadwalls.cli.options import PATH, out_option
from roadwalls.errors import InputError, OutputError
from roadwalls.version import __version__


@click.command()
@click.argument("file", type=PATH, default="project.toml")
def init(file: Path) -> None:
    """Write a commented project file (project.toml, unless FILE is given)."""
    from roadwalls.settings.reference import project_template

    file = file / "project.toml" if file.is_dir() else file
    _write_new(file, project_template().replace("\n", os.linesep).encode(), may_replace=False)
    print(f"Wrote {file}. Name your centreline and terrain in it, then run: roadwalls plan {file}")


# QGIS imports the plug-in by this name, which must not hide a roadwalls in QGIS's own Python.
_FOLDER = "roadwalls_qgis"


@click.command("qgis-plugin")
@out_option(default=f"{_FOLDER}.zip", metavar="FILE")
def qgis_plugin(out: Path) -> None:
    """Write the QGIS plug-in, as a zip file to install from."""
    out = out / f"{_FOLDER}.zip" if out.is_dir() else out
    _write_new(out, _zipped_plugin(), may_replace=out.exists() and _is_plugin(out))
    print(f"Wrote {out}. In QGIS, choose Plugins > Manage and Install Plugins > Install from ZIP.")
    if program := shutil.which("roadwalls", path=sysconfig.get_path("scripts")) or shutil.which("roadwalls"):
        print(f"If QGIS cannot find the roadwalls program, it is {program}")


def _write_new(file: Path, content: bytes, *, may_replace: bool) -> None:
    if file.exists() and not may_replace:
        raise InputError(f"{file} already exists, and is left as it is. Give another name.")
    try:
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_bytes(content)
    except OSError as error:
        raise OutputError(f"it could not be written ({error.strerror}).", at=file) from None


def _is_plugin(file: Path) -> bool:
    try:
        with zipfile.ZipFile(file) as archive:
            return f"{_FOLDER}/metadata.txt" in archive.namelist()
    except (OSError, zipfile.BadZipFile):
        return False


def _zipped_plugin() -> bytes:
    """Return the plug-in's zip file, with the same bytes on any day and any system."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for file in sorted(resources.files("roadwalls.qgis_plugin").iterdir(), key=lambda file: file.name):
            if file.name.endswith((".py", ".txt")):
                text = file.read_text("utf-8")
                member = zipfile.ZipInfo(f"{_FOLDER}/{file.name}")
                member.create_system, member.external_attr = 3, 0o100644 << 16  # a plain Unix file
                archive.writestr(
                    member, text.format(version=__version__) if file.name == "metadata.txt" else text
                )
    return buffer.getvalue()
