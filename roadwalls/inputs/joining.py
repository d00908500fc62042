"""Joins the parts of a line, which may be out of order, reversed, or separated by small gaps."""

from collections.abc import Callable, Sequence

import numpy as np
import shapely

from roadwalls.common.arrays import Array
from roadwalls.errors import InputError
from roadwalls.site.road.alignment import distances_along_m

# A part's number, and whether it is walked backward.
Step = tuple[int, bool]


def join_order(parts: Sequence[Array], max_gap_m: float, place: Callable[[Array], str]) -> list[Step]:
    """Return the parts in order, running the way that most of their length runs. `place` describes a point for the user."""
    lengths_m = [float(distances_along_m(part)[-1]) for part in parts]
    distinct: dict[bytes, int] = {}
    for index, part in enumerate(parts):
        rounded = np.round(part[:, :2], 3)
        if lengths_m[index] > 1e-6:
            distinct.setdefault(min(rounded.tobytes(), rounded[::-1].tobytes()), index)
    kept = list(distinct.values())
    if not kept:
        raise InputError("its line has no length.")
    chains = [
        [(kept[part], backward) for part, backward in chain]
        for chain in _chains(np.array([parts[i][end, :2] for i in kept for end in (0, -1)]), max_gap_m)
    ]
    if len(chains) > 1:
        raise _why_apart(parts, chains, max_gap_m, place)
    chain = chains[0]
    forward_m = sum(-lengths_m[part] if backward else lengths_m[part] for part, backward in chain)
    against = min(chain)[1] if abs(forward_m) < 1e-3 else forward_m < 0
    return [(part, not backward) for part, backward in reversed(chain)] if against else chain


def _chains(ends: Array, max_gap_m: float) -> list[list[Step]]:
    """Link free ends, the nearest first. Ends 2i and 2i + 1 belong to part i."""
    points = shapely.points(ends)
    first, second = shapely.STRtree(points).query(points, "dwithin", max(max_gap_m, 1e-3))
    first, second = first[first < second], second[first < second]
    partner: dict[int, int] = {}
    far_end = {end: end ^ 1 for end in range(len(ends))}
    for pair in np.argsort(np.hypot(*(ends[first] - ends[second]).T), kind="stable"):
        a, b = int(first[pair]), int(second[pair])
        if a not in partner and b not in partner and far_end[a] != b:
            partner[a], partner[b] = b, a
            far_a, far_b = far_end[a], far_end[b]
            far_end[far_a], far_end[far_b] = far_b, far_a
    chains: list[list[Step]] = []
    for start in range(len(ends)):
        if start not in partner and start < far_end[start]:
            chain, end = [], start
            while end is not None:
                chain.append((end // 2, bool(end % 2)))
                end = partner.get(end ^ 1)  # type: ignore[assignment]
            chains.append(chain)
    return chains


def _why_apart(
    parts: Sequence[Array], chains: list[list[Step]], max_gap_m: float, place: Callable[[Array], str]
) -> InputError:
    lines = np.array(
        [shapely.LineString(np.concatenate([walk(parts, step)[:, :2] for step in c])) for c in chains]
    )
    longest = int(np.argmax(shapely.length(lines)))
    others = np.delete(lines, longest)
    link = shapely.shortest_line(lines[longest], others[np.argmin(shapely.distance(lines[longest], others))])
    here, there = shapely.get_coordinates(link)
    pieces = f"its lines form {len(chains)} separate pieces, not one road"
    if link.length <= max(max_gap_m, 1e-3):
        return InputError(f"{pieces}: there is a branch at {place(here)}. Keep only the road to plan.")
    return InputError(
        f"{pieces}: there is a gap of {link.length:.2f} m from {place(here)} to {place(there)}. "
        "Close it, or raise inputs.max_gap_m.",
        "inputs.max_gap_m",
    )


def walk(parts: Sequence[Array], step: Step) -> Array:
    return parts[step[0]][::-1] if step[1] else parts[step[0]]
