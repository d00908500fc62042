"""What the walls would cost with other soil and earthquake figures."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from roadwalls.common.progress import Progress
from roadwalls.design.basis import DesignBasis
from roadwalls.design.stages import design_road
from roadwalls.errors import InputError
from roadwalls.results.corridor import Corridor, Stretch
from roadwalls.results.studies import Sensitivity
from roadwalls.results.totals import allowance_of
from roadwalls.settings.project import Settings
from roadwalls.walls.conditions import Conditions

_Tables = dict[str, dict[str, float]]


class _Variation(NamedTuple):
    title: str
    tables: Callable[[Conditions], _Tables]  # of settings, from a zone's own figures


def _scale_bearing(now: Conditions, factor: float) -> _Tables:
    """A computed capacity is scaled through the factor that it must reach."""
    capacity = [case.limits["bearing_capacity"] for case in now.code.cases if now.computes_bearing]
    scaled = [{"bearing_kpa": factor * each.bearing_kpa} for each in now.profile.materials]
    layers = tuple(layer.model_copy(update=keys) for layer, keys in zip(now.criteria.ground.layer, scaled))
    ground: dict[str, Any] = {"layer": layers} if layers else scaled[0]
    return {
        "ground": ground if now.limits_pressure else {},
        "limits": {
            each.setting.removeprefix("limits."): each.value / factor for each in capacity if each.setting
        },
    }


_VARIATIONS = (
    _Variation("Backfill φ 3° lower", lambda now: {"backfill": {"phi_deg": now.fill.phi_deg - 3}}),
    _Variation("Backfill φ 3° higher", lambda now: {"backfill": {"phi_deg": now.fill.phi_deg + 3}}),
    _Variation("Safe bearing 25% lower", lambda now: _scale_bearing(now, 0.75)),
    _Variation("Safe bearing 25% higher", lambda now: _scale_bearing(now, 1.25)),
    _Variation("kh halved", lambda now: {"loads": {"kh": now.kh / 2, "kv": now.kv / 2}}),
    _Variation("kh doubled", lambda now: {"loads": {"kh": 2 * now.kh, "kv": 2 * now.kv}}),
)


def study_sensitivity(
    basis: DesignBasis, settings: Settings, cost: float, progress: Progress
) -> Iterator[Sensitivity]:
    """`cost` is that of the walls with the project's own figures."""
    for number, variation in enumerate(_VARIATIONS):
        progress("Replanning with other figures", number / len(_VARIATIONS))
        try:
            panels, hill_side, _ = design_road(
                replace(basis, corridor=_vary_corridor(basis.corridor, variation)), settings
            )
        except InputError:  # outside a formula's range
            yield Sensitivity(variation.title, cost=None, share=None, left_out_m=None, allowance=None)
            continue
        varied_cost = round(sum(panel.cost for panel in panels), 2)
        yield Sensitivity(
            variation.title,
            cost=varied_cost,
            share=round(varied_cost / cost - 1, 4) if cost else None,
            left_out_m=round(sum(panel.length_m for panel in panels if not panel.billed), 1),
            allowance=allowance_of(panels, hill_side.spans),
        )


def _vary_corridor(corridor: Corridor, variation: _Variation) -> Corridor:
    def vary(stretch: Stretch) -> Stretch:
        return stretch.with_settings(**variation.tables(stretch.conditions))

    sides = {
        name: replace(side, stretches=tuple(map(vary, side.stretches))) for name, side in corridor.sides.items()
    }
    return replace(corridor, sides=sides)
