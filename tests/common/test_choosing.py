import numpy as np
import pytest

from roadwalls.common.choosing import UNSOLVED, Candidates, choose_cheapest


class KnownCosts(Candidates):
    def __init__(self, lower_bound, cost):
        self.lower_bound, self.cost, self.is_checked = lower_bound, cost, np.zeros(cost.shape, dtype=bool)

    def penalties(self):
        return np.where(self.is_checked, self.cost, self.lower_bound)

    def not_yet_checked(self, is_picked):
        return is_picked & ~self.is_checked

    def check(self, wanted):
        self.is_checked |= wanted


@pytest.mark.parametrize("seed", range(20))
def test_it_agrees_with_checking_every_candidate_and_checks_none_that_cannot_win(seed):
    random = np.random.default_rng(seed)
    lower_bound = random.uniform(1, 10, (30, 2, 3))
    cost = np.where(
        random.random(lower_bound.shape) < 0.6, np.inf, lower_bound + random.uniform(0, 3, lower_bound.shape)
    )
    candidates, lowest = KnownCosts(lower_bound, cost), cost.min(axis=(1, 2))
    expected = np.where(np.isinf(lowest), UNSOLVED, cost.reshape(30, -1).argmin(axis=1))
    assert choose_cheapest(candidates).tolist() == expected.tolist()
    assert (candidates.is_checked == (lower_bound <= lowest[:, None, None])).all()
