"""The API's POSTs. Each body is a file, as for the inbox."""

from typing import Annotated, Any

import structlog
from fastapi import APIRouter, Depends, HTTPException, Query, Request, Response
from fastapi.security import HTTPBearer
from pydantic import BaseModel, Field
from starlette.requests import ClientDisconnect

from adapters import limits
from adapters.problems import InputRefused, Problem, has_error
from adapters.protocols import Delivery
from adapters.rows.columns import Subject
from adapters.sources.filing import file_away
from dispatcher.views.comparison import Comparison
from dispatcher.web.backend import Backend
from dispatcher.web.preview import Previews

log = structlog.get_logger()


class Receipt(BaseModel):
    taken: list[str] = Field(description="The id of each row that is now stored for good.")
    problems: list[Problem]


async def _delivery(
    request: Request,
    name: Annotated[
        str, Query(min_length=1, max_length=200, description="The file's name, for `[[feeds]]` and the archive.")
    ] = "posted",
) -> Delivery:
    if not name.isprintable() or name.startswith(".") or "/" in name or "\\" in name:
        raise HTTPException(422, "name should be a plain file name, such as north.csv")
    data = bytearray()
    try:
        async for chunk in request.stream():
            data += chunk
            if len(data) > limits.FILE_BYTES:
                raise HTTPException(413, limits.TOO_LARGE)
    except ClientDisconnect:
        raise HTTPException(400, "the upload was broken off") from None
    content_type = request.headers.get("content-type")
    if (content_type or "").lower().startswith("multipart/"):
        raise HTTPException(415, "send the file itself as the body, and no form: curl --data-binary @FILE")
    return Delivery(name, bytes(data), content_type)


Posted = Annotated[Delivery, Depends(_delivery)]

_TYPES = ("text/csv", "application/json", "application/octet-stream")
_BODY = {"requestBody": {"content": {name: {"schema": {"type": "string", "format": "binary"}} for name in _TYPES}}}
_REFUSALS: dict[int | str, dict[str, Any]] = {
    401: {"description": "The token is missing or wrong."},
    403: {"description": "The service has no token."},
    413: {"description": "The file is too large."},
    415: {"description": "The body is a form, and not the file itself."},
    422: {"description": "No row could be taken.", "model": Receipt},
    503: {"description": "Nothing could be stored: send it again later."},
}


def submission_routes(running: Backend) -> APIRouter:
    # The gate has checked the token. This only tells OpenAPI of it.
    bearer = Depends(HTTPBearer(auto_error=False))
    router = APIRouter(prefix="/api", tags=["sending"], dependencies=[bearer], responses=_REFUSALS)
    previews = Previews(running)

    def take(delivery: Delivery, expect: Subject | None, response: Response) -> Receipt:
        reading = running.reception.take(delivery, "api", expect)
        try:
            file_away(running.store.folder, delivery.name, delivery.data, reading.problems)
        except OSError as error:
            log.warning("file stored, but not archived", file=delivery.name, cause=str(error))
        if has_error(reading.problems) and not reading.entries:
            response.status_code = 422
        return Receipt(taken=[news.id for _, news in reading.entries], problems=reading.problems)

    @router.post("/demand", openapi_extra=_BODY)
    def demand(delivery: Posted, response: Response) -> Receipt:
        """Announce, revise or cancel tasks. Good rows are taken even if others are bad."""
        return take(delivery, "demand", response)

    @router.post("/events", openapi_extra=_BODY)
    def events(delivery: Posted, response: Response) -> Receipt:
        """Report outages, holds, and trains or moves that did not go to plan."""
        return take(delivery, "events", response)

    @router.post("/files", openapi_extra=_BODY)
    def files(delivery: Posted, response: Response) -> Receipt:
        """Take demand or events, told apart by their columns as in the inbox."""
        return take(delivery, None, response)

    @router.post("/what-if", openapi_extra=_BODY, responses={429: {"description": "Another is under way."}})
    def what_if(delivery: Posted, response: Response) -> Comparison | Receipt:
        """Plan from the present with and without the file's rows. Nothing is stored."""
        try:
            return previews.of(delivery)
        except InputRefused as refused:
            response.status_code = 422
            return Receipt(taken=[], problems=list(refused.problems))

    @router.post("/replan", openapi_extra=_BODY)
    def replan(delivery: Posted, response: Response) -> Receipt:
        """Plan the committed period again, after taking the demand or events in the body, if there is one."""
        is_empty = delivery.data.strip() in (b"", b"{}")
        receipt = Receipt(taken=[], problems=[]) if is_empty else take(delivery, None, response)
        if response.status_code != 422:
            running.reception.request_replan()
        return receipt

    return router
