"""Where a macro's new workbook goes. It never replaces a file."""

import os
import re
import tempfile
from collections.abc import Collection
from itertools import count
from pathlib import Path

from platformdirs import user_documents_path

from spfc_udfs.engine.errors import SpfcError

_LABELS = {"plan": "plan", "table": "demand table", "freeze": "frozen"}


def new_file(action: str, subject: str, source: str, open_names: Collection[str], suffix: str = "") -> Path:
    """An export's `subject` is its system."""
    if action in ("help", "self-test"):
        return temporary(action, open_names)
    label = f"for {subject}" if action == "export" else _LABELS.get(action, subject)
    return beside(source, label, suffix or suffix_for(action), open_names)


def suffix_for(action: str) -> str:
    return ".csv" if action == "export" else ".xlsx"


def folder_for(source: str) -> Path:
    return _home(source, "")[0]


def beside(source: str, label: str, suffix: str, open_names: Collection[str]) -> Path:
    """Beside the workbook whose full name is `source`; in Documents if that is unsaved, online or read-only."""
    return _free(*_home(source, label), suffix, open_names)


def last_plan(source: str) -> Path | None:
    """Of those that `beside` has named. The one with the highest number, since an older one may be saved again.

    Calc offers to save a plan as .ods, which leaves the .xlsx without what was typed.
    """
    folder, name = _home(source, "plan")
    pattern = re.compile(rf"{re.escape(_safe(name))}(?:-(\d+))?\.(?:xlsx|ods)", re.IGNORECASE)
    numbers = {path: int(found[1] or 1) for path in folder.iterdir() if (found := pattern.fullmatch(path.name))}
    return max(numbers, key=lambda path: (numbers[path], path.stat().st_mtime), default=None)


def _home(source: str, label: str) -> tuple[Path, str]:
    workbook = re.split(r"[\\/]", source)[-1]
    folders = [Path(source).parent] if Path(source).is_absolute() else []
    folder = next(filter(_is_writable, [*folders, user_documents_path(), Path.home()]), None)
    return folder or Path(tempfile.gettempdir()), f"{Path(workbook).stem} {label}".strip()


def temporary(label: str, open_names: Collection[str]) -> Path:
    """For what can be made again at any time."""
    return _free(Path(tempfile.gettempdir()), f"spfc {label}", ".xlsx", open_names)


def chosen(save_as: str, suffix: str) -> Path:
    path = Path(save_as)
    if not path.is_absolute() or path.suffix.lower() != suffix:
        raise SpfcError(f"saveAs is {save_as}. Give a full path, with its folder, that ends in {suffix}.")
    if os.path.lexists(path):
        raise SpfcError(f"{path} exists already, and a macro never replaces a file. Choose another saveAs.")
    return path


def _free(folder: Path, name: str, suffix: str, open_names: Collection[str]) -> Path:
    """Excel cannot open two workbooks of one name, even from different folders."""
    taken = {name.casefold() for name in open_names}
    name, pattern = _safe(name), re.compile(rf"{re.escape(_safe(name))}-(\d+){re.escape(suffix)}", re.IGNORECASE)
    # After the highest number, so that a gap left by a deleted file does not put the series out of order.
    highest = max((int(found[1]) for path in folder.iterdir() if (found := pattern.fullmatch(path.name))), default=0)
    paths = (folder / f"{name}{f'-{number}' * (number > 1)}{suffix}" for number in count(highest + 1))
    return next(path for path in paths if path.name.casefold() not in taken and not os.path.lexists(path))


def _safe(name: str) -> str:
    return re.sub(r'[<>:"|?*\[\]]', "_", name)[:100]


def _is_writable(folder: Path) -> bool:
    # On Windows, os.access knows nothing of rights, and tempfile retries a refusal almost without end.
    probe = folder / f".spfc-probe-{os.getpid()}"
    try:
        probe.touch()
        probe.unlink()
    except OSError:
        return False
    return True
