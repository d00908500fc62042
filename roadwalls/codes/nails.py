"""Figures for soil nails, based on FHWA Geotechnical Engineering Circular 7. They are not checked against the original."""

SHORTEST_M = 3.0
LENGTH_STEP_M = 1.5
YIELD_MPA = 500.0
CYLINDER_MPA = 20.0  # of M25
MESH_SPACING_MM = 100.0

# Ours, until pull-out tests give better figures.
SOIL_BOND_KPA = 100.0
ROCK_BOND_KPA = 300.0
# Ours: from the crest down to the top row, and the minimum from the lowest row down to the foot.
TOP_ROW_M = 0.3
LOWEST_ROW_M = 0.2

# Ours, for nails through the foot of a wall.
SHORTEST_FOOT_NAIL_M = 6.0
FOOT_ROW_PITCH_M = 1.0
DEEPEST_HEAD_M = 0.6  # below the ground at the toe, so that a rig can reach it
