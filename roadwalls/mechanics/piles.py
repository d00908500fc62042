"""The bending strength of a round concrete pile, by IS 456's limit state, with its bars as a thin ring."""

import numpy as np

from roadwalls.codes.concrete import LOAD_FACTOR
from roadwalls.common.arrays import Array, Values

_CRUSHING_STRAIN, _PEAK_STRAIN = 0.0035, 0.002
_STEEL_MODULUS_MPA = 200_000.0
_AROUND = np.pi * (np.arange(90) + 0.5) / 90


def round_moment_capacity_knm(
    diameter_mm: float, ring_mm: Values, steel_mm2: Values, fck_mpa: float, fy_mpa: float
) -> Array:
    """The unfactored moment, with no axial load. `ring_mm` is the diameter through the bars' centres."""
    radius_mm = diameter_mm / 2
    strips_z_mm = radius_mm * np.cos(_AROUND)
    strips_mm2 = 2 * radius_mm**2 * np.sin(_AROUND) ** 2 * np.pi / len(_AROUND)
    bars_z_mm = np.asarray(ring_mm)[..., None] / 2 * np.cos(_AROUND)
    bars_mm2 = np.asarray(steel_mm2)[..., None] / len(_AROUND)

    def forces_n(axis_mm: Array) -> tuple[Array, Array]:
        """In the concrete's strips and round the ring, positive in compression."""
        concrete_strain, steel_strain = (
            _CRUSHING_STRAIN * (1 - (radius_mm - z_mm) / axis_mm[..., None])
            for z_mm in (strips_z_mm, bars_z_mm)
        )
        share = np.clip(concrete_strain / _PEAK_STRAIN, 0, 1)
        steel_mpa = np.clip(_STEEL_MODULUS_MPA * steel_strain, -0.87 * fy_mpa, 0.87 * fy_mpa)
        return 0.446 * fck_mpa * share * (2 - share) * strips_mm2, steel_mpa * bars_mm2

    axis_mm = np.full(np.shape(steel_mm2), radius_mm / 2)
    for halving in range(2, 22):
        concrete_n, steel_n = forces_n(axis_mm)
        axis_mm = axis_mm - np.sign((concrete_n + steel_n).sum(axis=-1)) * radius_mm / 2**halving
    concrete_n, steel_n = forces_n(axis_mm)
    return (concrete_n * strips_z_mm + steel_n * bars_z_mm).sum(axis=-1) / (1e6 * LOAD_FACTOR)
