"""Items of work, based on TI Tables 9 to 11, with illustrative rates in rupees; and the kinds of slope protection."""

from typing import NamedTuple


class Item(NamedTuple):
    description: str
    unit: str
    illustrative_rate: float


NAILING_ITEMS = {
    "nail_m": Item("Soil nails, drilled and grouted", "m", 1500),
    "nail_heads": Item("Nail heads, with plate, nut and cover", "no.", 800),
    "sprayed_facing_m2": Item("Sprayed concrete facing, with mesh and strip drains", "m²", 1800),
}
EMBEDDED_ITEMS = {
    "boring_soil_m3": Item("Boring for piles, or trenching for diaphragm walls, in soil", "m³", 7000),
    "boring_rock_m3": Item("Boring for piles, or trenching for diaphragm walls, in rock", "m³", 20000),
    "pile_concrete_m3": Item("Concrete in piles and diaphragm walls", "m³", 10000),
    "sheet_pile_kg": Item("Steel sheet piles, supplied and driven", "kg", 120),
    "anchor_m": Item("Ground anchors, drilled and grouted", "m", 3500),
    "anchor_heads": Item("Anchor heads, stressed and proof-tested", "no.", 15000),
}
# Rates files from the first release have none of these items.
LATER_ITEMS = NAILING_ITEMS | EMBEDDED_ITEMS
WALL_ITEMS = {
    "excavation_soil_m3": Item("Excavation for foundations in soil", "m³", 300),
    "excavation_rock_m3": Item("Excavation for foundations in rock", "m³", 900),
    "pcc_148_m3": Item("Plain cement concrete 1:4:8", "m³", 5400),
    "pcc_136_m3": Item("Plain cement concrete 1:3:6", "m³", 6000),
    "masonry_mortar_m3": Item("Random rubble masonry in 1:6 cement mortar", "m³", 5000),
    "masonry_dry_m3": Item("Random rubble masonry, dry", "m³", 2500),
    "bond_stones_m3": Item("Bond stones in PCC 1:2:4", "m³", 7000),
    "backfill_stone_m3": Item("Hand-packed stone backfill", "m³", 1200),
    "backfill_earth_m3": Item("Compacted earth backfill", "m³", 250),
    "coping_m3": Item("Coping in PCC 1:2:4", "m³", 7000),
    "parapet_m": Item("Parapet", "m", 1400),
    "weep_holes": Item("Weep holes", "no.", 150),
    "toe_pitching_m2": Item("Stone pitching at the toe, 150 mm", "m²", 400),
    "rcc_m3": Item("Reinforced cement concrete", "m³", 9000),
    "steel_kg": Item("Reinforcement, with laps and waste", "kg", 85),
    "formwork_m2": Item("Formwork", "m²", 500),
    "gabion_m3": Item("Gabions, filled", "m³", 3000),
    "reinforced_fill_m3": Item("Selected fill in reinforced soil", "m³", 700),
    "geogrid_m2": Item("Geogrid", "m²", 300),
    "facing_m2": Item("Precast facing to reinforced soil", "m²", 3000),
    "revetment_m3": Item("Revetment in mortar masonry", "m³", 5000),
    "pitching_m2": Item("Stone pitching to slopes", "m²", 750),
    "riprap_m3": Item("Riprap", "m³", 1500),
    "gabion_mattress_m3": Item("Gabion mattress", "m³", 3300),
    "turf_m2": Item("Turfing", "m²", 80),
    **LATER_ITEMS,
}
# The materials of the body of a wall on a footing.
_MASONRY_ITEMS = ("masonry_mortar_m3", "masonry_dry_m3", "bond_stones_m3")
BODY_ITEMS = ("pcc_148_m3", "pcc_136_m3", *_MASONRY_ITEMS, "rcc_m3", "gabion_m3", "reinforced_fill_m3")
EARTHWORK_ITEMS = {
    "cut_soil_m3": Item("Roadway cut in soil", "m³", 200),
    "cut_rock_m3": Item("Roadway cut in rock", "m³", 700),
    "fill_m3": Item("Roadway fill", "m³", 250),
}
# Like earthwork, these items are not in the walls' total. Older rates files lack them too.
DRAINAGE_ITEMS = {
    "hill_drain_m": Item("Lined drain on the hill side, 0.6 m wide", "m", 900),
    "pipe_culvert_m": Item("Pipe culvert, complete with its trench, bedding and catch pit", "m", 12000),
    "slab_culvert_m": Item("Slab or box culvert, complete with its trench and catch pit", "m", 50000),
}
ITEMS = WALL_ITEMS | EARTHWORK_ITEMS | DRAINAGE_ITEMS
ILLUSTRATIVE_RATES = {key: float(item.illustrative_rate) for key, item in ITEMS.items()}


class ProtectionKind(NamedTuple):
    """A kind of slope protection, based on TI 3.6 and IPS part two. The steepest slopes are our own figures."""

    item: str
    usual_thickness_m: float
    steepest_deg: float  # the steepest slope on which it may be laid
    material: str  # as it is drawn


PROTECTIONS = {
    "revetment": ProtectionKind("revetment_m3", 0.3, 76.0, "mortar"),
    "pitching": ProtectionKind("pitching_m2", 0.3, 45.0, "dry"),
    "riprap": ProtectionKind("riprap_m3", 0.5, 34.0, "stone"),
    "gabion_mattress": ProtectionKind("gabion_mattress_m3", 0.3, 45.0, "gabion"),
    "turf": ProtectionKind("turf_m2", 0.1, 45.0, "earth"),
}
