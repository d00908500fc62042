"""Compares the cells that we write as XML with those that XlsxWriter writes for the same values."""

import math
import re
import zipfile

import openpyxl
import pytest
import xlsxwriter

from roadwalls.outputs.workbook.book import Column, Formula, Worksheet, open_book

VALUES = [0, -1.5, 1 / 3, 1e-7, 1e22, "", " a", "b ", "=1+1", "<&>\"'", "सड़क", None]
FORMULAS = [Formula('IF(A5<1,"a"&"b",0)', "a<b"), Formula("A5+B5", -1.5)]


def fifth_row(path):
    with zipfile.ZipFile(path) as book:
        row = re.search('<row r="5".*?</row>', book.read("xl/worksheets/sheet1.xml").decode())[0]
    return re.sub(r' s="\d+"', "", row).split("<c ")


def write_ours(path, values):
    with open_book(path, "Road", "thousands") as book:
        Worksheet(book, "Sheet", title="Title", remark="", columns=[Column("A")] * len(values)).add(
            values, "strong"
        )


def test_our_cells_are_those_of_xlsxwriter(tmp_path):
    write_ours(tmp_path / "ours.xlsx", [*VALUES, *FORMULAS])
    with xlsxwriter.Workbook(tmp_path / "theirs.xlsx", {"constant_memory": True}) as book:
        sheet, bold = book.add_worksheet(), book.add_format({"bold": True})
        for column, value in enumerate(VALUES):
            (sheet.write_string if isinstance(value, str) else sheet.write)(4, column, value, bold)
        for column, formula in enumerate(FORMULAS, len(VALUES)):
            sheet.write_formula(4, column, formula.text, bold, formula.value)
    assert fifth_row(tmp_path / "ours.xlsx") == fifth_row(tmp_path / "theirs.xlsx")


def test_a_number_that_excel_cannot_hold_is_refused_and_leaves_no_file(tmp_path):
    with pytest.raises(ValueError, match="B5 would hold nan"):
        write_ours(tmp_path / "ours.xlsx", [1, math.nan])
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("lines, is_cut_short", [(5, False), (6, True), (50, True)])
def test_a_sheet_too_long_for_excel_says_that_it_stops(tmp_path, monkeypatch, lines, is_cut_short):
    monkeypatch.setattr("roadwalls.outputs.workbook.book._MAX_ROWS", 10)
    with open_book(tmp_path / "long.xlsx", "Road", "thousands") as book:
        sheet = Worksheet(book, "Bars", title="Title", remark="", columns=[Column("A")])
        for line in range(lines):
            sheet.add([line])
    kept = [row[0] for row in openpyxl.load_workbook(tmp_path / "long.xlsx")["Bars"].values][4:]
    assert kept[:5] == [0, 1, 2, 3, 4]
    assert ["stops here" in text for text in kept[5:]] == [True] * is_cut_short
    assert ["'Bars' stops" in remark for remark in book.remarks()] == [True] * is_cut_short
