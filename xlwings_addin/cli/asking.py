"""The reader's questions as numbered choices, where a person is at the terminal."""

import sys
from collections.abc import Callable
from typing import TypeVar

from spfc_udfs.planning.options import Given, as_flags
from spfc_udfs.tables.model import Question
from xlwings_addin.common.questions import Choose, chosen_by, how_to_choose, numbered, settling

Result = TypeVar("Result")


def asked(work: Callable[[Given], tuple[Result, list[Question]]], given: Given) -> tuple[Result, Given]:
    """The result and the answers. A script is never kept waiting: there, a question is a refusal."""
    if not all(stream and stream.isatty() for stream in (sys.stdin, sys.stderr)):
        return work(given)[0], {}
    answers: Given = {}
    talk = settling(work, given, answers)
    try:
        choose = next(talk)
        while True:
            choose = talk.send(_chosen(choose))
    except StopIteration as done:
        return done.value, answers


def next_time(answers: Given) -> list[str]:
    return [f"To give the same answers next time, add: {as_flags(answers)}"] if answers else []


def _chosen(choose: Choose) -> list[int]:
    print(f"\n{choose.text}", *numbered(choose), sep="\n  ", file=sys.stderr)
    chosen = None
    while chosen is None:
        print(f"{how_to_choose(choose)}, or Enter for none: ", end="", file=sys.stderr, flush=True)
        chosen = chosen_by(sys.stdin.readline(), choose)
    return chosen
