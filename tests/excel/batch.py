"""Follows install-windows.cmd line by line on a made-up PC. This is not cmd.exe.

It knows only the few forms that the script uses, and fails on any other, which keeps the script plain.
"""

import re
from dataclasses import dataclass, field
from fnmatch import fnmatchcase

from tests.command import ROOT

SCRIPT = (ROOT / "install-windows.cmd").read_bytes().decode("ascii")
HERE, PROFILE = "D:\\R&D (new)\\spfc\\", "C:\\Users\\Zoë Ørsted"
LOCAL = f"{PROFILE}\\AppData\\Local"
_WINDOWS = {
    "USERPROFILE": PROFILE,
    "LOCALAPPDATA": LOCAL,
    "TEMP": f"{LOCAL}\\Temp",
    "ProgramFiles": "C:\\Program Files",
    "ProgramData": "C:\\ProgramData",
    "RANDOM": "417",
}
_OUTSIDE_QUOTES = r'(?=(?:[^"]*"[^"]*")*[^"]*$)'


class _Jump(Exception):
    """To a label, or out with an exit code."""


@dataclass
class Pc:
    files: list[str]
    pythons: dict[str, bool] = field(default_factory=dict)  # whether each command suits
    fails: tuple[str, ...] = ()  # of curl.exe, certutil, start and installer
    key: int = 1  # what `choice` gives: 1 for Y, 2 for N, 0 for Ctrl+C
    ran: list[str] = field(default_factory=list)
    said: str = ""

    def double_click(self):
        self.lines, self.variables = SCRIPT.split("\r\n"), dict(_WINDOWS)
        return self._run(0, "")

    def _run(self, at, arguments):
        for _ in range(500):
            line = self.lines[at].replace("%~dp0", HERE).replace("%*", arguments)
            at += 1
            if line and not line.startswith((":", "rem ")):
                try:
                    self._do(re.sub(r"%%|%(\w+)%", lambda found: self.variables[found[1]] if found[1] else "%", line))
                except _Jump as jump:
                    if isinstance(jump.args[0], int):
                        return jump.args[0]
                    at = self._label(jump.args[0])
        raise AssertionError("The script goes round in a circle.")

    def _label(self, name):
        (at,) = [at for at, line in enumerate(self.lines) if line == name]
        return at

    def _do(self, line):
        """Whether it succeeded."""
        if found := re.fullmatch(r'for (?:/d )?(%\w) in \(((?:"[^"]*"|[^")])*)\) do (.*)', line):
            name, items, body = found.groups()
            for item in (quoted or bare for quoted, bare in re.findall(r'"([^"]*)"|(\S+)', items)):
                for value in [file for file in self.files if fnmatchcase(file, item)] if "*" in item else [item]:
                    self._do(body.replace(f"%~{name[1]}", value).replace(name, value))
            return True
        if found := re.fullmatch(r'if (not )?(?:defined (\w+)|exist "([^"]*)"|"(\w*)"=="(\w*)") (.*)', line):
            negated, variable, file, left, right, body = found.groups()
            holds = self.variables.get(variable) if variable else file in self.files if file else left == right
            return bool(holds) == bool(negated) or self._do(body)
        first, *rest = re.split(rf" (&&|\|\|) {_OUTSIDE_QUOTES}", line)
        worked = self._command(re.sub(r" >nul( 2>&1)?$", "", first))
        return self._do(rest[1]) if rest and worked == (rest[0] == "&&") else worked

    def _command(self, line):
        assert not re.search(f"[&<>^]{_OUTSIDE_QUOTES}", line), f"cmd.exe would split this: {line}"
        word, _, rest = line.partition(" ")
        if word == "goto" or line.startswith("exit /b "):
            raise _Jump(rest if word == "goto" else int(rest[3:]))
        if word == "set":
            name, _, value = (rest[1:-1] if rest.startswith('"') else rest).partition("=")
            self.variables[name] = value
        elif line.startswith("call :"):
            label, _, arguments = rest.partition(" ")
            return self._run(self._label(label), arguments) == 0
        elif word == "call" and rest.endswith(f' -I -c "{self.variables["SUITS"]}"'):
            return self.pythons.get(rest.partition(" -I ")[0].strip('"'), False)
        elif word == "call":
            self.ran.append(rest)
            return "installer" not in self.fails
        elif word in ("choice", "curl.exe", "certutil", "start", "del", "pause"):
            self.ran.append(word)
            self.variables["ERRORLEVEL"] = str(self.key if word == "choice" else int(word in self.fails))
            if word == "start" and word not in self.fails:
                self.pythons[re.search(r'TargetDir="(.*?)"', rest)[1] + "\\python.exe"] = True
            return word not in self.fails
        else:
            assert word in ("@echo", "setlocal", "echo", "echo."), f"Not a form that is known here: {line}"
            self.said += f"{rest}\n" * (word == "echo")
        return True
