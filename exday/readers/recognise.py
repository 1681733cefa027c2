"""Telling what a file is from its content, and handing it to its reader."""

import io

from exday.domain.facts.published import ResultPage
from exday.readers.eurex import price_file
from exday.readers.eurex.price_file import PriceFile
from exday.readers.facts import facts_file, tables
from exday.readers.formats import grid, text
from exday.readers.formats.archive import is_workbook, is_zip, unzipped
from exday.readers.formats.document import Document, ReadOptions, refuse
from exday.readers.formats.pdf import is_pdf, pdf_text
from exday.readers.formats.workbook import sheets
from exday.readers.reading import Reading

_KINDS = (
    "exday reads facts files (TOML, JSON), tables of facts with a header (CSV, Excel), Eurex's notices, "
    "result pages and product tables, and the settlement price file."
)


def _unwrapped(document: Document) -> Document:
    is_archive = is_zip(document.content) and not is_workbook(document)
    return unzipped(document) if is_archive else document


def _text_of(document: Document, options: ReadOptions) -> tuple[str, list[str]]:
    if is_pdf(document.content):
        return pdf_text(document), []
    content, notes = text.decode(document.name, document.content, options.encoding)
    if not content or content.isspace():
        refuse(document.name, "is empty.")
    return content, notes


def read(document: Document, options: ReadOptions) -> Reading | PriceFile | ResultPage:
    document = _unwrapped(document)
    if is_workbook(document):
        return _read_workbook(document, options)
    content, notes = _text_of(document, options)
    found = _read_text(document.name, content, options)
    if isinstance(found, Reading):
        found.notes[:0] = notes
    return found


def _read_text(name: str, content: str, options: ReadOptions) -> Reading | PriceFile | ResultPage:
    if facts_file.is_json(content):
        return facts_file.read_json(name, content, options)
    if price_file.is_price_file(content):
        return PriceFile(name, content)
    if facts_file.is_toml(content):
        return facts_file.read_toml(name, content, options)
    # Their patterns take a while to compile.
    from exday.readers.eurex import annex, notice, result_page

    if notice.is_notice(content):
        return notice.read_notice(name, content, options)
    if annex.is_annex(content):
        return annex.read_annex(name, content, options)
    if result_page.is_result_page(content):
        return result_page.read_page(content)
    if table := grid.from_text(name, lambda: io.StringIO(content), tables.KNOWN_COLUMNS):
        return tables.read_table(name, table, options)
    refuse(name, f"is no kind of file that was recognised. {_KINDS}")


def _read_workbook(document: Document, options: ReadOptions) -> Reading:
    reading = Reading()
    found = False
    for sheet, cells in sheets(document):
        if table := grid.from_sheet(sheet, cells, tables.KNOWN_COLUMNS):
            reading.extend(tables.read_table(document.name, table, options))
            found = True
        elif cells:
            reading.notes.append(
                f"{document.name}: the sheet {sheet} has no table of facts, and is passed over."
            )
    if not found:
        refuse(document.name, "has no sheet with a header of facts, such as date, product, open_interest.")
    return reading


def read_published(document: Document, options: ReadOptions) -> PriceFile | ResultPage:
    """A file to reconcile against."""
    from exday.readers.eurex.result_page import read_page

    content, _ = _text_of(_unwrapped(document), options)
    if price_file.is_price_file(content):
        return PriceFile(document.name, content)
    page = read_page(content)
    if not (page.r_factors or page.sizes or page.prices or page.strikes):
        refuse(document.name, "is neither the text of an adjustment result page nor a settlement price file.")
    return page
