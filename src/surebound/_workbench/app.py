"""The routes. Each answers with the whole page, which the script merges into the one on screen."""

from collections.abc import Callable
from importlib import resources
from pathlib import PurePath
from typing import TypeVar
from urllib.parse import quote

from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.requests import ClientDisconnect, Request
from starlette.responses import HTMLResponse, PlainTextResponse, Response
from starlette.routing import Route

from surebound._files.text import check_size
from surebound._files.toml import MAX_MEGABYTES
from surebound._model.errors import InputError
from surebound._model.notice import as_notice
from surebound._workbench import actions, opening
from surebound._workbench.pages.page import render
from surebound._workbench.session import Session

T = TypeVar("T")

_STATIC = {"workbench.css": "text/css", "workbench.js": "text/javascript"}


def application(session: Session, token: str) -> Starlette:
    async def locked(work: Callable[[], T]) -> T:
        def run() -> T:
            with session.lock:
                session.watch()
                return work()

        return await run_in_threadpool(run)

    async def page(request: Request) -> Response:
        return _html(await locked(lambda: render(session, token, dict(request.query_params))))

    async def act(request: Request) -> Response:
        def work() -> str:
            view = actions.perform(session, asked)
            session.watch()
            query = dict(request.query_params)
            return render(session, token, query if view is None else {"view": view})

        try:
            asked = actions.Request.of(await _body(request, "the text", MAX_MEGABYTES))
        except ValueError as error:
            return PlainTextResponse(str(error), 413 if isinstance(error, InputError) else 400)
        return _html(await locked(work))

    async def upload(request: Request) -> Response:
        try:
            name = opening.upload_name(request.query_params.get("name", ""))
            data = await _body(request, name, opening.MEGABYTES[PurePath(name).suffix.lower()])
            return PlainTextResponse(await locked(lambda: opening.store(session.root, name, data)))
        except InputError as error:
            status = 413 if as_notice(error.problem).kind == "too large" else 400
            return PlainTextResponse(str(error), status)

    async def pulse(_: Request) -> Response:
        return PlainTextResponse(str(await locked(lambda: session.version)))

    async def report(_: Request) -> Response:
        job = await locked(lambda: session.jobs.get("report"))
        if not (job and job.answer and session.draft):
            return PlainTextResponse("The study has changed. Press Report again.", 409)
        name = quote(f"{PurePath(session.draft.name).stem}-report.html", errors="replace")
        response = _html(job.answer)
        response.headers["Content-Disposition"] = f"attachment; filename*=UTF-8''{name}"
        return response

    def static(request: Request) -> Response:
        name = request.url.path.lstrip("/")
        file = resources.files("surebound._workbench") / "static" / name
        return Response(file.read_bytes(), media_type=_STATIC[name])

    return Starlette(
        routes=[
            Route("/", page),
            Route("/act", act, methods=["POST"]),
            Route("/upload", upload, methods=["POST"]),
            Route("/pulse", pulse),
            Route("/report", report),
            *(Route(f"/{name}", static) for name in _STATIC),
        ]
    )


def _html(text: str) -> Response:
    # A file's name may hold bytes that are no text in any encoding.
    return HTMLResponse(text.encode(errors="replace"))


async def _body(request: Request, name: str, megabytes: int) -> bytes:
    """Refused as soon as it is known to be over the limit."""
    check_size(int(request.headers.get("content-length", 0)), name, megabytes)
    data = bytearray()
    try:
        async for chunk in request.stream():
            data += chunk
            check_size(len(data), name, megabytes)
    except ClientDisconnect:
        raise InputError("it did not all arrive", "Try again.", file=name) from None
    return bytes(data)
