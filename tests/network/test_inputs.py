import pytest
from support import hillside, write_dem

from roadwalls.inputs.project import load_project
from roadwalls.network.job import InputFiles

PROJECT = """\
estimate.rates = "rates.csv"
[inputs]
centreline = "road.shp"
profile = "profile.csv"
terrain = ["tiles", "mosaic.vrt", "grid/hdr.adf"]
"""
VRT = '<VRTDataset><SourceFilename relativeToVRT="1">far/source.tif</SourceFilename></VRTDataset>'
READ = (
    "road.shp", "road.dbf", "ROAD.PRJ", "rates.csv", "profile.csv", "zones.csv", "tiles/a.tif", "tiles/new.tif", "tiles/a.tfw",
    "tiles/a.tif.aux.xml", "tiles/points.csv", "far/source.tif", "far/source.prj", "grid/w001001.adf",
)  # fmt: skip
NOT_READ = ("road.log", "road.toml", "road2.dbf", "tiles/notes.md", "far/other.tif")


@pytest.mark.parametrize("name", [*READ, *NOT_READ])
def test_a_change_is_seen_in_just_the_files_that_are_read(tmp_path, name):
    for folder in ("tiles", "far", "grid"):
        (tmp_path / folder).mkdir()
    write_dem(tmp_path / "tiles" / "a.tif", hillside(30, 2), box=(0, 0, 4, 4))
    for each in (
        "road.shp",
        "road.dbf",
        "rates.csv",
        "profile.csv",
        "zones.csv",
        "far/source.tif",
        "grid/hdr.adf",
    ):
        (tmp_path / each).write_text("first")
    (tmp_path / "mosaic.vrt").write_text(VRT)
    (tmp_path / "road.toml").write_text(PROJECT)
    project = load_project(tmp_path / "road.toml")
    project = project._replace(settings=project.settings.with_keys(inputs={"zones": "zones.csv"}))

    def digests():
        return [each.digests for each in InputFiles().contents(project)]

    before = digests()
    with (tmp_path / name).open("a") as file:
        file.write("more")
    assert (digests() != before) == (name in READ)
