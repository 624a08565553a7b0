"""`GET /api/tracking`."""

from fastapi import APIRouter

from dispatcher.views.tracking import Tracking, tracking_of
from dispatcher.web.backend import Backend


def tracking_routes(running: Backend) -> APIRouter:
    router = APIRouter(prefix="/api", tags=["reading"])

    @router.get("/tracking")
    def tracking() -> Tracking:
        """How closely the crews keep to the plan, and the durations learnt from them beside the site's."""
        return tracking_of(running.store, running.ledger, running.now())

    return router
