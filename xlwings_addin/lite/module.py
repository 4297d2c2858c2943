"""Lite's main.py, from the declarations.

It carries spfc inside it. So nobody has to host a wheel, and Lite never sees our exact pin of xlwings.
"""

import base64
import hashlib

from spfc_udfs import FUNCTIONS, __version__
from spfc_udfs.cells.boundary import WorksheetFunction
from xlwings_addin.packing import licences, sources, zipped

MARK = "# Written by: spfc install --host lite"
# With no versions: Lite takes those of its Pyodide. It brings xlwings itself.
REQUIREMENTS = f"{MARK}\nnumpy\npandas\nscipy\nscikit-learn\nstatsmodels\n"
# Without these, a column would arrive as a row, and an error as a blank, which counts as no demand.
_AS_CELLS = "ndim=2, err_to_str=True"

_MODULE = '''{mark}
"""The worksheet functions of spfc {version}, for xlwings Lite."""

import base64
import io
import pathlib
import sys
import tempfile
import zipfile

from xlwings import arg, func


def _spfc():
    folder = str(pathlib.Path(tempfile.gettempdir(), "spfc-{digest}"))
    if folder not in sys.path:
        zipfile.ZipFile(io.BytesIO(base64.b64decode(_ARCHIVE))).extractall(folder)
        sys.path.insert(0, folder)
    from xlwings_addin.lite import cells

    return cells


{functions}


@func
@arg("function", doc='The name of the function, such as "CROSTON".')
@arg("*arguments", {as_cells}, doc="The function's arguments, just as they are in its formula.")
def SPFC_WHY(function, *arguments):
    "The reason behind an spfc function's error value, in words. It is empty where there is no error."
    return _spfc().why(function, *arguments)


@func
@arg("cell", {as_cells}, doc="An empty cell.")
@arg("cells", {as_cells}, doc="A range of empty cells.")
def SPFC_BLANKS(cell, cells):
    "Checks that this Excel passes empty cells as empty, and not as 0."
    return _spfc().blanks(cell, cells)


# spfc's own source files, as a zip archive.
_ARCHIVE = """
{archive}"""
'''


def lite_module() -> str:
    needed = ("spfc_udfs/", "xlwings_addin/__init__", "xlwings_addin/lite/__init__", "xlwings_addin/lite/cells")
    files = {
        name: content
        for name, content in sources("spfc_udfs", "xlwings_addin").items()
        if name.startswith(needed) and not name.startswith("spfc_udfs/planning/")
    }
    archive = zipped(files | licences("spfc"))
    return _MODULE.format(
        mark=MARK,
        version=__version__,
        digest=hashlib.sha256(archive).hexdigest()[:12],
        functions="\n\n\n".join(map(_definition, FUNCTIONS.values())),
        as_cells=_AS_CELLS,
        archive=base64.encodebytes(archive).decode(),
    )


def _definition(function: WorksheetFunction) -> str:
    """An omitted argument is None, so that its default is decided in one place."""
    arguments = function.arguments
    return "\n".join(
        [
            "@func",
            *(f"@arg({each.name!r}, {_AS_CELLS}, doc={each.kind.help!a})" for each in arguments),
            f"def {function.name}({', '.join(each.name + '=None' * each.optional for each in arguments)}):",
            f"    {function.help!a}",
            f"    return _spfc().call({', '.join([repr(function.name), *(each.name for each in arguments)])})",
        ]
    )
