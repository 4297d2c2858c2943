import ast
import re

import pytest

from spfc_udfs.engine.errors import SpfcError
from spfc_udfs.planning.options import EXPORT_OPTIONS, OPTIONS, in_words, overruled, understood
from tests.command import ROOT


def test_labels_tell_the_options_apart_and_no_help_names_a_flag():
    options = (OPTIONS | EXPORT_OPTIONS).values()
    assert len({option.label.lower() for option in options}) == len(options)
    assert [option.name for option in options if "--" in option.help] == []


@pytest.mark.parametrize(
    ("message", "worded"),
    [
        ("Give --date-order dmy or --date-order mdy.", "Set “Date order” to dmy or to mdy."),
        (
            'To plan each, give --by "Plant 1"; or give --only.',
            'To plan each, set “Store column” to "Plant 1"; or set “Rows that count”.',
        ),
        ("--lead-time-unit is 'x'. Leave out --service.", "“Lead time unit” is 'x'. Clear “Service level”."),
        (
            "Give --column, as in --column price=Cost.",
            "Set “Detail columns”, as in “Detail columns” set to price=Cost.",
        ),
        (
            "Or give --as-of with the day. Add --overhauls FILE.",
            "Or set “Last day of the data” to the day. Set “Overhaul calendar”.",
        ),
        ("With no headers, give --header-row 0.", "With no headers, set “Header row” to 0."),
        ("The parts A--by and --bypass stay.", "The parts A--by and --bypass stay."),
    ],
)
def test_a_message_names_a_setting_by_its_label(message, worded):
    assert in_words(message) == worded


def test_every_flag_in_a_message_has_a_label():
    unknown = set()
    for package in ("spfc_udfs/tables", "spfc_udfs/planning", "workbook_templates/plan"):
        for file in (ROOT / package).rglob("*.py"):
            nodes = ast.walk(ast.parse(file.read_text(encoding="utf-8")))
            for text in (node.value for node in nodes if isinstance(getattr(node, "value", None), str)):
                unknown |= set(re.findall(r"(?<![\w-])--[a-z][a-z-]+", in_words(text)))
    assert unknown <= {"--for", "--out", "--force", "--flag"}


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"lead_time_spread": 30}, "from 0 to 2. For 30%, give 0.3"),
        ({"spend": "inf"}, "0 or more"),
        ({"availability": "100%"}, "above 0 and below 1"),
        ({"header_row": "first"}, "whole number"),
        ({"as_of": "31/3/25"}, "year-month-day"),
        ({"layout": "wide"}, "rows, columns, lines"),
    ],
)
def test_a_value_is_held_to_its_declaration(given, cause):
    with pytest.raises(SpfcError, match=cause):
        understood({"demand": "d.csv"} | given)


def test_a_later_target_takes_the_place_of_an_earlier_one():
    assert overruled({"service": 0.9, "by": "Plant"}, {"availability": 0.8}) == {"by": "Plant", "availability": 0.8}
    assert overruled({"availability": 0.9}, {"budget": "current"}) == {"budget": "current"}
    assert overruled({"budget": "current"}, {"availability": 0.9}) == {"availability": 0.9}
    assert overruled({"budget": 500, "review": 1}, {"service": 0.9, "review": None}) == {
        "budget": 500,
        "review": 1,
        "service": 0.9,
    }
