"""Cross-section sheets in every layout give the one hillside."""

import pytest
from hillside_files import CHAINAGES, LONG, OFFSETS, design, ground_error_m, level, load, says, write_book

from roadwalls import InputError

WIDE = [(c, *(level(c, o) for o in OFFSETS)) for c in CHAINAGES]
SIZES = [abs(offset) for offset in OFFSETS]


def level_book():
    """Staff readings alone, but for the benchmark's level. The instrument moves after each section."""
    rows, collimation = (
        [
            ("Ch.", "Offset", "B.S.", "I.S.", "F.S.", "R.L.", "Remarks"),
            (None, None, 20.0, None, None, 1500.0, "TBM 1"),
        ],
        1520,
    )
    for c in CHAINAGES:
        rows += [(c if o == -20 else None, o, None, collimation - level(c, o)) for o in OFFSETS]
        rows.append((None, None, 2.5, None, 1.0, None, "CP"))
        collimation += 1.5
    return rows


LAYOUTS = {
    "banners": [("Chainage", "L.H.S.", None, None, "C/L", "R.H.S."), (None, *SIZES), *WIDE],
    "banners in the middle of their halves": [
        (None, None, "Left", None, None, None, "Right"),
        ("Chainage", *SIZES),
        *WIDE,
    ],
    "worded offsets": [
        ("Chainage", *(f"RL at {abs(o)} m {'LHS' if o < 0 else 'RHS'}" if o else "CL" for o in OFFSETS)),
        *WIDE,
    ],
    "a design level beside them": [("Chainage", *OFFSETS, "FRL"), *((*row, design(row[0])) for row in WIDE)],
    "pairs under banners": [
        ("Chainage", "Left", None, "Centre", "Right", None),
        (None, "Offset", "RL", "RL", "Offset", "RL"),
        *(
            row
            for c in CHAINAGES
            for row in (
                (c, 10, level(c, -10), level(c, 0), 10, level(c, 10)),
                (None, 20, level(c, -20), None, 20, level(c, 20)),
            )
        ),
    ],
    "left, centre and right": [
        ("Chainage", "Left", "Centre", "Right", "N.G.L."),
        *((c, *(abs(o) if (o > 0) - (o < 0) == side else None for side in (-1, 0, 1)), z) for c, o, z in LONG),
    ],
    "offsets over ground and design": [
        row
        for c in CHAINAGES
        for row in (
            (f"Chainage 0+{c:03d}",),
            ("Offset", *OFFSETS),
            ("OGL", *(level(c, o) for o in OFFSETS)),
            ("FRL", None, None, *[design(c)] * 3),
        )
    ],
    "a column for each section": [
        ("Offset", *(f"0+{c:03d}" for c in CHAINAGES)),
        *((o, *(level(c, o) for c in CHAINAGES)) for o in OFFSETS),
    ],
    "a caption over each section": [
        row
        for c in CHAINAGES
        for row in (
            (f"Cross-section at Ch. 0+{c:03d}",),
            ("Offset", "RL"),
            *((o, level(c, o)) for o in OFFSETS),
        )
    ],
    "a row for each chainage": [
        ("Chainage", "Offset", "RL"),
        *(row for c in CHAINAGES for row in ((c,), *((None, o, level(c, o)) for o in OFFSETS))),
    ],
    "a level book with no levels": level_book(),
    "ground and design columns": [
        ("RD", "Distance from C/L", "Proposed level", "Existing level"),
        *((c, o, design(c), z) for c, o, z in LONG),
    ],
    "design rows by their code": [
        ("Ch", "Offset", "RL", "Code"),
        *((*row, "OG") for row in LONG),
        *((c, o, design(c), "FRL") for c in CHAINAGES for o in (-3, 3)),
    ],
    "feature codes as layers": [
        ("Ch", "Offset", "RL", "Layer"),
        *((c, o, z, "EDGE" if abs(o) == 5 else "GL") for c, o, z in LONG),
    ],
    "existing and proposed banners": [
        ("Chainage", "Existing", None, "Proposed"),
        (None, "Offset", "Level", "Offset", "Level"),
        *((c, o, z, o / 5, design(c)) for c, o, z in LONG),
    ],
    "a design row under each ground row": [
        ("Chainage", "Type", *OFFSETS),
        *(
            row
            for c, *levels in WIDE
            for row in ((c, "OGL", *levels), (None, "FRL", None, None, *[design(c)] * 3))
        ),
    ],
    "design blocks after the ground's": [
        row
        for c in CHAINAGES
        for name, points in (
            ("Existing ground", [(o, level(c, o)) for o in OFFSETS]),
            ("Design", [(-3, design(c)), (3, design(c))]),
        )
        for row in ((f"{name} at Ch 0+{c:03d}",), ("Offset", "RL"), *points)
    ],
    "the chainage beside the centre": [("Ch", "Offset", "RL"), *((None if o else c, o, z) for c, o, z in LONG)],
    "the chainage under Centre": [
        ("Left", "Centre", "Right", "RL"),
        *(
            (abs(o) if o < 0 else None, None if o else c, o if o > 0 else None, level(c, o))
            for c in CHAINAGES
            for o in sorted(OFFSETS, key=abs)
        ),
    ],
    "dittos, dashes and a footer": [
        ("Ch", "Offset", "RL"),
        *((c if o == -20 else "-do-", str(o).replace("-", "–"), z) for c, o, z in LONG),
        ("Surveyed by",),
    ],
    "kilometres": [("Chainage", "Offset", "RL"), *((c / 1000, o, z) for c, o, z in LONG)],
    "feet": [("Chainage", "Offset (ft)", "RL (ft)"), *((c, o / 0.3048, z / 0.3048) for c, o, z in LONG)],
    "Nepali": [
        ("चेनेज", "दूरी", "उचाइ"),
        *((str(c).translate(str.maketrans("0123456789", "०१२३४५६७८९")), o, z) for c, o, z in LONG),
    ],
}


@pytest.mark.parametrize("workbook", [False, True])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_gives_the_same_ground(tmp_path, layout, workbook):
    rows = LAYOUTS[layout]
    assert (
        ground_error_m(load(tmp_path, write_book(tmp_path / "s.xlsx", {"XS": rows}) if workbook else rows))
        < 1e-3
    )


def test_a_second_surface_with_no_mark_is_refused(tmp_path):
    with pytest.raises(InputError, match="line 44: this section was given before"):
        load(
            tmp_path, [("Ch", "Offset", "RL"), *LONG, *((c, o, design(c)) for c in CHAINAGES for o in (-3, 3))]
        )


@pytest.mark.parametrize("offset", [-20, 0, 10])
@pytest.mark.parametrize("chainage", [0, 40])
def test_a_spike_is_named_wherever_it_lies(tmp_path, chainage, offset):
    rows = [(c, o, z + 100 * ((c, o) == (chainage, offset))) for c, o, z in LONG]
    (note,) = (note for note in load(tmp_path, [("Ch", "Offset", "RL"), *rows]).notes if "mistake" in note)
    assert (
        f"(line {LONG.index((chainage, offset, level(chainage, offset))) + 2}) stands far" in note
        and " and " not in note
    )


def test_a_section_from_the_wrong_benchmark_is_named_but_a_long_drain_is_not(tmp_path):
    assert says(
        load(tmp_path, [("Ch", "Offset", "RL"), *((c, o, z + 100 * (c == 40)) for c, o, z in LONG)]),
        "whole section",
        "0+040",
    )
    assert not says(
        load(tmp_path, [("Ch", "Offset", "RL"), *((c, o, z - 12 * (o == 10)) for c, o, z in LONG)]),
        "stands far",
    )


def test_a_forgotten_chainage_does_not_merge_two_sections(tmp_path):
    rows = [(c if o == -20 and c != 40 else None, o, z) for c, o, z in LONG]
    with pytest.raises(InputError, match="line 16: this section was given before"):
        load(tmp_path, [("Ch", "Offset", "RL"), *rows])


def test_sheets_that_are_parts_of_one_survey(tmp_path):
    book = write_book(
        tmp_path / "s.xlsx",
        {name: [("Ch", "Offset", "RL"), *rows] for name, rows in (("Km 1", LONG[:21]), ("Km 2", LONG[21:]))},
    )
    with pytest.raises(InputError, match="with commas"):
        load(tmp_path, book)
    assert ground_error_m(load(tmp_path, book, inputs__terrain_layer="Km 1, Km 2")) < 1e-3
