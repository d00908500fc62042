"""The toe and the heel, against their loads summed strip by strip."""

import numpy as np
import pytest
from support import conditions

from roadwalls.mechanics import cantilever as statics
from roadwalls.mechanics.loads import Force, LoadKind
from roadwalls.mechanics.rigid_body import resolve
from roadwalls.walls.registry import WALL_TYPES, catalogue

STRIPS = 4000


def ground_kpa(x_m, normal_kn, base_m, from_toe_m):
    offset_m = base_m / 2 - from_toe_m
    if abs(offset_m) <= base_m / 6:
        return normal_kn / base_m + 12 * normal_kn * offset_m * (base_m / 2 - x_m) / base_m**3
    contact_m = 3 * (base_m / 2 - abs(offset_m))
    return 2 * normal_kn / contact_m * np.maximum(1 - (x_m if offset_m > 0 else base_m - x_m) / contact_m, 0)


def summed(net_kpa, edge_m, face_m):
    """Moments and shears at every strip, from the free edge in."""
    step_m = abs(face_m - edge_m) / STRIPS
    loads_kn = step_m * net_kpa(edge_m + (face_m - edge_m) * (np.arange(STRIPS) + 0.5) / STRIPS)
    shear_kn = np.cumsum(loads_kn)
    return step_m * np.cumsum(shear_kn - loads_kn / 2), shear_kn


@pytest.mark.parametrize("seed", range(60))
def test_the_peaks_of_an_overhang_are_found_wherever_they_lie(seed):
    random = np.random.default_rng(seed)
    base_m, toe_m, normal_kn = random.uniform(3, 7), random.uniform(0.1, 2), random.uniform(200, 900)
    from_toe_m, head_m = base_m * random.uniform(0.2, 0.8), random.choice([0, 2, 5])
    base = resolve([Force("", LoadKind.WALL_WEIGHT, 0.0, normal_kn, from_toe_m, 0.0)], (base_m, 0.0))
    base = base._replace(uplift_kn=9.81 * head_m * base_m / 2)
    for face_m, edge_m, down_kpa in ((toe_m, 0, 12.5), (toe_m + 0.4, base_m, random.uniform(60, 200))):
        moment_knm, shear_kn = summed(
            lambda x_m, down_kpa=down_kpa: (
                ground_kpa(x_m, normal_kn, base_m, from_toe_m) + 9.81 * head_m * x_m / base_m - down_kpa
            ),
            edge_m,
            face_m,
        )
        found = statics.overhang_actions(base, down_kpa, face_m, edge_m)
        assert np.abs(found.shear_kn).max() == pytest.approx(np.abs(shear_kn).max(), rel=1e-3, abs=0.01)
        for sign in (1, -1):
            assert max((sign * found.moment_knm).max(), 0) == pytest.approx(
                max((sign * moment_knm).max(), 0), rel=1e-3, abs=0.01
            )


def test_the_heel_of_an_l_wall_is_checked_where_its_shear_peaks():
    design = catalogue(WALL_TYPES["cantilever_l"], conditions()).designs[2]
    d, shears_kn = design.dims, []
    for each in design.kind.loadings(d, design.conditions):
        down_kpa = (25 * d["slab_m"] + 18 * (4 - d["slab_m"]) + each.load.on_heel * each.load.surcharge_kpa) * (
            1 + each.load.kv
        )
        ground = (float(each.base.normal_kn), d["base_width_m"], float(each.base.from_toe_m))
        _, shear_kn = summed(
            lambda x_m, ground=ground, down_kpa=down_kpa: ground_kpa(x_m, *ground) - down_kpa,
            d["base_width_m"],
            d["stem_m"],
        )
        shears_kn.append(np.abs(shear_kn).max())
    depth_mm = 1000 * d["slab_m"] - 66
    steel_pct = 25 * np.pi * d["top_bar_mm"] ** 2 / d["top_spacing_mm"] / depth_mm
    strength_mpa = np.interp(steel_pct, (0.25, 0.5), (0.36, 0.49))
    found = max(check.value for check in design.checks if check.name == "heel_shear")
    assert design.height_m == 4
    assert found == pytest.approx(1.5 * max(shears_kn) / depth_mm / strength_mpa, rel=1e-3)
    assert found > 0.55
