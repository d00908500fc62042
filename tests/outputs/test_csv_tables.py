import csv
import io
import math

import numpy as np
import pytest

from roadwalls.outputs.csv_tables import number_texts, write_csv


@pytest.mark.parametrize("odd", [0.0, -0.0, 0.001, 1e15, 1e16, -math.inf, math.nan])
def test_numbers_read_as_python_prints_them(odd):
    values = np.append(np.random.default_rng(1).normal(size=(100, 12)) * 10.0 ** np.arange(-3, 9), odd).round(3)
    assert number_texts(values) == [str(value).replace("nan", "") for value in values.tolist()]


def test_cells_are_quoted_as_the_csv_module_quotes_them(tmp_path):
    rows = [["a,b", 'say "c"', "two\nlines", " d"], ["सड़क, e", 1.5, None, 2]]
    write_csv(tmp_path / "table.csv", rows[0], rows[1:])
    expected = io.StringIO()
    csv.writer(expected, lineterminator="\n").writerows(rows)
    assert (tmp_path / "table.csv").read_bytes() == expected.getvalue().encode("utf-8-sig")
    assert [file.name for file in tmp_path.iterdir()] == ["table.csv"]
