"""What is particular to the critical-spares template. Expected figures come from SciPy's Poisson distribution."""

import numpy as np
import pytest
from scipy.stats import poisson

from spfc_udfs import LAST_TIME_BUY
from spfc_udfs.tables.options import ReadOptions
from spfc_udfs.tables.read import read_inputs
from tests.templates.workbooks import cached, differences
from workbook_templates.templates import write_template

PARTS = """\
part,installed,MTBF (hours),lead time (days),price,downtime cost per day,repair time (days),\
scrap share,needed until,on hand
new,30,20000,146,100,,,,,
big,5000,8000,146,2,,,,,
rotor,2,87660,365,50000,3000,,,,
motor,,,200,900,,40,0.25,,
ending,,,30,10,,,,2027-12-31,4
unpriced,1,50000,30,,500,,,,
slip,3,5,30,10,,,,,
"""
USED = {"motor": [1, 0, 1] * 8, "ending": [0, 2, 0, 1, 0, 0] * 4}


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    folder = tmp_path_factory.mktemp("critical")
    names = [line.split(",")[0] for line in PARTS.splitlines()[1:]]
    rows = [["part", *(f"{2023 + month // 12}-{month % 12 + 1:02}" for month in range(24))]]
    rows += [[name, *USED.get(name, [0] * 24)] for name in names]
    (folder / "demand.csv").write_text("\n".join(",".join(map(str, row)) for row in rows), encoding="utf-8")
    (folder / "parts.csv").write_text(PARTS, encoding="utf-8")
    table, _ = read_inputs(folder / "demand.csv", ReadOptions(), folder / "parts.csv", None)
    return folder / "book.xlsx", write_template("critical-spares", folder / "book.xlsx", table), table


def test_a_parts_table_in_an_engineers_units_gets_the_four_answers(written):
    _, kit, table = written

    def column(name):
        return np.ravel(kit.model.compute(name)).tolist()

    assert column("NewPart") == ["new", "big", "slip"]
    means = np.array([30 / 20000, 5000 / 8000]) * 24 * 146
    assert column("NewAnswer")[:2] == poisson.ppf(0.95, means).tolist()
    assert column("NewCurveRisk")[0] == pytest.approx(poisson.sf(column("NewHeld")[0], means[0]))

    failures = np.arange(60)
    waiting = [poisson.pmf(failures, 0.2) @ (failures - held).clip(0) for held in range(9)]
    costs = 12500 * np.arange(9) + 3000 * 365 * np.array(waiting)
    assert column("InsuredAnswer")[0] == costs.argmin()
    assert np.add(column("InsuredCurveHolding"), column("InsuredCurveDowntime")) == pytest.approx(costs, abs=0.01)

    away = 8 * (0.75 * 40 + 0.25 * 200) / 365
    assert column("PoolAnswer") == [poisson.ppf(0.95, away) + 1]
    assert column("PoolChance") == pytest.approx([poisson.cdf(poisson.ppf(0.95, away), away)])

    assert column("LastAnswer") == [LAST_TIME_BUY(table.demand, 36, 0.95, 0, 4)[4][0]]


def test_what_is_missing_or_absurd_is_said_and_the_other_parts_are_answered(written):
    path, kit, _ = written
    assert "MTBF in hours is out of range, and was left empty for: slip." in kit.notes
    assert "no answer yet on 2 Insurance: 1." in kit.warning
    shown = [value for (sheet, *_), value in cached(path).items() if sheet[0] in "12"]
    assert {"Give the MTBF.", "Give the price.", "rotor: It pays to hold 2."} <= set(shown)


def test_typing_in_calc(written, calc):
    path, _, _ = written
    with calc.open(path) as book:
        book.recalculate()
        assert differences(book, cached(path))[:5] == []

        for cells, said in (([30, -1], "has passed"), ([2000, 5], "too late"), ([30, 0], "now, once")):
            book.set("'Ending parts'!H5", [cells])
            book.recalculate()
            assert said in book.value("'4 Last-time buy'!A6")
            assert (book.value("'4 Last-time buy'!C28") > 0) == (said == "now, once")

        book.set("'Ending parts'!A6", [["ending", None, 1], ["unknown", None, 1]])
        book.set("'New parts'!C5", [[30, 20000, 3]])
        book.set("'Repairable parts'!F5", 0)
        book.clear("'Insurance parts'!A5:I20")
        book.recalculate()
        assert book.read("'4 Last-time buy'!H29:H30") == [
            ["It is listed twice. Remove this row."],
            ["Add its history to the Demand sheet."],
        ]
        headings = [book.value(f"'{sheet}'!A6") for sheet in ("1 New equipment", "2 Insurance", "3 Repair pool")]
        assert headings == [
            "new: Give just one MTBF.",
            "List your parts on the Insurance parts sheet.",
            "motor: Keep a pool of 0, besides those installed.",
        ]
        assert book.errors() == []

        book.set("'New parts'!F6", -1)
        book.recalculate()
        assert "Lead time in days must be a number from 0 to 3,650, or empty. See row 6" in book.value("Status")
