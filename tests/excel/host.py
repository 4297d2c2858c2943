"""The built add-in, run by pyopenvba's VBA interpreter in its model of Excel. This is not Excel.

Members that the model lacks are added here, each checked against Excel's type library.
"""

import functools
import inspect
import re
import shutil
import warnings
from datetime import date
from pathlib import Path
from xml.etree import ElementTree
from zipfile import ZipFile

from pyopenvba.apps.excel import Application, ExcelApplication, Range, SheetView, Workbook
from pyopenvba.apps.excel._io import save_workbook
from pyopenvba.interpreter import _values
from pyopenvba.interpreter._inventory import member_exists
from pyopenvba.interpreter._objects import MemberSpec, VBAObject, member
from pyopenvba.interpreter._parse import parse_module
from pyopenvba.interpreter._runtime import ModuleRuntime
from pyopenvba.interpreter._values import EMPTY, MISSING, NOTHING, VBAArray, VBADate, VBAErrorValue, VBAInt, error

from spfc_udfs import FUNCTIONS, CellError
from spfc_udfs.cells.errors import ERROR_NUMBERS
from tests.excel.windows import Windows

# Windows' side of the Declare statements that the add-in calls.
_DLLS = """
Public Machine As Object
Public Function LoadLibraryW(ByVal fileName)
    LoadLibraryW = Machine.Load(fileName)
End Function
Public Function CoRegisterMessageFilter(ByVal newFilter, ByRef oldFilter) As Long
    oldFilter = Machine.SwapFilter(newFilter)
End Function
Public Function XLPyDLLActivateAuto(ByRef result, ByVal config As String, ByVal mode As Long) As Long
    Dim outcome
    outcome = Array(Machine.Activate(config))
    If IsObject(outcome(0)) Then Set result = outcome(0) Else result = outcome(0): XLPyDLLActivateAuto = -1
End Function
"""


def _add(kind, name, getter, setter=None):
    assert member_exists(kind.__name__, name, "excel"), f"Excel has no {kind.__name__}.{name}"
    parameters = tuple(inspect.signature(getter).parameters)[1:]
    kind._vba_members[name.lower()] = MemberSpec(name, "property", getter, setter, parameters=parameters)


def _add_state(kind, name, default):
    def put(self, value):
        vars(self)[f"_{name}"] = value

    _add(kind, name, lambda self: vars(self).get(f"_{name}", default), put)


class _Holder(VBAObject):
    def __init__(self, value):
        self.value = value

    @member
    def Value(self):
        return self.value

    @member
    def Count(self):
        return self.value


def _macro_options(app, Macro, Description, Category, ArgumentDescriptions):
    if app.host.hidden_to_wizard and app.host.addin.vba_get("IsAddin"):
        raise error(1004, "Cannot edit a macro on a hidden workbook.")
    app.host.wizard[Macro] = (Category, Description, ArgumentDescriptions.items)


def _custom_property(book, name):
    found = None
    if book.path:
        with ZipFile(Path(book.path, book.name)) as package:
            if "docProps/custom.xml" in package.namelist():
                found = ElementTree.fromstring(package.read("docProps/custom.xml")).find(f"*[@name='{name}']/*")
    if found is None:
        raise error(5)
    return _Holder(found.text)


def _link_sources(book, Type):
    links = vars(book).get("links")
    return VBAArray([(1, len(links))], items=list(links)) if links else EMPTY


def _change_link(book, Name, NewName, Type):
    book.links[book.links.index(Name)] = NewName


def _save_copy(book, Filename):
    if book.saved and book.path:
        shutil.copy(Path(book.path, book.name), Filename)
    else:
        save_workbook(book, Path(Filename))


def _status(app, value):
    app.status_bar = value
    app.host.status_texts.append(value)


def _order(left, right, *, text_compare, usual=_values._order):
    """VBA compares two error values, which the interpreter does not."""
    if isinstance(left, VBAErrorValue) and isinstance(right, VBAErrorValue):
        return left.number - right.number
    return usual(left, right, text_compare=text_compare)


_values._order = _order
_add_state(Application, "Caller", VBAErrorValue(2023))
_add_state(Application, "Cursor", VBAInt(-4143))
_add_state(Application, "EnableCancelKey", VBAInt(1))
_add_state(Application, "ReferenceStyle", VBAInt(1))
_add_state(Workbook, "Date1904", False)
_add_state(Workbook, "IsAddin", False)
_add(Application, "Hwnd", lambda app: VBAInt(1))
_add(Application, "StatusBar", lambda app: app.status_bar, _status)
_add(Application, "ProtectedViewWindows", lambda app: _Holder(VBAInt(app.host.protected_windows)))
_add(Application, "MacroOptions", _macro_options)
_add(Workbook, "CustomDocumentProperties", _custom_property)
_add(Workbook, "LinkSources", _link_sources)
_add(Workbook, "ChangeLink", _change_link)
_add(Workbook, "SaveCopyAs", _save_copy)
_add(Application, "InputBox", lambda app, Prompt, Title, Type: app.host.reply(Prompt) or False)
_add(Application, "GetOpenFilename", lambda app, Title: str(app.host.reply(Title) or "") or False)
_add(Range, "Calculate", lambda area: area.sheet.book.application.host.calculate(area))


class _Control(VBAObject):
    def __init__(self, tag):
        self.tag = tag

    @member
    def Tag(self):
        return self.tag


@functools.cache
def modules_in(addin):
    """As oletools reads them, which shares no code with what wrote them."""
    with warnings.catch_warnings(action="ignore"):  # It uses pyparsing's old names.
        from oletools.olevba import VBA_Parser
    parser = VBA_Parser(str(addin))
    modules = {Path(name).stem: source for _, _, name, source in parser.extract_macros()}
    parser.close()
    return modules


@functools.cache
def _parsed(addin):
    # The interpreter knows no WithEvents, so Excel.event calls the handlers; nor LongPtr, which is Long in 32 bits.
    return {
        name: parse_module(
            source.replace("WithEvents ", "").replace("As LongPtr", "As Long"),
            name=name,
            kind="document" if name == "ThisWorkbook" else "standard",
        )
        for name, source in modules_in(addin).items()
    }


class Excel:
    """An Excel with the add-in loaded and one empty workbook."""

    def __init__(self, addin, home):
        self.model = ExcelApplication.open(addin, with_vba=False)
        self.app, self.vba = self.model.application, self.model.interpreter
        self.app.host, self.windows = self, Windows(home)
        self.wizard, self.status_texts, self.hidden_to_wizard, self.protected_windows = {}, [], False, 0

        self.addin = self.app._this_workbook = self.model.workbook
        self.addin.vba_set("IsAddin", True)
        for name, module in _parsed(addin).items():
            self.vba.modules[name.lower()] = ModuleRuntime(module, self.vba)
        self.vba.bind_document("ThisWorkbook", self.addin)
        self.vba.modules["xlwings"].initialise()
        self.vba.modules["xlwings"].declares.clear()
        self.vba._intrinsics = {**self.vba._intrinsics, "strptr": lambda vba, given, named: given[0]}
        self.vba._intrinsics["inputbox"] = lambda vba, given, named: self._typed(given[0])
        self.replies = []
        self.vba.host.create = self.windows.create
        dlls = self.model.add_module(_DLLS, name="Dlls")
        dlls.initialise()
        dlls.variables["machine"].set(self.windows)
        self.book = self.model.add_workbook()

    @property
    def sheet(self):
        return self.book.active_sheet

    @property
    def messages(self):
        return [prompt for _, prompt, _, _ in self.model.dialogs]

    def add_sheet(self, name):
        sheet = self.book.vba_get("Worksheets").vba_get("Add")
        sheet.vba_set("Name", name)
        return sheet

    def open(self, path):
        self.book = self.model.open_workbook(path)
        return self.book

    def range(self, address, sheet=None):
        return (sheet or self.sheet).vba_get("Range", [address])

    def put(self, corner, rows, sheet=None):
        """Gives the range that the rows fill. Text stays text."""
        area = self.range(corner, sheet).vba_get("Resize", [len(rows), len(rows[0])])
        cells = [_cell(cell) for column in zip(*rows, strict=True) for cell in column]
        area.vba_set("Value", VBAArray([(1, len(rows)), (1, len(rows[0]))], items=cells))
        return area

    def rows(self, sheet=None):
        return SheetView(sheet or self.sheet).rows()

    def run(self, name, *arguments):
        """As Application.Run does. None is an omitted argument; an error value comes back as a CellError."""
        return _plain(self.vba.run(name, [MISSING if argument is None else argument for argument in arguments]))

    def click(self, tag, *replies):
        """Gives what the dialogs said. A reply is a choice's words, a text, a range or a file; None cancels."""
        self.replies, before = list(replies), len(self.messages)
        self.vba.run("SpfcRibbon.SpfcClicked", [_Control(tag)])
        self.book = self.app.active_book
        assert not self.replies, f"{self.replies} were not asked for: {self.messages[before:]}"
        return self.messages[before:]

    def reply(self, prompt):
        self.model.dialogs.append(("InputBox", prompt, "", 0))
        assert self.replies, f"No reply is left for: {prompt}"
        return self.replies.pop(0)

    def _typed(self, prompt):
        assert len(prompt) <= 1024
        reply = self.reply(prompt) or ""
        listed = [number for number, label in re.findall(r"^(\d+)\. (.*)", prompt, re.M) if reply and reply in label]
        return listed[0] if listed and not re.fullmatch(r"[\d,]+", reply) else reply

    def event(self, name, *arguments):
        self.vba.run(f"ThisWorkbook.{name}", arguments)

    def calculate(self, area):
        """Runs the innermost spfc calls of a cell's formula, since the model cannot call VBA from a formula."""
        self.app.vba_set("Caller", area)
        formula = area.vba_get("Cells", [1, 1]).vba_get("Formula")
        for name, typed in re.findall(r"(\w+)\(([^()]*)\)", formula):
            if name in FUNCTIONS:
                arguments = [self.app.evaluate_text(text) if text else None for text in typed.split(",")]
                self.run(name, *arguments)
        self.app.vba_set("Caller", VBAErrorValue(2023))


def _cell(value):
    if isinstance(value, CellError):
        return VBAErrorValue(ERROR_NUMBERS[value])
    if isinstance(value, date):
        return VBADate.from_datetime(value)
    if isinstance(value, str):
        return f"'{value}"
    return EMPTY if value is None else value if isinstance(value, bool) else float(value)


def _plain(value):
    if isinstance(value, VBAArray):
        height = value.bounds[0][1] - value.bounds[0][0] + 1 if value.dimensions == 2 else 1
        return [[*map(_plain, value.items[row::height])] for row in range(height)]
    if isinstance(value, VBAErrorValue):
        return CellError(next(text for text, number in ERROR_NUMBERS.items() if number == value.number))
    return None if value is EMPTY or value is NOTHING else value
