import shutil
import zipfile
from pathlib import Path

import openpyxl
import pytest
from support import SAMPLES, WALLS_ALONE, hillside, straight, write_dem, write_lines

import roadwalls
from roadwalls.app.project_file import Edit
from roadwalls.app.roles import files_by_role, questions
from roadwalls.app.transfers import output_files
from roadwalls.app.workspace import OpenProject
from roadwalls.outputs.views.summaries import changed_stretches


@pytest.fixture
def workspace(tmp_path, monkeypatch):
    monkeypatch.setattr("pathlib.Path.home", lambda: tmp_path)
    return OpenProject().start("Road")


def wait_for(workspace, with_plan=False):
    assert workspace.jobs.wait(120)
    workspace.keep_up(with_plan=with_plan)
    assert workspace.jobs.wait(120)
    assert workspace.jobs.failure == ""
    return workspace.reading


def roles_of(workspace):
    by_role = files_by_role(workspace.file.settings).items()
    return {role: [name.rpartition("/")[2] for name in names] for role, names in by_role if names}


@pytest.mark.parametrize(
    "files",
    [
        {"centreline": "centreline/road.dxf", "terrain": "terrain/contours.dxf"},
        {"centreline": "centreline/road.csv", "terrain": "terrain/points.csv", "profile": "tables/profile.csv"},
        {
            "centreline": "centreline/road.kml",
            "terrain": "terrain/dem.tif",
            "zones": "tables/zones.csv",
            "rates": "valley/rates.csv",
        },
    ],
)
def test_each_file_is_given_its_role_whatever_its_name(workspace, files):
    copies = {
        role: shutil.copy(SAMPLES / name, workspace.folder / f"{9 - number}{name[-4:]}")
        for number, (role, name) in enumerate(files.items())
    }
    workspace.add_files(sorted(copies.values()))
    assert wait_for(workspace).problem == ""
    assert roles_of(workspace) == {role: [path.name] for role, path in copies.items()}


def test_a_role_that_two_files_could_fill_is_left_to_the_user(workspace):
    workspace.add_files(
        [SAMPLES / name for name in ("centreline/road.kml", "centreline/road.gpx", "terrain/dem.tif")]
    )
    reading = wait_for(workspace)
    assert roles_of(workspace) == {"terrain": ["dem.tif"]}
    assert "no centreline" in reading.problem
    workspace.use_file_as(next(name for name in reading.files if name.endswith(".gpx")), ["centreline"])
    assert wait_for(workspace).problem == ""


def test_an_ambiguous_column_is_asked_about_with_the_files_own_headings(workspace, tmp_path):
    (profile := tmp_path / "profile.csv").write_text("Chainage,Level A,Level B\n0,1000,1001\n96,1000,1001\n")
    workspace.add_files(
        [write_lines(tmp_path / "road.geojson", straight()), write_dem(tmp_path / "dem.tif", hillside(30, 2))]
    )
    wait_for(workspace)
    workspace.use_file_as(str(profile), ["profile"])
    reading = wait_for(workspace)
    asked = {
        field.key: list(names)
        for field, names in questions([reading.problem], workspace.file.settings, workspace.names_found)
    }
    assert asked["inputs.profile_headings.level"] == ["Chainage", "Level A", "Level B"]
    workspace.file.edit(Edit({"inputs.profile_headings.level": "Level B"}))
    assert wait_for(workspace).survey.corridor.level_m == pytest.approx(1001)


def test_a_workbook_of_rates_lists_its_sheets_and_removing_it_drops_the_choice(workspace, tmp_path):
    book = openpyxl.Workbook()
    for year, rate in (("2024", 80), ("2025", 90)):
        for row in (("Item", "Rate"), ("steel_kg", rate)):
            (book[year] if year in book else book.create_sheet(year)).append(row)
    book.save(tmp_path / "rates.xlsx")
    workspace.add_files([SAMPLES / "centreline/road.kml", SAMPLES / "terrain/dem.tif", tmp_path / "rates.xlsx"])
    ((field, names),) = questions([wait_for(workspace).problem], workspace.file.settings, workspace.names_found)
    assert (field.key, list(names)) == ("estimate.rates_sheet", ["Sheet", "2024", "2025"])
    workspace.file.edit(Edit({field.key: "2025"}))
    assert wait_for(workspace).base_rates == {"steel_kg": 90}
    workspace.remove_file((tmp_path / "rates.xlsx").as_posix())
    assert workspace.file.settings.estimate.rates_sheet is None


def test_a_shapefile_whose_parts_come_late_is_one_file(workspace):
    with zipfile.ZipFile(SAMPLES / "centreline/road_shapefile.zip") as archive:
        parts = sorted(archive.namelist(), key=lambda name: not name.endswith(".shp"))
        for names in (parts[:1], parts[1:]):
            workspace.add_files([Path(archive.extract(name, workspace.folder)) for name in names])
            reading = wait_for(workspace)
    assert list(reading.files) == roles_of(workspace)["centreline"] == parts[:1]


def test_a_dropped_file_with_the_name_of_one_in_use_takes_its_place(planned):
    (newer := planned.folder / "inputs-2").mkdir()
    planned.add_files([write_lines(newer / "road.geojson", straight(40))], are_dropped=True)
    assert wait_for(planned).survey.corridor.length_m == pytest.approx(40)


@pytest.fixture
def planned(workspace):
    folder = workspace.folder
    workspace.file.edit(Edit(WALLS_ALONE))
    workspace.add_files(
        [write_lines(folder / "road.geojson", straight()), write_dem(folder / "dem.tif", hillside(30, 2))]
    )
    wait_for(workspace, with_plan=True)
    return workspace


def test_a_bridge_is_listed_as_the_one_change(planned):
    planned.file.edit(Edit({"from": 24, "to": 40, "wall": "forbid"}, "zone"))
    wait_for(planned, with_plan=True)
    assert list(changed_stretches(planned.earlier_plan, planned.shown.plan)) == [
        ("right", 24, 40, "conventional (ok)", "nothing")
    ]


def test_a_terrain_that_is_saved_again_is_read_again(planned, monkeypatch):
    before = planned.shown.plan.totals.cost
    write_dem(planned.folder / "dem.tif", hillside(30, 3))
    monkeypatch.setattr("roadwalls.app.workspace.monotonic", lambda: -1)
    wait_for(planned, with_plan=True)
    assert before < planned.shown.plan.totals.cost == roadwalls.plan(planned.file.path).totals.cost


def test_every_station_and_panel_can_be_shown(planned):
    planned.file.edit(Edit({"slope.enabled": None, "breast.enabled": None, "road.to": 40}))
    planned.file.edit(Edit({"at": 10}, "culvert"))
    planned.file.edit(Edit({"from": 20, "to": 28, "wall": "forbid"}, "zone"))
    planned.file.edit(Edit({"from": 0, "to": 8, "side": "right", "type": "pitching"}, "work"))
    wait_for(planned, with_plan=True)
    shown = planned.shown
    assert {"return", "retaining"} < {panel.role for panel in shown.plan.panels}
    for panel in shown.plan.panels:
        assert shown.at_panel(panel.panel)["works"][0]["panel"] == panel.panel
    assert [shown.at_cross_section(shown.station_near(at))["chainage"] for at in range(0, 41, 4)] == [
        f"0+{at:03}" for at in range(0, 41, 4)
    ]


def test_the_optimised_road_is_written_apart_and_opens_as_a_project(planned):
    text = planned.file.text
    planned.write(["schedule"], optimise=True)
    wait_for(planned)
    moved = planned.written["optimised"].optimisation
    assert moved.after.total_cost < moved.before.total_cost
    assert planned.file.path.read_text() == text
    opened = OpenProject().open(output_files(planned.folder / "optimised")["optimised.toml"])
    wait_for(opened, with_plan=True)
    assert opened.shown.plan.totals.cost == pytest.approx(moved.after.cost, rel=0.01)


def test_the_item_numbers_of_one_schedule_do_not_price_from_another(workspace):
    for name, wording in (("pwd.csv", "Dry masonry"), ("bro.csv", "Cement concrete")):
        (workspace.folder / name).write_text(f"Item No,Description,Unit,Rate\n12.7,{wording},cum,2500\n")
    workspace.file.edit(Edit({"estimate.rates": "pwd.csv", "estimate.rate_items.masonry_dry_m3": "12.7"}))
    assert wait_for(workspace).base_rates == {"masonry_dry_m3": 2500}
    assert [field.key for field, _ in questions([], workspace.file.settings, workspace.names_found)] == [
        "estimate.rate_items"
    ]
    workspace.use_file_as("bro.csv", ["rates"])
    assert wait_for(workspace).base_rates == {}


def test_an_unused_file_is_inspected_again_only_when_it_changes(planned, monkeypatch):
    planned.add_files([write_lines(planned.folder / "other.geojson", straight(40))])
    assert "40 m" in " ".join(wait_for(planned).files["other.geojson"].facts)
    with monkeypatch.context() as patch:
        patch.setattr("roadwalls.app.reading.inspect_file", None)
        planned.file.edit(Edit({"ground.phi_deg": 36}))
        assert "40 m" in " ".join(wait_for(planned).files["other.geojson"].facts)
    write_lines(planned.folder / "other.geojson", straight(120))
    planned.file.edit(Edit({"ground.phi_deg": 37}))
    assert "120 m" in " ".join(wait_for(planned).files["other.geojson"].facts)
