"""LibreOffice's services, as the menu uses them."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import uno
import unohelper
from com.sun.star.awt import XActionListener, XCallback
from com.sun.star.beans import PropertyValue


class Refused(Exception):
    """With a sentence for the planner."""


class Calls(unohelper.Base, XCallback, XActionListener):
    def __init__(self, function: Callable[[], Any]) -> None:
        self.function = function

    def notify(self, event: Any) -> None:
        self.function()

    actionPerformed = notify

    def disposing(self, event: Any) -> None:
        pass


def service(name: str, *arguments: Any) -> Any:
    context = uno.getComponentContext()
    return context.ServiceManager.createInstanceWithArgumentsAndContext(f"com.sun.star.{name}", arguments, context)


def desktop() -> Any:
    return service("frame.Desktop")


def soon(function: Callable[[], Any]) -> None:
    """On Calc's main thread, the only one that may touch a window."""
    service("awt.AsyncCallback").addCallback(Calls(function), None)


def properties(**values: Any) -> tuple[Any, ...]:
    return tuple(PropertyValue(Name=name, Value=value) for name, value in values.items())
