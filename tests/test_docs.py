"""Runs the examples of each page in turn, in a folder of its own."""

import re
import shlex
from pathlib import Path

import pytest

from tests.support import EXAMPLES, ROOT, exday, saved

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
BLOCK = re.compile(r"^```(console|python|toml)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def run_console(block):
    for example in re.split(r"^\$ ", block, flags=re.MULTILINE)[1:]:
        command, _, shown = example.partition("\n")
        done = exday(*shlex.split(command, comments=True)[1:])
        assert done.returncode == int(command.partition("# exits ")[2] or 0), done.stderr
        expected = ".*".join(re.escape(part.strip("\n")) for part in shown.split("..."))
        printed = (done.stdout + done.stderr).strip("\n")
        assert re.fullmatch(expected, printed, re.DOTALL), f"{command}\n{printed}"


@pytest.mark.parametrize(
    "page", [p for p in PAGES if BLOCK.search(p.read_text("utf-8"))], ids=lambda p: p.name
)
def test_the_examples_give_what_the_page_shows(page):
    Path("examples").symlink_to(EXAMPLES)
    for language, block in BLOCK.findall(page.read_text("utf-8")):
        if language == "console":
            run_console(block)
        elif language == "toml":
            assert exday("record", saved(block, "example.toml")).returncode == 0
        else:
            exec(block, {})


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]+)#?([^)]*)\)", page.read_text("utf-8")):
        assert (page.parent / target).exists()
        headings = re.findall(r"(?m)^#+ (.*)", (page.parent / target).read_text("utf-8")) if anchor else []
        assert not anchor or anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]
