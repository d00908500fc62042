"""The outputs in a folder, as its own list of files names them. Nothing else there is ever sent."""

import tempfile
import zipfile
from collections.abc import Iterator
from pathlib import Path

from roadwalls.outputs.folder import own_files


def output_files(folder: Path) -> dict[str, Path]:
    paths = {name: folder / name for name in sorted(own_files(folder))}
    return {
        name: path
        for name, path in paths.items()
        if path.is_file() and path.resolve().is_relative_to(folder.resolve())
    }


def zipped(files: dict[str, Path]) -> Iterator[bytes]:
    with tempfile.TemporaryFile() as file:
        with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            for name, path in files.items():
                archive.write(path, name)
        file.seek(0)
        yield from iter(lambda: file.read(2**20), b"")
