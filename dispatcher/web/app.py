"""The routes together, behind their gate."""

import sqlite3
from collections.abc import Awaitable, Callable
from importlib.metadata import version

import structlog
from fastapi import FastAPI, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import JSONResponse, PlainTextResponse
from prometheus_client import CollectorRegistry

from dispatcher.board.routes import board_routes
from dispatcher.web.access import Access
from dispatcher.web.backend import Backend
from dispatcher.web.clock import clock_routes
from dispatcher.web.crew_links import CrewLinks
from dispatcher.web.crews import CREW_PATH, WITHDRAWN, crew_routes
from dispatcher.web.login import login_page, login_routes
from dispatcher.web.probes import probe_routes
from dispatcher.web.queries import query_routes
from dispatcher.web.submissions import submission_routes
from dispatcher.web.tracking import tracking_routes

_HEADERS = {"X-Content-Type-Options": "nosniff", "X-Frame-Options": "SAMEORIGIN", "Cache-Control": "no-store"}

log = structlog.get_logger()


def web_app(running: Backend, registry: CollectorRegistry, access: Access) -> FastAPI:
    # FastAPI's own documentation pages load their scripts from the internet.
    app = FastAPI(title="itt-dispatcher", version=version("itt-dispatcher"), docs_url=None, redoc_url=None)
    app.include_router(probe_routes(running, registry))
    for router in (query_routes, submission_routes, clock_routes, tracking_routes, board_routes):
        app.include_router(router(running))
    app.include_router(login_routes(access))
    links = CrewLinks(running.store, access.token)
    app.include_router(crew_routes(running, links))

    @app.middleware("http")
    async def gate(request: Request, answer: Callable[[Request], Awaitable[Response]]) -> Response:
        if key := _crew_key(request):
            is_linked = await run_in_threadpool(links.resource_of, key)
            response = await answer(request) if is_linked else PlainTextResponse(WITHDRAWN, 403)
        else:
            response = await answer(request) if access.allows(request) else _refusal(request, access)
        for name, value in _HEADERS.items():
            response.headers.setdefault(name, value)
        return response

    @app.exception_handler(sqlite3.OperationalError)
    def store_failed(request: Request, error: Exception) -> Response:
        running.note_failed_request()
        log.error("request failed", path=CREW_PATH if _crew_key(request) else request.scope["path"], cause=str(error))
        return JSONResponse({"detail": f"state.db cannot be used now ({error}): send this again later"}, 503)

    return app


def _crew_key(request: Request) -> str:
    path: str = request.scope["path"]
    return path.removeprefix(CREW_PATH).partition("/")[0] if path.startswith(CREW_PATH) else ""


def _refusal(request: Request, access: Access) -> Response:
    if access.token is None and (access.read_token is None or request.method != "GET"):
        advice = "This needs a token, and the service has none: start it with ITT_API_TOKEN or ITT_API_TOKEN_FILE."
        return JSONResponse({"detail": advice}, 403)
    is_the_board = request.method == "GET" and request.scope["path"] == "/"
    detail = {"detail": "This needs the service's token, as: Authorization: Bearer TOKEN"}
    response = login_page(401) if is_the_board else JSONResponse(detail, 401)
    response.headers["WWW-Authenticate"] = "Bearer"
    return response
