"""Spare-parts forecasting. Every worksheet function is also `spfc_udfs.NAME(...)`."""

from collections.abc import Callable
from typing import Any

from spfc_udfs import moved as _moved  # noqa: F401
from spfc_udfs.cells.errors import CellError
from spfc_udfs.functions import FUNCTIONS

__version__ = "1.2.0"
__all__ = ["FUNCTIONS", "CellError"]
__all__.extend(FUNCTIONS)

globals().update(FUNCTIONS)


def __getattr__(name: str) -> Callable[..., Any]:
    """Tells type checkers what the generated names are, and users where the list is."""
    raise AttributeError(f"spfc_udfs has no function {name!r}; spfc_udfs.FUNCTIONS lists them all")
