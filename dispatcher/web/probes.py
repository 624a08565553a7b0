"""What monitoring asks."""

from fastapi import APIRouter, Response
from fastapi.responses import PlainTextResponse
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4, CollectorRegistry, generate_latest

from dispatcher.web.backend import Backend


def probe_routes(running: Backend, registry: CollectorRegistry) -> APIRouter:
    """The two probes read memory alone, and so need none of the threads that slow requests may fill."""
    router = APIRouter(tags=["monitoring"], default_response_class=PlainTextResponse)

    @router.get("/metrics")
    def metrics() -> Response:
        """In Prometheus's text format."""
        return Response(generate_latest(registry), media_type=CONTENT_TYPE_PLAIN_0_0_4)

    @router.get("/healthz", responses={503: {"description": "The loop is stuck."}})
    async def health() -> Response:
        """Whether the planning loop is alive."""
        return _verdict(running.is_alive, "the planning loop is stuck")

    @router.get("/readyz", responses={503: {"description": "No committed plan covers the present."}})
    async def readiness() -> Response:
        """Whether a committed plan covers the present."""
        return _verdict(running.is_covered, "no committed plan covers the present")

    return router


def _verdict(is_well: bool, otherwise: str) -> Response:
    return PlainTextResponse("ok\n") if is_well else PlainTextResponse(f"{otherwise}\n", 503)
