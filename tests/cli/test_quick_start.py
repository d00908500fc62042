import subprocess
import sys

import pytest
from support import hillside, straight, write_dem, write_lines


@pytest.mark.parametrize(
    ("module", "function", "afterward"),
    [
        ("__main__", "run", "assert 'pandas' not in sys.modules"),
        ("cli", "main", "import geopandas; assert len(geopandas.read_file('out/walls.gpkg', layer='panels'))"),
    ],
)
def test_pandas_is_kept_out_of_our_own_process_but_not_a_callers(tmp_path, module, function, afterward):
    road, dem = (
        write_lines(tmp_path / "road.geojson", straight(8)),
        write_dem(tmp_path / "dem.tif", hillside(30, 2)),
    )
    script = (
        f"import sys\nfrom roadwalls.{module} import {function}\n"
        f"try:\n    {function}()\nexcept SystemExit as end:\n    assert not end.code\n{afterward}"
    )
    options = ["--centreline", road, "--terrain", dem, "--set=slope.enabled=false", "--only=gis", "--out=out"]
    done = subprocess.run([sys.executable, "-c", script, "plan", *options], cwd=tmp_path, capture_output=True)
    assert done.returncode == 0, done.stderr
    assert (tmp_path / "out" / "walls.gpkg").exists()
