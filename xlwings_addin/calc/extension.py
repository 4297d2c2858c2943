"""Builds spfc.oxt from the function declarations. An .oxt is a zip, so this needs no LibreOffice."""

import json
import sys
import zipfile
import zlib
from dataclasses import dataclass
from importlib.resources import files
from itertools import starmap
from pathlib import Path
from types import UnionType
from typing import Union, get_args, get_origin
from xml.sax.saxutils import escape

import numpy as np

import spfc_udfs
from spfc_udfs.cells.boundary import Argument, WorksheetFunction
from spfc_udfs.engine.arrays import Labels
from spfc_udfs.tables.writing import written_whole
from workbook_templates.style import KIND_PROPERTY
from xlwings_addin.common import protocol
from xlwings_addin.common.ribbon import Control, groups

# An .ods file stores a formula under the service's and the method's name, so neither may change.
IDENTIFIER = "org.spfc.calc"
SERVICE = "org.spfc.Functions"
INTERFACE = "org.spfc.XFunctions"
MENU_SERVICE = "org.spfc.Menu"
FILE_NAME = "spfc.oxt"

_XML = '<?xml version="1.0" encoding="UTF-8"?>\n'
_ROWS = "sequence<sequence<any>>"


@dataclass(frozen=True)
class Parameter:
    name: str
    help: str
    idl_type: str


@dataclass(frozen=True)
class Method:
    """A worksheet function as Calc sees it."""

    idl_name: str
    name: str
    help: str
    parameters: tuple[Parameter, ...]
    gives_text: bool = False


WHY = Method(
    "why",
    "SPFC_WHY",
    "The reason behind an spfc function's error value, in words. It is empty where there is no error.",
    (
        Parameter("function", 'The name of the function, such as "CROSTON".', "string"),
        Parameter("argument", "The function's arguments, just as they are in its formula.", "sequence<any>"),
    ),
)


def build_extension(folder: Path) -> Path:
    """Writes spfc.oxt, which computes with the Python that is running now."""
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / FILE_NAME
    with written_whole(path) as partial, zipfile.ZipFile(partial, "w", zipfile.ZIP_DEFLATED) as package:
        for name, text in (_contents() | {"description.xml": _description()}).items():
            package.writestr(name, text)
    return path


def extension_version() -> str:
    """spfc's version and a checksum, which changes with the functions, their help and the place of our Python."""
    return f"{spfc_udfs.__version__}.{zlib.crc32(json.dumps(_contents()).encode('ascii'))}"


def _contents() -> dict[str, str]:
    methods = [_method(function) for function in spfc_udfs.FUNCTIONS.values()]
    settings = {
        "service": SERVICE,
        "interface": INTERFACE,
        "worker": worker_command(),
        "menu_service": MENU_SERVICE,
        "menu": worker_command("menu_worker"),
        "stamp": KIND_PROPERTY,
        "sheet": [protocol.SETTINGS_SHEET, protocol.NAME_COLUMN, protocol.CHOICE_COLUMNS],
        "functions": {method.idl_name: method.name for method in methods},
        "text_functions": [method.name for method in methods if method.gives_text],
    }
    sources = files(__package__)
    menu = sorted((file for file in (sources / "menu").iterdir() if file.name.endswith(".py")), key=lambda f: f.name)
    return {f"pythonpath/spfc_calc_menu/{file.name}": file.read_text(encoding="utf-8") for file in menu} | {
        "Addons.xcu": _menu(),
        "META-INF/manifest.xml": _manifest(),
        "spfc.idl": _interface([*methods, WHY]),
        "spfc.components": _components(),
        "CalcAddIns.xcu": _names_and_help([*methods, WHY]),
        "settings.json": json.dumps(settings, indent=1),
        "component.py": (sources / "component.py").read_text(encoding="utf-8"),
        "pythonpath/spfc_calc_bridge.py": (sources / "bridge.py").read_text(encoding="utf-8"),
    }


def worker_command(module: str = "worker") -> list[str]:
    """-E and -P keep the environment and the working folder off the import path; -I would lose `pip --user` too."""
    start = f"import sys; sys.path.append(sys.argv[1]); from xlwings_addin.calc.{module} import serve; serve()"
    return [sys.executable, "-E", "-P", "-c", start, str(Path(spfc_udfs.__file__).parents[1])]


def _method(function: WorksheetFunction) -> Method:
    idl_name = "spfc" + function.name.title().replace("_", "")  # IDL takes no underscores
    parameters = tuple(map(_parameter, function.arguments))
    return Method(idl_name, function.name, function.help, parameters, _may_give_one_text(function))


def _may_give_one_text(function: WorksheetFunction) -> bool:
    returns = function.compute.__annotations__["return"]
    choices = get_args(returns) if get_origin(returns) in (Union, UnionType) else (returns,)
    return any(choice in (str, Labels, np.ndarray) for choice in choices)


def _parameter(argument: Argument) -> Parameter:
    # To Calc, `any` means optional.
    return Parameter(argument.name, argument.kind.help, "any" if argument.optional else _ROWS)


def _manifest() -> str:
    entries = {
        "spfc.idl": "uno-typelibrary;type=RDB",
        "spfc.components": "uno-components",
        "CalcAddIns.xcu": "configuration-data",
        "Addons.xcu": "configuration-data",
    }
    lines = "".join(
        f'<manifest:file-entry manifest:full-path="{name}" manifest:media-type="application/vnd.sun.star.{kind}"/>\n'
        for name, kind in entries.items()
    )
    return (
        f'{_XML}<manifest:manifest xmlns:manifest="http://openoffice.org/2001/manifest">\n{lines}</manifest:manifest>'
    )


def _description() -> str:
    return f"""{_XML}<description xmlns="http://openoffice.org/extensions/description/2006">
<identifier value="{IDENTIFIER}"/>
<version value="{extension_version()}"/>
<display-name><name lang="en">spfc: spare-parts forecasting</name></display-name>
</description>"""


def _components() -> str:
    return f"""{_XML}<components xmlns="http://openoffice.org/2010/uno-components">
<component loader="com.sun.star.loader.Python" uri="./component.py">
<implementation name="{SERVICE}"><service name="{SERVICE}"/><service name="com.sun.star.sheet.AddIn"/></implementation>
<implementation name="{MENU_SERVICE}"><service name="{MENU_SERVICE}"/></implementation>
</component>
</components>"""


def _menu() -> str:
    """The ribbon's groups, with a line between them."""

    def node(name: str, title: str, url: str, items: str = "") -> str:
        values = {"Title": title, "URL": url, "Context": "com.sun.star.sheet.SpreadsheetDocument"}
        own = "".join(
            f'<prop oor:name="{key}"><value>{escape(text)}</value></prop>' for key, text in values.items() if text
        )
        below = f'<node oor:name="Submenu">{items}</node>' * bool(items)
        return f'<node oor:name="{name}" oor:op="replace">{own}{below}</node>\n'

    def entry(at: int, control: Control | None) -> str:
        if control is None:
            return node(f"m{at:02}", "", "private:separator")
        url = "" if control.items else f"service:{MENU_SERVICE}?{control.tag}"
        return node(f"m{at:02}", control.label, url, "".join(starmap(entry, enumerate(control.items))))

    controls = [control for group in groups().values() for control in (None, *group)][1:]
    return f"""{_XML}<oor:component-data xmlns:oor="http://openoffice.org/2001/registry" oor:name="Addons"
oor:package="org.openoffice.Office"><node oor:name="AddonUI"><node oor:name="OfficeMenuBar">
{node(IDENTIFIER, "spfc", "", "".join(starmap(entry, enumerate(controls))))}</node></node></oor:component-data>"""


def _interface(methods: list[Method]) -> str:
    def declaration(method: Method) -> str:
        parameters = ", ".join(f"[in] {p.idl_type} arg{at:02}" for at, p in enumerate(method.parameters))
        returns = "any" if method.gives_text else _ROWS
        return f"  {returns} {method.idl_name}({parameters});\n".replace(">>", "> >")

    outer, inner, name = INTERFACE.split(".")
    return f"module {outer} {{ module {inner} {{ interface {name} {{\n{''.join(map(declaration, methods))}}}; }}; }};\n"


def _names_and_help(methods: list[Method]) -> str:
    def text(name: str, value: str) -> str:
        return f'<prop oor:name="{name}"><value xml:lang="en-US">{escape(value)}</value></prop>'

    def node(name: str, *inside: str) -> str:
        return f'<node oor:name="{name}" oor:op="replace">{"".join(inside)}</node>\n'

    def function(method: Method) -> str:
        parameters = "".join(
            node(f"arg{at:02}", text("DisplayName", p.name), text("Description", p.help))
            for at, p in enumerate(method.parameters)
        )
        return node(
            method.idl_name,
            text("DisplayName", method.name),
            text("CompatibilityName", method.name),  # the name in an .xlsx
            text("Description", method.help),
            '<prop oor:name="Category"><value>Add-In</value></prop>',
            f'<node oor:name="Parameters">{parameters}</node>',
        )

    functions = node(SERVICE, f'<node oor:name="AddInFunctions">\n{"".join(map(function, methods))}</node>')
    return (
        f'{_XML}<oor:component-data xmlns:oor="http://openoffice.org/2001/registry" oor:name="CalcAddIns" '
        f'oor:package="org.openoffice.Office">\n<node oor:name="AddInInfo">{functions}</node></oor:component-data>'
    )
