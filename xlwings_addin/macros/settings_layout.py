"""The settings sheet's rows, from the options' declarations."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from xlsxwriter.utility import xl_col_to_name

from spfc_udfs.option import EXPORT, GROUPS, PERIODS, Kind, Option
from spfc_udfs.planning.options import ALL_OPTIONS, EXPORT_OPTIONS, OPTIONS
from xlwings_addin.common.protocol import CHOICE_COLUMNS, FIRST_CHOICE

TYPED = Option("Options", "Options as on the command line, which overrule the rows above.", Kind(""), name="options")
FORMAT = Option("Format", "Leave this. It tells later versions how to read the sheet.", Kind(""), name="format")
SETTINGS = ALL_OPTIONS | {each.name: each for each in (TYPED, FORMAT)}
LAST, AFRESH = "last", "none"  # for the last plan, in place of a file

_SHARES = (0.8, 0.85, 0.9, 0.92, 0.94, 0.95, 0.96, 0.97, 0.98, 0.99, 0.995, 0.999)
_LARGEST, _LAST_DAY = 10**15, 2_958_465
_NUMBER_FORMATS = {"share": "0.0%", "number": "General", "whole": "General", "day": "yyyy-mm-dd"}
_MORE_HELP = {
    "demand": "Blank takes the table that you select.",
    "previous": f"Blank asks each time, {LAST} takes the newest, and {AFRESH} starts afresh.",
}


class Row(NamedTuple):
    style: str  # title, note, heading or setting
    label: str
    help: str = ""
    name: str = ""  # of the option, in a hidden column, so that a label may be reworded
    number_format: str = "General"
    rule: str = ""  # list, whole, number, day or formula
    first: str = ""  # the rule's range, formula or lowest value, written the same in every language
    second: str = ""
    alert: str = ""  # stop or warn; none where a list only makes suggestions
    complaint: str = ""
    choices: Sequence[Any] = ()  # for the hidden columns


def lines(only_export: bool = False) -> list[Row | Option]:
    """From row 1 on."""
    title = Row("title", "Settings for spfc")
    note = "Every setting can stay blank. To fill in a table or a file, click Point at a table or Browse for a file."
    export = [each for each in EXPORT_OPTIONS.values() if not each.is_file]  # Last month's file would do harm.
    if only_export:
        return [title, Row("heading", EXPORT), *export, FORMAT]
    common = [each for each in OPTIONS.values() if each.common] + export
    groups = {group: [each for each in common if each.group == group] for group in GROUPS}
    groups["Seldom needed, or filled in by your answers"] = [
        *(each for each in OPTIONS.values() if not each.common),
        TYPED,
        FORMAT,
    ]
    found: list[Row | Option] = [title, Row("note", note)]
    for name, options in groups.items():
        found += [Row("heading", name), *options]
    return found


def row_for(option: Option, number: int, suggestions: Sequence[str] = ()) -> Row:
    """`suggestions` are this workbook's sheets for a table, or the demand's headers for a column."""
    kind, words = option.kind, option.choices
    said = [option.help, _MORE_HELP.get(option.name, "")]
    said += ["In the history's periods, such as months."] * (kind == PERIODS)
    said += [f"Put {separator_name(option)} between several."] * option.repeated
    number_format = "General" if option is FORMAT else _NUMBER_FORMATS.get(kind.type, "@")
    row = Row("setting", option.label, " ".join(filter(None, said)), option.name, number_format)

    def listing(choices: Sequence[Any], alert: str = "", complaint: str = "") -> Row:
        choices = choices[:CHOICE_COLUMNS]
        ends = (f"${xl_col_to_name(FIRST_CHOICE + at - 1)}${number}" for at in (0, len(choices) - 1))
        return row._replace(rule="list", first=":".join(ends), alert=alert, complaint=complaint, choices=choices)

    if kind.is_number:
        span = f"from {kind.low:.0%} to {kind.high:.0%}" if kind.type == "share" else kind.span
        span = f"of {span}" if span[0].isdigit() else span
        complaint = f"Give a {'whole ' * (kind.type == 'whole')}number {span}{''.join(f', or {w}' for w in words)}."
        low, high, cell = int(kind.low), int(min(kind.high, _LARGEST)), f"$B${number}"
        if words and kind.type == "share":
            return listing([*_SHARES, *words], "warn", f"That is not in the list. {complaint}")
        row = row._replace(alert="stop", complaint=complaint)
        if words:  # To a spreadsheet, any text is greater than any number.
            allowed = [f'({cell}="{word}")' for word in words] + [f"({cell}>={low})*({cell}<={high})"]
            return row._replace(rule="formula", first="+".join(allowed))
        return row._replace(rule="whole" if kind.type == "whole" else "number", first=str(low), second=str(high))
    if kind.type == "day":
        return row._replace(rule="day", first="1", second=str(_LAST_DAY), alert="stop", complaint="Give a date.")
    if choices := ("yes", "no") if kind.type == "switch" else words:
        return listing(choices, "stop", "Choose from the list, or leave it blank.")
    choices = (LAST, AFRESH) if option.name == "previous" else tuple(suggestions)
    return listing(choices) if choices else row


def has_semicolons(option: Option) -> bool:
    """Whether they part its values. A header or a cell's text may hold one, so those go a line each."""
    return option.is_file or option.name == "criticality"


def separator_name(option: Option) -> str:
    return "a semicolon" if has_semicolons(option) else "a line break"
