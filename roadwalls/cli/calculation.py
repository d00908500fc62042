"""One section's whole calculation, for the terminal."""

from roadwalls.cli.summary import money, print_quantities
from roadwalls.cli.terminal import CAUTION, print_working, say
from roadwalls.common.money import regroup
from roadwalls.outputs.views.calculations.cut import cut_working
from roadwalls.outputs.views.calculations.panel import calculation_of, regroup_working
from roadwalls.results.panel import Panel
from roadwalls.results.plan import Plan


def print_section(plan: Plan) -> None:
    if plan.panels:
        _print_panel(plan, plan.panels[0])
    else:
        (span,) = plan.cut_spans
        for line in (
            f"{span.treatment.title}, {span.worst.height_m:.2f} m high: {span.status}",
            span.reason,
            *span.notes,
        ):
            say(line)
        print_working(regroup_working(cut_working(span), plan.project.estimate.digit_grouping))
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
        say(
            f"Allow {currency} {money(plan, panel.allowance / panel.length_m)} a metre, the cost of the dearest thing tried."
        )
    print_working(regroup_working(calculation_of(panel), grouping))
    if panel.quantities:
        print(f"\nQuantities for one straight {panel.length_m:g} m panel")
        print_quantities(plan, panel.quantities)
        say(
            f"{currency} {money(plan, panel.cost)}, or {money(plan, panel.cost / panel.length_m)} a metre. Rates are {plan.assumptions['Rates']}.",
            "  ",
        )
