"""`POST /api/clock`, by which a terminal's own simulator drives a rehearsal."""

from fastapi import APIRouter, Depends, HTTPException
from fastapi.security import HTTPBearer
from pydantic import BaseModel, Field

from adapters.io.instants import instant_from
from adapters.problems import InputRefused
from dispatcher.web.backend import Backend


class ClockReading(BaseModel):
    now: str = Field(description="ISO 8601; site time unless it has an offset.")


def clock_routes(running: Backend) -> APIRouter:
    router = APIRouter(prefix="/api", tags=["sending"], dependencies=[Depends(HTTPBearer(auto_error=False))])
    refusals = {409: "The service runs without --speed 0, or its clock is past that time.", 503: "A decision failed."}

    @router.post("/clock", responses={code: {"description": text} for code, text in refusals.items()})
    def clock(reading: ClockReading) -> ClockReading:
        """With `--speed 0`: set the clock. The reply comes once all that is due then is in the outbox."""
        site = running.ledger.site
        try:
            at = instant_from(reading.now, "now", site) or 0
            fault = running.set_clock(at)
        except InputRefused as refused:
            raise HTTPException(422, str(refused.problems[0])) from None
        except ValueError as error:
            raise HTTPException(409, str(error)) from None
        if fault:
            raise HTTPException(503, fault)
        return ClockReading(now=site.iso(at))

    return router
