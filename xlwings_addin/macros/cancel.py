"""Stops a macro in the middle of its work. Excel waits for Python and cannot see Esc, so a thread here watches."""

import _thread
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from types import FrameType

_ESCAPE_KEY, _IS_DOWN, _EXCEL_WINDOW = 0x1B, 0x8000, "XLMAIN"
_SECONDS_BETWEEN_LOOKS = 0.03  # shorter than a tap on a key


class Cancelled(BaseException):
    """Not an Exception, so that nothing on the way out takes it for a failure to recover from."""


def escape_is_down() -> bool:
    """In Excel, that is: Esc in another program must not stop a long run."""
    if sys.platform == "win32":
        import ctypes

        user = ctypes.WinDLL("user32")
        if user.GetAsyncKeyState(_ESCAPE_KEY) & _IS_DOWN:
            kind = ctypes.create_unicode_buffer(64)
            user.GetClassNameW(user.GetForegroundWindow(), kind, len(kind))
            return kind.value == _EXCEL_WINDOW
    return False


@contextmanager
def stopped_by(is_wanted: Callable[[], bool]) -> Iterator[None]:
    """Raises Cancelled in the block, once. It needs the main thread, on which xlwings serves every call."""
    over = threading.Event()

    def stop(number: int, frame: FrameType | None) -> None:
        # A library that is half imported would stay broken until Excel is closed.
        if not over.is_set() and not _is_importing(frame):
            over.set()
            raise Cancelled

    def watch() -> None:
        pressed = False
        while not over.wait(_SECONDS_BETWEEN_LOOKS):
            if pressed := pressed or is_wanted():
                _thread.interrupt_main()

    usual, watcher = signal.signal(signal.SIGINT, stop), threading.Thread(target=watch, daemon=True)
    watcher.start()
    try:
        yield
    finally:
        over.set()
        watcher.join()
        signal.signal(signal.SIGINT, usual)


def stopped_by_escape() -> AbstractContextManager[None]:
    return stopped_by(escape_is_down)


def _is_importing(frame: FrameType | None) -> bool:
    while frame and not frame.f_code.co_filename.startswith("<frozen importlib"):
        frame = frame.f_back
    return frame is not None
