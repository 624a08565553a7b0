"""Signing a browser in, for a board that is served beyond loopback."""

from importlib.resources import files

from fastapi import APIRouter, Request, Response
from fastapi.responses import HTMLResponse

from dispatcher.web.access import COOKIE, SIGN_IN_SECONDS, Access


def login_page(status: int = 200) -> Response:
    return HTMLResponse((files(__package__) / "login.html").read_bytes(), status)


def login_routes(access: Access) -> APIRouter:
    router = APIRouter(include_in_schema=False)

    @router.get("/login")
    def show(request: Request) -> Response:
        """The read token opens no POST, so it signs in here."""
        return (
            _signed_in(request, access.sign_in(access.read_token)) if access.bears_read_token(request) else login_page()
        )

    @router.post("/login")
    def sign_in(request: Request) -> Response:
        """Like every POST, it is reached only with the token."""
        return _signed_in(request, access.sign_in())

    return router


def _signed_in(request: Request, cookie: str) -> Response:
    response, is_secure = Response(status_code=204), request.url.scheme == "https"
    response.set_cookie(COOKIE, cookie, SIGN_IN_SECONDS, secure=is_secure, httponly=True, samesite="lax")
    return response
