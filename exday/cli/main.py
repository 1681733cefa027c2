"""The entry point. It turns errors into messages and exit statuses."""

import atexit
import codecs
import gc
import io
import os
import signal
import sys
from itertools import pairwise

from exday.cli.output.formats import say
from exday.cli.quick_status import answer_if_simple
from exday.domain.errors import LedgerUnavailable, Refused


def _plainer(error: UnicodeError) -> tuple[str, int]:
    """Return what to print for characters that the terminal lacks, as code page 1252 lacks the minus sign."""
    assert isinstance(error, UnicodeEncodeError)
    lacking = error.object[error.start : error.end]
    return lacking.replace("−", "-").encode("ascii", "backslashreplace").decode(), error.end


def expanded(words: list[str]) -> list[str]:
    """Return the words with each pattern such as *.toml replaced by its files. Windows leaves that to us."""
    import glob

    result = []
    for before, word in pairwise(["", *words]):
        files = []
        if ("*" in word or "?" in word) and before != "--reason":
            files = glob.glob(word.replace("[", "[[]"))  # noqa: PTH207, since `Path.glob` takes no whole path
        result += sorted(files) or [word]
    return result


def main() -> None:
    codecs.register_error("exday.plainer", _plainer)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="exday.plainer")
    # By default SIGTERM ends the process at once, and leaves entries in the write-ahead log.
    signal.signal(signal.SIGTERM, lambda number, frame: sys.exit(128 + number))
    # Both spare a short command a tenth of its time: a search through all packages, and a last collection.
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "1")
    atexit.register(gc.freeze)
    words = sys.argv[1:]
    run(expanded(words) if sys.platform == "win32" else words)


def run(words: list[str]) -> None:
    """Run a command line. An error ends it with a message and its exit status."""
    try:
        if not answer_if_simple(words):
            from exday.cli.app import build

            build(words[0] if words else None)(words, prog_name="exday")
        sys.stdout.flush()
    except Refused as refused:
        for problem in refused.problems:
            say(f"error: {problem}")
        if refused.draft:
            say("\nWhat was found, as a facts file to complete:\n")
            say(*refused.draft.splitlines())
        sys.exit(2)
    except LedgerUnavailable as error:
        say(f"error: {error}")
        sys.exit(3)
    except BrokenPipeError:  # as under `| head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except OSError as error:
        say(f"error: {error}")
        sys.exit(2)
    except MemoryError:
        say("error: this machine has too little memory for that. Split the files, and give them one by one.")
        sys.exit(2)
    except Exception as error:  # left to Python it would exit with 1, which means "differences found"
        _say_unexpected(error)
        sys.exit(4)


def _say_unexpected(error: Exception) -> None:
    """Say the error's kind and its place. Its text may hold a password, so that is left out."""
    import traceback

    place = traceback.extract_tb(error.__traceback__)[-1]
    say(
        f"error: exday failed unexpectedly, with {type(error).__name__} in {place.name}, line {place.lineno}. "
        "This is no finding about your data. Please report it, with the command that you ran."
    )
