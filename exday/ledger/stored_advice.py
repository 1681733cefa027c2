"""A preview's notes and warnings as they are stored with their advice, so that each front end can still word it."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

from exday.domain.advice import Advice, AsCorrection, Command, Message, Option, With, parts_of
from exday.domain.values import Frozen
from exday.ledger.receipt import Receipt


class StoredAdvice(Frozen):
    kind: Literal["option", "with", "as_correction", "command"]
    name: str = ""
    words: tuple[str, ...] = ()  # an option's examples, or a command's arguments
    field: str | None = None


StoredMessage = tuple[str | StoredAdvice, ...]


def advice_in(preview: Receipt) -> tuple[StoredMessage, ...]:
    """Return the parts of each note and warning that gives advice."""
    messages = [parts_of(text) for text in (*preview.notes, *preview.warnings)]
    with_advice = [parts for parts in messages if any(isinstance(part, Advice) for part in parts)]
    return tuple(tuple(map(_stored, parts)) for parts in with_advice)


def with_its_advice(preview: Receipt, stored: Sequence[StoredMessage]) -> Receipt:
    """Return a stored preview with those parts back in its texts. A text that has none stays as it is."""
    messages = [Message(*map(_restored, parts)) for parts in stored]
    by_text: dict[str, str] = {message: message for message in messages}
    return replace(
        preview,
        notes=[by_text.get(note, note) for note in preview.notes],
        warnings=[by_text.get(warning, warning) for warning in preview.warnings],
    )


def _stored(part: str | Advice) -> str | StoredAdvice:
    match part:
        case With():
            return StoredAdvice(kind="with", name=part.name, words=part.examples, field=part.field)
        case Option():
            return StoredAdvice(kind="option", name=part.name, words=part.examples, field=part.field)
        case Command():
            return StoredAdvice(kind="command", name=part.name, words=tuple(map(str, part.arguments)))
        case AsCorrection():
            return StoredAdvice(kind="as_correction")
        case _:
            return str(part)


def _restored(part: str | StoredAdvice) -> str | Advice:
    if isinstance(part, str):
        return part
    match part.kind:
        case "with":
            return With(part.name, *part.words, field=part.field)
        case "option":
            return Option(part.name, *part.words, field=part.field)
        case "command":
            return Command(part.name, *part.words)
        case "as_correction":
            return AsCorrection()
