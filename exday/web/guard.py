"""What every request passes: its id and log line, the Host and Origin checks, tokens, and limits of size and rate."""

import asyncio
import base64
import re
import time
import traceback
import uuid
from collections import Counter
from contextlib import AbstractAsyncContextManager, nullcontext
from typing import NamedTuple

import structlog
from starlette.datastructures import Headers
from starlette.exceptions import HTTPException
from starlette.requests import cookie_parser
from starlette.responses import Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from exday.progress import log
from exday.web.access import Access, Token
from exday.web.problems import is_for_programs, respond
from exday.web.rendering import OPEN_PAGES, VISIT, Visit
from exday.web.sessions import Session, Sessions

MAX_BODY_BYTES = 32 * 2**20
MAX_SCENARIO_BYTES = 2 * 2**20  # what may be sent without a writing token
MAX_COSTLY_A_MINUTE = 3_000
MAX_WRONG_TOKENS_A_MINUTE = 300
AT_ONCE = 8  # writes, and other long work; those that wait hold no thread, so questions and /healthz go on

_SCENARIOS = ("/api/what-if", "/api/sweeps")
# Every other POST is taken for a write, so that a new route is closed until it is named here.
_QUESTIONS = (*_SCENARIOS, "/api/restate", "/api/ahead", "/api/reconcile", "/books", "/reconcile")
_SIGNING = ("/sign-in", "/sign-out")
_COSTLY = (*_QUESTIONS, "/api/verify", "/what-if", "/verify", "/export")
_OPEN = ("/healthz", "/openapi.json", *OPEN_PAGES)
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; style-src 'self'; img-src data:; form-action 'self'; frame-ancestors 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",  # under no-referrer, a browser would hide a form's origin from us too
    "Cache-Control": "no-store",
}
_RAW_HEADERS = Headers(_HEADERS).raw
_IN_A_MINUTE = {"Retry-After": "60"}


class _Minute:
    """Counts by caller, starting afresh each minute."""

    def __init__(self) -> None:
        self._started = time.monotonic()
        self._counts: Counter[str] = Counter()

    def count(self, caller: str) -> int:
        """Count one more, and return how many the caller has had in this minute."""
        if time.monotonic() - self._started > 60:
            self._started, self._counts = time.monotonic(), Counter()
        self._counts[caller] += 1
        return self._counts[caller]


class _Call(NamedTuple):
    """A request, and who makes it."""

    method: str
    path: str
    headers: Headers
    client: str
    writes: bool
    cookie: str
    session: Session | None
    token: Token | None

    @property
    def max_bytes(self) -> int:
        if self.token and self.token.writes and self.path not in _SCENARIOS:
            return MAX_BODY_BYTES
        return MAX_SCENARIO_BYTES


class _Answer:
    """Sends an answer with our headers, and remembers its status."""

    def __init__(self, send: Send) -> None:
        self._send = send
        self.request_id = uuid.uuid4().hex
        self.status = 0  # until it has begun

    async def send(self, message: Message) -> None:
        if message["type"] == "http.response.start":
            self.status = message["status"]
            message["headers"] = [
                *message["headers"],
                *_RAW_HEADERS,
                (b"x-request-id", self.request_id.encode()),
            ]
        await self._send(message)


class Guard:
    def __init__(self, app: ASGIApp, access: Access, sessions: Sessions) -> None:
        self.app, self.access, self.sessions = app, access, sessions
        self._costly, self._wrong = _Minute(), _Minute()
        self._writing, self._working = asyncio.Semaphore(AT_ONCE), asyncio.Semaphore(AT_ONCE)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self.app(scope, receive, send)
            return
        started = time.perf_counter()
        call, answer = self._call_of(scope), _Answer(send)
        scope = self._scope_for_routes(scope, call)
        VISIT.set(Visit(scope.get("raw_path", b"/").count(b"/") - 1, call.path, call.session))
        with structlog.contextvars.bound_contextvars(request_id=answer.request_id):
            try:
                refusal = self._refused_origin(call) or self._refused_token(call) or self._refused_load(call)
                if refusal:
                    await refusal(scope, receive, answer.send)
                else:
                    async with self._turn(call):
                        await self.app(scope, _limited(receive, call.max_bytes), answer.send)
            except Exception:
                log("server_error", cause=traceback.format_exc())
                if not answer.status:
                    detail = f"exday failed. The log has the cause under the request id {answer.request_id}."
                    await respond(call.path, 500, detail)(scope, receive, answer.send)
            took = round((time.perf_counter() - started) * 1000, 1)
            by = call.token.name if call.token else None
            log("request", method=call.method, path=call.path, status=answer.status, ms=took, by=by)

    def _call_of(self, scope: Scope) -> _Call:
        """Return the request with its caller. The API knows only tokens, and the pages write only in a session."""
        headers, method, path = Headers(scope=scope), scope["method"], scope["path"]
        client = scope["client"][0] if scope.get("client") else "unknown"
        writes = method == "POST" and path not in (*_QUESTIONS, *_SIGNING)
        cookie = ""
        if not is_for_programs(path):
            cookie = cookie_parser(headers.get("cookie", "")).get(self.sessions.cookie, "")
        session = self.sessions.get(cookie)
        token = session.token if session else None
        if token is None and (is_for_programs(path) or not writes):
            token = self._token(headers, bearer_only=writes)
        return _Call(method, path, headers, client, writes, cookie, session, token)

    def _token(self, headers: Headers, *, bearer_only: bool) -> Token | None:
        """Return the token of the Authorization header.

        A browser sends Basic credentials by itself, also for another site's form. So they never write.
        """
        scheme, _, secret = headers.get("authorization", "").partition(" ")
        if scheme.lower() == "basic" and not bearer_only:
            try:
                secret = base64.b64decode(secret).decode().partition(":")[2]
            except ValueError:
                return None
        elif scheme.lower() != "bearer":
            return None
        return self.access.token(secret.strip())

    def _scope_for_routes(self, scope: Scope, call: _Call) -> Scope:
        """Return the scope with `request.state`. A HEAD goes on as a GET, and the server leaves out the body."""
        is_head = call.method == "HEAD"
        state = {
            "token": call.token,
            "may_approve": self.access.may_approve(call.token),
            "session": call.session,
            "cookie": call.cookie,
            "is_head": is_head,
        }
        return {**scope, "method": "GET" if is_head else call.method, "state": state}

    def _refused_origin(self, call: _Call) -> Response | None:
        """Return the refusal of a foreign host name, or of another site's form."""
        if not self.access.answers_to(call.headers.get("host", "")):
            detail = "The service does not answer to this host name. It must be started with --allow-host."
            return respond(call.path, 400, detail)
        if call.method == "POST" and not is_for_programs(call.path) and _is_from_elsewhere(call.headers):
            return respond(call.path, 403, "This form was sent from another site. Nothing was done.")
        return None

    def _refused_token(self, call: _Call) -> Response | None:
        """Return the refusal of a caller who lacks the right token, or who guesses too often."""
        needs_token = call.writes or (self.access.reads_need_token and call.path not in _OPEN)
        lacks_token = needs_token and call.token is None
        signs_in = call.method == "POST" and call.path == "/sign-in"
        may_be_a_guess = signs_in or (lacks_token and "authorization" in call.headers)
        if may_be_a_guess and self._wrong.count(call.client) > MAX_WRONG_TOKENS_A_MINUTE:
            detail = "Too many wrong tokens came from this address. Wait a minute."
            return respond(call.path, 429, detail, _IN_A_MINUTE)
        if lacks_token:
            return _asking_for_a_token(call)
        if call.writes and call.token and not call.token.writes:
            return respond(call.path, 403, "This token may only read.")
        return None

    def _refused_load(self, call: _Call) -> Response | None:
        """Return the refusal of too many costly requests, or of a body that is announced as too large."""
        caller = call.token.name if call.token else call.client
        if (call.writes or call.path in _COSTLY) and self._costly.count(caller) > MAX_COSTLY_A_MINUTE:
            detail = f"The limit is {MAX_COSTLY_A_MINUTE} such requests a minute."
            return respond(call.path, 429, detail, _IN_A_MINUTE)
        length = call.headers.get("content-length", "0")
        if length.isdecimal() and (len(length) > 18 or int(length) > call.max_bytes):
            return respond(call.path, 413, _too_large(call.max_bytes))
        return None

    def _turn(self, call: _Call) -> AbstractAsyncContextManager[None]:
        """Return what the request waits for before it runs."""
        if call.writes:
            return self._writing
        if call.path in _COSTLY:
            return self._working
        return nullcontext()


def _asking_for_a_token(call: _Call) -> Response:
    if call.writes and not is_for_programs(call.path):
        detail = "Writing needs a writing token. Sign in, then go back and send the form again."
        return respond(call.path, 403, detail)
    challenge = "Bearer" if is_for_programs(call.path) else 'Basic realm="exday"'
    detail = "This needs a token: as `Authorization: Bearer`, or in a browser by signing in."
    return respond(call.path, 401, detail, {"WWW-Authenticate": challenge})


def _is_from_elsewhere(headers: Headers) -> bool:
    """Return whether the browser says that another site sent the form.

    Many proxies drop the port from the Host header. The form's key then tells other ports' pages from ours.
    """
    host, origin = headers.get("host", "").lower(), headers.get("origin")
    if origin is not None and not re.fullmatch(rf"https?://{re.escape(host)}(?::\d+)?", origin.lower()):
        return True
    return headers.get("sec-fetch-site", "none") not in ("same-origin", "none")


def _too_large(limit: int) -> str:
    return f"The body is larger than the limit of {limit >> 20} MB."


def _limited(receive: Receive, limit: int) -> Receive:
    """Return a `receive` that refuses past the limit. A body that comes in chunks states no length beforehand."""
    seen = 0

    async def counted() -> Message:
        nonlocal seen
        message = await receive()
        seen += len(message.get("body", b""))
        if seen > limit:
            raise HTTPException(413, _too_large(limit))
        return message

    return counted
