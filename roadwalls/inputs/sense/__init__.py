"""Checks that what was read is believable, whatever its format: the road's grades, the ground's levels, and the unit of chainages."""
