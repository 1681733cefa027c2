"""A mail, or a page that a browser saved as a single file, which has the same form."""

import codecs
import re
from contextlib import suppress
from typing import TYPE_CHECKING, NamedTuple, cast

from exday.readers.formats.document import Document, printable, refuse
from exday.readers.formats.html import html_text
from exday.readers.formats.text import cleaned

if TYPE_CHECKING:
    from email.message import EmailMessage

MAX_PARTS = 2_000
MAX_MAIL_BYTES = 20 * 2**20

_HEADERS = re.compile(rb"(?:From [^\n]*\n)?(?:[!-9;-~]{1,80}:[^\n]*\n(?:[ \t][^\n]*\n)*)+\r?\n")
_OF_MAIL = re.compile(rb"(?im)^(?:from|subject|mime-version|content-type):")
_FORWARDED = re.compile(
    r"(?im)^(?:-+ ?(?:original|forwarded|urspr|weiterg).*|(?:from|von|sent|gesendet|to|an|cc|date|datum): .*)$"
)
# By type and name: logos, signatures, business cards, invitations and style sheets.
_NO_DOCUMENT = re.compile(
    r"(?i)^(?:image|font)/|signature |vcard|text/(?:calendar|css)|\.(?:p7s|vcf|ics|asc|sig|png|jpe?g|gif)$"
)
_PIECE_OF_TEXT = re.compile(r"(?i)ATT\d+\.(?:txt|html?)")  # Exchange makes these of the text below a picture
_META_CHARSET = re.compile(rb"""(?i)<meta[^>]*charset=["']?([\w-]+)""")


class Mail(NamedTuple):
    subject: str
    body: str
    attachments: list[Document]


def is_mail(content: bytes) -> bool:
    head = _HEADERS.match(content.removeprefix(b"\xef\xbb\xbf")[:100_000])
    return head is not None and len(_OF_MAIL.findall(head[0])) > 1


def is_outlook_message(content: bytes) -> bool:
    """It has the container of an old workbook, but streams of other names."""
    return content.startswith(b"\xd0\xcf\x11\xe0") and "__substg1.0_".encode("utf-16-le") in content


def read_mail(document: Document) -> Mail:
    if len(document.content) > MAX_MAIL_BYTES:
        refuse(
            document.name,
            f"is a mail above the limit of {MAX_MAIL_BYTES >> 20} MB. Save its text or its attachment.",
        )
    from email import message_from_bytes, policy

    if document.content.lower().count(b"content-type:") > MAX_PARTS:
        refuse(document.name, "is a mail with too many parts. Save the page or the notice by itself.")
    try:
        message = message_from_bytes(document.content.removeprefix(b"\xef\xbb\xbf"), policy=policy.default)
        mail = Mail(cleaned(str(message["subject"] or "")), "", [])
        body = "\n".join(_texts(document.name, message, mail.attachments))
    except (LookupError, ValueError, AttributeError, RecursionError, TypeError):
        refuse(document.name, "is a damaged mail. Save it again, or copy its text.")
    body = re.sub(r"(?im)^(?:subject|betreff): ", "", _FORWARDED.sub("", re.sub(r"(?m)^[> ]*>", "", body)))
    return mail._replace(body=cleaned(body))


def _texts(name: str, part: "EmailMessage", attachments: list[Document]) -> list[str]:
    """A part's texts in order, with those of the mails in it. Its documents are added to `attachments`."""
    kind, file_name = part.get_content_type(), part.get_filename() or ""
    if part.is_multipart():
        children = cast("list[EmailMessage]", part.get_payload())
        if kind == "multipart/related":  # the others are its pictures, style sheets and frames
            textual = [child for child in children if child.get_content_maintype() in ("text", "multipart")]
            children = textual[:1]
        texts = ["\n".join(_texts(name, child, attachments)) for child in children]
        if kind == "multipart/alternative":
            # The first is the plainest. It is taken unless it is only a stub.
            return [next(text for text in texts if 2 * len(text) >= max(map(len, texts)))] if texts else []
        subjects = [str(child["subject"] or "") for child in children] if kind == "message/rfc822" else []
        return [*subjects, *texts]
    content = part.get_payload(decode=True)
    if not isinstance(content, bytes) or _NO_DOCUMENT.search(f"{kind} {file_name}"):
        return []
    is_piece = bool(_PIECE_OF_TEXT.fullmatch(file_name))
    if kind in ("text/plain", "text/html") and (is_piece or not (file_name or part.is_attachment())):
        text = _decoded(content, part.get_content_charset())
        return [html_text(name, text, may_be_empty=True) if kind == "text/html" else text]
    if content.strip():
        attachments.append(Document(printable(f"{name}/{file_name or 'attachment'}"), content))
    return []


def _decoded(content: bytes, charset: str | None) -> str:
    """Chromium names the encoding only in the markup, and what is labelled Latin-1 is mostly Windows-1252."""
    meta = _META_CHARSET.search(content[:5_000])
    named = codecs.lookup(charset or (meta[1].decode() if meta else "ascii")).name
    for encoding in ("utf-8", "cp1252") if named in ("ascii", "iso8859-1") else (named,):
        with suppress(UnicodeDecodeError):
            return content.decode(encoding).replace("\r\n", "\n")
    return content.decode(named, errors="replace").replace("\r\n", "\n")
