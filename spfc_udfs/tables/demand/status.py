"""Lines that never happened, or are over: by a status, or by a mark in a column such as Cancelled."""

import re

import numpy as np

from spfc_udfs.engine.arrays import Flags
from spfc_udfs.tables.layout.columns import Columns
from spfc_udfs.tables.options import Reading
from spfc_udfs.tables.phrases import counted, listed
from spfc_udfs.tables.source.grid import Cell, Grid, as_text
from spfc_udfs.tables.values.systems import systems
from spfc_udfs.tables.values.words import NO, YES, folded, squeezed

_VOID = re.compile(
    r"(\w+ )?(cancel\w*|storn\w+|ann?ul\w+|geannuleerd|makuler\w+|void(ed)?|deleted|geloscht|rejected|abgelehnt"
    r"|abgebrochen|draft|entwurf|brouillon|borrador|bozza|rascunho|concept|utkast|отменен\w*)( .*)?|can|canc|cnl|cxl"
)
_GOOD = re.compile(
    r"order|done|posted|complete\w*|comp|closed?|clsd|open|ok|shipped|issued|delivered|invoiced|submitted|approved|appr"
    r"|confirmed|released|active|new|paid|gebucht|erledigt|offen|fait|valide\w*|termin\w+|hecho|realizad[oa]|fatto"
)
_OVER = re.compile(
    r"(fully |goods )?(closed?|clsd|complete[d]?|comp|teco|done|finished|received|delivered|issued|to bill"
    r"|erledigt|abgeschlossen|geliefert|clotur\w+|termin\w+|recue?|cerrad[oa]|recibid[oa]|chius[oa])( .*)?"
)
_NOT_ORDERED = re.compile(
    r"rfq( sent)?|request for quotation|quot(e|ation)|to approve|wappr|requisition|(return|blanket) order"
    r"|revisd|pndrev"  # Maximo keeps each revision of an order
)


def void_lines(body: Grid, columns: Columns, part: int, reading: Reading, kind: str = "history") -> Flags:
    """Of planned demand and of orders, the lines that are over count as void too."""
    void, chosen = np.zeros(body.height, dtype=bool), columns.chosen(reading)
    for at in columns.free():
        meaning = columns.role(at)
        marks = meaning == "cancelled" or (meaning == "closed" and kind in ("planned", "orders"))
        if at in chosen or not (marks or meaning in ("status", "")) or len(set(body.sample(at))) > 20:
            continue
        cells, positions = body.distinct(body.codes[:, at])
        words = [folded(as_text(cell)[:60]) for cell in cells]
        if marks:
            # A column Cancelled may hold quantities instead.
            numbers = {word for word in words if word.isdigit() and len(word) < 6}
            out = [word not in ("", "0", *NO) and numbers <= {"0", "1"} for word in words]
        elif squeezed(as_text(columns.headers[at])) == "docstatus" and set(words) <= {"0", "1", "2"}:
            out = [word != "1" for word in words]
        else:
            out = _by_words(words, kind, titled=bool(meaning))
            # A State may be Texas.
            if kind == "history" and meaning and "statu" in as_text(columns.headers[at]).lower():
                _check_codes(body, columns, at, part, cells, words)
        if any(out):
            rows = np.array(out)[positions]
            names = listed([as_text(cell) for cell, gone in zip(cells, out, strict=True) if gone])
            reading.note(
                f"Left out, as {columns.title(columns.take(at))} says {names}: {counted(int(rows.sum()), 'line')} "
                f"({body.name_rows(rows)})."
            )
            void |= rows
    return void


def _by_words(words: list[str], kind: str, titled: bool) -> list[bool]:
    states = {"history": ("done", "not_done"), "planned": ()}.get(kind, ("ordered", "not_ordered"))
    for system in systems() if states else ():
        real, unreal = ({folded(word) for word in system.status.get(name, ())} for name in states)
        if real & set(words) and set(words) <= real | unreal:
            return [word in unreal for word in words]
    patterns = {"history": [_VOID], "planned": [_VOID, _OVER], "orders": [_VOID, _OVER, _NOT_ORDERED]}.get(
        kind, [_VOID, _NOT_ORDERED]
    )
    out = [any(pattern.fullmatch(word) for pattern in patterns) and "part" not in word for word in words]
    if titled:
        return out
    # Under another header, CAN may be a country or a unit, and "draft fan" a part.
    plain = [gone and len(word) > 4 and " " not in word for gone, word in zip(out, words, strict=True)]
    others = [word for gone, word in zip(out, words, strict=True) if word and not gone]
    return out if any(map(_GOOD.fullmatch, others)) else plain if len(others) < 4 else [False] * len(words)


def _check_codes(body: Grid, columns: Columns, at: int, part: int, cells: list[Cell], words: list[str]) -> None:
    """C may be complete or cancelled. A code that never changes for a part is the part's own status."""
    codes = [word for word in words if 0 < len(word) < 4 and not (_GOOD.fullmatch(word) or _VOID.fullmatch(word))]
    if codes and not set(codes) <= {*YES, *NO} - {"x"} and varies_within(body, at, part):
        raise columns.unknown_kinds(at, cells, "some may mean cancelled")


def varies_within(body: Grid, column: int, part: int) -> bool:
    some = np.zeros(len(body.values), dtype=body.codes.dtype)
    some[body.codes[:, part]] = body.codes[:, column]
    return bool((some[body.codes[:, part]] != body.codes[:, column]).any())
