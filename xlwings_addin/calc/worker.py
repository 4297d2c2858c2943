"""Computes for Calc, in the Python that has spfc: a JSON line in, a JSON line out, until Calc closes the pipe."""

import json
import os
import sys
import threading
import time
from collections.abc import Callable
from typing import Any

import spfc_udfs
from spfc_udfs.cells.arguments import Calendar, Choice, History
from spfc_udfs.cells.boundary import Argument
from spfc_udfs.cells.errors import CellError

BLANK_IS_ZERO = " Calc passes a single empty cell as 0: if {name} is one, fill it in or leave it out of the formula."


def serve() -> None:
    send = connect()
    for line in sys.stdin.buffer:
        send(answer(*json.loads(line)))


def connect() -> Callable[[Any], None]:
    """Gives the function that sends Calc a line."""
    # Whatever a library prints must not end up among the replies.
    replies, lock = os.fdopen(os.dup(1), "wb"), threading.Lock()
    os.dup2(2, 1)
    threading.Thread(target=_end_with, args=(os.getppid(),), daemon=True).start()

    def send(reply: Any) -> None:
        with lock:
            replies.write(json.dumps(reply).encode("ascii") + b"\n")
            replies.flush()

    send("ready")
    return send


def answer(name: str, values: list[Any]) -> list[list[Any]]:
    """Rows of numbers, text and [error, reason] pairs."""
    function = spfc_udfs.FUNCTIONS.get(name)
    if function is None:
        return [
            [["#NAME?", f"This version of spfc has no function {name[:40]!r}. Check the name, or run: spfc doctor"]]
        ]
    if len(values) > len(function.arguments):
        return [[["#VALUE!", f"{name} takes at most {len(function.arguments)} arguments. Remove the others."]]]
    given = list(zip(function.arguments, values, strict=False))
    result = function(*(_cells(argument, value) for argument, value in given))
    if isinstance(result, CellError):
        zeros = [arg.name for arg, value in given if value in (0, [[0]]) and result.reason.startswith(f"{arg.name} ")]
        return [[[result, result.reason + "".join(BLANK_IS_ZERO.format(name=name) for name in zeros)]]]
    return [[_result(cell) for cell in row] for row in (result if isinstance(result, list) else [[result]])]


def _cells(argument: Argument, value: Any) -> Any:
    if isinstance(value, list):
        return [[None if cell == "" else cell for cell in row] for row in value]
    # A single empty cell arrives as 0. Where a lone 0 means nothing, that is what it was.
    if value == 0 and argument.optional and isinstance(argument.kind, Choice | Calendar | History):
        return None
    return value


def _result(cell: Any) -> Any:
    if isinstance(cell, CellError):
        return [cell, cell.reason]
    # Calc would read an integer beyond 32 bits as 0.
    return cell if isinstance(cell, str) else float(cell)


def _end_with(parent: int) -> None:
    """The closed pipe ends an idle worker. This ends one that is in the middle of a long calculation."""
    while os.getppid() == parent:
        time.sleep(1)
    os._exit(0)
