"""Forms as lists of fields, what was sent in them, and which field a refusal is about."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from typing import Annotated, Any, Literal, NamedTuple

from fastapi import Depends, HTTPException, Request
from starlette.datastructures import UploadFile
from starlette.responses import Response

from exday.domain.advice import Message, Option, without
from exday.domain.errors import Problem, Refused
from exday.readers.formats.document import Document, ReadOptions
from exday.web.rendering import PAGE_ROWS, VISIT, page
from exday.web.sessions import SentForm, is_same
from exday.writers.wording import worded, words

MAX_FILES = 100
PASTED = "pasted text"  # the name under which such text is kept
TYPED = "form"  # and that of facts which were typed into a form
HAS_CHANGED = "The ledger has changed meanwhile, and so has the result. Nothing was stored; check it again."
_NO_FILES = (TYPED, "enter")
_FIELD_FOR_KEY = {"price": "close", "has_open_interest": "open_interest", "start": "from"}


@dataclass(frozen=True)
class Field:
    name: str
    label: str
    hint: str = ""
    type: Literal["text", "date", "area", "file", "files", "check", "select", "hidden", "password"] = "text"
    choices: Sequence[tuple[str, str]] = ()
    is_rare: bool = False  # folded away until it is needed
    question: str = ""  # asked if the ledger cannot go on without it


@dataclass(frozen=True)
class Form:
    path: str
    title: str
    fields: Sequence[Field]
    button: str = "Show what would change"
    intro: str = ""
    writes: bool = True
    links: Sequence[tuple[str, str]] = ()  # to related forms: text and address


class Fault(NamedTuple):
    """A problem in a page's words, with the field that would put it right."""

    field: Field | None
    text: str


def choices(*values: str, empty: str = "") -> list[tuple[str, str]]:
    return [("", empty), *((value, words(value)) for value in values)]


def hidden(name: str) -> Field:
    return Field(name, "", type="hidden")


REASON = Field("reason", "Reason", "Say why. An auditor will read it.", question="Why is this needed?")
CORRECT = Field("correct", "This corrects what is on record", "Then give a reason too.", "check")
READING = (
    Field("encoding", "Encoding", "such as cp1250", is_rare=True, question="Which encoding has the file?"),
    Field(
        "decimal",
        "Decimal mark",
        "It settles what 1.250 means.",
        "select",
        choices("point", "comma"),
        is_rare=True,
        question="Which mark comes before the decimals?",
    ),
    Field(
        "date_order",
        "Date order",
        "It settles what 05/08/2019 means.",
        "select",
        [("", ""), ("dmy", "the day first"), ("mdy", "the month first")],
        is_rare=True,
        question="Does the day or the month come first?",
    ),
    Field("ignore_column", "Columns to pass over", "separated by commas", is_rare=True),
)
PAGE = (
    Field("text", "Paste Eurex's page", "Select all on the page, copy it, and paste it here.", "area"),
    Field(
        "underlying",
        "Share's ISIN",
        "12 letters and digits, such as DE0008402215",
        is_rare=True,
        question="What is the share's ISIN?",
    ),
    Field(
        "ex_date",
        "Ex date",
        "the first day without the entitlement",
        "date",
        is_rare=True,
        question="What is the ex date?",
    ),
    Field(
        "action",
        "Action",
        "its id, which stands at the end of its page",
        is_rare=True,
        question="Which action is this about?",
    ),
)


async def _sent(request: Request) -> SentForm:
    values, files = {}, []
    async with request.form(max_files=MAX_FILES, max_fields=500, max_part_size=2**23) as form:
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
    return SentForm(request.scope["path"], values, files)


Sent = Annotated[SentForm, Depends(_sent)]


def documents(sent: SentForm) -> list[Document]:
    text = sent.values.get("text")
    return [*sent.files, *([Document(PASTED, text.encode(errors="replace"))] if text else [])]


def read_options(values: Mapping[str, str]) -> ReadOptions:
    """Return the options that a form's fields give. An empty field gives none."""
    given: dict[str, Any] = {field.name: values.get(field.name) or None for field in fields(ReadOptions)}
    given["whole_list"] = bool(values.get("whole_list"))
    given["ignore_columns"] = [name for name in values.get("ignore_column", "").split(",") if name]
    return ReadOptions(**given)


def _field_of(problem: Problem, form: Form, values: Mapping[str, str]) -> Field | None:
    """The field that would put a problem right: that of its key, else the one that brought its file."""
    wanted = [_FIELD_FOR_KEY.get(problem.key or "", problem.key), problem.key]
    if problem.file:
        wanted += ["text"] if problem.file == PASTED else ["files", "text"]
    shown = sorted((f for f in form.fields if f.type != "hidden"), key=lambda f: not values.get(f.name))
    return next((f for name in wanted for f in shown if f.name.partition(":")[0] == name), None)


def told(problem: Problem) -> str:
    """A problem with its place, where that means something to the person who sent the form."""
    # A place that is a `Message` is an option, and the problem is shown at that field.
    if problem.file in _NO_FILES or isinstance(problem.place, Message):
        text = problem.message
    elif problem.place or not problem.file:
        text = str(problem)
    else:  # its message goes on from the file's name
        text = Message(f"{('The pasted text' if problem.file == PASTED else problem.file)} ", problem.message)
    return worded(text)


def _without_advice(problem: Problem) -> Problem:
    """Beside a question, a sentence that names the option for its answer says nothing new."""
    return replace(problem, message=without(Option, problem.message))


def show(
    form: Form,
    sent: SentForm | None = None,
    refused: Refused | None = None,
    template: str = "form.html",
    **more: Any,
) -> Response:
    """A form with what was sent in it. What the ledger only lacks is asked for; what is wrong is an error."""
    session, values = VISIT.get().session, sent.values if sent else {}
    problems = refused.problems if refused else ()
    found = [_field_of(problem, form, values) for problem in problems]
    are_questions = bool(found) and all(
        field and field.question and not values.get(field.name) for field in found
    )
    faults = [
        Fault(field, told(_without_advice(problem) if are_questions else problem))
        for field, problem in zip(found[:PAGE_ROWS], problems, strict=False)
    ]
    return page(
        template,
        422 if refused else 200,
        form=form,
        values=values,
        kept=(session.keep(sent), [file.name for file in sent.files])
        if session and sent and sent.files
        else None,
        faults=[] if are_questions else faults,
        questions=list({fault.field.name: fault for fault in faults if fault.field}.values())
        if are_questions
        else [],
        more_faults=len(problems[PAGE_ROWS:]),
        is_read_in_part=bool(refused and refused.draft),
        **more,
    )
