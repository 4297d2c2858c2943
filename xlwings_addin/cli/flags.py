"""Declared options as a command's flags."""

import functools
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

from spfc_udfs.option import SWITCH, Option
from spfc_udfs.planning.options import ALL_OPTIONS, Given, understood
from spfc_udfs.tables.model import DemandTable, OverhaulCalendar, Question
from xlwings_addin.cli.asking import asked, next_time
from xlwings_addin.cli.terminal import show_notes

Command = Callable[..., None]


def with_flags(*names: str) -> Callable[[Command], Command]:
    """Goes under @app.command(). The command's parameter `given` gets those of these options that were typed."""

    def add(command: Command) -> Command:
        own = [each for each in inspect.signature(command).parameters.values() if each.name != "given"]
        parameters = own + [_flag(ALL_OPTIONS[name]) for name in names]

        @functools.wraps(command)
        def run(**typed: Any) -> None:
            given = {name: _taken(ALL_OPTIONS[name], values) for name in names if (values := typed.pop(name))}
            command(given=given, **typed)

        run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
        return run

    return add


def files_in(given: Given) -> list[Path]:
    named = (value for name, value in given.items() if ALL_OPTIONS[name].is_file)
    return [Path(file) for value in named for file in (value if isinstance(value, list) else [value])]


def read_tables(demand: Path, given: Given) -> tuple[DemandTable, OverhaulCalendar | None]:
    from spfc.planner import read_from

    def read(given: Given) -> tuple[Any, list[Question]]:
        table, calendar, *_ = read_from(*understood(given)[:2])
        return (table, calendar), table.doubts

    tables, answers = asked(read, given | {"demand": demand})
    show_notes(next_time(answers))
    return tables


def _taken(option: Option, values: Any) -> Any:
    if option.repeated or option.kind == SWITCH:
        return values
    if others := [value for value in values if value != values[-1]]:
        show_notes([f"{option.flag} takes one value: {values[-1]} was used, and not {' or '.join(others)}."])
    return values[-1]


def _flag(option: Option) -> inspect.Parameter:
    shown, said = option.kind.shown or "|".join(option.choices), option.help + " May be repeated." * option.repeated
    if option.choices and option.kind.type == "text":
        said += f" One of: {', '.join(option.choices)}."
    kind: Any = bool | None if option.kind == SWITCH else list[str] | None
    annotation = Annotated[kind, typer.Option(option.flag, metavar=shown or None, help=said)]
    return inspect.Parameter(option.name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation)
