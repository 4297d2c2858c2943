"""Records what a release offers. Run it in that release's folder, with the file to write:

PYTHONPATH=. python path/to/interface.py path/to/1971cca.json
"""

import importlib
import inspect
import json
import re
import subprocess
import sys
import tempfile
from itertools import chain
from pathlib import Path

PACKAGES = ("spfc", "spfc_udfs", "workbook_templates", "xlwings_addin")
# What a program needs to read, plan and write. The modules that the manual names are added to these.
FOR_PROGRAMS = (
    "spfc",
    "spfc_udfs",
    "spfc_udfs.engine.pooled.model",
    "spfc_udfs.planning.plan",
    "spfc_udfs.planning.settings",
    "spfc_udfs.tables.model",
    "spfc_udfs.tables.options",
    "spfc_udfs.tables.read",
    "workbook_templates.plan.workbook",
    "workbook_templates.templates",
)
# A model may improve, so only the shape of these is held.
LEARNED = ("POOLED", "REORDER_POINT", "STOCK_FOR_BUDGET", "MIN_MAX", "LAST_TIME_BUY")
DEMAND = [
    [(part * month * month + month) % 7 // (4 + part % 3) * (part + 1) for month in range(24)] for part in range(6)
]


def arguments(function):
    """With the defaults that are plain values."""
    try:
        parameters = inspect.signature(function).parameters.values()
    except ValueError:
        return []
    plain = (bool, int, float, str, type(None))
    return [
        p.name + ("" if p.default is p.empty else f"={p.default!r}" if isinstance(p.default, plain) else "=...")
        for p in parameters
    ]


def described(thing):
    is_error = inspect.isclass(thing) and issubclass(thing, Exception)
    return arguments(thing) if callable(thing) and not is_error else []


def public_names(module):
    """Those that it defines or lists, and the members of its classes."""
    source, found = inspect.getsource(module), {}
    imported = set(re.findall(r"\w+", " ".join(re.findall(r"^(?:from \S+ )?import (\([^)]*\)|.*)", source, re.M))))
    for name in getattr(module, "__all__", None) or set(vars(module)) - imported:
        thing = getattr(module, name)
        if not name.startswith("_") and not inspect.ismodule(thing):
            found[name] = described(thing)
            if inspect.isclass(thing) and thing.__module__.startswith(PACKAGES):
                members = (member for member in vars(thing) if not member.startswith("_"))
                found |= {f"{name}.{member}": described(getattr(thing, member)) for member in members}
    return found


def options():
    import typer

    from xlwings_addin.cli.main import app

    commands = typer.main.get_command(app).commands
    return {name: [option for p in command.params for option in p.opts] for name, command in commands.items()}


def macros():
    from xlwings_addin.excel.addin import vba_sources

    code = (vba_sources()["SpfcMacros.bas"] + vba_sources()["SpfcFunctions.bas"]).replace("_\r\n", "")
    declared = re.findall(r"^Public Function (\w+)\((.*?)\) As", code, re.M)
    return {name: [each.strip() for each in given.split(",") if each] for name, given in declared}


def result(name, example):
    import spfc_udfs

    cells = getattr(spfc_udfs, name)(*example)
    rows = cells if isinstance(cells, list) else [[cells]]
    return {"shape": [len(rows), len(rows[0])], "cells": [] if name.startswith(LEARNED) else [*chain(*rows)]}


def write_inputs(folder):
    months = [f"{2023 + month // 12}-{month % 12 + 1:02}" for month in range(24)]
    lines = [["part", *months], *([f"0041{part}", *row] for part, row in enumerate(DEMAND))]
    details = [["part", "price", "on hand", "lead time (months)"], *([f"0041{n}", 7 + 40 * n, n, 2] for n in range(6))]
    for name, rows in (("demand.csv", lines), ("parts.csv", details)):
        Path(folder, name).write_text("\n".join(",".join(map(str, row)) for row in rows), encoding="utf-8")


def planned(run):
    """The columns of a plan's CSV, and its levels. `run` is given the command's words and a folder."""
    import pandas as pd

    found = {}
    with tempfile.TemporaryDirectory() as folder:
        write_inputs(folder)
        for more in ("", " --budget 900"):
            words = f"plan demand.csv --parts parts.csv --service 0.9 --method MARKOV --out p.csv --force{more}"
            run(words.split(), folder)
            table = pd.read_csv(Path(folder, "p.csv"))
            levels = table[["reorder_point", "min", "max", "order_now"]].to_numpy(float).tolist()
            found[words] = {"columns": list(table), "levels": levels}
    return found


def record():
    import os

    from spfc_udfs import FUNCTIONS

    def run(words, folder):
        environment = os.environ | {"PYTHONPATH": str(Path.cwd())}
        subprocess.run([sys.executable, "-m", "xlwings_addin.cli", *words], cwd=folder, env=environment, check=True)

    files = sorted(file for package in PACKAGES for file in Path(package).rglob("*.py"))
    modules = {".".join(file.with_suffix("").parts).removesuffix(".__init__"): file.as_posix() for file in files}
    manual = " ".join(page.read_text(encoding="utf-8") for page in Path().rglob("*.md"))
    words = {word.rstrip(".") for word in re.findall(r"[\w./]+", manual)}
    named = [
        module
        for module, file in modules.items()
        if module in FOR_PROGRAMS
        or any(word == module or word.rpartition(".")[0] == module or f"/{file}".endswith(f"/{word}") for word in words)
    ]
    return {
        "modules": dict.fromkeys(modules, True),
        "names": {
            f"{module}:{name}": given
            for module in named
            for name, given in sorted(public_names(importlib.import_module(module)).items())
        },
        "options": options(),
        "macros": macros(),
        "results": {name: {"example": f.example, **result(name, f.example)} for name, f in FUNCTIONS.items()},
        "plans": planned(run),
    }


if __name__ == "__main__":
    # An entry a line, so that the file can be read and searched.
    sections = (
        f'"{title}": {{\n'
        + ",\n".join(f"{json.dumps(key)}: {json.dumps(item)}" for key, item in entries.items())
        + "\n}"
        for title, entries in record().items()
    )
    Path(sys.argv[1]).write_text("{\n" + ",\n".join(sections) + "\n}\n", encoding="utf-8")
