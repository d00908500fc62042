"""Which of a file's layers make up the ground. Where two disagree in level, one is left out, the file is refused, or a warning is given."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely

from roadwalls.common.arrays import Array
from roadwalls.errors import listed
from roadwalls.inputs.formats.common import surface_names
from roadwalls.inputs.formats.common.choosing import record_names
from roadwalls.inputs.formats.read_log import ReadLog
from roadwalls.site.terrain.tin import Tin, densify, triangulate

_MAX_POINTS = 100_000  # compared, of one layer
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
        points, corners = np.reshape([*self.points], (-1, 3)), np.reshape(self.triangles, (-1, 3))
        every = np.concatenate([points, corners, *densify(self.lines, 2.0, _MAX_POINTS)])
        return every[:: len(every) // _MAX_POINTS + 1]

    @cached_property
    def area(self) -> float:
        return float(shapely.convex_hull(shapely.multipoints(self.sample[:, :2])).area)


def ground_layers(layers: Mapping[str, LayerLevels], read_log: ReadLog, key: str) -> list[str]:
    """Return the names of the layers that are ground. Warn of the others, or refuse the file if they cannot be told apart."""
    record_names(key, layers)
    kept = [name for name, layer in layers.items() if not _is_named_otherwise(name, layer)] or list(layers)
    if named := [name for name in layers if name not in kept]:
        read_log.warn_of_choice("By its name it is not the ground", key, unread=f"layer {listed(named, 12)}")
    main, conflicts = _conflicts({name: layers[name] for name in kept})
    for name, conflict in conflicts.items():
        layer, gap = layers[name], f"typically {conflict.gap_m:.1f} m"
        is_less_sure = surface_names.ground_name_rank(name) < surface_names.ground_name_rank(main)
        has_faces = layer.triangles or layers[main].triangles
        is_whole_surface = conflict.is_wide and (conflict.share > _SHARE_APART or has_faces)
        if is_whole_surface and not is_less_sure:
            raise read_log.error(
                f"layers {main} and {name} cover the same ground, and where they differ it is {gap} in level. "
                f"Set {key} to the layers of the existing ground, with commas, from: {listed(kept)}.",
                key,
            )
        is_surveyed = surface_names.is_ground(name) or surface_names.is_breakline(name)
        # Spot levels beside EG contours rightly differ here and there.
        is_only_points = not layer.lines and not layer.triangles and conflict.share <= _SHARE_APART
        if (is_less_sure and not is_only_points) if conflict.is_wide else not is_surveyed:
            read_log.warn_of_choice(
                f"It lies {gap} off the ground of layer {main}", key, unread=f"layer {name}"
            )
            kept.remove(name)
        else:
            _warn_of_both(read_log, main, name, conflict, key)
    return kept


def warn_of_conflicts(layers: Mapping[str, LayerLevels], read_log: ReadLog, key: str) -> None:
    """Warn where layers that the project names as the ground disagree in level."""
    main, conflicts = _conflicts(layers)
    for name, conflict in conflicts.items():
        _warn_of_both(read_log, main, name, conflict, key)


class _Conflict(NamedTuple):
    share: float  # of its levels, that depart from the main layer's surface
    gap_m: float  # typical, of those
    is_wide: bool


def _conflicts(layers: Mapping[str, LayerLevels]) -> tuple[str, dict[str, _Conflict]]:
    """Return the name of the wide layer most likely to be the ground, and for each layer that disagrees with it in level, by how much."""
    if len(layers) == 1:
        return next(iter(layers)), {}
    widest = max(layer.area for layer in layers.values())
    wide = [name for name, layer in layers.items() if layer.area >= widest / 2]
    main = max(wide, key=lambda name: (surface_names.ground_name_rank(name), len(layers[name].sample)))
    others = {name: layer.sample for name, layer in layers.items() if name != main}
    found = {}
    for name, share, gap_m in _departures(layers[main].sample, others):
        if share > (_SHARE_RESHAPED if name in wide else _SHARE_APART):
            found[name] = _Conflict(share, gap_m, name in wide)
    return main, found


def _warn_of_both(read_log: ReadLog, main: str, name: str, conflict: _Conflict, key: str) -> None:
    read_log.warn(
        f"{conflict.share:.0%} of layer {name} lies typically {conflict.gap_m:.1f} m off the ground of layer {main}. Both were used; "
        f"if one is not the existing ground, leave it out of {key}.",
        key,
    )


def _is_named_otherwise(name: str, layer: LayerLevels) -> bool:
    """Say whether a layer's name shows that it is not the ground. A name such as Labels counts only if it has no points or triangles."""
    if surface_names.is_design(name) or surface_names.is_above_ground(name):
        return True
    return surface_names.is_annotation(name) and not layer.points and not layer.triangles


def _departures(ground: Array, others: Mapping[str, Array]) -> Iterator[tuple[str, float, float]]:
    """For each layer with points too far above or below `ground`, yield its name, the fraction of such points, and their median gap in level."""
    from scipy.spatial import cKDTree

    nearest = cKDTree(ground[:, :2])
    try:
        tin = Tin("", ground, triangulate(ground, np.inf)[0])
    except ValueError:  # its points span no area
        return
    for name, points in others.items():
        gap_m = np.abs(points[:, 2] - tin.levels_m(points[:, 0], points[:, 1]))
        departs = gap_m > _AGREE_M + _AGREE_PER_M * nearest.query(points[:, :2])[0]
        if departs.any():
            yield name, float(departs.sum() / np.isfinite(gap_m).sum()), float(np.median(gap_m[departs]))
