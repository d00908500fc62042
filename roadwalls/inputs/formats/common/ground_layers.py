"""Which of a file's layers make up the ground. Two surfaces over the same place are never blended."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely

from roadwalls.common.arrays import Array
from roadwalls.errors import InputError, listed
from roadwalls.inputs.formats.common import surface_names
from roadwalls.inputs.formats.common.choosing import offer
from roadwalls.inputs.formats.read_log import ReadLog
from roadwalls.site.terrain.tin import Tin, densify, triangulate

_MOST_POINTS = 100_000  # compared, of one layer
# A level may depart from another layer's surface by this much, and by more the further that layer's nearest point is.
_AGREE_M = 0.5
_AGREE_PER_M = 0.5
# The shares of a layer that depart from another if it is a different surface, and if it is the same but for a road cut into it.
_SHARE_APART = 0.25
_SHARE_RESHAPED = 0.02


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


def ground_layers(layers: Mapping[str, LayerLevels], read_log: ReadLog, key: str) -> list[str]:
    """The names of the layers that are ground. The others are left aloud, or refused where there is no telling."""
    offer(key, layers)
    kept = [name for name, layer in layers.items() if not _is_named_otherwise(name, layer)] or list(layers)
    if named := [name for name in layers if name not in kept]:
        read_log.leave_aloud(f"layer {listed(named, 12)}", f"By its name it is not the ground; {key} decides.")
    main, rivals = _rivals({name: layers[name] for name in kept})
    for name, rival in rivals.items():
        gap = f"typically {rival.gap_m:.1f} m"
        is_less_sure = surface_names.surety(name) < surface_names.surety(main)
        is_whole_surface = rival.is_wide and (
            rival.share > _SHARE_APART or layers[name].triangles or layers[main].triangles
        )
        if is_whole_surface and not is_less_sure:
            raise InputError(
                f"{read_log.path}: layers {main} and {name} cover the same ground, and where they differ it is {gap} in level. "
                f"Set {key} to the layers of the existing ground, with commas, from: {listed(kept)}."
            )
        is_surveyed = surface_names.is_ground(name) or surface_names.is_breakline(name)
        # Spot levels beside EG contours rightly differ here and there.
        is_only_points = not layers[name].lines and not layers[name].triangles and rival.share <= _SHARE_APART
        if (is_less_sure and not is_only_points) if rival.is_wide else not is_surveyed:
            read_log.leave_aloud(
                f"layer {name}", f"It lies {gap} off the ground of layer {main}; {key} decides."
            )
            kept.remove(name)
        else:
            _warn_of_both(read_log, main, name, rival, key)
    return kept


def warn_of_rivals(layers: Mapping[str, LayerLevels], read_log: ReadLog, key: str) -> None:
    """For layers that the project names as the ground."""
    main, rivals = _rivals(layers)
    for name, rival in rivals.items():
        _warn_of_both(read_log, main, name, rival, key)


class _Rival(NamedTuple):
    share: float  # of its levels, that depart from the main layer's surface
    gap_m: float  # typical, of those
    is_wide: bool


def _rivals(layers: Mapping[str, LayerLevels]) -> tuple[str, dict[str, _Rival]]:
    """The main layer, and those that disagree with it."""
    if len(layers) == 1:
        return next(iter(layers)), {}
    widest = max(layer.area for layer in layers.values())
    wide = [name for name, layer in layers.items() if layer.area >= widest / 2]
    main = max(wide, key=lambda name: (surface_names.surety(name), len(layers[name].sample)))
    ground = _Surface(layers[main].sample)
    found = {
        name: _Rival(*ground.departure(layer.sample), name in wide)
        for name, layer in layers.items()
        if name != main
    }
    return main, {
        name: rival
        for name, rival in found.items()
        if rival.share > (_SHARE_RESHAPED if rival.is_wide else _SHARE_APART)
    }


def _warn_of_both(read_log: ReadLog, main: str, name: str, rival: _Rival, key: str) -> None:
    read_log.warn(
        f"{rival.share:.0%} of layer {name} lies typically {rival.gap_m:.1f} m off the ground of layer {main}. Both were used; "
        f"if one is not the existing ground, leave it out of {key}."
    )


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

    def departure(self, points: Array) -> tuple[float, float]:
        """The share of the points that could not be part of this surface, and how far off they typically lie."""
        if self._tin is None:
            return 0.0, 0.0
        gap_m = np.abs(points[:, 2] - self._tin.levels_m(points[:, 0], points[:, 1]))
        departs = gap_m > _AGREE_M + _AGREE_PER_M * self._nearest.query(points[:, :2])[0]
        if not departs.any():
            return 0.0, 0.0
        return float(departs.sum() / np.isfinite(gap_m).sum()), float(np.median(gap_m[departs]))
