"""Overhaul calendars, laid alongside January to June 2025."""

from datetime import date

import pytest

from spfc_udfs.tables.model import ReadError
from spfc_udfs.tables.options import ReadOptions
from spfc_udfs.tables.read import read_overhauls
from tests.tables.files import as_source, cells, noted, read, serial, write_xlsx

TABLE = read([["Part", *(f"2025-{month:02}" for month in range(1, 7))], ["A1", 1, 0, 0, 2, 0, 1]])
EXPECTED = {"Plant": [0, 1, 0, 0, 0, 0, 0, 1], "Pump": [0, 0, 0, 1, 1, 0, 0, 0]}
MARKS = ["|", "x|", "|", "|x", "|x", "|", "|", "x|"]


def calendar(source, table=TABLE, **options):
    found = read_overhauls(as_source(source), table, ReadOptions(**options))
    return dict(zip(found.drivers, found.overhauls.T.tolist(), strict=True))


def down(header, label):
    return "\n".join([header, *(f"{label(month)}|{marks}" for month, marks in enumerate(MARKS, 1))])


SAME = {
    "a column per driver": down("Month|Plant|Pump", lambda month: f"2025-{month:02}"),
    "serial numbers": down("|Plant|Pump", lambda month: serial(date(2025, month, 1))),
    "year and month": down("Year|Month|Plant|Pump", lambda month: f"{2025 if month == 1 else ''}|{month}"),
    "numbered periods": down("Period|Plant|Pump", str),
    "comments": down("Date|Comment|Plant|Pump", lambda month: f"2025-{month:02}-01|{'moved' * (month == 4)}"),
    "only the months with one": "Month|Plant|Pump \n Aug-25|1|0 \n Feb-25|1|0 \n Apr-25|0|yes \n May-25|0|TRUE",
    "names beside months": "Month|Overhaul \n"
    + "\n".join(f"2025-{n:02}|{name}" for n, name in enumerate(["", "Plant", "", "Pump", "Pump", "", "", "Plant"], 1)),
    "a row per driver": """
        Shutdown plan
        Kind|Dec-24|Jan-25|Feb-25|Mar-25|Apr-25|May-25|Jun-25|Jul-25|Aug-25
        Plant|1||1||||||1
        Pump|||||1|1
        Total|1||1||1|1|||1""",
    "a row per driver, numbered": "|1|2|3|4|5|6|7|8 \n Plant|0|1|0|0|0|0|0|1 \n Pump|0|0|0|1|1|0|0|0",
    "no periods": "Plant|Pump \n 0|0 \n 1|0 \n 0|0 \n 0|1 \n 0|1 \n 0|0 \n 0|0 \n 1|0",
    "no periods, across": "Plant|0|1|0|0|0|0|0|1 \n Pump|0|0|0|1|1|0|0|0",
    "events": "No|Date|Equipment \n 1|2025-02-10|Plant \n 2|2025-04-01|Pump \n 3|2025-05-31|pump \n 4|2025-08-03|Plant",
    "start and end": """
        Name|Start|End|Cost
        Plant 2025|03/02/2025|20/02/2025|9000
        Pump|28/04/2025|02/05/2025|500
        Plant 2025|01/08/2025||9000""",
    "end before start": """
        End|Start|Name
        2025-02-20|2025-02-03|Plant
        2025-05-02|2025-04-28|Pump
        |2025-08-01|Plant""",
    "two header rows": down("When|Overhauls| \n Month|Plant|Pump", lambda month: f"2025-{month:02}"),
    "duration": "Type|Start|Duration (days) \n Plant|2025-02-01|28 \n Pump|2025-04-28|4 \n Plant|2025-08-01|",
    "no headers": "2025-02-03|2025-02-20|Plant \n 2025-04-28|2025-05-02|Pump \n 2025-08-01|2025-08-02|Plant",
}


@pytest.mark.parametrize("form", SAME)
def test_reads_the_same_calendar(form):
    assert calendar(SAME[form]) == EXPECTED


@pytest.mark.parametrize(
    "rows", ["Overhaul date \n 2025-03-14", "2025-03-14", "Plan \n Date \n 2025-03-14 \n 2025-03-20"]
)
def test_bare_dates_cover_the_whole_history(rows):
    assert calendar(rows) == {"Overhaul": [0, 0, 1, 0, 0, 0]}


def test_a_month_marks_each_of_its_weeks():
    weeks = read([["Part", *(f"2025-W{week:02}" for week in range(4, 12))], ["A1", *[1] * 8]])
    assert calendar("Month|Plant \n Feb-25|1", weeks) == {"Plant": [0, 1, 1, 1, 1, 1, 0, 0]}


def test_overhauls_outside_the_history_are_reported():
    found = read_overhauls(cells("Date \n 2020-01-14"), TABLE)
    assert noted(found, "before the history", "1 overhaul")
    assert noted(found, "cannot be learned")


def test_finds_the_sheet(tmp_path):
    sheets = {"Demand": [["Part", "2025-01"], ["A1", 1]], "Overhauls": cells(SAME["events"]).rows}
    assert calendar(write_xlsx(tmp_path / "t.xlsx", sheets)) == EXPECTED


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("Month|Plant \n 2025-01|1 \n 2025-02|maybe \n 2025-03|0", "cell B3"),
        ("Month|Plant \n 2025-01|1 \n 2025-02|-1 \n 2025-03|0", "cell B3"),
        ("Date|Name \n 2025-01-14|Plant \n tbd|Pump \n 2025-03-14|Plant", "cell A3"),
        ("Date \n 03/04/2025", "--date-order"),
        ("Start|End \n 2025-03-14|2025-02-14", "cell B2"),
        ("Start|End \n 2025-03-14|9999-12-31", "cell B2"),
        ("Plant \n 0 \n 1 \n 0", "only 3 rows"),
        ("Month|Plant", "has no dates"),
    ],
)
def test_refusals(rows, cause):
    with pytest.raises(ReadError, match=cause):
        calendar(rows)


def test_dates_cannot_be_laid_alongside_numbered_periods():
    numbered = read("Part|5|6|7 \n A1|1|0|2")
    assert calendar("Period|Plant \n 6|1 \n 9|1", numbered) == {"Plant": [0, 1, 0, 0, 1]}
    with pytest.raises(ReadError, match="numbered periods"):
        calendar("Date \n 2025-03-14", numbered)


@pytest.mark.parametrize("day", ["01", "14", "31"])
@pytest.mark.parametrize(("header", "beside"), [("", ""), ("|Name", "|Plant"), ("|Plant", "|1"), ("|Comment", "|")])
def test_a_stop_on_the_same_day_of_each_year_does_not_last_all_year(day, header, beside):
    found = calendar("\n".join([f"Date{header}", *(f"{year}-05-{day}{beside}" for year in range(2021, 2028))]))
    assert [[month for month, mark in enumerate(marks) if mark] for marks in found.values()] == [[4, 16, 28]]


def test_a_row_for_every_quarter_marks_whole_quarters():
    starts = [f"{year}-{month:02}-01" for year in (2025, 2026) for month in (1, 4, 7, 10)]
    found = calendar("\n".join(["Date|Plant", *(f"{start}|{int(at == 1)}" for at, start in enumerate(starts))]))
    assert found["Plant"][:8] == [0, 0, 0, 1, 1, 1, 0, 0]
