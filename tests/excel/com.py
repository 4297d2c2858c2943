"""xlwings' real Windows call path, on any system: only pywin32 and Windows' DLLs are stood in for."""

import atexit
import ctypes
import functools
import sys
from contextlib import ExitStack
from datetime import datetime
from unittest import mock

from spfc_udfs.cells.errors import COM_OFFSET, ERROR_NUMBERS
from xlwings_addin.common.protocol import FUNCTIONS_MODULE, MACROS_MODULE

MISSING = -2147352572  # DISP_E_PARAMNOTFOUND
_PYWIN32 = [
    "pythoncom",
    "pywintypes",
    "win32api",
    "win32con",
    "win32event",
    "win32gui",
    "win32process",
    "win32timezone",
]
_WIN32COM = ["", ".client", ".server", ".server.dispatcher", ".server.policy", ".server.util"]


class Dispatched:
    """The base of whatever stands for a COM object."""


def error_code(text):
    """An error cell, as pywin32 delivers it."""
    return COM_OFFSET + ERROR_NUMBERS[text]


@functools.cache
def server():
    """xlwings' own COM server object."""
    import xlwings

    stand_ins = {name: mock.MagicMock(__file__=name) for name in _PYWIN32 + [f"win32com{end}" for end in _WIN32COM]}
    for name, module in stand_ins.items():
        if "." in name:
            parent, _, child = name.rpartition(".")
            setattr(stand_ins[parent], child, module)
    stand_ins["pywintypes"].TimeType = datetime
    stand_ins["pywintypes"].com_error = type("com_error", (Exception,), {})
    client = stand_ins["win32com.client"]
    client.CDispatch = client.DispatchBaseClass = Dispatched
    client.Dispatch = lambda thing, **_: thing
    stand_ins["win32com.server.util"].unwrap.side_effect = ValueError("not a wrapped Python object")

    with ExitStack() as stack:
        if sys.platform != "win32":
            for name in ("oledll", "windll", "PyDLL"):
                stack.enter_context(mock.patch.object(ctypes, name, mock.MagicMock(), create=True))
        for name in ("xlwings._xlwindows", "xlwings.udfs", "xlwings.com_server", FUNCTIONS_MODULE, MACROS_MODULE):
            if old := sys.modules.pop(name, None):
                atexit.unregister(getattr(old, "cleanup", None))
                package, _, module = name.rpartition(".")
                delattr(sys.modules[package], module)
        for name, module in stand_ins.items():
            if name in sys.modules:
                stack.callback(sys.modules.__setitem__, name, sys.modules[name])
            else:
                stack.callback(sys.modules.pop, name)
            sys.modules[name] = module
        from xlwings import _xlwindows, com_server, udfs

    atexit.unregister(_xlwindows.cleanup)
    xlwings.engines.add(xlwings.Engine(impl=_xlwindows.engine))
    xlwings.func, xlwings.arg, xlwings.ret = udfs.xlfunc, udfs.xlarg, udfs.xlret
    return com_server.XLPython()


def as_delivered(value):
    """Rows arrive as tuples, and every number of a cell as a float."""
    if isinstance(value, list | tuple):
        return tuple(map(as_delivered, value))
    return float(value) if type(value) is int and value > -2_000_000_000 else value


def call_udf(name, *arguments):
    return server().CallUDF(FUNCTIONS_MODULE, name, as_delivered(arguments))
