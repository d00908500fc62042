"""What the walls would cost with other soil and earthquake figures."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from roadwalls.common.progress import Progress
from roadwalls.corridor.corridor import Corridor
from roadwalls.corridor.zones import Stretch
from roadwalls.errors import InputError
from roadwalls.layout.basis import DesignBasis
from roadwalls.layout.designing import design_panels
from roadwalls.results.studies import Sensitivity
from roadwalls.settings.project import Work
from roadwalls.walls.conditions import Conditions, conditions_of


class _Variation(NamedTuple):
    title: str
    table: str  # of settings
    figures: Callable[[Conditions], dict[str, float]]  # from a zone's own


_VARIATIONS = (
    _Variation("Backfill φ 3° lower", "backfill", lambda now: {"phi_deg": now.fill.phi_deg - 3}),
    _Variation("Backfill φ 3° higher", "backfill", lambda now: {"phi_deg": now.fill.phi_deg + 3}),
    _Variation("Safe bearing 25% lower", "ground", lambda now: {"bearing_kpa": 0.75 * now.ground.bearing_kpa}),
    _Variation("Safe bearing 25% higher", "ground", lambda now: {"bearing_kpa": 1.25 * now.ground.bearing_kpa}),
    _Variation("kh halved", "loads", lambda now: {"kh": now.kh / 2, "kv": now.kv / 2}),
    _Variation("kh doubled", "loads", lambda now: {"kh": 2 * now.kh, "kv": 2 * now.kv}),
)


def study_sensitivity(
    basis: DesignBasis, works: Sequence[Work], cost: float, progress: Progress
) -> Iterator[Sensitivity]:
    """`cost` is that of the walls with the project's own figures."""
    for number, variation in enumerate(_VARIATIONS):
        progress("Replanning with other figures", number / len(_VARIATIONS))
        try:
            panels = design_panels(replace(basis, corridor=_vary_corridor(basis.corridor, variation)), works)
        except InputError:  # outside a formula's range
            yield Sensitivity(variation.title, cost=None, share=None, left_out_m=None)
            continue
        varied_cost = round(sum(panel.cost for panel in panels), 2)
        yield Sensitivity(
            variation.title,
            cost=varied_cost,
            share=round(varied_cost / cost - 1, 4) if cost else None,
            left_out_m=round(sum(panel.length_m for panel in panels if not panel.billed), 1),
        )


def _vary_corridor(corridor: Corridor, variation: _Variation) -> Corridor:
    def vary(stretch: Stretch) -> Stretch:
        table = getattr(stretch.settings, variation.table).model_copy(
            update=variation.figures(stretch.conditions)
        )
        settings = stretch.settings.model_copy(update={variation.table: table})
        return replace(stretch, settings=settings, conditions=conditions_of(settings))

    sides = {
        name: replace(side, stretches=tuple(map(vary, side.stretches))) for name, side in corridor.sides.items()
    }
    return replace(corridor, sides=sides)
