import os
import signal
import subprocess

import openpyxl
import pandas as pd
import pytest

import spfc_udfs as f
from tests.command import SPFC, assert_refused, environment, spfc
from tests.samples import HUA, HUA_OVERHAULS, lumpy
from xlwings_addin.cli.job import read_job
from xlwings_addin.cli.main import app

MONTHS = [str(month.date()) for month in pd.date_range("2021-01-01", periods=52, freq="MS")]
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and limits")


@pytest.fixture
def folder(tmp_path):
    demand = pd.DataFrame([HUA, [2] * 48], index=pd.Index(["00417", "=Bürste"], name="part"), columns=MONTHS[:48])
    demand.to_csv(tmp_path / "demand.csv")
    return tmp_path


def read(path):
    return pd.read_csv(path, dtype={"part": str}, encoding="utf-8-sig")


def names(folder):
    return sorted(path.name for path in folder.iterdir())


def test_a_plan_from_demand_parts_and_overhauls(folder):
    (folder / "parts.csv").write_text("part,price,lead time (days)\n00417,10,121.75\n", encoding="utf-8")
    calendar = pd.DataFrame(HUA_OVERHAULS, index=pd.Index(MONTHS, name="month"), columns=["plant", "equipment"])
    calendar.to_csv(folder / "overhauls.csv")
    options = "--parts parts.csv --overhauls overhauls.csv --method ifm_ltd --service 0.95 --lead-time 2 --out plan.csv"
    run = spfc("plan", "demand.csv", *options.split(), cwd=folder, PYTHONUTF8="0", LC_ALL="C", PYTHONIOENCODING="ascii")
    assert run.returncode == 0, run.stderr
    plan = read(folder / "plan.csv")
    assert {"part", "class", "method", "forecast", "lead_time", "reorder_point"} <= set(plan)
    assert plan.part.tolist() == ["00417", "'=Bürste"]
    assert plan.lead_time.tolist() == [4, 2]
    assert plan.lead_time_demand[0] == pytest.approx(1.404096)
    assert plan.reorder_point[0] == f.IFM_LTD([HUA], HUA_OVERHAULS, 4, 0.95) == 3


def test_one_workbook_can_hold_all_three_tables_and_unmatched_parts_are_listed(tmp_path):
    with pd.ExcelWriter(tmp_path / "stores.xlsx") as book:
        demand = pd.DataFrame([HUA, [2] * 48], index=pd.Index(["A", "B"], name="part"), columns=MONTHS[:48])
        demand.to_excel(book, sheet_name="Use")
        pd.DataFrame({"part": ["A", "C"], "price": 10}).to_excel(book, sheet_name="Items", index=False)
        pd.DataFrame(HUA_OVERHAULS, pd.Index(MONTHS, name="month"), ["plant", "pump"]).to_excel(
            book, sheet_name="Stops"
        )
    options = "--sheet Use --parts-sheet Items --overhauls-sheet Stops --method IFM --lead-time 4"
    run = spfc("plan", "stores.xlsx", *options.split(), cwd=tmp_path)
    assert run.returncode == 0, run.stderr
    sheets = pd.read_excel(tmp_path / "plan.xlsx", ["Plan", "Unmatched"], header=3, engine="openpyxl")
    assert sheets["Plan"]["Lead-time demand"][0] == pytest.approx(1.404096)
    assert sheets["Unmatched"].to_numpy().tolist() == [["B", "the parts table"], ["C", "the demand table"]]


def test_the_demo_takes_a_free_name(tmp_path):
    (tmp_path / "spfc-demo.xlsx").write_bytes(b"mine")
    run = spfc("demo", cwd=tmp_path)
    assert run.returncode == 0, run.stderr
    assert (tmp_path / "spfc-demo.xlsx").read_bytes() == b"mine"
    assert openpyxl.load_workbook(tmp_path / "spfc-demo-2.xlsx")["Plan"].max_row == 4 + 300
    assert "Expected of this plan: availability 9" in run.stdout


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--service 95", "0.95"),
        ("--availability 95", "0.95"),
        ("--availability high", "or current"),
        ("--availability current", "Min and Max"),
        ("--availability 0.9 --service 0.9", "one target"),
        ("--service 0.9 --order-cost 5", "Leave out --service"),
        ("--previous demand.csv", "not a plan"),
        ("--save-job job.txt", ".toml"),
        ("--lead-time -1", "lead time"),
        ("--method arima", "CROSTON"),
        ("--method ifm", "calendar"),
        ("--budget 100", "prices"),
        ("--criticality high", "A=0.99"),
        ("--parts nowhere.csv", "nowhere.csv"),
        ("--out plan.pdf", ".xlsx"),
        ("--out nowhere/plan.xlsx", "does not exist"),
        ("--out demand.csv --force", "never overwritten"),
    ],
)
def test_bad_input_is_refused_and_writes_nothing(folder, options, cause):
    assert_refused(spfc("plan", "demand.csv", *options.split(), cwd=folder), cause)
    assert names(folder) == ["demand.csv"]


def test_a_file_given_twice_is_named_and_parts_tables_are_joined(folder):
    files = {
        "prices": "part,price\n00417,10",
        "packs": "part,pack\n00417,6",
        "new": "part,due,quantity\n00417,2025-01-09,3",
    }
    for name, text in files.items():
        (folder / f"{name}.csv").write_text(text, encoding="utf-8")
    options = "--parts prices.csv --parts packs.csv --orders old.csv --orders new.csv --out p.csv --save-job j.toml"
    run = spfc("plan", "demand.csv", "--method", "SBA", *options.split(), cwd=folder)
    assert "new.csv was used, and not old.csv" in run.stdout, run.stderr
    assert read(folder / "p.csv").loc[0, ["price", "pack", "on_order"]].tolist() == [10, 6, 3]
    assert read_job(folder / "j.toml")[0]["parts"] == [folder / "prices.csv", folder / "packs.csv"]


def test_an_option_beside_a_format_1_job_is_kept_or_said_to_be_passing(folder, monkeypatch, capsys):
    monkeypatch.chdir(folder)
    job = folder / "job.toml"
    job.write_text('format = 1\ndemand = "demand.csv"  # mine\nservice = 0.9\nlead-time = 2\nmethod = "SBA"\n', "utf-8")
    app(["plan", "job.toml"], standalone_mode=False)
    app(["plan", "job.toml", "--review", "1", "--out", "trial.csv"], standalone_mode=False)
    assert "For this plan only, and not kept in job.toml: --review 1." in capsys.readouterr().out
    app(
        ["plan", "job.toml", "--availability", "98%", "--lead-time", "3", "--as-of", "2024-11-30"],
        standalone_mode=False,
    )
    said = capsys.readouterr().out
    assert "now holds --lead-time 3 --availability 98%" in said and "not kept in job.toml: --as-of 2024-11-30" in said
    kept = {"demand": folder / "demand.csv", "previous": folder / "plan-2.xlsx", "method": "SBA"}
    assert read_job(job)[0] == kept | {"lead_time": 3, "availability": 0.98}
    assert "# mine" in job.read_text("utf-8")


@posix_only
def test_a_terminal_is_asked_and_the_job_keeps_the_answer(tmp_path):
    (tmp_path / "d.csv").write_text("Part,Date,Quantity\nA,03/02/2025,2\nA,07/03/2025,5\nB,02/04/2025,1", "utf-8")
    (tmp_path / "job.toml").write_text('format = 1\ndemand = "d.csv"\nmethod = "SBA"\nout = "p.csv"\n', "utf-8")
    assert_refused(spfc("plan", "job.toml", cwd=tmp_path), "--date-order")

    ours, theirs = os.openpty()
    os.write(ours, b"dmy\n9\n1\n")
    run = subprocess.run(
        [*SPFC, "plan", "job.toml"],
        cwd=tmp_path,
        env=environment(),
        stdin=theirs,
        stderr=theirs,
        stdout=subprocess.PIPE,
        timeout=120,
    )
    shown = os.read(ours, 100_000).decode()
    os.close(ours), os.close(theirs)
    assert run.returncode == 0, shown
    assert shown.count("Type the number of your choice") == 3 and "  2. " in shown
    assert read_job(tmp_path / "job.toml")[0]["date_order"] == "dmy"


def test_an_existing_or_read_only_output_is_kept(folder):
    out = folder / "plan.csv"
    out.write_bytes(b"mine")
    assert_refused(spfc("plan", "demand.csv", "--out", out, cwd=folder), "--force")
    out.chmod(0o444)
    assert_refused(spfc("plan", "demand.csv", "--out", out, "--force", cwd=folder), "read-only")
    assert out.read_bytes() == b"mine"
    out.chmod(0o644)
    assert spfc("plan", "demand.csv", "--out", out, "--force", cwd=folder).returncode == 0
    assert len(read(out)) == 2


@posix_only
@pytest.mark.parametrize("name", ["plan.xlsx", "plan.csv"])
def test_a_full_disk_leaves_the_old_plan(folder, name):
    import resource

    (folder / name).write_bytes(b"mine")
    run = subprocess.run(
        [*SPFC, "plan", "demand.csv", "--out", name, "--force"],
        cwd=folder,
        env=environment(PYTHONDONTWRITEBYTECODE="1"),
        capture_output=True,
        encoding="utf-8",
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (200, 200)),
    )
    assert_refused(run, "disk is full")
    assert (folder / name).read_bytes() == b"mine"
    assert names(folder) == ["demand.csv", name]


@posix_only
@pytest.mark.parametrize(
    ("step", "method"), [("Forecasting", "POOLED"), ("Forecasting", "SBA"), ("Writing the workbook", "SBA")]
)
def test_an_interrupted_plan_leaves_nothing_behind(tmp_path, step, method):
    pd.DataFrame(lumpy(6000, 48), columns=MONTHS[:48]).rename("P{}".format).to_csv(
        tmp_path / "d.csv", index_label="part"
    )
    with subprocess.Popen(
        [*SPFC, "plan", "d.csv", "--method", method],
        cwd=tmp_path,
        env=environment(),
        stderr=subprocess.PIPE,
        encoding="utf-8",
        # A test run in the background would hand down an ignored Ctrl+C.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as running:
        next(line for line in running.stderr if line.startswith(step))
        running.send_signal(signal.SIGINT)
        said = running.stderr.read()
    assert running.returncode == 130
    assert "Stopped" in said and "Traceback" not in said
    assert names(tmp_path) == ["d.csv"]
