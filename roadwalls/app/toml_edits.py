"""Changes to the text of a project file that leave the rest of it, comments and all, as it was typed."""

import difflib
import re
from collections.abc import Mapping, MutableMapping
from pathlib import Path
from typing import Any, NamedTuple

import tomlkit
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import AoT

from roadwalls.errors import InputError
from roadwalls.settings.files import parse_toml, strict_toml

# By dotted key. None removes the key, so that its default applies.
Values = Mapping[str, Any]
_COMMENT = re.compile(r"""(?:[^#"']|"(?:[^"\\]|\\.)*"|'[^']*')*+(#.*)""")


class Edit(NamedTuple):
    """A change to the whole project, or to one table in a list such as [[zone]]."""

    values: Values | None  # None removes that table
    list_name: str | None = None
    number: int | None = None  # its place in the list; None adds one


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
    """Put back the comments of any line or table that was removed, each on a line of its own."""
    old, new = before.splitlines(), after.splitlines()
    lines = []
    for _, old_start, old_stop, new_start, new_stop in difflib.SequenceMatcher(
        None, old, new, False
    ).get_opcodes():
        comments = (found[1] for line in old[old_start:old_stop] if (found := _COMMENT.match(line)))
        lines += [comment for comment in comments if comment not in after]
        lines += new[new_start:new_stop]
    return "\n".join(lines).rstrip("\n") + "\n"
