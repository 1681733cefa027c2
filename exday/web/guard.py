"""What every request passes: its id and log line, the Host and Origin checks, tokens, and limits of size and rate."""

import asyncio
import base64
import re
import time
import traceback
import uuid
from collections import Counter
from contextlib import nullcontext

import structlog
from starlette.datastructures import Headers
from starlette.exceptions import HTTPException
from starlette.requests import cookie_parser
from starlette.responses import Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from exday.progress import log
from exday.web.access import Access, Token
from exday.web.problems import is_for_programs, respond
from exday.web.rendering import VISIT, Visit
from exday.web.sessions import Sessions

MAX_BODY_BYTES = 32 * 2**20
MAX_SCENARIO_BYTES = 2 * 2**20  # what may be sent without a writing token
MAX_COSTLY_A_MINUTE = 3_000
MAX_WRONG_TOKENS_A_MINUTE = 300
AT_ONCE = 8  # writes, and other long work; those that wait hold no thread, so questions and /healthz go on

# Every other POST is taken for a write, so that a new route is closed until it is named here.
_QUESTIONS = (
    "/api/what-if",
    "/api/sweeps",
    "/api/restate",
    "/api/ahead",
    "/api/reconcile",
    "/books",
    "/reconcile",
)
_SIGNING = ("/sign-in", "/sign-out")
_COSTLY = (*_QUESTIONS, "/api/verify", "/what-if", "/verify", "/export")
_OPEN = ("/healthz", "/openapi.json", "/static/exday.css", *_SIGNING)
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; style-src 'self'; img-src data:; form-action 'self'; frame-ancestors 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",  # under no-referrer, a browser would hide a form's origin from us too
    "Cache-Control": "no-store",
}
_RAW_HEADERS = Headers(_HEADERS).raw


class _Minute:
    """Counts by caller, starting afresh each minute."""

    def __init__(self) -> None:
        self._started = time.monotonic()
        self._counts: Counter[str] = Counter()

    def count(self, caller: str) -> int:
        if time.monotonic() - self._started > 60:
            self._started, self._counts = time.monotonic(), Counter()
        self._counts[caller] += 1
        return self._counts[caller]


class Guard:
    def __init__(self, app: ASGIApp, access: Access, sessions: Sessions) -> None:
        self.app, self.access, self.sessions = app, access, sessions
        self._costly, self._wrong = _Minute(), _Minute()
        self._writing, self._working = asyncio.Semaphore(AT_ONCE), asyncio.Semaphore(AT_ONCE)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self.app(scope, receive, send)
            return
        request_id, started, status = uuid.uuid4().hex, time.perf_counter(), 0

        async def stamped(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status = message["status"]
                message["headers"] = [
                    *message["headers"],
                    *_RAW_HEADERS,
                    (b"x-request-id", request_id.encode()),
                ]
            await send(message)

        headers, method, path = Headers(scope=scope), scope["method"], scope["path"]
        writes = method == "POST" and path not in (*_QUESTIONS, *_SIGNING)
        # The API knows only tokens, and the pages write only in a session.
        cookie = (
            ""
            if is_for_programs(path)
            else cookie_parser(headers.get("cookie", "")).get(self.sessions.cookie, "")
        )
        session = self.sessions.get(cookie)
        token = session.token if session else None
        if token is None and (is_for_programs(path) or not writes):
            token = self._token(headers, bearer_only=writes)
        # The server leaves out the body of an answer to HEAD.
        scope = {**scope, "method": "GET" if method == "HEAD" else method}
        scope["state"] = {
            "token": token,
            "may_approve": self.access.may_approve(token),
            "session": session,
            "cookie": cookie,
            "is_head": method == "HEAD",
        }
        VISIT.set(Visit(scope.get("raw_path", b"/").count(b"/") - 1, path, session))
        limit = (
            MAX_BODY_BYTES
            if token and token.writes and (writes or path not in _QUESTIONS[:2])
            else MAX_SCENARIO_BYTES
        )
        with structlog.contextvars.bound_contextvars(request_id=request_id):
            try:
                if refusal := self._refusal(scope, headers, token, writes, limit):
                    await refusal(scope, receive, stamped)
                else:
                    async with (
                        self._writing if writes else self._working if path in _COSTLY else nullcontext()
                    ):
                        await self.app(scope, _limited(receive, limit), stamped)
            except Exception:
                log("server_error", cause=traceback.format_exc())
                if not status:
                    detail = f"exday failed. The log has the cause under the request id {request_id}."
                    await respond(path, 500, detail)(scope, receive, stamped)
            took = round((time.perf_counter() - started) * 1000, 1)
            log("request", method=method, path=path, status=status, ms=took, by=token and token.name)

    def _token(self, headers: Headers, *, bearer_only: bool) -> Token | None:
        """A browser sends Basic credentials by itself, also for another site's form: they never write."""
        scheme, _, secret = headers.get("authorization", "").partition(" ")
        if scheme.lower() == "basic" and not bearer_only:
            try:
                secret = base64.b64decode(secret).decode().partition(":")[2]
            except ValueError:
                return None
        elif scheme.lower() != "bearer":
            return None
        return self.access.token(secret.strip())

    def _refusal(
        self, scope: Scope, headers: Headers, token: Token | None, writes: bool, limit: int
    ) -> Response | None:
        path, client = scope["path"], (scope.get("client") or ["unknown"])[0]
        later, is_post = {"Retry-After": "60"}, scope["method"] == "POST"
        if not self.access.answers_to(headers.get("host", "")):
            return respond(
                path,
                400,
                "The service does not answer to this host name. It must be started with --allow-host.",
            )
        if is_post and not is_for_programs(path) and _is_from_elsewhere(headers):
            return respond(path, 403, "This form was sent from another site. Nothing was done.")
        is_closed = writes or (self.access.reads_need_token and path not in _OPEN)
        is_guess = (is_closed and token is None and "authorization" in headers) or (
            is_post and path == "/sign-in"
        )
        if is_guess and self._wrong.count(client) > MAX_WRONG_TOKENS_A_MINUTE:
            return respond(path, 429, "Too many wrong tokens came from this address. Wait a minute.", later)
        if is_closed and token is None:
            if writes and not is_for_programs(path):
                return respond(
                    path, 403, "Writing needs a writing token. Sign in, then go back and send the form again."
                )
            challenge = "Bearer" if is_for_programs(path) else 'Basic realm="exday"'
            detail = "This needs a token: as `Authorization: Bearer`, or in a browser by signing in."
            return respond(path, 401, detail, {"WWW-Authenticate": challenge})
        if writes and token and not token.writes:
            return respond(path, 403, "This token may only read.")
        if (writes or path in _COSTLY) and self._costly.count(
            token.name if token else client
        ) > MAX_COSTLY_A_MINUTE:
            return respond(path, 429, f"The limit is {MAX_COSTLY_A_MINUTE} such requests a minute.", later)
        length = headers.get("content-length", "0")
        if length.isdecimal() and (len(length) > 18 or int(length) > limit):
            return respond(path, 413, _too_large(limit))
        return None


def _is_from_elsewhere(headers: Headers) -> bool:
    """Many proxies drop the port from the Host header. The form's key then tells other ports' pages from ours."""
    host, origin = headers.get("host", "").lower(), headers.get("origin")
    is_other = origin is not None and not re.fullmatch(
        rf"https?://{re.escape(host)}(?::\d+)?", origin.lower()
    )
    return is_other or headers.get("sec-fetch-site", "none") not in ("same-origin", "none")


def _too_large(limit: int) -> str:
    return f"The body is larger than the limit of {limit >> 20} MB."


def _limited(receive: Receive, limit: int) -> Receive:
    """A body that comes in chunks states no length beforehand."""
    seen = 0

    async def counted() -> Message:
        nonlocal seen
        message = await receive()
        seen += len(message.get("body", b""))
        if seen > limit:
            raise HTTPException(413, _too_large(limit))
        return message

    return counted
