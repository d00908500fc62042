"""Starts the app on this computer alone, behind a guard that every request must pass."""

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
from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from roadwalls.app.open_project import OpenProject
from roadwalls.app.routes import routes_for
from roadwalls.app.screens.shell import show_page
from roadwalls.errors import InputError
from roadwalls.outputs.pictures import with_pictures

HOST = "127.0.0.1"
_REFUSAL = (
    "Open the whole address that roadwalls printed when it started. It is new each time that the app starts."
)


class Guard:
    """The secret is the first part of every path. It is not a cookie, since a browser sends cookies to every port of a host."""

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


def _head() -> str:
    style, script = (with_pictures("roadwalls.app", kind) for kind in ("css", "js"))
    return f"<style>{style}</style><script>{script}</script>"


def serve(project: Path | None, port: int, *, open_browser: bool, announce: Callable[[str], None]) -> None:
    """Serve the app until it is interrupted. Port 0 means any free port."""
    current_project = OpenProject()
    if project:
        current_project.open(project)
    listener, secret = _listen(port), secrets.token_urlsafe(24)
    port = listener.getsockname()[1]
    address = f"http://{HOST}:{port}/{secret}/"

    ui.add_head_html(_head(), shared=True)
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
