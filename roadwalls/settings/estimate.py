"""Settings for the estimate: its rates, and how it is measured and shown."""

import re
from typing import Annotated, Any, Literal, NamedTuple

from pydantic import BeforeValidator, Field

from roadwalls.settings.base import Aliases, AnyCase, Table, Text, key

_MAX_RATE = 1e9
_MAX_PERCENTAGES = 20
_LONGEST_PERCENTAGE = 200
_PERCENTAGE = re.compile(
    r"(?P<name>.*?\S)[\s:=@]+(?P<percent>[-+]?\d*\.?\d+)\s*%(?:\s+(?:on|of)\s+(?:the\s+)?(?P<base>works|total))?",
    re.IGNORECASE,
)


class Percentage(NamedTuple):
    name: str
    percent: float
    on_works: bool  # on the priced items alone; else on them and every percentage before it


def _read_percentage(text: str) -> Percentage:
    found = _PERCENTAGE.fullmatch(text) if len(text) <= _LONGEST_PERCENTAGE else None
    # A second % is a second percentage, which must not pass as part of a name.
    if found is None or re.search(r"\d\s*%", found["name"]):
        raise ValueError(
            f"{text[:60]!r} is not one short name and then a percentage. "
            'Write each as "GST 18%" or "Contingencies 2.5% on works", with commas between them'
        )
    if not -100 < float(found["percent"]) <= 100:
        raise ValueError(f"{text[:60]!r} must be over -100% and at most 100%")
    return Percentage(found["name"], float(found["percent"]), (found["base"] or "").lower() == "works")


def _percentage_texts(given: Any) -> tuple[str, ...]:
    """Read and check a list of percentages. They are texts and not a table, since the keys of a table lose their letter case."""
    if isinstance(given, str):
        given = re.findall(r"\s*([^%]*%[^,;]*|[^%]+)[,;]?", given[: _MAX_PERCENTAGES * _LONGEST_PERCENTAGE * 2])
    if not isinstance(given, list | tuple) or not all(isinstance(each, str) for each in given):
        raise ValueError('give a list of texts, in order, such as ["Contingencies 3%", "GST 18%"]')
    texts = tuple(" ".join(each.split()) for each in given if each.strip())
    if len(texts) > _MAX_PERCENTAGES:
        raise ValueError(f"there may be at most {_MAX_PERCENTAGES}")
    for text in texts:
        _read_percentage(text)
    return texts


class Estimate(Table):
    rates: Text | None = key(None, "A table of item and rate (else illustrative rates)", example="rates.csv")
    rates_sheet: Text | None = key(None, "The worksheet of rates, if not all that hold some", example="Zone B")
    rate_headings: Aliases | None = key(None, "Names the columns of the rates", example={"rate": "Kinnaur"})
    rate_items: Aliases | None = key(
        None, "For each of our items, its number or wording in the rates", example={"masonry_dry_m3": "12.7"}
    )
    own_rates: dict[str, Annotated[float, Field(ge=0, le=_MAX_RATE)]] | None = key(
        None, "Rates by item, in our units, which replace the others", example={"masonry_dry_m3": 3200}
    )
    working_space_m: float = key(0.0, "Dug and refilled on each side of a foundation", 0, 2)
    currency: Text = key("Rs", "Printed beside amounts")
    digit_grouping: Annotated[Literal["thousands", "lakh"], AnyCase] = key(
        "thousands", "Amounts as 12,345,678, or in lakh and crore as 1,23,45,678"
    )
    percentages: Annotated[tuple[str, ...], BeforeValidator(_percentage_texts)] = key(
        (),
        "Added in order, each on the total so far, or on the items alone if it ends in 'on works'",
        example=["Contingencies 3%", "Quality control 1% on works", "GST 18%"],
    )

    @property
    def added_percentages(self) -> list[Percentage]:
        return [_read_percentage(text) for text in self.percentages]
