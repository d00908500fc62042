"""Uploads and downloads. A file that is dropped on the page never replaces another, and only the outputs can be downloaded."""

import filecmp
import itertools
import re
import shutil
import tempfile
import zipfile
from collections.abc import AsyncIterator, Iterator
from pathlib import Path

from roadwalls.errors import InputError, OutputError
from roadwalls.outputs.folder import own_files

MAX_FILE_MB = 2000
MAX_FILES = 200
_SPARE_MB = 200  # of the disk, left for the outputs
_NOT_IN_A_NAME = re.compile(
    r'[\x00-\x1f<>:"/\\|?*]|^[. ]|[. ]$|^(con|prn|aux|nul|com\d|lpt\d)(\.|$)', re.IGNORECASE
)
_WAITING = ".roadwalls-drop-"


def check_drop(sizes: dict[str, int]) -> None:
    """Refuse dropped files that are too many, too large, badly named, or project files. `sizes` gives each one's bytes, by name."""
    if not 0 < len(sizes) <= MAX_FILES:
        raise InputError(
            f"Drop from 1 to {MAX_FILES} files. For more tiles than that, choose their folder instead."
        )
    for name, size in sizes.items():
        if not 0 < len(name.encode(errors="replace")) <= 200 or _NOT_IN_A_NAME.search(name):
            raise InputError(
                f"{name[:60]!r} cannot be a file's name on every system. Rename it, and drop it again."
            )
        if name.lower().endswith(".toml"):
            raise InputError(f"{name} is a project. Open it where it is, so that it finds its files.")
        if not 0 <= size <= MAX_FILE_MB * 10**6:
            raise InputError(
                f"{name} is past the limit of {MAX_FILE_MB:,} MB for a dropped file. Choose it where it is instead."
            )


class Drop:
    """Files that were dropped together, as a shapefile's parts are. They wait in a hidden folder until all have arrived."""

    def __init__(self, project_folder: Path, sizes: dict[str, int]) -> None:
        check_drop(sizes)
        if sum(sizes.values()) > shutil.disk_usage(project_folder).free - _SPARE_MB * 10**6:
            raise OutputError(
                f"There is not enough disk space for these files in {project_folder}. Choose them where they are instead."
            )
        for abandoned in project_folder.glob(f"{_WAITING}*"):
            shutil.rmtree(abandoned, ignore_errors=True)
        self.project_folder, self._sizes = project_folder, sizes
        self._waiting = Path(tempfile.mkdtemp(prefix=_WAITING, dir=project_folder))

    async def receive(self, name: str, chunks: AsyncIterator[bytes]) -> None:
        if name not in self._sizes:
            raise InputError(f"{name[:60]!r} was not among the files that were dropped.")
        with (self._waiting / name).open("wb") as file:
            async for chunk in chunks:
                if file.tell() + len(chunk) > self._sizes[name]:
                    raise InputError(f"{name} grew while it was being copied. Drop it again.")
                file.write(chunk)

    def finish(self) -> list[Path]:
        """Move the files to `inputs`, and return their paths. Use `inputs-2` and so on if a different file has one of their names."""
        files = [self._waiting / name for name in self._sizes]
        for file in files:
            if not file.exists() or file.stat().st_size != self._sizes[file.name]:
                raise InputError(
                    f"{file.name} did not arrive whole. Drop it again; if it is a folder, drop its files."
                )
        names = itertools.chain(["inputs"], (f"inputs-{number}" for number in itertools.count(2)))
        folder = next(each for name in names if _can_take(each := self.project_folder / name, files))
        folder.mkdir(exist_ok=True)
        for file in files:
            if not (folder / file.name).exists():
                file.rename(folder / file.name)
        self.abandon()
        return [folder / file.name for file in files]

    def abandon(self) -> None:
        shutil.rmtree(self._waiting, ignore_errors=True)


def _can_take(folder: Path, files: list[Path]) -> bool:
    if folder.is_symlink() or folder.is_file():
        return False
    pairs = ((file, folder / file.name) for file in files)
    return all(
        not (old.exists() or old.is_symlink()) or filecmp.cmp(new, old, shallow=False) for new, old in pairs
    )


def output_files(folder: Path) -> dict[str, Path]:
    paths = {name: folder / name for name in sorted(own_files(folder)) if (folder / name).is_file()}
    return {name: path for name, path in paths.items() if path.resolve().is_relative_to(folder.resolve())}


def zipped(files: dict[str, Path]) -> Iterator[bytes]:
    with tempfile.TemporaryFile() as file:
        with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            for name, path in files.items():
                archive.write(path, name)
        file.seek(0)
        yield from iter(lambda: file.read(2**20), b"")
