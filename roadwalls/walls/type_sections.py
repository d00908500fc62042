"""Type sections: one for each multiple of a height, which lower walls take too (ours; TI 7.1 builds from standard designs)."""

import numpy as np

from roadwalls.common.arrays import Array, round_up
from roadwalls.walls.protocol import Catalogue, take_rows


def type_rows(heights_m: Array, step_m: float) -> Array:
    """For each height, the place among them of the type that it is built to."""
    return np.searchsorted(heights_m, round_up(heights_m, step_m) + 1e-9) - 1


def build_to_type(own: Catalogue, step_m: float) -> Catalogue:
    """At each height, the section of the next multiple up, checked as it is built to that height."""
    heights_m = own.dims["height_m"]
    next_up = type_rows(heights_m, step_m)
    dims = {**take_rows(own.dims, next_up), "height_m": heights_m, "type_height_m": heights_m[next_up]}
    # A type that fails at its full height is built to none.
    results = {
        check: np.where(own.passing[next_up], values, own.results[check][next_up])
        for check, values in own.kind.check(dims, own.conditions).items()
    }
    return Catalogue(own.kind, own.conditions, dims, results)
