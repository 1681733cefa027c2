"""The text of a saved web page. Nothing that it links to is fetched, and nothing in it is run."""

import re
from collections.abc import Mapping

from exday.readers.formats.document import check_length, refuse
from exday.readers.formats.text import cleaned

MAX_CHARACTERS = 10_000_000
MAX_DEPTH = 250

_START = re.compile(
    r"\s*(?:<\?xml[^>]*>\s*|<!--.*?-->\s*){0,9}<(?:!doctype html|html|head|body|meta|div|p|main|article|"
    r"section|table|h[1-6])\b",
    re.I | re.S,
)
_UNSEEN = {
    "head",
    "script",
    "style",
    "noscript",
    "template",
    "svg",
    "nav",
    "footer",
    "aside",
    "button",
    "select",
    "iframe",
    "del",
    "s",
    "strike",
}
_INLINE = {
    "a",
    "abbr",
    "b",
    "em",
    "font",
    "i",
    "ins",
    "mark",
    "small",
    "span",
    "strong",
    "sub",
    "sup",
    "time",
    "u",
    "o:p",
    "wbr",
}
# Where a page has these classes, all above its date is frame, but for the link to its section.
_SECTION_CLASS, _DATE_CLASS = "parent-link", "dbx-tagline-date__topline"
_HIDDEN = re.compile(r"display\s*:\s*none", re.IGNORECASE)


def is_html(text: str) -> bool:
    return bool(_START.match(text[:5_000]))


class _Text:
    """A target for the parser's events, so that no tree is built."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.pieces: list[str] = []
        self.main: list[int] = []
        self.open: list[tuple[str, bool, bool]] = []  # tag, is unseen, keeps its lines
        self.section: str | None = None  # empty from its link's start until its text comes
        self.date: int | None = None  # its first piece

    def start(self, tag: str, attributes: Mapping[str, str]) -> None:
        if len(self.open) >= MAX_DEPTH:
            refuse(self.name, f"nests its elements more than {MAX_DEPTH} deep. Copy the page's text instead.")
        classes = attributes.get("class", "").split()
        if _SECTION_CLASS in classes and self.date is None:
            self.section = ""
        if _DATE_CLASS in classes and self.date is None:
            self.date = len(self.pieces)
        is_unseen = (
            tag in _UNSEEN or "hidden" in attributes or bool(_HIDDEN.search(attributes.get("style", "")))
        )
        _, above_unseen, above_keeps = self.open[-1] if self.open else ("", False, False)
        self.open.append((tag, is_unseen or above_unseen, tag == "pre" or above_keeps))
        self._break(tag, "\t" if tag in ("td", "th") else "\n")

    def end(self, tag: str) -> None:
        self._break(tag, "" if tag in ("td", "th", "br") else "\n")
        del self.open[-1:]

    def _break(self, tag: str, mark: str) -> None:
        if tag == "main":
            self.main.append(len(self.pieces))
        if tag not in _INLINE and not (self.open and self.open[-1][1]):
            self.pieces.append(mark)

    def data(self, text: str) -> None:
        _, is_unseen, keeps_lines = self.open[-1] if self.open else ("", False, False)
        if self.section == "":
            self.section = " ".join(text.split())
        if not is_unseen:
            self.pieces.append(text if keeps_lines else re.sub(r"\s+", " ", text))

    def close(self) -> str:
        main = "".join(self.pieces[self.main[0] : self.main[-1]]) if self.main else ""
        if self.date is not None:
            end = self.main[-1] if self.main and self.main[-1] > self.date else None
            main = f"{self.section or ''}\n" + "".join(self.pieces[self.date : end])
        lines = (main if main.strip() else "".join(self.pieces)).split("\n")
        return "\n".join(line.strip(" ").removeprefix("\t") for line in lines if line.strip())


def html_text(name: str, markup: str, *, may_be_empty: bool = False) -> str:
    from lxml import etree

    check_length(name, markup, MAX_CHARACTERS, "a saved page")
    if may_be_empty and not markup.strip():
        return ""
    parser = etree.HTMLParser(target=_Text(name), no_network=True, encoding="utf-8")
    try:
        text = cleaned(etree.fromstring(markup.encode(errors="replace"), parser))
    except etree.LxmlError:
        refuse(name, "is damaged HTML. Save the page again, or copy its text.")
    if not (may_be_empty or text.strip()):
        refuse(name, "is a web page without text. Save it once it has loaded, or copy its text.")
    return text
