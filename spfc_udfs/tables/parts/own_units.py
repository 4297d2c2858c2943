"""The unit that each part is counted in. The parts table has the word, and the demand is converted to it."""

import re
from dataclasses import replace

import numpy as np

from spfc_udfs.tables.layout.columns import Columns
from spfc_udfs.tables.model import Choice, Question, ReadError
from spfc_udfs.tables.options import Reading
from spfc_udfs.tables.parts.ledger import Details, Ledger
from spfc_udfs.tables.phrases import listed
from spfc_udfs.tables.source.grid import Grid
from spfc_udfs.tables.values.part_columns import DETAILS
from spfc_udfs.tables.values.unit_sizes import is_unit, ratio, unit_of

NOT_THE_PARTS = re.compile(
    r"\b(entry|entrada|registro|saisie|erf\w*|eun|eme|ume|uqs|order|oun|bstme|pedido|purch\w*)\b"
)


def stock_units(body: Grid, columns: Columns) -> np.ndarray | None:
    """Each row's, in a parts table."""
    for at in columns.with_role("unit"):
        units = body.mapped(at, unit_of, object)
        if not NOT_THE_PARTS.search(columns.words(at)) and any(map(is_unit, set(units))):
            columns.take(at)
            return units
    return None


def which_size(message: str, rule: str, *more: Choice) -> ReadError:
    """`rule` is a unit, or part:unit."""
    cure = f'Export the quantities in each part\'s own unit. Or say how many one holds, as in --unit-size "{rule}=10".'
    as_written = Choice("Take the quantities as they stand", (f"{rule}=1",))
    return ReadError(f"{message} {cure}", Question("unit_size", [*more, as_written]))


def in_stock_units(ledger: Ledger, before: Details, table: str, reading: Reading) -> Ledger:
    """`before` holds what the demand's own file said of the rows that it has. The ledger has been joined since."""
    if (used := before.get("unit")) is None:
        return ledger
    own, factors = ledger.details["unit"], np.ones(len(ledger.parts))
    for row in np.flatnonzero((used != "") & (used != own[: len(used)])).tolist():
        if (factor := ratio(used[row], own[row])) is None and is_unit(used[row]) and is_unit(own[row]):
            raise which_size(
                f"The demand for {ledger.parts[row]} is counted in {used[row]}, but {table} counts it in {own[row]}.",
                used[row],
            )
        factors[row] = factor or 1
    if (factors == 1).all():
        return ledger
    names = [f"{ledger.parts[row]} ({used[row]} to {own[row]})" for row in np.flatnonzero(factors != 1)]
    reading.note(f"The demand was converted to the unit in {table}: {listed(names)}.")
    issued = ledger.issued and replace(ledger.issued, quantities=ledger.issued.quantities * factors[ledger.issued.rows])
    details, rows = dict(ledger.details), slice(len(used))
    for name in before:
        if power := -1 if name == "price" else name in DETAILS and DETAILS[name].stores == "summed":
            details[name] = details[name].copy()
            details[name][rows] *= np.where(details[name][rows] == before[name], factors[rows] ** power, 1)
    return replace(ledger, amounts=ledger.amounts * factors[:, None], issued=issued, details=details)
