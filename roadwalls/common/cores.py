"""How many cores one road's work may use."""

import os

_MOST_CORES = 4
_roads_at_once = 1


def cores() -> int:
    return max(1, min((os.cpu_count() or 1) // _roads_at_once, _MOST_CORES))


def share_cores(roads_at_once: int) -> None:
    """For a process that is one of several, each with a road of its own."""
    global _roads_at_once
    _roads_at_once = roads_at_once
