"""Does the work of one click on Calc's menu, in the Python that has spfc: a JSON line out for each request."""

import json
import os
import queue
import sys
import threading
from contextlib import suppress
from datetime import datetime, timedelta
from typing import Any

from spfc_udfs.cells.errors import COM_OFFSET, ERROR_NUMBERS, VALUE
from spfc_udfs.engine.errors import SpfcError
from xlwings_addin.calc.worker import connect
from xlwings_addin.common.questions import Choose


def serve() -> None:
    send, stop = connect(), threading.Event()
    replies: queue.Queue[dict[str, Any]] = queue.Queue()

    # Off the standard input: on Windows, a thread that waits there holds up the loading of SciPy's DLLs.
    lines = os.fdopen(os.dup(0), "rb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)

    def listen() -> None:
        for message in map(json.loads, lines):
            if "stop" in message:
                stop.set()
            else:
                replies.put(message)
        replies.put({})

    from xlwings_addin.macros.buttons import clicked
    from xlwings_addin.macros.cancel import stopped_by
    from xlwings_addin.macros.spreadsheet import Host

    threading.Thread(target=listen, daemon=True).start()
    talk = clicked(sys.argv[2], Host(lambda *done: send(["progress", *done]), lambda: stopped_by(stop.is_set)))
    with suppress(StopIteration):
        request = next(talk)
        while True:
            send(["choose", *request] if isinstance(request, Choose) else request)
            if not (message := replies.get()):
                return
            if "failure" in message:
                request = talk.throw(SpfcError(message["failure"]))
            else:
                request = talk.send(as_in_excel(**message["reply"]) if request[0] == "cells" else message["reply"])
    send(["end"])


def as_in_excel(corner: list[Any], rows: list[list[Any]], dated: list[list[int]], zero: list[int]) -> tuple[Any, ...]:
    """Cells as VBA hands them over."""
    day_zero = datetime(zero[0], zero[1], zero[2])
    for top, bottom, left, right in dated:
        for row in rows[top : bottom + 1]:
            for at in range(left, right + 1):
                if isinstance(row[at], float):
                    with suppress(OverflowError):
                        row[at] = day_zero + timedelta(seconds=round(row[at] * 86_400))
    return *corner, tuple(tuple(map(_cell, row)) for row in rows)


def _cell(cell: Any) -> Any:
    if isinstance(cell, dict):
        return COM_OFFSET + ERROR_NUMBERS.get(cell["error"], ERROR_NUMBERS[VALUE])
    return None if cell == "" else cell
