"""Drives LibreOffice for tests/libreoffice.py, in a Python that has `uno`: a JSON line in, a JSON line out."""

import json
import os
import signal
import subprocess
import sys
import threading
import time
import traceback
from contextlib import suppress

import uno
from com.sun.star.beans import PropertyValue
from com.sun.star.connection import NoConnectException

CONTENTS = 1 | 2 | 4 | 16  # numbers, dates, text, formulas


def properties(**values):
    return tuple(PropertyValue(Name=name, Value=value) for name, value in values.items())


class Driver:
    def __init__(self, soffice, *switches):
        pipe = f"pipe,name=spfc{os.getpid()};urp;"
        self.process = subprocess.Popen(
            [soffice, *switches, "--norestore", "--nologo", "--nodefault", f"--accept={pipe}"],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            start_new_session=True,
        )
        local = uno.getComponentContext()
        resolver = local.ServiceManager.createInstanceWithContext("com.sun.star.bridge.UnoUrlResolver", local)
        while True:
            try:
                self.context = resolver.resolve(f"uno:{pipe}StarOffice.ComponentContext")
                break
            except NoConnectException:
                if self.process.poll() is not None:
                    raise
                time.sleep(0.1)
        self.desktop = self.service("com.sun.star.frame.Desktop")
        self.books = []

    def service(self, name):
        return self.context.ServiceManager.createInstanceWithContext(name, self.context)

    def group(self):
        return self.process.pid

    def open(self, url, hidden=True):
        book = self.desktop.loadComponentFromURL(url, "_blank", 0, properties(Hidden=hidden))
        if book is None:
            raise OSError(f"LibreOffice could not open {url}")
        self.books.append(book)
        return len(self.books) - 1

    def close(self, book):
        self.books[book].close(True)

    def range(self, book, where):
        book = self.books[book]
        if book.NamedRanges.hasByName(where):
            return book.NamedRanges.getByName(where).getReferredCells()
        name, _, address = where.rpartition("!")
        sheet = book.Sheets.getByName(name.strip("'")) if name else book.Sheets.getByIndex(0)
        return sheet.getCellRangeByName(address)

    def set(self, book, where, rows):
        cells = self.range(book, where)
        left, top = cells.RangeAddress.StartColumn, cells.RangeAddress.StartRow
        block = cells.Spreadsheet.getCellRangeByPosition(left, top, left + len(rows[0]) - 1, top + len(rows) - 1)
        # For an empty cell, setDataArray wants "": None would give #N/A.
        block.setDataArray(tuple(tuple("" if cell is None else cell for cell in row) for row in rows))

    def enter(self, book, where, formula, array):
        cells = self.range(book, where)
        if array:
            cells.setArrayFormula(formula)
        else:
            cells.getCellByPosition(0, 0).setPropertyValue("FormulaLocal", formula)

    def clear(self, book, where):
        self.range(book, where).clearContents(CONTENTS)

    def recalculate(self, book):
        start = time.perf_counter()
        self.books[book].calculateAll()
        return time.perf_counter() - start

    def read(self, book, where):
        return values_of(self.range(book, where))

    def values(self, book):
        return {sheet.Name: values_of(used_range(sheet)) for sheet in self.books[book].Sheets}

    def save(self, book, url, kind):
        self.books[book].storeToURL(url, properties(FilterName=kind))

    def save_as(self, book, url, kind):
        self.books[book].storeAsURL(url, properties(FilterName=kind))

    def sheets(self, book):
        return self.books[book].Sheets.ElementNames

    def add_sheet(self, book, name):
        self.books[book].Sheets.insertNewByName(name, self.books[book].Sheets.Count)

    def select(self, book, where):
        view = self.books[book].CurrentController
        view.Frame.activate()
        view.Frame.ContainerWindow.toFront()
        view.select(self.range(book, where))

    def in_front(self):
        self.books.append(self.desktop.CurrentComponent)
        return len(self.books) - 1, self.books[-1].Title

    def menu(self):
        """Each entry of the spfc menu with its command, as LibreOffice has read them."""

        def entries(node):
            for each in map(node.getByName, sorted(node.ElementNames)):
                yield from entries(each.Submenu) if each.Submenu.ElementNames else [(each.Title, each.URL)]

        path = properties(nodepath="/org.openoffice.Office.Addons/AddonUI/OfficeMenuBar")
        provider = self.service("com.sun.star.configuration.ConfigurationProvider")
        return list(
            entries(provider.createInstanceWithArguments("com.sun.star.configuration.ConfigurationAccess", path))
        )

    def click(self, command, replies):
        """Answers each dialog as a person would, until the click has ended. Gives what the dialogs said."""
        frame, said = self.desktop.CurrentFrame, []
        helper = self.service("com.sun.star.frame.DispatchHelper")
        running = threading.Thread(target=helper.executeDispatch, args=(frame, command, "", 0, ()), daemon=True)
        running.start()
        toolkit, until = self.service("com.sun.star.awt.Toolkit"), time.monotonic() + 40
        while running.is_alive():
            if time.monotonic() > until:
                os.killpg(self.process.pid, signal.SIGKILL)
                raise TimeoutError(f"The click has not ended: {said}")
            running.join(0.05)
            with suppress(Exception):  # A window may close while it is looked at.
                for window in map(toolkit.getTopWindow, range(toolkit.TopWindowCount)):
                    if hasattr(window, "endDialog") and window.isVisible() and window.Title.startswith("spfc"):
                        self._answer(window, replies, said)
        return said, replies

    def _answer(self, dialog, replies, said):
        text, box = map(dialog.AccessibleContext.getAccessibleChild, (0, 1))
        is_list, is_text = hasattr(box, "selectItemPos"), hasattr(box, "setMaxTextLen")
        if text.Text.endswith("..."):  # the progress bar
            return
        said.append("\n".join([text.Text, *(box.Items if is_list else ())]))
        reply = (replies.pop(0) if replies else None) if is_list or is_text else ""
        if is_list and reply:
            box.selectItemPos(next((at for at, label in enumerate(box.Items) if reply in label), -1), True)
        elif reply:
            box.setText(reply)
        dialog.endDialog(int(reply is not None))
        while dialog.isVisible():
            time.sleep(0.01)

    def function_help(self):
        descriptions = self.service("com.sun.star.sheet.FunctionDescriptions")
        entries = ({field.Name: field.Value for field in entry} for entry in descriptions)
        return {
            entry["Name"]: [
                entry["Description"],
                [[a.Name, a.Description, a.IsOptional] for a in entry["Arguments"] or ()],
            ]
            for entry in entries
        }

    def quit(self):
        if "--headless" not in self.process.args:  # It would ask about saving.
            with suppress(ProcessLookupError):
                os.killpg(self.process.pid, signal.SIGKILL)
            return
        try:
            self.desktop.terminate()
            self.process.wait(30)
        except Exception:  # It is gone already, or stuck.
            if self.process.poll() is None:
                os.killpg(self.process.pid, signal.SIGKILL)


def used_range(sheet):
    cursor = sheet.createCursor()
    cursor.gotoEndOfUsedArea(False)
    return sheet.getCellRangeByPosition(0, 0, cursor.RangeAddress.EndColumn, cursor.RangeAddress.EndRow)


def values_of(cells):
    rows = [list(row) for row in cells.getDataArray()]
    for top, row in enumerate(rows):
        for left, cell in enumerate(row):
            if cell is None:
                row[left] = cells.getCellByPosition(left, top).String
    return rows


def main():
    driver = Driver(*sys.argv[1:])
    try:
        for line in sys.stdin:
            action, arguments = json.loads(line)
            try:
                reply = {"result": getattr(driver, action)(*arguments)}
            except Exception:
                reply = {"failure": traceback.format_exc()}
            print(json.dumps(reply), flush=True)
    finally:
        driver.quit()


if __name__ == "__main__":
    main()
