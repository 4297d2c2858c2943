"""Calc's end of the pipe to the worker.

A copy of this file runs in Calc's own Python, which may be older than ours and has only the standard library.
"""

from __future__ import annotations

import contextlib
import functools
import json
import os
import struct
import subprocess
import tempfile
import threading
import time
from typing import Any

Rows = tuple[tuple[Any, ...], ...]

# Calc keeps an error as a NaN with its code in the low bits.
NAN = 0x7FF8000000000000
ERROR_CODES = {"#NUM!": 503, "#VALUE!": 519, "#NULL!": 521, "#REF!": 524, "#NAME?": 525, "#DIV/0!": 532, "#N/A": 32767}
ERROR_TEXTS = {code: text for text, code in ERROR_CODES.items()}

SHEET_ROWS = 1_048_576
# Without a pause, each of 10,000 formulas would wait for a worker that cannot run.
PAUSE_SECONDS = 5
# LibreOffice sets these for its own Python and libraries.
NOT_INHERITED = ("PYTHON", "LD_LIBRARY_PATH", "DYLD_", "__PYVENV_LAUNCHER__")


class WorkerFailed(Exception):
    def __init__(self, cause: str, cure: str) -> None:
        super().__init__(f"{cause}. {cure}")
        self.cause, self.cure = cause, cure


class Worker:
    """One process, started on the first call and again whenever it has died."""

    def __init__(self, command: list[str]) -> None:
        self.command = command
        self.heard: list[Any] | None = None  # the answers, while the menu listens for a reason
        self._process: Any = None
        self._lock = threading.Lock()
        self._failure, self._paused_until = ("", ""), 0.0

    def call(self, name: str, values: list[Any]) -> list[list[Any]]:
        request = json.dumps([name, values]).encode("ascii") + b"\n"
        with self._lock:
            if time.monotonic() < self._paused_until:
                raise WorkerFailed(*self._failure)
            try:
                return self._ask(request)
            except WorkerFailed as failure:
                self._failure, self._paused_until = (failure.cause, failure.cure), time.monotonic() + PAUSE_SECONDS
                raise

    def stop(self) -> None:
        process, self._process = self._process, None
        if process:
            _end(process)

    def _ask(self, request: bytes) -> list[list[Any]]:
        # A function changes nothing, so asking again is safe.
        for _ in range(2):
            if not self._process:
                self._process = start(self.command)
            try:
                self._process.stdin.write(request)
                self._process.stdin.flush()
                return json.loads(self._process.stdout.readline())
            except (OSError, ValueError):
                self.stop()
        raise WorkerFailed(
            "spfc's Python stopped twice on one formula, perhaps for lack of memory",
            "Wait a few seconds, then choose Data > Calculate > Recalculate Hard.",
        )


def start(command: list[str]) -> Any:
    """A process of spfc's Python that is ready."""
    python = command[0]
    with tempfile.TemporaryFile() as messages:
        try:
            process: Any = subprocess.Popen(
                command,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=messages,
                cwd=os.path.dirname(python),
                env={name: value for name, value in os.environ.items() if not name.startswith(NOT_INHERITED)},
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
        except OSError as problem:
            cause = problem.strerror
        else:
            # Skips whatever a site's start-up script prints.
            if any(line.endswith(b'"ready"\n') for line in process.stdout):
                return process
            _end(process)
            messages.seek(0)
            cause = messages.read().decode("utf-8", "replace").strip().rpartition("\n")[2] or "it stopped"
    raise WorkerFailed(f"spfc could not start in {python} ({cause})", "Run: spfc doctor --host calc")


def _end(process: Any) -> None:
    process.kill()
    process.wait()
    process.stdout.close()
    with contextlib.suppress(OSError):
        process.stdin.close()


def results(worker: Worker, name: str, values: tuple[Any, ...]) -> Rows:
    """The function's result, with real error values."""
    rows = _answer(worker, name, values)
    return tuple(tuple(_error(cell[0]) if isinstance(cell, list) else cell for cell in row) for row in rows)


def reasons(worker: Worker, name: str, values: tuple[Any, ...]) -> Rows:
    """For each cell of the function's result, the reason behind its error, or empty text."""
    rows = _answer(worker, name, values)
    return tuple(tuple(cell[1] if isinstance(cell, list) else "" for cell in row) for row in rows)


def _answer(worker: Worker, name: str, values: tuple[Any, ...]) -> list[list[Any]]:
    try:
        rows = worker.call(name, [_for_worker(value) for value in values])
    except WorkerFailed as failure:
        rows = [[["#N/A", str(failure)]]]
    if worker.heard is not None:
        worker.heard.append(rows)
    return rows


def _for_worker(value: Any) -> Any:
    if not isinstance(value, tuple):
        return value
    rows = _filled_rows(value) if len(value) == SHEET_ROWS else value
    # An error inside a computed array is a NaN, which the cell rules would take for a blank.
    return [[cell if cell == cell else _error_text(cell) for cell in row] for row in rows]


def _filled_rows(rows: Rows) -> Rows:
    """The cell rules would cut a whole column too, but only after a million blanks had gone through the pipe."""
    end, empty = len(rows), ("",) * len(rows[0])
    while end and (rows[end - 1] == empty or not any(str(cell).strip() for cell in rows[end - 1])):
        end -= 1
    return rows[:end]


@functools.cache  # One object for each error, since equal results must compare equal and NaN does not.
def _error(text: str) -> float:
    return struct.unpack("<d", struct.pack("<Q", NAN | ERROR_CODES.get(text, ERROR_CODES["#VALUE!"])))[0]


def _error_text(error: float) -> str:
    return ERROR_TEXTS.get(struct.unpack("<Q", struct.pack("<d", error))[0] & 0xFFFF, "#VALUE!")
