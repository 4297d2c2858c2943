"""The page's requests, answered by this Python."""

import json
import zipfile

import pytest

import spfc
from spfc_udfs.planning.report import no_progress
from tests.plan.stores import frame
from xlwings_addin.web import sizes
from xlwings_addin.web.session import Session

MONTHS = "2025-01,2025-02,2025-03,2025-04"


@pytest.fixture
def ask(tmp_path):
    session = Session(tmp_path, no_progress)

    def ask(action, text, answers=(), options=None, **more):
        (tmp_path / "demand.csv").write_text(text, encoding="utf-8")
        job = {"files": {"demand": str(tmp_path / "demand.csv")}, "options": options or {}, "answers": answers}
        return json.loads(session.answer(action, json.dumps(job | more)))

    return ask


def choosing(question, *labels):
    chosen = [choice for choice in question["choices"] if any(label in choice["label"] for label in labels)]
    return [{"field": question["field"], "chosen": chosen}]


def test_a_bad_cell_is_settled_by_a_choice(ask):
    text = f"part,{MONTHS}\nA,1,two,0,4\nB,0,3,0,0\nC,1,1,1,1\n"
    refusal = ask("read", text)
    assert "C2" in refusal["problem"] and "--" not in refusal["problem"]
    shown = ask("read", text, choosing(refusal["questions"][0], "blank"))
    assert shown["demand"]["rows"][0] == ["A", "1", "0", "0", "4", "5"]


def test_several_choices_answer_one_question(ask):
    kinds = {"XA": 1, "XB": 10, "XC": 100}
    lines = [f"P,2025-0{month}-15,{amount},{kind}" for month in (1, 2, 3, 4) for kind, amount in kinds.items()]
    text, options = "\n".join(["part,date,quantity,movement type", *lines]), {"as_of": "2025-04-30"}
    question = ask("read", text, options=options)["questions"][0]
    assert question["several"]
    assert ask("read", text, choosing(question, "XA", "XC"), options)["demand"]["rows"][0][-1] == "404"


def is_of_stores(question):
    return question["field"] == "by"


def test_summed_stores_can_be_kept_apart_by_a_choice(ask):
    text = f"part,plant,{MONTHS}\nA,North,1,0,0,4\nA,South,0,3,0,0\nB,North,1,1,1,1\n"
    shown = ask("read", text, choosing(next(filter(is_of_stores, ask("read", text)["doubts"])), "each store"))
    assert [row[:2] + row[-1:] for row in shown["demand"]["rows"][:2]] == [["A", "North", "5"], ["A", "South", "3"]]
    assert not any(map(is_of_stores, shown["doubts"]))


@pytest.mark.parametrize("settings", [{"availability": "90%"}, {"service": "90%", "method": "SBA"}])
@pytest.mark.parametrize("demand", ["1,0,2,4", "0,0,0,0"])
def test_a_bare_table_has_a_summary_in_units(ask, settings, demand):
    summary = ask("plan", f"part,{MONTHS}\nA,{demand}\n", settings=settings)["summary"]
    assert "target 90%" in summary["lead"]
    assert [each["head"][3] for each in summary["comparisons"]] == ["Average stock units"]
    assert not any("today's shelf" in each["title"] for each in summary["charts"])


def test_a_part_has_its_history_and_each_line_leads_to_its_part(ask):
    text = f"part,plant,on hand,price,{MONTHS}\nA,N,0,1,1,0,2,4\nA,S,0,1,0,0,0,3\nB,N,0,900,5,5,0,5\n"
    reply = ask("plan", text, options={"by": "plant"}, settings={"lead_time": "1", "method": "SBA"})
    history = {"starts": [0, 3, 4, 7], "periods": [0, 2, 3, 3, 0, 1, 3], "units": [1, 2, 4, 3, 5, 5, 5]}
    assert reply["parts"]["history"] == history
    (orders,) = (each for each in reply["lists"] if each["name"] == "Orders")
    lines = list(zip(*(column["values"] for column in orders["columns"][:2]), strict=True))
    assert dict(zip(lines, orders["parts"], strict=True)) == {("A", "N"): 0, ("A", "S"): 1, ("B", "N"): 2}


@pytest.mark.parametrize(
    ("given", "restored"),
    [
        ({"spend": 5}, {"availability": ["0.95"]}),
        ({"service": 0.9, "criticality": {"A": 0.99}}, {"service": ["0.9"], "criticality": ["A=0.99"]}),
        ({"budget": "current"}, {"budget": ["current"]}),
    ],
)
def test_a_plan_says_what_carries_on_from_it(given, restored, tmp_path):
    table = frame([[1, 0, 2, 4]], price=5, current_min=1, current_max=3, criticality="A", on_hand=0)
    spfc.plan(table, method="SBA", **given).to_excel(tmp_path / "x.xlsx")
    found = Session(tmp_path, no_progress).recognise({"1": str(tmp_path / "x.xlsx")})["files"]["1"]
    assert found == {"kinds": ["previous"], "options": restored | {"method": ["SBA"]}}


def test_an_answer_adds_to_what_the_last_plan_was_told(tmp_path):
    frame([[1, 0, 2, 4]], alpha=5.5, beta=7).to_csv(tmp_path / "demand.csv", index=False)
    spfc.plan(tmp_path / "demand.csv", method="SBA", column=["price=alpha"]).to_excel(tmp_path / "last.xlsx")
    files = {"demand": str(tmp_path / "demand.csv"), "previous": str(tmp_path / "last.xlsx")}
    answers = [{"field": "column", "chosen": [{"label": "beta", "value": ["on_hand=beta"]}]}]
    details = Session(tmp_path, no_progress).read(files, {}, answers)["details"]
    assert dict(zip(details["head"], details["rows"][0], strict=True)) == {"Part": "P0", "Price": "5.5", "On hand": "7"}


def test_a_bad_setting_is_refused_in_words(ask):
    assert "“Budget” is 'lots'" in ask("plan", f"part,{MONTHS}\nA,1,0,2,4\n", settings={"budget": "lots"})["problem"]


def test_too_many_parts_are_sent_to_the_command(ask):
    text = "\n".join([f"part,{MONTHS}", *(f"P{row},1,0,{row % 7},0" for row in range(sizes.MOST_PARTS + 1))])
    assert "40,001 parts over 4 periods. That is too much for a browser" in ask("read", text)["problem"]


def test_a_workbook_is_measured_unpacked(tmp_path, monkeypatch):
    monkeypatch.setattr(sizes, "MOST_UNPACKED_BYTES", 1_000_000)
    with zipfile.ZipFile(tmp_path / "big.xlsx", "w", zipfile.ZIP_DEFLATED) as book:
        book.writestr("xl/worksheets/sheet1.xml", " " * 2_000_000)
    job = {"files": {"demand": str(tmp_path / "big.xlsx")}, "options": {}, "answers": []}
    assert "big.xlsx unpacks to 2 MB" in Session(tmp_path, no_progress).answer("read", json.dumps(job))
