"""A mail, or a page that a browser saved as a single file, which has the same form."""

import re
from typing import NamedTuple

from exday.readers.formats.document import Document, printable, refuse
from exday.readers.formats.html import html_text
from exday.readers.formats.text import cleaned

MOST_PARTS = 200
MOST_MAIL_BYTES = 20 * 2**20

_HEADERS = re.compile(rb"(?:From [^\n]*\n)?(?:[!-9;-~]{1,80}:[^\n]*\n(?:[ \t][^\n]*\n)*)+\r?\n")
_OF_MAIL = re.compile(rb"(?im)^(?:from|subject|mime-version|content-type):")
_FORWARDED = re.compile(
    r"(?im)^(?:-+ ?(?:original|forwarded|urspr|weiterg).*|(?:from|von|sent|gesendet|to|an|cc|date|datum): .*)$"
)


class Mail(NamedTuple):
    subject: str
    body: str
    attachments: list[Document]


def is_mail(content: bytes) -> bool:
    head = _HEADERS.match(content.removeprefix(b"\xef\xbb\xbf")[:100_000])
    return head is not None and len(_OF_MAIL.findall(head[0])) > 1


def read_mail(document: Document) -> Mail:
    if len(document.content) > MOST_MAIL_BYTES:
        refuse(
            document.name,
            f"is a mail above the limit of {MOST_MAIL_BYTES >> 20} MB. Save its text or its attachment.",
        )
    from email import message_from_bytes, policy

    if document.content.lower().count(b"content-type:") > MOST_PARTS * 10:
        refuse(document.name, "is a mail with too many parts. Save the page or the notice by itself.")
    try:
        message = message_from_bytes(document.content.removeprefix(b"\xef\xbb\xbf"), policy=policy.default)
        parts = [part for part in message.walk() if not part.is_multipart()][:MOST_PARTS]
        texts = {
            part.get_content_subtype(): part.get_content()
            for part in reversed(parts)
            if part.get_content_maintype() == "text" and not part.is_attachment()
        }
        files = [
            (part.get_filename(), part.get_payload(decode=True))
            for part in parts
            if part.get_filename() and part.get_content_maintype() != "image"
        ]
        subject = str(message["subject"] or "")
    except (LookupError, ValueError, AttributeError, RecursionError, TypeError):
        refuse(document.name, "is a damaged mail. Save it again, or copy its text.")
    body = texts.get("plain", "").replace("\r\n", "\n")
    if texts.get("html", "").strip() and len(body) < len(html := html_text(document.name, texts["html"])) / 2:
        body = html
    body = re.sub(r"(?im)^(?:subject|betreff): ", "", _FORWARDED.sub("", re.sub(r"(?m)^[> ]*>", "", body)))
    attachments = [
        Document(printable(f"{document.name}/{name}"), data)
        for name, data in files
        if isinstance(data, bytes)
    ]
    return Mail(cleaned(subject), cleaned(body), attachments)
