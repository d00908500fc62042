"""The working for ice, swelling and compaction on a reinforced stem."""

from roadwalls.mechanics.cantilever import StemAndSlab, added_stem_forces
from roadwalls.mechanics.earth_pressure import at_rest, rankine_active
from roadwalls.walls.calculation import Calculation, by_case_text, figure
from roadwalls.walls.conditions import Conditions


def stem_loads_working(wall: StemAndSlab, conditions: Conditions) -> list[Calculation]:
    fill = conditions.fill
    forces = added_stem_forces(wall, fill, conditions.combinations[0], wall.stem_m)
    if not forces:
        return []
    sizes = [(force.name, force.outward_kn, force.z_m - wall.slab_m) for force in forces]
    rows: list[tuple[str, ...]] = [
        (name, figure(size_kn), figure(arm_m, 3), figure(size_kn * arm_m)) for name, size_kn, arm_m in sizes
    ]
    total_kn = sum(size_kn for _, size_kn, _ in sizes)
    rows.append(("Total", figure(total_kn), "", figure(sum(size_kn * arm_m for _, size_kn, arm_m in sizes))))
    factors = by_case_text(conditions, lambda case: case.load_factors["stem_loads"].value)
    lines = [
        f"These act together, with load factors of {factors}. They size the members, and not the width of the base."
    ]
    if wall.stem_loads.compaction:
        lines.append(
            f"Compaction raises the pressure from Ka = {figure(rankine_active(fill.phi_deg), 4)} "
            f"to K0 = 1 − sin φ = {figure(at_rest(fill.phi_deg), 4)}."
        )
    return [
        Calculation(
            "Added on the stem (IPS 7.5)", ("Load", "H kN", "Above the slab, m", "M kNm"), rows, tuple(lines)
        )
    ]
