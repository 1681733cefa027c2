"""Bytes into text: byte-order marks, UTF-16, code pages and line ends."""

import codecs
import io
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import chain
from typing import BinaryIO

from exday.domain.advice import Message, Option, With
from exday.domain.errors import Refused, quoted
from exday.readers.formats.document import refuse

Opener = Callable[[], BinaryIO]

_CHUNK = 2**20
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
# Western text has single accents; whole words of such bytes are Cyrillic, Greek or Asian.
_NOT_WESTERN = re.compile(
    rb"[\x80-\x84\x86-\x9f\xa1-\xff]{4}|[\xa1-\xbf]{2}|[\x81\x8d\x8f\x90\x9d]"
    rb"|[\xc2\xc3][\x80-\xbf]|\xe2[\x80\x82][\x80-\xbf]"  # UTF-8, in a file that is damaged elsewhere
)
_BLANKS = str.maketrans("\xa0\u202f\u2009\u2007", "    ", "\ufeff\u200b\xad\x1a")

_DECLARED = re.compile(
    rb"""<(?:meta[^>]*charset|\?xml[^>]*encoding)=["']?(?!iso-8859-1\b)([\w-]+)""", re.IGNORECASE
)


def _chunks(opener: Opener) -> Iterator[bytes]:
    with opener() as file:
        while chunk := file.read(_CHUNK):
            yield chunk


def _first_bad_line(opener: Opener, encoding: str) -> int | None:
    decoder, line = codecs.getincrementaldecoder(encoding)(), 1
    try:
        for chunk in _chunks(opener):
            decoder.decode(chunk)
            line += chunk.count(b"\n")
        decoder.decode(b"", final=True)
    except UnicodeDecodeError as error:
        return line + error.object[: error.start].count(b"\n")
    except UnicodeError:
        return line
    return None


def encoding_of(name: str, opener: Opener, given: str | None) -> tuple[str, list[str]]:
    """Return the file's encoding, and a note if it had to be assumed."""
    with opener() as file:
        start = file.read(2_000)
    marked = next((encoding for mark, encoding in _MARKS if start.startswith(mark)), None)
    for parity, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if not marked and start[parity::2].count(0) > len(start) / 3:
            marked = encoding
    if given and not marked:
        try:
            "".encode(given) + b"    ".decode(given, "ignore").encode()
        except (LookupError, ValueError):
            raise Refused(
                Message(Option("encoding"), f" is {quoted(given)}; give one such as utf-8 or cp1252.")
            ) from None
    encoding = marked or given or "utf-8"
    line = _first_bad_line(opener, encoding)
    if line is None:
        return encoding, []
    if not (marked or given) and (declared := _DECLARED.search(start)):
        with suppress(Refused):
            return encoding_of(name, opener, declared[1].decode())
    if not (marked or given or any(_NOT_WESTERN.search(chunk) for chunk in _chunks(opener))):
        return "cp1252", [
            Message(
                f"{name} is not UTF-8 and was read as Windows-1252; ", Option("encoding"), " names another."
            )
        ]
    if b"\0" in start and not marked:
        refuse(name, "is binary, and no kind of file that exday reads.")
    advice = Message("Save it as UTF-8, or name its encoding ", With("encoding"), ", such as cp1250.")
    refuse(name, Message(f"holds bytes that are not {encoding}. ", advice), f"line {line}")


def cleaned(text: str) -> str:
    """Without the invisible characters that editors and PDFs leave."""
    return text.translate(_BLANKS) if not text.isascii() or "\x1a" in text else text


def decode(name: str, content: bytes, given: str | None) -> tuple[str, list[str]]:
    encoding, notes = encoding_of(name, lambda: io.BytesIO(content), given)
    text = content.decode(encoding)
    if "\r" in text:
        text = (
            re.sub(r"\r\r?\n?", "\n", text)
            if "\r\r\n" in text
            else text.replace("\r\n", "\n").replace("\r", "\n")
        )
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        refuse(name, "holds a NUL character, so it is damaged or no text. Save it again.", f"line {line}")
    return cleaned(text), notes


def lines(opener: Opener, encoding: str) -> Iterator[str]:
    """A large file, a line at a time."""

    def pieces() -> Iterator[io.StringIO]:
        with io.TextIOWrapper(opener(), encoding) as file:
            while piece := file.read(2**16):
                yield io.StringIO(cleaned(piece + file.readline(_CHUNK)))

    return chain.from_iterable(pieces())
