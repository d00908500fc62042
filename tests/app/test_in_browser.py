import base64
import json
import re
import tomllib

import openpyxl
import pytest
from support import SAMPLES, hillside, run, straight, write_dem, write_lines

expect = pytest.importorskip("playwright.sync_api").expect
expect.set_options(timeout=60_000)

DROP = """files => {
  const dataTransfer = new DataTransfer();
  for (const [name, content] of files) dataTransfer.items.add(new File([Uint8Array.from(atob(content), (c) => c.charCodeAt(0))], name));
  document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
}"""
MARKUP = "<img src=x onerror=alert(1)> `${1}` {{1}} </script>"


@pytest.fixture(scope="module")
def app(start_app, tmp_path_factory):
    return start_app(tmp_path_factory.mktemp("home"))


@pytest.fixture
def page(browser, app):
    """At the first screen. Any fault in its script, or any request that is not to the app, fails the test."""
    page, faults = browser.new_page(viewport={"width": 1366, "height": 768}), []
    page.set_default_timeout(60_000)
    page.on("pageerror", faults.append)
    page.on("dialog", faults.append)
    page.on(
        "console", lambda message: "Content Security Policy" in message.text and faults.append(message.text)
    )
    page.on(
        "request", lambda request: request.url.startswith((app.address, "data:")) or faults.append(request.url)
    )
    page.goto(app.address)
    page.wait_for_selector(".start, .top")
    if page.locator(".top").count():
        press(page, "Close project")
    page.wait_for_selector(".start")
    yield page
    page.close()
    assert faults == []


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def go_to(page, name):
    page.get_by_role("tab", name=name, exact=True).click()


def drop(page, *paths):
    page.evaluate(DROP, [[path.name, base64.b64encode(path.read_bytes()).decode()] for path in paths])


def type_in(page, key, text):
    field = page.locator(f'[data-key="{key}"]:visible').first
    field.fill(text)
    field.press("Tab")


def pick(page, key, name):
    page.locator(".field:visible", has_text=key).first.locator(".q-select").click()
    page.get_by_role("option", name=name, exact=True).click()


def project_of(app, name):
    return app.home / "roadwalls projects" / name / "project.toml"


def test_from_dropped_files_through_a_rock_zone_to_a_workbook(page, app, tmp_path):
    drop(
        page,
        write_lines(tmp_path / "link.geojson", straight()),
        write_dem(tmp_path / "dem.tif", hillside(30, 2)),
    )
    expect(page.locator("table.plain")).to_contain_text("96 m, 0+000 to 0+096")
    expect(page.locator("#survey image")).to_be_visible()

    press(page, "Next: the settings")
    type_in(page, "project.name", MARKUP)
    expect(page.locator(".top .project")).to_have_text(MARKUP)
    press(page, "Next: plan the road")
    expect(page.locator("#detail")).to_contain_text("Right: R1-")
    in_soil = page.locator(".figure .amount").first.inner_text()

    chainage = page.get_by_label("Chainage", exact=True)
    chainage.fill("0+040")
    chainage.press("Enter")
    expect(page.locator("#detail svg").first).to_contain_text("0+040")
    page.keyboard.press("ArrowRight")
    expect(chainage).to_have_value("0+044")
    expect(page.locator("#detail svg").first).to_contain_text("0+044")
    assert page.locator("#map .cursor").count() == page.locator("#long .cursor").count() == 1

    press(page, "Mark a stretch")
    box = page.locator("#long").bounding_box()
    start_x, end_x = (box["x"] + 62 + (box["width"] - 62) * metres / 96 for metres in (24, 72))
    page.mouse.move(start_x, box["y"] + 50)
    page.mouse.down()
    page.mouse.move(end_x, box["y"] + 50, steps=3)
    page.mouse.up()
    type_in(page, "name", MARKUP)
    for typed, refusal in (("0.7", "metres or kilometres"), ("", "Give each chainage")):
        type_in(page, "to", typed)
        press(page, "Save and replan")
        expect(page.locator(".dialog")).to_contain_text(refusal)
    type_in(page, "to", "72")
    page.get_by_role("button", name="Save and replan").dblclick()
    expect(page.locator(".figure .change").first).to_be_visible()
    in_rock = page.locator(".figure .amount").first.inner_text()
    assert in_rock != in_soil
    go_to(page, "Marked stretches")
    expect(page.locator(".rows")).to_contain_text(MARKUP)

    press(page, "Undo")
    expect(page.locator(".figure .amount").first).to_have_text(in_soil)
    press(page, "Redo")
    expect(page.locator(".figure .amount").first).to_have_text(in_rock)

    go_to(page, "Outputs")
    for title in ("Drawings, for AutoCAD", "Layers, for QGIS", "Report, for"):
        page.get_by_role("checkbox", name=title).click()
    press(page, "Write the outputs")
    with page.expect_download() as download:
        page.get_by_role("link", name="schedule.xlsx").click()
    download.value.save_as(tmp_path / "schedule.xlsx")

    project = project_of(app, "link")
    saved = tomllib.loads(project.read_text("utf-8"))
    assert saved["zone"] == [
        {"from": "0+024", "to": "0+072", "side": "both", "name": MARKUP, "ground": {"class": "rock"}}
    ]
    assert saved["walls"] == {"type_step_m": 0.5}
    assert run("plan", project, "--only", "schedule", "--out", tmp_path / "out").exit_code == 0
    for name in ("plan.json", "schedule.csv"):
        assert (tmp_path / "out" / name).read_bytes() == (project.parent / "out" / name).read_bytes()
    cost = json.loads((tmp_path / "out" / "plan.json").read_text())["totals"]["cost"]
    assert re.sub(r"\D", "", in_rock) == f"{cost:.0f}"
    cells = [
        cell
        for sheet in openpyxl.load_workbook(tmp_path / "schedule.xlsx", data_only=True)
        for row in sheet.values
        for cell in row
    ]
    assert any(isinstance(cell, int | float) and cell == pytest.approx(cost, abs=1) for cell in cells)


def test_a_bad_file_and_an_ambiguous_one_are_explained_and_fixed(page, app, tmp_path):
    roads = write_lines(
        tmp_path / "roads.geojson", straight(), [(0, 30, 0), (50, 30, 0)], names=["Link", "Track"]
    )
    dem = write_dem(tmp_path / "dem.tif", hillside(30, 2))
    (broken := tmp_path / "broken.tif").write_bytes(dem.read_bytes()[:6])
    drop(page, roads, broken)
    expect(page.locator(".card.file", has_text="broken.tif").locator(".alert")).to_contain_text("broken.tif")
    go_to(page, "Plan")
    expect(page.locator(".banner")).to_contain_text("Add the terrain")

    drop(page, dem)
    expect(page.locator(".alert:visible").first).to_contain_text("2 separate pieces")
    pick(page, "inputs.alignment", "Link")
    expect(page.locator("table.plain")).to_contain_text("96 m, 0+000 to 0+096")
    page.locator(".card.file", has_text="broken.tif").get_by_role("button", name="Remove").click()
    expect(page.locator(".card.file")).to_have_count(2)

    go_to(page, "Settings")
    project = project_of(app, "roads")
    before = project.read_text()
    type_in(page, "ground.phi_deg", "95")
    expect(page.locator(".fault:visible")).to_contain_text("less than or equal to 60")
    assert project.read_text() == before
    expect(page.locator(".banner:visible")).to_contain_text("Not saved, and not in the plan: Friction angle φ")
    type_in(page, "ground.phi_deg", "36")
    expect(page.locator(".fault:visible")).to_have_count(0)

    project.write_text(theirs := project.read_text() + "# Checked on site\n")
    expect(page.locator(".banner:visible")).to_contain_text("Another program has changed project.toml")
    type_in(page, "ground.cohesion_kpa", "9")
    expect(page.locator(".fault:visible")).to_contain_text("choose which version")
    assert project.read_text() == theirs
    press(page, "Use the file on disk")
    expect(page.locator('[data-key="ground.cohesion_kpa"]')).to_have_value("")
    pick(page, "ground.class", "rock")
    expect(page.locator('[data-key="ground.cohesion_kpa"]')).to_have_attribute("placeholder", "50")
    press(page, "Undo")

    go_to(page, "Rates")
    type_in(page, "estimate.own_rates.parapet_m", "2,000/-")
    expect(page.locator(".rates")).to_contain_text("1,92,000")  # on 96 m
    assert "# Checked on site" in project.read_text()
    assert "cohesion" not in project.read_text()


def test_advice_is_in_the_apps_words_on_every_screen(page, tmp_path):
    drop(page, write_dem(tmp_path / "hill.tif", hillside(30, 2)))
    expect(page.locator(".alert:visible").first).to_contain_text("Add the centreline's file")
    go_to(page, "Plan")
    expect(page.locator(".banner")).to_contain_text("Add the centreline's file")
    drop(page, write_lines(tmp_path / "road.geojson", straight()))
    expect(page.locator("table.plain")).to_contain_text("96 m")
    go_to(page, "Plan")
    go_to(page, "Warnings and assumptions")
    expect(page.locator(".alert:visible", has_text="Give your own under Rates")).to_have_count(1)
    assert not re.search(r"--[a-z]|`roadwalls", page.locator("body").inner_text())


def test_ground_that_is_given_as_layers_is_explained(page, app, tmp_path):
    drop(
        page,
        write_lines(tmp_path / "layered.geojson", straight()),
        write_dem(tmp_path / "dem.tif", hillside(30, 2)),
    )
    press(page, "Next: the settings")
    friction = page.locator('[data-key="ground.phi_deg"]')
    expect(friction).to_be_visible()
    project = project_of(app, "layered")
    layers = '[[{0}]]\nthickness_m = 2\nphi_deg = 30\n[[{0}]]\nclass = "rock"\n'
    zone = '[[zone]]\nfrom = "0+080"\nto = "0+090"\n' + layers.format("zone.ground.layer")
    project.write_text(project.read_text() + layers.format("ground.layer") + zone)
    press(page, "Use the file on disk")
    expect(page.locator(".alert.advice:visible")).to_contain_text("given as layers in project.toml")
    expect(friction).to_have_count(0)

    go_to(page, "Plan")
    go_to(page, "Marked stretches")
    expect(page.locator(".rows")).to_contain_text("Ground layers: 2")
    press(page, "Mark a stretch")
    box = page.locator("#long").bounding_box()
    page.mouse.move(box["x"] + 150, box["y"] + 50)
    page.mouse.down()
    page.mouse.move(box["x"] + 300, box["y"] + 50, steps=3)
    page.mouse.up()
    press(page, "Tested soil")
    expect(page.locator(".dialog")).to_contain_text("soil replaces all the road's layers")
    type_in(page, "ground.cohesion_kpa", "12")
    press(page, "Save and replan")
    expect(page.locator(".dialog")).to_have_count(0)
    assert tomllib.loads(project.read_text())["zone"][1]["ground"] == {"class": "soil", "cohesion_kpa": 12}


def test_a_plan_can_be_cancelled_and_saved_work_remains_after_the_server_stops(page, app):
    """It kills the server, so it comes last."""
    press(page, "Open the sample")
    go_to(page, "Settings")
    pick(page, "loads.seismic_zone", "IV")
    expect(page.get_by_role("button", name="Undo")).to_be_enabled()
    go_to(page, "Plan")
    expect(page.locator(".progress")).to_contain_text("Designing")
    press(page, "Cancel")
    expect(page.locator(".banner")).to_contain_text("The road is not planned")
    app.kill()
    expect(page.locator("#popup")).to_be_visible()
    saved = tomllib.loads(project_of(app, "Sample valley").read_text())
    assert saved == tomllib.loads((SAMPLES / "valley" / "project.toml").read_text()) | {
        "loads": {"seismic_zone": "iv"}
    }
