"""Forms as lists of fields, what was sent in them, and which field a refusal is about."""

from collections.abc import Collection, Mapping, Sequence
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

Values = dict[str, str]  # by the names of the fields

MAX_FILES = 100
PASTED = "pasted text"  # the name under which such text is kept
TYPED = "form"  # and that of facts which were typed into a form
HAS_CHANGED = "The ledger has changed meanwhile, and so has the result. Nothing was stored; check it again."
_NO_FILES = (TYPED, "enter")  # sources that the user does not know as files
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


class Kept(NamedTuple):
    """Files that the session keeps for a form."""

    key: str
    names: list[str]


def choices(*values: str, empty: str = "") -> list[tuple[str, str]]:
    return [("", empty), *((value, words(value)) for value in values)]


def hidden(name: str) -> Field:
    return Field(name, "", type="hidden")


REASON = Field("reason", "Reason", "Say why. An auditor will read it.", question="Why is this needed?")
CORRECT = Field("correct", "This corrects what is on record", "Then give a reason too.", "check")
ENCODING = Field(
    "encoding", "Encoding", "such as cp1250", is_rare=True, question="Which encoding has the file?"
)
READING = (
    ENCODING,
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
PASTE = Field("text", "Paste Eurex's page", "Select all on the page, copy it, and paste it here.", "area")
WHAT_A_PAGE_LACKS = (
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
    session, path = request.state.session, request.scope["path"]
    if session and path != "/sign-in" and not is_same(session.form_key, values.pop("form_key", "")):
        raise HTTPException(403, "This form is from another site or an earlier session. Load it again.")
    # A browser cannot send a file again after a refusal, so the session has kept it.
    if session and not files and (kept := session.drafts.get(values.get("kept", ""))):
        files = kept.files
    return SentForm(path, values, files)


Sent = Annotated[SentForm, Depends(_sent)]


def documents(sent: SentForm) -> list[Document]:
    """Return the form's files, and last its pasted text as one."""
    files = list(sent.files)
    if text := sent.values.get("text"):
        files.append(Document(PASTED, text.encode(errors="replace")))
    return files


def read_options(values: Mapping[str, str]) -> ReadOptions:
    """Return the options that a form's fields give. An empty field gives none."""
    given: dict[str, Any] = {field.name: values.get(field.name) or None for field in fields(ReadOptions)}
    given["whole_list"] = bool(values.get("whole_list"))
    given["ignore_columns"] = [name for name in values.get("ignore_column", "").split(",") if name]
    return ReadOptions(**given)


def _field_of(problem: Problem, form: Form, values: Mapping[str, str]) -> Field | None:
    """Return the field that would put a problem right: that of its key, else the one that brought its file."""
    wanted = [_FIELD_FOR_KEY.get(problem.key or "", problem.key), problem.key]
    if problem.file:
        wanted += ["text"] if problem.file == PASTED else ["files", "text"]
    visible = [field for field in form.fields if field.type != "hidden"]
    filled_first = sorted(visible, key=lambda field: not values.get(field.name))
    for name in wanted:
        for field in filled_first:
            if field.name.partition(":")[0] == name:
                return field
    return None


def problem_in_words(problem: Problem) -> str:
    """Return a problem with its place, where that means something to the person who sent the form."""
    # A place that is a `Message` is an option, and the problem is shown at that field.
    if problem.file in _NO_FILES or isinstance(problem.place, Message):
        return worded(problem.message)
    if problem.place or not problem.file:
        return worded(problem)
    name = "The pasted text" if problem.file == PASTED else problem.file
    return worded(Message(f"{name} ", problem.message))  # the message goes on from the file's name


def _faults(problems: Sequence[Problem], form: Form, values: Mapping[str, str]) -> list[Fault]:
    return [Fault(_field_of(problem, form, values), problem_in_words(problem)) for problem in problems]


def _questions(problems: Sequence[Problem], form: Form, values: Mapping[str, str]) -> list[Fault]:
    """Return a question for each field that must be filled. There are none if any problem is more than that."""
    questions = {}
    for problem in problems:
        field = _field_of(problem, form, values)
        if field is None or not field.question or values.get(field.name):
            return []
        # Beside a question, a sentence that names the option for its answer says nothing new.
        why = replace(problem, message=without(Option, problem.message))
        questions[field.name] = Fault(field, problem_in_words(why))
    return list(questions.values())


def show(
    form: Form,
    sent: SentForm | None = None,
    refused: Refused | None = None,
    template: str = "form.html",
    unchanged: Collection[str] = (),
    **more: Any,
) -> Response:
    """Return a form with what was sent in it. What the ledger only lacks is asked for; what is wrong is an error.

    `unchanged` names the values that are the ledger's and not the user's.
    """
    session = VISIT.get().session
    values = sent.values if sent else {}
    problems = refused.problems if refused else ()
    questions = _questions(problems, form, values)
    faults = [] if questions else _faults(problems[:PAGE_ROWS], form, values)
    in_use = {name for name, value in values.items() if value and name not in unchanged}
    in_use |= {fault.field.name for fault in faults if fault.field}
    kept = None
    if session and sent and sent.files:
        kept = Kept(session.keep(sent), [file.name for file in sent.files])
    return page(
        template,
        422 if refused else 200,
        form=form,
        values=values,
        kept=kept,
        faults=faults,
        shows_rare_fields=any(field.is_rare and field.name in in_use for field in form.fields),
        questions=questions,
        more_faults=len(problems[PAGE_ROWS:]),
        is_read_in_part=bool(refused and refused.draft),
        **more,
    )
