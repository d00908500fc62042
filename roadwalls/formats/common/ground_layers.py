"""Which of a file's layers make up the ground. Two surfaces over the same place are never blended."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import shapely

from roadwalls.common.arrays import Array
from roadwalls.errors import InputError, listed
from roadwalls.formats.account import Account
from roadwalls.formats.common import surface_names
from roadwalls.terrain.tin import Tin, densify, triangulate

_MOST_POINTS = 100_000  # compared, of one layer
# A level may depart from another layer's surface by this much, and by more the further that layer's nearest point is.
_AGREE_M = 0.5
_AGREE_PER_M = 0.5
_SHARE_THAT_MAY_DEPART = 0.25


@dataclass(eq=False)
class LayerLevels:
    points: list[Array] = field(default_factory=list)  # each (3,)
    lines: list[Array] = field(default_factory=list)  # each (vertices, 3)
    triangles: list[Array] = field(default_factory=list)  # each (3, 3)

    def __bool__(self) -> bool:
        return bool(self.points or self.lines or self.triangles)

    @cached_property
    def sample(self) -> Array:
        every = np.concatenate(
            [
                np.reshape([*self.points], (-1, 3)),
                np.reshape(self.triangles, (-1, 3)),
                *densify(self.lines, 2.0, _MOST_POINTS),
            ]
        )
        return every[:: len(every) // _MOST_POINTS + 1]

    @cached_property
    def area(self) -> float:
        return float(shapely.convex_hull(shapely.multipoints(self.sample[:, :2])).area)


def ground_layers(layers: Mapping[str, LayerLevels], account: Account, key: str) -> list[str]:
    """The names of the layers that are ground. The others are left aloud, or refused where there is no telling."""
    kept = [name for name, layer in layers.items() if not _is_named_otherwise(name, layer)] or list(layers)
    if named := [name for name in layers if name not in kept]:
        account.leave_aloud(f"layer {listed(named, 12)}", f"By its name it is not the ground; {key} decides.")
    if len(kept) == 1:
        return kept
    widest = max(layers[name].area for name in kept)
    wide = [name for name in kept if layers[name].area >= widest / 2]
    main = max(wide, key=lambda name: (surface_names.is_ground(name), len(layers[name].sample)))
    ground = _Surface(layers[main].sample)
    for name in [name for name in kept if name != main]:
        if not (gap_m := ground.departure_m(layers[name].sample)):
            continue
        if name in wide and surface_names.is_ground(name) >= surface_names.is_ground(main):
            raise InputError(
                f"{account.path}: layers {main} and {name} cover the same ground, typically {gap_m:.1f} m apart in level. "
                f"Set {key} to the layers of the existing ground, with commas, from: {listed(kept)}."
            )
        account.leave_aloud(
            f"layer {name}", f"It lies typically {gap_m:.1f} m off the ground of layer {main}; {key} decides."
        )
        kept.remove(name)
    return kept


def _is_named_otherwise(name: str, layer: LayerLevels) -> bool:
    """Survey points often share a layer with their labels, so such a name counts only against lines."""
    if surface_names.is_design(name) or surface_names.is_above_ground(name):
        return True
    return surface_names.is_annotation(name) and not layer.points and not layer.triangles


class _Surface:
    def __init__(self, points: Array) -> None:
        from scipy.spatial import cKDTree

        self._nearest = cKDTree(points[:, :2])
        try:
            self._tin: Tin | None = Tin("", points, triangulate(points, np.inf)[0])
        except ValueError:  # its points span no area
            self._tin = None

    def departure_m(self, points: Array) -> float:
        """How far the points typically lie off this surface, or 0 if they could be part of it."""
        if self._tin is None:
            return 0.0
        gap_m = np.abs(points[:, 2] - self._tin.levels_m(points[:, 0], points[:, 1]))
        departs = gap_m > _AGREE_M + _AGREE_PER_M * self._nearest.query(points[:, :2])[0]
        if departs.sum() <= _SHARE_THAT_MAY_DEPART * np.isfinite(gap_m).sum():
            return 0.0
        return float(np.median(gap_m[departs]))
