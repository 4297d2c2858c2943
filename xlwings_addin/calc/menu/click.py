"""One click on the menu. It has a process of its own, so that formulas can be calculated meanwhile."""

from __future__ import annotations

import contextlib
import json
import queue
import threading
import time
from typing import Any

from . import books, dialogs, formulas
from .office import Calls, desktop, service, soon
from .settings import SettingsSheet

_SECONDS_BEFORE_A_BAR = 1.5
_DIED = "spfc's Python stopped, perhaps for lack of memory. Your workbook is as it was."


def clicked(tag: str, settings: dict[str, Any], functions: Any, start: Any) -> None:
    """`functions` is the worker behind the formulas, and `start` starts a command as such a worker."""
    book = desktop().getCurrentComponent()
    try:
        if books.is_book(book):  # What is still being typed in a cell counts too.
            service("frame.DispatchHelper").executeDispatch(
                book.CurrentController.Frame, ".uno:AcceptFormula", "", 0, ()
            )
        if tag in ("explain", "repair"):
            dialogs.tell(formulas.explain(book, functions) if tag == "explain" else formulas.repair(book), False)
        else:
            Click(book, settings, start([*settings["menu"], tag])).go_on()
    except Exception as problem:  # Calc would drop it without a word.
        dialogs.tell(_said(problem), True)


class Click:
    def __init__(self, book: Any, settings: dict[str, Any], process: Any) -> None:
        self.active, self.settings, self.process = book, settings, process
        self.heard: queue.Queue[list[Any]] = queue.Queue()
        self.on_news: Any = None
        threading.Thread(target=self._listen, daemon=True).start()

    def go_on(self) -> None:
        while (request := self._next())[0] != "end":
            verb, *arguments = request
            try:
                if verb == "point":
                    dialogs.Pointing(self.active, arguments[0], self._pointed)
                    return
                self._send({"reply": self._carried_out(verb, *arguments)})
            except Exception as problem:
                self._send({"failure": _said(problem)})
        with contextlib.suppress(OSError):
            self.process.stdin.close()
        if request[1:]:
            dialogs.tell(request[1], True)

    def _pointed(self, reference: str) -> None:
        area = books.range_named(self.active, reference) if reference else None
        self._send({"reply": books.place_of(self.active, area)})
        self.go_on()

    def _carried_out(self, verb: str, *arguments: Any) -> Any:
        if verb in ("tell", "ask", "choose"):
            return getattr(dialogs, verb)(*arguments)
        if verb == "browse":
            return dialogs.browse(arguments[0], self.active.URL.rpartition("/")[0])
        if verb == "books":
            return [books.described(book, self.settings["stamp"]) for book in books.open_books(self.active)]
        if verb == "selection":
            return books.place_of(self.active, self.active.CurrentSelection)
        if verb == "open":
            self.active = books.opened(*arguments)
            return books.full_name(self.active)
        book, *rest = books.book_named(arguments[0]), *arguments[1:]
        if verb == "find":
            return books.place_of(book, books.range_named(book, *rest))
        if verb in ("cells", "copy"):
            return books.cells_of(book, *rest) if verb == "cells" else books.copy_of(book, *rest)
        return getattr(SettingsSheet(book, *self.settings["sheet"]), verb)(*rest)

    def _send(self, message: dict[str, Any]) -> None:
        with contextlib.suppress(OSError):  # `_listen` reports a process that has gone.
            self.process.stdin.write(json.dumps(message).encode("ascii") + b"\n")
            self.process.stdin.flush()

    def _listen(self) -> None:
        for line in self.process.stdout:
            self._hear(json.loads(line))
        self.process.stdout.close()
        self.process.wait()
        self._hear(["end", _DIED])

    def _hear(self, message: list[Any]) -> None:
        self.heard.put(message)
        if on_news := self.on_news:
            soon(on_news)

    def _next(self) -> list[Any]:
        last, until = ["progress", "Working", 0], time.monotonic() + _SECONDS_BEFORE_A_BAR
        with contextlib.suppress(queue.Empty):
            while last[0] == "progress":
                last = self.heard.get(timeout=max(until - time.monotonic(), 0))
        return self._next_behind_a_bar(last) if last[0] == "progress" else last

    def _next_behind_a_bar(self, last: list[Any]) -> list[Any]:
        def on_news() -> None:
            nonlocal last
            while self.on_news is on_news and last[0] == "progress":
                dialog.text.Text, bar.Value = f"{last[1]}...", int(100 * last[2])
                if self.heard.empty():
                    return
                if (last := self.heard.get())[0] != "progress":
                    dialog.window.endExecute()

        with dialogs.Dialog("Working...") as dialog:
            bar, (stop,) = dialog.add("ProgressBar", 10), dialog.buttons(Stop=0)
            stop.addActionListener(Calls(dialog.window.endExecute))
            self.on_news = on_news
            soon(on_news)
            dialog.run()
            self.on_news = None
        if last[0] == "progress":
            self._send({"stop": True})
        while last[0] == "progress":
            last = self.heard.get()
        return last


def _said(problem: Exception) -> str:
    return getattr(problem, "Message", "") or str(problem) or repr(problem)
