"""The process that Excel starts: xlwings' COM server. With --check, it only proves that it could serve."""

import atexit
import importlib
import os
import sys
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from xlwings_addin.common.protocol import FUNCTIONS_MODULE, MACROS_MODULE

CHECK = "--check"


def conda_folders(prefix: Path) -> list[Path]:
    """Where conda keeps the DLLs that NumPy needs. Activating an environment finds them, and Excel activates none."""
    if not (prefix / "conda-meta").is_dir():
        return []
    folders = [prefix, prefix / "Library/mingw-w64/bin", prefix / "Library/usr/bin", prefix / "Library/bin"]
    return [folder for folder in folders if folder.is_dir()]


def users_environment() -> Mapping[str, str]:
    """The variables that Windows gives this user at sign-in."""
    if sys.platform == "win32":
        import win32api
        import win32profile
        import win32security

        rights = win32security.TOKEN_QUERY | win32security.TOKEN_DUPLICATE | win32security.TOKEN_IMPERSONATE
        token = win32security.OpenProcessToken(win32api.GetCurrentProcess(), rights)
        return win32profile.CreateEnvironmentBlock(token, False)
    return {}


def mend_environment() -> None:
    """xlwings' DLL hands it down in the OEM code page, which garbles a name such as Müller, and loses some letters."""
    with suppress(Exception):  # Formulas work without it.
        true = users_environment().items()
        os.environ.update({name: value for name, value in true if not value.isascii() and name.upper() != "PATH"})


def main(argument: str) -> None:
    # Excel hands down its current folder. Windows would search it for programs, and could not delete it.
    os.chdir(sys.prefix)
    for folder in conda_folders(Path(sys.base_prefix)):
        os.environ["PATH"] = f"{folder}{os.pathsep}{os.environ.get('PATH', '')}"
        if sys.platform == "win32":
            os.add_dll_directory(str(folder))
    mend_environment()

    import xlwings

    if windows := getattr(xlwings, "_xlwindows", None):
        atexit.unregister(windows.cleanup)  # It would end every Excel that has no window, unsaved work included.
    if argument != CHECK:
        importlib.import_module("xlwings.com_server").serve(argument)
        return

    for module in ["xlwings.com_server"] * (sys.platform == "win32") + [FUNCTIONS_MODULE, MACROS_MODULE]:
        importlib.import_module(module)
    print(importlib.import_module("spfc_udfs").__version__, xlwings.__version__)


if __name__ == "__main__":
    main(sys.argv[1])
