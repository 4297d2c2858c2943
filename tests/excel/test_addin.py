"""The built file: read back, analysed, and held against Excel's type library."""

import re
import zipfile
from dataclasses import replace
from types import SimpleNamespace
from xml.etree import ElementTree

import pytest
import pyvbaanalysis
from pyopenvba import ExcelFile
from pyopenvba.formula._calc.catalog import EXCEL_FUNCTIONS
from pyopenvba.interpreter._inventory_data import MEMBERS
from pyvbaanalysis.lexer.keyword_table import RESERVED_IDENTIFIERS

from spfc_udfs import FUNCTIONS
from spfc_udfs.planning.workflows import WORKFLOWS
from tests.excel.host import modules_in
from workbook_templates.templates import TEMPLATES
from xlwings_addin.common.vba_names import argument_names, is_usable
from xlwings_addin.excel.addin import vba_sources
from xlwings_addin.excel.wrappers import literal


def code_of(source):
    """Without texts and comments."""
    return re.sub(r"""("[^"\n]*")|'.*""", lambda found: '""' if found[1] else "", source)


def ribbon_of(addin):
    with zipfile.ZipFile(addin) as package:
        return ElementTree.fromstring(package.read("customUI/customUI.xml"))


def test_another_library_reads_back_the_exported_sources(addin):
    found = modules_in(addin)
    for name, source in vba_sources().items():
        assert found[name.split(".")[0]].endswith(source)
    assert set(found) == {name.split(".")[0] for name in vba_sources()} | {"Sheet2"}
    assert "Zoomer Analytics" in found["xlwings"]
    assert "Redistribution and use in source and binary forms" in found["xlwings"]


def test_the_package_is_whole(addin):
    with ExcelFile(addin) as file:
        assert file.validate() == []
    with zipfile.ZipFile(addin) as package:
        texts = {name: package.read(name) for name in package.namelist() if not name.endswith(".bin")}
    for text in texts.values():
        ElementTree.fromstring(text)
        assert b"felix" not in text.lower()
    assert b"addin.macroEnabled" in texts["[Content_Types].xml"]
    link = ElementTree.fromstring(texts["_rels/.rels"]).find("*[@Target='customUI/customUI.xml']")
    assert link.get("Type") == "http://schemas.microsoft.com/office/2006/relationships/ui/extensibility"
    assert ribbon_of(addin).tag == "{http://schemas.microsoft.com/office/2006/01/customui}customUI"


def test_static_analysis_finds_nothing(addin):
    findings = pyvbaanalysis.analyze_workbook(addin)
    assert "SpfcFunctions" in findings
    assert [(module, finding.message) for module in findings for finding in findings[module]] == []


def test_the_vba_keeps_to_the_editors_limits(addin):
    for source in modules_in(addin).values():
        assert source.isascii()
        assert max(map(len, source.split("\r\n"))) <= 1023
        assert not re.search(r"(?<!\r)\n", source)
        assert not re.search(r"(.* _\r\n){25}", source)


def test_every_member_that_the_vba_uses_exists(addin):
    real = set().union(*(names for key, names in MEMBERS.items() if key.startswith(("excel:", "office:", "vba:"))))
    real |= {"calludf", "expandenvironmentstrings"}  # xlwings' server, and WScript.Shell
    real |= {"fileexists", "opentextfile", "readall", "buildpath", "getspecialfolder", "gettempname", "deletefile"}
    used = {
        name.lower()
        for source in modules_in(addin).values()
        for name in re.findall(r"\.([A-Za-z]\w*)", code_of(source))
    }
    assert len(used) > 50
    assert used - real == set()


def test_the_vba_has_no_other_way_to_start_a_program(addin):
    code = "".join(map(code_of, modules_in(addin).values()))
    assert not re.findall(r"\b(Shell|Run|RunPython|Exec|Eval|Evaluate|GetConfig|Environ|CurDir)\b", code)


def test_only_the_worksheet_functions_are_listed_in_excel(addin):
    public = [source for source in modules_in(addin).values() if "Option Private Module" not in source]
    assert sorted(re.findall(r"Public Function (\w+)", "".join(public))) == sorted(FUNCTIONS)


def test_no_name_in_the_vba_changes_the_spelling_of_a_function(addin):
    names = set(re.findall(r"\w+", "".join(map(code_of, modules_in(addin).values()))))
    assert {name for name in names if name.upper() in FUNCTIONS} == {*FUNCTIONS, "lead_time"}


def test_every_ribbon_callback_exists(addin):
    controls = list(ribbon_of(addin).iter())
    callbacks = {control.get("onAction") for control in controls if control.tag.endswith("button")}
    assert callbacks
    for callback in callbacks:
        module, name = callback.split(".")
        assert f"Public Sub {name}(control As IRibbonControl)" in modules_in(addin)[module]
    ids = [control.get("id") for control in controls if control.get("id")]
    assert len(set(ids)) == len(ids)
    assert all(re.fullmatch(r"[A-Za-z_]\w*", name) for name in ids)
    assert all(0 < len(text) <= 1024 for control in controls for text in control.attrib.values())


def test_the_ribbon_has_every_workflow_and_template(addin):
    tags = {control.get("tag") for control in ribbon_of(addin).iter()} - {None}
    assert tags == {
        *(f"export:{name}" for name in ("sap", "maximo", "business-central", "odoo", "erpnext", "csv")),
        *("plan", "table", "settings", "explain", "repair", "freeze", "help", "self-test"),
        *(f"point:{name}" for name in ("demand", "parts", "overhauls", "planned", "orders", "receipts")),
        *(f"browse:{name}" for name in ("demand", "parts", "overhauls", "planned", "orders", "receipts", "previous")),
        *(f"workflow:{name}" for name in WORKFLOWS),
        *(f"template:{name}" for name in TEMPLATES),
    }
    menu = [button.get("tag") for button in ribbon_of(addin).find(".//*[@id='spfc_selection']")]
    assert menu[0] == "workflow:method-selection"
    assert [tag.startswith("workflow:search-") for tag in menu[1:]] == [True] * 5


@pytest.mark.parametrize("hidden", [False, True])
def test_the_function_wizard_gets_its_help_once(excel, hidden):
    excel.hidden_to_wizard = hidden
    excel.event("Workbook_Open")
    for name, function in FUNCTIONS.items():
        category, description, arguments = excel.wizard[f"'spfc.xlam'!{name}"]
        assert (category, description) == (f"spfc {function.category}", function.help)
        assert len(arguments) == len(function.arguments)
        assert all(0 < len(text) <= 255 for text in arguments)
    assert excel.wizard["'spfc.xlam'!SES"][2][1].endswith("Default: 0.1.")
    assert excel.addin.vba_get("IsAddin")
    assert excel.app.vba_get("EnableEvents")
    assert not excel.windows.commands

    excel.wizard.clear()
    excel.event("Host_WorkbookActivate", excel.book)
    assert not excel.wizard


def test_the_wizard_waits_for_a_visible_workbook(excel):
    excel.app.active_book = None
    excel.event("Workbook_Open")
    assert not excel.wizard
    excel.model.activate_workbook(excel.book)
    excel.event("Host_WorkbookActivate", excel.book)
    assert len(excel.wizard) == len(FUNCTIONS)


def test_argument_names_that_vba_forbids_are_replaced():
    def shown(*names):
        arguments = [replace(FUNCTIONS["SES"].arguments[0], name=name) for name in names]
        return argument_names(SimpleNamespace(name="NEW_ONE", arguments=arguments))

    assert shown("L", "min", "max", "type", "a", "A") == [
        "lead_time",
        "min_level",
        "max_level",
        "type_value",
        "a",
        "a_value",
    ]
    assert shown("new_one", "croston") == ["new_one_value", "croston_value"]
    for word in RESERVED_IDENTIFIERS:
        assert shown(word)[0] not in RESERVED_IDENTIFIERS


def test_function_names_that_excel_takes_for_cells_are_known():
    assert not any(map(is_usable, ["CV2", "R1C1", "RC", "C", "LEN"]))
    assert all(map(is_usable, FUNCTIONS))
    assert not set(FUNCTIONS) & EXCEL_FUNCTIONS


def test_help_with_any_letters_survives(excel):
    text = 'Say "größer" ≥ 1 – σ'
    assert literal(text).isascii()
    assert excel.model.evaluate(literal(text)) == text
