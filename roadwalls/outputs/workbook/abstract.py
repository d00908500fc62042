"""The abstract of cost. Walls, the allowance and roadway earthwork are totalled separately, and the percentages are added to each."""

from collections.abc import Mapping, Sequence

from roadwalls.outputs.views.estimate import add_percentages, list_items
from roadwalls.outputs.workbook.book import Book, Column, Formula, Input, Percent, Worksheet, letter_of
from roadwalls.outputs.workbook.priced import caveat, scheduled_quantities
from roadwalls.results.plan import Plan
from roadwalls.settings.estimate import Percentage


def add_abstract(book: Book, plan: Plan) -> Mapping[str, str]:
    """Adds the Abstract, and returns the cell of each item's rate."""
    totals, abstract = plan.totals, _Abstract(book, plan)
    abstract.add_items(scheduled_quantities(plan), "Total for walls", totals.cost)
    abstract.add_percentages("Walls, with percentages", totals.cost)
    if totals.allowance:
        abstract.add_allowance(totals.allowance)
    if totals.earthwork:
        abstract.add_items(
            totals.earthwork, f"{totals.earthwork_title}, not in the walls' total", totals.earthwork_cost
        )
        abstract.add_percentages(f"{totals.earthwork_title}, with percentages", totals.earthwork_cost)
    return abstract.rate_cells


def _columns(plan: Plan) -> dict[str, Column]:
    """Returns the Abstract's columns by name. A column for the agency's item number, wording or rate is included only if an item has one."""
    currency, keys = plan.project.estimate.currency, (*plan.totals.quantities, *plan.totals.earthwork)
    theirs = [item for key, item in plan.sources.agency_items.items() if key in keys]
    columns = {
        "serial": Column("No.", "count", 5),
        "number": Column("Schedule item", "wrap", 13) if any(item.number for item in theirs) else None,
        "wording": Column("Description", "wrap", 50),
        "unit": Column("Unit", width=7),
        "quantity": Column("Quantity", "two", 14),
        "rate": Column(f"Rate, {currency}", "two", 12),
        "amount": Column(f"Amount, {currency}", "money", 17),
        "key": Column("Item", width=21),
        "ours": Column("Measured as", "wrap", 30) if any(item.wording for item in theirs) else None,
        "quoted": Column("Rate as scheduled", "wrap", 20) if any(item.quoted_rate for item in theirs) else None,
    }
    return {name: column for name, column in columns.items() if column}


class _Abstract:
    def __init__(self, book: Book, plan: Plan) -> None:
        columns = _columns(plan)
        self.rate_cells: dict[str, str] = {}
        self._rates, self._items = plan.rates, list_items(plan.sources.agency_items)
        self._percentages = plan.project.estimate.added_percentages
        self._percent_cells: list[str] = []  # where each is typed
        self._letters = {name: letter_of(index) for index, name in enumerate(columns)}
        remark = caveat(plan) or "Change a shaded rate, and every amount follows."
        self._sheet = Worksheet(book, "Abstract", "Abstract of cost", remark, list(columns.values()), frozen=0)

    def _add(self, look: str = "", **cells: object) -> None:
        self._sheet.add([cells.get(name) for name in self._letters], look)

    def _cell(self, name: str) -> str:
        """Returns the reference, such as F12, of the cell in column `name` of the next row."""
        return f"{self._letters[name]}{self._sheet.row}"

    def _add_total(self, title: str, first_row: int, value: float) -> None:
        total = self._sheet.total(list(self._letters).index("amount"), first_row, value)
        self._add("total", wording=title, amount=total)

    def add_items(self, quantities: Mapping[str, Formula | float], title: str, cost: float) -> None:
        if self.rate_cells:
            self._add()
        first_row = self._sheet.row
        for key, quantity in quantities.items():
            item, rate, rate_cell = self._items[key], self._rates.get(key), self._cell("rate")
            self.rate_cells.setdefault(key, rate_cell)
            value = float(quantity.value if isinstance(quantity, Formula) else quantity)
            self._add(
                serial=len(self.rate_cells),
                number=item.number or None,
                wording=item.wording,
                unit=item.unit,
                quantity=quantity,
                rate=Input(rate),
                amount=Formula(
                    f'IF(ISNUMBER({rate_cell}),{self._cell("quantity")}*{rate_cell},"unpriced")',
                    "unpriced" if rate is None else value * rate,
                ),
                key=key,
                ours=item.our_wording if item.our_wording != item.wording else None,
                quoted=item.quoted_rate or None,
            )
        self._add_total(title, first_row, cost)

    def add_percentages(self, title: str, cost: float) -> None:
        """Adds the percentages under the last total, and then a new total. Each is typed in only once, and later rows refer to that cell."""
        if not self._percentages:
            return
        works_row, (lines, (total,)) = self._sheet.row - 1, add_percentages([cost], self._percentages)
        for number, (percentage, taken_on, (amount,)) in enumerate(lines):
            share, cell = percentage.percent / 100, self._cell("rate")
            if number == len(self._percent_cells):
                self._percent_cells.append(cell)
                percent = Percent(Input(share))
            else:
                percent = Percent(Formula(self._percent_cells[number], share))
            formula = percentage_formula(percentage, cell, self._letters["amount"], works_row, self._sheet.row)
            self._add(
                wording=f"{percentage.name}, on {taken_on}", rate=percent, amount=Formula(formula, amount)
            )
        self._add_total(title, works_row, total)

    def add_allowance(self, allowance: float) -> None:
        cell = self._cell("amount")
        self._add("flag", wording="Allowance for what is unsolved, in no total", amount=allowance)
        if self._percentages:
            (total,) = add_percentages([allowance], self._percentages).totals
            formula = with_percentages_formula(cell, self._percentages, self._percent_cells)
            self._add(
                "flag", wording="The allowance, with the same percentages", amount=Formula(formula, total)
            )


def percentage_formula(percentage: Percentage, percent_cell: str, letter: str, works_row: int, row: int) -> str:
    """Returns the formula for a percentage's amount in `row`. Column `letter` has the works' total in `works_row`, then earlier percentages."""
    base = f"{letter}{works_row}"
    if not percentage.on_works and row > works_row + 1:
        base = f"SUM({base}:{letter}{row - 1})"
    return f"{base}*{percent_cell}"


def with_percentages_formula(cell: str, percentages: Sequence[Percentage], percent_cells: Sequence[str]) -> str:
    """Returns a formula that adds every percentage to one cell's amount, for use where they have no rows of their own."""
    total = cell
    for percentage, percent_cell in zip(percentages, percent_cells):
        total = f"({total}+{cell}*{percent_cell})" if percentage.on_works else f"{total}*(1+{percent_cell})"
    return total
