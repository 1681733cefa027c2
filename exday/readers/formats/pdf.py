"""The text of a PDF."""

import re
import threading

from exday.readers.formats.document import Document, refuse
from exday.readers.formats.text import cleaned

MAX_PAGES = 100

# What a browser prints above and below each sheet: the time and the title, the address and the sheet's number.
_PRINT_MARGIN = re.compile(
    r"(?m)^(?:\d{1,4}[./-]\d\d?[./-]\d{2,4},? \d\d?:\d\d\b.*|(?:https?|file)://\S+ \d+ ?(?:/|of|von) ?\d+"
    r"|\d+ (?:of|von) \d+ \d{1,4}[./-]\d\d?[./-]\d{2,4},? \d\d?:\d\d.{0,3})$"
)
_PDFIUM = threading.Lock()  # the library is not safe for threads


def is_pdf(content: bytes) -> bool:
    return content[:1024].lstrip().startswith(b"%PDF-")


def pdf_text(document: Document) -> str:
    import pypdfium2

    with _PDFIUM:
        try:
            pdf = pypdfium2.PdfDocument(document.content)
            try:
                if len(pdf) > MAX_PAGES:
                    refuse(document.name, f"has {len(pdf)} pages, and the limit is {MAX_PAGES}.")
                pages = [page.get_textpage().get_text_bounded() for page in pdf]
            finally:
                pdf.close()
        except pypdfium2.PdfiumError:
            refuse(
                document.name, "is a PDF that is damaged or locked with a password. Save its text instead."
            )
    # PDFium marks a hyphen at the end of a line.
    text = re.sub("[\x02\ufffe]", "-\n", "\n".join(pages).replace("\r\n", "\n"))
    if not text.strip():
        refuse(
            document.name, "is a scan: this PDF holds no text. Get Eurex's own PDF, or write a facts file."
        )
    return cleaned(_PRINT_MARGIN.sub("", text))
