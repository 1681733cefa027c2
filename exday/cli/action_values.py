"""The options for an action's values, from their one declaration."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Annotated, Any

from typer import Option

from exday.domain.entered import DECLARED, ActionValues, Declaration
from exday.readers.formats.cells import pairs


def _parameter(name: str, declared: Declaration) -> inspect.Parameter:
    option = Option(declared.flag, metavar=declared.metavar, help=declared.help)
    annotation = Annotated[list[str] | None, option] if declared.may_repeat else Annotated[str | None, option]
    return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation)


def with_action_values(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command an option for each declared value, in place of its parameter `values`."""

    @wraps(command)
    def with_options(**given: Any) -> None:
        values = {name: given.pop(name) for name in DECLARED}
        values["terms"] = pairs(values["terms"] or [])
        command(values=ActionValues(**values), **given)

    parameters: list[inspect.Parameter] = []
    for parameter in inspect.signature(command).parameters.values():
        if parameter.name == "values":
            parameters += [_parameter(name, declared) for name, declared in DECLARED.items()]
        else:
            parameters.append(parameter.replace(kind=inspect.Parameter.KEYWORD_ONLY))
    # typer reads a command's options from these two.
    vars(with_options)["__signature__"] = inspect.Signature(parameters)
    with_options.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return with_options
