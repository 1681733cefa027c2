"""Signing in with a token or the one-time link, and out."""

from fastapi import APIRouter, Request, Response

from exday.domain.errors import Problem, Refused
from exday.web.access import Access, Token
from exday.web.desk.forms import Field, Form, Sent, show
from exday.web.rendering import redirect
from exday.web.sessions import COOKIE, LIFE_SECONDS, Sessions

_FORM = Form(
    "/sign-in",
    "Sign in",
    [Field("token", "Token", "made by the command “exday token”", "password")],
    "Sign in",
    "Writing needs a writing token, and its name goes on each entry. On your own machine, use the link "
    "that “exday serve” printed.",
)


def router(access: Access, sessions: Sessions) -> APIRouter:
    routes = APIRouter()

    def signed_in(request: Request, token: Token | None, refusal: str) -> Response:
        if token is None:
            return show(_FORM, refused=Refused(Problem(refusal, key="token")))
        sessions.end(request.state.cookie)
        response = redirect("/")
        is_secure = request.headers.get("origin", "").startswith("https:") or request.url.scheme == "https"
        response.set_cookie(
            COOKIE, sessions.start(token), LIFE_SECONDS, secure=is_secure, httponly=True, samesite="strict"
        )
        return response

    @routes.get("/sign-in")
    def follow_link(request: Request, code: str = "") -> Response:
        if not code or request.state.is_head:
            return show(_FORM)
        if (token := sessions.redeem(code)) is None and request.state.session:
            return redirect("/")
        return signed_in(
            request, token, "This link was used already. Start `exday serve` again for a new one."
        )

    @routes.post("/sign-in")
    def sign_in(request: Request, sent: Sent) -> Response:
        return signed_in(
            request, access.token(sent.values.get("token", "")), "The service knows no such token."
        )

    @routes.post("/sign-out")
    def sign_out(request: Request, sent: Sent) -> Response:
        sessions.end(request.state.cookie)
        response = redirect("/sign-in")
        response.delete_cookie(COOKIE, httponly=True, samesite="strict")
        return response

    return routes
