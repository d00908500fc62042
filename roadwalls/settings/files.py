"""Reads project files and the values of --set, and accepts some common typing mistakes."""

import re
import tomllib
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from roadwalls.common.text import read_text
from roadwalls.errors import Advice, InputError
from roadwalls.settings.project import FORMAT, PLACED_TABLES

MAX_PROJECT_MB = 2
_LISTS_OF_TABLES = (*PLACED_TABLES, "roads")
_SPACED_KEY = re.compile(r"(?m)^[\w. \t\xa0]*=[ \xa0]*")  # text pasted from a web page has no-break spaces
_BARE_CHAINAGE = re.compile(
    r"(?im)((?:^|[{,])[ \t]*(?:road\.)?(?:from|to|at|start_chainage)[ \t]*=[ \t]*)"
    r"((?:km\.? ?)?-?\d+\+\d+(?:\.\d+)?|km\.? ?\d+(?:\.\d+)?)"
)


def read_toml(path: Path) -> tuple[dict[str, Any], list[str]]:
    """Read a TOML file with its keys in lower case. Also return warnings of what was assumed in order to read it."""
    text, code_page = read_text(path, MAX_PROJECT_MB)
    note = f"{path.name} is not UTF-8 and was read as {code_page}. If names look wrong, save it as UTF-8."
    return parse_toml(text, path), [note] if code_page else []


def strict_toml(text: str) -> str:
    """Correct the typing mistakes that are accepted: no-break spaces, and chainages without quotes."""
    text = _SPACED_KEY.sub(lambda found: found[0].replace("\xa0", " "), text)
    return _BARE_CHAINAGE.sub(r'\1"\2"', text)


def parse_toml(text: str, path: Path) -> dict[str, Any]:
    try:
        given = _lower_keys(tomllib.loads(strict_toml(text)), path)
    except RecursionError:
        raise InputError("its brackets are nested too deeply for a project file.", at=path) from None
    except ValueError as error:
        raise InputError(f"this is not valid TOML: {error}. {_cure(text, str(error))}", at=path) from None
    if not given:
        raise InputError("it holds no settings.", at=path, advice=Advice.START_PROJECT)
    written = given.get("format")
    if given.pop("format", FORMAT) not in (FORMAT, str(FORMAT)):
        raise InputError(
            f"format = {written!r}, but this roadwalls reads format = {FORMAT}. "
            "Correct it, or upgrade roadwalls.",
            at=path,
        )
    return given


def _cure(text: str, error: str) -> str:
    found = re.search(r"line (\d+)", error)
    lines = text.split("\n")
    line = lines[int(found[1]) - 1] if found else lines[-1]
    if "\\" in line:
        return "Write a Windows path with / or inside 'single quotes'."
    if re.search(r"[“”‘’]", line):
        return 'Use plain "straight" quotes.'
    if re.search(r"=\s*\d+,\d", line):
        return "Write decimals with a point."
    return f"The line reads: {line.strip()[:80]!r}. Text needs quotes, and each key may appear once."


def _lower_keys(value: Any, path: Path) -> Any:
    if isinstance(value, list):
        return [_lower_keys(item, path) for item in value]
    if isinstance(value, str) and re.search(r"[\t\r\b\f]|\n.*\.\w{2,7}$", value):
        raise InputError(
            f"{value!r} holds a backslash escape. Write paths with / or in 'single quotes'.", at=path
        )
    if not isinstance(value, dict):
        return value
    lowered: dict[str, Any] = {}
    for name, item in value.items():
        if name.lower() in lowered:
            raise InputError(f"{name} appears twice, in different letter case. Keep one.", at=path)
        lowered[name.lower()] = _lower_keys(item, path)
    return lowered


def parse_assignments(assignments: Iterable[str]) -> dict[str, Any]:
    """Return KEY=VALUE texts as a dict by dotted key. A list, a table or a quoted text is read as TOML. Any other value stays text."""
    parsed: dict[str, Any] = {}
    for assignment in assignments:
        name, equals, written = (part.strip() for part in assignment.partition("="))
        if not equals or not name:
            raise InputError(f"--set {assignment}: write KEY=VALUE, such as road.width_m=7.")
        parsed[name] = written
        if written[:1] in ("[", "{", '"', "'"):
            try:
                parsed[name] = tomllib.loads(f"value = {written}")["value"]
            except (ValueError, RecursionError):
                # A shell strips the quotes from ["a","b"].
                if written[0] + written[-1] == "[]" and "{" not in written:
                    parsed[name] = [item.strip() for item in written[1:-1].split(",")]
    return parsed


def overlay(given: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """Return a copy of nested settings with changes applied. The changes may be dotted or nested."""
    merged = dict(given)
    for dotted, value in changes.items():
        name, dot, rest = str(dotted).lower().partition(".")
        if dot:
            value = {rest: value}
        if isinstance(value, Mapping):
            below = merged.get(name, {})
            if isinstance(below, list) or (dot and name in _LISTS_OF_TABLES):
                raise InputError(f"{dotted}: {name} is a list. Set it whole, or in the project file.", name)
            value = overlay(below if isinstance(below, dict) else {}, value)
        elif name in _LISTS_OF_TABLES and isinstance(value, list | tuple):
            value = [_nest(name, table) if isinstance(table, Mapping) else table for table in value]
        merged[name] = str(value) if isinstance(value, Path) else value
    return merged


def _nest(list_name: str, table: Mapping[str, Any]) -> dict[str, Any]:
    """Return one zone, work or road with its dotted keys as nested tables."""
    plain = {str(key).lower() for key, value in table.items() if not isinstance(value, Mapping)}
    for key in table:
        name, dot, _ = str(key).lower().partition(".")
        if dot and name in plain:  # one would silently replace the other
            raise InputError(
                f"{list_name}: {name} is set both whole and by {key}. Use dotted keys for both, such as ground.class.",
                list_name,
            )
    return overlay({}, table)
