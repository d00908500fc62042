"""Every check: what it measures, which way its limit lies, and its clause."""

from typing import NamedTuple


class Rule(NamedTuple):
    title: str
    at_least: bool
    clause: str
    limit: float | None = None  # where it is the same in every design code


AT_LEAST, AT_MOST = True, False
RULES = {
    "sliding": Rule("Sliding on the base, μN/T", AT_LEAST, "TI 15.2.1, Example 5"),
    "sliding_level": Rule("Sliding on the level through the heel", AT_LEAST, "roadwalls"),
    "overturning": Rule("Overturning about the toe", AT_LEAST, "TI 15.2.2"),
    "eccentricity": Rule("Eccentricity on the base, |e|/B", AT_MOST, "TI 15.4"),
    "bearing": Rule("Peak base pressure, kPa", AT_MOST, "TI 15.2.3, Example 5"),
    "bearing_capacity": Rule("Net bearing capacity over net pressure", AT_LEAST, "IS 6403, TI 9.1, 15.2.3"),
    "settlement": Rule("Settlement, mm", AT_MOST, "IPS 8.2.5"),
    "tilt": Rule("Tilt, mm for each metre", AT_MOST, "IPS 8.2.5"),
    "course_sliding": Rule("Sliding on the worst course", AT_LEAST, "roadwalls"),
    "course_eccentricity": Rule("Eccentricity on the worst course", AT_MOST, "roadwalls"),
    "global_slope": Rule("Slip of the whole slope, by Bishop", AT_LEAST, "IPS 8.2.6, TI Fig. 55C"),
    "foundation_depth": Rule("Depth of ground over the toe, m", AT_LEAST, "TI 10.1, 11.1"),
    **{
        f"{member}_{action}": Rule(
            f"{member.capitalize()} in {action}, share of strength used", AT_MOST, clause, 1.0
        )
        for member in ("stem", "toe", "heel", "key", "rib", "waling")
        for action, clause in (("bending", "IS 456 38.1 or B-1"), ("shear", "IS 456 40 or B-5"))
    },
    "curtailment": Rule("Stem where half its bars stop, share used", AT_MOST, "IS 456 26.2.3", 1.0),
    "anchorage": Rule("Development length needed over that given", AT_MOST, "IS 456 26.2.1", 1.0),
    "ties": Rule("Ties from rib to slabs, share used", AT_MOST, "roadwalls", 1.0),
    "rupture": Rule("Pull in the worst layer over its strength", AT_MOST, "TI Fig. 55C"),
    "pull_out": Rule("Pull-out of the worst layer", AT_LEAST, "TI Fig. 55C"),
    "embedment": Rule("Embedment: passive moment over driving", AT_LEAST, "roadwalls"),
    "pile_bending": Rule(
        "Embedded wall in bending, share used", AT_MOST, "IS 456 38.1; in steel, roadwalls", 1.0
    ),
    "pile_shear": Rule("Embedded wall in shear, share used", AT_MOST, "IS 456 40; in steel, roadwalls", 1.0),
    "anchor_tendon": Rule("Anchor's pull over what its strands allow", AT_MOST, "roadwalls", 1.0),
    "anchor_bond": Rule("Anchor's pull over what its bond allows", AT_MOST, "roadwalls", 1.0),
    "vertical_load": Rule("Downward load over what the ground allows", AT_MOST, "roadwalls", 1.0),
}
