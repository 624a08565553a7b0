"""The board's page at `/`, and its assets and data under `/board/`."""

import gzip

from fastapi import APIRouter, HTTPException, Request, Response
from fastapi.responses import HTMLResponse
from pydantic_core import to_json

from dispatcher.board.in_force import in_force
from dispatcher.board.latest_pulse import LatestPulse
from dispatcher.board.page import ASSETS, board_page
from dispatcher.board.records import MOST_BATCHES, changes_of, feeds_of, solves_of
from dispatcher.board.source import BoardSource
from dispatcher.board.task_list import tasks_matching
from dispatcher.views.explain import explain

_MEDIA_TYPES = {".css": "text/css", ".js": "text/javascript"}


def board_routes(source: BoardSource) -> APIRouter:
    """Every route only reads. They serve the page alone, so OpenAPI does not list them."""
    router = APIRouter(include_in_schema=False)
    latest = LatestPulse(source)
    assets = {f.relative_to(ASSETS).as_posix(): f for f in ASSETS.rglob("*") if f.suffix in _MEDIA_TYPES}

    @router.get("/")
    async def page() -> Response:
        return HTMLResponse(board_page())

    @router.get("/board/assets/{name:path}")
    async def asset(name: str) -> Response:
        if name not in assets:
            raise HTTPException(404, "The board has no such file.")
        return Response(assets[name].read_bytes(), media_type=_MEDIA_TYPES[assets[name].suffix])

    @router.get("/board/pulse")
    def pulse(request: Request, at_once: bool = False) -> Response:
        return _answer(request, latest.read(at_once=at_once))

    @router.get("/board/day")
    def day(request: Request, date: str) -> Response:
        if (plan := latest.day(date)) is None:
            raise HTTPException(404, "Nothing is stored for that day.")
        return _packed(request, plan)

    @router.get("/board/tasks")
    def tasks(request: Request, text: str = "") -> Response:
        return _answer(request, tasks_matching(source.store, source.ledger, source.now(), text))

    @router.get("/board/task")
    def task(request: Request, id: str) -> Response:
        return _answer(request, explain(source.store, source.ledger, id, source.now()))

    @router.get("/board/solves")
    def solves(request: Request) -> Response:
        last = source.store.batches.last()
        after = last.sequence - MOST_BATCHES if last else 0
        return _answer(request, solves_of(source.store, source.ledger.site, after))

    @router.get("/board/changes")
    def changes(request: Request) -> Response:
        return _answer(request, changes_of(source.store))

    @router.get("/board/in-force")
    def news_in_force(request: Request) -> Response:
        return _answer(request, in_force(source.store, source.ledger, source.now()))

    @router.get("/board/feeds")
    def feeds(request: Request) -> Response:
        return _answer(request, feeds_of(source.store))

    return router


def _answer(request: Request, content: object) -> Response:
    return _packed(request, to_json(content))


def _packed(request: Request, body: bytes) -> Response:
    headers = {}
    if "gzip" in request.headers.get("Accept-Encoding", ""):
        body, headers["Content-Encoding"] = gzip.compress(body, compresslevel=1), "gzip"
    return Response(body, headers=headers, media_type="application/json")
