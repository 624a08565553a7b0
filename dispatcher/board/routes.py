"""The board's page at `/`, and its assets and data under `/board/`."""

from typing import Any

from fastapi import APIRouter

from dispatcher.board.source import BoardSource
from dispatcher.status import status_of


def board_routes(source: BoardSource) -> APIRouter:
    """Every route only reads. They serve the page alone, so OpenAPI does not list them."""
    router = APIRouter(include_in_schema=False)

    @router.get("/board/pulse")
    def pulse() -> dict[str, Any]:
        return {"status": status_of(source.store, source.ledger, source.now()), "concerns": source.concerns()}

    return router
