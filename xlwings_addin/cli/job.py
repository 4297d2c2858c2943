"""A job file: a plan's files and options in TOML, said once. It names data only, never a program."""

import hashlib
import os
from pathlib import Path
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError

from spfc_udfs.engine.errors import SpfcError
from spfc_udfs.planning.files import FILES
from spfc_udfs.planning.options import OPTIONS, as_texts, overruled
from spfc_udfs.tables.options import NONE
from spfc_udfs.tables.phrases import listed
from spfc_udfs.tables.writing import written_whole

JOB_FORMAT, LARGEST = 2, 100_000  # Format 1 differs only in having one parts table, which format 2 allows too.
PATHS = (*FILES, "out")
_EXPORT = "as_of_export"  # The last day of one export would cut off the next, so it holds for that file alone.


def read_job(path: Path) -> tuple[dict[str, Any], list[str]]:
    """The options by name, with each path as seen from here; and notes."""
    job, notes = _document(path).unwrap(), []
    version = job.pop("format", None)
    if version not in range(1, JOB_FORMAT + 1):
        newer = isinstance(version, int) and version > JOB_FORMAT
        cause = (
            "was written by a newer spfc. Upgrade spfc" if newer else f"needs the line format = {JOB_FORMAT}. Add it"
        )
        raise SpfcError(f"{path.name} {cause}, or make the job anew with --save-job.")
    job = {name.replace("-", "_"): value for name, value in job.items()}
    if unknown := [name for name in job if name not in (*OPTIONS, "out", _EXPORT)]:
        raise SpfcError(
            f"{path.name} has {listed(unknown)}, which is no option of spfc plan. Correct or delete that line."
        )
    if "demand" not in job:
        raise SpfcError(f'{path.name} names no demand file. Add a line such as demand = "issues.csv".')
    for name in set(PATHS) & set(job):
        several = isinstance(job[name], list) and name in FILES and FILES[name].repeated
        files = job[name] if several else [job[name]]
        if not all(isinstance(file, str) and file.strip() and "\0" not in file for file in files):
            raise SpfcError(f"In {path.name}, {name} must be a file's name, in quotes. Correct it.")
        job[name] = [path.parent / file for file in files] if several else path.parent / job[name]
    export = job.pop(_EXPORT, None)
    if export and job["demand"].is_file() and export != _checksum(job["demand"]) and (day := job.pop("as_of", None)):
        notes.append(
            f"The job's as-of day, {day}, was for an earlier export, and is not used. --as-of gives a new one."
        )
    return job, notes


def save_job(path: Path, given: dict[str, Any]) -> None:
    job = tomlkit.document()
    job.add(
        tomlkit.comment(
            f'Run it with: spfc plan "{path.name}". Each line is an option; files are found from this folder.'
        )
    )
    job["format"] = JOB_FORMAT
    for name in (*OPTIONS, "out"):
        if (value := given.get(name)) is not None and not (name in FILES and _is_ended(value)):
            job[name] = _stored(path, name, value)
    if "as_of" in job:
        job[_EXPORT] = _checksum(Path(given["demand"]))
    _write(path, job)


def remember_plan(path: Path, plan: Path) -> None:
    remember(path, {"previous": plan})


def remember(path: Path, given: dict[str, Any]) -> bool:
    """Whether that changed the job. The planner's own comments and order of lines stay."""
    job = _document(path)
    lines, before = {key.replace("-", "_"): key for key in job}, job.unwrap()
    wanted = overruled({name: before[key] for name, key in lines.items()}, given)
    wanted = {name: value for name, value in wanted.items() if not (name in FILES and _is_ended(value))}
    for name in lines.keys() - wanted.keys():
        del job[lines[name]]
    for name in (name for name in given if name in wanted):
        job[lines.get(name, name)] = _stored(path, name, given[name])
    if "as_of" in given:
        job[_EXPORT] = _checksum(path.parent / before["demand"])
    if changed := job.unwrap() != before:
        job["format"] = JOB_FORMAT if set(given) != {"previous"} else before["format"]
        _write(path, job)
    return changed


def _document(path: Path) -> tomlkit.TOMLDocument:
    if not path.is_file() or path.stat().st_size > LARGEST:
        raise SpfcError(f"{path} is not a job file. Check the name, or make one with --save-job.")
    content = path.read_bytes()
    try:
        return tomlkit.parse(content.decode("utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"))
    except UnicodeError:
        raise SpfcError(f"{path.name} is not saved as UTF-8. Save it again with that encoding.") from None
    except TOMLKitError as problem:
        raise SpfcError(
            f"{path.name} cannot be read: {problem}. Correct that line. Text needs quotes, and a path / instead of \\."
        ) from None


def _write(path: Path, job: tomlkit.TOMLDocument) -> None:
    with written_whole(path) as temporary:
        temporary.write_bytes(tomlkit.dumps(job).encode())


def _from_job(job: Path, file: str | Path) -> str:
    try:
        return Path(os.path.relpath(Path(file).resolve(), job.resolve().parent)).as_posix()
    except ValueError:  # on another drive
        return Path(file).resolve().as_posix()


def _stored(job: Path, name: str, value: Any) -> Any:
    if isinstance(value, list | tuple):
        values = [_stored(job, name, each) for each in value]
        return values[0] if name in PATHS and len(values) == 1 else values
    if name in PATHS:
        return _from_job(job, value)
    value = value if OPTIONS[name].repeated or _is_ended(value) else OPTIONS[name].value(value)
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _is_ended(value: Any) -> bool:
    """The word that stops a plan from inheriting an option."""
    return [text.strip().lower() for text in as_texts(value)] == [NONE]


def _checksum(file: Path) -> str:
    with file.open("rb") as content:
        return hashlib.file_digest(content, "sha256").hexdigest()[:12]
