"""Bishop's method on a cut, written separately from the product: from a polyline, in double precision, by brute force.

x runs out from the wall line. Nothing here is shared with roadwalls.
"""

from typing import NamedTuple

import numpy as np

SOIL, ROCK = (35, 5, 19), (45, 50, 24)
# A nail's strength in an earthquake over its static one: the bar, the bond and the head.
EARTHQUAKE_GAIN = (1.8 / 1.35, 2 / 1.5, 1.5 / 1.1)


class Slope(NamedTuple):
    x: np.ndarray
    surface: np.ndarray
    natural: np.ndarray
    soil: tuple = SOIL
    rock_depth: float = np.inf
    water_depth: float = np.inf  # below the natural ground
    nails: tuple = ()  # head x, head z, tip x, tip z, and the Support
    subsoil: tuple = SOIL  # a second soil, between the first and the rock
    subsoil_depth: float = np.inf


def cut_slope(cut, ground, wall_line_m, formation_m, **given):
    """`ground` gives levels at distances from the wall line."""
    face_x, face_z = np.abs(cut.face[:, 0]) - wall_line_m, cut.face[:, 1]
    x = np.union1d(np.arange(-2, face_x[-1] + max(2 * cut.height_m, 10) + 0.1, 0.05), face_x)
    surface = np.where(x <= face_x[-1], np.interp(x, face_x, face_z), ground(x))
    nails = tuple(
        (abs(each.head[0]) - wall_line_m, each.head[1], abs(each.tip[0]) - wall_line_m, each.tip[1], each)
        for each in cut.slope.supports
    )
    return Slope(x, np.where(x < 0, formation_m, surface), ground(x), nails=nails, **given)


def factors(slope, x0, x1, turn, kh=0.0, kv=0.0, on_rock=False, slices=50):
    """The factors of safety of arcs from x0 to x1. `turn` runs from 0 for the flattest arc to 1 for the deepest."""
    z0, z1 = np.interp(x0, slope.x, slope.surface), np.interp(x1, slope.x, slope.surface)
    half = np.maximum(turn * np.arctan2(x1 - x0, np.abs(z1 - z0)), 0.01)
    radius = np.hypot(x1 - x0, z1 - z0) / 2 / np.sin(half)
    cx, cz = (x0 + x1) / 2 - (z1 - z0) / 2 / np.tan(half), (z0 + z1) / 2 + (x1 - x0) / 2 / np.tan(half)

    def base_at(x):
        arc = cz - np.sqrt(np.maximum(radius**2 - (x - cx) ** 2, 0))
        rockhead = (
            np.interp(x, slope.x, np.minimum(slope.natural - slope.rock_depth, slope.surface))
            if on_rock
            else arc
        )
        return np.maximum(arc, rockhead)

    edges = x0 + (x1 - x0) * np.linspace(0, 1, slices + 1)[:, None]
    x, width, ends = (edges[1:] + edges[:-1]) / 2, (x1 - x0) / slices, base_at(edges)
    base, alpha = (ends[1:] + ends[:-1]) / 2, np.arctan2(np.diff(ends, axis=0), width)
    top, natural = np.interp(x, slope.x, slope.surface), np.interp(x, slope.x, slope.natural)
    depth = np.maximum(top - base, 0)
    rock = np.clip(natural - slope.rock_depth - base, 0, depth) * (not on_rock)
    subsoil = np.clip(natural - slope.subsoil_depth - base, rock, depth) - rock
    weight = (slope.soil[2] * (depth - subsoil - rock) + slope.subsoil[2] * subsoil + ROCK[2] * rock) * width
    phi, cohesion = (
        np.select([rock > 0, subsoil > 0], [ROCK[i], slope.subsoil[i]], slope.soil[i]) for i in (0, 1)
    )
    tan_phi, cohesion = np.tan(np.radians(phi)), cohesion * (depth > 0.01)
    pore = 9.81 * np.maximum(np.minimum(natural - slope.water_depth, top) - base, 0)

    pressing, nail_moment = weight * (1 + kv), 0
    for head_x, head_z, tip_x, tip_z, nail in slope.nails:
        length = np.hypot(tip_x - head_x, tip_z - head_z)
        cosine, sine = (tip_x - head_x) / length, (head_z - tip_z) / length

        def in_mass(along, x=head_x, z=head_z, cosine=cosine, sine=sine):
            at_x = x + along * cosine
            return (z - along * sine > base_at(at_x)) & (at_x > x0) & (at_x < x1)

        before = np.zeros(len(x0))
        for halving in range(1, 12):
            before += length / 2**halving * in_mass(before + length / 2**halving)
        bar, bond, head = EARTHQUAKE_GAIN if kh else (1, 1, 1)
        rock_from = np.inf if nail.rock_from_m is None else nail.rock_from_m

        def bonded(to, nail=nail, rock_from=rock_from, bond=bond):
            return bond * (
                nail.bond_kn_m * np.minimum(to, rock_from) + nail.rock_bond_kn_m * np.maximum(to - rock_from, 0)
            )

        pull = np.minimum(
            np.minimum(bar * nail.bar_kn, bonded(length) - bonded(before)), head * nail.head_kn + bonded(before)
        )
        crossing_x, crossing_z = head_x + before * cosine, head_z - before * sine
        place = np.clip((crossing_x - x0) // width, 0, slices - 1).astype(int), np.arange(len(x0))
        pull = (
            pull
            / nail.spacing_m
            * (in_mass(0 * x0) & ~in_mass(length + 0 * x0) & (alpha[place] + np.arcsin(sine) < np.pi / 2))
        )
        pressing[place] += pull * sine
        nail_moment = nail_moment + pull * ((cz - crossing_z) * cosine - (crossing_x - cx) * sine)
        # The nail's addition to the normal force is part of that moment, and must not be counted twice.
        nail_moment += pull * sine * ((crossing_x - cx) - (cz - crossing_z) * np.tan(alpha[place]))

    # Moments about the centre, with the arms of the shear and of the normal force on each base.
    shear_arm = (x - cx) * np.sin(alpha) + (cz - base) * np.cos(alpha)
    normal_arm = (x - cx) * np.cos(alpha) - (cz - base) * np.sin(alpha)
    turning = (weight * (1 + kv) * (x - cx) + kh * weight * (cz - base - depth / 2)).sum(axis=0)
    # The normal force is (W − S sin α) / cos α, which has a part that drives and a part that goes with the shear S.
    driving = np.maximum(turning - (weight * (1 + kv) * normal_arm / np.cos(alpha)).sum(axis=0), 1e-6)
    strength = (cohesion * width + np.maximum(pressing - pore * width, 0) * tan_phi) * (
        shear_arm - normal_arm * np.tan(alpha)
    )
    cosine, sine_friction, factor = np.cos(alpha), np.sin(alpha) * tan_phi, np.ones(len(x0))
    for _ in range(20):
        m = np.maximum(cosine + sine_friction / factor, 0.02)
        factor = np.clip(((strength / m).sum(axis=0) + nail_moment) / driving, 0.05, 100)
    return np.where((depth.max(axis=0) >= 0.5) & (base.max(axis=0) < cz), factor, np.inf)


def least_factor(slope, crest_m, height_m, kh=0.0, from_m=-2.0, count=12):
    """The lowest factor of safety. Slips come out between 2 m in front of the foot and the crest, and enter up to max(2h, 10 m) beyond it."""
    heads = [nail[0] + 1e-3 for nail in slope.nails]
    exits = np.union1d(
        np.linspace(max(from_m, 0), crest_m, count), [from_m, from_m / 2 if from_m < 0 else from_m, *heads]
    )
    entries = crest_m + max(2 * height_m, 10) * np.linspace(0, 1, 2 * count) ** 1.5
    if slope.nails:  # the facing supports the ground that is nearer the crest
        entries = np.union1d(entries[entries > crest_m + 1.5], crest_m + 1.5)
    else:
        entries = np.union1d(entries, np.linspace(0, crest_m, count // 2))
    x0, x1, turn = (grid.ravel() for grid in np.meshgrid(exits, entries, np.linspace(0, 1, count)))
    real = x1 > x0 + 0.3
    return min(
        factors(slope, x0[real], x1[real], turn[real], kh, kv, on_rock).min()
        for kv in {kh / 2, -kh / 2}
        for on_rock in {False, bool(np.isfinite(slope.rock_depth))}
    )


def untouched(slope):
    return slope._replace(surface=slope.natural, nails=())
