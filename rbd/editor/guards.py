"""Decide which requests reach the editor, so that neither another user of the machine nor another site can use it.

The token keeps out other users. The check of Host defeats a site that points its own name at 127.0.0.1, and the check
of Origin defeats a site that sends requests from its own page.
"""

import json
import secrets
from typing import Any

from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from ..base import limits
from .replies import show_if_debugging

LOOPBACK = "127.0.0.1"
_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; connect-src 'self'; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)
_HEADERS = {
    "content-security-policy": _POLICY,
    "x-content-type-options": "nosniff",
    "referrer-policy": "no-referrer",
    "cache-control": "no-store",
    "x-frame-options": "DENY",
    "cross-origin-resource-policy": "same-origin",
    "cross-origin-opener-policy": "same-origin",
}


class Guard:
    """The middleware through which every request and every reply passes."""

    def __init__(self, app: ASGIApp, token: str, port: int) -> None:
        self._app = app
        self._token = token.encode()
        self._host = LOOPBACK if port == 80 else f"{LOOPBACK}:{port}"  # a browser leaves out the default port

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        has_replied = False

        async def send_with_headers(message: Message) -> None:
            nonlocal has_replied
            if message["type"] == "http.response.start":
                has_replied = True
                added = [(name.encode(), value.encode()) for name, value in _HEADERS.items()]
                message["headers"] = [*message["headers"], *added]
            await send(message)

        try:
            self._admit(Request(scope))
            await self._app(scope, receive, send_with_headers)
            return
        except HTTPException as refusal:
            response = PlainTextResponse(refusal.detail, refusal.status_code)
        except ClientDisconnect:
            return
        except Exception:
            show_if_debugging()
            response = PlainTextResponse("The editor could not answer this request.", 500)
        if not has_replied:
            await response(scope, receive, send_with_headers)

    def _admit(self, request: Request) -> None:
        if request.headers.getlist("host") != [self._host]:
            raise HTTPException(403, "The editor answers only at the address that 'rbd edit' printed.")
        if request.headers.getlist("origin") not in ([], [f"http://{self._host}"]):
            raise HTTPException(403, "The editor answers only its own page.")
        path = request.scope["path"]
        first_folder = path.removeprefix("/").partition("/")[0]
        token = request.query_params.get("token", "") if path == "/" else first_folder
        if not secrets.compare_digest(token.encode(errors="replace"), self._token):
            raise HTTPException(403, "Open the whole address that 'rbd edit' printed, with its token.")


async def json_body(request: Request) -> dict[str, Any]:
    """Return the JSON object that a request holds. No more than the largest file's size is ever read."""
    media_type = request.headers.get("content-type", "").partition(";")[0]
    if media_type.strip().lower() != "application/json":
        raise HTTPException(415, "The request must be JSON.")
    too_large = HTTPException(413, f"The request is larger than {limits.FILE_BYTES // 10**6} MB.")
    if int(request.headers.get("content-length", 0)) > limits.FILE_BYTES:
        raise too_large
    content = bytearray()
    async for chunk in request.stream():  # a chunked body states no length
        content += chunk
        if len(content) > limits.FILE_BYTES:
            raise too_large
    try:
        body = json.loads(content)
    except (ValueError, RecursionError):
        raise HTTPException(400, "The request is not valid JSON.") from None
    if not isinstance(body, dict):
        raise HTTPException(400, "The request must be a JSON object.")
    return body


def field(body: dict[str, Any], name: str, kind: Any) -> Any:
    """Return one field of a request, which must be of this type. A field that is left out counts as None."""
    value = body.get(name)
    if not isinstance(value, kind):
        raise HTTPException(400, f"The request's '{name}' is missing, or of the wrong type.")
    return value
