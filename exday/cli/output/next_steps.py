"""What is to be done next, laid out for a terminal."""

from collections.abc import Sequence

from exday.cli.output.formats import write, write_text
from exday.cli.output.limits import MAX_ROWS, write_rest
from exday.projections.views.next_steps import NextStep, due_together
from exday.projections.views.trail import words


def show_next(steps: Sequence[NextStep]) -> None:
    """Print each step's needs, and its command unbroken on a line of its own, to be pasted."""
    if steps:
        write("", "Next:")
    groups = due_together(steps)
    for group, command in groups[:MAX_ROWS]:
        write_text(_needs_in_words(group), "  ")
        write(f"    {command}")
    write_rest(groups, "steps")


def _needs_in_words(steps: list[NextStep]) -> str:
    text = ", ".join(map(_need_in_words, steps))
    if codes := sorted({code for step in steps for code in step.codes}):
        text += f" for {', '.join(codes)}"
    if steps[0].due:
        text += f", on {steps[0].due}"
    return text


def _need_in_words(step: NextStep) -> str:
    if step.need == "product" and step.inputs:  # the product is known, and only its size is not
        return "size"
    return words(step.need)
