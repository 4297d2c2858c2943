"""What the page asks of spfc, in the browser's Python: a request in, a reply out, both JSON.

A request holds all that the visitor has given, so a Python started afresh after Cancel can answer any of them.
"""

import json
import tempfile
import traceback
from pathlib import Path
from typing import Any

import spfc
from spfc.planner import read_from, with_previous
from spfc_udfs.engine.errors import SpfcError
from spfc_udfs.planning.options import OPTIONS, among, answer, export_keywords, in_words, understood
from spfc_udfs.planning.report import Progress
from spfc_udfs.tables.model import Choice, Question
from xlwings_addin.web import sizes, views

Json = dict[str, Any]


class Session:
    def __init__(self, folder: str, progress: Progress) -> None:
        """Files to download are written to `folder`."""
        self.folder, self.progress = Path(folder), progress
        self._made: tuple[Json, spfc.Plan] | None = None
        self._written = False

    def answer(self, action: str, request: str) -> str:
        """`request` has `files` (paths by input; none for the sample), `options`, `answers` and `settings`."""
        try:
            reply = getattr(self, action)(**json.loads(request))
        except SpfcError as problem:
            reply = {"problem": in_words(str(problem)), "questions": views.asked(getattr(problem, "questions", []))}
        except MemoryError:
            reply = {"problem": f"The memory ran out. {sizes.CURE}"}
        except Exception as fault:
            traceback.print_exc()
            reply = {"problem": f"spfc failed, through no fault of yours ({fault!r}). Please report it."}
        return json.dumps(reply, default=str, allow_nan=False)

    def read(self, files: Json, options: Json, answers: list[Json]) -> Json:
        if not files:
            from spfc_udfs.planning.simulated_plant import simulated_plant

            return views.understood(simulated_plant()[0], [])
        inputs, reading, _ = understood(with_previous(files | _options(options, answers)))
        for path in inputs.files:
            sizes.check_file(path)
        table, calendar, _, *others = read_from(inputs, reading)
        sizes.check_table(table)
        return views.understood(table, [note for each in (calendar, *others) if each for note in each.notes])

    def plan(self, **job: Any) -> Json:
        return views.summary(self._plan(job))

    def workbook(self, **job: Any) -> Json:
        made, path = self._plan(job), self.folder / "plan.xlsx"
        if not self._written:
            made.to_excel(path, self.progress)
            self._written = True
        return {"downloads": [str(path)]}

    def levels(self, export: Json, files: Json, **job: Any) -> Json:
        """An export may take a file of its own, and may write more than one."""
        from spfc.export import export_levels

        (workbook,) = self.workbook(files=among(OPTIONS, files), **job)["downloads"]
        folder = Path(tempfile.mkdtemp(dir=self.folder))
        out = folder / f"plan for {export['name']}.csv"
        said = export_levels(Path(workbook), export["name"], out, **export_keywords(export | files))
        notes = [in_words(line.replace(str(folder / "x")[:-1], "")) for line in said]
        return {"downloads": sorted(map(str, folder.iterdir())), "notes": notes}

    def _plan(self, job: Json) -> spfc.Plan:
        if self._made is None or self._made[0] != job:
            self._made, self._written = None, False
            if job["files"]:
                given = job["files"] | _options(job["options"], job["answers"]) | job["settings"]
                made = spfc.plan(**given, progress=self.progress)
            else:
                made = spfc.demo(progress=self.progress, **job["settings"])
            self._made = job, made
        return self._made[1]


def _options(typed: Json, answers: list[Json]) -> Json:
    """An answer is a question's `field` with the `chosen` ones of its choices, in which JSON made lists of tuples."""

    def restored(value: Any) -> Any:
        return tuple(map(restored, value)) if isinstance(value, list) else value

    options = dict(typed)
    for each in answers:
        chosen = [Choice(**{name: restored(value) for name, value in choice.items()}) for choice in each["chosen"]]
        options |= answer(options, Question(each["field"], chosen, len(chosen) > 1), *chosen)
    return options
