"""The user's settings file, which tells the add-in which Python to start. VBA reads it as UTF-16."""

from dataclasses import dataclass
from pathlib import Path

from spfc_udfs.engine.errors import SpfcError
from spfc_udfs.tables.writing import written_whole
from xlwings_addin.common.protocol import SETTINGS_FORMAT


@dataclass(frozen=True)
class Settings:
    interpreter: Path
    dll_folder: Path


def write_settings(settings: Settings, path: Path) -> None:
    lines = [
        "# Written by spfc install. Run that again in place of editing this file.",
        f"format={SETTINGS_FORMAT}",
        f"interpreter={settings.interpreter}",
        f"dll_folder={settings.dll_folder}",
    ]
    path.parent.mkdir(parents=True, exist_ok=True)
    with written_whole(path) as partial:
        partial.write_bytes(("\ufeff" + "\r\n".join(lines) + "\r\n").encode("utf-16-le"))


def read_settings(path: Path) -> Settings:
    try:
        lines = path.read_bytes().decode("utf-16-le").removeprefix("\ufeff").splitlines()
    except FileNotFoundError:
        raise SpfcError(f"{path} is missing.") from None
    except (OSError, UnicodeError):
        raise SpfcError(f"{path} cannot be read.") from None
    values = {key: value.strip() for key, _, value in (line.partition("=") for line in lines)}
    if values.get("format", SETTINGS_FORMAT) != SETTINGS_FORMAT:
        raise SpfcError(f"{path} has format {values['format']}, but this spfc reads format {SETTINGS_FORMAT}.")
    settings = Settings(Path(values.get("interpreter", "")), Path(values.get("dll_folder", "")))
    if not ("format" in values and settings.interpreter.is_absolute() and settings.dll_folder.is_absolute()):
        raise SpfcError(f"{path} is damaged.")
    return settings
