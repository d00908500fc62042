"""Figures for embedded walls and their anchors. IPS 5.1 names these walls but gives no figures, so all are our own."""

IGNORED_IN_FRONT_M = 0.5  # this depth of ground in front may be dug or washed away
MIN_EMBEDMENT_M = 2.0
LENGTH_STEP_M = 0.5
# Passive wedges come out within this distance, or within this multiple of their depth if that is more.
PASSIVE_REACH_M, PASSIVE_REACH_PER_DEPTH = 30.0, 2.5
# Longer slides behind the wall are left to the search for slips. Rankine's wedge needs the shorter reach.
ACTIVE_REACH_PER_DEPTH, MIN_ACTIVE_REACH_PER_DEPTH = 1.5, 0.7
VERTICAL_FACTOR = 2.5
MAX_TOE_KPA = 2000.0  # the maximum that a calculation may allow under the toe

PILE_DIAMETERS_M = (0.6, 0.75, 0.9, 1.2, 1.5)
PILE_GAP_M = 0.1
SECANT_OVERLAP_M = 0.1
DIAPHRAGM_THICKNESSES_M = (0.6, 0.8, 1.0, 1.2, 1.5)
COVER_MM = 75.0  # cast against the ground
BAR_DIAMETERS_MM = (16.0, 20.0, 25.0, 32.0)
CLOSEST_BARS_MM, WIDEST_BARS_MM = 125.0, 250.0
FEWEST_BARS_IN_A_PILE = 6
STEEL_PCT = (0.4, 2.5)
# The diameter of the links, and their spacing.
LINKS_MM = ((10.0, 200.0), (12.0, 200.0), (12.0, 150.0), (12.0, 100.0), (16.0, 125.0), (16.0, 100.0))
CAP_DEPTH_M = 0.6

# Elastic section modulus in cm³ and mass in kg, for a metre of wall and of its face: typical of rolled Z sections.
SHEET_SECTIONS = ((1200.0, 100.0), (1800.0, 120.0), (2600.0, 150.0), (3600.0, 180.0), (5000.0, 245.0))
SHEET_DEPTH_M = 0.45
SHEET_YIELD_MPA = 355.0
SHEET_BENDING_SHARE, SHEET_SHEAR_SHARE = 0.55, 0.33  # of the yield stress, allowed
SHEET_LEFT_AFTER_RUST = 0.8
SHEET_WEB_SHARE = 0.3  # of its steel

STRAND_MM, STRAND_BREAKING_KN = 15.2, 260.0
STRANDS = (2, 9)
SOIL_BOND_KPA, ROCK_BOND_KPA = 250.0, 600.0  # grouted under pressure, until tests give better figures
BOND_LENGTHS_M = (3.0, 12.0)
MIN_FREE_M = 4.5
CLEAR_OF_A_SLIP_M = 1.5
COVER_OVER_BOND_M = 2.0
# As shares of the retained height, by the number of rows.
ANCHOR_DEPTHS = {0: (), 1: (0.25,), 2: (0.2, 0.6)}
MIN_ANCHORED_HEIGHT_M, MIN_HEIGHT_FOR_TWO_ROWS_M = 2.0, 4.0
