"""A project file that is saved at every change, with undo. The rest of its text, comments and all, stays as it was typed."""

import difflib
import os
import re
import shutil
from collections.abc import Mapping, MutableMapping
from pathlib import Path
from typing import Any, NamedTuple

import tomlkit
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import AoT

from roadwalls.common.text import read_text
from roadwalls.errors import Advice, InputError, OutputError
from roadwalls.settings.base import validate
from roadwalls.settings.files import MAX_PROJECT_MB, overlay, parse_toml, strict_toml
from roadwalls.settings.project import Settings

# By dotted key. None removes the key, so that its default applies.
Values = Mapping[str, Any]
_COMMENT = re.compile(r"""(?:[^#"']|"(?:[^"\\]|\\.)*"|'[^']*')*+(#.*)""")


class Edit(NamedTuple):
    """A change to the whole project, or to one table in a list such as [[zone]]."""

    values: Values | None  # None removes that table
    list_name: str | None = None
    number: int | None = None  # its place in the list; None adds one


class ChangedOnDiskError(OutputError):
    """Another program has changed the file, and the user has not yet said which version to keep."""


class ProjectFile:
    """A project file. Another program's change to it is never overwritten without asking."""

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
        """Save the app's version over the file on disk. Return the path of a backup of that file, or None if there was no file."""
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


def apply_edit(text: str, edit: Edit, path: Path) -> str:
    wanted = _edit_plain(parse_toml(text, path), edit)
    before = strict_toml(text)
    try:
        after = _keep_comments(before, _edit_text(before, edit))
        # TOML can say one thing in many ways, so the new text is read back before it is trusted.
        if _pruned(parse_toml(after, path)) == _pruned(wanted):
            return after
    except (TOMLKitError, InputError):
        pass
    raise InputError(f"{path} is laid out so that this cannot be changed here. Change it in a text editor.")


def value_at(given: Mapping[str, Any], dotted: str) -> Any:
    found: Any = given
    for name in dotted.split("."):
        found = found.get(name) if isinstance(found, Mapping) else None
    return found


def _pruned(value: Any) -> Any:
    if isinstance(value, list):
        return [_pruned(each) for each in value]
    if not isinstance(value, dict):
        return value
    return {name: inner for name, each in value.items() if (inner := _pruned(each)) not in ({}, [])}


def _edit_plain(given: dict[str, Any], edit: Edit) -> dict[str, Any]:
    table = given
    if edit.list_name:
        tables = given.setdefault(edit.list_name, [])
        if edit.number is None:
            tables.append({})
        table = tables[-1 if edit.number is None else edit.number]
        if edit.values is None:
            del tables[edit.number]
    for dotted, value in (edit.values or {}).items():
        *parents, name = dotted.split(".")
        inner = table
        for parent in parents:
            inner = inner.setdefault(parent, {})
        if value is None:
            inner.pop(name, None)
        else:
            inner[name] = value
    return given


def _edit_text(text: str, edit: Edit) -> str:
    document = tomlkit.parse(text)
    if not edit.list_name:
        _set_all(document, edit.values or {}, as_headings=True)
        return tomlkit.dumps(document)
    list_name = _as_typed(document, edit.list_name)
    tables: Any = document.get(list_name)
    if edit.number is None:
        values = {key: value for key, value in (edit.values or {}).items() if value is not None}
        lines = [f"{key} = {_item(value).as_string()}" for key, value in values.items()]
        if tables is None or isinstance(tables, AoT):
            return "\n".join([text.rstrip("\n"), "", f"[[{list_name}]]", *lines, ""])
        tables.append(tomlkit.value(f"{{ {', '.join(lines)} }}"))
    elif edit.values is None:
        del tables[edit.number]
    else:
        _set_all(tables[edit.number], edit.values, as_headings=False)
    return tomlkit.dumps(document)


def _as_typed(table: Mapping[str, Any], name: str) -> str:
    return next((typed for typed in table if typed.lower() == name), name)


def _item(value: Any) -> Any:
    if isinstance(value, dict):
        inline = tomlkit.inline_table()
        inline.update(value)
        return inline
    return tomlkit.item(value)


def _set_all(table: MutableMapping[str, Any], values: Values, *, as_headings: bool) -> None:
    for dotted, value in values.items():
        _set(table, dotted.split("."), value, as_headings=as_headings)


def _set(table: MutableMapping[str, Any], names: list[str], value: Any, *, as_headings: bool) -> None:
    name, *rest = _as_typed(table, names[0]), *names[1:]
    if rest and name in table:
        _set(table[name], rest, value, as_headings=False)
    elif value is None:
        table.pop(name, None)
    elif rest and as_headings:
        table[name] = tomlkit.table()
        _set(table[name], rest, value, as_headings=False)
    elif rest:
        for inner in reversed(rest):
            value = _item({inner: value})
        table[name] = value
    else:
        table[name] = _item(value)


def _keep_comments(before: str, after: str) -> str:
    """Return `after` with each comment of `before` that the edit removed. Each is put back on a line of its own."""
    old, new = before.splitlines(), after.splitlines()
    lines = []
    matcher = difflib.SequenceMatcher(None, old, new, autojunk=False)
    for _, old_start, old_stop, new_start, new_stop in matcher.get_opcodes():
        comments = (found[1] for line in old[old_start:old_stop] if (found := _COMMENT.match(line)))
        lines += [comment for comment in comments if comment not in after]
        lines += new[new_start:new_stop]
    return "\n".join(lines).rstrip("\n") + "\n"
