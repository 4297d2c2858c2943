"""Every function through xlwings' own CallUDF, with values as COM delivers them."""

import importlib
from decimal import Decimal

import pytest

from spfc_udfs import FUNCTIONS, CellError
from spfc_udfs.cells.arguments import History
from tests.excel.com import MISSING, call_udf, error_code, server
from xlwings_addin.common.protocol import FUNCTIONS_MODULE

every_function = pytest.mark.parametrize("function", FUNCTIONS.values(), ids=FUNCTIONS)
HISTORY = [[2, 1, 5, 0, 0, 0, 0, 1]]
ERRORS = {"#DIV/0!": 2007, "#VALUE!": 2015, "#REF!": 2023, "#NUM!": 2036, "#N/A": 2042, "#SPILL!": 2045}


def flat(value):
    return [cell for item in value for cell in flat(item)] if isinstance(value, list) else [value]


def expected(function, *arguments):
    cells = flat(function(*arguments))
    return pytest.approx([f"\x1b{ERRORS[cell]}" if isinstance(cell, CellError) else cell for cell in cells])


def each_cell(value, change):
    return [[change(cell) for cell in row] for row in value] if isinstance(value, list) else change(value)


def udfs():
    server()
    return importlib.import_module(FUNCTIONS_MODULE)


@every_function
def test_it_is_a_real_xlwings_function_with_the_declared_arguments(function):
    registered = getattr(udfs(), function.name).__xlfunc__
    assert registered["name"] == function.name
    assert [(a["name"], "optional" in a) for a in registered["args"]] == [
        (a.name, a.optional) for a in function.arguments
    ]
    assert not registered["volatile"]


@every_function
def test_omitted_and_blank_arguments_take_their_defaults(function):
    given = [MISSING if value is None else value for value in function.example]
    omitted = len(function.arguments) - len(given)
    answer = expected(function, *function.example)
    assert flat(call_udf(function.name, *given, *[MISSING] * omitted)) == answer
    assert flat(call_udf(function.name, *given, *[None] * omitted)) == answer


@every_function
def test_currency_cells_count_as_numbers_and_blanks_as_no_demand(function):
    given = [
        each_cell(value, lambda c: Decimal(str(c)) if type(c) in (int, float) else c) for value in function.example
    ]
    if type(function.arguments[0].kind) is History:
        given[0] = each_cell(given[0], lambda cell: cell or None)
    assert flat(call_udf(function.name, *given)) == expected(function, *function.example)


@every_function
@pytest.mark.parametrize("text", ["#REF!", "#SPILL!"])  # xlwings knows the first, and not the second
def test_an_error_cell_is_never_taken_for_a_number(function, text):
    first, *others = function.example
    rows = first if isinstance(first, list) else [[first]]
    answer = flat(call_udf(function.name, [*rows[:-1], [*rows[-1][:-1], error_code(text)]], *others))
    if function.name == "DEMAND_CHECK":  # Its job is to put errors into words.
        assert text in answer[-1]
    else:
        assert f"\x1b{ERRORS[text]}" in answer


def test_known_value_and_the_shapes_that_xlwings_returns():
    # By hand: the level goes 2, 1.5, 3.25, then halves four times to 0.203125, and meets 1.
    assert call_udf("SES", HISTORY, 0.5) == 0.6015625
    assert call_udf("MOVING_AVG", [[1, 2], [3, 6]], 2) == [[1.5], [4.5]]
    assert call_udf("DEMAND_FITTED", [[4, 2, 0]], "SES", 0.5) == ["", 4, 3]
    assert call_udf("DEMAND_FITTED", [[4], [2], [0]], "SES", 0.5) == [[""], [4], [3]]


def test_a_bad_row_fails_alone():
    assert call_udf("MOVING_AVG", [[1, "two"], [3, 6], [1, error_code("#N/A")]]) == [["\x1b2015"], [4.5], ["\x1b2042"]]


def test_what_is_sent_fits_vba():
    sent = udfs().as_sent([[2**40, True, "x" * 300, "#N/A", "\x1b2042", CellError("#N/A")]])
    assert sent == [[2.0**40, True, "x" * 252 + "...", "#N/A", "\x1b\x1b2042", "\x1b2042"]]
    assert type(sent[0][0]) is float
    assert udfs().as_sent("x" * 300) == [["x" * 300]]
