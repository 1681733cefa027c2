"""The whole ledger as JSON Lines, and back."""

import base64
import json
import os
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any

from exday.domain.advice import Command, Message, With
from exday.domain.errors import Problem, Refused
from exday.progress import Progress, tracked
from exday.projections import projector
from exday.store import chain
from exday.store.database import FORMAT, Row, Store, Transaction
from exday.store.records.mapper import SOURCE_KEPT, Unreadable
from exday.uses.audit.hash_checking import Verification, check_chain

MAX_LINE_BYTES = 256 * 2**20
_BATCH = 64


def export(tx: Transaction, path: Path, progress: Progress) -> Verification:
    """Write the ledger to a new file, which appears whole or not at all. Return the check of its chain.

    A ledger with a broken chain is written too, as evidence.
    """
    if os.path.lexists(path):
        raise Refused(Problem("this file exists, and an export never overwrites. Name a new one.", str(path)))
    verification = check_chain(tx, progress)
    partial = path.with_name(f".{path.name}.{os.getpid()}.part")
    try:
        try:
            _write(tx, partial, progress)
            partial.replace(path)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise Refused(Problem(f"cannot be written: {error.strerror}.", str(path))) from None
    return verification


def _write(tx: Transaction, path: Path, progress: Progress) -> None:
    entries, digest = tx.head()
    with path.open("x", encoding="ascii", newline="\n") as file:
        print(json.dumps({"exday_ledger": tx.format(), "entries": entries, "digest": digest}), file=file)
        for row in tracked(tx.rows(), progress, "Writing rows", tx.row_count()):
            file.write(_line(*row))
        file.flush()
        os.fsync(file.fileno())


def _line(stream: str, version: int, topic: str, state: bytes | str) -> str:
    record: dict[str, Any] = {"stream": stream, "version": version, "topic": topic}
    if not isinstance(state, bytes):  # only after tampering
        record["state"] = state
    elif topic == SOURCE_KEPT:
        record["base64"] = base64.b64encode(state).decode()
    else:
        record["state"] = state.decode(errors="surrogateescape")
    return json.dumps(record) + "\n"


def restore(store: Store, path: Path, progress: Progress) -> Verification:
    """Store an export in an empty ledger, whole or not at all. Return the check of its chain."""
    # Read it once before, so that a bad file does not even create a ledger.
    entries, digest = _checked(_rows(path, progress, "Checking hashes"), path)
    with store.write() as tx:
        if tx.row_count():
            raise Refused(
                Message(
                    f"{store.name} is not empty. Import needs an empty ledger; name a new one ",
                    With("db"),
                    ".",
                )
            )
        rows = _rows(path, progress, "Storing rows")
        while batch := list(islice(rows, _BATCH)):
            tx.append(batch)
        verification = check_chain(tx, progress)
        if not verification.ok or (verification.entries, verification.digest or "") != (entries, digest):
            raise Refused(Problem("changed while it was read. Try again.", str(path)))
        try:
            projector.rebuild(tx, progress)
        except Unreadable as error:
            raise Refused(Problem(str(error), str(path))) from None
    return verification


def _checked(rows: Iterator[Row], path: Path) -> tuple[int, str]:
    """Return the number of entries and the last digest, once they agree with the file's first line."""
    header = next(_records(path))[1]
    entries, digest = 0, ""
    try:
        for digest in chain.digests(rows):  # noqa: B007 (the last one is wanted)
            entries += 1
    except chain.Broken as broken:
        raise Refused(Problem(f"{broken} Use an undamaged export.", str(path))) from None
    if (entries, digest) != (header.get("entries"), header.get("digest")):
        message = (
            f"holds {entries} entries, not the {header.get('entries')} with the digest of its first line."
        )
        raise Refused(Problem(f"{message} It is cut off or altered; use a whole export.", str(path)))
    return entries, digest


def _rows(path: Path, progress: Progress, stage: str) -> Iterator[Row]:
    for number, record in tracked(islice(_records(path), 1, None), progress, stage, 0):
        try:
            if "base64" in record:
                state = base64.b64decode(record["base64"], validate=True)
            else:
                state = record["state"].encode(errors="surrogateescape")
            row = Row(record["stream"], record["version"], record["topic"], state)
            if tuple(map(type, row)) != (str, int, str, bytes) or not (row.stream + row.topic).isprintable():
                raise TypeError
        except (KeyError, TypeError, ValueError, AttributeError):
            raise _no_export(path, number) from None
        yield row


def _records(path: Path) -> Iterator[tuple[int, dict[str, Any]]]:
    """Yield each line's number and record. The first one is the export's header."""
    number, started = 0, False
    try:
        with path.open("rb") as file:
            while line := file.readline(MAX_LINE_BYTES):
                number += 1
                if not line.strip():
                    continue
                record = json.loads(line)
                if not isinstance(record, dict) or not (started or "exday_ledger" in record):
                    raise ValueError
                if not started and record["exday_ledger"] not in range(1, FORMAT + 1):
                    message = f"has ledger format {record['exday_ledger']}. Install a newer exday."
                    raise Refused(Problem(message, str(path)))
                started = True
                yield number, record
    except OSError as error:
        raise Refused(Problem(f"cannot be read: {error.strerror}.", str(path))) from None
    except (ValueError, RecursionError):
        raise _no_export(path, number) from None
    if not started:
        raise _no_export(path, 1)


def _no_export(path: Path, line: int) -> Refused:
    return Refused(
        Problem(
            Message("this is no line of ", Command("export"), ". Use an undamaged export."),
            str(path),
            f"line {line}",
        )
    )
