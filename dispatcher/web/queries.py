"""The API's questions: how the port stands, and what was committed."""

from typing import Annotated, Any

from fastapi import APIRouter, HTTPException, Query, Response
from fastapi.responses import JSONResponse
from pydantic import BaseModel, Field

from adapters.io.instants import instant_from
from adapters.move_files import MoveRecord, move_record
from adapters.problems import InputRefused
from dispatcher.views.status import Status, status_of
from dispatcher.web.backend import Backend
from models.times import EPOCH, NEVER


class ServiceStatus(Status):
    ready: bool = Field(description="Whether a committed plan covers the present.")


class MovePage(BaseModel):
    moves: list[MoveRecord] = Field(description="As they were published, and in that order.")
    next: int | None = Field(description="The `after` of the next page; null on the last.")


def query_routes(running: Backend) -> APIRouter:
    router = APIRouter(prefix="/api", tags=["reading"])

    @router.get("/status")
    def status() -> ServiceStatus:
        """How the port and the service stand, with the boxes at risk."""
        port = status_of(running.store, running.ledger, running.now())
        port.concerns = [*running.concerns(), *port.concerns]
        return ServiceStatus(**dict(port), ready=running.is_covered)

    @router.get("/moves", response_model=MovePage)
    def moves(
        resource: Annotated[str | None, Query(description="Only the moves with this `resource` or `vehicle`.")] = None,
        start: Annotated[str | None, Query(description="Only those under way at or after this time.")] = None,
        end: Annotated[str | None, Query(description="Only those that start before this time.")] = None,
        standing: Annotated[bool, Query(description="Leave out revocations, and the moves they revoke.")] = False,
        after: Annotated[int, Query(ge=0, lt=2**63, description="The `next` of the page before.")] = 0,
        limit: Annotated[int, Query(ge=1, le=10_000)] = 1000,
    ) -> Response:
        """Committed moves. Times are ISO 8601, in site time unless they have an offset."""
        site = running.ledger.site
        try:
            first, last = instant_from(start, "start", site), instant_from(end, "end", site)
        except InputRefused as refused:
            raise HTTPException(422, f"{refused}; in a URL, write + as %2B") from None
        found = running.store.batches.page(after, limit + 1, resource, first or EPOCH, last or NEVER, standing)
        page: dict[str, Any] = {"moves": [move_record(move, site.zone) for _, move in found[:limit]]}
        return JSONResponse(page | {"next": found[limit - 1][0] if len(found) > limit else None})

    return router
