"""Advice in a message: the option or command that would help, as a value that each front end words.

Below the front ends, never spell a flag or a command. Put a value between the pieces of text:

    Message("has no date. Give the day ", With("ex_date"), ".")
    Message(f"There is no proposal {number}. ", Command("proposals"), " lists those that wait.")

A `Message` is a `str` in the command line's words, so it goes wherever a text goes: into a problem, a warning,
a note or an exception. The desk words its `parts` instead, with fields for options and pages for commands.

To add to a text that may hold advice, write `Message(f"{name}: ", text)`, or use `joined`. An f-string or `+`
would keep the command line's words and lose the values, so a test that comes across one fails.
"""

import re
from collections.abc import Iterable


class Advice:
    """What to use or to run. `str` gives it in the command line's words."""


class Option(Advice):
    """An input, by its name in Python: `Option("ex_date")` is `--ex-date`, and the desk's field "Ex date".

    `examples` show what to type after the flag. `field` names the desk's field, where that is another.
    """

    def __init__(self, name: str, *examples: str, field: str | None = None) -> None:
        self.name, self.examples, self.field = name, examples, field or name

    def __str__(self) -> str:
        flag = "--" + self.name.replace("_", "-")
        return " or ".join(f"{flag} {example}" for example in self.examples) or flag


class With(Option):
    """Where a value is given: "with --ex-date", and at the desk "under Ex date"."""

    def __str__(self) -> str:
        return f"with {super().__str__()}"


class AsCorrection(Advice):
    """How to overrule what is on record."""

    def __str__(self) -> str:
        return "with --correct --reason"


class Command(Advice):
    """A command, and the desk's page for it. Only the command line shows the `arguments`."""

    def __init__(self, name: str, *arguments: str | Option) -> None:
        self.name, self.arguments = name, arguments

    def __str__(self) -> str:
        return f"`exday {' '.join([self.name, *map(str, self.arguments)])}`"


class Message(str):
    """A text that knows which of its `parts` are advice."""

    parts: tuple[str | Advice, ...]

    def __new__(cls, *pieces: str | Advice) -> "Message":
        message = super().__new__(cls, "".join(map(str, pieces)))
        message.parts = tuple(part for piece in pieces for part in parts_of(piece))
        return message

    def __str__(self) -> str:
        """Return itself, so that `str(error)` keeps the advice of an exception's message."""
        return self


def parts_of(text: str | Advice) -> tuple[str | Advice, ...]:
    """Return the pieces of text and the advice, in order. A plain text is one piece."""
    return text.parts if isinstance(text, Message) else (text,)


def joined(separator: str, texts: Iterable[str]) -> Message:
    """Return what `separator.join(texts)` would, with the advice kept."""
    pieces = [piece for text in texts for piece in (separator, text)]
    return Message(*pieces[1:])


def without(kind: type[Advice], text: str) -> str:
    """Return the text without the sentences that hold advice of that kind."""
    sentences: list[list[str | Advice]] = [[]]
    for part in parts_of(text):
        if isinstance(part, Advice):
            sentences[-1].append(part)
        else:
            continued, *begun = re.split(r"(?<=\.)(?= [A-Z]| $)", part)
            sentences[-1].append(continued)
            sentences += [[start] for start in begun]
    kept = [sentence for sentence in sentences if not any(isinstance(part, kind) for part in sentence)]
    return Message(*(part for sentence in kept for part in sentence))
