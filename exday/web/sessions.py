"""Who is signed in. Sessions live in this process's memory, so a restart signs everyone out."""

import secrets
import threading
import time
from dataclasses import dataclass, field

from exday.ledger.recording.receipt import Receipt
from exday.readers.formats.document import Document
from exday.web.access import Token

COOKIE = "exday_session"
LIFE_SECONDS = 12 * 3_600
MOST_SESSIONS = 1_000
MOST_DRAFTS = 20  # of one session
MOST_DRAFT_BYTES = 128 * 2**20


@dataclass
class Draft:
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
    drafts: dict[str, Draft] = field(default_factory=dict)

    def keep(self, draft: Draft) -> str:
        """The oldest drafts give way."""
        drafts = [*self.drafts.items(), (key := secrets.token_urlsafe(12), draft)][-MOST_DRAFTS:]
        while sum(len(file.content) for _, kept in drafts for file in kept.files) > MOST_DRAFT_BYTES:
            del drafts[0]
        self.drafts = dict(drafts)
        return key


class Sessions:
    def __init__(self) -> None:
        self._open: dict[str, Session] = {}
        self._invited: tuple[str, Token] | None = None
        self._lock = threading.Lock()

    def invite(self, name: str) -> str:
        """A code that signs its holder in once, to write under that name."""
        self._invited = secrets.token_urlsafe(), Token(name, writes=True)
        return self._invited[0]

    def redeem(self, code: str) -> Token | None:
        with self._lock:
            if not (self._invited and is_same(self._invited[0], code)):
                return None
            token, self._invited = self._invited[1], None
            return token

    def start(self, token: Token) -> str:
        with self._lock:
            alive = [pair for pair in self._open.items() if pair[1].ends > time.monotonic()]
            self._open = dict(alive[1 - MOST_SESSIONS :])
            self._open[key := secrets.token_urlsafe()] = Session(token, time.monotonic() + LIFE_SECONDS)
        return key

    def get(self, key: str) -> Session | None:
        session = self._open.get(key)
        return session if session and session.ends > time.monotonic() else None

    def end(self, key: str) -> None:
        with self._lock:
            self._open.pop(key, None)


def is_same(secret: str, given: str) -> bool:
    return secrets.compare_digest(secret.encode(), given.encode(errors="replace"))
