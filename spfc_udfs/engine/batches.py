"""A large catalogue is worked through a batch of parts at a time, and never held whole."""

import pickle
import tempfile
import threading
import weakref
from collections.abc import Callable, Iterable, Iterator
from typing import IO, Any, Generic, TypeVar, cast

import numpy as np

Batch = TypeVar("Batch", bound=tuple[Any, ...])
Values = TypeVar("Values", bound=np.ndarray)
IN_MEMORY = 2**25  # bytes for one list of batches; the results do not depend on it
ROW_CELLS = 2**19


class Batches(Generic[Batch]):
    """A list of tuples of arrays, which moves to a nameless temporary file when it grows large.

    It can be gone through any number of times, by several threads at once. Where no file can be written, it stays.
    """

    def __init__(self, batches: Iterable[Batch]) -> None:
        self.bytes, self._lock = 0, threading.Lock()
        self._file: IO[bytes] | None = None
        self._places: list[tuple[int, int]] = []
        self._held: list[Batch] = []
        can_write = True
        for batch in batches:
            self._held.append(batch)
            self.bytes += sum(getattr(each, "nbytes", 0) for each in batch)
            if self.bytes > IN_MEMORY and can_write:
                can_write = self._written()

    def __iter__(self) -> Iterator[Batch]:
        for start, length in self._places:
            assert self._file is not None
            with self._lock:
                self._file.seek(start)
                stored = self._file.read(length)
            yield pickle.loads(stored)
        yield from self._held

    def _written(self) -> bool:
        try:
            if self._file is None:
                self._file = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115
                weakref.finalize(self, self._file.close)
            while self._held:
                stored, start = pickle.dumps(self._held[0], protocol=5), self._file.tell()
                if self._file.write(stored) != len(stored):
                    return False
                self._places.append((start, len(stored)))
                del self._held[0]
        except OSError:
            return False
        return True


def by_rows(compute: Callable[..., Values], table: np.ndarray, *each_row: np.ndarray) -> Values:
    """For a function that takes each row alone, and would copy a large table several times over."""
    rows = max(1, ROW_CELLS // max(table.shape[1], 1))
    if len(table) <= rows:
        return compute(table, *each_row)
    cuts = (slice(first, first + rows) for first in range(0, len(table), rows))
    return cast(Values, np.concatenate([compute(table[cut], *(values[cut] for values in each_row)) for cut in cuts]))
