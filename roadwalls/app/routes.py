"""What the page's own script asks for: pictures, uploads and downloads."""

import contextlib
import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from fastapi import APIRouter, HTTPException, Request
from fastapi.responses import FileResponse, Response, StreamingResponse
from starlette.requests import ClientDisconnect

from roadwalls.app.open_project import OpenProject
from roadwalls.app.roles import main_files
from roadwalls.app.shown_plan import ShownPlan
from roadwalls.app.transfers import Drop, check_drop, output_files, zipped
from roadwalls.app.wording import in_app_words
from roadwalls.app.workspace import OPTIMISED, OUT, Workspace
from roadwalls.errors import InputError, RoadwallsError

_LONGEST_LIST = 100_000  # of dropped files' names and sizes, in bytes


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
