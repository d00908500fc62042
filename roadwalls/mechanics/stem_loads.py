"""Ice, swelling and compaction: loads that a stem is designed for, and a wall's stability is not (IPS 7.5)."""

from typing import NamedTuple

from roadwalls.mechanics.earth_pressure import at_rest, rankine_active, require
from roadwalls.mechanics.rigid_body import Force, LoadCase, Point
from roadwalls.mechanics.thrust import Fill, fill_forces, on_plane


class StemLoads(NamedTuple):
    ice_kn: float = 0.0  # along the top
    swelling_kpa: float = 0.0  # over the whole height
    compaction: bool = False  # the fill presses at rest


NO_STEM_LOADS = StemLoads()


def stem_forces(loads: StemLoads, foot: Point, top: Point, fill: Fill, load: LoadCase) -> list[Force]:
    """Beyond active pressure, on an upright back under level fill. None is taken to coincide with an earthquake."""
    if load.case != "static" or not any(loads):
        return []
    require(fill.slope_deg == 0, "Ice, swelling and compaction are taken only under level fill.")
    forces = []
    if loads.ice_kn:
        forces.append(on_plane("Ice", loads.ice_kn, 1, foot, top, 0))
    if loads.swelling_kpa:
        forces.append(on_plane("Swelling", loads.swelling_kpa * (top[1] - foot[1]), 1 / 2, foot, top, 0))
    if loads.compaction:
        excess_k = at_rest(fill.phi_deg) - rankine_active(fill.phi_deg)
        forces += [
            force._replace(name=f"Compaction: {force.name.lower()}")
            for force in fill_forces(foot, top, fill, load, excess_k, excess_k, 0)
            if force.name != "Water"
        ]
    return forces
