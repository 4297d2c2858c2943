"""The built site in Chromium. Starting its Python is slow, so each test is a whole visit."""

import openpyxl
import pandas as pd
import pytest

import spfc
from spfc_udfs.planning.simulated_plant import simulated_plant
from spfc_udfs.tables.writing import demand_frame
from tests.command import spfc as command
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


def give(page, name, path):
    page.set_input_files(f"#file-{name}", path)
    page.wait_for_selector(f".filled:has(#file-{name})", state="attached")
    settled(page)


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


def test_files_go_in_and_the_commands_workbook_comes_out(visit, tmp_path):
    page, _ = visit
    table, calendar = simulated_plant(40)
    parts = [MARKUP, "00417", "=1+1", "Bürste", *table.parts[4:]]
    demand = demand_frame(table).assign(part=parts).astype(object)
    demand.iloc[20, 30] = "two"
    as_text = {"options": {"strings_to_formulas": False}}
    demand.to_excel(tmp_path / "issues.xlsx", index=False, engine="xlsxwriter", engine_kwargs=as_text)
    details = table.details[["price", "on_hand", "current_min", "current_max"]]
    months = pd.date_range(table.periods[0], periods=len(calendar.overhauls), freq="MS").date
    files = {
        "parts": details.assign(**{"part": parts, "lead time (months)": table.details.lead_time * 0.75}),
        "orders": pd.DataFrame({"part": parts[4:8], "due date": months[61], "quantity": 3}),
        "planned": pd.DataFrame({"part": parts[6:9], "date": months[60], "quantity": 5}),
        "overhauls": pd.DataFrame({"month": months, "plant": calendar.overhauls[:, 0]}),
    }
    for name, frame in files.items():
        frame.to_csv(tmp_path / f"{name}.csv", index=False)

    with (tmp_path / "huge.csv").open("wb") as huge:
        huge.truncate(60_000_000)
    page.set_input_files("#file-demand", tmp_path / "huge.csv")
    assert "60 MB. That is too much for a browser. Use the command instead: spfc plan" in page.inner_text(".problem")

    give(page, "demand", tmp_path / "issues.xlsx")
    page.get_by_label("Take such cells as blank").check(timeout=5000)
    page.get_by_role("button", name="Continue").click()
    settled(page)
    assert page.locator("[aria-label=Demand] td:first-child").all_inner_texts()[:4] == parts[:4]
    for name in files:
        give(page, name, tmp_path / f"{name}.csv")
    pd.DataFrame({"part": parts[:9], "pack": 4}).to_csv(tmp_path / "packs.csv", index=False)
    page.set_input_files("#file-parts", tmp_path / "packs.csv")
    page.get_by_text("parts.csv, packs.csv").wait_for()
    settled(page)
    assert not page.workers[0].evaluate("performance.getEntries().some((each) => each.name.includes('scipy'))")

    page.fill("[name=level]", "97")
    page.click("#make")
    settled(page)
    assert page.locator("main img").count() == 0
    ours = downloaded(page, "Download the workbook", tmp_path / "page.xlsx")
    flags = [word for name in files for word in (f"--{name}", f"{name}.csv")] + ["--parts", "packs.csv"]
    run = command("plan", "issues.xlsx", "--bad-cells", "blank", "--availability", "0.97", *flags, cwd=tmp_path)
    assert run.returncode == 0, run.stderr
    pd.testing.assert_frame_equal(levels(ours), levels(tmp_path / "plan.xlsx"))
    assert set(parts) == set(levels(ours).Part)
    assert openpyxl.load_workbook(ours).sheetnames == openpyxl.load_workbook(tmp_path / "plan.xlsx").sheetnames

    page.get_by_text("Min and max for your ERP system").click()
    page.select_option("#system", "sap")
    page.fill("#option-store", "1000")
    exported = downloaded(page, "Download the levels", tmp_path / "page.csv")
    command("export", "plan.xlsx", "--for", "sap", "--store", "1000", "--out", "sap.csv", cwd=tmp_path)
    assert exported.read_text("utf-8") == (tmp_path / "sap.csv").read_text("utf-8")

    give(page, "previous", ours)
    assert page.is_hidden("#result")
    page.click("#make")
    settled(page)
    assert "Changed since the last plan" in page.text_content("#summary")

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
    page.wait_for_selector("#step:has-text('Forecasting')")
    page.keyboard.press("Escape")
    settled(page)
    assert page.is_hidden("#result")

    assert page.locator("#make:focus").count()
    page.keyboard.press("Enter")
    settled(page)
    native = spfc.demo()
    assert page.locator(".figures .value").first.inner_text() == f"{native.details.expected.availability:.1%}"
    page.wait_for_selector("svg .curve")
    assert page.locator("svg .name").all_text_contents() == ["This plan", "Today's levels"]
    compiled = "async () => Boolean(await caches.match(new URL('compiled.zip', document.scripts[0].src)))"
    assert page.evaluate(compiled)
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    tab_to(page, "#download")
    native.to_excel(tmp_path / "native.xlsx")
    ours = downloaded(page, "Download the workbook", tmp_path / "page.xlsx")
    pd.testing.assert_frame_equal(levels(ours), levels(tmp_path / "native.xlsx"))
