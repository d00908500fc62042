"""calculations.pdf, read back as a proof-checker would follow it."""

import math
import re
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pypdf
import pytest
from support import NO_BREAST, flat, hillside, plan_on, rising, straight

from roadwalls.common.progress import silent
from roadwalls.outputs import calculations
from roadwalls.outputs import registry as outputs
from roadwalls.outputs.calculations.book import lay_out_book
from roadwalls.outputs.calculations.pages import width_mm
from roadwalls.outputs.views.calculations.chapters import chapters_of
from roadwalls.outputs.views.cross_section import CrossSections


def mixed_hillside(x, y):
    """The ground is steep for 32 m, with a hole too deep for masonry at its end. Then it is gentle, with a shallow cut."""
    return np.where(x < 33, hillside(36, 2.5)(x, y) - 14 * (x > 25) * (y < 0), rising(12, 1.0)(x, y))


@pytest.fixture(scope="module")
def book(tmp_path_factory):
    folder = tmp_path_factory.mktemp("calculations")
    settings = {
        "project.name": "<b>Kalpa</b> (upper) " + "link " * 30,
        "project.agency": "x" * 300,
        "walls.types": ["conventional"],
        "zone": [{"from": 16, "to": 24, "walls.types": ["bored_pile"]}],
        "work": [{"type": "turf", "side": "right", "offset_m": 12, "from": 40, "to": 48}],
    }
    plan = plan_on(folder, mixed_hillside, straight(48, 0.01), settings, folder / "out", "calculations")
    reader = pypdf.PdfReader(folder / "out" / "calculations.pdf")
    return plan, reader, [" ".join(page.extract_text().split()) for page in reader.pages]


def chapter_texts(reader, texts):
    """Returns each chapter's first page and text, by its number, from the bookmarks."""
    marks = [mark for entry in reader.outline for mark in (entry if isinstance(entry, list) else [entry])]
    starts = [reader.get_destination_page_number(mark) for mark in marks]
    return {
        mark.title.split()[0]: (start + 1, " ".join(texts[start:stop]))
        for mark, start, stop in zip(marks, starts, [*starts[1:], len(texts)])
    }


def test_the_calculations_are_written_only_when_named():
    assert "calculations" not in outputs.choose_outputs(None)
    assert "calculations" in outputs.choose_outputs("all")


def test_without_reportlab_the_error_says_what_to_install():
    script = "import sys; sys.modules['reportlab'] = None; from roadwalls.cli import main; main()"
    ran = subprocess.run([sys.executable, "-c", script, "plan", "--only", "calculations"], capture_output=True)
    assert (ran.returncode, b'pip install "roadwalls[pdf]"' in ran.stderr) == (2, True)


def test_the_contents_give_the_page_on_which_each_chapter_starts(book):
    _, reader, texts = book
    assert all(f"Page {number} of {len(texts)}" in text for number, text in enumerate(texts, 1))
    assert "<b>Kalpa</b> (upper)" in texts[0]
    chapters = chapter_texts(reader, texts)
    assert {"1", "2", "3", "4.1", "5.1", "6.1", "7.1", "Index"} <= set(chapters)
    linked = [
        reader.get_page_number(link.get_object()["/Dest"][0].get_object()) + 1
        for link in reader.pages[0]["/Annots"]
    ]
    assert linked == [page for page, _ in chapters.values()]
    for mark in (mark for entry in reader.outline if isinstance(entry, list) for mark in entry):
        page, _ = chapters[mark.title.split()[0]]
        assert f"{mark.title} {page} " in texts[0]
        assert mark.title in texts[page - 1]


def test_the_index_leads_from_every_panel_and_cut_to_a_chapter_that_lists_it(book):
    plan, reader, texts = book
    chapters = chapter_texts(reader, texts)
    plain = [span for span in plan.cut_spans if not span.worst.panel]
    assert plain and {"conventional", "bored_pile", "nailed", "turf", None} <= {
        each.type for each in plan.panels
    }
    wanted = [
        (panel.panel, panel, bool(panel.founded or panel.protection) + bool(panel.valley or panel.cut))
        for panel in plan.panels
    ]
    for name, member, count in (*wanted, *(("Cut", span, 1) for span in plain)):
        place = f"{name} 0+{member.from_m:03.0f} to 0+{member.to_m:03.0f} {member.side}"
        entry = re.search(rf"{re.escape(place)} {member.status}((?: \d\.\d+, page \d+)*)", chapters["Index"][1])
        cited = re.findall(r"(\d\.\d+), page (\d+)", entry[1])
        assert len(cited) == count, place
        for number, page in cited:
            assert chapters[number][0] == int(page)
            assert place in chapters[number][1]
        assert (place in chapters["3"][1]) == (member.status != "ok")


def test_the_calculation_is_printed_with_its_greek_letters(book):
    plan, _, texts = book
    whole = " ".join(texts)
    wall = next(panel for panel in plan.panels if panel.type == "conventional")
    overturning = next(each for each in wall.checks if (each.name, each.case) == ("overturning", "static"))
    assert re.search(rf"Overturning = [\d.]+ / [\d.]+ = {overturning.value:.3f}", whole)
    assert re.search(r"φ 33°, c 0 kPa, γ 18 kN/m³", whole)
    assert all(words in whole for words in ("Slices of the critical slip", "Moment, kNm", "Strength of a nail"))


def test_no_text_is_small_or_overlaps_or_leaves_the_page(book):
    for page in (page for pages in lay_out_book(book[0], silent) for page in pages.pages):
        boxes = []
        for text, bold in page.texts:
            assert text.height >= 1.8
            across = width_mm(text.text, text.height, bold)
            along = np.array([-text.align, 1 - text.align]) * across
            up = np.array([-0.75, 0.5]) * text.height
            x, y = (-up[::-1], along) if text.angle_deg else (along, up)
            boxes.append((text.x + x[0], text.y + y[0], text.x + x[1], text.y + y[1]))
        low, high = np.hsplit(np.array(boxes), 2)
        assert (low > (19.9, 17.9)).all() and (high < (198.1, 277.1)).all()
        overlaps = (np.minimum(high[:, None], high) > np.maximum(low[:, None], low)).all(axis=2)
        assert overlaps.sum() == len(boxes)  # each with itself


def test_a_type_section_has_one_chapter_with_the_calculation_of_its_worst_panel(tmp_path):
    settings = {"slope.enabled": False, **NO_BREAST}
    plan = plan_on(tmp_path, hillside(30, 1.2), straight(24, 0.03), settings, tmp_path / "out", "calculations")
    assert len(chapters_of(plan).walls) == len({panel.height_m for panel in plan.panels}) == 3

    def failing(panel):
        return [check._replace(value=1.0) if check.name == "sliding" else check for check in panel.checks]

    low, middle, high = (replace(panel, type_section="C") for panel in plan.panels)
    lettered = replace(plan, panels=(low, replace(middle, checks=failing(middle)), high))
    calculations.write(lettered, tmp_path, silent)
    text = " ".join(
        " ".join(page.extract_text() for page in pypdf.PdfReader(tmp_path / "calculations.pdf").pages).split()
    )
    assert "4.1 Type C: Conventional masonry" in text and "4.2 " not in text.split("1 Basis")[0]
    assert "This calculation is for panel R1-2" in text and "NOT CHECKED" in text
    assert re.search(
        rf"R1-2 0\+008 to 0\+016 right {middle.height_m:.2f} Sliding .*? static 1.000 ≥ 1.500 1.50 ok", text
    )
    assert f"R1-3 0+016 to 0+024 right {high.height_m:.2f}" in text


def test_a_plain_cut_is_drawn_with_its_own_face_and_slip_even_at_a_joint(book):
    plan = book[0]
    for span in (span for span in plan.cut_spans if not span.worst.panel):
        section = CrossSections(plan).cut_plain(span)
        (slip,) = section.slips
        assert slip.slope is span.worst.slope
        assert not [face for face in section.nailed if face.panel.side == span.side]
        assert math.dist(section.slopes[-1][-1], span.worst.face[-1]) == 0


def test_a_road_with_no_works_says_so(tmp_path):
    plan = plan_on(tmp_path, flat(0), straight(8), None, tmp_path / "out", "calculations")
    text = " ".join(
        page.extract_text() for page in pypdf.PdfReader(tmp_path / "out" / "calculations.pdf").pages
    )
    assert (plan.panels, text.count("None was calculated for this road.")) == ((), 3)
