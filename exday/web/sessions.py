"""Who is signed in. Sessions live in this process's memory, so a restart signs everyone out."""

import secrets
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from hashlib import sha256
from typing import NamedTuple

from exday.ledger.persons import SharedName
from exday.ledger.receipt import Receipt
from exday.readers.formats.document import Document
from exday.web.access import Token

LIFE_SECONDS = 12 * 3_600
MAX_SESSIONS = 1_000
MAX_DRAFTS = 20  # of one session
MAX_DRAFT_BYTES = 128 * 2**20


@dataclass
class SentForm:
    """A form as it was sent, with the result that was shown for it."""

    form: str
    values: dict[str, str]
    files: list[Document]
    shown: Receipt | None = None


@dataclass
class Session:
    token: Token
    ends: float
    form_key: str = field(default_factory=secrets.token_urlsafe)  # another site cannot know it
    drafts: dict[str, SentForm] = field(default_factory=dict)
    reviews: dict[str, Receipt] = field(default_factory=dict)

    def keep_review(self, shown: Receipt) -> str:
        """Return the key to what a checker was shown that a proposal does today. The oldest give way."""
        key = secrets.token_urlsafe(12)
        self.reviews = dict([*self.reviews.items(), (key, shown)][-MAX_DRAFTS:])
        return key

    def keep(self, draft: SentForm) -> str:
        """Return the key under which the form is kept. The oldest give way."""
        key = secrets.token_urlsafe(12)
        drafts = [*self.drafts.items(), (key, draft)][-MAX_DRAFTS:]
        while sum(len(file.content) for _, kept in drafts for file in kept.files) > MAX_DRAFT_BYTES:
            del drafts[0]
        self.drafts = dict(drafts)
        return key


class _Guest(NamedTuple):
    """Whoever started the service, and how to show them a code that signs in."""

    token: Token
    tell: Callable[[str], None]


class Sessions:
    """`address` is where the service listens. A browser shares cookies between a host's ports, so each has its own."""

    def __init__(self, address: str = "") -> None:
        self.cookie = "exday_session_" + sha256(address.encode()).hexdigest()[:8]
        self._open: dict[str, Session] = {}
        self._guest: _Guest | None = None
        self._code: str | None = None
        self._lock = threading.Lock()

    @property
    def has_guest(self) -> bool:
        return self._guest is not None

    def invite(self, name: str, tell: Callable[[str], None]) -> None:
        """Let whoever started the service write under that name. `tell` shows them a code that signs in once."""
        self._guest = _Guest(Token(SharedName(name), writes=True), tell)
        self.invite_again()

    def invite_again(self) -> None:
        """Tell a new code if the last one is used up."""
        with self._lock:
            if self._guest is None or self._code:
                return
            self._code = code = secrets.token_urlsafe()
        self._guest.tell(code)

    def redeem(self, code: str) -> Token | None:
        """Return the guest's token for the right code, which is then used up."""
        with self._lock:
            if not (self._guest and self._code and is_same(self._code, code)):
                return None
            self._code = None
            return self._guest.token

    def start(self, token: Token) -> str:
        """Return the key of a new session. Those that have ended go, and past the limit the oldest do."""
        key, now = secrets.token_urlsafe(), time.monotonic()
        with self._lock:
            alive = [(other, session) for other, session in self._open.items() if session.ends > now]
            self._open = dict([*alive, (key, Session(token, now + LIFE_SECONDS))][-MAX_SESSIONS:])
        return key

    def get(self, key: str) -> Session | None:
        session = self._open.get(key)
        return session if session and session.ends > time.monotonic() else None

    def end(self, key: str) -> None:
        with self._lock:
            self._open.pop(key, None)


def is_same(secret: str, given: str) -> bool:
    return secrets.compare_digest(secret.encode(), given.encode(errors="replace"))
