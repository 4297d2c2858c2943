"""The add-in and the menu that Calc loads. They run only inside the extension, in Calc's own Python."""

from __future__ import annotations

import functools
import json
from pathlib import Path
from typing import Any

import uno
import unohelper
from com.sun.star.lang import XServiceInfo
from com.sun.star.sheet import ResultEvent, XVolatileResult
from com.sun.star.task import XJobExecutor
from spfc_calc_bridge import Rows, Worker, reasons, results, start
from spfc_calc_menu.click import clicked

SETTINGS = json.loads(Path(__file__).with_name("settings.json").read_text(encoding="utf-8"))
SERVICE = SETTINGS["service"]
SERVICES = (SERVICE, "com.sun.star.sheet.AddIn")
WORKER = Worker(SETTINGS["worker"])


class ArrayResult(unohelper.Base, XVolatileResult):
    """The one way for Python to return an array from a method of type `any`. It never changes, despite the name."""

    def __init__(self, rows: Rows) -> None:
        self.rows = rows

    def addResultListener(self, listener: Any) -> None:
        event = ResultEvent()
        event.Value = uno.Any("[][]any", self.rows)
        listener.modified(event)

    def removeResultListener(self, listener: Any) -> None:
        pass


# Calc keeps each ArrayResult until the document closes, so an unchanged result gets the same one again.
array_result = functools.lru_cache(maxsize=64)(ArrayResult)


def call(name: str, values: tuple[Any, ...]) -> Any:
    rows = results(WORKER, name, values)
    if name not in SETTINGS["text_functions"]:
        return rows
    # Text from an array, even of one cell, does not equal other text in `=`, COUNTIF or MATCH.
    return rows[0][0] if len(rows) == len(rows[0]) == 1 else array_result(rows)


# Implementing XAddIn as well would make Calc ignore the names and help in CalcAddIns.xcu.
class Functions(unohelper.Base, XServiceInfo, uno.getClass(SETTINGS["interface"])):  # type: ignore[misc]
    def __init__(self, context: Any) -> None:
        pass

    def getImplementationName(self) -> str:
        return SERVICE

    def getSupportedServiceNames(self) -> tuple[str, ...]:
        return SERVICES

    def supportsService(self, name: str) -> bool:
        return name in SERVICES

    def why(self, name: str, values: tuple[Any, ...]) -> Any:
        return reasons(WORKER, name.strip().upper(), values)


class Menu(unohelper.Base, XJobExecutor):
    def __init__(self, context: Any) -> None:
        pass

    def trigger(self, tag: str) -> None:
        clicked(tag, SETTINGS, WORKER, start)


for method, name in SETTINGS["functions"].items():
    setattr(Functions, method, lambda self, *values, name=name: call(name, values))

g_ImplementationHelper = unohelper.ImplementationHelper()
g_ImplementationHelper.addImplementation(Functions, SERVICE, SERVICES)
g_ImplementationHelper.addImplementation(Menu, SETTINGS["menu_service"], (SETTINGS["menu_service"],))
