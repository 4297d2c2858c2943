"""Each part's price from its order lines, which may give the price of one or the amount of the line."""

import re

import numpy as np

from spfc_udfs.engine.arrays import Floats, Ints
from spfc_udfs.tables.layout.columns import Columns
from spfc_udfs.tables.model import ReadError
from spfc_udfs.tables.options import Reading
from spfc_udfs.tables.parts.details import detail_numbers
from spfc_udfs.tables.source.grid import Grid
from spfc_udfs.tables.values.figures import mostly_numbers
from spfc_udfs.tables.values.words import AMOUNT

_OF_STOCK = re.compile(r"\b(stock|balance|bestand\w*|inventory|tax|vat|discount|freight|weight|hours?|qty|quantity)\b")
_OF_SALES = re.compile(r"\b(sales?|revenue|vk|verkauf\w*|venta|vente)\b")
_MOST_LINES = 100_000  # beyond that, a part's last few amounts tell as much


def line_prices(
    body: Grid,
    columns: Columns,
    named: dict[str, int | None],
    owners: Ints,
    sizes: Floats,
    factors: Floats | float,
    reading: Reading,
) -> Floats | None:
    """`sizes` are the lines' quantities as written, and `factors` turn them into the part's own unit."""
    titled = [at for at in columns.with_role("price") if body.codes[:, at].any()]
    if (at := named.get("price", titled[0] if titled else None)) is not None:
        prices = detail_numbers(body, columns, columns.take(at), "price", reading, signed=True)
        if is_amount := _grows_with(prices, sizes, owners) is True:
            prices = prices / np.where(sizes > 0, sizes, np.nan)
        return _noted(_medians(prices / factors, owners, owners.max() + 1), body, columns, at, is_amount, reading)
    if "price" in named or not (candidates := _amount_columns(body, columns)):
        return None
    rows = np.arange(body.height) if body.height <= _MOST_LINES else _last_lines(owners, 5)
    for at in candidates:
        try:
            amounts = detail_numbers(body.take(rows), columns, at, "price", Reading(reading.options), signed=True)
        except ReadError:
            continue
        grows = _grows_with(amounts, sizes[rows], owners[rows])
        if grows is False or np.allclose(amounts, sizes[rows]) or not (amounts > 0).any():
            continue
        prices = amounts / np.where(sizes > 0, sizes * factors, np.nan)[rows]
        return _noted(_medians(prices, owners[rows], owners.max() + 1), body, columns, columns.take(at), True, reading)
    return None


def _noted(prices: Floats, body: Grid, columns: Columns, at: int, is_amount: bool, reading: Reading) -> Floats:
    how = ", a line's amount, divided by its quantity" * is_amount
    reading.note(f"Taken from {body.name}: price from {columns.title(at)}{how} (each part's median).")
    return prices


def _amount_columns(body: Grid, columns: Columns) -> list[int]:
    """What the goods cost goes before what they were sold for."""
    words = {at: columns.words(at) for at in columns.free()}
    found = [
        at
        for at, text in words.items()
        if columns.role(at) in ("", "other") and AMOUNT.match(text) and not _OF_STOCK.search(text)
    ]
    return sorted(
        (at for at in found if mostly_numbers(body.sample(at))), key=lambda at: bool(_OF_SALES.search(words[at]))
    )


def _last_lines(owners: Ints, count: int) -> Ints:
    order = np.argsort(owners, kind="stable")
    return order[np.append(owners[order][count:] != owners[order][:-count], [True] * count)]


def _grows_with(money: Floats, sizes: Floats, owners: Ints) -> bool | None:
    """Whether money per unit is steadier than the money itself. None where no part has lines of different sizes."""
    rows = np.flatnonzero((owners < 1000) & (money > 0) & (sizes > 0))
    rows = rows[np.argsort(owners[rows], kind="stable")]
    paid, taken = np.diff(np.log(money[rows])), np.diff(np.log(sizes[rows]))
    if not (pairs := (np.diff(owners[rows]) == 0) & (np.abs(taken) > 0.05)).any():
        return None
    left = np.abs(paid - taken)[pairs]
    if pairs.sum() < 3:  # a price may have doubled by chance
        return bool((left < 1e-3).all())
    return bool((left < np.abs(paid[pairs]) / 2).mean() >= 0.7 and np.median(left) < 0.2)


def _medians(prices: Floats, owners: Ints, parts: int) -> Floats:
    """Free and blank lines say nothing of the price."""
    paid = prices > 0
    distinct, ranks = np.unique(prices[paid], return_inverse=True)
    ordered = distinct[np.sort(owners[paid].astype(np.int64) * len(distinct) + ranks) % max(len(distinct), 1)]
    lines = np.bincount(owners[paid], minlength=parts)
    starts, medians, some = np.cumsum(lines) - lines, np.full(len(lines), np.nan), lines > 0
    medians[some] = (ordered[(starts + (lines - 1) // 2)[some]] + ordered[(starts + lines // 2)[some]]) / 2
    return medians
