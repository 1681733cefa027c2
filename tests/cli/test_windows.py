"""What Windows leaves to a program. These run anywhere, so they show our part and not Windows' own."""

import os
from pathlib import Path

from exday import Ledger
from exday.cli.main import expanded
from tests.support import ACTION, ADJUSTED, exday_process


def test_a_pattern_stands_for_its_files():
    Path("in [2019]").mkdir()
    names = [str(Path("in [2019]", name)) for name in ("a.toml", "b.toml", "c.csv")]
    for name in names:
        Path(name).touch()
    words = ["record", str(Path("in [2019]", "*.toml")), "*.none", "--reason", "*"]
    assert expanded(words) == ["record", *names[:2], "*.none", "--reason", "*"]


def test_a_minus_sign_is_printed_in_code_page_1252():
    with Ledger() as ledger:
        ledger.record(ADJUSTED)
    done = exday_process("replay", ACTION, env=os.environ | {"PYTHONIOENCODING": "cp1252"}, encoding="cp1252")
    assert " - " in done.stdout
    assert "\\u" not in done.stdout
