"""Masonry sections and details of the Technical Instruction."""

from typing import NamedTuple

MIN_HEIGHT_M = 1.0
MAX_HEIGHT_M = 10.0
HEIGHT_STEP_M = 0.05
HEEL_STEP_M = 0.05
TOE_STEP_M = 0.15
TOES_M = (0.0, 0.15, 0.3, 0.45, 0.6, 0.9, 1.2, 1.5)  # the toe lengths that cheapest selection tries
MIN_FOOTING_M = 0.3
COURSE_M = 0.6  # TI 24.1
UPPER_FACE_M = 8.0  # TI Table 1: in rock the batter changes this far below the top


class TableRow(NamedTuple):
    to_height_m: float
    batter: float  # the face is 1 in this
    lower_batter: float
    toe_m: float
    footing_m: float


class Bands(NamedTuple):
    top_m: float
    bottom_m: float
    uprights: int  # in each 8 m
    upright_m: float

    @property
    def upright_share(self) -> float:
        return self.uprights * self.upright_m / 8


class SectionTable(NamedTuple):
    soil: tuple[TableRow, ...]
    rock: tuple[TableRow, ...]
    base_dip: float
    soil_width_per_height: float  # TI 7.1a: at least this × H + 0.3
    footing_item: str
    bands: Bands
    clause: str
    batters: tuple[float, ...] = ()  # the face batters that cheapest selection tries


CONVENTIONAL = SectionTable(
    soil=(
        TableRow(4, 4, 4, 0.3, 0.45),
        TableRow(6, 4, 4, 0.6, 0.6),
        TableRow(8, 3, 3, 0.9, 0.9),
        TableRow(10, 3, 3, 1.2, 1.2),
    ),
    rock=(
        TableRow(4, 6, 6, 0.0, 0.3),
        TableRow(6, 6, 6, 0.6, 0.6),
        TableRow(8, 4, 4, 0.6, 0.6),
        TableRow(10, 4, 3, 0.6, 0.6),
    ),
    base_dip=1 / 4,
    soil_width_per_height=0.5,
    footing_item="pcc_148_m3",
    bands=Bands(0.6, 0.6, 3, 0.6),  # TI Table 9
    clause="TI Table 1",
    batters=(3, 4, 6),
)
MODIFIED = SectionTable(
    soil=(TableRow(10, 10, 10, 0.15, 0.3),),
    rock=(TableRow(10, 10, 10, 0.15, 0.3),),
    base_dip=1 / 10,
    soil_width_per_height=0.0,
    footing_item="pcc_136_m3",
    bands=Bands(0.3, 0.0, 2, 0.45),  # TI Table 10
    clause="TI 17, Example 5",
    batters=(5, 7, 10),
)

# TI 25.5 and Tables 9 and 10.
BOND_STONES_PER_M2 = 2.0
BOND_STONE_SIDE_M = 0.15
BOND_STONE_LENGTH_RATIO = 1.25
BOND_STONE_MOULD_USES = 10

# TI 34.1
PITCHING_WIDTH_M = 1.0
PITCHING_ABOVE_HEIGHT_M = 3.0

# Ours, after TI 3.3 and 20. Toe and check walls are built the same way.
BREAST = SectionTable(
    soil=(TableRow(10, 3, 3, 0.3, 0.45),),
    rock=(TableRow(10, 3, 3, 0.3, 0.45),),
    base_dip=1 / 4,
    soil_width_per_height=0.0,
    footing_item="pcc_148_m3",
    bands=Bands(0, 0, 0, 0),
    clause="TI 3.3",
)


class RemedialToeWall(NamedTuple):
    for_height_m: float  # of the damaged wall that it supports
    height_m: float
    width_m: float


# TI Table 12.
REMEDIAL_TOE_WALLS = tuple(map(RemedialToeWall._make, (
    (3, 1.0, 0.6), (4, 1.2, 0.8), (5, 1.5, 1.0), (6, 1.8, 1.2), (7, 2.1, 1.5), (8, 2.4, 1.8), (9, 2.7, 2.1), (10, 3.0, 2.4),
)))  # fmt: skip

# Steps between neighbouring toes (ours, after IS 1904 as it is quoted).
STEP_IN_SOIL_M = 1.0
STEP_IN_ROCK_M = 2.0
SHORTEST_PANEL_M = 2.0
# Under type sections (ours).
MIN_STEP_M = 0.15
SHORTEST_WALL_M = 8.0  # and the shortest gap

# A culvert's opening (ours): the wall over it, and the minimum from its invert down to the toe.
OVER_A_CULVERT_M = 0.6
UNDER_A_CULVERT_M = 0.6
