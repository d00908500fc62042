"""One section's whole calculation, for the terminal."""

from roadwalls.cli.summary import print_quantities
from roadwalls.cli.terminal import print_working, say
from roadwalls.results.plan import Plan
from roadwalls.views.calculation import calculation_of


def print_section(plan: Plan) -> None:
    (panel,) = plan.panels
    if panel.founded:
        say(
            f"{panel.founded.design.kind.title}, {panel.masonry}, {panel.height_m:.2f} m high on a {panel.base_width_m:.2f} m base: {panel.status}"
        )
    else:
        say(f"No wall: {panel.status}")
    for line in (panel.reason, *panel.notes):
        say(line)
    print_working(calculation_of(panel))
    if panel.quantities:
        currency = plan.project.estimate.currency
        print(f"\nQuantities for one straight {panel.length_m:g} m panel")
        print_quantities(panel.quantities, plan.rates, currency)
        say(
            f"{currency} {panel.cost:,.0f}, or {panel.cost / panel.length_m:,.0f} a metre. Rates are {plan.assumptions['Rates']}.",
            "  ",
        )
    print("\nGround figures that you have not set are assumptions. An engineer must review the result.")
