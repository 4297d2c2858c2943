"""The buttons of Excel's ribbon tab and of Calc's menu, from the registered workflows, templates and options."""

from dataclasses import dataclass
from xml.etree import ElementTree

from spfc_udfs.option import TABLE
from spfc_udfs.planning.files import FILES
from spfc_udfs.planning.output.erp_levels import SYSTEMS
from spfc_udfs.planning.workflows import WORKFLOWS
from workbook_templates.templates import TEMPLATES

CALLBACK = "SpfcRibbon.SpfcClicked"
_NAMESPACE = "http://schemas.microsoft.com/office/2006/01/customui"
_TIP_LIMIT = 1024  # Beyond it, Excel drops the whole tab without a word.


@dataclass(frozen=True)
class Control:
    """A button, or a menu of `items`."""

    tag: str  # tells the callback what to do
    label: str
    help: str
    icon: str = ""  # one of Office's own
    items: tuple["Control", ...] = ()


def groups() -> dict[str, list[Control]]:
    selection: list[Control] = []
    others: list[Control] = []
    for name, workflow in WORKFLOWS.items():
        button = Control(f"workflow:{name}", workflow.title, workflow.help)
        (selection if name == "method-selection" or name.startswith("search-") else others).append(button)
    selection.sort(key=lambda button: button.tag != "workflow:method-selection")
    templates = [Control(f"template:{name}", template.title, template.help) for name, template in TEMPLATES.items()]
    exports = tuple(Control(f"export:{name}", f"For {system.title}", system.how) for name, system in SYSTEMS.items())
    plan = [
        Control(
            "plan",
            "Plan from selection",
            "Min, max and orders for the selected demand or that in the settings. In a plan, it plans again.",
            "CalculateNow",
        ),
        Control(
            "table",
            "Build demand table",
            "Turns the selected order lines into a row a part and a column a period, in a new workbook.",
            "PivotTableInsert",
        ),
        Control(
            "exports",
            "Export levels",
            "Saves the open plan's changed min and max for your ERP system.",
            "FileSaveAs",
            exports,
        ),
    ]
    files = tuple(Control(f"browse:{name}", each.label, each.help) for name, each in FILES.items())
    ranges = tuple(
        Control(f"point:{name}", each.label, each.help) for name, each in FILES.items() if each.kind == TABLE
    )
    settings = [
        Control("settings", "Settings", "Shows this workbook's sheet of targets, tables and answers.", "PropertySheet"),
        Control(
            "ranges",
            "Point at a table",
            "Takes a table of this workbook into the settings.",
            "TableInsertExcel",
            ranges,
        ),
        Control("files", "Browse for a file", "Takes a file into the settings.", "FileOpen", files),
    ]
    menus = [
        Control("selection", "Choose a method", "Finds the best method and settings.", "GoalSeek", tuple(selection)),
        Control("workflows", "Analyse", "Studies of the selected demand.", "WhatIfAnalysisMenu", tuple(others)),
        Control("templates", "New from template", "Workbooks with live formulas.", "FileNew", tuple(templates)),
    ]
    formulas = [
        Control("explain", "Explain this error", "Says why the active cell shows an error.", "ErrorChecking"),
        Control(
            "repair",
            "Repair formulas",
            "Binds this workbook's spfc formulas to your add-in, where they show #NAME? or a colleague's path.",
            "Refresh",
        ),
        Control(
            "freeze",
            "Freeze copy for sharing",
            "Saves a copy with spfc formulas turned into values, which anyone can open without the add-in.",
            "PasteValues",
        ),
    ]
    support = [
        Control("help", "Help", "Lists every function, button and option, in a new workbook.", "Help"),
        Control("self-test", "Self-test", "Calculates every function and shows PASS or FAIL.", "AcceptInvitation"),
    ]
    methods = [menu for menu in menus if menu.items]
    return {"Plan": plan, "Settings": settings, "Methods": methods, "Formulas": formulas, "Help": support}


def ribbon_xml() -> bytes:
    root = ElementTree.Element("customUI", xmlns=_NAMESPACE)
    tabs = ElementTree.SubElement(ElementTree.SubElement(root, "ribbon"), "tabs")
    tab = ElementTree.SubElement(tabs, "tab", id="spfc_tab", label="spfc")
    for label, controls in groups().items():
        group = ElementTree.SubElement(tab, "group", id=f"spfc_group_{label}", label=label)
        for control in controls:
            _add(group, control).attrib.update(size="large", imageMso=control.icon)
    ElementTree.indent(root)
    return ElementTree.tostring(root, encoding="utf-8")


def _add(parent: ElementTree.Element, control: Control) -> ElementTree.Element:
    element = ElementTree.SubElement(
        parent,
        "menu" if control.items else "button",
        id="spfc_" + control.tag.replace(":", "_").replace("-", "_"),
        label=control.label.replace("&", "&&"),
        screentip=control.label,
        supertip=(control.help or control.label)[:_TIP_LIMIT],
    )
    if not control.items:
        element.attrib.update(tag=control.tag, onAction=CALLBACK)
    for item in control.items:
        _add(element, item)
    return element
