"""The report, driven in headless Chromium."""

import pytest
from playwright.sync_api import expect
from support import hillside, plan_on, straight


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    settings = {
        "project.name": "<script>x()</script>",
        "zone": [{"from": 24, "to": 32, "ground": {"wet": True}}],
    }

    def ground(x, y):
        return hillside(30, 2.5)(x, y) - 30 * (x > 58) * (y < 0)

    return plan_on(
        folder, ground, straight(64), settings, folder / "out", "report"
    ), folder / "out" / "report.html"


@pytest.fixture
def page(browser, report):
    page, faults = browser.new_page(), []
    page.on("pageerror", faults.append)
    page.on("console", lambda message: faults.append(message.text))
    page.on(
        "request",
        lambda request: request.url.startswith(("file:", "data:", "blob:")) or faults.append(request.url),
    )
    page.goto(report[1].as_uri())
    page.wait_for_selector("#detail h3")
    yield page
    page.close()
    assert faults == []


def test_the_report_opens_on_the_answer_with_the_worst_first(page, report):
    expect(page.locator("h1")).to_have_text("<script>x()</script>")
    expect(page.locator(".figures")).to_contain_text(f"{report[0].totals.cost:,.0f}")
    assert page.locator("#attention .tag").all_inner_texts()[:2] == ["unsolved", "review"]
    expect(page.locator("#detail")).to_contain_text("No allowed section passes")


@pytest.mark.parametrize("where", ["#map", "#long", "#panels"])
def test_choosing_a_panel_shows_its_section_and_calculation(page, report, where):
    number, panel = next((n, p) for n, p in enumerate(report[0].panels) if p.panel == "R1-2")
    target = page.locator(f'{where} [data-panel="{number}"]')
    target.evaluate("element => element.scrollIntoView({block: 'center'})")
    box = target.evaluate("element => element.getBoundingClientRect().toJSON()")
    page.mouse.click(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    expect(page.locator("#detail h3")).to_contain_text("R1-2")
    for text in (
        panel.reason,
        "TI 15.2.2",
        f"{panel.checks[0].value:.3f}",
        "Arm x m",
        "Natural slope",
        f"{panel.height_m:.2f}",
    ):
        expect(page.locator("#detail")).to_contain_text(text)
    assert page.locator("#detail .SLIP-CIRCLE").count() > 0


def test_the_table_filters_and_the_colours_change(page, report):
    page.select_option("#status", "review")
    expect(page.locator("#panels tbody tr")).to_have_count(
        sum(panel.status == "review" for panel in report[0].panels)
    )
    page.select_option("#status", "")
    page.fill("#search", "r1-3 right")
    expect(page.locator("#panels tbody tr")).to_have_count(1)
    page.select_option("#colour", "type")
    expect(page.locator("#legend")).to_contain_text("conventional")


def test_the_report_prints(page):
    page.emulate_media(media="print")
    expect(page.locator("#search")).to_be_hidden()
    assert page.pdf().startswith(b"%PDF")
