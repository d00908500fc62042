"""What the embedded types share. In a design's dims, "section" is its `EmbeddedSection`, and the others are numbers."""

from abc import abstractmethod
from collections.abc import Sequence

import numpy as np

from roadwalls.codes import embedded as tables
from roadwalls.common.arrays import Array
from roadwalls.mechanics.polygons import rectangle
from roadwalls.walls import measuring, trench
from roadwalls.walls.calculation import Calculation, figure
from roadwalls.walls.checks import Results
from roadwalls.walls.conditions import Conditions
from roadwalls.walls.embedded.anchors import Anchors
from roadwalls.walls.embedded.calculation import embedded_calculation
from roadwalls.walls.embedded.section import EmbeddedSection, Member, check_section
from roadwalls.walls.measuring import Measure, SitedPanels
from roadwalls.walls.nailing import Beam, along_dip_m, heads_in_a_row, measure_beams
from roadwalls.walls.protocol import Design, Dims, Piece, WallType, line_piece

_DUG_FOR_A_WALING_M = 1.0


def embedded_section(design: Design) -> EmbeddedSection:
    """Return the `EmbeddedSection` of a design, which must be of an embedded type."""
    dims: Dims = design.dims
    return dims["section"]


def anchors_of(design: Design) -> Anchors | None:
    return embedded_section(design).anchors if isinstance(design.kind, EmbeddedType) else None


def capping_beam(member: Member) -> Beam:
    """The beam that ties the heads of the piles together, and carries the parapet."""
    return Beam(tables.CAP_DEPTH_M, member.thickness_m, bars=3, bar_mm=16, link_mm=10, link_spacing_mm=200)


class EmbeddedType(WallType):
    """A type that is bored or driven into the ground, and is sized for each panel's own ground."""

    has_footing = False
    is_fitted_to_panel = has_depth_diagrams = True
    method = (
        "Embedded walls",
        "By limit equilibrium on the panel's own ground, with a factor on the passive thrust. Deflection is not computed.",
    )
    caution = "is embedded. It needs a piling rig and a borehole log, and its deflection is not computed."
    drawing_note = "Embedded walls: their height is from top to toe. Above the ground, cast them in formwork. Dig nothing in front of them."

    @abstractmethod
    def members(self, conditions: Conditions) -> Sequence[Member]:
        """The members that it can be built of, cheapest first."""

    @abstractmethod
    def measure_member(self, member: Member, sited: SitedPanels, conditions: Conditions) -> list[Measure]: ...

    @abstractmethod
    def plan_pieces(self, member: Member) -> list[Piece]:
        """A few metres of the wall in plan: x runs along it, and y from its face toward the fill."""

    @abstractmethod
    def strength_line(self, member: Member, conditions: Conditions) -> str: ...

    def deepest_m(self, drop_m: float, conditions: Conditions) -> float:
        """The maximum length, where the highest ground along the wall is `drop_m` below its top."""
        return self.max_height_m

    def check(self, dims: Dims, conditions: Conditions) -> Results:
        return check_section(dims["section"], conditions)

    def calculation(self, dims: Dims, conditions: Conditions) -> list[Calculation]:
        section = dims["section"]
        return embedded_calculation(
            section, self.title, self.strength_line(section.member, conditions), conditions
        )

    def measure(self, dims: Dims, sited: SitedPanels, conditions: Conditions) -> list[Measure]:
        section = dims["section"]
        return self.measure_parts(section.member, section.anchors, sited, conditions)

    def measure_parts(
        self, member: Member, anchors: Anchors | None, sited: SitedPanels, conditions: Conditions
    ) -> list[Measure]:
        section = self.shape({"base_width_m": member.thickness_m}, sited.height_m)
        retained_m = (sited.height_m - sited.toe_depth_m).max(axis=1, keepdims=True)
        return [
            *self.measure_member(member, sited, conditions),
            *measure_beams(capping_beam(member), "Capping beam", "C", sited.length_m, 1.0, conditions),
            *(_measure_anchors(anchors, sited, conditions) if anchors else ()),
            trench.stone_above_ground(sited, section, conditions),
            measuring.weep_holes(sited, 0.0, conditions),
            *measuring.roadside(sited, retained_m),
        ]

    def pieces(self, dims: Dims, height_m: float, conditions: Conditions) -> list[Piece]:
        member, anchors = dims["section"].member, dims["section"].anchors
        under_cap_m, cap = height_m - tables.CAP_DEPTH_M, f"Capping beam {capping_beam(member).describe()}"
        return [
            Piece(self.built_of, rectangle(0, 0, member.thickness_m, under_cap_m), label=member.title),
            Piece("rcc", rectangle(0, under_cap_m, member.thickness_m, height_m), label=cap),
            *(_anchor_pieces(anchors, height_m, conditions) if anchors else ()),
        ]

    def size_text(self, dims: Dims, height_m: float) -> str:
        return f"{height_m:.2f} m long"

    def section_table(self, dims: Dims, conditions: Conditions) -> Calculation:
        sizes = {"Length H, top to toe": figure(dims["height_m"]), **self.describe(dims)}
        return Calculation("Section, in metres", ("", ""), [*sizes.items()])

    def describe(self, dims: Dims) -> dict[str, str]:
        section: EmbeddedSection = dims["section"]
        return {
            "Drop": f"{section.ground.drop_m:.2f}",
            "Embedded": f"{section.embedment_m:.2f}",
            "Section": section.member.title,
            "Anchors": section.anchors.title if section.anchors else "none",
        }


def _measure_anchors(anchors: Anchors, sited: SitedPanels, conditions: Conditions) -> list[Measure]:
    count, waling = heads_in_a_row(sited.length_m, anchors.spacing_m), anchors.waling
    rows = len(anchors.depths_m)
    # Where the ground in front is higher than its lowest point, a trench is dug for the waling.
    under_waling_m = sited.height_m[..., None] - np.array(anchors.depths_m) - waling.height_m / 2
    buried_m = np.maximum(sited.toe_depth_m[..., None] - under_waling_m, 0).max(axis=-1)
    trench = measuring.flat_area(buried_m * (waling.thickness_m + _DUG_FOR_A_WALING_M), -waling.thickness_m)
    dug = "excavation_rock_m3" if conditions.in_rock else "excavation_soil_m3"
    return [
        *(
            Measure("anchor_m", f"Row {row}", count * length_m, length_m=length_m, count=count)
            for row, length_m in enumerate(anchors.length_m.tolist(), 1)
        ),
        Measure("anchor_heads", "On walings", count * rows, count=count * rows),
        *measure_beams(waling, "Walings", "W", sited.length_m, float(rows), conditions),
        sited.volume(dug, "For walings", trench, buried_m),
    ]


def _anchor_pieces(anchors: Anchors, height_m: float, conditions: Conditions) -> list[Piece]:
    rules, waling, pieces = conditions.criteria.embedded, anchors.waling, []
    label = f"Anchors at {anchors.spacing_m:g}, {anchors.strands} strands of {tables.STRAND_MM:g}, {rules.anchor_dip_deg:g}° down"
    across = np.array(along_dip_m(rules.hole_mm / 1000, rules.anchor_dip_deg))[::-1]
    for depth_m, free_m, bond_m in zip(anchors.depths_m, anchors.free_m, anchors.bond_m):
        head: Array = np.array([-waling.thickness_m, height_m - depth_m])
        bond_starts, tip = (
            head + np.multiply(along_dip_m(each, rules.anchor_dip_deg), (1, -1))
            for each in (free_m, free_m + bond_m)
        )
        bond = [bond_starts - across, tip - across, tip + across, bond_starts + across, bond_starts - across]
        beam = rectangle(head[0], head[1] - waling.height_m / 2, 0, head[1] + waling.height_m / 2)
        pieces += [
            Piece("rcc", beam, label=f"Waling {waling.describe()}"),
            line_piece("nail", [head, tip], f"{label}, {free_m:g} free"),
            line_piece("nail", bond, f"Bond {bond_m:g} long, in a {rules.hole_mm:g} mm hole"),
        ]
    return pieces
