"""What is known of each part besides its demand, from columns beside the periods or from a parts table."""

import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from spfc_udfs.cells.errors import error_text
from spfc_udfs.engine.arrays import Flags, Floats, Ints
from spfc_udfs.engine.limits import MAX_QUANTITY
from spfc_udfs.tables.layout.columns import Columns, split_pair
from spfc_udfs.tables.model import Choice, Question, ReadError
from spfc_udfs.tables.options import Reading, is_none
from spfc_udfs.tables.parts.lead_times import Scale, in_periods, without_unit
from spfc_udfs.tables.parts.ledger import Details, known, no_values
from spfc_udfs.tables.phrases import listed
from spfc_udfs.tables.source.grid import Cell, Grid, as_text
from spfc_udfs.tables.values.dates import read_labels
from spfc_udfs.tables.values.figures import as_numbers
from spfc_udfs.tables.values.labels import Label
from spfc_udfs.tables.values.part_columns import DETAILS as DETAILS
from spfc_udfs.tables.values.part_columns import TIMED
from spfc_udfs.tables.values.systems import headers_of, systems
from spfc_udfs.tables.values.timeline import EARLIEST, LATEST, Timeline
from spfc_udfs.tables.values.words import NO, YES, folded, role, squeezed

_CLASSES = ("high", "vital", "medium", "essential", "low", "desirable")
_NET_OF_RESERVED = re.compile(r"available|free|unreserved|disponib|verfugbar")
_CURRENCY = re.compile(r"[$€£¥₹₽]|\b(eur|usd|gbp|chf|sek|nok|dkk|pln|czk|inr|kr|zł|kč|rs)\b\.?|[.,]-$", re.IGNORECASE)
_STOCK_VALUE = re.compile(r"(stock|inventory|balance) value|value (unrestricted|on hand)|(lager|bestands)wert|salk3")
_NOTHING = ("None", "NULL", "null", "nan", "NaN")  # as databases and programs write a blank
_NO_SUCCESSOR = ("", "0", "n a", "none", "null", "no")


def claim_named(columns: Columns, reading: Reading) -> dict[str, int | None]:
    """The columns that --column names, where this table has them. None: no column is to be taken for it."""
    named: dict[str, int | None] = {}
    for rule in reading.options.column:
        detail, header = split_pair(rule, "--column", "price=Moving average")
        detail = folded(detail).replace(" ", "_")
        if detail not in ("part", *DETAILS):
            raise ReadError(f"--column names '{detail}'. Choose one of: part, {', '.join(DETAILS)}.")
        if is_none(header):
            named[detail] = None
            reading.columns_found.add(rule)
        elif detail != "part" and (at := columns.find(header)) is not None:
            if twice := [other for other, taken in named.items() if taken == at and other != detail]:
                raise ReadError(f"{columns.title(at)} is given for both {twice[0]} and {detail}. Correct --column.")
            named[detail] = columns.take(at)
            reading.columns_found.add(rule)
    return named


def read_details(
    body: Grid,
    columns: Columns,
    named: dict[str, int | None],
    owners: Ints,
    scale: Scale,
    reading: Reading,
    of_lines: bool = False,
) -> Details:
    """`owners` gives each row's part."""
    details: Details = {}
    named = named if of_lines else _systems_own(columns) | named
    found, free_stock, stock_at = [], False, 0
    for name, detail in DETAILS.items():
        if name == "price" and of_lines:  # which may be amounts
            continue
        titled = _titled(body, columns, name) if detail.on_lines or not of_lines else []
        if (at := named.get(name, titled[0] if titled else None)) is None or (name == "reserved" and free_stock):
            continue
        header = as_text(columns.headers[at])
        is_gross = squeezed(header) in headers_of("products", "on_hand")
        free_stock |= name == "on_hand" and bool(_NET_OF_RESERVED.search(folded(header))) and not is_gross
        stock_at = at if name == "on_hand" else stock_at
        found.append(f"{name.replace('_', ' ')} from {columns.title(columns.take(at))}")
        if detail.kind in ("text", "part"):
            values = _texts(body, at, name)
        elif detail.kind in ("day", "period"):
            values = _days(body, at, name, scale.timeline, reading)
        else:
            values = detail_numbers(body, columns, at, name, reading)
        if name == "on_order" and (asked := named.get("requested")) is not None:
            values = np.nan_to_num(values) + np.nan_to_num(detail_numbers(body, columns, asked, name, reading))
            found[-1] += f" and {columns.title(columns.take(asked))}"
        if name in TIMED:
            values = in_periods(values, body, columns, at, scale, reading, name)
        if name == "erp_id":
            details[name] = _all_ids(values, owners)
            continue
        if name == "on_hand" and at in columns.trusted(reading):
            details[name], differing = _summed(values, owners, np.arange(body.height))
        elif detail.stores == "summed" and (places := _places(body, columns, owners, name)) is not None:
            details[name], differing = _summed(values, owners, places)
            found[-1] += " (summed over the sites)"
        else:
            details[name], differing = _first_values(values, owners)
        if differing.any() and name == "on_hand" and name not in named and not of_lines and not reading.own_plan:
            reading.doubts.append(_which_stock(body, columns, at, differing))
        if differing.any() and name not in ("description", "comment"):
            reading.note(
                f"A part's first {name.replace('_', ' ')} was used where {body.name} has several: not those in "
                f"{body.name_rows(differing)}."
            )
    if not of_lines and (classes := columns.with_role("installed_class")):
        for name, values in _from_classes(body, columns, classes, reading).items():
            if name not in details:
                details[name] = _first_values(values, owners)[0]
                how = "the highest class" if name == "criticality" else "the sum"
                found.append(f"{name} as {how} of {columns.titles(classes)}")
    if (
        not of_lines
        and "price" not in details | named
        and "on_hand" in details
        and (at := _stock_value(columns)) is not None
    ):
        value, stock = (detail_numbers(body, columns, x, "price", Reading(reading.options)) for x in (at, stock_at))
        details["price"] = _first_values(np.where(stock > 0, value / np.where(stock > 0, stock, 1), np.nan), owners)[0]
        found.append(f"price as {columns.title(columns.take(at))} divided by the stock")
    if found:
        reading.note(f"Taken from {body.name}: {'; '.join(found)}.")
    return details


def _which_stock(body: Grid, columns: Columns, at: int, differing: Flags) -> Question:
    """A second row may be another lot on the shelf, or an old copy of the first."""
    text = f"{body.name} gives a part's stock more than once, and {body.name_rows(differing)} did not count."
    first = Choice("The first row counts", (), (("column", (f"on_hand={columns.handle(at)}",)),))
    return Question("trust", [Choice("Add up each part's rows", (columns.handle(at),)), first], text=text)


def _systems_own(columns: Columns) -> dict[str, int | None]:
    """Among Odoo's products, Eingang is what is on order. On a stock card it is what came in."""
    headers = [squeezed(as_text(header)) for header in columns.headers]
    named: dict[str, int | None] = {}
    for system in systems():
        signs = system.products.get("known_by") or system.columns.get("part") or []
        if set(map(squeezed, signs)) & set(headers):
            for name, known_as in system.products.items():
                if found := [at for at in columns.free() if headers[at] in map(squeezed, known_as)]:
                    named[name] = found[0]
    named.pop("known_by", None)
    return named


def _titled(body: Grid, columns: Columns, name: str) -> list[int]:
    """The filled columns that hold the detail by their header, or by their cells."""
    found = columns.with_role(name)
    if pattern := DETAILS[name].cells:
        found += [at for at in columns.free() if any(re.search(pattern, as_text(x)) for x in body.sample(at, most=5))]
    return [at for at in found if body.codes[:, at].any()]


def _stock_value(columns: Columns) -> int | None:
    return next((at for at in columns.free() if _STOCK_VALUE.fullmatch(folded(as_text(columns.headers[at])))), None)


def _from_classes(body: Grid, columns: Columns, classes: list[int], reading: Reading) -> Details:
    """Units installed in equipment of each criticality. A part is as critical as the most critical that it is in."""
    names = {at: next(name for name in _CLASSES if name in as_text(columns.headers[at]).lower()) for at in classes}
    criticality, installed = np.full(body.height, "", dtype=object), np.full(body.height, np.nan)
    for at in sorted(classes, key=lambda at: -_CLASSES.index(names[at])):
        counts = detail_numbers(body, columns, columns.take(at), "installed", reading)
        criticality[counts > 0] = names[at].capitalize()
        installed = np.where(np.isnan(counts), installed, np.nan_to_num(installed) + counts)
    return {"criticality": criticality, "installed": installed}


def _texts(body: Grid, column: int, name: str) -> NDArray[Any]:
    def text(cell: Cell) -> str:
        none = (
            cell in _NOTHING
            or error_text(cell)
            or (DETAILS[name].kind == "part" and folded(as_text(cell)) in _NO_SUCCESSOR)
        )
        return "" if none else as_text(cell)

    return body.mapped(column, text, object)


def _bare(cell: Cell, name: str) -> Cell:
    """The cell without its currency, unit or per cent sign."""
    if not isinstance(cell, str) or cell.replace(".", "").isdecimal():
        return cell
    kind = DETAILS[name].kind if name in DETAILS else "number"
    if kind == "flag" and folded(cell) in YES + NO:
        return float(folded(cell) in YES)
    if name in TIMED:
        cell = without_unit(cell)
    text = (_CURRENCY.sub("", cell) if name in ("price", "downtime_cost") else cell).strip()
    text = text.removesuffix("%").strip() if kind == "share" or name == "failure_rate" else text
    # A dash is no stock, but an unknown price or lead time.
    return None if not text.strip("-–—") and name not in ("on_hand", "on_order") else text


def detail_numbers(
    body: Grid, columns: Columns, column: int, name: str, reading: Reading, signed: bool = False
) -> Floats:
    """With `signed`, a minus only shows that goods went out."""
    cells, positions = body.distinct(body.codes[:, [column]])
    bare = [_bare(cell, name) for cell in cells]
    values = as_numbers(bare, positions, body, [column], reading)[positions[:, 0]]
    values = np.abs(values) if signed else values
    words = name.replace("_", " ")
    if name == "service":
        values = np.where((values >= 50) & (values < 100), values / 100, values)
        wrong = (values <= 0) | (values >= 1)
        _note_cells(body, column, wrong, "Not a service level below 100%, and taken as blank", reading)
        return np.where(wrong, np.nan, values)
    if name in ("scrap_share", "lead_time_spread", "failure_rate"):
        values = _shares(body, columns, column, values, name)
    if name == "on_hand" and reading.own_plan:  # what was reserved is taken off there
        return np.where(np.isinf(values), np.nan, values)
    if name == "on_hand":
        _note_cells(body, column, values < 0, "Negative stock on hand, taken as 0", reading)
        values = np.where(values < 0, 0.0, values)
    wrong = (values < 0) | (values > (1 if name in ("scrap_share", "use_up") else MAX_QUANTITY))
    _note_cells(body, column, wrong, f"Not a usable {words}, and taken as blank", reading)
    values = np.where(wrong | ((values == 0) & (name in ("pack", "mtbf", "set_size"))), np.nan, values)
    if name == "price" and (lot := re.search(r"(?i)(?:per|pro|je|/) ?(1[,.]?0+)\b", as_text(columns.headers[column]))):
        reading.note(f"Prices were divided by {lot[1]}, as {columns.title(column)} says, to give the price of one.")
        return values / float(re.sub("[,.]", "", lot[1]))
    if name == "price" and (per := columns.with_role("price_unit")):
        units = detail_numbers(body, columns, columns.take(per[0]), "price_unit", reading)
        reading.note(f"Prices were divided by {columns.title(per[0])}, to give the price of one.")
        values = values / np.where(units > 0, units, 1)
    return values


def _shares(body: Grid, columns: Columns, column: int, values: Floats, name: str) -> Floats:
    """Per cent by the cell's sign, or by the header's. A cell formatted as 5% already holds 0.05."""
    signed = body.mapped(column, lambda cell: "%" in as_text(cell))
    headed = re.search("%|percent|pct", as_text(columns.headers[column]).lower())
    plain = values[~signed & np.isfinite(values)]
    most = {"scrap_share": 1, "lead_time_spread": 3}.get(name, np.inf)  # that a plain share can be
    in_percent = (plain >= 1).any() or bool(body.delimiter) if headed else (plain > most).any()
    if in_percent and not headed and ((plain > 0) & (plain < 1)).any():
        return np.where(signed | (values > most), values / 100, values)
    return np.where(signed | in_percent, values / 100, values)


def _days(body: Grid, column: int, name: str, timeline: Timeline, reading: Reading) -> Floats:
    """Positions on the timeline. "Until 2030" lasts to the end of that year."""
    cells, positions = body.distinct(body.codes[:, column])
    labels = read_labels(cells, lambda at: body.holds(int((positions == at).argmax()), column), reading)
    day = Label.last_day if name.endswith("until") else Label.first_day
    stamps = np.array([day(x) if x and (x.year is not None) == timeline.dated else np.nan for x in labels], dtype=float)
    usable = (stamps >= EARLIEST) & (stamps <= LATEST) if timeline.dated else ~np.isnan(stamps)
    stamps[usable] = (timeline.periods if name == "start" else timeline.positions)(stamps[usable].astype(np.int64))
    wrong = ~usable[positions] & (body.codes[:, column] != 0)
    kind = "date" if timeline.dated else "period's number"
    _note_cells(body, column, wrong, f"Not a {kind} for the {name.replace('_', ' ')}, and taken as blank", reading)
    return np.where(usable, stamps, np.nan)[positions]


def _note_cells(body: Grid, column: int, which: Flags, what: str, reading: Reading) -> None:
    if len(rows := np.flatnonzero(which)):
        cells = [f"{body.address(row, column)} ({as_text(body.cell(row, column))})" for row in rows[:6]]
        reading.note(f"{what}: {body.name}, {listed(cells, total=len(rows))}.")


def _first_values(values: NDArray[Any], owners: Ints) -> tuple[NDArray[Any], Flags]:
    """Each part's first value, and the rows that have another."""
    filled, first = known(values), np.full(int(owners.max()) + 1, len(values))
    np.minimum.at(first, owners[filled], np.flatnonzero(filled))
    chosen = no_values(values, len(first))
    chosen[first < len(values)] = values[first[first < len(values)]]
    return chosen, filled & (values != chosen[owners])


def _places(body: Grid, columns: Columns, owners: Ints, name: str) -> Ints | None:
    """A number for each part in each plant, store or bin. Stock, but no level, is also counted by the batch."""
    roles = ("location", "lot") if name == "on_hand" else ("location",)
    sites = [at for at, header in enumerate(columns.headers) if role(header)[0] in roles]
    if owners.max() + 1 == len(owners) or not sites:
        return None
    return np.unique(np.column_stack([owners, body.codes[:, sites]]), axis=0, return_inverse=True)[1].ravel()


def _summed(values: Floats, owners: Ints, places: Ints) -> tuple[Floats, Flags]:
    """Demand is summed over plants and stores, so stock must be too. Also gives the rows that differ within a place."""
    (firsts, differing), holders = _first_values(values, places), np.zeros(places.max() + 1, dtype=np.intp)
    holders[places] = owners
    sums = np.bincount(holders, np.nan_to_num(firsts))
    return np.where(np.bincount(holders, known(firsts)) > 0, sums, np.nan), differing


def _all_ids(ids: NDArray[Any], owners: Ints) -> NDArray[Any]:
    """A part whose stores are summed may have a rule in each."""
    found: list[dict[str, None]] = [{} for _ in range(owners.max() + 1)]
    for owner, each in zip(owners.tolist(), ids.tolist(), strict=True):
        found[owner][each] = None
    return np.array([" ".join(filter(None, each)) for each in found], dtype=object)
