import contextlib
import http.client
import json
import re
import socket
from urllib.parse import quote, urlsplit

import pytest
from support import run

from roadwalls.app.transfers import MAX_FILE_MB

SOCKET = "_nicegui_ws/socket.io/?EIO=4&transport=websocket"
UPGRADE = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "AAAAAAAAAAAAAAAAAAAAAA==",
}
WAYS_IN = ["", "survey", "download/out/schedule.csv", "_nicegui_ws/socket.io/?EIO=4&transport=polling", SOCKET]


@pytest.fixture(scope="module")
def app(start_app, tmp_path_factory):
    home = tmp_path_factory.mktemp("home")
    (out := home / "road" / "out").mkdir(parents=True)
    (home / "road" / "project.toml").write_text("format = 1\n")
    for file in (out / "schedule.csv", out / "notes.txt", home / "private.txt"):
        file.write_text(file.name)
    (out / ".roadwalls-files.json").write_text(json.dumps({"schedule.csv": "", "../../private.txt": ""}))
    return start_app(home, home / "road" / "project.toml")


def ask(app, path, method="GET", body=None, prefix=None, **headers):
    address = urlsplit(app.address)
    with contextlib.closing(
        http.client.HTTPConnection(address.hostname, address.port, timeout=30)
    ) as connection:
        connection.request(
            method, (prefix or address.path) + path, body, {**(UPGRADE if path == SOCKET else {}), **headers}
        )
        answer = connection.getresponse()
        answer.text = "" if answer.status == 101 else answer.read().decode(errors="replace")
    return answer


def test_it_prints_a_loopback_address_with_a_long_secret(app):
    assert re.fullmatch(r"http://127\.0\.0\.1:\d+/[\w-]{32}/", app.address)


def test_it_listens_on_that_one_address(app):
    """Were it listening on every address, another of this computer's own could not be bound at the same port."""
    with socket.socket() as other:
        try:
            other.bind(("127.0.0.2", 0))
        except OSError:
            pytest.skip("this system has one loopback address")
    with socket.socket() as other:
        other.bind(("127.0.0.2", urlsplit(app.address).port))
        assert other.getsockname()[1] == urlsplit(app.address).port


@pytest.mark.parametrize("path", WAYS_IN)
def test_every_way_in_needs_the_secret_and_our_own_host_and_origin(app, path):
    address = urlsplit(app.address)
    assert ask(app, path, Origin=f"http://{address.netloc}").status == (101 if path == SOCKET else 200)
    for prefix in ("/", "/" + "x" * 32 + "/", address.path[:-2] + "/", address.path[:-1] + "x/", "/%FF/"):
        assert ask(app, path, prefix=prefix).status == 403
    for host in ("roads.example", f"localhost:{address.port}", f"127.0.0.1:{address.port + 1}"):
        assert ask(app, path, Host=host).status == 403
    for origin in ("http://roads.example", "null", f"http://127.0.0.1:{address.port + 1}"):
        assert ask(app, path, Origin=origin).status == 403


def test_the_page_may_load_nothing_from_elsewhere_and_never_passes_on_its_address(app):
    headers = ask(app, "").headers
    assert headers["Content-Security-Policy"].startswith("default-src 'self';")
    assert headers["Referrer-Policy"] == "same-origin"
    assert app.address.split("/")[-2] not in ask(app, "", prefix="/").text


@pytest.mark.parametrize(
    "name", ["out/notes.txt", "out/../project.toml", "out/..%2F..%2Fprivate.txt", "../road/project.toml"]
)
def test_only_our_own_outputs_are_sent(app, name):
    assert ask(app, "download/out/schedule.csv").headers["Content-Disposition"].startswith("attachment")
    assert ask(app, f"download/{name}").status == 400


def files_under(folder):
    return {path for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize(
    "name",
    ["../up.csv", "..\\up.csv", "/up.csv", "C:up.csv", "..", ".hidden", "NUL.csv", "project.toml", "a\0b"],
)
def test_an_upload_cannot_name_its_own_place(app, name):
    before = files_under(app.home)
    assert ask(app, "drop", "POST", json.dumps({name: 1})).status == 400
    assert ask(app, "drop", "POST", json.dumps({"road.csv": 1})).status == 200
    assert ask(app, f"drop?name={quote(name)}", "PUT", b"x").status == 400
    assert files_under(app.home) == before


def test_an_upload_past_its_limit_or_its_stated_size_is_refused_and_leaves_nothing(app):
    before = files_under(app.home)
    refusal = ask(app, "drop", "POST", json.dumps({"dem.tif": MAX_FILE_MB * 10**6 + 1}))
    assert "past the limit of 2,000 MB" in refusal.text
    assert ask(app, "drop", "POST", json.dumps({f"{number}.tif": 1 for number in range(201)})).status == 400
    assert ask(app, "drop", "POST", json.dumps({"dem.tif": 3})).status == 200
    assert ask(app, "drop?name=dem.tif", "PUT", b"four").status == 400
    assert ask(app, "drop", "POST", json.dumps({"dem.tif": 3})).status == 200
    assert "did not arrive whole" in ask(app, "drop/done", "POST").text
    assert files_under(app.home) == before


def test_a_different_file_of_the_same_name_is_kept_beside_the_first(app):
    for content in (b"one", b"two", b"one"):
        ask(app, "drop", "POST", json.dumps({"road.csv": 3}))
        ask(app, "drop?name=road.csv", "PUT", content)
        assert ask(app, "drop/done", "POST").status == 200
    kept = {path.parent.name: path.read_bytes() for path in (app.home / "road").rglob("road.csv")}
    assert kept == {"inputs": b"one", "inputs-2": b"two"}


def test_a_port_that_is_taken_is_one_plain_error(app):
    result = run("app", "--no-browser", "--port", urlsplit(app.address).port)
    assert result.exit_code == 2
    assert "Leave out --port" in result.stderr
