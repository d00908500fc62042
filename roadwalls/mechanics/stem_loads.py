"""Ice, swelling and compaction: loads that a stem is designed for, and a wall's stability is not (IPS 7.5)."""

from typing import NamedTuple

from roadwalls.mechanics.earth_pressure import at_rest, rankine_active, require
from roadwalls.mechanics.loads import Force, LoadCombination, LoadKind
from roadwalls.mechanics.rigid_body import Point
from roadwalls.mechanics.thrust import Fill, ThrustPart, fill_parts, on_plane


class StemLoads(NamedTuple):
    ice_kn: float = 0.0  # along the top
    swelling_kpa: float = 0.0  # over the whole height
    compaction: bool = False  # the fill presses at rest


NO_STEM_LOADS = StemLoads()


def stem_forces(loads: StemLoads, foot: Point, top: Point, fill: Fill, load: LoadCombination) -> list[Force]:
    """The forces beyond active pressure, in kN, on a vertical back under level fill (IPS 7.5)."""
    if not (load.factors.stem_loads and any(loads)):
        return []
    require(fill.slope_deg == 0, "Ice, swelling and compaction are taken only under level fill.")
    height_m, parts = top[1] - foot[1], []
    if loads.ice_kn:
        parts.append(ThrustPart("Ice", LoadKind.STEM_LOAD, loads.ice_kn, 1))
    if loads.swelling_kpa:
        parts.append(ThrustPart("Swelling", LoadKind.STEM_LOAD, loads.swelling_kpa * height_m, 1 / 2))
    if loads.compaction:
        excess_k = at_rest(fill.phi_deg) - rankine_active(fill.phi_deg)
        parts += [
            part._replace(name=f"Compaction: {part.name.lower()}", kind=LoadKind.STEM_LOAD)
            for part in fill_parts(height_m, fill, load, excess_k, excess_k)
        ]
    return [on_plane(part, foot, top, 0, load) for part in parts]
