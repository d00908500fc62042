import pytest
from support import ROAD_LEVEL_M, hillside, write_dem, write_lines

PROJECT = """\
inputs.terrain = "dem.tif"
slope.enabled = false
breast.enabled = false
walls.types = ["conventional"]
"""


@pytest.fixture
def project(tmp_path, monkeypatch):
    """Three short roads, each in a file of its own, in the current folder."""
    monkeypatch.chdir(tmp_path)
    write_dem(tmp_path / "dem.tif", hillside(30, 2), box=(-40, -40, 80, 40), cell=2.0)
    text = PROJECT
    for name, length_m in (("A", 24), ("B", 8), ("C", 12)):
        write_lines(tmp_path / f"{name}.geojson", [(0, 0, ROAD_LEVEL_M), (length_m, 0, ROAD_LEVEL_M)])
        text += f'[[roads]]\nname = "{name}"\ninputs.centreline = "{name}.geojson"\n'
    (tmp_path / "project.toml").write_text(text)
    return tmp_path / "project.toml"
