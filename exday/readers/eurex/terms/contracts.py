"""What a text says of the contracts: their successors, and their new ISINs, codes and name."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Any

from exday.domain.errors import quoted
from exday.readers.eurex.patterns import lazy
from exday.readers.eurex.terms.prose import CODE, ISIN, Unsure, pattern, sentences

_STANDARD_SIZE = pattern(
    r"standard-? ?(?:contract size|kontraktgr.{1,4}?e)(?:[^.\d]{0,60}(?:from|von) [\d,.']{1,7}[^.\d]{0,30}(?:to|auf)"
    r"|[^.\d]{0,40}\b(?:to|auf|be)| of| von)? (\d+(?:[.,' ]\d{3}(?!\d))*)?"
)
_SENTENCE_END = lazy(r"\.(?!\d)|•")
_NEW_CODE = pattern(
    r"(?:product (?:code|id)s?|produkt-?(?:k.{1,2}rzel|code|kennung|id)n?):? \(?([A-Z0-9]{2,5}?)"
    r"(?=\)|$|[ ]|eingef|will)(?P<more>\)? (?:,|/|and|und) (?-i:[A-Z0-9]{2,5}\b))?"
)
_ORIGINAL = pattern(
    r"(?:original|urspr.{1,2}nglichen) (?:futures?-? ?)?(?:contract|kontrakt)(?:s|en|e)? ([^.]{0,60})"
)
_INTRODUCES = pattern(
    r"new [^.]{0,40}contracts? will be introduced with|neue\w? [^.]{0,40}kontrakt\w? wird mit"
)
SUSPENDS = pattern(
    r"without (?:any )?open (?:interest|positions) will be suspended"
    r"|ohne (?:offene positionen|open interest)[^.]{0,40}(?:ausgesetzt|suspendiert)"
)
_NEW_ISIN = pattern(rf"(?:new ISIN|neue ISIN|ISIN[^.]{{0,80}}? (?:to|auf|in))[^.]{{0,30}}?({ISIN})")
TABLE_ROW = lazy(rf"({CODE})(?: ?/? ?{CODE})? ({ISIN}) {ISIN}(?: {ISIN}){{0,2}}")
_AGE = lazy(r"\b(?:(?P<old>old|alte?|current|bisherige?)|new|neue?)\b(?!/)(?<!/new)(?<!/neu)", re.IGNORECASE)
NAME_COLUMN = pattern(r"name:? (?:new|neu)|(?:new|neuer) (?:product )?name (?-i:[A-Z0-9]{2,5}) " + ISIN)
_NEXT_SENTENCE = r"(?= (?:Product|Produkt|The\b|More|Die\b|Weitere|Accordingly|As of|$))"
_NEW_NAME = [
    pattern(
        rf"(?:renamed|name (?:will (?:be )?)?changed?|change its name) (?:to|as|into) "
        rf"(?:contracts on )?(.{{2,100}}?)\.{_NEXT_SENTENCE}"
    ),
    pattern(r"\bin ((?:(?! in ).){2,100}?) (?:umbenannt|umfirmiert)"),
]


def successors(procedure: str, products: Mapping[str, str]) -> list[dict[str, Any]]:
    found: list[dict[str, Any]] = []
    for size in _STANDARD_SIZE.finditer(procedure):
        before = _SENTENCE_END.split(procedure[max(0, size.start() - 200) : size.start()])[-1]
        after = _SENTENCE_END.split(procedure[size.end() : size.end() + 200])[0]
        sentence = before + size[0] + after
        kind = _type_of(sentence, procedure[size.end() :], products)
        if kind not in products.values():
            continue  # the template speaks of products that this action does not have
        code = _NEW_CODE.search(sentence)
        mentions_code = pattern("product code|produkt-?k").search(sentence)
        if not size[1] or (code and code["more"]) or (mentions_code and not code and kind != "option"):
            raise Unsure(f"the new contract in {quoted(sentence.strip())} is in doubt")
        successor = {"type": kind, "contract_size": re.sub(r"\D", "", size[1])}
        if code and kind != "option":
            successor["code"] = code[1].upper()
        if successor not in found:
            found.append(successor)
    if len({successor["type"] for successor in found}) < len(found):
        raise Unsure("it introduces several contracts of one type; say what each `replaces`")
    if not found and _INTRODUCES.search(procedure) and set(products.values()) != {"option"}:
        raise Unsure("it introduces a new contract, whose standard size was not found")
    return found


_NEW_FUTURE = pattern(rf"\b(?:new|neue[rn]?) [^.(]{{0,30}}?futures?[^.(]{{0,20}}(?:\(({CODE})\))?")


def standard_sizes(prose: str) -> list[dict[str, Any]]:
    """Return the successors that a page mentions in passing. It lists no products, so only plain words count."""
    found: dict[str, dict[str, Any]] = {}
    for sentence in sentences(prose):
        sizes = {re.sub(r"\D", "", size[1] or "") for size in _STANDARD_SIZE.finditer(sentence)}
        if len(sizes) > 1 or sizes == {""}:
            raise Unsure(f"the standard size in {quoted(sentence.strip())} is in doubt")
        for size in sizes:
            if re.search("(?i)option|serie", sentence):
                found.setdefault("option", {"type": "option", "contract_size": size})
            if new := _NEW_FUTURE.search(sentence):
                kind = "dividend_future" if "dividend" in new[0].lower() else "future"
                named = _NEW_CODE.search(sentence)
                found.setdefault(
                    kind,
                    {"type": kind, "contract_size": size, "code": new[1] or (named and named[1].upper())},
                )
    return list(found.values())


def _type_of(sentence: str, rest: str, products: Mapping[str, str]) -> str:
    if re.search("serie", sentence, re.IGNORECASE):
        return "option"
    if re.search("dividend", sentence, re.IGNORECASE):
        return "dividend_future"
    original = _ORIGINAL.search(rest)
    named = (
        {products[word] for word in re.findall(r"\w+", original[1].upper()) if word in products}
        if original
        else set()
    )
    return "dividend_future" if named == {"dividend_future"} else "future"


@dataclass
class _IsinTable:
    """What the rows of a notice's table of ISINs say."""

    new_underlyings: set[str] = field(default_factory=set)
    new_product_isins: dict[str, str] = field(default_factory=dict)
    new_codes: dict[str, str] = field(default_factory=dict)
    all_isins: set[str] = field(default_factory=set)


def new_identity(
    body: str, underlying: str, products: Collection[str], kind: str, company: str | None
) -> dict[str, Any]:
    """Return the action's keys for new ISINs, codes and a new name. Every ISIN in the text must be accounted for."""
    table = _isin_table(body, underlying, products)
    new_underlyings = table.new_underlyings
    if not new_underlyings and kind != "spin_off":
        new_underlyings = {isin.upper() for isin in _NEW_ISIN.findall(body)}
    new_underlyings = new_underlyings - {underlying}
    unexplained = _isins_in(body) - {underlying, *table.all_isins, *new_underlyings}
    distributed = None
    if kind == "spin_off" and len(unexplained) == 1:
        distributed = unexplained.pop()
    if unexplained or len(new_underlyings) > 1:
        isins = ", ".join(sorted(unexplained or new_underlyings))
        raise Unsure(f"it is not clear what the ISINs {isins} stand for")
    return {
        "new_underlying": next(iter(new_underlyings), None),
        "new_product_isins": table.new_product_isins or None,
        "new_codes": table.new_codes or None,
        "distributed_isin": distributed,
        "new_name": _new_name(body) or _name_in_table(body, company),
    }


def _isins_in(text: str) -> set[str]:
    """Return the ISINs in a text. With fewer than three digits, it is a word with a number run on to it."""
    candidates = re.findall(rf"\b{ISIN}\b", text.upper())
    return {isin for isin in candidates if sum(map(str.isdigit, isin)) > 2}


def _isin_table(body: str, underlying: str, products: Collection[str]) -> _IsinTable:
    """A row has a code, perhaps a new one, the share's old and new ISIN, and perhaps the product's old and new one."""
    table = _IsinTable()
    if not products:
        return table
    codes = "|".join(sorted(products, key=len, reverse=True))
    row = pattern(rf"({codes})(?: /? ([A-Z0-9]{{2,5}}?))?? {underlying} ({ISIN})(?: ({ISIN}))?(?: ({ISIN}))?")
    for cells in row.finditer(body.upper()):
        code, new_code, new_underlying, old_isin, new_isin = cells.groups()
        if new_isin and _has_old_columns_first(body):
            new_underlying, old_isin = old_isin, new_underlying
        elif new_underlying == new_isin and old_isin != underlying:
            raise Unsure(f"it is not clear in which order the table gives the ISINs of {code}")
        table.new_underlyings.add(new_underlying)
        table.all_isins.update(filter(None, (new_underlying, old_isin, new_isin)))
        if new_isin and new_isin != old_isin:
            table.new_product_isins[code] = new_isin
        if new_code and new_code != code:
            table.new_codes[code] = new_code
    return table


def _has_old_columns_first(body: str) -> bool:
    """Return whether a table's headings give the ISINs as old, old, new, new, and not in pairs."""
    row = TABLE_ROW.search(body)
    headings = sentences(body[: row.start()])[-1:] if row else []
    before, _, after = "".join(headings).partition("ISIN")
    ages = [bool(age["old"]) for age in _AGE.finditer(f"{before[-25:]} {after}")]
    return any(ages[start : start + 4] == [True, True, False, False] for start in range(2))


def _name_in_table(body: str, company: str | None) -> str | None:
    """A row ends with the old name, which is the company's, and the new one."""
    if not (company and NAME_COLUMN.search(body)):
        return None
    row_end = rf"{ISIN} {re.escape(company)} (.{{2,60}}?)(?= {CODE} {ISIN}| [Aa]djust| Anpass| The | *$)"
    names = set(re.findall(row_end, body)) - {company}
    return names.pop() if len(names) == 1 else None


def _new_name(body: str) -> str | None:
    for form in _NEW_NAME:
        if found := form.search(body):
            name = found[1].strip(' "')
            return name + "." if re.search(r"\.\w$", name) else name  # the sentence took the dot of "S.A."
    return None
