"""What every request passes: its id and log line, the Host check, tokens, and limits of size and rate."""

import base64
import time
import traceback
import uuid
from collections import Counter

import structlog
from starlette.datastructures import Headers, MutableHeaders
from starlette.exceptions import HTTPException
from starlette.responses import Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from exday.ledger.progress import log
from exday.web.access import Access, Token
from exday.web.problems import is_for_programs, respond

MOST_BODY_BYTES = 32 * 2**20
MOST_SCENARIO_BYTES = 2 * 2**20  # what may be sent without a writing token
MOST_COSTLY_A_MINUTE = 3_000
MOST_WRONG_TOKENS_A_MINUTE = 300

_WRITES = ("/api/entries", "/api/files", "/api/retractions")
_COSTLY = (*_WRITES, "/api/what-if", "/api/sweeps", "/api/verify", "/what-if")
_OPEN = ("/healthz", "/openapi.json", "/static/exday.css")
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; style-src 'self'; img-src data:; form-action 'self'; frame-ancestors 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
    "Cache-Control": "no-store",
}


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
    def __init__(self, app: ASGIApp, access: Access) -> None:
        self.app, self.access = app, access
        self._costly, self._wrong = _Minute(), _Minute()

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self.app(scope, receive, send)
            return
        request_id, started, status = uuid.uuid4().hex, time.perf_counter(), 0

        async def stamped(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status = message["status"]
                MutableHeaders(scope=message).update({**_HEADERS, "X-Request-ID": request_id})
            await send(message)

        headers = Headers(scope=scope)
        writes = scope["method"] == "POST" and scope["path"].rstrip("/") in _WRITES
        token = self._token(headers, bearer_only=writes)
        scope.setdefault("state", {})["token"] = token
        limit = MOST_BODY_BYTES if writes else MOST_SCENARIO_BYTES
        with structlog.contextvars.bound_contextvars(request_id=request_id):
            try:
                refusal = self._refusal(scope, headers, token, writes, limit)
                await (refusal or self.app)(scope, _limited(receive, limit), stamped)
            except Exception:
                log("server_error", cause=traceback.format_exc())
                if not status:
                    detail = f"exday failed. The log has the cause under the request id {request_id}."
                    await respond(scope["path"], 500, detail)(scope, receive, stamped)
            took = round((time.perf_counter() - started) * 1000, 1)
            log(
                "request",
                method=scope["method"],
                path=scope["path"],
                status=status,
                ms=took,
                by=token and token.name,
            )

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
        later = {"Retry-After": "60"}
        if not self.access.answers_to(headers.get("host", "")):
            return respond(path, 400, "The service does not answer to this host name. See --allow-host.")
        if writes or (self.access.reads_need_token and path not in _OPEN):
            is_wrong = token is None and "authorization" in headers
            if is_wrong and self._wrong.count(client) > MOST_WRONG_TOKENS_A_MINUTE:
                return respond(
                    path, 429, "Too many wrong tokens came from this address. Wait a minute.", later
                )
            if token is None:
                challenge = "Bearer" if is_for_programs(path) else 'Basic realm="exday"'
                detail = "This needs a token: as `Authorization: Bearer`, or in a browser as the password."
                return respond(path, 401, detail, {"WWW-Authenticate": challenge})
            if writes and not token.writes:
                return respond(path, 403, "This token may only read.")
        if path in _COSTLY and self._costly.count(token.name if token else client) > MOST_COSTLY_A_MINUTE:
            return respond(path, 429, f"The limit is {MOST_COSTLY_A_MINUTE} such requests a minute.", later)
        length = headers.get("content-length", "0")
        if length.isdecimal() and (len(length) > 18 or int(length) > limit):
            return respond(path, 413, _too_large(limit))
        return None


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
