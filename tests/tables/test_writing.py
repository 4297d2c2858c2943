"""Files are written whole or not at all, text stays text, and `spfc table` reads its own output."""

import errno
import os
from dataclasses import fields

import openpyxl
import pandas as pd
import pytest

from spfc_udfs.engine.errors import SpfcError
from spfc_udfs.tables.options import ReadOptions
from spfc_udfs.tables.writing import demand_frame, free_name, write_csv, written_whole
from tests.command import ROOT, assert_refused, spfc
from tests.tables.files import demand, read, write_xlsx

PARTS = ["=SUM(A1)", "+24V", "-5", "@home", "'quoted", "00417", "12E3", "NA", "Bürste, Ø40"]
ROWS = [["Part", "Price", "2025-01", "2025-02"], *([part, 3, at / 8, 1200] for at, part in enumerate(PARTS))]


def test_text_that_looks_like_a_formula_is_guarded_and_numbers_are_not(tmp_path):
    write_csv(pd.DataFrame({"=a": ["=1+1", "-x", "plain"], "b": [-1.5, None, 2]}), tmp_path / "t.csv")
    assert (tmp_path / "t.csv").read_text("utf-8-sig").split() == ["'=a,b", "'=1+1,-1.5", "'-x,", "plain,2"]


@pytest.mark.parametrize(
    "rows",
    [
        ROWS,
        [["Part", 1, 2, 3], [1, 1.125, 0, 2], [2, 0, 2.375, 0], [3, 0, 0, 0]],
        [["Part", "2025-01"], ["A1", 1]],
        [["Part", "Q1 2025", "Q2 2025"], ["A1", 1e-9, 1e15]],
    ],
)
def test_a_written_table_reads_back(rows, tmp_path):
    table = read(rows)
    write_csv(demand_frame(table), tmp_path / "t.csv")
    again = read(tmp_path / "t.csv")
    assert (demand(again), again.periods) == (demand(table), table.periods)


def test_a_failure_leaves_the_old_file_and_nothing_else(tmp_path):
    path = tmp_path / "t.csv"
    path.write_bytes(b"old")
    with pytest.raises(SpfcError, match="disk is full"), written_whole(path) as temporary:
        temporary.write_bytes(b"half")
        raise OSError(errno.ENOSPC, "No space left on device")
    with pytest.raises(KeyboardInterrupt), written_whole(path):
        raise KeyboardInterrupt
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [b"old"]


def test_locked_read_only_and_misplaced_output(tmp_path, monkeypatch):
    frame, path = pd.DataFrame({"a": [1]}), tmp_path / "t.csv"
    with pytest.raises(SpfcError, match="does not exist"):
        write_csv(frame, tmp_path / "nowhere" / "t.csv")
    path.touch(0o444)
    with pytest.raises(SpfcError, match="is read-only"):
        write_csv(frame, path)
    path.chmod(0o644)

    def locked(source, target):
        raise PermissionError(errno.EACCES, "Access is denied", str(source), 5, str(target))

    monkeypatch.setattr(os, "replace", locked)
    with pytest.raises(SpfcError, match="open in Excel"):
        write_csv(frame, path)


def test_free_name(tmp_path):
    for expected in ("plan.xlsx", "plan-2.xlsx", "plan-3.xlsx"):
        path = free_name(tmp_path / "plan.xlsx")
        assert path.name == expected
        path.touch()


def test_every_option_has_a_flag_and_is_in_the_manual():
    manual = (ROOT / "docs" / "reading-files.md").read_text(encoding="utf-8")
    assert [each.name for each in fields(ReadOptions) if f"`--{each.name.replace('_', '-')}" not in manual] == []


def test_the_command_shows_what_it_understood(tmp_path):
    run = spfc("table", write_xlsx(tmp_path / "t.xlsx", {"A": ROWS}), "--period", "Quarters")
    assert run.returncode == 0
    assert "9 parts over 1 quarter" in run.stdout
    assert "00417" in run.stdout


def test_the_command_writes_a_workbook_that_reads_back(tmp_path):
    source, out = write_xlsx(tmp_path / "t.xlsx", {"A": ROWS}), tmp_path / "out.xlsx"
    assert spfc("table", source, "--out", out).returncode == 0
    again = read(out, parts_sheet="Parts")
    assert demand(again) == demand(read(source))
    assert again.details["price"].tolist() == [3] * len(PARTS)
    assert not any(cell.data_type == "f" for sheet in openpyxl.load_workbook(out) for row in sheet for cell in row)


def test_the_command_refuses_cleanly(tmp_path):
    source = write_xlsx(tmp_path / "t.xlsx", {"A": [*ROWS, ["Z9", 1, "two", 0]]})
    assert_refused(spfc("table", source, "--out", tmp_path / "out.csv"), "cell C11", "--bad-cells")
    assert_refused(spfc("table", source, "--out", source, "--force"), "input files")
    assert_refused(spfc("table", source, "--as-of", "03/04/2025"), "year-month-day")
    assert list(tmp_path.iterdir()) == [source]
