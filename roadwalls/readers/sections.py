"""Surveyed cross-sections as terrain: hung on the centreline, or on a nominal straight line where there is none."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from roadwalls.arrays import Array
from roadwalls.chainage import format_chainage, format_range
from roadwalls.errors import InputError
from roadwalls.readers.cloud import MAX_POINTS
from roadwalls.readers.sources import METRES_PER, Frame, Line
from roadwalls.road.alignment import Alignment
from roadwalls.road.stationing import Stationing
from roadwalls.settings.project import Settings
from roadwalls.terrain.tin import Tin

_STEP_M = 1.0
_PAST_THE_END_M = 0.3
_ALWAYS_JOINED_M = 50.0


@dataclass(frozen=True, eq=False)
class SectionSurvey:
    path: Path
    sections: Mapping[float, Array]  # by rising chainage: (offset, level), from left to right
    max_gap_m: float | None
    notes: tuple[str, ...] = ()
    # Why it cannot be placed. Kept for later, so that `inspect` can still describe the file.
    fault: InputError | None = None

    @property
    def count(self) -> int:
        return sum(map(len, self.sections.values()))

    def nominal_line(self) -> Line:
        first_m, last_m = min(self.sections), max(self.sections)
        note = (
            "There is no centreline, so the road is a nominal straight line, with x as chainage. "
            "Bends are not allowed for, and the coordinates are not for setting out."
        )
        line = np.array([[first_m, 0, np.nan], [last_m, 0, np.nan]])
        return Line(
            self.path, Frame(unit_m=1.0), [line], self.path.stem, stationing=Stationing(first_m), notes=(note,)
        )

    def surface(self, alignment: Alignment, settings: Settings, notes: list[str]) -> Tin:
        """Between two sections the ground runs straight at each offset, and so follows the road round its bends."""
        inputs = settings.inputs
        unit_m = METRES_PER[inputs.terrain_unit or "m"]
        units_m = np.array([unit_m, METRES_PER.get(inputs.terrain_level_unit or "", unit_m)])
        placed = sorted(
            ((self._distance_m(alignment, at_m), points * units_m) for at_m, points in self.sections.items()),
            key=lambda each: each[0],
        )
        gaps_m = np.diff([distance_m for distance_m, _ in placed])
        max_gap_m = self.max_gap_m or max(_ALWAYS_JOINED_M, 2.5 * float(np.median(gaps_m)))
        step_m = max(_STEP_M, 2 * self.count / len(placed) * alignment.length_m / MAX_POINTS)
        patches = [
            _patch(alignment, settings.road.direction_smoothing_m, before, after, step_m)
            for before, after, gap_m in zip(placed[:-1], placed[1:], gaps_m)
            if 0 < gap_m <= max_gap_m and before[0] < alignment.length_m and after[0] > 0
        ]
        if not patches:
            road = format_range(*alignment.stationing.chainage_m(np.array([0, alignment.length_m])))
            raise InputError(
                f"{self.path}: its sections, {format_range(min(self.sections), max(self.sections))}, do not cover any of "
                f"the road, {road}. Check road.start_chainage, the chainage's unit, and inputs.max_edge_m."
            )
        notes += self.notes
        notes.append(
            f"{self.path.name}: the ground is interpolated between sections typically {np.median(gaps_m):.3g} m apart, so a "
            "gully between two is not seen. Negative offsets are to the left, facing rising chainage."
        )
        starts = np.cumsum([0, *(len(points) for points, _, _ in patches)])
        faces = np.concatenate([own + start for (_, own, _), start in zip(patches, starts)])
        # Where the legs of a hairpin overlap, the first face found is then the one nearest its own centreline.
        order = np.argsort(np.concatenate([out_m for _, _, out_m in patches]), kind="stable")
        surface = Tin(self.path.name, np.concatenate([points for points, _, _ in patches]), faces[order])
        surface.spacing_m = float(np.median(gaps_m))
        return surface

    def _distance_m(self, alignment: Alignment, chainage_m: float) -> float:
        stationing = alignment.stationing
        found = stationing.distances_m(chainage_m, alignment.length_m)
        distance_m = stationing.distance_after_m(chainage_m, alignment.length_m, -np.inf)
        if distance_m is None or (found and max(found) - min(found) > 0.01):
            raise InputError(
                f"{self.path}: a station equation skips or repeats chainage {format_chainage(chainage_m)}, so its "
                "section cannot be placed. Delete that section, or set road.start_chainage to drop the equations."
            )
        return distance_m


def _patch(
    alignment: Alignment,
    smoothing_m: float,
    before: tuple[float, Array],
    after: tuple[float, Array],
    step_m: float,
) -> tuple[Array, Array, Array]:
    """Points and faces between two sections, over the width that both cover; and each face's distance from the road."""
    (first_m, first), (last_m, last) = before, after
    offset_m = np.unique(
        np.clip([*first[:, 0], *last[:, 0]], max(first[0, 0], last[0, 0]), min(first[-1, 0], last[-1, 0]))
    )
    start_m, stop_m = max(first_m, 0), min(last_m, alignment.length_m)
    along_m = np.linspace(start_m, stop_m, int(np.ceil((stop_m - start_m) / step_m)) + 1)
    along_m = np.concatenate([along_m[:1], along_m, along_m[-1:]])
    ahead = np.exp(1j * alignment.headings_rad(along_m, smoothing_m))
    centre = alignment.points(along_m) @ np.array([1, 1j])
    past_m = np.where([start_m < 1e-3, stop_m > alignment.length_m - 1e-3], _PAST_THE_END_M, 1e-3)
    centre[[0, -1]] += ahead[[0, -1]] * past_m * [-1, 1]
    xy = centre[:, None] - 1j * ahead[:, None] * offset_m
    share = ((along_m - first_m) / (last_m - first_m))[:, None]
    level_m = (1 - share) * np.interp(offset_m, *first.T) + share * np.interp(offset_m, *last.T)
    corner, width = np.arange(xy.size).reshape(xy.shape)[:-1, :-1].ravel(), len(offset_m)
    faces = np.concatenate([corner[:, None] + [0, 1, width + 1], corner[:, None] + [0, width + 1, width]])
    a, b, c = xy.ravel()[faces].T
    faces = faces[((b - a).conj() * (c - a)).imag > 0]  # past a bend's centre, sections cross
    points = np.column_stack([xy.real.ravel(), xy.imag.ravel(), level_m.ravel()])
    return points, faces, np.abs(offset_m[faces % width]).min(axis=1)
