"""The ground along a batch of panels, sampled on cross-sections at every metre."""

from dataclasses import dataclass, replace

import numpy as np

from roadwalls.common.arrays import Array, along_rows

VALLEY_REACH_M = 6.0


@dataclass(frozen=True, eq=False)
class Strip:
    """The natural ground on both sides of the wall line, and the level of the wall's top, along a batch of panels.

    Arrays are (panels, cross-sections). A short panel is padded by repeating its last cross-section with no length.
    An offset is measured from the wall line, and is positive toward what the wall retains.
    """

    top_m: Array
    length_m: Array  # the length of wall line that each cross-section represents
    gain_per_m: Array  # how much that length grows per metre of offset, on a bend
    ground_m: Array  # levels, as (panels, cross-sections, offsets)
    first_offset_m: float
    step_m: float
    highest_toe_m: Array | None = None  # by panel, where a toe must stay near its neighbour's level

    @property
    def offsets_m(self) -> Array:
        return self.first_offset_m + self.step_m * np.arange(self.ground_m.shape[-1])

    def ground_at(self, offset_m: Array) -> Array:
        """The ground levels at these offsets, which are (panels, cross-sections, any number)."""
        return along_rows(self.ground_m, (offset_m - self.first_offset_m) / self.step_m)

    def take(self, panels: Array) -> "Strip":
        highest_toe_m = None if self.highest_toe_m is None else self.highest_toe_m[panels]
        return replace(self._index(panels), highest_toe_m=highest_toe_m)

    def with_top(self, top_m: Array) -> "Strip":
        return replace(self, top_m=top_m)

    def one_cross_section(self, panels: Array, cross_sections: Array) -> "Strip":
        return self._index((panels[:, None], cross_sections[:, None]))

    def _index(self, index: Array | tuple[Array, Array]) -> "Strip":
        by_cross_section = ("top_m", "length_m", "gain_per_m", "ground_m")
        return replace(self, **{name: getattr(self, name)[index] for name in by_cross_section})

    @property
    def valley_slope_deg(self) -> Array:
        """The least-squares slope of the first 6 m of ground outside the wall line, at each cross-section. A fall outward is positive."""
        outward = np.flatnonzero((self.offsets_m <= 1e-9) & (self.offsets_m >= -VALLEY_REACH_M - 1e-9))[::-1]
        return valley_slope_deg(self.ground_m[..., outward], self.step_m)

    @property
    def steepest_fall_deg(self) -> Array:
        """For each panel, the slope of the steepest 2 m outside the wall line. Missing ground counts as vertical."""
        ground_m = self.ground_m[..., self.offsets_m <= 1e-9]
        steps = round(2 / self.step_m)
        fall_m = (ground_m[..., steps:] - ground_m[..., :-steps]).max(axis=(1, 2))
        return np.nan_to_num(np.round(np.degrees(np.arctan(fall_m / 2)), 2), nan=90.0)


def valley_slope_deg(ground_m: Array, step_m: float) -> Array:
    """The least-squares slope of evenly spaced levels, positive when they fall."""
    centred_m = step_m * (np.arange(ground_m.shape[-1]) - (ground_m.shape[-1] - 1) / 2)
    # Rounded, so that a 45° plane stored in single precision is still 45°.
    return np.round(np.degrees(np.arctan(-(ground_m @ centred_m) / (centred_m @ centred_m))), 2) + 0.0


def plane_strip(drop_m: Array, slope_deg: Array, length_m: float = 1.0) -> Strip:
    """Return a strip of straight panels on plane slopes. Each top is at level 0, and `drop_m` above the ground at the wall line."""
    offsets_m = np.arange(-16.0, 25.0)
    ground_m = (np.tan(np.radians(slope_deg))[:, None] * offsets_m - drop_m[:, None])[:, None, :]
    zero = np.zeros((len(drop_m), 1))
    return Strip(zero, zero + length_m, gain_per_m=zero, ground_m=ground_m, first_offset_m=-16.0, step_m=1.0)
