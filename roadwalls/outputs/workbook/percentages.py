"""Percentages such as contingencies and tax, as formulas."""

from collections.abc import Sequence

from roadwalls.settings.estimate import Percentage


def percentage_formula(percentage: Percentage, percent_cell: str, letter: str, works_row: int, row: int) -> str:
    """For a line in `row`, in a column that holds the works' total and then each percentage in turn."""
    base = f"{letter}{works_row}"
    if not percentage.on_works and row > works_row + 1:
        base = f"SUM({base}:{letter}{row - 1})"
    return f"{base}*{percent_cell}"


def with_percentages_formula(cell: str, percentages: Sequence[Percentage], percent_cells: Sequence[str]) -> str:
    """One cell's amount with every percentage added, where they have no lines of their own."""
    total = cell
    for percentage, percent_cell in zip(percentages, percent_cells):
        total = f"({total}+{cell}*{percent_cell})" if percentage.on_works else f"{total}*(1+{percent_cell})"
    return total
