"""Finds gullies that cross a wall where no culvert is placed. The test for a gully is our own."""

from collections.abc import Sequence

import numpy as np

from roadwalls.common.arrays import Array, batches, ratio, runs
from roadwalls.common.chainage import format_chainage
from roadwalls.design.basis import DesignBasis
from roadwalls.design.layout.building import add_notes
from roadwalls.design.layout.review import Note
from roadwalls.design.sections.walls import number_main_panels
from roadwalls.results.drainage import Gully, PlacedCulvert
from roadwalls.results.panel import Panel
from roadwalls.site.terrain.surface import Terrain

# A gully is a notch this deep, between banks this far from its bed.
MIN_DEPTH_M = 1.5
_BANKS_M = 15.0
# The notch must be present at all these distances up and down the hill. That excludes a bench, a quarry or a dip in the road.
_UP_THE_HILL_M = np.array([-20.0, -10.0, 10.0, 20.0])
# Levels are taken along the contour at these steps. The bed may be up to two steps to either side.
_STEP_M, _WANDER_STEPS = 3.0, 2
_BANK_STEPS = round(_BANKS_M / _STEP_M)
_ACROSS_M = _STEP_M * np.arange(-2 * _BANK_STEPS - _WANDER_STEPS, 2 * _BANK_STEPS + _WANDER_STEPS + 1)
_RING = np.array([(np.cos(turn), np.sin(turn)) for turn in np.arange(8) * np.pi / 4])
_EVERY_CROSS_SECTIONS = 2
# A wall or a culvert this near its bed, in cross-sections or in metres, is taken to be in a gully.
_NEAREST_FIRST = np.array(sorted(range(-8, 9), key=abs))
_CULVERT_WITHIN_M = 15.0


def _notch_depths_m(terrain: Terrain, xy: Array) -> Array:
    """Returns the depth of a bed below its two banks, as (points, distances up the hill, trial places of the bed). It is 0 unless V-shaped."""
    rise = np.nan_to_num(terrain.across_m(xy[:, None], _RING, np.array([_BANKS_M]))[..., 0] @ _RING)
    uphill = ratio(rise, np.hypot(*rise.T)[:, None], 0)[:, None]
    along_contour = uphill[..., ::-1] * [-1, 1]
    levels_m = terrain.across_m(xy[:, None] + uphill * _UP_THE_HILL_M[:, None], along_contour, _ACROSS_M)
    far_left_m, left_m, bed_m, right_m, far_right_m = (
        levels_m[..., first : first + 2 * _WANDER_STEPS + 1] for first in _BANK_STEPS * np.arange(5)
    )
    depth_m, wider_m = (left_m + right_m) / 2 - bed_m, (far_left_m + far_right_m) / 2 - bed_m
    # The foot of a slope lies below that line too, but has only one bank.
    has_banks = np.minimum(left_m, right_m) > bed_m
    # Over twice the width a V is twice as deep, and a rounded hollow four times.
    return np.where(has_banks & ~(wider_m > 3 * depth_m), depth_m, 0)


def find_gullies(
    basis: DesignBasis, panels: Sequence[Panel], culverts: Sequence[PlacedCulvert]
) -> tuple[Gully, ...]:
    from scipy.ndimage import maximum_filter1d  # slow to load, and worker processes do not need it

    corridor = basis.corridor
    numbers = [number_main_panels(corridor, panels, side) for side in corridor.sides]
    near_a_wall = maximum_filter1d(np.maximum(*numbers), len(_NEAREST_FIRST)) >= 0
    tried = np.flatnonzero(near_a_wall)[::_EVERY_CROSS_SECTIONS]
    depth_m, under_road_m = np.zeros((2, len(corridor.xy)))
    for part in batches(len(tried), 2048):
        depths_m = _notch_depths_m(basis.terrain, corridor.xy[tried[part]])
        depth_m[tried[part]] = depths_m.max(axis=-1).min(axis=-1)
        under_road_m[tried[part]] = depths_m[..., _WANDER_STEPS].mean(axis=-1) + 1e-3

    culverts_m = np.array([culvert.distance_m for culvert in culverts])
    gullies = []
    # Notches close together are one gully.
    for first, stop in runs(maximum_filter1d(depth_m, len(_NEAREST_FIRST)) >= MIN_DEPTH_M):
        at = first + int(under_road_m[first:stop].argmax())
        if (np.abs(culverts_m - corridor.distance_m[at]) <= _CULVERT_WITHIN_M).any():
            continue
        near = np.clip(at + _NEAREST_FIRST, 0, corridor.last_cross_section - 1)
        walls = [panels[found[0]] for own in numbers if len(found := own[near][own[near] >= 0])]
        chainage_m, own_m = float(corridor.chainage_m[at]), round(float(depth_m[first:stop].max()), 1)
        gullies += [Gully(wall.panel, at, chainage_m, own_m) for wall in walls]
    return tuple(gullies)


def note_gullies(panels: Sequence[Panel], gullies: Sequence[Gully]) -> list[Panel]:
    notes: dict[str, list[Note]] = {}
    for gully in gullies:
        text = (
            f"A gully about {gully.depth_m:g} m deep crosses it at {format_chainage(gully.chainage_m)}, "
            "and no culvert is placed. Its checks assume that no water stands behind it."
        )
        notes.setdefault(gully.panel, []).append(Note(text, review=False))
    return [add_notes(panel, notes[panel.panel]) if panel.panel in notes else panel for panel in panels]
