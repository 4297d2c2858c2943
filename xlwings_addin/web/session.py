"""What the page asks of spfc, in the browser's Python: a request in, a reply out, both JSON.

A request holds all that the visitor has given, so a Python started afresh after Cancel can answer any of them.
"""

import json
import tempfile
import traceback
from datetime import date
from pathlib import Path
from typing import Any

import spfc
from spfc.inherited import last_options
from spfc.planner import read_as_before, with_previous
from spfc_udfs.engine.errors import SpfcError
from spfc_udfs.engine.stock.min_max import DEFAULT_AVAILABILITY
from spfc_udfs.planning.options import OPTIONS, among, answer, as_texts, export_keywords, in_words, understood
from spfc_udfs.planning.report import Progress
from spfc_udfs.planning.settings import CURRENT
from spfc_udfs.tables.model import Choice, Question
from spfc_udfs.tables.values.timeline import day_at
from xlwings_addin.web import lists, sizes, views
from xlwings_addin.web.kinds import kinds_of

Json = dict[str, Any]


class Session:
    def __init__(self, folder: str, progress: Progress) -> None:
        """Files to download are written to `folder`."""
        self.folder, self.progress = Path(folder), progress
        self._made: tuple[Json, spfc.Plan] | None = None
        self._written = False
        self._history_ends: date | None = None  # of the last one read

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

    def recognise(self, files: dict[str, str]) -> Json:
        """For each file: the boxes that it could be meant for and, of a plan, what it was made with."""
        found = {}
        for key, path in files.items():
            sizes.check_file(Path(path))
            try:
                kinds = kinds_of(Path(path), self._history_ends)
                found[key] = {"kinds": kinds, "options": _made_with(path) if kinds == ["previous"] else {}}
            except Exception:  # a failed guess must not keep a file from the reader, which says what is wrong
                traceback.print_exc()
                found[key] = {"kinds": []}
        return {"files": found}

    def read(self, files: Json, options: Json, answers: list[Json]) -> Json:
        if not files:
            from spfc_udfs.planning.simulated_plant import dated_plant

            return views.understood(dated_plant()[0], [])
        for path in understood(files)[0].files:
            sizes.check_file(path)
        table, calendar, _, *others = read_as_before(_given(files, options, answers))[-1]
        sizes.check_table(table)
        end = table.last_day or day_at(table, len(table.periods))
        self._history_ends = end if isinstance(end, date) else None
        return views.understood(table, [note for each in (calendar, *others) if each for note in each.notes])

    def plan(self, **job: Any) -> Json:
        made = self._plan(job).details
        return {"summary": views.summary(made), "lists": lists.lists(made), "parts": lists.parts(made)}

    def workbook(self, **job: Any) -> Json:
        made, path = self._plan(job), self.folder / "plan.xlsx"
        if not self._written:
            made.to_excel(path, self.progress)
            self._written = True
        return {"downloads": [str(path)]}

    def levels(self, export: Json, files: Json, **job: Any) -> Json:
        (workbook,) = self.workbook(files=among(OPTIONS, files), **job)["downloads"]
        return self.saved_levels(export, files | {"previous": workbook})

    def saved_levels(self, export: Json, files: Json) -> Json:
        """Of a saved plan, with its overrides. An export may take a file of its own, and may write more than one."""
        from spfc.export import export_levels

        folder = Path(tempfile.mkdtemp(dir=self.folder))
        out = folder / f"plan for {export['name']}.csv"
        said = export_levels(Path(files["previous"]), export["name"], out, **export_keywords(export | files))
        notes = [in_words(line.replace(str(folder / "x")[:-1], "")) for line in said]
        return {"downloads": sorted(map(str, folder.iterdir())), "notes": notes}

    def _plan(self, job: Json) -> spfc.Plan:
        if self._made is None or self._made[0] != job:
            self._made, self._written = None, False
            if job["files"]:
                given = _given(job["files"], job["options"], job["answers"]) | job["settings"]
                made = spfc.plan(**given, progress=self.progress)
            else:
                made = spfc.demo(progress=self.progress, **job["settings"])
            self._made = job, made
        return self._made[1]


def _made_with(plan: str) -> dict[str, list[str]]:
    """The options that the next plan inherits, as they are typed."""
    earlier = last_options({"previous": plan})
    held = with_previous({}, earlier)
    if earlier and "service" not in held and held.get("budget") != CURRENT:
        held.setdefault("availability", DEFAULT_AVAILABILITY)
    return {name: as_texts(value) for name, value in held.items()}


def _given(files: Json, typed: Json, answers: list[Json]) -> Json:
    """An answer is a question's `field` with the `chosen` ones of its choices, in which JSON made lists of tuples."""

    def restored(value: Any) -> Any:
        return tuple(map(restored, value)) if isinstance(value, list) else value

    given, earlier = files | typed, last_options(files) if answers else {}
    for each in answers:
        chosen = [Choice(**{name: restored(value) for name, value in choice.items()}) for choice in each["chosen"]]
        # An option that may be repeated keeps what the last plan had in it.
        given |= answer(with_previous(given, earlier), Question(each["field"], chosen, len(chosen) > 1), *chosen)
    return given
