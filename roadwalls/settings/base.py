"""What every table of settings shares: unknown keys are refused, choices may be in any letter case, and errors are put in plain words."""

import difflib
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Annotated, Any, TypeVar, get_args

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError, model_validator
from pydantic.fields import FieldInfo

from roadwalls.common.chainage import parse_chainage
from roadwalls.errors import InputError


def word(value: Any) -> Any:
    return re.sub(r"[\s-]+", "_", value.strip().lower()) if isinstance(value, str) else value


def _words(value: Any) -> Any:
    items = value.split(",") if isinstance(value, str) else value
    return tuple(word(item) for item in items) if isinstance(items, list | tuple) else items


def _text(value: Any) -> Any:
    return value if isinstance(value, dict | list | bool) or value is None else str(value)


AnyCase = BeforeValidator(word)
Name = Annotated[str, AnyCase]
EachInAnyCase = BeforeValidator(_words)
Names = Annotated[tuple[str, ...], EachInAnyCase]
Text = Annotated[str, BeforeValidator(_text), Field(max_length=1000)]
Chainage = Annotated[float, BeforeValidator(parse_chainage)]


def _flatten(given: Any) -> Any:
    """Turn nested tables back into dotted names. TOML reads a name with a dot in it as a nested table."""
    if not isinstance(given, Mapping):
        return given
    flat = {}
    for name, value in given.items():
        inner = {"": value}
        if isinstance(value, Mapping):
            inner = {f".{key}": each for key, each in _flatten(value).items()}
        flat.update({f"{name}{rest}".lower(): each for rest, each in inner.items()})
    return flat


# Maps our name for a column or an item to its name in the user's file.
Aliases = Annotated[dict[str, Text], BeforeValidator(_flatten)]


def key(default: Any, about: str, low: float | None = None, high: float | None = None, **extra: Any) -> Any:
    """Define a setting, with its meaning and range. `example` is what `init` shows for one with no default."""
    example = extra.pop("example", None)
    return Field(default, description=about, ge=low, le=high, examples=[example], **extra)


class Table(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _no_true_for_one(cls, given: Any) -> Any:
        for name, field in cls.model_fields.items() if isinstance(given, dict) else ():
            takes_a_switch = bool in (field.annotation, *get_args(field.annotation))
            if isinstance(given.get(name), bool) and not takes_a_switch:
                raise ValueError(f"{name} takes a value, not true or false")
        return given

    def given(self) -> dict[str, Any]:
        """Return the keys that the user set, under the names that the user types."""
        return self.model_dump(exclude_unset=True, by_alias=True)


AnyTable = TypeVar("AnyTable", bound=Table)


def nested_table(annotation: Any) -> type[Table] | None:
    if isinstance(annotation, type) and issubclass(annotation, Table):
        return annotation
    return next(filter(None, map(nested_table, get_args(annotation))), None)


def dotted_keys(table: type[Table], prefix: str = "") -> Iterator[str]:
    for name, field in table.model_fields.items():
        inner = nested_table(field.annotation)
        yield prefix + (field.alias or name)
        if inner:
            yield from dotted_keys(inner, f"{prefix}{field.alias or name}.")


def leaf_fields(
    table: type[Table], prefix: str = "", *, in_lists: bool = True
) -> Iterator[tuple[str, FieldInfo]]:
    """Yield each setting by its dotted key. Without `in_lists`, leave out those of lists such as [[ground.layer]]."""
    for name, field in table.model_fields.items():
        dotted = prefix + (field.alias or name)
        if not (inner := nested_table(field.annotation)):
            yield dotted, field
        elif in_lists or field.default != ():
            yield from leaf_fields(inner, f"{dotted}.", in_lists=in_lists)


class InvalidSettingsError(InputError):
    """Some settings are unknown, or have values that they cannot take."""

    problems_within_entry: tuple[str, ...] = ()  # the same problems, without a prefix such as zone[2]


def validate(table: type[AnyTable], given: Mapping[str, Any], source: object) -> AnyTable:
    """Return the settings as a table, or raise one error for the first five problems. The error names `source` as their file or place."""
    try:
        return table.model_validate(given)
    except ValidationError as failure:
        errors = failure.errors()[:5]
    problems = dict.fromkeys(_explain(table, error, error["loc"]) for error in errors)
    paths = (error["loc"] for error in errors if error["loc"] and error["type"] != "extra_forbidden")
    keys = (_dotted(part for part in path if isinstance(part, str)) for path in paths)
    refusal = InvalidSettingsError(" ".join(problems), *keys, at=source)
    refusal.problems_within_entry = tuple(
        dict.fromkeys(_explain(table, error, _within_entry(error["loc"])) for error in errors)
    )
    raise refusal


def _dotted(path: Iterable[str | int]) -> str:
    """Write a path through the settings as the user would, such as zone[2].ground.class."""
    return "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in path)[1:]


def _within_entry(path: Sequence[str | int]) -> Sequence[str | int]:
    return path[2:] if len(path) > 1 and isinstance(path[1], int) else path


def _explain(table: type[Table], error: Mapping[str, Any], path: Sequence[str | int]) -> str:
    """Put one of pydantic's errors into a sentence, which names the setting by `path`."""
    name, kind, value = _dotted(path), error["type"], error["input"]
    if kind == "extra_forbidden":
        typed = [part for part in error["loc"] if isinstance(part, str)]
        inner = [str(next(iter(value)))] if isinstance(value, dict) and value else []
        return f"{_dotted([*path, *inner])} is not a setting. {suggest_key(table, _dotted(typed + inner))}"
    if kind == "too_long":
        return f"its {len(value):,} [[{name}]] tables are past the limit of {error['ctx']['max_length']:,}. Split the project."
    if kind == "dict_type":
        return f"{name} is a table of names. Set one of them, as {name}.NAME."
    if kind == "missing":
        return f"{name} is missing."
    if kind == "model_type":
        return f"{name} is a table of settings, not one value."
    cause = error["msg"].removeprefix("Value error, ").replace("Input should", "it should")
    if kind == "value_error":
        return f"{name}: {cause}." if name else f"{cause}."
    cause = {"float_parsing": "it should be a valid number", "int_parsing": "it should be a valid integer"}.get(
        kind, cause
    )
    return f"{name} = {str(value)[:60]}: {cause}."


def suggest_key(table: type[Table], typed: str) -> str:
    """Return a sentence that suggests a key near to an unknown one, or else lists the keys of its own table."""
    known = list(dotted_keys(table))
    parent, _, last = typed.rpartition(".")
    while parent and not any(name.startswith(f"{parent}.") for name in known):  # its table is unknown too
        parent = parent.rpartition(".")[0]
    within = f"{parent}." if parent else ""
    siblings = [name for name in known if name.rpartition(".")[0] == parent]
    same_ending = [name for name in known if name.endswith(f".{last}")]
    # Only the part after the table's name is compared, or a long name would make all its keys look alike.
    inside = [name.removeprefix(within) for name in known if name.startswith(within)]
    near = difflib.get_close_matches(typed.removeprefix(within), inside, n=1, cutoff=0.7)
    near_ending = difflib.get_close_matches(last, {name.rpartition(".")[2] for name in inside}, n=1, cutoff=0.8)
    close = (
        [name for name in siblings if name.startswith(f"{typed}_")]
        or [name for name in same_ending if parent and name.startswith(within)]
        or [within + name for name in near]
        or sorted(same_ending, key=lambda name: name.count("."))
        or [within + name for name in inside if name.rpartition(".")[2] in near_ending]
    )
    if close:
        return f"Did you mean {close[0]}?"
    names = ", ".join(name.removeprefix(within) for name in siblings)
    return f"The keys {f'of [{parent}]' if parent else 'and tables here'} are: {names}."
