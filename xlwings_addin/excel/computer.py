"""What installing needs to know of this PC and this Python."""

import os
import site
import sys
import sysconfig
from collections.abc import Callable
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path, PureWindowsPath

from spfc_udfs.engine.errors import SpfcError
from xlwings_addin.common import protocol

PLATFORM = "win-amd64"  # the only one for which xlwings ships its DLLs


def registry_value(key: str, name: str) -> object:
    """None where it is not set. `key` starts with HKEY_CURRENT_USER or HKEY_LOCAL_MACHINE."""
    if sys.platform == "win32":
        import winreg

        hive, _, path = key.partition("\\")
        try:
            with winreg.OpenKey(getattr(winreg, hive), path, 0, winreg.KEY_READ | winreg.KEY_WOW64_64KEY) as opened:
                return winreg.QueryValueEx(opened, name)[0]
        except OSError:
            pass
    return None


def short_path(path: Path) -> Path:
    """The path in plain ASCII, if its drive keeps short names."""
    if sys.platform == "win32":
        import ctypes

        buffer = ctypes.create_unicode_buffer(32_768)
        if ctypes.windll.kernel32.GetShortPathNameW(str(path), buffer, len(buffer)):
            return Path(buffer.value)
    return path


@dataclass(frozen=True)
class Computer:
    profile: Path
    app_data: Path
    interpreter: Path
    dll_folders: tuple[Path, ...]  # where xlwings' DLLs may lie, likeliest first
    from_store: bool = False
    code_page: str = "mbcs"
    registry: Callable[[str, str], object] = registry_value
    shorten: Callable[[Path], Path] = short_path
    platform: str = PLATFORM  # of this Python
    in_user_site: bool = False  # spfc was installed with pip --user

    @property
    def addin(self) -> Path:
        """Excel opens what is in XLSTART, and trusts it, with no entry in the registry."""
        return self.app_data / "Microsoft" / "Excel" / "XLSTART" / protocol.ADDIN_FILE

    @property
    def settings(self) -> Path:
        return self.profile.joinpath(*protocol.SETTINGS_FILE)

    @property
    def dll(self) -> str:
        """It must match Excel's bitness, not Python's."""
        platform = self.registry(r"HKEY_LOCAL_MACHINE\SOFTWARE\Microsoft\Office\ClickToRun\Configuration", "Platform")
        return f"xlwings{32 if platform == 'x86' else 64}-{metadata.version('xlwings')}.dll"

    @property
    def unsuited(self) -> str:
        """Why this Python cannot serve Excel, if it cannot."""
        if self.from_store:
            return "This Python is from the Microsoft Store, which hides the files that it writes from Excel."
        if self.platform != PLATFORM:
            return f"This Python is for {self.platform}, but Excel needs one for 64-bit Intel or AMD, even on ARM."
        if self.in_user_site and not str(self.app_data).isascii():
            # Python looks for them before the server can mend its environment.
            return f"Started by Excel, Python would not find what pip --user put under {self.app_data}."
        return ""

    def dll_folder(self) -> Path | None:
        return next((folder for folder in self.dll_folders if (folder / self.dll).is_file()), None)

    def interpreter_for_excel(self) -> Path:
        """xlwings' DLL takes its command line in the system's code page, and replaces whatever is in $(...)."""
        for path in (self.interpreter, self.shorten(self.interpreter.parent) / self.interpreter.name):
            text = str(path)
            if "$(" not in text and text.encode(self.code_page, "replace").decode(self.code_page) == text:
                return path
        raise SpfcError(
            f"Excel cannot start {self.interpreter}, because of a character in its path. "
            r"Install spfc in a folder with a plain name, such as C:\Users\Public\spfc."
        )


def this_computer() -> Computer:
    if sys.platform != "win32":
        raise SpfcError("The Excel add-in needs Excel for Windows. Here, use LibreOffice Calc: add --host calc.")
    return windows_computer()


def windows_computer() -> Computer:
    interpreter = Path(sys.executable)
    if interpreter.name.lower() == "pythonw.exe":
        interpreter = interpreter.with_name("python.exe")
    profile = Path(os.environ.get("USERPROFILE") or Path.home())
    # A plain Python and conda have the DLLs beside python.exe, a venv one folder up, and pip --user in its own base.
    folders = (interpreter.parent, interpreter.parent.parent, Path(site.getuserbase()))
    return Computer(
        profile,
        Path(os.environ.get("APPDATA") or profile / "AppData" / "Roaming"),
        interpreter,
        folders,
        from_store=any(
            part.startswith("PythonSoftwareFoundation.Python.") for part in PureWindowsPath(sys.base_prefix).parts
        ),
        platform=sysconfig.get_platform(),
        in_user_site=Path(__file__).is_relative_to(site.getusersitepackages()),
    )
