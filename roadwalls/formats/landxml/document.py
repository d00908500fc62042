"""A LandXML file's units, CRS and numbers, in any namespace."""

import math
from functools import cached_property
from pathlib import Path
from typing import Any

from pyproj import CRS
from pyproj.exceptions import CRSError

from roadwalls.errors import InputError, listed
from roadwalls.formats.common.xml import local_name, read_xml
from roadwalls.formats.frame import MAX_COORDINATE, METRES_PER, Frame

_UNITS_M = {
    "meter": 1.0, "metre": 1.0, "millimeter": 0.001, "centimeter": 0.01, "kilometer": 1000.0, "foot": 0.3048, "feet": 0.3048,
    "internationalfoot": 0.3048, "ussurveyfoot": METRES_PER["us_ft"], "inch": 0.0254,
}  # fmt: skip


class Document:
    def __init__(self, path: Path) -> None:
        self.path, self.root = path, read_xml(path)
        if local_name(self.root) != "LandXML":
            raise InputError(
                f"{path}: this XML is {local_name(self.root)[:40]}, not LandXML. Export it as LandXML."
            )
        units = self.root.find("{*}Units/*")
        unit_m = None if units is None else self._unit_m(units, "linearUnit")
        level_unit_m = None if units is None else self._unit_m(units, "elevationUnit")
        self.frame = Frame(self._crs(), unit_m, level_unit_m or unit_m)

    def _unit_m(self, units: Any, attribute: str) -> float | None:
        name = units.get(attribute)
        if name and name.lower() not in _UNITS_M:
            raise self.error(units, f"the unit {name[:40]!r} is none of: {listed(_UNITS_M)}")
        return _UNITS_M[name.lower()] if name else None

    def _crs(self) -> CRS | None:
        system = self.root.find("{*}CoordinateSystem")
        if system is not None:
            code = system.get("epsgCode", "").strip().upper().removeprefix("EPSG:")
            for parse, text in ((CRS.from_epsg, code), (CRS.from_wkt, system.get("ogcWktCode"))):
                try:
                    if text:
                        return parse(text)
                except CRSError:
                    continue  # then it has no CRS, and the run says what it assumed
        return None

    def error(self, element: Any, cause: str) -> InputError:
        return InputError(
            f"{self.path}, line {element.sourceline}: {cause}. Correct it, or export the file again."
        )

    def _parse(self, element: Any, text: str) -> float:
        try:
            if abs(value := float(text)) < MAX_COORDINATE:
                return value
        except ValueError:
            pass
        raise self.error(element, f"{local_name(element)} has {text[:30]!r} where a number is needed")

    def number(self, element: Any, attribute: str, default: float | None = None) -> float:
        text = element.get(attribute, "").strip()
        if text:
            return self._parse(element, text)
        if default is None:
            raise self.error(element, f"{local_name(element)} has no {attribute}")
        return default

    def curvature(self, element: Any, attribute: str) -> float:
        """Exporters write a straight's radius as INF, as 0, as a huge number, or not at all."""
        try:
            if abs(float(element.get(attribute) or math.inf)) > 1e9:
                return 0.0
        except ValueError:
            pass
        radius = abs(self.number(element, attribute))
        return 1 / radius if radius > 1e-6 else 0.0

    def numbers(self, element: Any, least: int) -> list[float]:
        values = [self._parse(element, text) for text in (element.text or "").split()]
        if len(values) < least:
            raise self.error(element, f"{local_name(element)} needs {least} numbers")
        return values

    @cached_property
    def _named_points(self) -> dict[str, Any]:
        return {point.get("name"): point for point in self.root.iter("{*}CgPoint")}

    def point(self, parent: Any, name: str) -> complex:
        """Easting + i × northing. The file gives northing first."""
        element = parent.find(f"{{*}}{name}")
        if element is None:
            raise self.error(parent, f"{local_name(parent)} has no {name}")
        if not (element.text or "").strip():
            element = self._named_points.get(element.get("pntRef"), element)
        northing, easting, *_ = self.numbers(element, 2)
        return complex(easting, northing)
