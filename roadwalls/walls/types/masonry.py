"""Conventional and modified stone masonry walls, from the Technical Instruction's tables."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import product
from typing import ClassVar

import numpy as np
import shapely

from roadwalls.codes import masonry as tables
from roadwalls.codes.masonry import Bands, SectionTable
from roadwalls.common.arrays import Array, ratio, steps
from roadwalls.mechanics.polygons import Area, area_of, rectangle, span_at
from roadwalls.walls import measuring, trench
from roadwalls.walls.conditions import Conditions
from roadwalls.walls.families import battered
from roadwalls.walls.families.battered import size_until_passing
from roadwalls.walls.measuring import Measure, SitedPanels
from roadwalls.walls.protocol import (
    Dims,
    FootedType,
    Piece,
    broadcast_dims,
    filled_pieces,
    take_rows,
    type_height_m,
)
from roadwalls.walls.sizing import type_rows

_Line = tuple[float, float]  # its level at the toe, and its dip


@dataclass(frozen=True, eq=False)
class MasonryWall(battered.BatteredWall):
    table: SectionTable

    has_masonry_classes: ClassVar[bool] = True

    def structure_items(self, conditions: Conditions) -> tuple[str, ...]:
        return (self.table.footing_item, "masonry_mortar_m3", *(() if conditions.wet else ("masonry_dry_m3",)))

    def table_sections(self, height_m: Array, conditions: Conditions) -> dict[str, Array]:
        """The sections as the table gives them, before any check."""
        rows = np.array(self.table.rock if conditions.in_rock else self.table.soil, dtype=float)
        _, batter, lower_batter, toe_m, footing_m = rows[np.searchsorted(rows[:, 0], height_m - 1e-9)].T
        dims = broadcast_dims(
            height_m=height_m,
            batter=batter,
            lower_batter=lower_batter,
            toe_m=toe_m,
            footing_m=footing_m,
            top_width_m=conditions.criteria.masonry.top_width_m,
            base_dip=self.table.base_dip,
        )
        return battered.with_table_width(dims, self.width_per_height(conditions))

    def width_per_height(self, conditions: Conditions) -> float:
        return 0.0 if conditions.in_rock else self.table.soil_width_per_height

    @property
    def heights_m(self) -> Array:
        return steps(tables.MIN_HEIGHT_M, self.max_height_m, tables.HEIGHT_STEP_M)

    @property
    def bands(self) -> Bands:
        return self.table.bands

    def size(self, conditions: Conditions) -> Dims:
        """Return a section for each height. Where type sections are used, only they are sized, and each other height copies the next one up."""
        heights_m, step_m = self.heights_m, conditions.type_step_m
        rows = type_rows(heights_m, step_m) if step_m else np.arange(len(heights_m))
        sized, own = np.unique(rows, return_inverse=True)
        table = self.table_sections(heights_m[sized], conditions)
        dims = size_until_passing(table, self.width_per_height(conditions), self.apply_loads, conditions)
        return {**take_rows(dims, own), "height_m": heights_m}

    def variants(self, conditions: Conditions) -> Sequence[FootedType]:
        toes_m = [toe_m for toe_m in tables.TOES_M if toe_m <= conditions.criteria.foundation.max_toe_m]
        return (self, *(_reproportion(self, *each) for each in product(self.table.batters, toes_m)))

    def gamma_kn_m3(self, conditions: Conditions) -> float:
        return conditions.criteria.masonry.gamma_kn_m3

    def describe(self, dims: Dims) -> dict[str, str]:
        return {**super().describe(dims), "After": self.table.clause}

    def roadside(self, sited: SitedPanels, dims: Dims) -> list[Measure]:
        return measuring.roadside(sited, dims["height_m"])

    def class_limits_m(self, conditions: Conditions) -> tuple[float, float]:
        """The maximum heights of dry and of banded masonry (TI 4.2, 5.3)."""
        masonry = conditions.criteria.masonry
        return (0.0, 0.0) if conditions.wet else (masonry.dry_to_m + 1e-9, masonry.banded_to_m + 1e-9)

    def material(self, height_m: float, conditions: Conditions) -> str:
        dry_to_m, banded_to_m = self.class_limits_m(conditions)
        return "dry" if height_m <= dry_to_m else "banded" if height_m <= banded_to_m else "mortar"

    def measure(self, dims: Dims, sited: SitedPanels, conditions: Conditions) -> list[Measure]:
        section = self.shape(dims, sited.height_m)
        dry_to_m, banded_to_m = self.class_limits_m(conditions)
        dry = type_height_m(dims)[:, 0] <= dry_to_m
        mortar = ~dry & (type_height_m(dims)[:, 0] > banded_to_m)
        footing = area_of(section.outline).less(area_of(section.outline, dims["footing_m"], dims["base_dip"]))
        return [
            *trench.excavation(sited, section, conditions),
            sited.volume(self.table.footing_item, "Footing", footing, dims["footing_m"]),
            *stonework(sited, section.outline, dims, self.bands, dry, mortar),
            *trench.backfill(sited, section, conditions),
            measuring.coping(sited, dims["top_width_m"], section.back[..., -1, 0], conditions),
            measuring.weep_holes(sited, dims["footing_m"], conditions, mortar),
            *self.roadside(sited, dims),
        ]

    def pieces(self, dims: Dims, height_m: float, conditions: Conditions) -> list[Piece]:
        outline = self.shape(dims, height_m).outline
        material = self.material(type_height_m(dims), conditions)
        footing_m, dip, bands = dims["footing_m"], dims["base_dip"], self.table.bands
        layers = [("concrete", (-1.0, dip), (footing_m, dip))]
        if material == "banded":
            low = (footing_m + bands.bottom_m, dip)
            high = (max(height_m - bands.top_m, footing_m + bands.bottom_m), 0.0)
            layers += [("mortar", (footing_m, dip), low), ("dry", low, high), ("mortar", high, (height_m, 0.0))]
        else:
            layers.append((material, (footing_m, dip), (height_m, 0.0)))
        front_m = self.reach_m(dims, height_m)
        coping = rectangle(
            front_m, height_m, front_m + dims["top_width_m"], height_m + conditions.criteria.masonry.coping_m
        )
        return [*_cut_into_layers(outline, layers), Piece("concrete", coping, label="Coping")]


class _Reproportioned(MasonryWall):
    """A masonry wall with one batter and one toe at every height. Only its heel is widened."""

    def size(self, conditions: Conditions) -> Dims:
        above_footing = self.heights_m > self.table.soil[0].footing_m + 0.2
        start = self.table_sections(self.heights_m[above_footing], conditions)
        width_m = battered.narrowest_passing_width_m(start, self.apply_loads, conditions)
        return battered.with_width(start, np.where(np.isnan(width_m), start["base_width_m"], width_m))


@cache
def _reproportion(wall: MasonryWall, batter: float, toe_m: float) -> MasonryWall:
    rows = (tables.TableRow(wall.max_height_m, batter, batter, toe_m, max(toe_m, tables.MIN_FOOTING_M)),)
    table = wall.table._replace(soil=rows, rock=rows, clause=f"{wall.table.clause}, reproportioned")
    return _Reproportioned(wall.name, wall.title, wall.short_code, tables.MAX_HEIGHT_M, table)


def _cut_into_layers(outline: Array, layers: Sequence[tuple[str, _Line, _Line]]) -> list[Piece]:
    """Return the pieces that draw the outline in layers. Each layer is given as its material, and the lines below and above it."""
    layers = [(material, low, high) for material, low, high in layers if low != high]
    far_m = float(outline[:, 0].max()) + 0.01
    strips = [
        [(0, low_m), (far_m, low_m - low_dip * far_m), (far_m, high_m - high_dip * far_m), (0, high_m)]
        for _, (low_m, low_dip), (high_m, high_dip) in layers
    ]
    cut = shapely.intersection(shapely.buffer(shapely.polygons(outline), 0), shapely.polygons(np.array(strips)))
    return filled_pieces([material for material, _, _ in layers], cut, min_area_m2=1e-4)


def stonework(
    sited: SitedPanels, outline: Array, dims: Dims, bands: Bands, dry: Array, mortar: Array
) -> list[Measure]:
    """Return the measures of masonry, bond stones and their moulds (TI Tables 9, 10). A panel neither `dry` nor `mortar` is banded."""
    face_m = sited.height_m - dims["footing_m"]
    body = area_of(outline, dims["footing_m"], dims["base_dip"])
    masonry = [
        sited.volume("masonry_dry_m3", "Body", body, face_m, dry),
        sited.volume("masonry_mortar_m3", "Body", body, face_m, mortar),
    ]
    banded = ~dry & ~mortar
    if banded.any():
        top = area_of(outline, sited.height_m - bands.top_m)
        above_bottom = area_of(outline, dims["footing_m"] + bands.bottom_m, dims["base_dip"])
        middle, upright = above_bottom.less(top), bands.upright_share
        middle_m = face_m - bands.top_m - bands.bottom_m
        masonry += [
            sited.volume("masonry_mortar_m3", "Top band", top, bands.top_m, banded),
            sited.volume("masonry_mortar_m3", "Bottom band", body.less(above_bottom), bands.bottom_m, banded),
            sited.volume("masonry_mortar_m3", "Upright bands", middle, middle_m, banded * upright),
            sited.volume("masonry_dry_m3", "Between bands", middle, middle_m, banded * (1 - upright)),
        ]
    face_x_m, _ = span_at(outline, dims["footing_m"] + face_m / 2)
    return [*masonry, *_bond_stones(sited, body, face_m, face_x_m, masonry)]


def _bond_stones(
    sited: SitedPanels, body: Area, face_m: Array, face_x_m: Array, masonry: Sequence[Measure]
) -> Iterator[Measure]:
    """Yield the measures of the bond stones, of formwork for their moulds, and of their volume deducted from each class of masonry."""
    side_m = tables.BOND_STONE_SIDE_M
    count = tables.BOND_STONES_PER_M2 * sited.swept(face_m, face_m * face_x_m)
    length_m = tables.BOND_STONE_LENGTH_RATIO * sited.mean(body.area_m2) / sited.mean(face_m)
    stones_m3 = count * length_m * side_m**2
    body_m3 = sited.swept(body.area_m2, body.x_moment_m3)
    for key in ("masonry_dry_m3", "masonry_mortar_m3"):
        share = ratio(sum(measure.quantity for measure in masonry if measure.key == key), body_m3, 0)
        yield Measure(key, "Less bond stones", -stones_m3 * share, length_m, side_m, count=-count * share)
    yield Measure("bond_stones_m3", "Bond stones", stones_m3, length_m=length_m, height_m=side_m, count=count)
    moulds = count / tables.BOND_STONE_MOULD_USES
    yield Measure(
        "formwork_m2", "Bond stone moulds", moulds * 2 * length_m * side_m, length_m, count=2 * moulds
    )


CONVENTIONAL = MasonryWall(
    "conventional", "Conventional masonry", "C", tables.MAX_HEIGHT_M, tables.CONVENTIONAL
)
MODIFIED = MasonryWall("modified", "Modified masonry", "M", tables.MAX_HEIGHT_M, tables.MODIFIED)
