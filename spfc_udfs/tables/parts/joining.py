"""The parts table joined to the demand, by part number or by part and store."""

from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np

from spfc_udfs.tables.model import ReadError
from spfc_udfs.tables.options import Reading
from spfc_udfs.tables.parts.ledger import Details, Ledger, known, no_values
from spfc_udfs.tables.parts.missing import check_same_parts
from spfc_udfs.tables.parts.own_units import in_stock_units
from spfc_udfs.tables.parts.part_numbers import match_parts
from spfc_udfs.tables.parts.parts_table import PartsTable
from spfc_udfs.tables.parts.stores import NO_STORE
from spfc_udfs.tables.phrases import counted, listed
from spfc_udfs.tables.values.part_columns import DETAILS
from spfc_udfs.tables.values.words import VITAL

_OF_ONE_STORE = [name for name, detail in DETAILS.items() if detail.stores != "shared"]
_SPEAK_FOR_A_PART = [name for name, detail in DETAILS.items() if detail.plans_alone]


@dataclass(frozen=True)
class Joined:
    ledger: Ledger
    not_in_parts_table: list[str]
    only_in_parts_table: list[str]


def join_parts(ledger: Ledger, table: PartsTable | None, reading: Reading) -> Joined:
    """The parts table's values go before those beside the demand."""
    table = table or PartsTable("", [], {})
    join = _join_by_store if "store" in ledger.details else _join
    joined = join(ledger, table, spelling_of(table, ledger, reading), reading)
    joined = replace(joined, ledger=in_stock_units(joined.ledger, ledger.details, table.name, reading))
    parts, details = joined.ledger.parts, joined.ledger.details
    if "like" in details:
        names = sorted(set(details["like"].tolist()) - {""})
        matched = match_parts(names, list(dict.fromkeys(parts)), once=False)
        details["like"] = np.array([matched.get(name, name) for name in details["like"]], dtype=object)
        if strangers := [name for name in names if name not in matched]:
            reading.note(f"Named as a like part, but with no history; check the spelling: {listed(strangers, 20)}.")
    return joined


def _join_by_store(ledger: Ledger, table: PartsTable, spelling: dict[str, str], reading: Reading) -> Joined:
    """Names each row "K1 in North" on both sides, so that the plain join serves, successors and all."""
    pairs: dict[str, tuple[str, str]] = {}

    def named(part: str, store: str) -> str:
        pairs[f"{part} in {store}"] = part, store
        return f"{part} in {store}"

    everyone = list(dict.fromkeys([*ledger.parts, *(spelling.get(part, part) for part in table.parts)]))

    def renamed(keys: list[tuple[str, str]], details: Details) -> tuple[list[str], Details]:
        details = {name: values for name, values in details.items() if name != "store"}
        if "replaced_by" in details:
            names = details["replaced_by"].tolist()
            matched = match_parts(list(set(names) - {""}), everyone, once=False) | spelling
            successors = [
                name and named(matched.get(name, name), key[1]) for name, key in zip(names, keys, strict=True)
            ]
            details["replaced_by"] = np.array(successors, dtype=object)
        return [named(*key) for key in keys], details

    keys, details, idle = _for_each_store(ledger, table, spelling, reading)
    own = {name: np.concatenate([values, no_values(values, len(idle))]) for name, values in ledger.details.items()}
    names, own = renamed(ledger.keys + idle, own)
    amounts = np.vstack([ledger.amounts, np.zeros((len(idle), len(ledger.periods)))]) if idle else ledger.amounts
    spread = PartsTable(table.name, *renamed(keys, details))
    same = {name: name for name in set(names) & set(spread.parts)}
    joined = _join(replace(ledger, parts=names, amounts=amounts, details=own), spread, same, reading)
    rows, details = [pairs[name] for name in joined.ledger.parts], joined.ledger.details
    details["store"] = np.array([store for _, store in rows], dtype=object)
    if "replaced_by" in details:
        details["replaced_by"] = np.array([name and pairs[name][0] for name in details["replaced_by"]], dtype=object)
    return replace(joined, ledger=replace(joined.ledger, parts=[part for part, _ in rows]))


def _for_each_store(
    ledger: Ledger, table: PartsTable, spelling: dict[str, str], reading: Reading
) -> tuple[list[tuple[str, str]], Details, list[tuple[str, str]]]:
    """The parts table with a row for each part in each store, and the stores that hold a part but never used it."""
    parts, used_in = [spelling.get(part, part) for part in table.parts], defaultdict(list)
    for part, store in ledger.keys:
        used_in[part].append(store)
    all_stores = list(dict.fromkeys(ledger.details["store"].tolist()))
    stated = table.details["store"].tolist() if "store" in table.details else [NO_STORE] * len(parts)
    matched = match_parts(list(set(stated)), all_stores, once=False)
    own = {(part, matched.get(store, store)): at for at, (part, store) in enumerate(zip(parts, stated, strict=True))}
    successors = set(table.details.get("replaced_by", ())) | set(ledger.details.get("replaced_by", ()))
    successors = set(match_parts(list(successors - {""}), list(dict.fromkeys(parts)), once=False).values())
    sources = {key: at for key, at in own.items() if key[1] != NO_STORE or NO_STORE in used_in[key[0]]}
    for part in dict.fromkeys(parts):
        for store in used_in[part] or (all_stores if part in successors else []):
            # Stock with no store named can only be placed where the part has one store.
            sources.setdefault((part, store), own.get((part, NO_STORE), -1) if len(used_in[part]) == 1 else -1)
    placed = {part for part, _ in sources}
    sources |= {key: at for key, at in own.items() if key[0] not in placed}

    keys, rows = list(sources), np.array(list(sources.values()), dtype=int)
    numbers = {part: at for at, part in enumerate(dict.fromkeys(parts))}
    owners, wanted = np.array([numbers[part] for part in parts]), [numbers[part] for part, _ in keys]
    unplaced = np.ones(len(parts), dtype=bool)
    unplaced[rows[rows >= 0]] = False
    details, lost = {}, []
    for name, values in table.details.items():
        details[name] = np.concatenate([values, no_values(values, 1)])[rows]
        if name not in _OF_ONE_STORE:
            common, filled = no_values(values, len(numbers)), np.flatnonzero(known(values))[::-1]
            common[owners[filled]] = values[filled]
            details[name] = np.where(known(details[name]), details[name], common[wanted])
        elif (unplaced & known(values)).any():
            lost.append(name.replace("_", " "))
    if lost:
        names = [part for part, left in zip(parts, unplaced, strict=True) if left]
        reading.note(
            f"Left out, as {table.name} does not say which store they belong to: {listed(lost, 12)} of "
            f"{counted(len(names), 'part')} ({listed(names)}). Add a column {reading.options.by}."
        )
    held = np.zeros(len(keys), dtype=bool)
    for name in set(details) & set(_OF_ONE_STORE):
        held |= known(details[name]) if details[name].dtype == object else details[name] > 0
    chosen = any(
        rule.partition("=")[0].strip().casefold() == (reading.options.by or "").casefold()
        for rule in reading.options.only
    )
    idle = [
        (part, store)
        for (part, store), some in zip(keys, held, strict=True)
        if some and used_in[part] and store not in used_in[part] and (store in all_stores or not chosen)
    ]
    if idle:
        reading.note(f"Added with stock or levels, but no demand: {listed([' in '.join(key) for key in idle], 20)}.")
    return keys, details, idle


def spelling_of(table: PartsTable, ledger: Ledger, reading: Reading) -> dict[str, str]:
    spelling = match_parts(list(dict.fromkeys(table.parts)), list(dict.fromkeys(ledger.parts)))
    check_same_parts(ledger.parts, table.parts, len(spelling), table.name, reading)
    if table.parts and not spelling:
        raise ReadError(
            f"No part in {table.name} ({listed(table.parts, 3)}) is in the demand table ({listed(ledger.parts, 3)}). "
            "Check that the files belong together, or name the column with --column part=HEADER."
        )
    if respelled := [f"{name} as {part}" for name, part in spelling.items() if name != part]:
        reading.note(f"Matched, though written differently in {table.name}: {listed(respelled)}.")
    return spelling


def _join(ledger: Ledger, table: PartsTable, spelling: dict[str, str], reading: Reading) -> Joined:
    spare = [name for name in table.parts if name not in spelling]
    everyone = ledger.parts + spare
    index = {part: at for at, part in enumerate(everyone)}
    rows = np.array([index[spelling.get(name, name)] for name in table.parts], dtype=int)
    details = {name: np.concatenate([own, no_values(own, len(spare))]) for name, own in ledger.details.items()}
    for name, values in table.details.items():
        details.setdefault(name, no_values(values, len(everyone)))[rows[known(values)]] = values[known(values)]
    if both := [name.replace("_", " ") for name in table.details if name in ledger.details and name != "unit"]:
        reading.note(f"Where both files give a part's {listed(both, 20)}, the value in {table.name} counts.")

    added = _successors(everyone, len(ledger.parts), details, spelling, reading)
    added += _new_parts(everyone, len(ledger.parts), details, set(added), reading)
    index = {part: at for at, part in enumerate(everyone)} if added else index
    keep = np.array([*range(len(ledger.parts)), *(index[part] for part in added)])
    details = {name: values[keep] for name, values in details.items()}
    if "order_lines" in details:
        details["order_lines"] = np.nan_to_num(details["order_lines"])
    amounts = np.vstack([ledger.amounts, np.zeros((len(added), len(ledger.periods)))]) if added else ledger.amounts

    described, successors = set(spelling.values()), set(added)
    missing = [part for part in ledger.parts if part not in described] if table.parts else []
    unused = [part for part in spare if part not in successors]
    if missing:
        reading.note(f"Not in {table.name}: {counted(len(missing), 'part')} ({listed(missing, 20)}).")
    if unused:
        reading.note(f"Only in {table.name}, and left out: {counted(len(unused), 'part')} ({listed(unused, 20)}).")
    return Joined(replace(ledger, parts=ledger.parts + added, amounts=amounts, details=details), missing, unused)


def _new_parts(everyone: list[str], with_demand: int, details: Details, added: set[str], reading: Reading) -> list[str]:
    """Of the parts with no history, those that something else speaks for."""
    wanted = np.array([part in reading.wanted or part.rpartition(" in ")[0] in reading.wanted for part in everyone])
    for name in set(_SPEAK_FOR_A_PART) & set(details):
        wanted |= known(details[name])
    if "family" in details and "start" in details:
        wanted |= known(details["family"]) & known(details["start"])
    if "criticality" in details:
        wanted |= np.array([label.strip().casefold() in VITAL for label in details["criticality"].tolist()])
    new = [everyone[at] for at in np.flatnonzero(wanted).tolist() if at >= with_demand and everyone[at] not in added]
    if new:
        reading.note(f"Planned with no history, from what the parts table says of them: {listed(new, 20)}.")
    return new


def _successors(
    everyone: list[str], with_demand: int, details: Details, spelling: dict[str, str], reading: Reading
) -> list[str]:
    """Respells "replaced by", and gives the successors that have no demand of their own yet.

    A successor that is in neither table is appended to `everyone` and `details`.
    """
    if "replaced_by" not in details:
        return []
    names = details["replaced_by"].tolist()
    matched = match_parts(list(set(names) - {""}), everyone, once=False) | spelling
    index = {part: at for at, part in enumerate(everyone)}
    names = [matched.get(name, name) for name in names]
    added: dict[str, None] = {}
    for name in names[:with_demand]:
        while name and name not in added and index.get(name, with_demand) >= with_demand:
            added[name] = None
            name = names[index[name]] if name in index else ""
    strangers = [name for name in added if name not in index]
    details["replaced_by"] = np.array(names, dtype=object)
    for detail, values in details.items():
        details[detail] = np.concatenate([values, no_values(values, len(strangers))])
    everyone.extend(strangers)
    if added:
        reading.note(f"Added with no history of their own, as they replace other parts: {listed(list(added), 20)}.")
    if strangers:
        reading.note(f"Named as a successor, but described nowhere; check the spelling: {listed(strangers, 20)}.")
    return list(added)
