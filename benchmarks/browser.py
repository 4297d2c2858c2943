"""How long the page takes in Chromium, and whether its levels are the command's: python -m benchmarks.browser"""

import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import pandas as pd

import spfc
from benchmarks.data import parser, print_table
from tests.web.browser import PYODIDE, chromium, hosted
from xlwings_addin.web.runtime import pyodide_files
from xlwings_addin.web.site import build_site

_BROWSING = [
    ["#tabs button:nth-child(2)", None],
    *([f".list th:nth-child({column}) button", None] for column in (2, 1, 3)),
    ["#search", "1"],
    [".list td button", None],
]
# Seconds from a click, or from typing, until the screen has been drawn.
_DRAWN = """async ([selector, typed]) => {
  const [element, start] = [document.querySelector(selector), performance.now()];
  if (typed) Object.assign(element, { value: typed }).dispatchEvent(new Event("input"));
  else element.click();
  await new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
  return (performance.now() - start) / 1000;
}"""


def timed(context: Any, address: str, files: dict[str, Path], saved: Path) -> Iterator[list[str]]:
    """One visit. The CPU seconds are the tab's, compiling included."""
    session, page = context.browser.new_browser_cdp_session(), context.new_page()
    page.set_default_timeout(1_800_000)

    def clocks() -> tuple[float, float]:
        processes = session.send("SystemInfo.getProcessInfo")["processInfo"]
        return time.perf_counter(), sum(each["cpuTime"] for each in processes if each["type"] == "renderer")

    def step(name: str, do: Callable[[], Any]) -> list[str]:
        before = clocks()
        do()
        page.wait_for_function("() => document.getElementById('busy').hidden", polling=100)
        assert not page.locator(".problem:visible").all_inner_texts()
        return [name, *(f"{now - then:.0f}" for then, now in zip(before, clocks(), strict=True))]

    def start() -> None:
        page.goto(address)
        page.wait_for_function("() => document.getElementById('offline').textContent", polling=100)

    def give() -> None:
        for name, path in files.items():
            page.set_input_files(f"#file-{name}", path)
            page.wait_for_selector(f".filled:has(#file-{name})")

    def download() -> None:
        with page.expect_download() as made:
            page.click("#download")
        made.value.save_as(saved)

    yield step(f"Opening the page, {'again' if files else 'the first time'}", start)
    if files:
        yield step("5,000 parts: from the files to their preview", give)
        yield step("5,000 parts: to the Summary", lambda: page.click("#make"))
        yield step("5,000 parts: to the workbook", download)
        slowest = max(page.evaluate(_DRAWN, action) for action in _BROWSING)
        yield ["5,000 parts: the slowest of listing, sorting, searching and opening a part", f"{slowest:.2f}", ""]
    else:
        yield step("The sample plant, to the Summary", lambda: page.click("#sample"))
    page.wait_for_timeout(3000)  # for the page to keep what it has compiled
    page.close()


def main() -> None:
    data = parser(__doc__).parse_args().data
    files = {"demand": data / "raf.csv", "parts": data / "raf_parts.csv"}
    with tempfile.TemporaryDirectory() as name, hosted(name) as host, chromium() as browser:
        page, native = Path(name, "page.xlsx"), Path(name, "native.xlsx")
        build_site(Path(name), pyodide_files(PYODIDE, print))
        context = browser.new_context()
        rows = [row for given in ({}, files) for row in timed(context, host.address, given, page)]
        spfc.plan(**files).to_excel(native)
        ours, theirs = (
            pd.read_excel(path, "Plan", header=3, engine="openpyxl", index_col="Part")[["Min", "Max"]]
            for path in (page, native)
        )
    print_table(["Step", "Seconds", "CPU seconds"], rows, "The page in Chromium")
    print(f"The min or max of {ours.sub(theirs).any(axis=1).sum()} of {len(ours):,} parts differs from the command's.")


if __name__ == "__main__":
    main()
