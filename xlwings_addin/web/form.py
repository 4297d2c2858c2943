"""The page's fields, from the options' declarations."""

from collections.abc import Iterable
from html import escape

from spfc_udfs.option import FIRST, PERIODS, SWITCH, Option
from spfc_udfs.planning.files import FILES
from spfc_udfs.planning.options import EXPORT_OPTIONS
from spfc_udfs.planning.output.erp_levels import SYSTEMS
from spfc_udfs.planning.settings import SETTINGS
from spfc_udfs.tables.options import READ_OPTIONS

_TARGETS = ("availability", "service")  # the page has a choice of its own for these
_HINTS = {"previous": "Your saved workbook. Its stores, settings and overrides carry on. Alone, it gives the ERP file."}
_INPUT_TYPES = {"day": "date", "file": "file"}
_NOT_CARRIED = ("IFM", "HYBRID_NN", "MLP_FORECAST")  # methods that need statsmodels or scikit-learn


def fields() -> dict[str, str]:
    """HTML, by its placeholder in index.html."""
    return {
        "reading": "\n".join(map(_field, READ_OPTIONS.values())),
        "settings": "\n".join(_field(option) for name, option in SETTINGS.items() if name not in _TARGETS),
        "export": "\n".join(_field(each) for each in EXPORT_OPTIONS.values() if each.kind != SWITCH),
        "systems": _options((name, system.title[0].upper() + system.title[1:]) for name, system in SYSTEMS.items()),
    }


def file_boxes() -> list[dict[str, object]]:
    return [
        {"input": name, "title": each.label, "hint": _HINTS.get(name, each.help), "several": each.repeated}
        | {"main": each.group == FIRST or name == "previous"}
        for name, each in FILES.items()
    ]


def _field(option: Option) -> str:
    name, choices = option.name, [choice for choice in option.choices if choice not in _NOT_CARRIED]
    named = f'id="option-{name}" name="{name}" aria-describedby="help-{name}"'
    if choices and not option.kind.is_number:
        control = f"<select {named}>{_options([('', 'Default'), *zip(choices, choices, strict=True)])}</select>"
    elif option.repeated:
        control = f'<textarea {named} rows="1"></textarea>'
    else:
        control = f'<input {named} type="{_INPUT_TYPES.get(option.kind.type, "text")}">'
    explanation = option.help + " One on each line." * option.repeated
    explanation += " In the history's periods, such as months." * (option.kind == PERIODS)
    return (
        f'<div class="field"><label for="option-{name}">{escape(option.label)}</label>{control}'
        f'<small id="help-{name}">{escape(explanation)}</small></div>'
    )


def _options(choices: Iterable[tuple[str, str]]) -> str:
    return "".join(f'<option value="{escape(value)}">{escape(label)}</option>' for value, label in choices)
