"""The total quantities and costs of a plan."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from roadwalls.codes.items import DRAINAGE_ITEMS, ILLUSTRATIVE_RATES, ITEMS
from roadwalls.common.frozen import FrozenMap
from roadwalls.results.cuts import CutSpan
from roadwalls.results.panel import STATUSES, Panel


@dataclass(frozen=True)
class Totals:
    cost: float  # of the walls alone
    quantities: Mapping[str, float]
    length_by_status_m: Mapping[str, float]
    unpriced: tuple[str, ...] = ()  # items with a quantity but no rate
    earthwork_cost: float = 0.0
    earthwork: Mapping[str, float] = field(default_factory=FrozenMap)
    allowance: float = 0.0  # for what is unsolved; it is in neither cost

    @property
    def earthwork_title(self) -> str:
        has_drainage = not DRAINAGE_ITEMS.keys().isdisjoint(self.earthwork)
        return "Roadway earthwork and drainage" if has_drainage else "Roadway earthwork"

    @property
    def left_out_m(self) -> float:
        """Length that is unsolved or has no data, and so is in no quantity and no cost."""
        return round(self.length_by_status_m["unsolved"] + self.length_by_status_m["no_data"], 3)


def sum_quantities(rows: Sequence[Mapping[str, float]]) -> Mapping[str, float]:
    sums = dict.fromkeys(ITEMS, 0.0)
    for row in rows:
        for key, value in row.items():
            sums[key] += value
    return FrozenMap({key: round(value, 3) for key, value in sums.items() if value})


def cost_of(quantities: Mapping[str, float], rates: Mapping[str, float]) -> float:
    return round(sum(value * rates.get(key, 0.0) for key, value in quantities.items()), 2)


def unpriced_cost(quantities: Mapping[str, float], rates: Mapping[str, float]) -> float:
    """Returns the cost, at the illustrative rates, of the items that have no rate."""
    return cost_of({key: value for key, value in quantities.items() if key not in rates}, ILLUSTRATIVE_RATES)


def allowance_of(panels: Sequence[Panel], cut_spans: Sequence[CutSpan]) -> float:
    """Returns the total allowance. An unsolved cut's allowance is on its panel, unless walls are forbidden and it has no panel."""
    unwalled = (span.allowance for span in cut_spans if span.worst.panel is None)
    return round(sum(panel.allowance for panel in panels) + sum(unwalled), 2)


def totals_of(
    panels: Sequence[Panel],
    cut_spans: Sequence[CutSpan],
    earthwork: Mapping[str, float],
    rates: Mapping[str, float],
) -> Totals:
    quantities = sum_quantities([panel.quantities for panel in panels])
    lengths_m = dict.fromkeys(STATUSES, 0.0)
    for panel in panels:
        lengths_m[panel.status] += round(panel.length_m, 3)
    return Totals(
        cost=round(sum(panel.cost for panel in panels), 2),
        quantities=quantities,
        length_by_status_m=FrozenMap({status: round(length_m, 3) for status, length_m in lengths_m.items()}),
        unpriced=tuple(key for key in (*quantities, *earthwork) if key not in rates),
        earthwork_cost=cost_of(earthwork, rates),
        earthwork=FrozenMap(earthwork),
        allowance=allowance_of(panels, cut_spans),
    )
