from datetime import date

import numpy as np
import openpyxl
import pandas as pd

from spfc_udfs.tables.model import DemandTable

NONE = np.nan
STEADY = [2] * 24  # over 3 months it needs exactly 6


def table(demand, **details):
    demand = np.array(demand, float)
    months = [date(2020 + month // 12, month % 12 + 1, 1) for month in range(demand.shape[1])]
    parts = [f"P{row}" for row in range(len(demand))]
    return DemandTable(parts, months, "month", demand, pd.DataFrame(details, index=range(len(parts))))


def frame(demand, parts=None, **details):
    """As a planner's export, from January 2024 on."""
    months = pd.period_range("2024-01", periods=len(demand[0]), freq="M").astype(str)
    parts = parts or [f"P{row}" for row in range(len(demand))]
    named = {name.replace("_", " ").replace("lead time", "lead time (months)"): each for name, each in details.items()}
    return pd.DataFrame({"part": parts, **named}).join(pd.DataFrame(demand, columns=months))


def type_in(path, part, **typed):
    book = openpyxl.load_workbook(path)
    type_on(book, part, **typed)
    book.save(path)


def type_on(book, part, **typed):
    """A column that the Plan does not have is added."""
    sheet = book["Plan"]
    row = next(cell.row for cell in sheet["A"] if cell.value == part)
    for name, value in typed.items():
        header = "One-off in" if name == "one_off" else name.replace("_", " ").capitalize()
        column = next((cell.column for cell in sheet[4] if cell.value == header), sheet.max_column + 1)
        sheet.cell(4, column).value, sheet.cell(row, column).value = header, value
