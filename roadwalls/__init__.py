"""Plans, checks, draws and measures the retaining walls of a hill road."""

import importlib
from typing import TYPE_CHECKING, Any

from roadwalls.errors import InputError, OutputError, RoadwallsError
from roadwalls.version import __version__

if TYPE_CHECKING:
    from roadwalls.api import optimise, plan
    from roadwalls.results.panel import Panel
    from roadwalls.results.plan import Plan
    from roadwalls.results.totals import Totals
    from roadwalls.walls.checks import Check

__all__ = [
    "Check",
    "InputError",
    "OutputError",
    "Panel",
    "Plan",
    "RoadwallsError",
    "Totals",
    "__version__",
    "optimise",
    "plan",
]

# Loaded on first use, so that the command line starts quickly.
_HOMES = {
    "plan": "api",
    "optimise": "api",
    "Panel": "results.panel",
    "Plan": "results.plan",
    "Totals": "results.totals",
    "Check": "walls.checks",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'roadwalls' has no attribute {name!r}")
    return getattr(importlib.import_module(f"roadwalls.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
