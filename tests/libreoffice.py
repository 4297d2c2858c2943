"""Real LibreOffice Calc with a freshly built spfc extension, in a private profile.

In a test, ask for the fixture `calc`. In a script, `calc = shared_calc()`. Either way a process starts one LibreOffice,
which ends with it.

    with calc.open(path) as book:          # a copy: the file is never changed or locked
        book.set("Data!B5", [[1, 2, None]])  # from that cell on; None empties a cell; text stays text
        book.set("service_level", 0.9)       # a defined name
        book.clear("Data!B6:Y40")
        seconds = book.recalculate()         # hard: no cached value survives
        book.read("Summary!B2:C9")           # rows; book.value("Summary!B2") for one cell
        book.values()                        # {sheet: rows from A1}
        book.errors()                        # ["Summary!B2 #NUM!", ...]
        book.save(folder / "book.pdf")       # or .xlsx, .ods
    calc.recalculated(path)                # open, recalculate, values()

Numbers, dates and TRUE are floats, an empty cell is "", and an error is its text ("#NUM!", "Err:504").
docs/calc.md lists where Calc differs from Excel. Two differences give wrong answers unless a workbook guards:
- A single empty cell reaches a function as 0. Pass `B2:B2`, or `IF(B2="","",B2)`.
- Text in a result of several cells does not match in `=`, COUNTIF or MATCH. Write `DEMAND_CLASS(block)&""`.
"""

import atexit
import functools
import json
import os
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

import pytest
from xlsxwriter.utility import xl_rowcol_to_cell

from xlwings_addin.calc.extension import build_extension
from xlwings_addin.calc.office import OLDEST_VERSION, find_office

FILTERS = {".pdf": "calc_pdf_Export", ".xlsx": "Calc MS Excel 2007 XML", ".ods": "calc8"}
ERROR = re.compile(r"#[A-Z/0]+[!?]|#N/A|Err:\d+")


def require_libreoffice():
    if reason := why_not_available():
        (pytest.fail if os.environ.get("CI", "").lower() == "true" else pytest.skip)(reason)


def why_not_available():
    office = find_office()
    if not office or office.version < OLDEST_VERSION or not office.has_calc:
        return "LibreOffice Calc 25.2 or newer is not installed; see .ci/install-libreoffice"
    if not office.has_python or not _python_with_uno():
        return "LibreOffice has no Python scripting; see .ci/install-libreoffice"
    return None


@functools.cache
def shared_calc():
    folder = Path(tempfile.mkdtemp(prefix="spfc-calc-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    add_extension(folder, build_extension(folder))
    started = Calc(folder)
    atexit.register(started.quit)
    return started


def private_profile(folder):
    """Variables that keep LibreOffice's settings and extensions, also those for all users, inside `folder`."""
    return {
        "UserInstallation": (folder / "profile").as_uri(),
        "UNO_SHARED_PACKAGES": (folder / "all-users").as_uri(),
        "UNO_SHARED_PACKAGES_CACHE": (folder / "all-users" / "cache").as_uri(),
    }


def add_extension(folder, extension):
    worked, said = find_office().unopkg("add", "--force", str(extension), env=os.environ | private_profile(folder))
    assert worked, said


class Calc:
    """A running LibreOffice with the profile in `folder`. `--headless` would cancel every dialog unseen."""

    def __init__(self, folder, cwd=None, dialogs=False, **env):
        self.folder = folder
        driver = Path(__file__).with_name("libreoffice_driver.py")
        inherited = {name: value for name, value in os.environ.items() if not name.startswith("PYTHON")}
        # A Linux distribution's LibreOffice takes its library from the first python3 on the PATH.
        inherited["PATH"] = f"{_python_with_uno().parent}{os.pathsep}{os.defpath}"
        self._driver = subprocess.Popen(
            [_python_with_uno(), "-E", driver, find_office().soffice, *["--headless"] * (not dialogs)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            cwd=cwd,
            env=inherited | private_profile(folder) | {"SAL_USE_VCLPLUGIN": "svp"} | env,
            encoding="ascii",
        )
        self.process_group = self.ask("group")

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.quit()

    def ask(self, action, *arguments):
        print(
            json.dumps([action, arguments], default=lambda array: array.tolist()), file=self._driver.stdin, flush=True
        )
        reply = json.loads(self._driver.stdout.readline() or '{"failure": "LibreOffice did not start"}')
        if "failure" in reply:
            raise RuntimeError(f"{action}{arguments!r:.200}: {reply['failure']}")
        return reply["result"]

    def open(self, path, in_place=False):
        opened = path if in_place else shutil.copy(path, tempfile.mkdtemp(dir=self.folder))
        return Book(self, Path(opened).resolve().as_uri())

    def new(self):
        return Book(self, "private:factory/scalc")

    def recalculated(self, path):
        with self.open(path) as book:
            book.recalculate()
            return book.values()

    def quit(self):
        if self._driver.returncode is None:
            self._driver.communicate(timeout=60)


class Book:
    """`where` is a defined name, "Sheet!A1:B2", or "A1:B2" on the first sheet."""

    def __init__(self, office, url):
        self._office, self._number = office, office.ask("open", url)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.close()

    def _ask(self, action, *arguments):
        return self._office.ask(action, self._number, *arguments)

    def set(self, where, value):
        """One value, a row, or rows, from the first cell of `where` on."""
        value = value.tolist() if hasattr(value, "tolist") else value
        row = value if isinstance(value, list | tuple) else [value]
        rows = row if isinstance(row[0], list | tuple) else [row]
        self._ask("set", where, [[c if c is None or isinstance(c, str) else float(c) for c in r] for r in rows])

    def enter(self, where, formula, array=False):
        """Types a formula in Calc's syntax, with ; between arguments. With `array`, it fills all of `where`."""
        self._ask("enter", where, formula, array)

    def clear(self, where):
        self._ask("clear", where)

    def recalculate(self):
        """Returns the seconds that it took."""
        return self._ask("recalculate")

    def read(self, where):
        return self._ask("read", where)

    def value(self, where):
        return self.read(where)[0][0]

    def values(self):
        return self._ask("values")

    def errors(self):
        return [
            f"{sheet}!{xl_rowcol_to_cell(row, column)} {cell}"
            for sheet, rows in self.values().items()
            for row, cells in enumerate(rows)
            for column, cell in enumerate(cells)
            if isinstance(cell, str) and ERROR.fullmatch(cell)
        ]

    def save(self, path):
        path = Path(path).resolve()
        self._ask("save", path.as_uri(), FILTERS[path.suffix])
        return path

    def close(self):
        self._ask("close")


@functools.cache
def _python_with_uno():
    program = find_office().program
    for python in (program / "python", program.parent / "Resources" / "python", Path("/usr/bin/python3")):
        if python.is_file() and subprocess.run([python, "-E", "-c", "import uno"], capture_output=True).returncode == 0:
            return python
    return None
