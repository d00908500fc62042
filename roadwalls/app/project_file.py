"""A project file that is saved at every change, with undo. Another program's change is never overwritten without asking."""

import os
import shutil
from pathlib import Path
from typing import Any

from roadwalls.app.toml_edits import Edit, apply_edit
from roadwalls.common.text import read_text
from roadwalls.errors import Advice, InputError, OutputError
from roadwalls.settings.base import validate
from roadwalls.settings.files import MAX_PROJECT_MB, overlay, parse_toml
from roadwalls.settings.project import Settings


class ChangedOnDiskError(OutputError):
    """Another program has changed the file, and the user has not yet said which version to keep."""


class ProjectFile:
    def __init__(self, path: Path) -> None:
        self.path = path
        self._earlier: list[str] = []
        self._later: list[str] = []
        self.replacements = 0  # how often the user has taken one whole version in place of another
        self._take(self._read())
        self._on_disk = self._bytes()

    def _read(self) -> str:
        return read_text(self.path, MAX_PROJECT_MB)[0]

    def _bytes(self) -> bytes | None:
        try:
            with self.path.open("rb") as file:
                return file.read(MAX_PROJECT_MB * 2**20 + 1)
        except OSError:
            return None

    def _check(self, text: str, source: str) -> tuple[dict[str, Any], Settings]:
        if len(text.encode()) > MAX_PROJECT_MB * 10**6:
            raise InputError(f"a project file may be at most {MAX_PROJECT_MB} MB.", at=source)
        given = overlay({}, parse_toml(text, self.path))
        settings = validate(Settings, given, source)
        if settings.roads or settings.inputs.each:
            raise InputError(
                "the app works on one road, and this project holds several.",
                at=source,
                advice=Advice.PLAN_SEVERAL_ROADS,
            )
        return given, settings

    def _take(self, text: str) -> None:
        self.given, self.settings = self._check(text, self.path.name)
        self.text = text

    @property
    def changed_on_disk(self) -> bool:
        return self._bytes() != self._on_disk

    @property
    def can_undo(self) -> bool:
        return bool(self._earlier)

    @property
    def can_redo(self) -> bool:
        return bool(self._later)

    def require_unchanged(self) -> None:
        if self.changed_on_disk:
            raise ChangedOnDiskError(
                f"{self.path.name} was changed by another program. First choose which version to keep."
            )

    def edit(self, edit: Edit) -> None:
        """Apply an edit and save it, if the whole project is then valid."""
        self.require_unchanged()
        text = apply_edit(self.text, edit, self.path)
        if self._check(text, "Not saved")[0] != self.given:
            self._move_to(text, self._earlier)
            self._later.clear()

    def undo(self) -> None:
        self._step(self._earlier, self._later)

    def redo(self) -> None:
        self._step(self._later, self._earlier)

    def _step(self, source: list[str], passed: list[str]) -> None:
        self.require_unchanged()
        if source:
            self._move_to(source[-1], passed)
            source.pop()
            self.replacements += 1

    def _move_to(self, text: str, passed: list[str]) -> None:
        self._write(text)
        passed.append(self.text)
        self._take(text)

    def take_from_disk(self) -> None:
        """Load the version on the disk. Undo then brings back the app's version."""
        ours, on_disk = self.text, self._bytes()
        self._take(self._read())
        self._on_disk, self._later = on_disk, []
        self._earlier.append(ours)
        self.replacements += 1

    def overwrite_disk(self) -> Path | None:
        """Save the app's version, and return the name under which the other version is kept."""
        kept = None
        if self.path.exists():
            names = (self.path.with_name(f"{self.path.name}.{number}.bak") for number in range(1, 10_000))
            kept = next(name for name in names if not name.exists())
            try:
                shutil.copy2(self.path, kept)
            except OSError as error:
                raise OutputError(f"{kept} could not be written ({error.strerror}).") from None
        self._write(self.text)
        self.replacements += 1
        return kept

    def _write(self, text: str) -> None:
        """Write the file whole or not at all, even if the power fails."""
        content = (text.replace("\n", "\r\n") if b"\r" in (self._on_disk or b"") else text).encode()
        target = self.path.resolve()
        draft = target.with_name(f".{target.name}.saving")
        try:
            if target.exists() and not os.access(target, os.W_OK):
                raise PermissionError(0, "it is read-only")
            with draft.open("wb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, draft)
            os.replace(draft, target)
        except OSError as error:
            if draft.exists():
                draft.unlink()
            raise OutputError(
                f"{self.path} could not be saved ({error.strerror}). The change was not made."
            ) from None
        self._on_disk = content
