"""A LandXML file's units, CRS and numbers, in any namespace."""

import math
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from pyproj import CRS
from pyproj.exceptions import CRSError

from roadwalls.common.arrays import Array
from roadwalls.errors import InputError, Place, listed
from roadwalls.inputs.formats.common.xml import local_name, read_xml
from roadwalls.inputs.formats.frame import MAX_COORDINATE, METRES_PER, CoordinateFrame, unit_name
from roadwalls.inputs.formats.read_log import ReadLog

_UNITS_M = {
    "meter": 1.0, "metre": 1.0, "millimeter": 0.001, "centimeter": 0.01, "kilometer": 1000.0, "foot": 0.3048, "feet": 0.3048,
    "internationalfoot": 0.3048, "ussurveyfoot": METRES_PER["us_ft"], "inch": 0.0254,
}  # fmt: skip

_MAX_REFERENCES = 5
_ABOUT_THE_FILE = ("Units", "CoordinateSystem", "Project", "Application", "FeatureDictionary", "")


def named_in(parent: Any, tag: str) -> list[tuple[str, Any]]:
    return [(element.get("name", ""), element) for element in parent.iter(f"{{*}}{tag}")]


class Document:
    def __init__(self, path: Path) -> None:
        self.path, self.root = path, read_xml(path)
        if local_name(self.root) != "LandXML":
            raise InputError(
                f"this XML is {local_name(self.root)[:40]}, not LandXML. Export it as LandXML.", at=path
            )
        units = self.root.find("{*}Units/*")
        unit_m = None if units is None else self._unit_m(units, "linearUnit")
        self._unit_warnings = ReadLog(path)
        self.frame = CoordinateFrame(
            self._crs(), unit_m, unit_m if units is None else self._level_unit_m(units, unit_m)
        )

    def _level_unit_m(self, units: Any, unit_m: float | None) -> float | None:
        """Return the unit of levels, in metres. An elevationUnit of metres is only LandXML's default, so the unit of lengths overrides it."""
        stated_m = self._unit_m(units, "elevationUnit")
        if stated_m == 1 and unit_m not in (1, None):
            self._unit_warnings.warn(
                f"its levels were taken in {unit_name(unit_m or 1)}, like its lengths; its elevationUnit of metres is only the "
                "schema's default. To change this, set inputs.terrain_level_unit and inputs.road_level_unit.",
                "inputs.terrain_level_unit",
                "inputs.road_level_unit",
            )
        if stated_m in (1, None) or (unit_m and stated_m and math.isclose(stated_m, unit_m, rel_tol=1e-5)):
            return unit_m or stated_m
        return stated_m

    def new_read_log(self, used: str, element: Any) -> ReadLog:
        """Start a read log for one element. The file's other alignments, surfaces and points are listed as left unread."""
        read_log = ReadLog(self.path, used=[used])
        for group in self.root:
            name = local_name(group)
            if name in ("Alignments", "Surfaces"):
                others = (each for each in group if each is not element and local_name(each) != "Feature")
                read_log.left += [f"{local_name(each).lower()} {each.get('name', '')!r}" for each in others]
            elif name not in _ABOUT_THE_FILE and len(group) and group is not element:
                read_log.left.append(name)
        read_log.include(self._unit_warnings)
        return read_log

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
                with suppress(CRSError):  # then it has no CRS, and the run says what it assumed
                    if text:
                        return parse(text)
        return None

    def error(self, element: Any, cause: str, *settings: str) -> InputError:
        place = Place(self.path, f"line {element.sourceline}")
        return InputError(f"{cause}. Correct it, or export the file again.", *settings, at=place)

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
        """Return 1 / radius. Exporters write the radius of a straight as INF, as 0, as a huge number, or not at all."""
        with suppress(ValueError):
            if abs(float(element.get(attribute) or math.inf)) > 1e9:
                return 0.0
        radius = abs(self.number(element, attribute))
        return 1 / radius if radius > 1e-6 else 0.0

    def numbers(self, element: Any, minimum: int) -> list[float]:
        values = [self._parse(element, text) for text in (element.text or "").split()]
        if len(values) < minimum:
            raise self.error(element, f"{local_name(element)} needs {minimum} numbers")
        return values

    @cached_property
    def _named_points(self) -> dict[str, Any]:
        return {point.get("name"): point for point in self.root.iter("{*}CgPoint")}

    def point(self, parent: Any, name: str) -> complex:
        """Return a point as easting + i × northing. The file gives the northing first."""
        element = parent.find(f"{{*}}{name}")
        if element is None:
            raise self.error(parent, f"{local_name(parent)} has no {name}")
        northing, easting, *_ = self.coordinates(element, 2)
        return complex(easting, northing)

    def coordinates(self, element: Any, minimum: int) -> list[float]:
        """Return a point's own numbers, or those of the point that it refers to."""
        for _ in range(_MAX_REFERENCES):
            if (element.text or "").strip() or element.get("pntRef") is None:
                break
            if element.get("pntRef") not in self._named_points:
                raise self.error(
                    element, f"it refers to point {element.get('pntRef')[:30]!r}, which the file does not hold"
                )
            element = self._named_points[element.get("pntRef")]
        return self.numbers(element, minimum)

    def rows(self, element: Any, width: int) -> Array:
        """Return a list of points as (points, width), in the file's order."""
        try:
            values = np.array((element.text or "").split(), dtype=float)
        except ValueError:
            values = np.array([np.nan])
        if not (np.abs(values) < MAX_COORDINATE).all():
            values = np.array(self.numbers(element, width))  # which names the number at fault
        if len(values) % width:
            raise self.error(element, "this list does not hold whole points")
        return values.reshape(-1, width)
