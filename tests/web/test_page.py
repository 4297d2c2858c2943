"""The built site in Chromium. Starting its Python is slow, so each test is a whole visit."""

import re
from datetime import date

import numpy as np
import openpyxl
import pandas as pd
import pytest

import spfc
from spfc.export import export_levels
from spfc_udfs.planning.simulated_plant import dated_plant
from tests.command import spfc as command
from tests.plan.stores import type_in
from tests.web.browser import PATIENCE, hosted

MARKUP = "<img src=x onerror=alert(1)>"
LEVELS = ["Part", "Min", "Max", "Order now"]


@pytest.fixture
def visit(browser, site):
    with hosted(site.parent) as host, browser.new_context() as context:
        asked, faults = [], []
        context.set_default_timeout(PATIENCE)
        context.on("request", lambda request: asked.append(request.url))
        page = context.new_page()
        page.on("pageerror", lambda fault: faults.append(fault))
        page.goto(host.address + "stores/")
        yield page, host
        assert not faults
        assert [url for url in asked if not url.removeprefix("blob:").startswith(host.address)] == []
        own = {f"GET /stores/{path.relative_to(site).as_posix()}" for path in site.rglob("*")}
        assert set(host.asked) <= own | {"GET /stores/"}


def settled(page):
    page.wait_for_selector("#busy", state="hidden")
    assert page.locator(".problem:visible").all_inner_texts() == []


def give(page, box, *paths, lands=None):
    page.set_input_files(f"#file-{box}", paths)
    page.wait_for_selector(f".filled:has(#file-{lands or box}):has-text('{paths[-1].name}')", state="attached")
    settled(page)


def column(page, header):
    """Of the list on show."""
    at = page.locator(".list th").all_text_contents().index(header) + 1
    return page.locator(f".list td:nth-child({at})").all_text_contents()


def tab(page, name):
    page.locator("#tabs button", has_text=name).click()


def downloaded(page, button, path):
    with page.expect_download() as download:
        page.get_by_role("button", name=button).press("Enter")
    download.value.save_as(path)
    return path


def levels(workbook):
    return pd.read_excel(workbook, "Plan", header=3, engine="openpyxl", dtype={"Part": str})[LEVELS]


def tab_to(page, wanted):
    for _ in range(20):
        page.keyboard.press("Tab")
        if page.locator(f"{wanted}:focus").count():
            return
    pytest.fail(f"Tab does not reach {wanted}")


def write_exports(folder):
    """Two stores' dated issues, as exported in two months, with every other kind of file. Returns the parts."""
    table, calendar, receipts = dated_plant(40)
    parts, lines = np.array([MARKUP, "00417", "=1+1", "Bürste", *table.parts[4:]]), table.requests

    def days(ordinals):
        return [date.fromordinal(int(day)) if day == day else None for day in ordinals]

    stores = np.where(np.arange(len(lines.rows)) % 3, "North", "South")
    issues = pd.DataFrame({"part": parts[lines.rows], "plant": stores, "date": days(lines.days)})
    issues = issues.assign(quantity=lines.quantities.astype(object))
    issues.loc[20, "quantity"] = "two"
    issues[issues.date < date(2025, 11, 1)].to_csv(folder / "october.csv", index=False)
    as_text = {"options": {"strings_to_formulas": False}}
    issues.to_excel(folder / "december.xlsx", index=False, engine="xlsxwriter", engine_kwargs=as_text)
    details = table.details[["description", "price", "on_hand", "current_min", "current_max"]].assign(
        **{"part": parts, "plant": "North", "lead time (months)": table.details.lead_time, "set size": [2, 1] * 20}
    )
    months = pd.date_range(table.periods[0], periods=len(calendar.overhauls), freq="MS").date
    files = {
        "parts": pd.concat([details, details.assign(plant="South", on_hand=details.on_hand * 9)]),
        "orders": pd.DataFrame({"part": parts[4:8], "plant": "North", "due date": months[61], "quantity": 3}),
        "planned": pd.DataFrame({"part": parts[6:9], "plant": "North", "date": months[60], "quantity": 5}),
        "overhauls": pd.DataFrame({"month": months, "plant": calendar.overhauls[:, 0]}),
        "receipts": pd.DataFrame({"part": parts[receipts.rows], "supplier": receipts.suppliers}).assign(
            **{"order date": days(receipts.ordered), "receipt date": days(receipts.received)}
        ),
        "packs": pd.DataFrame({"part": parts[:9], "pack": 4}),
    }
    for name, frame in files.items():
        frame.to_csv(folder / f"{name}.csv", index=False)
    return set(issues.part)


def test_a_second_month_gives_the_commands_levels(visit, tmp_path):
    page, _ = visit
    parts, others = write_exports(tmp_path), ("orders", "planned", "overhauls", "receipts")
    first = {"by": "plant", "availability": 0.97, "order_cost": 80, "bad_cells": "blank"}
    spfc.plan(tmp_path / "october.csv", tmp_path / "parts.csv", **first).to_excel(tmp_path / "last.xlsx")
    type_in(tmp_path / "last.xlsx", "00417", override=77)

    with (tmp_path / "huge.csv").open("wb") as huge:
        huge.truncate(60_000_000)
    page.set_input_files("#file-demand", tmp_path / "huge.csv")
    assert "60 MB. That is too much for a browser. Use the command instead: spfc plan" in page.inner_text(".problem")

    def exports_as_the_command(workbook):
        page.select_option("#system", "sap")
        exported = downloaded(page, "Download the levels", tmp_path / "page.csv").read_text("utf-8")
        export_levels(workbook, "sap", tmp_path / "sap.csv")
        assert exported == (tmp_path / "sap.csv").read_text("utf-8") and re.search(r"00417.*\b7[78]\b", exported)

    # The saved workbook alone, and in the wrong box.
    give(page, "demand", tmp_path / "last.xlsx", lands="previous")
    assert "last.xlsx looks like “Last plan”, and was put in that box" in page.inner_text("#moved")
    exports_as_the_command(tmp_path / "last.xlsx")
    assert [page.input_value(f"[name={name}]") for name in ("by", "level", "order_cost")] == ["plant", "97", "80"]

    # What was chosen for one history holds for the next.
    page.get_by_role("button", name="Remove: Last plan").click()
    page.evaluate("document.getElementById('options').reset()")
    give(page, "demand", tmp_path / "october.csv")
    for choice, button in (("Take such cells as blank", "Continue"), ("Plan each store apart", "Read it so")):
        page.get_by_label(choice).check(timeout=5000)
        page.get_by_role("button", name=button).click()
        settled(page)
    give(page, "demand", tmp_path / "december.xlsx")
    assert f"{len(parts)} parts in 2 stores, each apart, over 60 months" in page.inner_text("#understood")

    give(page, "previous", tmp_path / "last.xlsx")
    give(page, "demand", *(tmp_path / f"{name}.csv" for name in (*others, "parts", "packs")), lands="parts")
    assert page.locator(".filled").count() == 7 and "december.xlsx" in page.inner_text("[data-input=demand]")
    assert not page.workers[0].evaluate("performance.getEntries().some((each) => each.name.includes('scipy'))")

    page.get_by_text("Budget, lead time and other settings").click()
    page.fill("#option-spend", "3000")
    page.click("#make")
    settled(page)
    ours = downloaded(page, "Download the workbook", tmp_path / "page.xlsx")
    flags = [word for name in (*others, "parts") for word in (f"--{name}", f"{name}.csv")] + ["--parts", "packs.csv"]
    run = command("plan", "december.xlsx", "--previous", "last.xlsx", "--spend", "3000", *flags, cwd=tmp_path)
    assert run.returncode == 0, run.stderr
    sheets = pd.read_excel(tmp_path / "plan.xlsx", None, header=3, engine="openpyxl", dtype={"Part": str})
    pd.testing.assert_frame_equal(levels(ours), sheets["Plan"][LEVELS])
    assert parts <= set(levels(ours).Part)
    assert openpyxl.load_workbook(ours).sheetnames == list(sheets)
    exports_as_the_command(tmp_path / "plan.xlsx")

    for name in ("Waiting", "Transfers", "Exceptions", "Changes", "Ran short"):
        tab(page, name)
        assert len(sheets[name]) and column(page, "Part") == sheets[name].Part[:50].tolist(), name
    tab(page, "Track record")
    assert column(page, "Availability") == [f"{each:.1%}" for each in sheets["Track record"].Availability.dropna()]
    assert column(page, "Availability")
    tab(page, "Suppliers")
    assert column(page, "Supplier") == sheets["Suppliers"].Supplier.fillna("").tolist()
    tab(page, "Parts")
    page.get_by_role("button", name="Max", exact=True).click()
    largest = column(page, "Max")
    page.get_by_role("button", name="Next").click()
    assert largest + column(page, "Max") == [f"{level:,g}" for level in sorted(sheets["Plan"].Max, reverse=True)]
    tab(page, "Ran short")
    page.fill("#search", "south BURSTE")
    assert column(page, "Part") == ["Bürste"]
    page.fill("#search", "north <img")
    page.keyboard.press("Enter")
    assert sheets["Plan"].set_index(["Part", "Store"]).Why[MARKUP, "North"] in page.inner_text("#part")
    page.wait_for_selector("#part svg .forecast", state="attached")
    assert page.locator("main img, dialog img").count() == 0

    # The host sends no policy, and the worker, which holds the data, is bound by the page's all the same.
    with hosted(tmp_path) as other:
        attempt = "(url) => fetch(url, {mode: 'no-cors'}).then(() => 'sent', () => 'refused')"
        assert [each.evaluate(attempt, other.address) for each in (page, page.workers[0])] == ["refused"] * 2
        assert other.asked == []


def test_the_sample_plant_offline_by_keyboard_on_a_narrow_screen(visit, tmp_path):
    page, host = visit
    page.set_viewport_size({"width": 340, "height": 640})
    page.get_by_text("This page now works offline").wait_for()
    host.stop()
    page.reload()

    tab_to(page, "#sample")
    page.keyboard.press("Enter")
    page.wait_for_selector("#step:has-text('Forecasting'), #plan-problem:visible")
    page.keyboard.press("Escape")
    settled(page)
    assert page.is_hidden("#result")

    assert page.locator("#make:focus").count()
    page.keyboard.press("Enter")
    settled(page)
    native = spfc.demo()
    native.to_excel(tmp_path / "native.xlsx")
    cells = [
        cell
        for row in openpyxl.load_workbook(tmp_path / "native.xlsx", data_only=True)["Summary"].values
        for cell in row
    ]
    said = page.text_content("#summary")
    # The page has its own title, and buttons in place of the settings to type.
    assert [cell for cell in cells[1:] if isinstance(cell, str) and cell not in said and ": current" not in cell] == []
    assert f"{native.details.expected.availability:.1%}" in page.inner_text(".ours")
    assert page.locator(".chart").count() == 6
    page.wait_for_selector("svg .curve")
    assert page.locator("svg .name").all_text_contents() == ["This plan", "Today's levels"]
    compiled = "async () => Boolean(await caches.match(new URL('compiled.zip', document.scripts[0].src)))"
    assert page.evaluate(compiled)
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    tab_to(page, "#download")
    ours = downloaded(page, "Download the workbook", tmp_path / "page.xlsx")
    pd.testing.assert_frame_equal(levels(ours), levels(tmp_path / "native.xlsx"))
