"""Each partial factor acts on its own kind of load or strength, and on nothing else."""

import numpy as np
import pytest

from roadwalls.mechanics import cantilever, gravity
from roadwalls.mechanics.ground import GroundProfile, Material
from roadwalls.mechanics.loads import LoadCombination, PartialFactors
from roadwalls.mechanics.polygons import rectangle
from roadwalls.mechanics.reinforced_soil import block_forces, layer_forces
from roadwalls.mechanics.thrust import Fill, StemLoads, coulomb_thrust
from roadwalls.mechanics.wedges.behind_a_back import wedge_thrust
from roadwalls.mechanics.wedges.by_depth import active_thrust, passive_thrust_kn, wedges_by_depth

FACTOR = 1.25
ON_LOADS = ["wall_weight", "soil_weight", "earth_pressure", "water", "traffic", "stem_loads"]
WET_FILL = Fill(33, 18, 20, 20, water_depth_m=2.0)
X_M = np.linspace(0, 30, 61)
FOOT, TOP = (2.5, 0.0), (2.0, 5.0)
WALL = cantilever.StemAndSlab(5.0, 4.0, 0.5, 1.0, 0.5, 0.3, 25, 0.6, 2.0, StemLoads(5, 4, compaction=True))
# The factor that each force takes, by the force's name. The earthquake's increment on the soil takes none of them.
FACTOR_ON = {
    **dict.fromkeys(["Wall", "Stem", "Parapet", "Base slab"], ("wall_weight",)),
    **dict.fromkeys(["Fill over the heel", "Reinforced block", "Its saturation"], ("soil_weight",)),
    "Ground beside the key": ("soil_weight",),
    **dict.fromkeys(["Soil", "Buoyancy of soil"], ("earth_pressure",)),
    **dict.fromkeys(["Water", "Uplift"], ("water",)),
    **dict.fromkeys(
        ["Traffic", "Traffic on top", "Traffic, earthquake increment", "Parapet load"], ("traffic",)
    ),
    "Soil, earthquake increment": (),
    **dict.fromkeys(["Ice", "Swelling", "Compaction: soil", "Compaction: buoyancy of soil"], ("stem_loads",)),
    "Compaction: traffic": ("stem_loads", "traffic"),
}


def combination(kh=0.08, **factors):
    """As the design code makes one: the surcharge has its factor already."""
    partial = PartialFactors(**factors)
    return LoadCombination("", "static", 20 * partial.traffic, kh, kh / 2, on_heel=True, factors=partial)


def divided_deg(angle_deg):
    return np.degrees(np.arctan(np.tan(np.radians(angle_deg)) / FACTOR))


def rankine_ka(phi_deg):
    return np.tan(np.radians(45 - phi_deg / 2)) ** 2


def level_ground(material, water_m=None):
    return GroundProfile.from_thicknesses([(0, material)]).section(X_M, 0 * X_M, water_m)


def on_gravity_wall(fill, load):
    body = gravity.Body(rectangle(0, 0, 2.5, 5), FOOT, TOP, 22, fill.water_depth_m)
    return gravity.wall_forces(body, coulomb_thrust(fill), load) + body.water_under((0, 0), FOOT, load)


ANALYSES = {
    "coulomb": on_gravity_wall,
    "trial wedge": lambda fill, load: wedge_thrust(fill, level_ground(Material(33, 0, 18)))(FOOT, TOP, load),
    "cantilever": lambda fill, load: cantilever.at_key_tip(WALL, fill, load, 0.5, 19),
    "stem": lambda fill, load: cantilever.added_stem_forces(WALL, fill, load._replace(kh=0, kv=0), 4.5),
    "reinforced soil": lambda fill, load: block_forces(5.0, 4.0, fill, load),
}


def sizes(forces):
    return np.array([force[2:] for force in forces], float)


@pytest.mark.parametrize("analysis", ANALYSES)
@pytest.mark.parametrize("name", ON_LOADS)
def test_a_load_factor_multiplies_only_its_own_forces(analysis, name):
    # Under water, traffic turns the critical trial wedge a little, so its thrust is not exactly in proportion.
    fill = WET_FILL._replace(water_depth_m=None) if (analysis, name) == ("trial wedge", "traffic") else WET_FILL
    plain = ANALYSES[analysis](fill, combination())
    expected = sizes(plain)
    expected[:, :2] *= [[FACTOR if name in FACTOR_ON[force.name] else 1] for force in plain]
    assert sizes(ANALYSES[analysis](fill, combination(**{name: FACTOR}))) == pytest.approx(expected, rel=5e-3)


@pytest.mark.parametrize("analysis", ANALYSES)
def test_the_strength_factors_give_the_forces_of_the_weaker_soil(analysis):
    fill = WET_FILL._replace(cohesion_kpa=2)
    weaker = fill._replace(phi_deg=divided_deg(33), delta_deg=divided_deg(20), cohesion_kpa=2 / 1.6)
    found = ANALYSES[analysis](fill, combination(friction=FACTOR, cohesion=1.6))
    assert sizes(found) == pytest.approx(sizes(ANALYSES[analysis](weaker, combination())))


def test_the_factor_on_friction_divides_both_factors_of_safety_against_sliding():
    body, footing = gravity.Body(rectangle(0, 0, 2.5, 5), FOOT, TOP, 22), gravity.Footing(0.5, 35, 19)
    forces = gravity.wall_forces(body, coulomb_thrust(WET_FILL), combination())
    plain, factored = (gravity.base_values(body, forces, footing, combination(friction=f)) for f in (1, FACTOR))
    for check, value in plain.items():
        assert factored[check] == pytest.approx(value / FACTOR if "sliding" in check else value)


def test_the_slab_carries_each_load_with_its_own_factor():
    """Statics by hand, with the resultant in the middle third: a toe 1 m long, and a heel 2.5 m long."""
    load = combination(kh=0, wall_weight=1.1, soil_weight=1.2, earth_pressure=0.9, water=1.4, traffic=1.5)
    base = cantilever.on_base(WALL, cantilever.wall_forces(WALL, WET_FILL, load))
    assert base.eccentricity < 1 / 6
    own_kpa = 1.1 * 25 * 0.5
    on_heel_kpa = own_kpa + 1.2 * (18 * 2 + 20 * 2.5) + 1.5 * 20

    def up_kpa(x_m):
        return np.interp(x_m, [0, 4], base.pressures_kpa) + 1.4 * 9.81 * 3 * x_m / 4

    toe = cantilever.toe_action(WALL, base, cantilever.slab_kpa(WALL, load))
    assert toe == pytest.approx((up_kpa(0) / 3 + up_kpa(1) / 6 - own_kpa / 2, up_kpa(0.5) - own_kpa))
    heel_knm = 2.5**2 * (on_heel_kpa / 2 - up_kpa(4) / 3 - up_kpa(1.5) / 6)
    heel = cantilever.heel_action(WALL, WET_FILL, base, load)
    assert heel == pytest.approx((heel_knm, 2.5 * (on_heel_kpa - up_kpa(2.75))))


@pytest.mark.parametrize("name", PartialFactors._fields)
def test_a_geogrid_by_hand(name):
    """The layer is 4 m down in a wall 5 m high, so 2 m under water. No load factor acts on its grip."""
    load = combination(kh=0, **{name: FACTOR})
    on, phi_deg = load.factors, divided_deg(33) if name == "friction" else 33
    ka, effective_kpa = rankine_ka(phi_deg), 18 * 2 + (20 - 9.81) * 2
    found = layer_forces(5.0, 4.0, np.array(4.0), 0.6, WET_FILL, load, 0.8)
    pressure_kpa = ka * (on.earth_pressure * effective_kpa + on.traffic * 20) + on.water * 9.81 * 2
    assert found.tension_kn == pytest.approx(0.6 * pressure_kpa)
    assert found.grip_kn == pytest.approx(1.6 * np.tan(np.radians(phi_deg)) * effective_kpa * (4 - ka**0.5))


@pytest.mark.parametrize("name", PartialFactors._fields)
def test_the_wedges_on_an_embedded_wall_give_rankines_factored_thrusts(name):
    """The ground is under water. The water's own thrust is not in these figures."""
    load, depth_m = combination(kh=0, **{name: FACTOR}), np.linspace(0, 5, 21)
    on, ka = load.factors, rankine_ka(divided_deg(33) if name == "friction" else 33)
    soil_kn, reach_m = (20 - 9.81) * 5**2 / 2, np.full(21, 30.0)
    behind = wedges_by_depth(level_ground(Material(33, 0, 20), 0 * X_M), depth_m, reach_m, traffic_to_m=30)
    active_kn = ka * (on.earth_pressure * soil_kn + on.traffic * 20 * 5)
    assert active_thrust(behind, load)[0][-1] == pytest.approx(active_kn, rel=5e-3)
    in_front = wedges_by_depth(level_ground(Material(33, 10, 20), 0 * X_M), depth_m, reach_m)
    passive_kn = soil_kn / ka + 2 * 10 / on.cohesion * 5 / ka**0.5
    assert passive_thrust_kn(in_front, load)[-1] == pytest.approx(passive_kn, rel=5e-3)
