"""What every wall type provides. In a section, x runs from the toe toward the fill and z up from the toe."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, ClassVar, NamedTuple

import numpy as np
import shapely

from roadwalls.codes.masonry import HEIGHT_STEP_M, Bands
from roadwalls.common.arrays import Array, Values, round_up
from roadwalls.common.frozen import freeze_map
from roadwalls.mechanics.earth_pressure import rankine_depth_m
from roadwalls.mechanics.polygons import polygon, rectangle
from roadwalls.walls.calculation import Calculation, figure
from roadwalls.walls.checks import Checks, Results, list_checks, passes
from roadwalls.walls.conditions import Conditions, embedment_m
from roadwalls.walls.measuring import Measure, SitedPanels
from roadwalls.walls.strip import Strip

# The dimensions of a section by name, such as dims["toe_m"]. Each is a number for one section, or an array for many.
# Every type has height_m, base_width_m and heel_drop_m (how far the heel lies below the toe). A footed type also has
# least_height_m, the lowest that it may be built where the road falls along a panel. A type section has type_height_m.
Dims = Mapping[str, Values]


class Shape(NamedTuple):
    """The outline of a section, and the line of its back."""

    outline: Array  # (..., vertices, 2), anticlockwise from the toe
    back: Array  # (..., points, 2): what the backfill lies against, from the heel up

    @property
    def heel(self) -> Array:
        return self.back[..., 0, :]

    @property
    def back_top(self) -> Array:
        return self.back[..., -1, :]


class Piece(NamedTuple):
    """Something to draw in a section: a filled material, or a line such as a bar or a weep hole."""

    material: str
    points: Array
    filled: bool = True
    label: str = ""


def line_piece(material: str, points: Values, label: str = "") -> Piece:
    return Piece(material, np.array(points), filled=False, label=label)


@dataclass(frozen=True, eq=False)
class WallType(ABC):
    """A type of wall, such as gabion or cantilever. Code outside `walls/` asks for one of its traits, never for its name."""

    name: str
    title: str
    short_code: str  # names it in an elevation
    max_height_m: float

    built_of: ClassVar[str]  # the name of its material
    main_items: ClassVar[tuple[str, ...]]  # its cost means nothing without a rate for each of these
    has_footing: ClassVar[bool]  # it stands in an open trench, so its toe is stepped and the trench is measured
    method: ClassVar[tuple[str, str]]  # a heading and a few sentences, for the design basis
    is_fitted_to_panel: ClassVar[bool] = False  # each design is for one panel's own ground, and is not shared
    has_depth_diagrams: ClassVar[bool] = False  # of pressure, shear and moment
    has_thin_stem: ClassVar[bool] = False  # on a base slab, with blinding under that
    takes_foot_nails: ClassVar[bool] = False
    has_masonry_classes: ClassVar[bool] = False  # it is dry, banded or in mortar, by its height
    parapet_material: ClassVar[str] = "mortar"
    caution: ClassVar[str] = ""  # the end of a warning, which starts with the length of wall of this type
    drawing_note: ClassVar[str] = ""

    def set_out_top_m(self, dims: Dims) -> float | None:
        """Return the width of the top, to dimension on the drawing, or None if the type's dims have no such width."""
        return dims.get("top_width_m")

    def rib_thickness_m(self, dims: Dims) -> float | None:
        return None

    def structure_items(self, conditions: Conditions) -> tuple[str, ...]:
        return self.main_items

    def material(self, height_m: float, conditions: Conditions) -> str:
        return self.built_of

    @property
    def bands(self) -> Bands | None:
        """The sizes of the bands laid in mortar in a banded masonry wall, or None for a type that is not stone masonry."""
        return None

    @abstractmethod
    def gamma_kn_m3(self, conditions: Conditions) -> float: ...

    def reach_m(self, dims: Dims, height_m: Values) -> Values:
        """The distance from the wall line out to the toe, where the wall is `height_m` high."""
        return np.zeros_like(dims["height_m"])

    def shape(self, dims: Dims, height_m: Values) -> Shape:
        """The section where the wall is `height_m` high. It is a rectangle unless the type says otherwise."""
        width_m = dims["base_width_m"]
        return Shape(rectangle(0, 0, width_m, height_m), polygon((width_m, 0), (width_m, height_m)))

    @abstractmethod
    def check(self, dims: Dims, conditions: Conditions) -> Results: ...

    @abstractmethod
    def measure(self, dims: Dims, sited: SitedPanels, conditions: Conditions) -> list[Measure]: ...

    @abstractmethod
    def pieces(self, dims: Dims, height_m: float, conditions: Conditions) -> list[Piece]: ...

    @abstractmethod
    def calculation(self, dims: Dims, conditions: Conditions) -> list[Calculation]:
        """The whole calculation of one section, so that it can be redone by hand."""

    @abstractmethod
    def describe(self, dims: Dims) -> dict[str, str]:
        """The dimensions that a builder needs, by label."""

    @abstractmethod
    def size_text(self, dims: Dims, height_m: float) -> str:
        """The overall size, in a few words."""

    @abstractmethod
    def section_table(self, dims: Dims, conditions: Conditions) -> Calculation:
        """The table of dimensions that comes first in the calculation."""


class FootedType(WallType):
    """A type that stands on a base, and whose sections depend on their height and not on the terrain."""

    has_footing = True
    takes_foot_nails: ClassVar[bool] = True
    method = (
        "Walls on a base",
        "Each is a rigid body, checked in every load case. Thrust is by Coulomb or Rankine, and by Mononobe-Okabe in any "
        "case with an earthquake. A wall that retains the hillside is checked by trial wedges on its own ground. "
        "Each chapter names its method, and lists every force and lever arm.",
    )

    def size_text(self, dims: Dims, height_m: float) -> str:
        return f"{height_m:.2f} m high on a {dims['base_width_m']:.2f} m base"

    def section_table(self, dims: Dims, conditions: Conditions) -> Calculation:
        ground, pressure_kpa = conditions.ground, self.mean_pressure_kpa(dims, conditions)
        rankine_m = rankine_depth_m(pressure_kpa, ground.gamma_kn_m3, ground.phi_deg)
        sizes = {"Height H": figure(dims["height_m"]), "Base B": figure(dims["base_width_m"], 3)}
        depth = (
            f"The toe needs {figure(embedment_m(dims['height_m'], conditions))} m of cover (TI 10.1), and Rankine's minimum depth "
            f"(V/B)/γ × Ka² = {figure(rankine_m)} m with V/B = {figure(pressure_kpa, 1)} kPa (TI 11.1)."
        )
        return Calculation("Section, in metres", ("", ""), [*(sizes | self.describe(dims)).items()], (depth,))

    def front_slope_class_deg(self, fall_deg: Array, conditions: Conditions) -> Array:
        """Return the slope in front to design each panel for. Here it is always 90°, which means that the ground in front gives no support."""
        return np.full(len(fall_deg), 90.0)

    def variants(self, conditions: Conditions) -> Sequence["FootedType"]:
        """Return this type and its variants in other proportions, to choose among when the cheapest wall is wanted."""
        return (self,)

    @abstractmethod
    def size(self, conditions: Conditions) -> Dims:
        """Return one section for each height, lowest first. Where none of the sizes tried passes, the section returned is one that fails."""

    @abstractmethod
    def mean_pressure_kpa(self, dims: Dims, conditions: Conditions) -> Array:
        """Return the vertical load divided by the base's width, in the static case. It is for Rankine's minimum depth of foundation."""


def take_rows(dims: Dims, index: Values) -> dict[str, Array]:
    return {name: values[index] for name, values in dims.items()}


def is_type_section(dims: Dims) -> bool:
    return "type_height_m" in dims


def type_height_m(dims: Dims) -> Values:
    """The height that a section was designed for. A type section may be built lower than that."""
    return dims.get("type_height_m", dims["height_m"])


def broadcast_dims(**dims: Values) -> dict[str, Array]:
    """The given numbers and arrays, as arrays of one shape."""
    return dict(zip(dims, (np.array(values, dtype=float) for values in np.broadcast_arrays(*dims.values()))))


@dataclass(frozen=True, eq=False, slots=True)
class Design:
    """One checked section. Panels that are built alike share one."""

    kind: WallType
    dims: Mapping[str, float]
    conditions: Conditions
    checks: Checks

    @property
    def height_m(self) -> float:
        return self.dims["height_m"]

    @property
    def base_width_m(self) -> float:
        return self.dims["base_width_m"]

    @property
    def trench_m(self) -> tuple[float, float]:
        """How far the trench reaches in front of the toe, and behind the toe. For an embedded wall, this is only the wall's own width."""
        if not self.kind.has_footing:
            return 0.0, self.base_width_m
        return self.conditions.working_space_m, self.base_width_m + self.conditions.dug_behind_m

    @property
    def material(self) -> str:
        return self.kind.material(type_height_m(self.dims), self.conditions)

    @property
    def ok(self) -> bool:
        return all(check.ok for check in self.checks)


class _Row(Mapping[str, Any]):
    """One section's dimensions, read from the arrays of many."""

    __slots__ = ("_dims", "_row")

    def __init__(self, dims: Dims, row: int) -> None:
        self._dims, self._row = dims, row

    def __getitem__(self, name: str) -> Any:
        values = self._dims[name]
        return values.item(self._row) if values.ndim == 1 else values[self._row]

    def __iter__(self) -> Iterator[str]:
        return iter(self._dims)

    def __len__(self) -> int:
        return len(self._dims)


def list_designs(kind: WallType, dims: Dims, results: Results, conditions: Conditions) -> list[Design]:
    dims, rows = freeze_map(dims), list_checks(results, conditions)
    return [Design(kind, _Row(dims, row), conditions, checks) for row, checks in enumerate(rows)]


@dataclass(frozen=True, eq=False)
class Catalogue:
    """A type's standard sections, one for each height, with their checks under one set of conditions.

    The fill behind them is horizontal, so they do not depend on the terrain. They are sized once, and each panel then takes the
    lowest one that has a foundation on its ground. An entry is the index of a section in these arrays.
    """

    kind: FootedType
    conditions: Conditions
    dims: Dims
    results: Results = field(repr=False)

    def highest_m(self, strip: Strip) -> Array:
        """Return the highest level of each panel's top, from which its height is measured. Type sections round it up, so that toes line up."""
        highest_m = strip.top_m.max(axis=1)
        return round_up(highest_m, HEIGHT_STEP_M) if self.conditions.type_step_m else highest_m

    @cached_property
    def passing(self) -> Array:
        return passes(self.results, self.conditions)

    @cached_property
    def designs(self) -> list[Design]:
        return list_designs(self.kind, self.dims, self.results, self.conditions)

    @cached_property
    def mean_pressure_kpa(self) -> Array:
        return self.kind.mean_pressure_kpa(self.dims, self.conditions)


def filled_pieces(materials: Sequence[str], areas: Values, min_area_m2: float) -> list[Piece]:
    """One piece for each polygon of these shapely areas, leaving out any that is too small to draw."""
    parts, owners = shapely.get_parts(areas, return_index=True)
    return [
        Piece(materials[owner], shapely.get_coordinates(outline)[:-1])
        for owner, outline, area_m2 in zip(owners, shapely.get_exterior_ring(parts), shapely.area(parts))
        if area_m2 > min_area_m2
    ]
