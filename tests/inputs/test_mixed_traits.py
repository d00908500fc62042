"""One hillside, written with random mixes of real files' oddities, gives the clean result or a message that names the cause."""

import random

import pytest
from hillside_files import (
    CHAINAGES,
    EAST,
    NORTH,
    OFFSETS,
    add_contours,
    design,
    drawing,
    ground_error_m,
    level,
    load,
    spots,
    text_of,
    write_book,
)

from roadwalls import InputError


def chainage_column(rng):
    heading = rng.choice(["Chainage", "CH.", "R.D.", "Station", "चेनेज"])
    return rng.choice(
        [
            (heading, lambda c: c),
            (heading, lambda c: f"0+{c:03d}"),
            (f"{heading} (km)", lambda c: c / 1000),
            (heading, lambda c: c / 1000),
        ]
    )


def level_column(rng, headings):
    heading = rng.choice(headings)
    return rng.choice(
        [(heading, lambda z: z), (f"{heading} (m)", lambda z: z), (f"{heading} in ft", lambda z: z / 0.3048)]
    )


def save_table(rng, path, columns, causes):
    """`columns` are a banner, a heading and the values, each."""
    count = len(columns[0][2])
    if rng.random() < 0.5:
        columns = [
            ("", "S.No.", range(1, count + 1)),
            *columns,
            ("", "Remarks", [rng.choice([None, "rock", "see\nphoto"]) for _ in range(count)]),
        ]
    banners, headings, values = zip(*columns)
    rows = [list(row) for row in zip(*values)]
    header = [list(headings)]
    if any(banners) and rng.random() < 0.5:
        header = [
            [banner or heading for banner, heading, _ in columns],
            [banner and heading for banner, heading, _ in columns],
        ]
    if rng.random() < 0.12:
        cell = rng.choice([index for index, banner in enumerate(banners) if banner])
        rng.choice(rows)[cell] = rng.choice(["#REF!", "#N/A"])
        causes.append("Excel error")
    if rng.random() < 0.3:
        header = [[cell.upper() for cell in row] for row in header]
    rows = [*rng.choice([[], [["Hill road survey"], []]]), *header, *rows]
    if rng.random() < 0.4:
        old = [[cell + 7 if isinstance(cell, float) else cell for cell in row] for row in rows]
        return write_book(
            path.with_suffix(".xlsx"), {"Old": old, "Cover": [["Hill road"]], "Data": rows}, hidden=["Old"]
        )
    separator, encoding = rng.choice([",", "\t", ";"]), rng.choice(["utf-8", "utf-8-sig", "utf-16"])
    path.with_suffix(".csv").write_text(text_of(rows, separator), encoding, newline=rng.choice(["\n", "\r\n"]))
    return path.with_suffix(".csv")


def levels(rng, ground, designed, wanted):
    """The column that is wanted, and perhaps the other."""
    columns = []
    for kind, values, headings in (
        ("ground", ground, ["OGL", "N.G.L.", "Existing RL"]),
        ("design", designed, ["FRL", "Formation Level", "R.T.L."]),
    ):
        heading, written = level_column(rng, headings)
        if kind == wanted or rng.random() < 0.5:
            columns.append(("Levels", heading, [written(z) for z in values]))
    return rng.sample(columns, len(columns))


def sections(rng, folder, causes):
    points = [(c, o, level(c, o)) for c in CHAINAGES for o in OFFSETS]
    heading, written = chainage_column(rng)
    only_first = rng.random() < 0.5
    side = rng.choice([lambda o: o, lambda o: f"{abs(o)} {'L.H.S.' if o < 0 else 'R.H.S.'}" if o else "CL"])
    ground = [z for *_, z in points]
    if rng.random() < 0.3:
        ground[rng.randrange(len(CHAINAGES)) * len(OFFSETS) + rng.choice([2, 3, 4])] *= rng.choice([0, 10])
    columns = [
        ("", heading, [None if only_first and o != OFFSETS[0] else written(c) for c, o, _ in points]),
        ("", rng.choice(["Offset", "Distance (m)"]), [side(o) for _, o, _ in points]),
        *levels(rng, ground, [design(c) for c, *_ in points], "ground"),
    ]
    return save_table(rng, folder / "sections", columns, causes)


def survey_points(rng, folder, causes):
    x, y, z = zip(*spots())
    east, north = rng.choice([("Easting", "Northing"), ("Local_E", "Local_N"), ("X", "Y"), ("Y", "X")])
    plan = rng.sample([("Coordinates", east, x), ("Coordinates", north, y)], 2)
    return save_table(
        rng, folder / "points", [*plan, *levels(rng, z, [each + 2 for each in z], "ground")], causes
    )


def cad(rng, folder, causes):
    document, space = drawing(rng.choice([0, 1, 4, 6]))
    holder = space
    if rng.random() < 0.4:
        holder = document.blocks.new("SURVEY")
        space.add_blockref("SURVEY", (0, 0))
    form = rng.choice(["contours", "points", "circles", "text"])
    if form == "contours":
        add_contours(holder, rng.choice(["CONTOUR", "L1"]))
    for x, y, z in spots() if form != "contours" else ():
        if form == "circles":
            holder.add_circle((x, y, z), 0.2, dxfattribs={"layer": "SPOT"})
        else:
            holder.add_point((x, y, z if form == "points" else 0), dxfattribs={"layer": "SPOT"})
        holder.add_text(f"{z:.3f}", dxfattribs={"layer": "L2", "insert": (x + 0.4, y + 0.3)})
    if form == "points" and rng.random() < 0.5:
        for x, y, z in spots():
            holder.add_line((x, y, z), (x + 2, y - 4, z), dxfattribs={"layer": "L3"})
    if rng.random() < 0.6:
        layer = document.layers.add(rng.choice(["FG", "PROPOSED EDGE", "L4"]))
        rng.choice([layer.freeze, layer.off, layer.on])()
        for offset in (-4, 4):
            space.add_polyline3d(
                [(EAST + c, NORTH - offset, design(c) + 4) for c in CHAINAGES],
                dxfattribs={"layer": layer.dxf.name},
            )
    if rng.random() < 0.4:
        corners = [(EAST + 50 + x, NORTH + y, 1515) for x, y in ((0, 5), (8, 5), (8, 11), (0, 11))]
        space.add_3dface(corners, dxfattribs={"layer": rng.choice(["ROOF", "L5"])})
    document.saveas(folder / "survey.dxf")
    return folder / "survey.dxf"


def profile(rng, folder, causes):
    heading, written = chainage_column(rng)
    designed = [design(c) for c in CHAINAGES]
    if rng.random() < 0.1:
        designed[rng.randrange(len(designed))] *= rng.choice([0, 10])
        causes.append("which no road has")
    columns = [
        ("", heading, [written(c) for c in CHAINAGES]),
        *levels(rng, [level(c, 0) for c in CHAINAGES], designed, "design"),
    ]
    return save_table(rng, folder / "profile", columns, causes)


@pytest.mark.parametrize("seed", range(150))
def test_a_mix_of_real_files_faults_gives_the_clean_result_or_an_error(tmp_path, seed):
    rng, causes = random.Random(seed), []
    terrain, levels_file = (
        write(rng, tmp_path, causes) for write in (rng.choice([sections, survey_points, cad]), profile)
    )
    try:
        site = load(tmp_path, terrain, levels_file)
    except InputError as error:
        assert any(cause in str(error) for cause in causes), error
    else:
        assert ground_error_m(site) < 0.01
        assert site.profile.levels_m(CHAINAGES) == pytest.approx([design(c) for c in CHAINAGES], abs=1e-3)
