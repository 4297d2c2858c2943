"""Makes spfc's own Python environment, installs spfc into it, and then the Excel add-in.

It runs before anything is installed, perhaps from inside a wheel, so it uses the standard library alone.
"""

import subprocess
import sys
import tomllib
from importlib.util import find_spec
from pathlib import Path


class Failed(Exception):
    """With the cure."""


def install(source: Path, venv: Path) -> None:
    """`source` is spfc's folder, or one with only a folder of wheels."""
    packages, cure = _packages(source)
    python = venv / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")
    # The script offers an earlier installation's Python first, so any other means that there is none that works.
    if not (venv.exists() and venv.samefile(sys.prefix)):
        print("Making a Python environment for spfc alone...", flush=True)
        _run(sys.executable, "venv", "--clear", venv, cure=f"Close Excel, and check that you may write to {venv}.")
    elif not find_spec("pip"):
        _run(python, "ensurepip", cure=f"Delete {venv}.")
    print("Installing spfc and its libraries. This can take a few minutes...", flush=True)
    _run(python, "pip", "install", "--upgrade", *packages, cure=f"Close Excel if it is open. {cure}")
    for command in ("install", "doctor"):
        _run(python, "xlwings_addin.cli", command, "--host", "excel", cure="Do what the lines above say.")
    print(f'\nDone. The spfc command is "{python.with_stem("spfc")}".')


def _packages(source: Path) -> tuple[list[str | Path], str]:
    """What pip is to install, and the cure if it cannot."""
    wheels, project = source / "wheels", source / "pyproject.toml"
    if not wheels.is_dir():
        return [source], "Check the connection; docs/install.md says how to install without one."
    if project.is_file():
        version = tomllib.loads(project.read_text(encoding="utf-8"))["project"]["version"]
        if not any(wheels.glob(f"spfc-{version}-*.whl")):
            raise Failed(f"{wheels} does not hold this version of spfc, {version}. Make it anew, or delete it.")
    cure = f"The wheels must have been made on Windows, with Python {sys.version_info[0]}.{sys.version_info[1]}."
    return ["--no-index", "--find-links", wheels, "--force-reinstall", "spfc"], cure


def _run(python: str | Path, module: str, *arguments: str | Path, cure: str) -> None:
    if subprocess.run([python, "-I", "-m", module, *arguments]).returncode:
        raise Failed(cure)


def main(source: str, venv: str) -> int:
    try:
        install(Path(source).resolve(), Path(venv))
    except (Failed, OSError) as problem:
        print(f"\n{problem} Then double-click install-windows.cmd again.")
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
