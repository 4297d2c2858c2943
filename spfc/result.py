"""A finished plan, as DataFrames and as files."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from spfc_udfs.engine.errors import SpfcError
from spfc_udfs.planning.report import Progress, no_progress

if TYPE_CHECKING:
    import pandas as pd

    from spfc_udfs.planning import plan as planning

_ORDER_COLUMNS: tuple[str, ...] = (
    "part",
    "store",
    "description",
    "supplier",
    "order_now",
    "price",
    "order_value",
    "min",
    "max",
)
_ORDER_COLUMNS += ("urgency", "confirm", "waiting")


@dataclass(frozen=True)
class Plan:
    details: "planning.Plan" = field(repr=False)  # all that the workbook is written from
    inputs: Sequence[Path] = ()

    @property
    def parts(self) -> "pd.DataFrame":
        """A row a part, with the columns of the plan's CSV."""
        return self.details.parts.copy()

    @property
    def orders(self) -> "pd.DataFrame":
        """What to order now, largest value first."""
        parts = self.details.parts
        due = parts.loc[parts.order_now > 0, [column for column in _ORDER_COLUMNS if column in parts]]
        return due.sort_values(["order_value", "order_now"], ascending=False, ignore_index=True)

    @property
    def months(self) -> "pd.DataFrame":
        """The stock's value and the purchases for 36 months from today's shelf, also with today's levels."""
        return self.details.months.copy()

    @property
    def backtest(self) -> "pd.DataFrame":
        """This plan and the textbook rule on the last periods; no rows where the history is too short."""
        import pandas as pd

        first = ["rule", "availability", "availability_promised", "value_filled", "average_value", "orders"]
        if (test := self.details.backtest) is None:
            return pd.DataFrame(columns=first)
        return test.rules[first].join(test.rules.drop(columns=first))

    @property
    def exceptions(self) -> "pd.DataFrame":
        return self.details.exceptions.copy()

    @property
    def notes(self) -> list[str]:
        """What was assumed in reading and planning."""
        return list(self.details.notes)

    @property
    def headlines(self) -> list[str]:
        """The figures that matter most, as sentences."""
        from spfc_udfs.planning.output.headlines import headlines

        return headlines(self.details)

    def to_excel(self, path: str | PathLike[str], progress: Progress = no_progress) -> None:
        """The workbook that `spfc plan` writes. It replaces an existing file, but never one of the plan's inputs."""
        self._write(Path(path), ".xlsx", progress)

    def to_csv(self, path: str | PathLike[str], progress: Progress = no_progress) -> None:
        """`parts`, with text that a spreadsheet cannot take for a formula."""
        self._write(Path(path), ".csv", progress)

    def _write(self, path: Path, suffix: str, progress: Progress) -> None:
        from workbook_templates.plan.workbook import write_plan

        if path.suffix.lower() != suffix:
            raise SpfcError(f"{path} must end in {suffix}.")
        if path.exists() and any(read.exists() and path.samefile(read) for read in self.inputs):
            raise SpfcError(f"{path} is one of the input files, which are never overwritten. Choose another name.")
        write_plan(self.details, path, progress)
