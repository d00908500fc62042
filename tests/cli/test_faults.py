"""A run that is interrupted, killed, short of memory or disk, or offline leaves the last good outputs whole."""

import json
import os
import signal
import socket
import subprocess
import sys
import time
import zipfile

import pytest
from support import SAMPLES, run, snapshot

from roadwalls.outputs import folder as folders

ROAD, DEM = SAMPLES / "centreline" / "road.gpkg", SAMPLES / "terrain" / "dem.tif"
PLAN = ("plan", "--centreline", ROAD, "--terrain", DEM, "--set", "slope.enabled=false")
CHANGED = ("--set", "road.width_m=7")
posix = pytest.mark.skipif(sys.platform != "linux", reason="it needs Linux's signals and limits")


def command(*arguments):
    return [sys.executable, "-m", "roadwalls", *map(str, arguments)]


def limited(name, size):
    import resource

    return lambda: resource.setrlimit(getattr(resource, name), (size, size))


@pytest.fixture
def out(tmp_path):
    assert run(*PLAN, "--only", "schedule", "--out", tmp_path / "out").exit_code == 0
    (tmp_path / "out" / "my notes.txt").write_text("mine")
    return tmp_path / "out"


@posix
@pytest.mark.parametrize("sent", ["SIGINT", "SIGTERM", "SIGKILL"])
def test_a_signal_while_writing(out, sent):
    before = snapshot(out)
    valley = ("plan", SAMPLES / "valley" / "project.toml", "--set", "slope.enabled=false", "--out", out)
    process = subprocess.Popen(
        command(*valley),
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    while not list(out.glob(".roadwalls-work/new/*.csv")) and process.poll() is None:
        time.sleep(0.02)
    process.send_signal(getattr(signal, sent))
    said = process.communicate()[1]
    assert {
        name: data
        for name, data in snapshot(out).items()
        if not name.startswith((".roadwalls-work", ".roadwalls-lock"))
    } == before
    assert sent == "SIGKILL" or (process.returncode, "Interrupted" in said, "Traceback" in said) == (
        130,
        True,
        False,
    )
    assert run(*PLAN, "--only", "schedule", "--out", out).exit_code == 0
    assert snapshot(out) == before


@posix
@pytest.mark.parametrize("only", ["schedule", "gis", "dxf", "report", "pdf"])
def test_a_full_disk(out, only):
    before = snapshot(out)
    done = subprocess.run(
        command(*PLAN, *CHANGED, "--only", only, "--out", out),
        capture_output=True,
        text=True,
        preexec_fn=limited("RLIMIT_FSIZE", 12_000),
    )
    assert (done.returncode, "could not be written" in done.stderr, "Traceback" in done.stderr) == (
        1,
        True,
        False,
    )
    assert snapshot(out) == before


def test_a_workbook_held_open(out, monkeypatch):
    before, replace = snapshot(out), os.replace

    def refusing(source, target):
        if str(target) == str(out / "schedule.xlsx"):
            raise PermissionError(13, "in use", str(target))
        replace(source, target)

    monkeypatch.setattr(folders.os, "replace", refusing)
    result = run(*PLAN, *CHANGED, "--only", "schedule", "--out", out)
    assert (result.exit_code, "schedule.xlsx is open in another program" in result.stderr) == (1, True)
    assert snapshot(out) == before


def test_our_old_files_are_removed_and_the_users_files_stay(out):
    (out / "report.html").write_text("mine too")
    assert "will not replace it" in run(*PLAN, "--only", "report", "--out", out).stderr
    assert run(*PLAN, "--only", "json", "--out", out).exit_code == 0
    assert sorted(file.name for file in out.glob("[a-z]*")) == ["my notes.txt", "plan.json", "report.html"]


def test_odd_paths_and_a_console_that_is_not_utf_8(tmp_path):
    home = tmp_path / "सड़क का नक्शा"
    home.mkdir()
    road, dem = (home / f"é ü {file.name}" for file in (ROAD, DEM))
    road.write_bytes(ROAD.read_bytes())
    dem.write_bytes(DEM.read_bytes())
    arguments = ("plan", "--centreline", road, "--terrain", dem, "--out", home / "नतीजे", "--only", "all")
    done = subprocess.run(
        command(*arguments), capture_output=True, env={**os.environ, "PYTHONIOENCODING": "ascii"}
    )
    assert (done.returncode, b"phi 35 deg" in done.stdout) == (0, True)
    assert (home / "नतीजे" / "walls.gpkg").exists()


@posix
@pytest.mark.parametrize("name", ["long.csv", "deep.xml", "bomb.kmz", "points.csv"])
def test_input_past_a_limit_is_refused_under_a_memory_cap(tmp_path, name):
    file = tmp_path / name
    if name == "bomb.kmz":
        with (
            zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
            archive.open("doc.kml", "w") as member,
        ):
            for _ in range(101):
                member.write(b" " * 10**7)
    else:
        texts = {
            "long.csv": "easting,northing\n500000,3500000\n500000,9500000\n",
            "deep.xml": "<LandXML>" + "<a>" * 10**5,
            "points.csv": "1,2,3\n" * 2_100_000,
        }
        file.write_text(texts[name])
    files = (
        ("--centreline", ROAD, "--terrain", file)
        if name == "points.csv"
        else ("--centreline", file, "--terrain", DEM)
    )
    done = subprocess.run(
        command("plan", *files, "--out", tmp_path / "out"),
        capture_output=True,
        text=True,
        preexec_fn=limited("RLIMIT_DATA", 10**9),
    )
    assert (
        done.returncode,
        "limit" in done.stderr or "deep" in done.stderr.removeprefix(f"Error: {file}"),
    ) == (2, True), done.stderr


REMOTE = {
    "raster.vrt": '<VRTDataset rasterXSize="9" rasterYSize="9"><VRTRasterBand dataType="Float32" band="1"><SimpleSource>'
    "<SourceFilename>/vsicurl/URL/dem.tif</SourceFilename></SimpleSource></VRTRasterBand></VRTDataset>",
    "vector.vrt": '<OGRVRTDataSource><OGRVRTLayer name="a"><SrcDataSource>URL/a.geojson</SrcDataSource></OGRVRTLayer></OGRVRTDataSource>',
    "link.kml": '<kml xmlns="http://www.opengis.net/kml/2.2"><Document><NetworkLink><Link><href>URL/a.kml</href></Link></NetworkLink></Document></kml>',
    "entity.xml": '<!DOCTYPE LandXML SYSTEM "URL/a.dtd" [<!ENTITY e SYSTEM "URL/e">]><LandXML>&e;</LandXML>',
    "service.tif": '<GDAL_WMS><Service name="TMS"><ServerUrl>URL/${z}/${x}/${y}.png</ServerUrl></Service></GDAL_WMS>',
    "crs.geojson": json.dumps(
        {
            "type": "FeatureCollection",
            "crs": {"type": "link", "properties": {"href": "URL/crs"}},
            "features": [],
        }
    ),
}


@pytest.mark.parametrize("name", [*REMOTE, None])
def test_no_input_opens_a_connection(tmp_path, name):
    with socket.create_server(("127.0.0.1", 0)) as server:
        url = f"http://127.0.0.1:{server.getsockname()[1]}"
        file = tmp_path / name if name else f"{url}/dem.tif"
        if name:
            file.write_text(REMOTE[name].replace("URL", url))
        for road, dem in ((file, DEM), (ROAD, file)):
            assert run("plan", "--centreline", road, "--terrain", dem, "--out", tmp_path / "out").exit_code == 2
        server.setblocking(False)
        with pytest.raises(BlockingIOError):
            server.accept()


@pytest.mark.parametrize(
    ("module", "extra", "arguments"),
    [
        ("reportlab", "pdf", (*PLAN, "--only", "pdf")),
        ("laspy", "las", ("inspect", SAMPLES / "terrain" / "cloud.laz")),
    ],
)
def test_a_missing_extra_names_its_install_command(tmp_path, module, extra, arguments):
    script = f"import sys; sys.modules['{module}'] = None; from roadwalls.cli import main; main()"
    done = subprocess.run(
        [sys.executable, "-c", script, *map(str, arguments)], capture_output=True, text=True, cwd=tmp_path
    )
    assert (done.returncode, f'pip install "roadwalls[{extra}]"' in done.stderr) == (2, True)


def test_help_loads_nothing_heavy():
    script = (
        "import sys, roadwalls.cli; print(sorted({'numpy', 'pydantic', 'rich', 'shapely'} & set(sys.modules)))"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout.strip() == "[]"
