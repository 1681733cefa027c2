"""Signing in with a token or the one-time link, and out."""

from dataclasses import replace

from fastapi import APIRouter, Request, Response

from exday.domain.errors import Problem, Refused
from exday.web.access import Access, Token
from exday.web.desk.forms import Field, Form, Sent, show
from exday.web.rendering import redirect
from exday.web.sessions import LIFE_SECONDS, Sessions

_FORM = Form(
    "/sign-in",
    "Sign in",
    [Field("token", "Token", "Whoever runs this service can make one for you.", "password")],
    "Sign in",
    "To store anything you need a token that may write. Its name goes on each of your entries.",
    writes=False,
)
_ON_LOOPBACK = "Open the newest link in the terminal where exday is running. It signs you in without a token."


def router(access: Access, sessions: Sessions) -> APIRouter:
    routes = APIRouter(include_in_schema=False)

    def ask(refused: Refused | None = None) -> Response:
        sessions.invite_again()
        return show(replace(_FORM, intro=_ON_LOOPBACK) if sessions.has_guest else _FORM, refused=refused)

    def signed_in(request: Request, token: Token | None, refusal: str) -> Response:
        if token is None:
            return ask(Refused(Problem(refusal, key="token")))
        sessions.end(request.state.cookie)
        response = redirect("/")
        is_secure = request.headers.get("origin", "").startswith("https:") or request.url.scheme == "https"
        response.set_cookie(
            sessions.cookie,
            sessions.start(token),
            LIFE_SECONDS,
            secure=is_secure,
            httponly=True,
            samesite="strict",
        )
        return response

    @routes.get("/sign-in")
    def follow_link(request: Request, code: str = "") -> Response:
        if not code or request.state.is_head:
            return ask()
        token = sessions.redeem(code)
        if token is None and request.state.session:
            return redirect("/")
        return signed_in(request, token, "This link was used already.")

    @routes.post("/sign-in")
    def sign_in(request: Request, sent: Sent) -> Response:
        return signed_in(
            request, access.token(sent.values.get("token", "")), "The service knows no such token."
        )

    @routes.post("/sign-out")
    def sign_out(request: Request, sent: Sent) -> Response:  # taking `sent` checks the form's key
        sessions.end(request.state.cookie)
        sessions.invite_again()
        response = redirect("/sign-in")
        response.delete_cookie(sessions.cookie, httponly=True, samesite="strict")
        return response

    return routes
