"""Putting the service together, and running it."""

import socket
from importlib.metadata import version
from pathlib import Path

import uvicorn
from fastapi import FastAPI
from fastapi.staticfiles import StaticFiles
from starlette.types import ASGIApp, Receive, Scope, Send

from exday.api import Ledger
from exday.domain.errors import Refused
from exday.web import api, problems
from exday.web.access import Access
from exday.web.desk import approving, checking, pages, signing, what_if, writing
from exday.web.guard import Guard
from exday.web.rendering import VISIT
from exday.web.sessions import Sessions


def _with_menu(app: ASGIApp, ledger: Ledger) -> ASGIApp:
    """Return the application, with what each page's menu needs."""

    async def with_menu(scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "http":
            VISIT.set(VISIT.get()._replace(count_proposals=ledger.count_proposals))
        await app(scope, receive, send)

    return with_menu


def create_app(ledger: Ledger, access: Access, sessions: Sessions) -> FastAPI:
    app = FastAPI(
        title="exday",
        summary="Eurex equity derivatives through corporate actions",
        version=version("exday"),
        docs_url=None,  # these pages would load scripts from other hosts
        redoc_url=None,
        redirect_slashes=False,
    )
    desk = [part.router(ledger) for part in (pages, what_if, writing, approving, checking)]
    # `include_router` would build each route a second time, which holds up the first request for a second.
    for router in (api.router(ledger), *desk, signing.router(access, sessions)):
        app.router.routes += router.routes
    app.mount("/static", StaticFiles(directory=Path(__file__).with_name("static")))
    for error in problems.HANDLED:
        app.add_exception_handler(error, problems.handle)
    app.add_middleware(_with_menu, ledger=ledger)
    app.add_middleware(Guard, access=access, sessions=sessions)
    return app


def listen(host: str, port: int) -> socket.socket:
    try:
        listening = socket.create_server(
            (host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET
        )
    except OSError as error:
        raise Refused(
            f"Cannot listen on {host}, port {port}: {error.strerror}. Try another --port."
        ) from None
    # Connections inherit this. Without it each answer waits 40 ms between its head and its body.
    listening.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listening


def run(ledger: Ledger, access: Access, sessions: Sessions, listening: socket.socket) -> None:
    config = uvicorn.Config(
        create_app(ledger, access, sessions),
        timeout_graceful_shutdown=30,
        log_level="warning",
        access_log=False,
        server_header=False,
    )
    uvicorn.Server(config).run([listening])
