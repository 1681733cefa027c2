"""Telling what a file is from its content, and handing it to its reader."""

import io
import re

from exday.domain.facts.page import Page
from exday.readers.eurex import price_file
from exday.readers.eurex.price_file import PriceFile
from exday.readers.facts import facts_file, tables
from exday.readers.formats import grid, text
from exday.readers.formats.archive import is_workbook, is_zip, unzipped
from exday.readers.formats.document import Document, ReadOptions, refuse
from exday.readers.formats.html import html_text, is_html
from exday.readers.formats.mail import is_mail, is_outlook_message, read_mail
from exday.readers.formats.pdf import is_pdf, pdf_text
from exday.readers.reading import Reading

Content = Reading | PriceFile | Page

_MAX_MAILS = 5
_KINDS = (
    "exday reads facts files (TOML, JSON), tables of facts with a header (CSV, Excel), Eurex's pages on corporate "
    "actions, its notices, circulars and product tables, and the settlement price file."
)


def read(document: Document, options: ReadOptions) -> Content:
    if is_outlook_message(document.content):
        refuse(
            document.name,
            "is a mail in Outlook's .msg format, which exday does not read. Save it as text, "
            "HTML or .eml, or copy its text.",
        )
    if is_zip(document.content) and not is_workbook(document):
        document = unzipped(document)
    if is_workbook(document):
        return _read_workbook(document, options)
    if is_mail(document.content):
        return _read_mail(document, options)
    if is_pdf(document.content):
        return _read_text(document.name, pdf_text(document), options)
    content, notes = text.decode(document.name, document.content, options.encoding)
    if is_html(content):
        content = html_text(document.name, content)
    result = _read_text(document.name, content, options)
    if isinstance(result, Reading):
        result.notes[:0] = notes
    return result


def _read_text(name: str, content: str, options: ReadOptions) -> Content:
    if not content or content.isspace():
        refuse(name, "is empty.")
    if facts_file.is_json(content):
        return facts_file.read_json(name, content, options)
    if price_file.is_price_file(content):
        return PriceFile(name, content)
    if facts_file.is_toml(content):
        return facts_file.read_toml(name, content, options)
    # The readers of prose take a while to import.
    from exday.readers.eurex import annex, circular, notice
    from exday.readers.eurex.frame import unframed
    from exday.readers.eurex.page import is_page, read_page

    content = unframed(content)
    if notice.is_notice(content):
        return notice.read_notice(name, content, options)
    if annex.is_annex(content) and not (circular.is_circular(content) and not annex.has_table(content)):
        return annex.read_annex(name, content, options)
    if circular.is_circular(content):
        return circular.read_circular(name, content, options)
    if is_page(content, surely=True):
        return read_page(name, content, options)
    if table := grid.from_text(name, lambda: io.StringIO(content), tables.KNOWN_COLUMNS):
        return tables.read_table(name, table, options)
    if is_page(content, surely=False):
        return read_page(name, content, options)
    refuse(name, f"is no kind of file that was recognised, and names no corporate action. {_KINDS}")


def _read_mail(document: Document, options: ReadOptions, depth: int = 0) -> Content:
    """Return what its one attachment holds, unless its text has a result.

    The subject is the title of a text that has no head.
    """
    from exday.readers.eurex.frame import unframed
    from exday.readers.eurex.page_head import has_head

    mail = read_mail(document)
    if len(mail.attachments) > 1:
        names = ", ".join(file.name.rpartition("/")[2] for file in mail.attachments[:5])
        refuse(
            document.name, f"has several attachments ({names}). Save them, and record those that you need."
        )
    body = unframed(mail.body)
    whole = body if has_head(" ".join(body.split())) else f"{mail.subject}\n{body}"
    if not mail.attachments:
        return _read_text(document.name, whole, options)
    (attached,) = mail.attachments
    if re.search(r"(?i)R-? ?Fa[ck]tor ?: ?\d", whole):
        result = _read_text(document.name, whole, options)
        if isinstance(result, Page):
            result.warnings.append(f"its attachment {attached.name.rpartition('/')[2]} was not read")
        return result
    if not is_mail(attached.content):
        return read(attached, options)
    if depth >= _MAX_MAILS:
        refuse(document.name, f"has mails within mails more than {_MAX_MAILS} deep. Save the innermost.")
    return _read_mail(attached, options, depth + 1)


def _read_workbook(document: Document, options: ReadOptions) -> Reading:
    from exday.readers.formats.workbook import sheets  # only a workbook waits for the XML parser

    reading = Reading()
    has_a_table = False
    for sheet, cells, _ in sheets(document, reading.notes):
        if table := grid.from_sheet(sheet, cells, tables.KNOWN_COLUMNS):
            reading.extend(tables.read_table(document.name, table, options))
            has_a_table = True
        elif cells:
            reading.notes.append(
                f"{document.name}: the sheet {sheet} has no table of facts, and is passed over."
            )
    if not has_a_table:
        refuse(document.name, "has no sheet with a header of facts, such as date, product, open_interest.")
    return reading
