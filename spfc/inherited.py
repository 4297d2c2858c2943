"""The last plan's stores and settings hold unless they are changed, and a change is said."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from spfc_udfs.planning.options import OPTIONS, Given, overruled
from spfc_udfs.tables.model import DemandTable
from spfc_udfs.tables.options import READ_OPTIONS

if TYPE_CHECKING:
    from spfc_udfs.planning.inputs.previous import PreviousPlan

NONE = "none"  # given for an option, it ends what the last plan had
SHAPING = ("by", "period", "only", "since")  # of the reader's options, those that say what is planned
_FOR_AVAILABILITY = ("order_cost", "holding_rate")


def last_options(given: Mapping[str, Any]) -> Given:
    if given.get("previous") is None or _is_none(given["previous"]):
        return {}
    from workbook_templates.plan.reading import read_origin

    return read_origin(Path(given["previous"]))[0]


def with_previous(given: Mapping[str, Any], earlier: Mapping[str, Any] | None = None) -> Given:
    """The options that a plan is made with. Files, and what is about one month, are not inherited."""
    earlier = last_options(given) if earlier is None else earlier
    held = {name: value for name, value in earlier.items() if not (OPTIONS[name].is_file or OPTIONS[name].once)}
    ended = {name for name, value in given.items() if _is_none(value) and not _is_an_answer(name, held.get(name))}
    if given.get("service") is not None and "service" not in ended:
        held = {name: value for name, value in held.items() if name not in _FOR_AVAILABILITY}
    return overruled(*({name: each[name] for name in each if name not in ended} for each in (held, given)))


def lost_stores(typed: Given, given: Given, table: DemandTable, previous: "PreviousPlan | None") -> str | None:
    """The column of stores, where the last plan had them apart but does not say by which: a CSV, or an older one."""
    if previous is None or "store" in table.details or not previous.parts.store.any() or _is_none(typed.get("by")):
        return None
    summed = (doubt.choices[0].value for doubt in table.doubts if doubt.field == "by")
    return None if "by" in given else next(summed, None)


def differences(
    typed: Given, earlier: Given, given: Given, table: DemandTable, previous: "PreviousPlan | None"
) -> list[str]:
    if previous is None:
        return []
    held, changed, missing = [], [], []
    for name, option in OPTIONS.items():
        was, now = earlier.get(name), given.get(name)
        if option.is_file:
            missing += [option.flag] * (was is not None and now is None and name != "previous")
        elif option.once:
            missing += [option.flag] * (name == "spend" and was is not None and now is None)
        elif now is not None and typed.get(name) is None:
            held.append(f"{option.flag} {_shown(name, now)}")
        elif _shown(name, was) != _shown(name, now) and (was is not None or previous.has_memory):
            changed.append(f"{option.flag} was {_shown(name, was)}, and is {_shown(name, now)}")
    said = []
    if held:
        said.append(f"As in {previous.name}: {'; '.join(held)}. To end one, give it as {NONE}.")
    if changed:
        said.append(f"Changed since {previous.name}: {'; '.join(changed)}.")
    if missing:
        said.append(f"{previous.name} was made with {', '.join(missing)}, and this plan is not.")
    if previous.has_workings and not previous.has_memory:
        said.append(
            f"{previous.name} does not say all of its settings: give any other than its target and method again."
        )
    if previous.parts.store.any() != ("store" in table.details):
        then = "planned each store apart" if previous.parts.store.any() else "summed the stores"
        said.append(f"{previous.name} {then}, and this plan does not: its levels and overrides do not apply.")
    return said


def _is_none(value: Any) -> bool:
    value = value[0] if isinstance(value, list | tuple) and len(value) == 1 else value
    return isinstance(value, str) and value.strip().lower() == NONE


def _is_an_answer(name: str, held: Any) -> bool:
    """To the reader, none can say that there is no such column."""
    if name not in READ_OPTIONS or OPTIONS[name].kind.type != "text":
        return False
    return name == "by" or held is None or _is_none(held)


def _shown(name: str, value: Any) -> str:
    if value is None:
        return "not given"
    value = OPTIONS[name].value(value)
    each = [f"{key}={level}" for key, level in value.items()] if isinstance(value, Mapping) else value
    each = each if isinstance(each, list | tuple) else [each]
    is_text = OPTIONS[name].kind.type == "text"
    return ", ".join(f"{one:.12g}" if isinstance(one, float) else f'"{one}"' if is_text else str(one) for one in each)
