"""Two months of a storekeeper's clicks, with no flag typed: the same for Excel's ribbon and Calc's menu.

A `desk` has `click(tag, *replies)`, which gives what the dialogs said, and `put`, `rows`, `select`, `save_as` and
`title` for the workbook in front.
"""

import csv
from datetime import date

from python_calamine import CalamineWorkbook

SETTINGS = "spfc settings"
# No day is above 12, so the order of day and month is open.
ISSUES = [["Material", "Posting date", "Quantity"]] + [
    [part, f"{day:02}/{month % 12 + 1:02}/{2024 + month // 12}", size + month % 3]
    for month in range(24)
    for part, day, size, every in (("00417", 3, 1, 3), ("20881", 7, 20, 2), ("31050", 12, 1, 5))
    if month % every == every - 1 or month == 23
]
JANUARY = [["00417", "09/01/2026", 2], ["20881", "11/01/2026", 30]]
PARTS = [
    ["Material", "Price", "Lead time (months)", "On hand", "Min", "Max"],
    ["00417", 640, 3, 1, 1, 2],
    ["20881", 14, 1, 10, 5, 50],
    ["31050", 1900, 4, 6, 1, 3],
]


def saved_rows(path, sheet):
    with CalamineWorkbook.from_path(path) as book:
        return book.get_sheet_by_name(sheet).to_python(skip_empty_area=False)


def planned(rows, part):
    """The Plan's row of a part by header, and the cell in it for an override."""
    headers = next(row for row in rows if "Override" in row)
    at, row = next((at, row) for at, row in enumerate(rows) if row[0] == part)
    return dict(zip(headers, row, strict=True)), f"Plan!{chr(65 + headers.index('Override'))}{at + 1}"


def setting(desk, label):
    """Its value and its cell."""
    return next((row[1], f"{SETTINGS}!B{at + 1}") for at, row in enumerate(desk.rows(SETTINGS)) if row[0] == label)


def exported(path):
    with path.open(encoding="utf-8") as file:
        return list(csv.reader(file))


def two_months(desk, folder):
    said = []

    def click(*arguments):
        said.extend(new := desk.click(*arguments))
        return new

    desk.put("Issues!B2", ISSUES)
    desk.put("Parts!A1", PARTS)
    desk.save_as(folder / "stores.xlsx")
    desk.select("Issues!C5")
    assert click("settings") == []
    desk.put(setting(desk, "Parts table")[1], [["Parts"]])
    desk.put(setting(desk, "Availability")[1], [[0.9]])
    desk.put(setting(desk, "Last day of the data")[1], [[date(2025, 12, 31)]])

    # December: a question, a plan, and an override that is not saved.
    desk.select("Issues!C5")
    none_found, question = click("plan", "Start afresh", "day, month")
    assert none_found.startswith("No earlier plan") and "How are the dates written?" in question
    assert desk.title() == "stores plan.xlsx"
    assert "90%" in str(saved_rows(folder / "stores plan.xlsx", "Summary")[:3])
    desk.put(planned(desk.rows("Plan"), "00417")[1], [[17]])
    asked, _ = click("export:sap", "1000")[:2]
    assert "Which plant" in asked
    assert any({"00417", "1000", "18"} <= set(row) for row in exported(folder / "stores plan for sap.csv"))

    # Settings in a plan leads to its source, which has kept both answers.
    assert click("settings") == []
    assert desk.title() == "stores.xlsx"
    assert [setting(desk, label)[0] for label in ("Date order", "Plant or store")] == ["dmy", "1000"]

    # January: more lines under the old ones, and the cursor left in the parts table.
    desk.put(f"Issues!B{len(ISSUES) + 2}", JANUARY)
    desk.put(setting(desk, "Demand history")[1], [["Issues"]])
    desk.select("Parts!B2")
    which, stale = click("plan", "as it is on the screen", "Clear it")
    assert "stores plan.xlsx" in which and "2025-12-31" in stale
    assert desk.title() == "stores plan-2.xlsx"
    assert planned(saved_rows(folder / "stores plan-2.xlsx", "Plan"), "00417")[0]["Min"] == 17
    assert "2026-01" in str(saved_rows(folder / "stores plan-2.xlsx", "Notes"))

    # Once more, from the plan itself.
    desk.put(planned(desk.rows("Plan"), "20881")[1], [[333]])
    (offer,) = click("plan", "Plan again from stores.xlsx")
    assert offer.startswith("stores plan-2.xlsx is a plan")
    assert desk.title() == "stores plan-3.xlsx"
    assert "Wrote the levels" in click("export:sap")[0]
    levels = exported(folder / "stores plan-3 for sap.csv")
    assert all(
        any({part, "1000", low} <= set(row) for row in levels) for part, low in (("00417", "18"), ("20881", "334"))
    )
    assert [text for text in said if "--" in text] == []
