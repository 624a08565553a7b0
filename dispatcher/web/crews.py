"""The crews' phone pages, and making and withdrawing their links."""

import json
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Depends, HTTPException, Response
from fastapi.responses import HTMLResponse
from pydantic import BaseModel, Field

from adapters.problems import has_error, quoted
from adapters.protocols import Delivery
from dispatcher.board.jobs import is_job_of, jobs_of
from dispatcher.board.page import crew_page, crew_worker
from dispatcher.web.backend import Backend
from dispatcher.web.crew_links import CrewLinks
from models.times import HOUR

CREW_PATH = "/crew/"
WITHDRAWN = "This link is wrong, or has been withdrawn. Ask the dispatcher for a new one."
_KEPT_SECONDS = 12 * HOUR


class Crew(BaseModel):
    resource: str


class LinkWanted(Crew):
    board: str = Field(max_length=500, description="The board's address as the phone reaches it.")


class Tap(BaseModel):
    move: str = Field(max_length=200)
    event: Literal["move_started", "move_done", "move_failed"]
    at: int = Field(gt=0)


def crew_routes(running: Backend, links: CrewLinks) -> APIRouter:
    """The gate lets a request under `CREW_PATH` through by its key alone. The others need the token."""
    router = APIRouter(include_in_schema=False)

    def crew(key: str) -> str:
        if resource := links.resource_of(key):
            return resource
        raise HTTPException(403, WITHDRAWN)

    @router.get(CREW_PATH + "{key}", dependencies=[Depends(crew)])
    def page() -> Response:
        """It holds no job, so a phone may keep it, and open it again where there is no signal."""
        return HTMLResponse(crew_page(), headers={"Cache-Control": f"private, max-age={_KEPT_SECONDS}"})

    @router.get(CREW_PATH + "{key}/worker.js", dependencies=[Depends(crew)])
    def worker(key: str) -> Response:
        return Response(crew_worker(), media_type="text/javascript", headers={"Service-Worker-Allowed": f"../{key}"})

    @router.get(CREW_PATH + "{key}/jobs")
    def jobs(resource: Annotated[str, Depends(crew)]) -> dict[str, Any]:
        return jobs_of(running.store, running.ledger, resource, running.now())

    @router.post(CREW_PATH + "{key}/taps", status_code=204)
    def report(tap: Tap, resource: Annotated[str, Depends(crew)]) -> None:
        """The event's id comes from the move, so a tap that is sent twice counts once."""
        move = running.store.batches.move(tap.move)
        if move is None or not is_job_of(move, resource):
            raise HTTPException(422, f"{quoted(tap.move)} is not a move of {resource}")
        row = {"id": f"{tap.event} {move.id}", "event": tap.event, "target": move.id}
        if column := {"move_started": "start", "move_done": "end"}.get(tap.event):
            row[column] = running.ledger.site.iso(min(tap.at, running.now()))
        delivery = Delivery("crew.json", json.dumps([row]).encode(), "application/json")
        problems = running.reception.take(delivery, "api", "events").problems
        if has_error(problems):
            raise HTTPException(422, "; ".join(problem.message for problem in problems))

    @router.get("/board/crews")
    def linked() -> list[str]:
        return sorted(running.store.settings.crew_links)

    @router.post("/board/crews/link")
    def link(wanted: LinkWanted) -> dict[str, str]:
        import segno

        site = running.ledger.site
        if wanted.resource not in site.vehicle and wanted.resource not in site.crane_yard:
            raise HTTPException(422, f"{quoted(wanted.resource)} is not a truck, shuttle or rail crane")
        address = wanted.board.rstrip("/") + CREW_PATH + links.key_of(wanted.resource)
        return {"address": address, "code": segno.make_qr(address, error="m").svg_data_uri(scale=5, light="white")}

    @router.post("/board/crews/withdraw")
    def withdraw(unwanted: Crew) -> Crew:
        links.withdraw(unwanted.resource)
        return unwanted

    return router
