"""Slope protection, after TI 3.6 and IPS part two. The steepest slopes are ours."""

from typing import NamedTuple


class ProtectionKind(NamedTuple):
    item: str
    usual_thickness_m: float
    steepest_deg: float  # on which it stays put
    material: str  # as it is drawn


PROTECTIONS = {
    "revetment": ProtectionKind("revetment_m3", 0.3, 76.0, "mortar"),
    "pitching": ProtectionKind("pitching_m2", 0.3, 45.0, "dry"),
    "riprap": ProtectionKind("riprap_m3", 0.5, 34.0, "stone"),
    "gabion_mattress": ProtectionKind("gabion_mattress_m3", 0.3, 45.0, "gabion"),
    "turf": ProtectionKind("turf_m2", 0.1, 45.0, "earth"),
}
