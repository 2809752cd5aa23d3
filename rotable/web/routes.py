"""The addresses that the page uses. None takes a path: files and jobs go by their ids."""

import json
from pathlib import Path
from typing import Any

from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import FileResponse, JSONResponse, PlainTextResponse, Response
from starlette.routing import Route

from metric.errors import InputError
from rotable.services.examples import EXAMPLES
from rotable.version import __version__
from rotable.web.files import Files, TooLargeError
from rotable.web.jobs import Job, Jobs
from rotable.workbook.base import limits

_STATIC = Path(__file__).parent / "static"
_REPORT = Path(__file__).parents[1] / "report" / "templates"
_TYPES = {
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
}
"""Stated here, because the Windows registry often calls a script plain text."""
_DOWNLOADS = {"workbook": "plan.xlsx", "report": "plan.html", "backtest": "backtest.html"}
_LARGEST_ORDER = 1_000_000


def application(files: Files, jobs: Jobs, opened: str | None) -> Starlette:
    """`opened` is the job that reads the file named with the command."""

    def job_of(request: Request, *, done: bool = False) -> Job:
        job = jobs.by_id.get(request.path_params["id"])
        if job is None or (done and job.state != "done"):
            raise HTTPException(404)
        return job

    async def about(_: Request) -> Response:
        found = {"version": __version__, "examples": EXAMPLES, "opened": opened}
        return JSONResponse(found | {"largest_file": limits.FILE_BYTES})

    async def upload(request: Request) -> Response:
        name, size = request.query_params.get("name", ""), request.headers.get("content-length", 0)
        return JSONResponse({"id": (await files.receive(name, int(size), request.stream())).id})

    async def example(request: Request) -> Response:
        return JSONResponse({"id": files.example(request.path_params["name"]).id})

    async def listing(_: Request) -> Response:
        return _json([jobs.as_json(job) for job in jobs.by_id.values()])

    async def start(request: Request) -> Response:
        return _json(jobs.as_json(jobs.start(await _order(request))))

    async def stop(request: Request) -> Response:
        await jobs.stop(job := job_of(request))
        return _json(jobs.as_json(job))

    async def result(request: Request) -> Response:
        path = job_of(request, done=True).folder / "result.json"
        return FileResponse(path, media_type="application/json")

    async def download(request: Request) -> Response:
        job = job_of(request, done=True)
        if (name := _DOWNLOADS.get(job.order["kind"])) is None:
            raise HTTPException(404)
        return FileResponse(job.folder / name, media_type="application/octet-stream", filename=name)

    routes = [
        Route("/api/about", about),
        Route("/api/files", upload, methods=["POST"]),
        Route("/api/examples/{name}", example, methods=["POST"]),
        Route("/api/jobs", listing),
        Route("/api/jobs", start, methods=["POST"]),
        Route("/api/jobs/{id}/stop", stop, methods=["POST"]),
        Route("/api/jobs/{id}/result", result),
        Route("/api/jobs/{id}/download", download),
    ]
    handlers: dict[Any, Any] = {
        InputError: _refused,
        ClientDisconnect: lambda *_: Response(None, 400),
    }
    return Starlette(routes=routes + _pages(), exception_handlers=handlers)


def _pages() -> list[Route]:
    """A fixed address for each of the page's own files."""
    paths = {f"/{path.relative_to(_STATIC).as_posix()}": path for path in _STATIC.rglob("*.*")}
    paths |= {f"/{name}": _REPORT / name for name in ("report.css", "charts.css")}
    paths["/"] = paths.pop("/index.html")

    def route(address: str, path: Path) -> Route:
        return Route(address, lambda _: FileResponse(path, media_type=_TYPES[path.suffix]))

    return [route(address, path) for address, path in paths.items() if path.suffix in _TYPES]


async def _order(request: Request) -> object:
    body = b""
    async for chunk in request.stream():
        if len(body := body + chunk) > _LARGEST_ORDER:
            raise TooLargeError("The request is too large.")
    try:
        order = json.loads(body)
        # Python reads NaN and 1e999, which could not be sent back.
        json.dumps(order, allow_nan=False)
    except (ValueError, RecursionError):
        raise InputError("The request is not JSON.") from None
    return order


def _json(content: object) -> Response:
    """In ASCII, since a file's name can hold bytes that are no text at all."""
    return Response(json.dumps(content), media_type="application/json")


def _refused(_: Request, error: InputError) -> Response:
    status = 413 if isinstance(error, TooLargeError) else 400
    return PlainTextResponse(str(error).encode(errors="replace"), status)
