"""Quantities by brute force: the ground is cut into small cells, and each is given one name before the work and one after.

It takes the drawn outline of each wall from the plan, and nothing else that measures.
"""

from collections import Counter
from itertools import product

import numpy as np
import rasterio
import shapely
from scipy.interpolate import RegularGridInterpolator

from roadwalls.walls.types.counterfort.ribs import rib_count

CELL_M = 0.02
BACKING_M = 0.6
FACING_M = 0.15  # of reinforced soil, which is billed by its area
BUILT = ("pcc", "masonry", "bond_stones", "coping", "rcc", "gabion", "reinforced_fill")


def ground_of(path):
    with rasterio.open(path) as dem:
        levels = dem.read(1).astype(float)
        x = dem.transform.c + dem.transform.a * (np.arange(dem.width) + 0.5)
        y = dem.transform.f + dem.transform.e * (np.arange(dem.height) + 0.5)
    between = RegularGridInterpolator((y[::-1], x), levels[::-1])
    return lambda xy: between(xy[..., ::-1])


def billed(panels):
    """The bill, under the names that the count uses."""
    bill = sum((Counter(panel.quantities) for panel in panels), Counter())
    # The beams of nails lie on the face, and are plain boxes.
    ties = [panel.ties.measurement for panel in panels if panel.ties and panel.ties.measurement]
    beams_m3 = sum(each.quantity[row] for measures, row in ties for each in measures if each.key == "rcc_m3")
    built_m3 = sum(volume for key, volume in bill.items() if key.startswith(BUILT))
    return {
        "dug": bill["excavation_soil_m3"] + bill["excavation_rock_m3"],
        "dug_rock": bill["excavation_rock_m3"],
        "built": built_m3 + FACING_M * bill["facing_m2"] - beams_m3,
        "stone": bill["backfill_stone_m3"],
        "earth": bill["backfill_earth_m3"],
    }


def centres(first_m, last_m, cell_m, rng, columns=()):
    """Shifted at random, and for each column afresh, so that a straight edge is not always cut the same way."""
    return np.arange(first_m, last_m + 2 * cell_m, cell_m) - cell_m * rng.random((*columns, 1))


class Section:
    """What stands at any x and z from a wall's toe. x runs toward the fill."""

    def __init__(self, design, height_m, working_m, at_rib=False):
        shape = design.kind.shape(design.dims, height_m)
        self.height_m, self.working_m, self.back = height_m, working_m, np.array(shape.back)
        (self.heel_m, self.heel_z_m), self.top_back_m = shape.heel, shape.back_top[0]
        pieces = design.kind.pieces(design.dims, height_m, design.conditions)
        solids = [piece.points for piece in pieces if piece.filled and piece.material in ("concrete", "rcc")]
        solids += [piece.points for piece in pieces if at_rib and piece.label.startswith("Ribs")]
        self.wall = shapely.make_valid(shapely.Polygon(shape.outline))
        self.solid = shapely.union_all(
            [self.wall, *(shapely.make_valid(shapely.Polygon(each)) for each in solids)]
        )

    def is_built(self, x, z):
        return shapely.contains_xy(self.solid, x, z)

    def behind_m(self, x, z):
        return x - np.interp(z, self.back[:, 1] + 1e-9 * np.arange(len(self.back)), self.back[:, 0])

    def is_stone(self, x, z):
        behind_m = self.behind_m(x, z)
        return (behind_m > 0) & (behind_m < BACKING_M) & (z > self.heel_z_m) & (z < self.height_m)

    def is_wedge(self, x, z):
        return (self.behind_m(x, z) > 0) & (x < self.heel_m) & (z > self.heel_z_m) & (z < self.height_m)

    def is_trench(self, x, z):
        floor_z = np.interp(x, (0, self.heel_m), (0, self.heel_z_m))
        return (x > -self.working_m) & (x < self.heel_m + BACKING_M + self.working_m) & (z > floor_z)


def name_cells(section, x, z, ground_z, soil_m, finished_z=None):
    """`finished_z` is the highest that a trench is refilled, if not the top of the wall."""
    is_built, in_ground = section.is_built(x, z), z < ground_z
    is_stone = section.is_stone(x, z) & ~is_built
    is_dug = in_ground & (section.is_trench(x, z) | is_built)
    is_refill = is_dug & (z < (section.height_m if finished_z is None else finished_z))
    return {
        "dug": is_dug,
        "dug_rock": is_dug & (z < ground_z - soil_m),
        "built": is_built,
        "stone": is_stone,
        "earth": (is_refill | section.is_wedge(x, z)) & ~is_built & ~is_stone,
    }


def soil_depth_m(design):
    return design.conditions.profile.rock_depth_m


def _cuts_through(panel, per_metre):
    """For each short length: the toe and the way to the heel at both its ends, and the wall's height at its middle."""
    wall = panel.founded
    toes, heels, tops_m = wall.toe_line.xy, wall.heel_line.xy, wall.top_line.levels_m
    inward = (heels - toes) / np.hypot(*(heels - toes).T)[:, None]
    for at in range(len(toes) - 1):
        for part in range(per_metre):
            share = np.array([part, part + 1])[:, None] / per_metre
            toe_xy, across = (each[at] + (each[at + 1] - each[at]) * share for each in (toes, inward))
            top_m = tops_m[at] + (tops_m[at + 1] - tops_m[at]) * share.mean()
            yield toe_xy, across / np.hypot(*across.T)[:, None], top_m - wall.toe_level_m


def count_walls(panels, ground, working_m=0.0, cell_m=CELL_M, per_metre=2):
    """Retaining walls, in true coordinates, so that a cell on the outside of a bend is the longer."""
    volumes_m3, rng = Counter(), np.random.default_rng(0)
    for panel in panels:
        design = panel.founded.design
        ribbed = design.dims.get("rib_m", 0) * rib_count(panel.length_m) / panel.length_m
        for (toe_xy, across, height_m), (at_rib, share) in product(
            _cuts_through(panel, per_metre), [(False, 1 - ribbed), (True, ribbed)][: 2 if ribbed else 1]
        ):
            section = Section(design, height_m, working_m, at_rib)
            x = centres(-working_m - 0.2, section.heel_m + BACKING_M + working_m, cell_m, rng)
            near_xy, far_xy = toe_xy[:, None] + across[:, None] * x[:, None]
            ground_z = ground((near_xy + far_xy) / 2) - panel.founded.toe_level_m
            z = centres(section.solid.bounds[1], max(height_m + 0.2, ground_z.max()), cell_m, rng, x.shape)
            along = across.mean(axis=0)[::-1] * [-1, 1]
            long_m = share * np.abs((far_xy - near_xy) @ along) / np.hypot(*along)
            named = name_cells(section, x[:, None], z, ground_z[:, None], soil_depth_m(design))
            volumes_m3.update({name: cells.sum(axis=1) @ long_m * cell_m**2 for name, cells in named.items()})
    return volumes_m3
