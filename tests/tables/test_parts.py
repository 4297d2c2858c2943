"""The parts table, and details beside the periods."""

from math import nan

import pytest
from pytest import approx

from spfc_udfs.tables.read import read_demand
from tests.tables.files import cells, demand, noted, read, refusal

MONTHS = "Part|2025-01|2025-02 \n 00417|1|0 \n b-2|0|2"
WEEKS = "Part|2025-W01|2025-W02 \n 00417|1|0 \n b-2|0|2"
NUMBERED = "Part|1|2 \n 00417|1|0 \n b-2|0|2"
MONTH = 365.25 / 12


def detail(header, first, second, demand=MONTHS, **options):
    table = read(demand, f"Part|{header} \n 00417|{first} \n b-2|{second}", **options)
    (name,) = table.details
    return name, table.details[name].tolist(), table


@pytest.mark.parametrize(
    ("name", "headers"),
    {
        "description": ["Material Description", "Bezeichnung", "Désignation", "Descripción", "PartName"],
        "price": ["Unit cost ($)", "Moving average price", "Preis", "Prix unitaire", "Precio", "unit_price_eur"],
        "lead_time": ["Lead-time (months)", "LT days", "Planlieferzeit (Tage)", "Délai (jours)", "Planned Deliv. Time"],
        "on_hand": ["Qty on hand", "SOH", "Stock", "Bestand", "Existencias", "Unrestricted"],
        "on_order": ["On order", "Open PO qty", "Bestellbestand", "Qté en commande"],
        "min_order": ["MOQ", "Minimum order quantity", "Mindestbestellmenge"],
        "pack": ["Pack size", "Order multiple", "VPE"],
        "criticality": ["Criticality", "VED", "Criticité"],
        "current_min": ["Min", "Reorder point", "Meldebestand", "current_min"],
        "current_max": ["Max stock", "Höchstbestand"],
        "override": ["Override", "Planner's override"],
        "comment": ["Comment", "Override reason", "Bemerkung"],
        "replaced_by": ["Replaced by", "Superseded by", "Nachfolgematerial"],
    }.items(),
)
def test_header_wordings(name, headers):
    assert [detail(header, "", 3)[0] for header in headers] == [name] * len(headers)


@pytest.mark.parametrize("header", ["Stock value", "Total cost", "Lead time demand", "Safety stock", "Vendor rating"])
def test_headers_that_only_look_alike_are_not_used(header):
    table = read(MONTHS, f"Part|Pack|{header} \n 00417|1|7")
    assert list(table.details) == ["pack"]
    assert noted(table, "Not used", header)


@pytest.mark.parametrize(
    ("header", "cells", "table", "options", "expected"),
    [
        ("Lead time (days)", (61, 0), MONTHS, {}, [61 / MONTH, 0]),
        ("Lead time (days)", (14, ""), WEEKS, {}, [2, nan]),
        ("Lead time [weeks]", (6, 1), MONTHS, {}, [42 / MONTH, 7 / MONTH]),
        ("lead_time_months", (3, 1), WEEKS, {}, [3 * MONTH / 7, MONTH / 7]),
        ("Lead time (working days)", (10, 5), WEEKS, {}, [2, 1]),
        ("Lead time", ("6 weeks", "14 d"), WEEKS, {}, [6, 2]),
        ("Lead time|Lead time unit", ("6|weeks", "14|days"), WEEKS, {}, [6, 2]),
        ("Lead time", (3, 6), MONTHS, {}, [3, 6]),
        ("Lead time", (45, 90), MONTHS, {}, [45 / MONTH, 90 / MONTH]),
        ("Lead time", (3, 6), MONTHS, {"lead_time_unit": "weeks"}, [21 / MONTH, 42 / MONTH]),
        ("Lead time", (3, 6), NUMBERED, {}, [3, 6]),
        ("Lead time (days)", (61, 7), NUMBERED, {}, [61 / MONTH, 7 / MONTH]),
        ("Lead time (days)", (14, 7), NUMBERED, {"period": "week"}, [2, 1]),
    ],
)
def test_lead_times_become_periods(header, cells, table, options, expected):
    assert detail(header, *cells, table, **options)[1] == approx(expected, nan_ok=True)


def test_assumed_lead_time_units_are_reported():
    assert noted(detail("Lead time", 45, 90)[2], "no unit", "days", "--lead-time-unit")
    assert noted(detail("Lead time (days)", 45, 90, NUMBERED)[2], "taken to be months")
    assert "cell B2" in refusal(MONTHS, "Part|Lead time (months) \n 00417|9999")


@pytest.mark.parametrize("cell", ["0.95", "95", "95%", "95,0 %"])
def test_service_levels(cell):
    assert detail("Service level", cell, "")[1] == approx([0.95, nan], nan_ok=True)


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("Price", "-3"),
        ("Price", "on request"),
        ("Price", "#N/A"),
        ("LT (days)", "-1"),
        ("Service", "100%"),
        ("Service", "9.5"),
    ],
)
def test_unusable_values_are_blank_and_reported(header, cell):
    _, values, table = detail(header, cell, "")
    assert values == approx([nan, nan], nan_ok=True)
    assert noted(table, f"B2 ({cell})")


def test_money_flags_and_starts():
    assert detail("Price", "1.234,50 €", "EUR 3")[1] == [1234.5, 3]
    assert detail("Price|Price unit", "250|100", "3|")[1] == [2.5, 3]
    assert detail("Price suspect", "yes", "FALSE")[1] == [1, 0]
    assert detail("Start date", "2024-10-15", "2025-02-28")[1] == [-3, 1]
    assert detail("On hand", "-2", "-")[1] == [0, 0]


def test_parts_match_whether_number_or_text():
    table = read(f"{MONTHS} \n 12E3|1|1 \n C3|1|0", [["Code", "Price"], [417.0, 1], ["B-2", 2], [12000, 3], ["Z9", 4]])
    assert table.parts == ["00417", "b-2", "12E3", "C3"]
    assert table.details["price"].tolist() == approx([1, 2, 3, nan], nan_ok=True)
    assert (table.not_in_parts_table, table.only_in_parts_table) == (["C3"], ["Z9"])
    assert noted(table, "Not in", "C3")
    assert noted(table, "Only in", "Z9")


def test_parts_that_differ_in_zeros_keep_their_own_details():
    table = read("Part|1|2 \n 0417|1|0 \n 417|0|1 \n 00417|1|1", "Part|Price \n 417|5 \n 0417|7")
    assert table.details["price"].tolist() == approx([7, 5, nan], nan_ok=True)


def test_a_parts_table_for_other_parts_is_refused():
    assert "--column part=" in refusal(MONTHS, "Part|Price \n X1|5")


def test_successors_are_respelled_and_added():
    parts = "Part|Replaced by|Price \n 417|B-2|1 \n b-2|n7|2 \n N7|N8|3 \n N8||4 \n Z1|Z2|5 \n Z2||6"
    table = read(MONTHS, parts)
    assert demand(table) == {"00417": [1, 0], "b-2": [0, 2], "N7": [0, 0], "N8": [0, 0]}
    assert table.details.to_dict("list") == {"replaced_by": ["b-2", "N7", "N8", ""], "price": [1, 2, 3, 4]}
    assert table.only_in_parts_table == ["Z1", "Z2"]


def test_a_successor_that_is_described_nowhere_is_reported():
    table = read(MONTHS, "Part|Replaced by|Price \n 417|Q5|1 \n b-2|-|2")
    assert table.parts[-1] == "Q5"
    assert noted(table, "check the spelling", "Q5")


def test_stock_is_summed_over_sites_and_other_values_are_not():
    table = read(MONTHS, "Part|Plant|Stock|Price \n 00417|1000|2|5 \n 00417|2000|3|6 \n b-2|1000|1|1")
    assert table.details.to_dict("list") == {"price": [5, 1], "on_hand": [5, 1]}
    assert noted(table, "first price", "row 3")


def test_the_parts_table_goes_before_columns_beside_the_periods():
    table = read(
        "Part|Price|2025-01|2025-02 \n A1|1|1|0 \n B2|2|0|1", "Master data \n\n Part|Price \n A1|9 \n B2| \n Total|9"
    )
    assert table.details["price"].tolist() == [9, 2]


def test_columns_can_be_named():
    parts = "Old no|Ours|ZVAL \n x|00417|5 \n y|b-2|6"
    assert "--column" in refusal(MONTHS, parts)
    assert read(MONTHS, parts, column=("price=ZVAL",)).details["price"].tolist() == [5, 6]
    assert read(MONTHS, parts, column=("part=B", "price=C")).details["price"].tolist() == [5, 6]
    assert "price=Nowhere" in refusal(MONTHS, column=("price=Nowhere",))


def test_several_parts_tables_are_joined_and_a_clash_is_named():
    prices = cells("Part|Price|Min \n 417|5|1 \n B-2|7|2 \n new|9|", "prices.csv")
    rules = cells("Item|Min|Criticality \n b-2|3| \n 00417|1| \n NEW||Vital", "rules.csv")
    table = read_demand(cells(MONTHS), parts=[prices, rules])
    assert table.parts == ["00417", "b-2", "new"]
    assert table.details.price.tolist() == [5, 7, 9]
    assert table.details.current_min.tolist()[:2] == [1, 3]
    assert noted(table, "prices.csv and rules.csv differ in the current min of 1 part: b-2 (2 and 3)")


@pytest.mark.parametrize(
    ("header", "typed", "name", "expected"),
    [
        ("Qty per assembly", (6, 0), "set_size", [6, nan]),
        ("Lead time spread", ("30%", 0.5), "lead_time_spread", [0.3, 0.5]),
        ("Lead time spread", (30, 50), "lead_time_spread", [0.3, 0.5]),
        ("Use up", ("yes", "no"), "use_up", [1, 0]),
    ],
)
def test_sets_spreads_and_marks(header, typed, name, expected):
    assert detail(header, *typed)[:2] == (name, approx(expected, nan_ok=True))
