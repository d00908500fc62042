"""Cross-sections: chainages in kilometres, levels that no ground has, spikes, and a whole section out of line."""

from dataclasses import replace

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.common.chainage import format_chainage
from roadwalls.errors import InputError, listed
from roadwalls.inputs.formats.contents import SectionSurvey
from roadwalls.inputs.sense.points import SPIKE_M, are_real_levels
from roadwalls.site.road.alignment import Alignment

_CLOSEST_SECTIONS_M = 0.25
_NARROWEST_M = 8.5
# The steepest believable fall on each side of a point, beyond what the next section shows.
_STEEPEST = 0.7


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
    """Return the points that stand out from their section, where the sections on each side show no such ridge or drain."""
    section = sections[number]
    limit_m = np.maximum(SPIKE_M, _STEEPEST * np.diff(section[:, 0]))

    def ways(rise_m: Array) -> Array:
        """Return +1 for a point above both neighbours, and -1 below both. An end point must stand out twice as far."""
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
