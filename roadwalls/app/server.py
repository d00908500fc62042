"""Starts the app on this computer alone."""

import contextlib
import secrets
import socket
import threading
import webbrowser
from collections.abc import Callable
from pathlib import Path

import uvicorn
from fastapi import FastAPI
from nicegui import app, ui

from roadwalls.app.guard import HOST, Guard
from roadwalls.app.open_project import OpenProject
from roadwalls.app.routes import routes_for
from roadwalls.app.screens.shell import show_page
from roadwalls.errors import InputError
from roadwalls.outputs.pictures import with_pictures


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


def _head() -> str:
    style, script = (with_pictures("roadwalls.app", kind) for kind in ("css", "js"))
    return f"<style>{style}</style><script>{script}</script>"


def serve(project: Path | None, port: int, *, open_browser: bool, announce: Callable[[str], None]) -> None:
    """Until it is interrupted. Port 0 is any free one."""
    desk = OpenProject()
    if project:
        desk.open(project)
    listener, secret = _listen(port), secrets.token_urlsafe(24)
    port = listener.getsockname()[1]
    address = f"http://{HOST}:{port}/{secret}/"

    ui.add_head_html(_head(), shared=True)
    ui.page("/", response_timeout=60)(lambda: show_page(desk))
    app.include_router(routes_for(desk))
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
        desk.close(wait_s=10)
