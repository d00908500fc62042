"""The units that schedules of rates are written in."""

import re
import unicodedata

from roadwalls.inputs.formats.frame import METRES_PER
from roadwalls.inputs.formats.tables.cells import CURRENCY
from roadwalls.inputs.formats.tables.headers import squash

_FOOT_M = METRES_PER["ft"]
# For each of our units: how many of it each written unit holds. "MT" is a metre or a tonne, as the item is measured.
_SIZES = {
    "m³": {
        1.0: "m3 cum cumt cumtr cubm cubicm cubicmetre cubicmeter cmt cbm घमि घनमीटर",
        _FOOT_M**3: "cft cuft ft3",
    },
    "m²": {1.0: "m2 sqm sqmt sqmtr squaremetre squaremeter smt वमि वर्गमीटर", _FOOT_M**2: "sft sqft ft2"},
    "m": {
        1.0: "m rm rmt mt mtr metre meter runningmetre runningmeter lm रमि मीटर",
        _FOOT_M: "rft ft",
        1000.0: "km",
    },
    "kg": {
        1.0: "kg kilogram केजी किग्रा",
        100.0: "q qtl qntl quintal क्विंटल",
        1000.0: "t mt ton tonne metricton metrictonne टन",
    },
    "no.": {1.0: "no number each ea nr pc piece गोटा नग"},
}


def size_in(written: str, ours: str) -> float | None:
    """How many of our unit a written one holds, such as 1000 for a tonne of kg. None if it measures something else."""
    text = unicodedata.normalize("NFKC", written).lower().strip()
    if re.fullmatch(r"m[?\ufffd]", text) and ours in ("m²", "m³"):  # its power was lost in saving
        return 1.0
    found = re.fullmatch(
        rf"(?:{CURRENCY}\s*(?=per|/))?(?:per|/)?\s*(%|[1-9]\d{{0,3}})?\s*(\D.*)", text, re.DOTALL
    )
    if found is None:
        return None
    multiple, name = float((found[1] or "1").replace("%", "100")), squash(found[2])
    for size, names in _SIZES[ours].items():
        if not {name, name.removesuffix("s")}.isdisjoint(map(squash, names.split())):
            return multiple * size
    return None


def is_unit(written: str) -> bool:
    return any(size_in(written, ours) for ours in _SIZES)
