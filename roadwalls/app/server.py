"""Serves the page, its pictures, uploads and downloads on this computer alone, behind a guard that every request must pass."""

import contextlib
import json
import secrets
import socket
import threading
import webbrowser
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import uvicorn
from fastapi import APIRouter, FastAPI, HTTPException, Request
from fastapi.responses import FileResponse, Response, StreamingResponse
from nicegui import app, ui
from starlette.datastructures import Headers, MutableHeaders
from starlette.requests import ClientDisconnect
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from roadwalls.app.roles import main_files
from roadwalls.app.screens.shell import show_page
from roadwalls.app.shown_plan import ShownPlan
from roadwalls.app.transfers import Drop, check_drop, output_files, zipped
from roadwalls.app.wording import in_app_words
from roadwalls.app.workspace import OPTIMISED, OUT, OpenProject, Workspace
from roadwalls.errors import InputError, RoadwallsError
from roadwalls.outputs.pictures import with_pictures

_LONGEST_LIST = 100_000  # of dropped files' names and sizes, in bytes
HOST = "127.0.0.1"
_REFUSAL = (
    "Open the whole address that roadwalls printed when it started. It is new each time that the app starts."
)


def _as_json(content: Any) -> Response:
    return Response(json.dumps(content, separators=(",", ":"), allow_nan=False), media_type="application/json")


@contextlib.contextmanager
def _refusing() -> Iterator[None]:
    try:
        yield
    except RoadwallsError as error:
        raise HTTPException(400, in_app_words(error.message)) from None
    except OSError as error:
        raise HTTPException(400, f"The project's folder cannot be written to ({error.strerror}).") from None


async def _sizes_in(request: Request) -> dict[str, int]:
    body = b""
    async for chunk in request.stream():
        if len(body := body + chunk) > _LONGEST_LIST:
            raise InputError("Too many files were dropped. Choose their folder instead.")
    try:
        return {name: int(size) for name, size in json.loads(body).items()}
    except (ValueError, TypeError, AttributeError, OverflowError, RecursionError):
        raise InputError("The list of dropped files could not be read.") from None


def routes_for(current_project: OpenProject) -> APIRouter:
    router = APIRouter()
    drops: list[Drop] = []  # the one that is under way

    def workspace() -> Workspace:
        if current_project.workspace is None:
            raise HTTPException(400, "No project is open.")
        return current_project.workspace

    def shown() -> ShownPlan:
        if (found := workspace().shown) is None:
            raise HTTPException(400, "The road is not yet planned.")
        return found

    @router.get("/survey")
    def survey() -> Response:
        reading = workspace().reading
        return _as_json(reading and reading.picture)

    @router.get("/road")
    def road() -> Response:
        return _as_json(shown().picture)

    @router.get("/section")
    def section(distance: float = 0, chainage: str = "", panel: str = "") -> Response:
        plan = shown()
        with _refusing():
            if panel:
                return _as_json(plan.at_panel(panel))
            return _as_json(
                plan.at_cross_section(plan.station_at(chainage) if chainage else plan.station_near(distance))
            )

    @contextlib.contextmanager
    def current_drop() -> Iterator[Drop]:
        if not drops or drops[0].project_folder != workspace().folder:
            raise HTTPException(400, "The files were not copied. Drop them again.")
        drop = drops[0]
        with _refusing():
            try:
                yield drop
            except (RoadwallsError, OSError):
                drop.abandon()
                drops.clear()
                raise

    @router.post("/drop")
    async def start_drop(request: Request) -> None:
        with _refusing():
            check_drop(sizes := await _sizes_in(request))
            project = current_project.workspace or current_project.start(
                main_files(list(map(Path, sizes)))[0].stem
            )
            drops[:] = [Drop(project.folder, sizes)]

    @router.put("/drop")
    async def receive_file(name: str, request: Request) -> None:
        with contextlib.suppress(ClientDisconnect), current_drop() as drop:
            await drop.receive(name, request.stream())

    @router.post("/drop/done")
    def finish_drop() -> None:
        with current_drop() as drop:
            workspace().add_files(drop.finish(), are_dropped=True)
            drops.clear()

    @router.get("/download/{folder}/{name:path}")
    def download(folder: str, name: str) -> Response:
        files = output_files(workspace().folder / folder) if folder in (OUT, OPTIMISED) else {}
        if files and name == f"{folder}.zip":
            attachment = {"Content-Disposition": f'attachment; filename="{name}"'}
            return StreamingResponse(zipped(files), media_type="application/zip", headers=attachment)
        if name not in files:
            raise HTTPException(400, "There is no such output. Write the outputs again.")
        # A report may have come with a project from elsewhere, so it is saved, and never run where it could see the secret.
        return FileResponse(files[name], filename=files[name].name)

    return router


class Guard:
    """Refuses a request unless its path starts with the secret, and its host and any origin are the app's own.

    The secret is not a cookie, since a browser sends cookies to every port of a host.
    """

    def __init__(self, app: ASGIApp, port: int, secret: str) -> None:
        self.app, self._secret = app, secret.encode()
        self._host = HOST if port == 80 else f"{HOST}:{port}"
        # Vue compiles its templates in the page, which needs eval.
        policy = (
            f"default-src 'self'; connect-src 'self' ws://{self._host}; img-src 'self' data:; font-src 'self' data:; "
            "style-src 'self' 'unsafe-inline'; script-src 'self' 'unsafe-inline' 'unsafe-eval'; "
            "base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
        )
        self._headers = {
            "Content-Security-Policy": policy,
            "Referrer-Policy": "same-origin",
            "X-Content-Type-Options": "nosniff",
            "Cache-Control": "no-store",
        }

    def _admits(self, scope: Scope) -> bool:
        headers, first_part = Headers(scope=scope), scope["path"].removeprefix("/").partition("/")[0]
        return (
            secrets.compare_digest(first_part.encode(errors="replace"), self._secret)
            and headers.getlist("host") == [self._host]
            and headers.getlist("origin") in ([], [f"http://{self._host}"])
        )

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                headers.update(self._headers)
                del headers["Access-Control-Allow-Origin"]
            await send(message)

        if scope["type"] == "lifespan" or self._admits(scope):
            await self.app(scope, receive, send_with_headers)
        elif scope["type"] == "websocket":
            await send({"type": "websocket.close", "code": 1008})
        else:
            await PlainTextResponse(_REFUSAL, 403)(scope, receive, send_with_headers)


def _listen(port: int) -> socket.socket:
    listener = socket.socket()
    # On Windows the usual option would let another program share the port.
    option = getattr(socket, "SO_EXCLUSIVEADDRUSE", socket.SO_REUSEADDR)
    listener.setsockopt(socket.SOL_SOCKET, option, 1)
    try:
        listener.bind((HOST, port))
        listener.listen()
    except OSError as error:
        listener.close()
        raise InputError(
            f"Port {port} cannot be used ({error.strerror}). Leave out --port, and a free one is taken."
        ) from None
    return listener


def serve(project: Path | None, port: int, *, open_browser: bool, announce: Callable[[str], None]) -> None:
    """Serve the app until it is interrupted. Port 0 means any free port."""
    current_project = OpenProject()
    if project:
        current_project.open(project)
    listener, secret = _listen(port), secrets.token_urlsafe(24)
    port = listener.getsockname()[1]
    address = f"http://{HOST}:{port}/{secret}/"

    style, script = (with_pictures("roadwalls.app", kind) for kind in ("css", "js"))
    ui.add_head_html(f"<style>{style}</style><script>{script}</script>", shared=True)
    ui.page("/", response_timeout=60)(lambda: show_page(current_project))
    app.include_router(routes_for(current_project))
    outer = FastAPI(openapi_url=None)
    ui.run_with(
        outer,
        mount_path=f"/{secret}",
        title="roadwalls",
        favicon="⛰️",
        tailwind=False,
        show_welcome_message=False,
        gzip_middleware_factory=None,
        binding_refresh_interval=None,
        reconnect_timeout=30,
    )
    config = uvicorn.Config(
        Guard(outer, port, secret), log_level="warning", proxy_headers=False, timeout_graceful_shutdown=2
    )
    announce(address)
    if open_browser:
        threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
    try:
        with contextlib.suppress(KeyboardInterrupt):
            uvicorn.Server(config).run([listener])
    finally:
        current_project.close(wait_s=10)
