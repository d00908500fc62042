"""What the terminal prints when a road, several roads or one section have been designed."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from roadwalls.cli.terminal import CAUTION, print_calculations, print_pairs, say, table
from roadwalls.codes.items import ITEMS
from roadwalls.common.money import format_amount, regroup
from roadwalls.errors import listed
from roadwalls.outputs.views.calculations.panel import calculation_of, cut_tables, regroup_tables
from roadwalls.outputs.views.estimate import COST_TITLES, costs_of, list_items, recapitulate
from roadwalls.outputs.views.summaries import cut_lengths_m
from roadwalls.results.panel import STATUSES, Panel
from roadwalls.results.plan import Plan
from roadwalls.settings.estimate import Estimate

if TYPE_CHECKING:
    from roadwalls.network.planning import Network

_MAIN_QUANTITIES = 8
_MAX_ROADS_SHOWN = 40


def money(plan: Plan, amount: float) -> str:
    return format_amount(amount, plan.project.estimate.digit_grouping)


def print_quantities(plan: Plan, quantities: Mapping[str, float]) -> None:
    estimate, items = plan.project.estimate, list_items(plan.sources.agency_items)
    rows = [
        (
            items[key].short_title,
            format_amount(value, estimate.digit_grouping, 1 if value > 100 else 2),
            items[key].unit,
            money(plan, value * plan.rates[key]) if key in plan.rates else "unpriced",
        )
        for key, value in quantities.items()
    ]
    table(("Item", "Quantity", "", estimate.currency), rows)


def print_percentages(costs: Sequence[float], estimate: Estimate) -> None:
    """Prints the costs with the estimate's percentages added, if it has any. `costs` are in the order of COST_TITLES."""
    if estimate.percentages:
        rows = [
            (title, *(format_amount(amount, estimate.digit_grouping) for amount in amounts))
            for title, amounts in recapitulate(costs, estimate.added_percentages)
        ]
        print()
        table((estimate.currency, *COST_TITLES), rows)


def _print_lengths(title: str, lengths_m: Mapping[str, Mapping[str, float]]) -> None:
    rows = [
        (name, *(f"{row[status]:,.1f}" if row[status] else "" for status in STATUSES))
        for name, row in lengths_m.items()
    ]
    print()
    table((title, *STATUSES), rows)


def _print_studies(plan: Plan, currency: str) -> None:
    if found := plan.confidence:
        print()
        rows = [
            (name, *(money(plan, value) for value in (each.planned, *each.percentiles)))
            for name, each in found.project.items()
        ]
        table(("With the terrain's error", "Planned", "P10", "P50", "P90"), rows)
    if moved := plan.optimisation:
        before, after = moved.before.total_cost, moved.after.total_cost
        print()
        if not moved.moves:
            say("No move within the limits saves money, so the road stays as it is.")
            return
        say(
            f"Moving the road takes walls and earthwork from {currency} {money(plan, before)} to {money(plan, after)}, "
            f"a saving of {1 - after / before:.1%}."
        )
        for move in moved.moves[:3]:
            say(f"{move.text}, and saves {money(plan, move.saving)}.", "  - ")
        if rows := [(title, f"{old_m:,.0f}", f"{new_m:,.0f}") for title, old_m, new_m in moved.shortfall_rows]:
            print()
            table(("Length, m", "Before", "After"), rows)


def _cost_of_walls(plan: Plan) -> str:
    """Returns the text that gives the walls' cost. People quote it, so it also names any length left out, unpriced items and allowance."""
    totals, currency = plan.totals, plan.project.estimate.currency
    text = f"Walls cost {currency} {money(plan, totals.cost)}"
    text += f", with {totals.left_out_m:,.1f} m left out." if totals.left_out_m else "."
    if unpriced := [key for key in totals.unpriced if key in totals.quantities]:
        text += f" That includes nothing for the unpriced items: {listed(unpriced)}."
    if totals.allowance:
        text += f" Allow {currency} {money(plan, totals.allowance)} more for what is unsolved."
    return text


def print_summary(plan: Plan, out: Path, files: Sequence[str], remarks: Sequence[str]) -> None:
    totals, currency = plan.totals, plan.project.estimate.currency
    say(f"{plan.title}: {plan.length_m:,.0f} m of road, {len(plan.panels):,} panels")
    lengths_m: dict[str, dict[str, float]] = {}
    for panel in plan.panels:
        name = "return wall" if panel.role == "return" else panel.type or "not designed"
        lengths_m.setdefault(name, dict.fromkeys(STATUSES, 0.0))[panel.status] += panel.length_m
    if plan.panels:
        _print_lengths("Length, m", {**dict(sorted(lengths_m.items())), "all": totals.length_by_status_m})
    else:
        say("No walls are needed.")
    if plan.cut_spans:
        _print_lengths("Cut by treatment, m", cut_lengths_m(plan.cut_spans))
    if totals.quantities:
        print()
        by_cost = sorted(totals.quantities, key=lambda key: -totals.quantities[key] * plan.rates.get(key, 1e9))
        main = by_cost[:_MAIN_QUANTITIES]
        print_quantities(plan, {key: value for key, value in totals.quantities.items() if key in main})
    print()
    say(_cost_of_walls(plan))
    if totals.earthwork:
        volumes = ", ".join(
            f"{ITEMS[key].description.removeprefix('Roadway ').split(',')[0].lower()} {money(plan, value)} {ITEMS[key].unit}"
            for key, value in totals.earthwork.items()
        )
        cost = money(plan, totals.earthwork_cost)
        say(f"{totals.earthwork_title}, in addition: {currency} {cost}, for {volumes}.")
    print_percentages(costs_of(totals), plan.project.estimate)
    _print_studies(plan, currency)
    print("\nAssumed")
    print_pairs(list(plan.assumptions.items()))
    if plan.warnings or remarks:
        print("\nWarnings")
        for warning in (*plan.warnings, *remarks):
            say(regroup(warning, plan.project.estimate.digit_grouping), "  - ")
    print()
    say(f"Written to {out}: {', '.join(files)}")


def print_network(network: "Network", estimate: Estimate, out: Path) -> None:
    count, planned = len(network.results), [result for result in network.results if result.totals]
    sums = [sum(filter(None, column)) for column in zip(*(result.figures for result in planned))]
    roads = [(result.name[:40], result.figures) for result in planned[:_MAX_ROADS_SHOWN]]
    rows = [
        (name, *(format_amount(value or 0, estimate.digit_grouping) for value in figures))
        for name, figures in (*roads, (f"All {len(planned)} planned", sums))
    ]
    costs = (f"{title}, {estimate.currency}" for title in COST_TITLES)
    table(("Road", "Length m", "Wall m", "Review m", "Left out m", *costs), rows)
    print_percentages(sums[-len(COST_TITLES) :], estimate)
    print()
    if len(planned) < count:
        say(f"{count - len(planned)} of {count} roads could not be planned, and are in no total.")
    if unpriced := dict.fromkeys(key for each in planned if each.totals for key in each.totals.unpriced):
        say(f"The costs leave out these unpriced items: {listed(unpriced)}.")
    if network.skipped:
        say(
            f"Skipped {network.skipped} of {count} roads, as unchanged since an earlier run. --afresh plans them again."
        )
    say(
        f"Written to {out}: abstract.xlsx, abstract.csv, and a folder for each road with its own assumptions and warnings."
    )


def print_section(plan: Plan) -> None:
    if plan.panels:
        _print_panel(plan, plan.panels[0])
    else:
        (span,) = plan.cut_spans
        title = f"{span.treatment.title}, {span.worst.height_m:.2f} m high: {span.status}"
        for line in (title, span.reason, *span.notes):
            say(line)
        print_calculations(regroup_tables(cut_tables(span), plan.project.estimate.digit_grouping))
    print(f"\n{CAUTION}")


def _print_panel(plan: Plan, panel: Panel) -> None:
    currency, grouping = plan.project.estimate.currency, plan.project.estimate.digit_grouping
    if wall := panel.founded:
        kind, sizes = wall.design.kind, wall.design.kind.size_text(wall.design.dims, wall.height_m)
        in_ground = f"{sizes}, of which {panel.foundation_depth_m:.2f} m is in the ground"
        say(f"{kind.title}, {f'{panel.masonry}, {sizes}' if kind.has_footing else in_ground}: {panel.status}")
    elif panel.nailed:
        say(f"Nailed face, {panel.height_m:.2f} m high: {panel.status}")
    else:
        say(f"No wall: {panel.status}")
    for line in (panel.reason, *panel.notes):
        say(regroup(line, grouping))
    if panel.allowance:
        per_metre = money(plan, panel.allowance / panel.length_m)
        say(f"Allow {currency} {per_metre} a metre, the cost of the most expensive option tried.")
    print_calculations(regroup_tables(calculation_of(panel), grouping))
    if panel.quantities:
        print(f"\nQuantities for one straight {panel.length_m:g} m panel")
        print_quantities(plan, panel.quantities)
        cost, per_metre = money(plan, panel.cost), money(plan, panel.cost / panel.length_m)
        say(f"{currency} {cost}, or {per_metre} a metre. Rates are {plan.assumptions['Rates']}.", "  ")
