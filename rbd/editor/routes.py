"""The addresses that the page uses. They are private to it, and may change in any release.

All but the first lie under /TOKEN/, so the page's files, which name each other by relative address, carry the token.
A cookie would not do, since a browser sends it to every port of the machine.
"""

from collections.abc import Callable
from pathlib import Path
from typing import Any
from urllib.parse import quote

from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import RedirectResponse, Response
from starlette.routing import Route, Router

from ..base.version import __version__
from . import gallery
from .draft import Draft
from .fields import fields
from .folder import Document
from .guards import field, json_body
from .jobs import Job
from .operations import apply
from .replies import Reply, described, fault_reply, json_reply
from .session import Session
from .workers import Workers

_PAGE = Path(__file__).parent / "page"
# These are stated here, since some machines register a type for scripts that browsers refuse.
_MEDIA_TYPES = {".html": "text/html", ".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}
_JOBS = ("view", "answer", "details", "download")

Body = dict[str, Any]


class Routes:
    """The page's files and calls. Only requests that `Guard` has admitted come here."""

    def __init__(self, session: Session, workers: Workers, token: str) -> None:
        self._session = session
        self._workers = workers
        self._token = token
        self._quick_calls: dict[str, Callable[[Body], Body]] = {
            "start": self._start,
            "example": self._example,
            "open": self._open,
            "operate": self._operate,
            "save": self._save,
            "stamp": self._stamp,
            "keep": self._keep,
        }

    def router(self) -> Router:
        """Return the application that answers these routes."""
        routes = [
            Route("/", self._enter),
            Route("/{token}/", self._enter),
            Route("/{token}/page/{name}", self._page_file),
            Route("/{token}/api/{name}", self._call, methods=["POST"]),
        ]
        return Router(routes, redirect_slashes=False)

    async def _enter(self, _: Request) -> Response:
        return RedirectResponse(f"/{self._token}/page/index.html", 303)

    async def _page_file(self, request: Request) -> Response:
        # The name is looked up among the files, and never made into a path.
        for path in _PAGE.iterdir():
            if path.name == request.path_params["name"] and path.suffix in _MEDIA_TYPES:
                return Response(path.read_bytes(), media_type=_MEDIA_TYPES[path.suffix])
        raise HTTPException(404)

    async def _call(self, request: Request) -> Response:
        name = request.path_params["name"]
        if name not in _JOBS and name not in self._quick_calls:
            raise HTTPException(404)
        body = await json_body(request)
        try:
            if name in _JOBS:
                reply = await self._workers.run(Job(name, self._draft(body), _job_arguments(name, body)))
            else:
                reply = json_reply(await run_in_threadpool(self._quick_calls[name], body))
        except HTTPException:
            raise
        except Exception as error:
            reply = fault_reply(error, Draft(""))
        return _response(reply)

    def _start(self, _: Body) -> Body:
        return self._session.start() | {"examples": gallery.listing(), "fields": fields(), "version": __version__}

    def _example(self, body: Body) -> Body:
        return {"doc": Document(gallery.example_text(field(body, "name", str)), "dot", None)._asdict()}

    def _open(self, body: Body) -> Body:
        return self._session.open(field(body, "file", str), field(body, "beside", str | None))

    def _operate(self, body: Body) -> Body:
        draft = self._draft(body)
        operation = field(body, "operation", dict)
        try:
            return apply(draft, operation)
        except Exception as error:
            return {"fault": described(error, draft)}

    def _save(self, body: Body) -> Body:
        overwrite = field(body, "overwrite", bool | None)
        return self._session.save(_document(body), field(body, "stamp", str | None), overwrite=bool(overwrite))

    def _stamp(self, body: Body) -> Body:
        return {"stamp": self._session.folder.stamp(field(body, "file", str))}

    def _keep(self, body: Body) -> Body:
        document = None if body.get("doc") is None else _document(body)
        self._session.keep(document, field(body, "stamp", str | None))
        return {}

    def _draft(self, body: Body) -> Draft:
        return self._session.folder.draft(_document(body))


def _document(body: Body) -> Document:
    doc = field(body, "doc", dict)
    form = field(doc, "form", str | None) or "dot"
    if form not in ("dot", "json"):
        raise HTTPException(400, "The request's 'form' must be dot or json.")
    return Document(field(doc, "text", str), "json" if form == "json" else "dot", field(doc, "file", str | None))


def _job_arguments(name: str, body: Body) -> tuple[Any, ...]:
    if name == "view":
        return (field(body, "opened", list | None) or [],)
    question = (field(body, "measure", str | None), field(body, "time", str | None))
    return (field(body, "kind", str), *question) if name == "download" else question


def _response(reply: Reply) -> Response:
    headers = {}
    if reply.file_name is not None:
        escaped = quote(reply.file_name, safe="", errors="replace")
        headers["content-disposition"] = f"attachment; filename=\"{escaped}\"; filename*=UTF-8''{escaped}"
    return Response(reply.content, media_type=reply.media_type, headers=headers)
