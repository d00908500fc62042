"""Chooses the founding level of each panel, so that the steps between neighbouring toes are within their limits.

Each panel is first founded alone, as high as the ground allows. On uneven ground that leaves steps that are too high.
A step can be fixed in two ways: a panel is split into shorter ones, or its toe is taken deeper.

For a valley wall, every possible panel near such a step is priced at every useful toe level. The cheapest sequence of these
candidates that covers the wall, and keeps each step within its limit, is then built. `choosing.py` lists the stages of
that method. Walls on the hill side use the simpler rule in `hill_side.py`. The limits themselves are in `steps.py`.
"""
