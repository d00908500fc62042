"""The headings that people give to columns, reduced to their letters. In each list the most certain comes first."""

from collections.abc import Mapping, Sequence

# For each role that a column can have, the headings that mean it.
Vocabulary = Mapping[str, Sequence[str]]


def qualified(qualifiers: str, nouns: Sequence[str]) -> tuple[str, ...]:
    """Return each qualifier alone, and before and after each noun: design, designlevel, leveldesign."""
    return tuple(
        word for first in qualifiers.split() for noun in ("", *nouns) for word in (first + noun, noun + first)
    )


# Beside coordinates, only the plainest headings are taken for a chainage.
PLAIN_CHAINAGE = (
    "chainage", "chainages", "ch", "chg", "chn", "chain", "chainageno", "designchainage", "ipchainage",
    "pichainage", "station", "चेनेज",
)  # fmt: skip
CHAINAGE = (
    *PLAIN_CHAINAGE, "sta", "stn", "pvichainage", "pvistation", "vipchainage", "vipch", "pvich",
    "cumulativedistance", "rd", "reduceddistance", "runningdistance", "km",
)  # fmt: skip
OFFSET = (
    "offset", "offsets", "os", "off", "offs", "distance", "dist", "distancefromcl", "offsetfromcl", "distancefromcentre",
    "distancefromcenter", "distancefromcentreline", "offsetdistance", "दूरी",
)  # fmt: skip

_LEVEL = (
    "rl", "reducedlevel", "reducedlevels", "level", "levels", "lvl", "z", "elevation", "elevations", "elev",
)  # fmt: skip
PLAIN_LEVEL = (
    *_LEVEL, "pointelevation", "zelevation", "pointz", "el", "orthoheight", "orthometricheight", "height", "h", "ht", "altitude", "alt", "ele",
    "उचाइ", "ऊँचाई",
)  # fmt: skip
NAMED_GROUND = qualified(
    "ground ogl ngl egl gl nsl osl existing existingground naturalground originalground naturalsurface natural original exist ex "
    "eg og existingroad erl",
    _LEVEL,
)
NAMED_DESIGN = qualified(
    "frl design finishedroad designroad proposedroad finished formation proposed road proposedformation designformation proposedfrl "
    "designfrl frlcentre frlcenter frlcl centrefrl pvi vip fl rtl roadtop finish finishedgrade finishedground fgl fg prop prl pgl profile "
    "grade crown top subgrade",
    _LEVEL,
)
# Alone, these words head a name, a slope or a chainage.
NAMED_DESIGN = tuple(word for word in NAMED_DESIGN if word not in ("road", "profile", "grade", "pvi", "vip"))
GROUND_LEVEL = (*NAMED_GROUND, *PLAIN_LEVEL)
ROAD_LEVEL = (*NAMED_DESIGN, *PLAIN_LEVEL)

POSITION: Vocabulary = {
    "easting": (
        "easting",
        "eastings",
        "east",
        "e",
        "x",
        "pointx",
        "xcoord",
        "positionx",
        "utme",
        "ipeasting",
        "pieasting",
        "xeasting",
        "eastingx",
    ),
    "northing": (
        "northing",
        "northings",
        "north",
        "n",
        "y",
        "pointy",
        "ycoord",
        "positiony",
        "utmn",
        "ipnorthing",
        "pinorthing",
        "ynorthing",
        "northingy",
    ),
    "longitude": ("longitude", "lon", "long", "lng"),
    "latitude": ("latitude", "lat"),
}
LAYER = ("layer", "layerno", "layername", "surface", "surfacename", "surfaceno")
CODE = ("code", "description", "desc", "featurecode", "type", "remarks", "remark", "कैफियत")
SERIAL = ("srno", "slno", "sno", "sn", "no", "serialno", "sl", "sr", "सिनं", "क्रसं")

# Columns that cannot change a plan, so that there is no need to warn when they are left unread.
HARMLESS = frozenset((
    *SERIAL, *CODE, *PLAIN_CHAINAGE, *(word for words in POSITION.values() for word in words),
    "id", "fid", "name", "point", "pt", "pointno", "pointid", "ip", "ipno", "pi", "pino", "pvino", "vipno", "gradient", "grade",
    "slope", "gradein", "gradeout", "cut", "fill", "cutfill", "cutting", "filling", "depth", "difference", "diff", "deflection",
    "deflectionangle", "angle", "delta", "bearing", "wcb", "tangent", "tangentlength", "speed", "designspeed", "rise", "fall",
    "depthofcut", "heightoffill", "depthofcutting", "heightofbank", "ts", "es", "lc", "staffreading", "reading",
))  # fmt: skip
