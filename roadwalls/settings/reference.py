"""The commented project file and the settings page, both made from the settings themselves."""

import json
from collections.abc import Iterator, Mapping
from typing import Any, Literal, get_args, get_origin

from pydantic.fields import FieldInfo

from roadwalls.settings.base import Table, nested_table
from roadwalls.settings.design import GroundLayer
from roadwalls.settings.project import FORMAT, Settings

_FIRST = ("project", "inputs", "road", "ground", "backfill", "loads", "walls")
# Off unless set, since they are choices and not corrections. A new project sets them.
PREFERENCES: Mapping[str, object] = {
    "walls.type_step_m": 0.5,
    "earthwork.hill_drain": True,
    "estimate.working_space_m": 0.3,
    "estimate.digit_grouping": "lakh",
}
_NEEDED = ("inputs.centreline", "inputs.terrain")


def _tables() -> Iterator[tuple[str, type[Table]]]:
    for name in dict.fromkeys([*_FIRST, *Settings.model_fields]):
        field = Settings.model_fields[name]
        if table := nested_table(field.annotation):
            yield (f"[[{name}]]" if field.default == () else f"[{name}]"), table
        if name == "ground":
            yield "[[ground.layer]]", GroundLayer


def _keys(table: type[Table]) -> Iterator[tuple[str, FieldInfo]]:
    for name, field in table.model_fields.items():
        if not nested_table(field.annotation):
            yield field.alias or name, field


def choices_of(annotation: Any) -> list[str]:
    if get_origin(annotation) is Literal:
        return [str(choice) for choice in get_args(annotation)]
    return [choice for inner in get_args(annotation) for choice in choices_of(inner)]


def range_of(field: FieldInfo) -> str:
    bounds = [getattr(rule, end, None) for rule in field.metadata for end in ("ge", "le")]
    return " to ".join(f"{bound:g}" for bound in bounds if bound is not None)


def _about(field: FieldInfo) -> str:
    choices = choices_of(field.annotation)
    return f"{field.description}" + (f" [{', '.join(choices)}]" if choices else "")


def _written(value: Any) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{name} = {_written(each)}" for name, each in value.items()) + " }"
    return json.dumps(round(value, 4) if isinstance(value, float) else value)


def has_default(field: FieldInfo) -> bool:
    return not field.is_required() and field.default not in (None, (), "")


def _template_line(table: str, name: str, field: FieldInfo) -> str:
    dotted, about = f"{table}.{name}", _about(field)
    if dotted in PREFERENCES:
        setting = f"{name} = {_written(PREFERENCES[dotted])}"
    elif has_default(field):
        setting = f"# {name} = {_written(field.default)}"
    else:
        example = next((each for each in field.examples or () if each is not None), "")
        setting, about = f"{'' if dotted in _NEEDED else '# '}{name} = {_written(example)}", f"Example. {about}"
    return f"{setting:<42} # {about}"


def project_template() -> str:
    lines = [
        "# A roadwalls project. Paths start at this file's folder. Run it with: roadwalls plan THIS_FILE",
        "# Remove a leading # to set a key. Values after a # are defaults, or examples where marked.",
        f"format = {FORMAT}",
    ]
    for heading, table in _tables():
        repeated = heading.startswith("[[")
        lines += ["", f"# {heading}" if repeated else heading]
        lines += [_template_line(heading.strip("[]"), name, field) for name, field in _keys(table)]
        if heading in ("[[zone]]", "[[roads]]"):
            nested = [name for name, field in table.model_fields.items() if nested_table(field.annotation)]
            lines.append('# ground.class = "rock"'.ljust(43) + f"# Or any key of: {', '.join(nested)}")
    return "\n".join(lines) + "\n"


def settings_tables() -> str:
    """Return the reference part of docs/settings.md."""
    lines = []
    for heading, table in _tables():
        lines += ["", f"### `{heading}`", "", "| Key | Default | Range | Meaning |", "|---|---|---|---|"]
        for name, field in _keys(table):
            default = f"`{_written(field.default)}`" if has_default(field) else ""
            lines.append(f"| `{name}` | {default} | {range_of(field)} | {_about(field)} |")
    return "\n".join(lines) + "\n"
