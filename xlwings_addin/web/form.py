"""The page's fields, from the command's own options, so that a message that names an option finds its field."""

from collections.abc import Iterable
from html import escape

from spfc_udfs.engine.outlook import METHOD_NAMES
from spfc_udfs.planning.output.erp_levels import SYSTEMS
from spfc_udfs.tables.options import REPEATED, choices_of, spelled
from xlwings_addin.cli.plan_options import SETTINGS
from xlwings_addin.cli.read_options import FLAGS

_TARGETS = ("availability", "service")  # the page has a choice of its own for these
_NOT_CARRIED = ("IFM", "HYBRID_NN", "MLP_FORECAST")  # they need statsmodels or scikit-learn
_METHODS = [name for name in METHOD_NAMES if name not in _NOT_CARRIED and not name.endswith("_LTD")]
_OWN_HELP = {"budget": "The most that the stock may be worth, at the max.", "method": "POOLED suits most stores."}


def fields() -> dict[str, str]:
    """HTML, by its placeholder in index.html."""
    reading = (_field(name, *FLAGS[name], choices_of(name), name in REPEATED) for name in FLAGS)
    settings = (
        _field(name, shown, _OWN_HELP.get(name, said), _METHODS * (name == "method"), name == "criticality")
        for name, (shown, said) in SETTINGS.items()
        if name not in _TARGETS
    )
    return {
        "reading": "\n".join(reading),
        "settings": "\n".join(settings),
        "systems": _options((name, system.title[0].upper() + system.title[1:]) for name, system in SYSTEMS.items()),
    }


def _field(name: str, shown: str | None, explanation: str, choices: list[str], repeated: bool) -> str:
    named = f'id="option-{name}" name="{name}" aria-describedby="help-{name}"'
    if choices:
        control = f"<select {named}>{_options([('', 'Default'), *zip(choices, choices, strict=True)])}</select>"
    elif repeated:
        control = f'<textarea {named} rows="1"></textarea>'
    else:
        control = f'<input {named} type="{"date" if shown == "YYYY-MM-DD" else "text"}">'
    explanation = explanation.replace("May be repeated.", "One on each line.")
    if shown == "PERIODS":
        explanation += " In the history's periods, such as months."
    return (
        f'<div class="field"><label for="option-{name}">{name.replace("_", " ").capitalize()} '
        f'<code>{spelled(name)}</code></label>{control}<small id="help-{name}">{escape(explanation)}</small></div>'
    )


def _options(choices: Iterable[tuple[str, str]]) -> str:
    return "".join(f'<option value="{escape(value)}">{escape(label)}</option>' for value, label in choices)
