import ast
import copy
import pickle
import re

from exday import Problem, Refused, plain
from exday.domain.advice import Command, Message, Option, With, joined, without
from exday.writers.wording import worded
from tests.support import ROOT, is_below_the_front_ends, options_by_command

FLAG_OR_COMMAND = re.compile(r"(?<![\w-])--[a-z]|(?:`|: |^)exday (?!reads )[a-z]")
# One spells the advice. The others fill `command`, the line that JSON offers for pasting into a shell.
MAY_SPELL = {"exday.domain.advice", "exday.projections.views.next_steps", "exday.uses.work"}
NO_DATE = Message("has no date. Give the day ", With("ex_date"), ". See ", Command("log", "3"), ".")


def texts_in(path):
    """The strings of a module, but for its docstrings."""
    nodes = list(ast.walk(ast.parse(path.read_text("utf-8"))))
    docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
    constants = (node for node in nodes if isinstance(node, ast.Constant) and node not in docstrings)
    return [node.value for node in constants if isinstance(node.value, str)]


def test_below_the_front_ends_no_message_spells_a_flag_or_a_command():
    paths = {
        ".".join(path.relative_to(ROOT).with_suffix("").parts): path for path in ROOT.glob("exday/**/*.py")
    }
    spelling = {
        module
        for module, path in paths.items()
        if is_below_the_front_ends(module) and any(map(FLAG_OR_COMMAND.search, texts_in(path)))
    }
    assert spelling - MAY_SPELL == set()


def test_advice_names_only_commands_and_flags_that_exist():
    sources = " ".join(path.read_text("utf-8") for path in ROOT.glob("exday/**/*.py"))
    commands = set(re.findall(r'\bCommand\(\s*"([^"]+)"', sources))
    flags = {str(Option(name)) for name in re.findall(r'\b(?:Option|With)\(\s*"([a-z_]+)"', sources)}
    existing = options_by_command()
    assert "verify" in commands
    assert "--ex-date" in flags
    assert commands - set(existing) == set()
    assert flags - {flag for own in existing.values() for flag in own} == set()


def test_a_program_gets_a_message_as_text_in_the_command_lines_words():
    text = "has no date. Give the day with --ex-date. See `exday log 3`."
    assert plain(Problem(NO_DATE, "page")) == {"message": text, "file": "page", "place": None, "key": None}
    assert Message(Option("decimal", "point", "comma")) == "--decimal point or --decimal comma"


def test_advice_survives_an_exception_a_join_and_a_copy():
    at_the_desk = "has no date. Give the day under “Ex date”. See the page “Entries”."
    assert worded(Refused(Problem(NO_DATE, "page"), "Another.")) == f"page: {at_the_desk}\nAnother."
    assert worded(joined("; ", ["first", NO_DATE])) == f"first; {at_the_desk}"
    assert worded(pickle.loads(pickle.dumps(NO_DATE))) == at_the_desk
    assert worded(copy.deepcopy(NO_DATE)) == at_the_desk


def test_the_sentences_with_one_kind_of_advice_can_be_left_out():
    assert worded(without(Option, NO_DATE)) == "has no date. See the page “Entries”."
    assert without(Command, NO_DATE) == "has no date. Give the day with --ex-date."
