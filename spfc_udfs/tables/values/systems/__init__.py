"""What each ERP system calls its columns and movements. To add a system, add a .toml file to this folder.

Every key but `name` may be left out. Capitals, accents and punctuation do not count. Lists of headers have the
likeliest first. Say at the top where the words come from, and which are from memory.

    name             as the notes show it
    in_days          headers of times that the system counts in days
    due_dates        headers of the day on which an order is due or a part is needed
    order_dates      the same, on which a purchase order was placed; receipt_dates, on which it was received
    base_quantities  headers of a quantity in the part's own unit; order_base_quantities, only on purchase orders
    idle_units       headers of a unit that the ledger's quantity is not in
    [columns]        role = headers. The roles are those of `words` and `part_columns`, which know the plain headers
    [products]       the same, but only in a parts table with a header of known_by, or else of this system's `part`
                     requested = what has been asked for and not yet ordered, which counts as on order
    [within]         vendors, lines = what stands before the / of a related record's header, as in Vendors/Lead Time
    [movements]      issue, return, other = codes; by_sign = codes that issue where stock falls, and else receive
                     other_pattern = further codes that are no demand, trusted only under a movement's header
                     receipt = codes among past orders of a delivery, and not of its invoice or reversal
                     for_projects = codes among `other` that are issues where the line names a project
    [places]         supplier, consumer, loss, store = words in the names of places that goods go from and to
    [status]         done, not_done = all the states of a movement; ordered, not_ordered = those of a purchase order
"""

import tomllib
from dataclasses import dataclass, field
from functools import cache
from importlib.resources import files

from spfc_udfs.tables.values.patterns import squeezed


@dataclass(frozen=True)
class System:
    name: str
    in_days: list[str] = field(default_factory=list)
    due_dates: list[str] = field(default_factory=list)
    order_dates: list[str] = field(default_factory=list)
    receipt_dates: list[str] = field(default_factory=list)
    base_quantities: list[str] = field(default_factory=list)
    order_base_quantities: list[str] = field(default_factory=list)
    idle_units: list[str] = field(default_factory=list)
    products: dict[str, list[str]] = field(default_factory=dict)
    within: dict[str, list[str]] = field(default_factory=dict)
    columns: dict[str, list[str]] = field(default_factory=dict)
    movements: dict[str, list[str]] = field(default_factory=dict)
    places: dict[str, list[str]] = field(default_factory=dict)
    status: dict[str, list[str]] = field(default_factory=dict)


@cache
def systems() -> list[System]:
    found = sorted((file for file in files(__name__).iterdir() if file.name.endswith(".toml")), key=lambda f: f.name)
    return [System(**tomllib.loads(file.read_text(encoding="utf-8"))) for file in found]


@cache
def headers_of(key: str, within: str = "") -> list[str]:
    """Every system's list under this key, squeezed."""
    lists = (getattr(system, key).get(within, ()) if within else getattr(system, key) for system in systems())
    return [squeezed(header) for headers in lists for header in headers]
