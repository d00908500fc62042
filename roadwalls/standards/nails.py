"""Figures for nailed faces, after FHWA Geotechnical Engineering Circular 7 as it is commonly quoted."""

SHORTEST_M = 3.0
LENGTH_STEP_M = 1.5
YIELD_MPA = 500.0
CYLINDER_MPA = 20.0  # of M25
MESH_SPACING_MM = 100.0

# Ours, until pull-out tests give better.
SOIL_BOND_KPA = 100.0
ROCK_BOND_KPA = 300.0
# Ours: from the crest down to the top row, and the least from the lowest row down to the foot.
TOP_ROW_M = 0.3
LOWEST_ROW_M = 0.2
