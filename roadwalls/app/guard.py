"""What every request must pass before the app sees it.

The secret is the first part of every path, and not a cookie, since a browser sends cookies to every port of a host.
"""

import secrets

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

HOST = "127.0.0.1"
_REFUSAL = (
    "Open the whole address that roadwalls printed when it started. It is new each time that the app starts."
)


class Guard:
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
