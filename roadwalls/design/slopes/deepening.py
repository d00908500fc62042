"""The amounts by which a foundation is taken deeper, and the note that says so."""

import numpy as np

from roadwalls.common.arrays import steps

_STEP_M = 0.5


def deepening_steps_m(most_m: float) -> list[float]:
    return np.union1d(steps(_STEP_M, most_m, _STEP_M), most_m).tolist()


def note_deepening(lower_m: float, extra_cost: float) -> str:
    return f"Its foundation is deepened by {lower_m:.2f} m against slips, which adds {extra_cost:,.0f} to its cost."
