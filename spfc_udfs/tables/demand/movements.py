"""Which quantities are demand: issues count up, returns count down, and goods receipts do not count."""

import re

import numpy as np

from spfc_udfs.engine.arrays import Flags, Floats, Ints
from spfc_udfs.tables.demand.status import varies_within
from spfc_udfs.tables.layout.columns import Columns
from spfc_udfs.tables.model import Choice, Question, ReadError
from spfc_udfs.tables.options import Reading
from spfc_udfs.tables.phrases import counted, listed
from spfc_udfs.tables.source.grid import Cell, Codes, Grid, as_text
from spfc_udfs.tables.values.systems import System, headers_of, systems
from spfc_udfs.tables.values.words import folded, role, squeezed

UNKNOWN, ISSUE, RETURN, OTHER, BY_SIGN = range(5)

_COMING = r"ingreso|reposicion|giris|入库|masuk|add(ed)?|restock(ed)?|replenish\w*|check(ed)? ?in|bought|purchased"
_WORDS = [
    (OTHER, r"\b(vendor|supplier|lieferant\w*|fournisseur|proveedor|transfer\w*|umlag\w+|umbuch\w+|purchase\w*)\b"),
    (OTHER, r"\b(value|\w*wert|cost|forecast|fcst|prognose|prevision|budget|scrap\w*|adj\w*|inventur\w*)\b"),
    (
        OTHER,
        r"\b(trasla\w+|traspaso|trasferimento|ajuste|ajustement|rettifica|compra|achat|opening|closing|stocktake|trf)\b",
    ),
    (RETURN, r"\b(return\w*|ret|rtn|retoure?|ruck\w+|devolucion|devolucao|reso|retur|zwrot|credit note)\b"),
    (OTHER, r"\b(receipts?|received?|rec|rcpt|rcv|grn?|we|\w*eingang|zugang|entree|reception|entrada|carico)\b"),
    (OTHER, r"\b(ontvangst|entrata|recepcion|inleverans|przyjecie|przychod|prijem|приход|inbound|incoming)\b"),
    (OTHER, rf"^({_COMING})$|\b(writ(e|ten) ?off)\b"),
    (ISSUE, r"^(egreso|retiro|cikis|出库|领用|keluar|used?|removed?|check(ed)? ?out|taken?|withdrawn?)$"),
    (ISSUE, r"\b(issued?|issues|iss|gi|wa|out|consum\w+|usage|demand|sales?|shipment|actuals?|withdrawal|verbrauch)\b"),
    (ISSUE, r"\b(\w*ausgang|abgang|entnahme|sortie|consommation|salida|scarico|uscita|uitgifte|qty|quantity|menge)\b"),
    (ISSUE, r"\b(saida|uttag|wydanie|rozchod|vydej|расход|outbound|outgoing|prelievo|venta|vente)\b"),
    (OTHER, r"^(in|plan|(\w+ )?(stock|\w*bestand|on hand|inventory|balance|count)( level| in)?)$"),
]
_KINDS = {"issue": ISSUE, "return": RETURN, "other": OTHER, "by_sign": BY_SIGN}
_BY_ROLE = {"quantity": ISSUE} | dict.fromkeys(("price", "on_hand", "on_order", "received", "lead_time"), OTHER)
# Pairs of marks for out and in. The doubtful ones mean one thing here and the opposite there, or are classes.
_MARKS = [("-", "+"), ("O", "I"), ("H", "S")]
_DOUBTFUL = [{"E", "S"}, {"E", "A"}, {"Z", "A"}, {"D", "C"}, {"E", "U"}, {"DR", "CR"}, {"DEBIT", "CREDIT"}]
_ANY_HEADER = ("", "document", "reference", "status", "comment", "part")  # the last for a second Code


def kind_of(cell: Cell) -> int:
    words = folded(as_text(cell)[:80])
    kind = next((kind for kind, pattern in _WORDS if re.search(pattern, words)), UNKNOWN)
    if kind == UNKNOWN and isinstance(cell, str):  # a row's label may be what is elsewhere a header
        kind = _BY_ROLE.get(role(cell)[0]) or _BY_ROLE.get(role(cell.partition(",")[0])[0], UNKNOWN)
    return RETURN if kind == ISSUE and re.search(r"\b(revers\w+|storno|cancel\w*|re)\b", words) else kind


def _in_system(system: System, cells: list[Cell], titled: bool) -> Ints:
    """A code may be followed by its text: "261 GI for order"."""
    codes = {folded(code): kind for name, kind in _KINDS.items() for code in system.movements.get(name, ())}
    patterns, kinds = system.movements.get("other_pattern", []) if titled else [], []
    for words in (folded(as_text(cell)[:80]) for cell in cells):
        code = first if (first := words.partition(" ")[0]).isdigit() else words
        kinds.append(codes.get(code, OTHER if any(re.fullmatch(each, code) for each in patterns) else UNKNOWN))
    return np.array(kinds)


def _kinds(cells: list[Cell], titled: bool) -> tuple[Ints, bool]:
    """By the system that knows most of the cells, else by their words; and whether a system's codes fit."""
    texts = [as_text(cell).upper() for cell in cells]
    for out, back in _MARKS:
        if set(texts) == {out, back}:
            return np.array([ISSUE if text == out else OTHER for text in texts]), True
    coded = max((_in_system(system, cells, titled) for system in systems()), key=np.count_nonzero)
    fits = bool(np.count_nonzero(coded) >= 0.7 * len(cells) and np.isin(coded, (ISSUE, BY_SIGN)).any())
    worded = np.array([kind_of(cell) for cell in cells])
    return np.where((coded != UNKNOWN) & (fits or titled), coded, worded), fits


def movement_kinds(
    body: Grid, columns: Columns, part: int, reading: Reading, by_content: bool, signed: Floats | None = None
) -> Ints | None:
    """Each row's kind, where some column tells. With `by_content`, also under a header that does not say so.

    `signed` is each line's change in stock, where the file shows it.
    """
    chosen, titled, sides = columns.chosen(reading), columns.with_role("movement"), columns.with_role("debit_credit")
    untitled = [at for at in columns.free() if by_content and columns.role(at) in _ANY_HEADER]
    untitled.sort(key=lambda at: columns.role(at) == "comment")
    for at in sorted(titled + untitled + sides, key=lambda at: at not in chosen):
        if at in untitled and (
            len(sample := set(body.sample(at))) > 30 or (at not in chosen and _are_vouchers(sample))
        ):
            continue
        cells, positions = body.distinct(body.codes[:, at])
        if len(cells) > 500:
            continue
        kinds, fits = _kinds(cells, at in titled)
        if at in sides:
            kinds = np.array([{"H": ISSUE, "S": OTHER}.get(as_text(cell), UNKNOWN) for cell in cells])
        if signed is None:
            kinds[kinds == BY_SIGN] = UNKNOWN
        doubtful = at in untitled and _doubtful(cells, kinds, positions, fits, signed)
        if doubtful:
            kinds[:] = UNKNOWN
        if at in chosen and (at not in untitled or kinds.any()):
            columns.take(at)
            return _by_sign(np.where(np.isin(kinds, (RETURN, BY_SIGN)), kinds, ISSUE)[positions], signed)
        known = kinds[positions] != UNKNOWN
        if at in untitled:
            tells = (fits and kinds.max() > ISSUE and len(cells) > 1) or _tells_movements(cells, kinds, known)
            if doubtful or (tells and columns.role(at) == "part"):
                tells = varies_within(body, at, part)
            if at in chosen or not tells:
                continue
        elif not known.any():
            continue
        if chosen & {*titled, *sides}:
            return None
        if not known.all() or not (np.isin(kinds, (ISSUE, BY_SIGN)).any() or any(map(_may_be_used, cells))):
            counting = [as_text(cell) for cell, kind in zip(cells, kinds, strict=True) if kind not in (UNKNOWN, OTHER)]
            raise ReadError(
                f"{body.holds(int(known.argmin()), at)}, which is not known as an issue from stock. The kinds of "
                f"movement in {columns.title(at)} are: {listed([as_text(cell) or 'blank' for cell in cells], 15)}. "
                f'Name those that are demand or returns, as in --only "{columns.handle(at)}='
                f'{",".join(counting or ["VALUE", "VALUE"])}".'
                + f" If they are no movements, give --ignore-column {body.column_name(at)}."
                * (at in untitled),
                columns.which_rows(at, [cells[each] for each in np.argsort(kinds != ISSUE, kind="stable")]),
            )
        _note_kinds(body, columns.title(columns.take(at)), cells, kinds, kinds[positions], reading)
        return _for_projects(body, columns, at, _by_sign(kinds[positions], signed), reading)
    for at in [at for at in titled + sides if at not in chosen]:
        if len(cells := body.distinct(body.codes[:, at])[0]) > 1:
            raise columns.unknown_kinds(at, cells, "these kinds of movement are not known")
    return None


def _are_vouchers(cells: set[Cell]) -> bool:
    return sum(bool(re.fullmatch(r"\D+[0-9/-]{4,}", as_text(cell))) for cell in cells) > max(4, 0.7 * len(cells))


def _may_be_used(cell: Cell) -> bool:
    return squeezed(as_text(cell)) in headers_of("movements", "for_projects")


def _for_projects(body: Grid, columns: Columns, at: int, kinds: Ints, reading: Reading) -> Ints:
    """Business Central posts what a project uses under the same type as what a count finds missing."""
    if not (either := body.mapped(at, _may_be_used)).any():
        return kinds
    name = as_text(body.cell(int(either.argmax()), at))
    for project in columns.with_role("project")[:1]:
        used = either & (body.codes[:, columns.take(project)] != 0)
        reading.note(f"Demand all the same, as they name a project: {counted(int(used.sum()), 'line')} of {name}.")
        return np.where(used, ISSUE, kinds)
    if either.sum() > max((kinds == ISSUE).sum() / 3, (kinds == ISSUE).any()):
        raise ReadError(
            f"{body.holds(int(either.argmax()), at)}, as {either.sum():,} lines do. That may be a project's usage or a "
            "correction of stock. Export the column Project No. too. Or name the kinds that are demand, as in "
            f'--only "{columns.handle(at)}={name},Consumption,Sale".',
            columns.which_rows(at, body.distinct(body.codes[:, at])[0]),
        )
    reading.note(f"{name} may be a project's usage. For that to count, export the column Project No. too.")
    return kinds


def _by_sign(kinds: Ints, signed: Floats | None) -> Ints:
    return kinds if signed is None else np.where(kinds == BY_SIGN, np.where(signed < 0, ISSUE, OTHER), kinds)


def _doubtful(cells: list[Cell], kinds: Ints, positions: Codes, fits: bool, signed: Floats | None) -> bool:
    """101, 201 and 301 may be rooms or departments, unless stock falls with each 201 and rises with each 101."""
    texts = [as_text(cell).upper() for cell in cells]
    if set(texts) in _DOUBTFUL:
        return True
    if not (fits and kinds.max() > ISSUE and all(map(str.isdigit, texts))):
        return False
    if any(kind == ISSUE and text[1] != "0" for text, kind in zip(texts, kinds, strict=True)):
        return False
    if signed is None or not (signed[kinds[positions] == ISSUE] < 0).all():
        return True
    return not any((signed[positions == at] > 0).all() for at in np.flatnonzero(kinds == OTHER))


def _tells_movements(cells: list[Cell], kinds: Ints, known: Flags) -> bool:
    words = {folded(as_text(cell)) for cell in cells}
    receipts = any(re.fullmatch(r"(\w+ )?receipts?|wareneingang|grn|goods in", word) for word in words)
    receipts |= "" not in words and len(words) < 5 and any(re.fullmatch(_COMING, word) for word in words)
    initials = {"i", "r"} <= words and len(words) < 5
    return len(words) > 1 and bool(
        receipts or initials or (ISSUE in kinds and kinds.max() > ISSUE and known.mean() > 0.5)
    )


def _note_kinds(body: Grid, title: str, cells: list[Cell], kinds: Ints, rows: Ints, reading: Reading) -> None:
    said = []
    for kind, meaning in (
        (ISSUE, "demand"),
        (RETURN, "returns"),
        (BY_SIGN, "demand where stock falls"),
        (OTHER, "not demand, and left out"),
    ):
        if names := [as_text(cell) for cell, own in zip(cells, kinds, strict=True) if own == kind]:
            said.append(f"{listed(names, 12)} as {meaning} ({counted(int((rows == kind).sum()), body.row_word)})")
    reading.note(f"{title} was read so: {'; '.join(said)}. To choose otherwise, give --only.")


def as_demand(
    body: Grid, places: list[int], numbers: Floats, owners: Ints, kinds: Ints | None, reading: Reading
) -> Floats:
    """Issues positive and returns negative. `places` are the columns of `numbers`; blanks stay NaN."""
    options = reading.options
    issues = numbers if kinds is None else numbers[kinds == ISSUE]
    ups, downs = issues[issues > 0], -issues[issues < 0]
    negative = (len(downs), downs.sum()) > (len(ups), ups.sum())
    negative = negative if options.issues is None else options.issues == "negative"
    against = ups if negative else downs
    settled = options.returns or options.issues == "positive" or kinds is not None
    if len(against) and not settled and _like_receipts(-numbers if negative else numbers, owners, negative):
        row, column = np.argwhere(numbers > 0 if negative else numbers < 0)[0]
        raise ReadError(
            f"{body.holds(row, places[column])}. With {len(ups):,} positive and {len(downs):,} negative quantities, "
            "this looks like issues mixed with goods receipts, not with returns. Remove the receipts. Or give "
            "--issues negative (or positive) with --returns ignore to count only the issues, or with --returns net.",
            Question(
                "issues",
                [
                    Choice(f"The {sign} ones are issues, and the others are {others}", sign, (("returns", returns),))
                    for sign in ("negative", "positive")
                    for others, returns in (("receipts", "ignore"), ("returns", "net"))
                ],
            ),
        )
    if negative:
        numbers = 0.0 - numbers
        reading.note("Issues are negative in this file, so the signs were turned. If that is wrong, give --issues.")
    if kinds is not None:
        numbers = np.where((kinds == RETURN)[:, None], -np.abs(numbers), numbers)
    back: Flags = numbers < 0
    if back.any():
        size = f"{counted(int(back.sum()), 'return')} ({counted(round(-numbers[back].sum(), 6), 'unit')})"
        if options.returns == "ignore":
            reading.note(f"Ignored, as asked: {size}.")
            return np.where(back, 0.0, numbers)
        reading.note(f"Netted off the latest earlier demand: {size}. To ignore returns, give --returns ignore.")
    return numbers


def _like_receipts(numbers: Floats, owners: Ints, negative: bool) -> bool:
    """Receipts make up for what was issued, in lots larger than an issue; returns are a small share of it."""
    rows, columns = np.nonzero(numbers < 0)
    back, out = -numbers[rows, columns], numbers[numbers > 0]
    if not negative:
        many = len(back) >= max(len(out), 2) or len(back) > max(0.6 * len(out), 5)
        return bool(many or (len(back) > 2 and back.sum() > 0.6 * out.sum()))
    largest = np.zeros(owners.max() + 1)
    np.maximum.at(largest, owners, np.fmax(np.fmax.reduce(numbers, axis=1), 0))
    return bool(back.sum() > 0.25 * out.sum() or back[back > largest[owners[rows]]].sum() > 0.5 * back.sum())
