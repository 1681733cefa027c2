"""Forms as lists of fields, what was sent in them, and which field a refusal is about."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Annotated, Any, Literal

from fastapi import Depends, HTTPException, Request
from starlette.datastructures import UploadFile
from starlette.responses import Response

from exday.domain.errors import Problem, Refused
from exday.projections.trail import words
from exday.readers.formats.document import Document, ReadOptions
from exday.web.rendering import PAGE_ROWS, VISIT, page
from exday.web.sessions import Draft, is_same

MOST_FILES = 100
PASTED = "pasted text"  # the name under which such text is kept


@dataclass(frozen=True)
class Field:
    name: str
    label: str
    hint: str = ""
    type: Literal["text", "date", "area", "file", "files", "check", "select", "hidden", "password"] = "text"
    choices: Sequence[tuple[str, str]] = ()
    is_rare: bool = False  # folded away until it is needed


@dataclass(frozen=True)
class Form:
    path: str
    title: str
    fields: Sequence[Field]
    button: str = "Show what would change"
    intro: str = ""


def choices(*values: str, empty: str = "") -> list[tuple[str, str]]:
    return [("", empty), *((value, words(value)) for value in values)]


REASON = Field("reason", "Reason", "why; a correction or a retraction needs it")
CORRECT = Field("correct", "This corrects what is on record", type="check")
READING = (
    Field("encoding", "Encoding", "such as cp1250", is_rare=True),
    Field("decimal", "Decimal mark", "settles 1.250", "select", choices("point", "comma"), is_rare=True),
    Field("date_order", "Date order", "settles 05/08/2019", "select", choices("dmy", "mdy"), is_rare=True),
    Field("ignore_column", "Columns to pass over", "separated by commas", is_rare=True),
)
PAGE = (
    Field("text", "Paste Eurex's page", "select all on the page, and copy it", "area"),
    Field("underlying", "Share's ISIN", "if the page does not settle it"),
    Field("ex_date", "Ex date", "if the page has none", "date", is_rare=True),
    Field("action", "Action", "its id, if the page leaves that open", is_rare=True),
)


async def _sent(request: Request) -> Draft:
    values, files = {}, []
    async with request.form(max_files=MOST_FILES, max_fields=500, max_part_size=2**23) as form:
        for name, value in form.multi_items():
            if not isinstance(value, UploadFile):
                values[name] = value.strip()
            elif value.filename:
                files.append(Document(value.filename, await value.read()))
    session = request.state.session
    if (
        session
        and request.scope["path"] != "/sign-in"
        and not is_same(session.form_key, values.pop("form_key", ""))
    ):
        raise HTTPException(403, "This form is from another site or an earlier session. Load it again.")
    # A browser cannot send a file again after a refusal, so the session has kept it.
    if session and not files and (kept := session.drafts.get(values.get("kept", ""))):
        files = kept.files
    return Draft(request.scope["path"], values, files)


Sent = Annotated[Draft, Depends(_sent)]


def documents(sent: Draft) -> list[Document]:
    text = sent.values.get("text")
    return [*sent.files, *([Document(PASTED, text.encode(errors="replace"))] if text else [])]


def read_options(values: Mapping[str, str]) -> ReadOptions:
    given: dict[str, Any] = {
        f.name: values[f.name]
        for f in fields(ReadOptions)
        if values.get(f.name) and f.name != "ignore_columns"
    }
    return ReadOptions(
        **given, ignore_columns=[name for name in values.get("ignore_column", "").split(",") if name]
    )


def _field_of(problem: Problem, form: Form) -> str | None:
    """The field that would put a problem right: that of its key, else the one that brought its file."""
    names = [field.name for field in form.fields if field.type != "hidden"]
    wanted = [problem.key]
    if problem.file:
        wanted += ["text"] if problem.file == PASTED else ["files", "text"]
    return next((name for name in wanted if name in names), None)


def show(
    form: Form,
    sent: Draft | None = None,
    refused: Refused | None = None,
    template: str = "form.html",
    **more: Any,
) -> Response:
    session = VISIT.get().session
    problems = [(_field_of(problem, form), problem) for problem in (refused.problems if refused else ())]
    return page(
        template,
        422 if refused else 200,
        form=form,
        values=sent.values if sent else {},
        kept=(session.keep(sent), [file.name for file in sent.files])
        if session and sent and sent.files
        else None,
        problems=problems[:PAGE_ROWS],
        more_problems=len(problems[PAGE_ROWS:]),
        draft=refused.draft if refused else None,
        **more,
    )
