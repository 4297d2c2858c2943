"""Units of measure: their spellings, and how many of one make another. Dozens and Units are Odoo's translations."""

import re
from functools import lru_cache

from spfc_udfs.tables.model import ReadError
from spfc_udfs.tables.options import Reading
from spfc_udfs.tables.source.grid import Cell, as_text
from spfc_udfs.tables.values.figures import both_ways
from spfc_udfs.tables.values.patterns import folded

_SPELLINGS = """
    ea each pc pcs pce piece pieces st stk stck stuck un unit units und ud uds unidad unidades unite no nos pz szt
    ea einheit einheiten unites unita stuk stuks jednostki enheter enheder jednotky pza pieza pezzi шт ks
    m mtr meter meters metre metres
    l lt ltr liter liters litre litres
    kg kgs kilo kilos kilogram kilograms
    box boxes bx
    pack packs pk pac pak pkg
    set sets
    pair pairs pr paa
    dozen dozens doz dz dzn dutzend dutzende douzaine douzaines docena docenas dozzine dozijn dozijnen duzia duzias
    dozen tuzin dussin snesevis tucty
    roll rolls rol
    g gram grams
"""
_UNITS = {word: line.split()[0] for line in _SPELLINGS.strip().splitlines() for word in line.split()}
_UNITS |= {word: word for word in ("mm", "cm", "ml", "ft", "lb", "gal", "drum", "can", "bag", "case", "carton", "ctn")}
# In the first unit of each kind. A gallon has several sizes.
_SIZES: list[dict[str, float]] = [
    {"ea": 1, "pair": 2, "dozen": 12},
    {"kg": 1, "g": 0.001, "lb": 0.45359237},
    {"l": 1, "ml": 0.001},
    {"m": 1, "cm": 0.01, "mm": 0.001, "ft": 0.3048},
]
_COUNTED = re.compile(r"(?:pack|box|case|carton|bag|set) (?:of )?([1-9][0-9]{0,5})")


@lru_cache(maxsize=1024)
def unit_of(cell: Cell) -> str:
    words = re.sub(r" (s|en)$", "", folded(as_text(cell)[:40]))
    return _UNITS.get(words, words)


def is_unit(unit: str) -> bool:
    return unit in _UNITS or bool(_COUNTED.fullmatch(unit))


def ratio(unit: str, own: str) -> float | None:
    """How many of `own` make one `unit`, where that is the same for every part."""
    counted = {each: float(found[1]) for each in (unit, own) if (found := _COUNTED.fullmatch(each))}
    for sizes in [_SIZES[0] | counted, *_SIZES[1:]]:
        if unit in sizes and own in sizes:
            return sizes[unit] / sizes[own]
    return 1.0 if unit == own else None


def asked_sizes(reading: Reading) -> dict[tuple[str, str], float]:
    """By part ("" for all) and unit: how many of the part it holds."""
    sizes = {}
    for rule in reading.options.unit_size:
        name, _, number = rule.rpartition("=")
        part, _, unit = name.rpartition(":")
        if not unit.strip() or not 0 < (size := min(both_ways(number.strip() or None))) < 1e15:
            raise ReadError(f"--unit-size is '{rule}'. Write it like --unit-size Box=10, or K1:Box=10 for one part.")
        sizes[part.strip(), unit_of(unit.strip())] = size
    return sizes
