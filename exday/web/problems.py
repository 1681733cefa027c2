"""Errors as problem details (RFC 9457) for programs, and as a page for people."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from http import HTTPStatus

from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response

from exday.domain.errors import LedgerUnavailable, NotFound, Problem, Refused
from exday.progress import log
from exday.projections.views.plain import plain
from exday.web.rendering import page

MEDIA_TYPE = "application/problem+json"
HANDLED = (Refused, LedgerUnavailable, HTTPException, RequestValidationError)


@dataclass(frozen=True)
class ProblemDetails:
    status: int
    title: str
    detail: str
    type: str = "about:blank"
    problems: list[Problem] = field(default_factory=list)
    draft: str | None = None


def is_for_programs(path: str) -> bool:
    return path.startswith("/api/") or path in ("/healthz", "/openapi.json")


def respond(
    path: str,
    status: int,
    detail: str,
    headers: Mapping[str, str] | None = None,
    refused: Refused | None = None,
) -> Response:
    """Return an error's answer in the form that suits the path."""
    details = ProblemDetails(status, HTTPStatus(status).phrase, detail)
    if refused:
        details = replace(details, problems=list(refused.problems), draft=refused.draft)
    if is_for_programs(path):
        return Response(json.dumps(plain(details)), status, headers, MEDIA_TYPE)
    return page("error.html", status, headers, problem=details)


def handle(request: Request, error: Exception) -> Response:
    path = request.scope["path"]
    if isinstance(error, RequestValidationError):
        error = Refused(
            *(Problem(item["msg"], place=".".join(map(str, item["loc"]))) for item in error.errors())
        )
    if isinstance(error, Refused):
        return respond(path, 404 if isinstance(error, NotFound) else 422, str(error), refused=error)
    if isinstance(error, HTTPException):
        return respond(path, error.status_code, error.detail, error.headers)
    # The cause names hosts and files, which are for the log only.
    log("ledger_unavailable", cause=str(error))
    detail = (
        "The ledger cannot be reached. Repeat the request later; facts that are on record change nothing."
    )
    return respond(path, 503, detail, {"Retry-After": "5"})
