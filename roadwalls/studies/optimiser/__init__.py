"""Moves the road a little, within limits, to make its walls and earthwork cheaper.

A move is a shift (sideways, positive to the right) and a lift (a change of level). Both vary smoothly along the road.
A full plan is too slow to try on every move, so the search uses a quick cost model, which each full plan then corrects.

The new road must be cheaper, and none of its problem lengths may grow. These are the lengths of roadside that fail a
check or cannot be checked (`shortfalls` in plan.json). Start reading at `optimising.py`, and then `rounds.py`.
"""
