"""Freeze copy for sharing: a workbook with spfc's formulas replaced by their saved values, and all else as it was.

The file's XML is edited as text. Reading it into a library and writing it out again would lose charts and formats.
"""

import posixpath
import re
import zipfile
from dataclasses import dataclass, field
from html import unescape
from pathlib import Path
from urllib.parse import unquote

from xlsxwriter.utility import xl_cell_to_rowcol

from spfc_udfs import FUNCTIONS
from spfc_udfs.engine.errors import SpfcError
from spfc_udfs.engine.phrases import counted
from spfc_udfs.tables.writing import written_whole
from xlwings_addin.common.protocol import ADDIN_FILE

_WORKBOOK, _WORKBOOK_LINKS, _TYPES = "xl/workbook.xml", "xl/_rels/workbook.xml.rels", "[Content_Types].xml"

_FORMULA_CELL = re.compile(
    r"<c\b(?P<cell>[^>]*)(?<!/)>\s*<f\b(?P<kind>[^>]*?)(?:/>|>(?P<code>[^<]*)</f>)(?P<rest>.*?)</c>", re.S
)
_NAME = re.compile(r"<definedName\b([^>]*)>([^<]*)</definedName>")
_TABLE_FORMULA = re.compile(r"<(calculatedColumnFormula|totalsRowFormula)\b[^>]*>([^<]*)</\1>")
_SPILL = re.compile(r"_xlfn\.ANCHORARRAY\((?:('(?:[^']|'')+'|[^'!()]+)!)?\$?([A-Z]+)\$?(\d+)\)")  # B2#, as it is saved
_QUOTED = re.compile(r""""[^"]*"|'[^']*'""")


@dataclass
class _Frozen:
    names: set[str] = field(default_factory=set)  # defined names that call spfc, in capitals
    spills: dict[tuple[str, str], str] = field(default_factory=dict)  # the range, by sheet and first cell
    formulas: int = 0
    errors: int = 0

    def is_ours(self, code: str) -> bool:
        words = re.findall(r"([\w.]+)([(!]?)", _QUOTED.sub("", unescape(code)).upper().replace("_XLUDF.", ""))
        return any(
            (word in FUNCTIONS and after == "(") or (word in self.names and after != "!") for word, after in words
        )


def freeze(source: Path, target: Path) -> list[str]:
    """Writes `target`, and says what was done."""
    parts, frozen = _read(source), _Frozen()
    workbook = parts[_WORKBOOK].decode()
    names = [(_attribute(tag, "name").upper(), code) for tag, code in _NAME.findall(workbook)]
    while more := {name for name, code in names if name not in frozen.names and frozen.is_ours(code)}:
        frozen.names |= more

    sheets = {_attribute(tag, "name"): _linked(parts, tag) for tag in re.findall(r"<sheet\b[^>]*>", workbook)}
    if not sheets:
        raise SpfcError("The workbook's sheets could not be found. Open it in Excel, save it, and freeze it again.")
    texts = {sheet: _freeze_sheet(sheet, parts[part].decode(), frozen) for sheet, part in sheets.items()}
    for sheet, part in sheets.items():
        parts[part] = _with_fixed_spills(texts[sheet], sheet, frozen).encode()
    parts[_WORKBOOK] = _with_fixed_spills(workbook, "", frozen).encode()
    for part in parts:
        if part.startswith("xl/tables/") and part.endswith(".xml"):
            # Or the table would fill the formula in again at its next new row.
            text = _TABLE_FORMULA.sub(lambda found: "" if frozen.is_ours(found[2]) else found[0], parts[part].decode())
            parts[part] = text.encode()
    _drop(parts, "xl/calcChain.xml")  # It lists the formula cells, and Excel makes it anew.
    still_linked = _drop_addin_links(parts, bool(frozen.names))

    with written_whole(target) as partial, zipfile.ZipFile(partial, "w", zipfile.ZIP_DEFLATED) as package:
        for part, content in parts.items():
            package.writestr(part, content)
    notes = [f"Turned {counted(frozen.formulas, 'spfc formula')} into values in {target}."]
    if frozen.errors:
        notes.append(f"{frozen.errors:,} of them showed an error, which the copy keeps.")
    if frozen.names:
        notes.append(f"These defined names still need the add-in: {', '.join(sorted(frozen.names))}.")
    if still_linked:
        notes.append(f"The copy still lists {ADDIN_FILE} under Data > Edit Links, where you can break the link.")
    return notes


def _read(source: Path) -> dict[str, bytes]:
    cure = "Save it as .xlsx or .xlsm, without a password or an encrypting label, and freeze it again."
    try:
        with zipfile.ZipFile(source) as package:
            parts = {name: package.read(name) for name in package.namelist()}
    except zipfile.BadZipFile:
        parts = {}
    if not {_WORKBOOK, _WORKBOOK_LINKS, _TYPES} <= parts.keys():
        raise SpfcError(f"This kind of workbook cannot be frozen. {cure}")
    return parts


def _freeze_sheet(sheet: str, text: str, frozen: _Frozen) -> str:
    shared: set[str] = set()  # A filled-down formula is saved once, and its other cells carry its number.
    spills: list[tuple[tuple[int, int], tuple[int, int]]] = []

    def as_value(found: re.Match[str]) -> str:
        code, kind = found["code"] or "", found["kind"]
        place, number, extent = _attribute(found["cell"], "r"), _attribute(kind, "si"), _attribute(kind, "ref")
        value = f"<c{re.sub(r' cm=.[0-9]+.', '', found['cell'])}>{found['rest']}</c>"
        if not code and not number:  # Excel marks the other cells of some spills with an empty formula.
            row, column = xl_cell_to_rowcol(place)
            return value if any(a[0] <= row <= b[0] and a[1] <= column <= b[1] for a, b in spills) else found[0]
        # A filled-down B2# means another spill in each cell, so no one range can stand in for it.
        if not (number in shared or frozen.is_ours(code) or (number and _SPILL.search(code))):
            return found[0]
        if not re.search(r"<v\b[^>/]*>[^<]", found["rest"]) and _attribute(found["cell"], "t") != "str":
            raise SpfcError(f"{sheet}!{place} has never been calculated. Calculate and save the workbook first.")
        if number:
            shared.add(number)
        elif extent:
            frozen.spills[sheet, place] = extent
            if ":" in extent:
                first, last = extent.split(":")
                spills.append((xl_cell_to_rowcol(first), xl_cell_to_rowcol(last)))
        frozen.formulas += 1
        frozen.errors += _attribute(found["cell"], "t") == "e"
        return value

    return _FORMULA_CELL.sub(as_value, text)


def _with_fixed_spills(text: str, sheet: str, frozen: _Frozen) -> str:
    """B2# is #REF! once B2 no longer spills, so it becomes the range that the spill filled."""

    def as_range(found: re.Match[str]) -> str:
        named = unescape(found[1] or "")
        named = named[1:-1].replace("''", "'") if named.startswith("'") else named
        extent = frozen.spills.get((named or sheet, found[2] + found[3]))
        if extent is None:
            return found[0]
        return (f"{found[1]}!" if found[1] else "") + re.sub(r"([A-Z]+)(\d+)", r"$\1$\2", extent)

    return _SPILL.sub(as_range, text)


def _drop_addin_links(parts: dict[str, bytes], needed: bool) -> bool:
    """Formulas refer to links by position, so only the last can go. Says whether one to the add-in is left."""
    workbook = parts[_WORKBOOK].decode()
    tags = re.findall(r"<externalReference\b[^>]*>", workbook)
    while tags and not needed and _is_addin(parts, tags[-1]):
        tag = tags.pop()
        workbook = workbook.replace(tag, "")
        _drop(parts, _linked(parts, tag))
    parts[_WORKBOOK] = re.sub(r"<externalReferences>\s*</externalReferences>", "", workbook).encode()
    return any(_is_addin(parts, tag) for tag in tags)


def _is_addin(parts: dict[str, bytes], tag: str) -> bool:
    links = unquote(parts.get(_links_of(_linked(parts, tag)), b"").decode()).lower()
    return bool(re.search(rf'[\\/"]{re.escape(ADDIN_FILE)}"', links))


def _drop(parts: dict[str, bytes], part: str) -> None:
    parts.pop(part, None)
    parts.pop(_links_of(part), None)
    mention = rf'<(Override|Relationship)\b[^>]*"(/xl/)?{re.escape(part.removeprefix("xl/"))}"[^>]*/>'
    for listing in (_WORKBOOK_LINKS, _TYPES):
        parts[listing] = re.sub(mention.encode(), b"", parts[listing])


def _linked(parts: dict[str, bytes], tag: str) -> str:
    """The part that a tag of the workbook points to."""
    for link in re.findall(r"<Relationship\b[^>]*>", parts[_WORKBOOK_LINKS].decode()):
        if _attribute(link, "Id") == _attribute(tag, r"\w+:id"):
            return posixpath.normpath(posixpath.join("/xl", _attribute(link, "Target"))).lstrip("/")
    raise SpfcError("The workbook is damaged. Open it in Excel, save it, and freeze it again.")


def _links_of(part: str) -> str:
    folder, name = posixpath.split(part)
    return f"{folder}/_rels/{name}.rels"


def _attribute(tag: str, name: str) -> str:
    found = re.search(rf'\s{name}="([^"]*)"', tag)
    return unescape(found[1]) if found else ""
