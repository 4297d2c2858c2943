"""A DataFrame or a path, as the reader takes it."""

from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from spfc_udfs.engine.errors import SpfcError
from spfc_udfs.planning.files import Table as Table
from spfc_udfs.tables.model import CellRange

if TYPE_CHECKING:
    import pandas as pd

_LONG = ["unique_id", "ds", "y"]  # statsforecast's columns


def as_source(table: Table, name: str) -> Path | CellRange:
    """A named index counts as a column; so does an unnamed one that is more than a row count."""
    if isinstance(table, str | PathLike):
        return Path(table)
    if isinstance(table, CellRange):
        return table
    import pandas as pd

    if not isinstance(table, pd.DataFrame):
        raise SpfcError(f"{name} is a {type(table).__name__}. Give a pandas DataFrame or the path of a file.")
    if any(table.index.names) or table.index.dtype.kind not in "iu":
        unnamed = "date" if isinstance(table.index, pd.DatetimeIndex | pd.PeriodIndex) else "part"
        index = table.index.set_names([each or unnamed for each in table.index.names]).to_frame(index=False)
        index = index.drop(columns=[column for column in index if column in list(table.columns)])
        table = pd.concat([index, table.reset_index(drop=True)], axis=1)
    if set(_LONG) <= set(table.columns):
        table = _wide(table, name)
    table = table.rename(columns={"unique_id": "part"})
    periods = {
        column: table[column].dt.start_time for column, kind in table.dtypes.items() if isinstance(kind, pd.PeriodDtype)
    }
    cells = table.to_numpy(object) if not periods else table.assign(**periods).to_numpy(object)
    headers = [header.start_time if isinstance(header, pd.Period) else header for header in table.columns]
    return CellRange([headers, *cells.tolist()], f"the DataFrame {name}")


def _wide(long: "pd.DataFrame", name: str) -> "pd.DataFrame":
    """Each row is a whole period, which the spacing of `ds` shows; order lines would be summed by month."""
    if long.y.dtype.kind not in "fiu" or long[_LONG[:2]].isna().any(axis=None):
        raise SpfcError(
            f"The DataFrame {name} needs a unique_id, a ds and a number y in every row. Fill or drop the others."
        )
    wide = long.groupby(_LONG[:2], sort=False, observed=True).y.sum().unstack(fill_value=0).sort_index(axis=1)
    if wide.columns.dtype.kind in "iu":
        wide = wide.rename(columns=lambda number: f"Period {number - min(wide.columns.min(), 1) + 1}")
    # Such as a price. A column that changes over time is not a detail of the part.
    others = long.drop(columns=_LONG[1:]).groupby("unique_id", sort=False, observed=True)
    details = others.first().loc[:, others.nunique().max() <= 1]
    return (details.join(wide) if details.shape[1] else wide.loc[details.index]).reset_index()
