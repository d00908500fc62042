from roadwalls.outputs.views.estimate import entries_of
from roadwalls.results.panel import Panel
from roadwalls.results.wall import Deduction


def test_each_deduction_is_booked_at_its_own_volume():
    where = ("R1-1", "R1", "right", "retaining", 0, 4, 4, "ok", "")
    panels = [Panel(*where, deductions=(Deduction("rcc_m3", "Less the return", m3),)) for m3 in (1, 2, 4, 8)]
    (entry,) = entries_of(panels)
    assert (entry.number, entry.quantity) == (-4, -15)
