"""What each ERP system calls its columns and movements. To add a system, add a .toml file to this folder.

Every key but `name` may be left out. Capitals, accents and punctuation do not count.

    name          as the notes show it
    in_days       headers of times that the system counts in days
    due_dates     headers of the day on which an order is due or a part is needed, the likeliest first
    order_dates   headers of the day on which a purchase order was placed; receipt_dates, on which it was received
    [columns]     role = headers, the likeliest first. The roles are those of `words`, which knows the plain headers
    [movements]   issue, return, other = codes; by_sign = codes that issue where stock falls and receive where it rises
                  other_pattern = further codes that are no demand, trusted only under a movement's header
    [places]      supplier, consumer, loss, store = words in the names of places that goods go from and to
    [status]      done, not_done = all the states of a movement
"""

import tomllib
from dataclasses import dataclass, field
from functools import cache
from importlib.resources import files


@dataclass(frozen=True)
class System:
    name: str
    in_days: list[str] = field(default_factory=list)
    due_dates: list[str] = field(default_factory=list)
    order_dates: list[str] = field(default_factory=list)
    receipt_dates: list[str] = field(default_factory=list)
    columns: dict[str, list[str]] = field(default_factory=dict)
    movements: dict[str, list[str]] = field(default_factory=dict)
    places: dict[str, list[str]] = field(default_factory=dict)
    status: dict[str, list[str]] = field(default_factory=dict)


@cache
def systems() -> list[System]:
    found = sorted((file for file in files(__name__).iterdir() if file.name.endswith(".toml")), key=lambda f: f.name)
    return [System(**tomllib.loads(file.read_text(encoding="utf-8"))) for file in found]
