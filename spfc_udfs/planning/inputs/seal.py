"""A short code for what the parts table gave each row of a Plan, which shows the next plan what was typed over."""

from typing import TYPE_CHECKING

import numpy as np

from spfc_udfs.engine.arrays import Flags
from spfc_udfs.planning.inputs.columns import COLUMNS, GIVEN

if TYPE_CHECKING:
    import pandas as pd

LETTERS = 3  # for each column, so that one change in 17,576 is missed


def sealed(parts: "pd.DataFrame") -> np.ndarray:
    letters = np.hstack([_letters(parts, name) for name in GIVEN])
    return np.ascontiguousarray(letters).view(f"U{letters.shape[1]}")[:, 0].astype(object)


def typed_over(parts: "pd.DataFrame") -> dict[str, Flags]:
    """By column. A row with no seal shows nothing."""
    size = LETTERS * len(GIVEN)
    seals = parts.seal.fillna("").to_numpy(object)
    has_seal = np.array([len(seal) == size for seal in seals], bool)
    then = seals.astype(f"U{size}").view(np.uint32).reshape(len(seals), len(GIVEN), LETTERS)
    return {name: has_seal & (_letters(parts, name) != then[:, at]).any(axis=1) for at, name in enumerate(GIVEN)}


def _letters(parts: "pd.DataFrame", name: str) -> np.ndarray:
    from zlib import crc32

    import pandas as pd

    codes, values = pd.factorize(parts[name]) if name in parts else (np.full(len(parts), -1), [])
    # Only what any spreadsheet keeps: a text's letters, and a number's first digits.
    is_text = COLUMNS[name].kind == "text"
    plain = ["".join(filter(str.isalnum, value)) if is_text else f"{np.float32(value) + 0:.6g}" for value in values]
    sums = np.array([crc32(text.encode()) for text in [*plain, ""]], np.int64)[codes]
    return (ord("a") + sums[:, None] // 26 ** np.arange(LETTERS) % 26).astype(np.uint32)
