"""A second job on another core. NumPy lets go of the interpreter while it computes, so a thread is enough."""

import os
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from functools import cache
from threading import Event
from typing import TypeVar

from spfc_udfs.engine.stopping import UNWANTED

Result = TypeVar("Result")


@contextmanager
def alongside(job: Callable[[], Result], is_thread_safe: bool) -> Iterator[Callable[[], Result]]:
    """Starts the job, and gives the function that waits for it. Leaving the block stops the job and waits for that.

    Where no thread can be used, that function does the job.
    """
    if not is_thread_safe or sys.platform == "emscripten" or (os.cpu_count() or 1) < 2:
        yield cache(job)
    else:
        # A thread that is still in compiled code when Python exits aborts the process.
        unwanted = Event()
        with ThreadPoolExecutor(1, initializer=UNWANTED.set, initargs=(unwanted,)) as pool:
            try:
                running = pool.submit(job)
                yield cache(lambda: _waited_for(running))
            finally:
                unwanted.set()


def _waited_for(running: Future[Result]) -> Result:
    while not running.done():
        wait([running], 0.1)  # in short turns, so that Ctrl+C and Esc are not kept waiting
    _give_back_memory()
    return running.result()


def _give_back_memory() -> None:
    """Linux keeps what a thread has freed for that thread alone, which can be a quarter of a large plan's memory."""
    if sys.platform == "linux":
        from ctypes import CDLL  # A browser's Python may have none.

        getattr(CDLL(None), "malloc_trim", int)(0)
