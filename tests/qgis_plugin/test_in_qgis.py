"""The plug-in, unpacked from its zip, in a real QGIS."""

import json
import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import geopandas
import pytest
from support import ROOT, hillside, run, straight, write_dem, write_lines

SYSTEM_PYTHON = "/usr/bin/python3"
pytestmark = pytest.mark.skipif(
    sys.platform != "linux" or not shutil.which("qgis_process"), reason="QGIS for Linux is not installed"
)


def set_up(folder, plugins):
    """Gives an environment whose `roadwalls` is the one under test."""
    run("qgis-plugin", "--out", folder / "plugin.zip")
    with zipfile.ZipFile(folder / "plugin.zip") as archive:
        archive.extractall(folder / plugins)
    program = folder / "roadwalls"
    program.write_text(
        f"#!{sys.executable}\nimport sys\nsys.path.insert(0, {str(ROOT)!r})\n"
        "from roadwalls.cli import main\nif __name__ == '__main__':\n    main()\n"
    )
    program.chmod(0o755)
    write_dem(folder / "dem.tif", hillside(30, 2))
    path = f"{folder}{os.pathsep}{os.defpath}"  # with no virtual environment for QGIS to take as its Python
    return {"PATH": path, "HOME": str(folder), "LANG": "C.UTF-8", "QT_QPA_PLATFORM": "offscreen"}


def plan_in(folder):
    return json.loads((folder / "plan.json").read_text())


def test_qgis_process_plans_a_road(tmp_path):
    environment = set_up(tmp_path, ".local/share/QGIS/QGIS3/profiles/default/python/plugins")

    def qgis_process(*arguments):
        # Debian 12's launcher passes it a flag that only the desktop program knows.
        command = [shutil.which("qgis_process.bin") or shutil.which("qgis_process"), *arguments]
        return subprocess.run(
            command, env=environment, cwd=tmp_path, capture_output=True, text=True, timeout=120
        )

    qgis_process("plugins", "enable", "roadwalls_qgis")
    road = write_lines(tmp_path / "road.geojson", straight(16))
    done = qgis_process(
        "run",
        "roadwalls:plan",
        f"--CENTRELINE={road}",
        f"--DEM={tmp_path / 'dem.tif'}",
        f"--OUTPUT={tmp_path / 'out'}",
    )
    assert done.returncode == 0, done.stderr
    assert plan_in(tmp_path / "out")["length_m"] == pytest.approx(16)


def test_layers_are_planned_as_qgis_shows_them(tmp_path):
    environment = set_up(tmp_path, "plugins")
    if subprocess.run([SYSTEM_PYTHON, "-c", "import qgis"], env=environment, capture_output=True).returncode:
        pytest.skip("QGIS's Python bindings are not installed")
    write_dem(tmp_path / "wrong_crs.tif", hillside(30, 2), crs="EPSG:32645")
    two = geopandas.read_file(
        write_lines(tmp_path / "two.geojson", straight(8), straight(40), names=["kept", "other"])
    )
    two.set_crs(32644, allow_override=True).to_file(tmp_path / "wrong_crs.gpkg")
    two[:1].to_crs(4326).to_file(tmp_path / "trace.kml", driver="KML")
    script = Path(__file__).with_name("in_qgis.py")
    done = subprocess.run(
        [SYSTEM_PYTHON, script], env=environment, cwd=tmp_path, capture_output=True, text=True, timeout=300
    )
    assert (tmp_path / "seen.json").exists(), done.stderr
    seen = json.loads((tmp_path / "seen.json").read_text())

    selected = plan_in(tmp_path / "नतीजे")
    assert (selected["length_m"], selected["settings"]["road"]["width_m"]) == (pytest.approx(16), 7)
    assert not any("assumed from the ground" in warning for warning in selected["warnings"])
    assert "Cutting sections" in seen["selected"]["stages"]
    assert "Rates are illustrative. Give your own with estimate.rates." in seen["selected"]["warnings"]
    assert seen["selected"]["results"]["REPORT"] == str(tmp_path / "नतीजे" / "report.html")
    assert seen["styles"]["panels"]["colours"]["review"] == "#e69f00"
    first = selected["panels"][0]
    assert seen["styles"]["panels"]["labels"] == [
        f"{first['panel']} ({first['height_m']:.1f} m)",
        first["wall"],
    ]
    assert seen["styles"]["stations"]["labels"] == ["0+000", "0+000"]

    again = plan_in(tmp_path / "नतीजे-2")
    assert (again["length_m"], again["crs"]) == (pytest.approx(12), "EPSG:32643")
    assert "are open in QGIS" in seen["again"]["warnings"][0]
    assert seen["groups"] == ["Walls of edited (नतीजे-2)", "Walls of सड़क 7 (नतीजे)"]

    # The cancelled run, of 40 m, went to the trace's folder.
    trace = plan_in(tmp_path / "trace")
    assert (trace["length_m"], seen["cancelled"]["results"]) == (pytest.approx(8, abs=0.01), {})
    assert any("assumed from the ground" in warning for warning in trace["warnings"])

    assert "Error: Link road: " in seen["gap"]["errors"][0]
    assert "there is no line to plan" in seen["none selected"]["errors"][0]
