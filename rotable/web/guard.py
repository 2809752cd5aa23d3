"""Who may use the page, and what a browser may do with its answers."""

import hmac

from starlette.datastructures import MutableHeaders
from starlette.requests import Request
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

HOST = "127.0.0.1"

_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
    # No string can become markup, even by a mistake in our own script.
    "require-trusted-types-for 'script'; trusted-types 'none'"
)
_HEADERS = {
    "Content-Security-Policy": _POLICY,
    "Cache-Control": "no-store",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


class Guard:
    """Stands before every route."""

    def __init__(self, app: ASGIApp, port: int, key: str) -> None:
        self._app, self._key = app, key
        self._host = HOST if port == 80 else f"{HOST}:{port}"
        # Cookies know no ports, and two servers may run at once.
        self._cookie = f"rotable-{port}"

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        request = Request(scope)
        refusal = self._refusal(request)

        async def send_guarded(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                headers.update(_HEADERS)
                if not refusal and "key" in request.query_params:
                    cookie = f"{self._cookie}={self._key}; Path=/; HttpOnly; SameSite=Strict"
                    headers.append("Set-Cookie", cookie)
            await send(message)

        app = PlainTextResponse(refusal, 403) if refusal else self._app
        await app(scope, receive, send_guarded)

    def _refusal(self, request: Request) -> str | None:
        headers, own = request.headers, f"http://{self._host}"
        # Another site's name may be made to point at this computer (DNS rebinding).
        if headers.getlist("host") != [self._host]:
            return f"Rotable answers only at {own}."
        offered = request.query_params.get("key"), request.cookies.get(self._cookie)
        if not any(
            key and hmac.compare_digest(key.encode(), self._key.encode()) for key in offered
        ):
            return "Open the whole address that rotable serve printed, with its key."
        # A page on another port of this computer is the same site, so it gets the cookie sent.
        foreign = headers.get("sec-fetch-site", "same-origin") != "same-origin"
        if headers.get("origin", own) != own or (foreign and request.method != "GET"):
            return "Rotable takes requests only from its own page."
        return None
