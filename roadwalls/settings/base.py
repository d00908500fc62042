"""What every table of settings shares: strict keys, forgiving spelling, one clear message."""

import difflib
import re
from collections.abc import Iterator, Mapping
from typing import Annotated, Any, TypeVar, get_args

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError, model_validator
from pydantic.fields import FieldInfo

from roadwalls.common.chainage import parse_chainage
from roadwalls.errors import InputError, listed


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
    """A key with a dot in it arrives as a nested table."""
    if not isinstance(given, Mapping):
        return given
    flat = {}
    for name, value in given.items():
        inner = (
            {f".{key}": each for key, each in _flatten(value).items()}
            if isinstance(value, Mapping)
            else {"": value}
        )
        flat.update({f"{name}{rest}".lower(): each for rest, each in inner.items()})
    return flat


# From our name for a thing to what the user's file calls it.
Aliases = Annotated[dict[str, Text], BeforeValidator(_flatten)]


def key(default: Any, about: str, low: float | None = None, high: float | None = None, **extra: Any) -> Any:
    """A setting with its meaning and range. `example` is what `init` shows for one with no default."""
    example = extra.pop("example", None)
    return Field(default, description=about, ge=low, le=high, examples=[example], **extra)


class Table(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _no_true_for_one(cls, given: Any) -> Any:
        for name, field in cls.model_fields.items() if isinstance(given, dict) else ():
            if isinstance(given.get(name), bool) and bool not in (
                field.annotation,
                *get_args(field.annotation),
            ):
                raise ValueError(f"{name} takes a value, not true or false")
        return given

    def given(self) -> dict[str, Any]:
        """The keys that the user set, under the names they type."""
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


def leaf_fields(table: type[Table], prefix: str = "") -> Iterator[tuple[str, FieldInfo]]:
    for name, field in table.model_fields.items():
        inner = nested_table(field.annotation)
        dotted = prefix + (field.alias or name)
        yield from leaf_fields(inner, f"{dotted}.") if inner else [(dotted, field)]


def validate(table: type[AnyTable], given: Mapping[str, Any], source: str) -> AnyTable:
    try:
        return table.model_validate(given)
    except ValidationError as failure:
        problems = [_explain(table, error) for error in failure.errors()[:5]]
        raise InputError(f"{source}: " + " ".join(dict.fromkeys(problems))) from None


def _explain(table: type[Table], error: Mapping[str, Any]) -> str:
    place = "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in error["loc"])[1:]
    if error["type"] == "extra_forbidden":
        typed = re.sub(r"\[\d+\]", "", place)
        if isinstance(error["input"], dict) and error["input"]:
            typed = place = f"{typed}.{next(iter(error['input']))}"
        return f"{place} is not a setting. {_suggest(typed, list(dotted_keys(table)))}"
    if error["type"] == "too_long":
        return f"its {len(error['input']):,} [[{place}]] tables are past the limit of {error['ctx']['max_length']:,}. Split the project."
    if error["type"] == "dict_type":
        return f"{place} is a table of names. Set one of them, as {place}.NAME."
    if error["type"] == "missing":
        return f"{place} is missing."
    cause = error["msg"].removeprefix("Value error, ").replace("Input should", "it should")
    if error["type"] == "value_error":
        return f"{place}: {cause}." if place else f"{cause}."
    if error["type"] == "model_type":
        return f"{place} is a table of settings, not one value."
    return f"{place} = {str(error['input'])[:60]}: {cause}."


def _suggest(typed: str, known: list[str]) -> str:
    parent, _, last = typed.rpartition(".")
    within = f"{parent}." if parent else ""
    siblings = [name for name in known if name.rpartition(".")[0] == parent]
    close = (
        [name for name in siblings if name.startswith(f"{typed}_")]
        or [name for name in known if name.endswith(f".{last}") and name.startswith(within)]
        or difflib.get_close_matches(typed, known, n=1, cutoff=0.75)
        or [name for name in known if name.endswith(f".{last}")]
    )
    return f"Did you mean {close[0]}?" if close else f"The keys here are: {listed(siblings or known)}."
