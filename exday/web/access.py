"""Who may read and write, and under which host names the service answers."""

import hashlib
import ipaddress
import json
import os
import re
import secrets
import socket
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from exday.domain.errors import Problem, Refused, quoted
from exday.ledger.persons import SHARED_TOKEN, SharedName, is_blank

_NAME = re.compile(r"\w[\w.@ -]{0,59}")
_HOST = re.compile(r"(?:\[(?P<ipv6>[0-9a-f:.]+)\]|(?P<name>[a-z0-9._-]+))(?::\d{1,5})?")

SHARED_ACCESS_CANNOT_APPROVE = (
    "This service has named tokens, so neither the shared token nor the printed link may approve: whoever holds "
    "one of them could be both maker and checker. Earlier releases took such an approval, and this refusal "
    "corrects that wrong result. Approve with a token of your own."
)


class Token(NamedTuple):
    name: str
    writes: bool

    @property
    def is_named(self) -> bool:
        """Whether it is one person's, and so neither EXDAY_TOKEN nor the printed link."""
        return not isinstance(self.name, SharedName)


def _hash(secret: str) -> str:
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


def _address(host: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(host)
    except ValueError:
        return None


def _is_loopback(host: str) -> bool:
    address = _address(host)
    return address.is_loopback if address else host.lower() == "localhost"


@dataclass(frozen=True)
class Access:
    tokens: dict[str, Token]  # by the hash of the secret
    hosts: frozenset[str] = frozenset()
    reads_need_token: bool = False
    has_named_tokens: bool = False

    @classmethod
    def of(cls, host: str, allowed: Sequence[str], file: Path | None, secret: str | None) -> "Access":
        tokens = _read_tokens(file) if file else {}
        has_named_tokens = bool(tokens)
        if secret and secret.strip():
            tokens[_hash(secret.strip())] = Token(SharedName(SHARED_TOKEN), writes=True)
        # Another name on loopback means a proxy in front, and so the outside world.
        exposed = not all(map(_is_loopback, [host, *allowed]))
        if exposed and not tokens:
            raise Refused(
                "Beyond loopback every request needs a token. Set EXDAY_TOKEN, or give --tokens FILE."
            )
        names = [host, *allowed, socket.gethostname()] if exposed else []
        return cls(tokens, frozenset(name.lower() for name in names), exposed, has_named_tokens)

    @property
    def anyone_writes(self) -> bool:
        return any(token.writes for token in self.tokens.values())

    def may_approve(self, token: Token | None) -> bool:
        """Return False for shared access beside named tokens: who holds both would be maker and checker."""
        return token is not None and token.writes and (token.is_named or not self.has_named_tokens)

    def token(self, secret: str) -> Token | None:
        return self.tokens.get(_hash(secret))  # comparing hashes gives away nothing of a secret

    def answers_to(self, header: str) -> bool:
        """Return whether a Host header names us. Under a foreign name, another site's script could reach us."""
        match = _HOST.fullmatch(header.lower())
        if match is None:
            return False
        host = match["ipv6"] or match["name"]
        if _is_loopback(host) or host in self.hosts:
            return True
        return self.reads_need_token and _address(host) is not None


def _read_tokens(path: Path) -> dict[str, Token]:
    """Return the file's tokens by their hashes."""
    try:
        lines = path.read_text(encoding="utf-8-sig", errors="replace").splitlines()
    except OSError as error:
        raise Refused(
            Problem(f"cannot be read: {error.strerror}. `exday token` makes it.", str(path))
        ) from None
    tokens, problems = {}, []
    for number, line in enumerate(lines, 1):
        try:
            if line.strip():
                record = json.loads(line)
                if not (_NAME.fullmatch(record["name"]) and re.fullmatch("[0-9a-f]{64}", record["sha256"])):
                    raise ValueError
                tokens[record["sha256"]] = Token(record["name"], record["writes"] is True)
        except (ValueError, KeyError, TypeError, RecursionError):
            # The line is not quoted: it may hold a secret.
            problems.append(
                Problem("was not written by `exday token`. Delete it.", str(path), f"line {number}")
            )
    if problems:
        raise Refused(*problems)
    return tokens


def add_token(path: Path, name: str, *, writes: bool) -> str:
    """Add a token to the file, and return its secret."""
    if not _NAME.fullmatch(name) or is_blank(name):
        raise Refused(f"The name is {quoted(name)}; use up to 60 letters, digits, spaces and . @ - _")
    if path.exists() and name in (token.name for token in _read_tokens(path).values()):
        raise Refused(
            Problem(f"has a token named {name}. Delete its line first, or take another name.", str(path))
        )
    secret = secrets.token_urlsafe(32)
    line = json.dumps({"name": name, "writes": writes, "sha256": _hash(secret)})
    if path.exists() and path.read_bytes()[-1:] not in (b"", b"\n"):  # an editor left the last line open
        line = "\n" + line
    only_for_its_owner = os.open(path, os.O_WRONLY | os.O_CREAT | os.O_APPEND, 0o600)
    with os.fdopen(only_for_its_owner, "w", encoding="utf-8") as file:
        print(line, file=file)
    return secret
