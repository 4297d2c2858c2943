"""The reader's questions, put to a person until the tables can be read. A host only shows a list to choose from."""

import re
from collections.abc import Callable, Generator, Sequence
from typing import NamedTuple, TypeVar

from spfc_udfs.planning.options import Given, answer
from spfc_udfs.tables.model import Choice, Question, ReadError
from spfc_udfs.tables.phrases import clipped

Result = TypeVar("Result")
NOT_NOW = "Leave it for now"


class Choose(NamedTuple):
    """The reply is the positions of the chosen labels: none, if the person has cancelled."""

    text: str
    labels: Sequence[str]
    several: bool = False


class Unanswered(ReadError):
    """The person has seen this refusal, and chosen nothing."""


def settling(
    work: Callable[[Given], tuple[Result, list[Question]]], given: Given, answers: Given
) -> Generator[Choose, list[int], Result]:
    """Repeats `work`, which gives its result and its doubts, until no answer changes an option. Fills `answers`."""
    offered: list[Question] = []
    while True:
        before = dict(answers)
        try:
            result, doubts = work(given | answers)
        except ReadError as refusal:
            for question in (each for each in refusal.questions if each.choices):
                text = question.text or str(refusal)
                if not (chosen := (yield Choose(text, [*map(label_of, question.choices)], question.several))):
                    raise Unanswered(str(refusal)) from None
                answers |= answer(given | answers, question, *(question.choices[each] for each in chosen))
            if answers == before:
                raise
            continue
        for doubt in [each for each in doubts if each.choices and each not in offered]:
            offered.append(doubt)
            chosen = yield Choose(doubt.text, [*map(label_of, doubt.choices), NOT_NOW], doubt.several)
            if choices := [doubt.choices[each] for each in chosen if each < len(doubt.choices)]:
                answers |= answer(given | answers, doubt, *choices)
        if answers == before:
            return result


def label_of(choice: Choice) -> str:
    samples = ", ".join(map(clipped, choice.samples))
    return (choice.label or "(blank)") + f"  ({samples})" * bool(samples)


def numbered(choose: Choose) -> list[str]:
    return [f"{number}. {label}" for number, label in enumerate(choose.labels, 1)]


def how_to_choose(choose: Choose) -> str:
    return "Type the numbers of all that apply, such as 1,2" if choose.several else "Type the number of your choice"


def chosen_by(typed: str, choose: Choose) -> list[int] | None:
    """None where `typed` is not a choice."""
    words, known = re.findall(r"[^\s,;.]+", typed), [str(number + 1) for number in range(len(choose.labels))]
    if not set(words) <= set(known) or (len(set(words)) > 1 and not choose.several):
        return None
    return sorted({known.index(word) for word in words})
