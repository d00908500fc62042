"""Checks surveys for impossible levels, two levels at one place, single levels far from their neighbours, and chainages in kilometres."""

from dataclasses import replace

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.common.chainage import format_chainage
from roadwalls.errors import InputError, listed
from roadwalls.inputs.formats.contents import SectionSurvey
from roadwalls.inputs.formats.read_log import ReadLog
from roadwalls.site.road.alignment import Alignment
from roadwalls.site.terrain.surface import (
    HIGHEST_GROUND_M,
    LOWEST_GROUND_M,
    SAME_LEVEL_M,
    ZERO_IS_A_HOLE_ABOVE_M,
)
from roadwalls.site.terrain.tin import Tin

# A level that stands this far from all its neighbours, and steeply, is more likely mistyped than real.
SPIKE_M = 4.0
# With more places than this at two levels, the file holds two surfaces, and not a few points surveyed twice.
_MAX_DOUBLED, _MAX_DOUBLED_SHARE = 10, 0.1
_CLOSEST_SECTIONS_M = 0.25
_NARROWEST_M = 8.5
# The steepest believable fall on each side of a point, beyond what the next section shows.
_STEEPEST = 0.7


def are_real_levels(level_m: Array) -> Array:
    """Return which levels are real. A hole is marked by a value such as -9999, or by 0 where no other level is near 0."""
    real = (level_m > LOWEST_GROUND_M) & (level_m < HIGHEST_GROUND_M)
    others_m = np.abs(level_m[real & (level_m != 0)])
    return real & (level_m != 0) if len(others_m) and others_m.min() > ZERO_IS_A_HOLE_ABOVE_M else real


def merge_repeats(points: Array, read_log: ReadLog) -> Array:
    """Return the points, with those at one x and y merged at their mean level. Refuse the file if many such places have two levels."""
    key = np.round(points[:, 0], 3) + 1j * np.round(points[:, 1], 3)
    _, first, group, counts = np.unique(key, return_index=True, return_inverse=True, return_counts=True)
    mean_m = np.bincount(group, points[:, 2]) / counts
    apart_m = 2 * np.abs(points[:, 2] - mean_m[group])
    if doubled := len(np.unique(group[apart_m > SAME_LEVEL_M])):
        x, y, _ = points[np.argmax(apart_m)]
        said = f"two levels, up to {apart_m.max():.2f} m apart at ({x:.2f}, {y:.2f})"
        if doubled > max(_MAX_DOUBLED, _MAX_DOUBLED_SHARE * len(first)):
            raise read_log.error(
                f"{doubled:,} places have {said}, so it holds two surfaces. Keep only the existing ground, or "
                "put each on a layer, or in a Layer column, of its own."
            )
        read_log.warn(f"some places have {said}. Their mean is used.")
    return np.column_stack([points[first, :2], mean_m])


def warn_of_spikes(points: Array, faces: Array, read_log: ReadLog) -> None:
    """Warn of points that lie steeply above or below all their neighbours, as a mistyped level does."""
    edges, steep = np.zeros((2, len(points)))
    for corner in range(3):
        one, other = faces[:, corner], faces[:, corner - 1]
        rise_m = points[one, 2] - points[other, 2]
        run_m = np.hypot(points[one, 0] - points[other, 0], points[one, 1] - points[other, 1])
        way = np.sign(rise_m) * (np.abs(rise_m) > np.maximum(SPIKE_M, run_m))
        for end, sign in ((one, 1), (other, -1)):
            edges += np.bincount(end, minlength=len(points))
            steep += sign * np.bincount(end, way, len(points))
    if len(spikes := np.flatnonzero((edges > 4) & (np.abs(steep) == edges))):
        x, y, level_m = points[spikes[0]]
        read_log.warn(
            f"{len(spikes):,} points stand far above or below all their neighbours, such as level {level_m:.2f} "
            f"at ({x:.2f}, {y:.2f}). They were used; correct them if they are mistakes."
        )


def require_one_layer_of_faces(surface: Tin, points: Array, faces: Array, read_log: ReadLog) -> None:
    """Refuse a surface if more than a few of its triangles lie one over another, since it would then have two levels at one place."""
    corners = points[faces[:: len(faces) // 20_000 + 1]]
    middles = corners.mean(axis=1)
    gap_m = np.abs(surface.levels_m(middles[:, 0], middles[:, 1]) - middles[:, 2])
    # A wall's face, being upright, has no area in plan.
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    doubled = (gap_m > SAME_LEVEL_M) & (np.abs(normals[:, 2]) > 0.1 * np.linalg.norm(normals, axis=1))
    if doubled.sum() > max(len(middles) / 200, 3):
        x, y, _ = middles[np.argmax(np.where(doubled, gap_m, 0))]
        raise read_log.error(
            f"its faces lie one over another, up to {gap_m[doubled].max():.2f} m apart at ({x:.2f}, {y:.2f}), so it "
            "holds two surfaces. Keep only the existing ground, or put it on a layer of its own and set inputs.terrain_layer.",
            "inputs.terrain_layer",
        )


def in_metres(survey: SectionSurvey, road: Alignment | None) -> SectionSurvey:
    chainages = np.array(list(survey.sections))
    too_close = np.median(np.diff(chainages)) < _CLOSEST_SECTIONS_M
    if not survey.bare_chainages or not (
        too_close or (road and road.stationing.fits_only_as_km(chainages, road.length_m))
    ):
        return survey
    survey.read_log.warn(
        "its chainages were taken as kilometres, since as metres they make no sense. Head the column Chainage (km)."
    )
    sections = {round(at * 1000, 6): points for at, points in survey.sections.items()}
    return replace(survey, sections=sections, bare_chainages=False)


def with_checked_levels(survey: SectionSurvey) -> SectionSurvey:
    """Return the survey without its impossible levels. Levels that are only unlikely are kept, with a warning."""
    chainages_m, sections = list(survey.sections), list(survey.sections.values())
    starts = np.cumsum([len(section) for section in sections])[:-1]
    real = np.split(are_real_levels(np.concatenate(sections)[:, 1]), starts)
    numbers = [np.flatnonzero(mask) for mask in real]

    def name(section: int, point: int) -> str:
        offset_m, level_m = sections[section][point]
        return f"{level_m:.3f} at {format_chainage(chainages_m[section])}, offset {offset_m:g} ({survey.place(section, point).within})"

    for section, kept in enumerate(numbers):
        if len(kept) < 2:
            raise InputError(
                "this section's levels are not those of any ground. Check them, and inputs.terrain_level_unit.",
                "inputs.terrain_level_unit",
                at=survey.place(section, 0),
            )
    if unreal := [
        name(section, point) for section, mask in enumerate(real) for point in np.flatnonzero(~mask).tolist()
    ]:
        survey.read_log.warn_unread(
            f"level {listed(unreal, 5)}", "That is not a possible level of this ground. Correct it."
        )
    clean = [section[kept] for section, kept in zip(sections, numbers)]
    spikes = [
        name(section, numbers[section][point])
        for section in range(len(clean))
        for point in _spikes(clean, section)
    ]
    if spikes:
        survey.read_log.warn(
            f"level {listed(spikes, 5)} stands far above or below all its neighbours. It was used; correct it if it is a mistake."
        )
    if (width_m := float(np.median([np.ptp(section[:, 0]) for section in clean]))) < _NARROWEST_M:
        survey.read_log.warn(
            f"its sections are only {width_m:.3g} m wide. Check that its offsets are distances, and not the points' numbers."
        )
    if lifted := [name(section, numbers[section][0]) for section in _out_of_line(clean, np.array(chainages_m))]:
        survey.read_log.warn(
            f"a whole section stands far above or below its neighbours, from level {listed(lifted, 5)}. It was used; check its benchmark."
        )
    return replace(survey, sections=dict(zip(chainages_m, clean)))


def _rise_above(section: Array, other: Array) -> Array:
    """Return the height of a section above another, at each of its offsets. It is NaN beyond the other's ends."""
    return section[:, 1] - np.interp(section[:, 0], other[:, 0], other[:, 1], np.nan, np.nan)


def _spikes(sections: list[Array], number: int) -> list[int]:
    """Return the indices of the points of section `number` that are far above or below their neighbours, unlike the two nearest sections."""
    section = sections[number]
    limit_m = np.maximum(SPIKE_M, _STEEPEST * np.diff(section[:, 0]))

    def ways(rise_m: Array) -> Array:
        """Return +1 for a point far above both neighbours, -1 far below both, and otherwise 0. An end point must stand out twice as far."""
        step_m = np.diff(rise_m)
        steep = np.sign(step_m) * (np.abs(step_m) > limit_m)
        way = np.concatenate([[0], np.where(steep[:-1] == -steep[1:], steep[:-1], 0), [0]])
        for end, inner, sign in ((0, 1, -1), (-1, -2, 1)):
            if not way[inner] and abs(step_m[end]) > 2 * limit_m[end]:
                way[end] = sign * steep[end]
        return way

    # At an end of the survey, the next section but one stands in for the missing neighbour.
    others = sorted(
        (index for index in range(max(number - 2, 0), min(number + 3, len(sections))) if index != number),
        key=lambda index: abs(index - number),
    )[:2]
    rises_m = [_rise_above(section, sections[index]) for index in others]
    found = np.nan_to_num([ways(rise_m) for rise_m in rises_m])
    return np.flatnonzero(np.abs(found.sum(axis=0)) == len(others)).tolist()


def _out_of_line(sections: list[Array], chainages_m: Array) -> list[int]:
    rises_m = [rise_m[np.isfinite(rise_m)] for rise_m in map(_rise_above, sections[1:], sections[:-1])]
    rise_m = np.array([np.median(each) if len(each) else 0.0 for each in rises_m])
    steep = np.sign(rise_m) * (np.abs(rise_m) > np.maximum(2 * SPIKE_M, _STEEPEST * np.diff(chainages_m)))
    inner = np.flatnonzero((steep[:-1] != 0) & (steep[:-1] == -steep[1:])) + 1
    last = len(sections) - 1
    ends = [
        end
        for end, step, beside in ((0, 0, 1), (last, -1, last - 1))
        if steep[step] and beside not in inner and last > 1
    ]
    return sorted([*inner.tolist(), *ends])
