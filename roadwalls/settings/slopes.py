"""Settings for the slopes beside the road: how they are cut, checked and stabilised."""

from typing import Annotated, Literal

from roadwalls.settings.base import EachInAnyCase, Table, key

TREATMENTS = ("plain", "breast", "nailed")


class Slope(Table):
    enabled: bool = key(True, "Search for slips, under every wall and in every cut")
    design: bool = key(True, "Stabilise cuts and the slopes under walls; false only checks them")
    deepen: bool = key(False, "Try deeper breast walls too; with design off, deepen valley walls")
    max_deepening_m: float = key(3.0, "Maximum extra depth of a foundation", 0.25, 6)


class Earthwork(Table):
    enabled: bool | None = key(
        None, "Measure cut and fill (yes, except where walls are forbidden)", example=True
    )
    soil_cut_slope: float = key(1.0, "Steepest plain cut in soil, horizontal to 1 vertical", 0.1, 4)
    rock_cut_slope: float = key(0.25, "Steepest plain cut in rock", 0.05, 4)
    hill_drain: bool = key(False, "Measure a lined drain wherever the road is in cut (TI 29.3)")
    cut_reach_m: float = key(30.0, "A cut must meet the ground within this of its foot, in plan", 2, 30)


class CutSettings(Table):
    treatments: Annotated[tuple[Literal["plain", "breast", "nailed"], ...], EachInAnyCase] = key(
        TREATMENTS, "Treatments that may be used; name only one to require it", min_length=1
    )
    flattest_slope: float = key(1.5, "Flattest cut that is tried, horizontal to 1 vertical", 0.1, 4)
    hold_m: float = key(12.0, "Minimum length of one treatment", 0, 200)
    min_depth_m: float = key(
        0.5, "A shallower cut at the wall line is not checked, nor a shallower slip", 0.1, 1
    )


class Breast(Table):
    enabled: bool = key(True, "Build breast walls on the hill side")
    rise_m: float = key(1.5, "Minimum height above the formation", 0.6, 3)
    max_rise_m: float = key(3.0, "Maximum height above the formation", 0.6, 3)
    min_cut_m: float = key(2.0, "A cut in soil as deep as this takes a breast wall or nails", 0.5, 20)
    gamma_kn_m3: float = key(20.0, "Unit weight of the hillside behind it", 11, 28)


class Nails(Table):
    face_slope: float = key(0.25, "Slope of a nailed face, horizontal to 1 vertical", 0.1, 1)
    spacing_m: float = key(1.5, "Spacing of nails, each way", 0.75, 2)
    dip_deg: float = key(15.0, "Dip below the horizontal", 5, 30)
    foot_rows: int = key(3, "Maximum rows through the foot of a valley wall; 0 for none", 0, 3)
    foot_dip_deg: float = key(20.0, "Their dip below the horizontal", 5, 35)
    max_length_m: float = key(15.0, "Longest nail; lengths start at 3 and rise by 1.5", 3, 24)
    bar_mm: float = key(25.0, "Diameter of the Fe500 bar", 16, 40)
    hole_mm: float = key(100.0, "Diameter of the grouted hole", 65, 200)
    soil_bond_kpa: float | None = key(
        None, "Ultimate bond in soil, from pull-out tests (100)", 10, 1000, example=100
    )
    rock_bond_kpa: float | None = key(None, "Ultimate bond in rock (300)", 10, 3000, example=300)
    facing_mm: float = key(100.0, "Thickness of the M25 sprayed concrete", 75, 300)
    mesh_mm: float = key(6.0, "Diameter of its Fe500 mesh, at 100 mm each way", 4, 8)
    plate_mm: float = key(225.0, "Side of a head's square plate", 150, 400)
    bar_factor: float = key(1.8, "Factor on the bar's yield", 1, 10)
    bar_factor_earthquake: float = key(1.35, "The same in an earthquake", 1, 10)
    bond_factor: float = key(2.0, "Factor on the bond", 1, 10)
    bond_factor_earthquake: float = key(1.5, "The same in an earthquake", 1, 10)
    head_factor: float = key(1.5, "Factor on the head's strength", 1, 10)
    head_factor_earthquake: float = key(1.1, "The same in an earthquake", 1, 10)
