import math

import numpy as np
import pytest

from roadwalls.writers.csv_tables import number_texts


@pytest.mark.parametrize("odd", [0.0, -0.0, 0.001, 1e15, 1e16, -math.inf, math.nan])
def test_numbers_read_as_python_prints_them(odd):
    values = np.append(np.random.default_rng(1).normal(size=(100, 12)) * 10.0 ** np.arange(-3, 9), odd).round(3)
    assert number_texts(values) == [str(value).replace("nan", "") for value in values.tolist()]
