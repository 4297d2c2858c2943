"""The manual's commands, formulas and links, taken from its pages and run."""

import re
import runpy
import shlex
import subprocess
import sys
from itertools import pairwise

import openpyxl
import pandas as pd
import pytest
import typer
from openpyxl.worksheet.formula import ArrayFormula

from spfc import plan
from spfc_udfs import FUNCTIONS
from spfc_udfs.planning.simulated_plant import simulated_plant
from spfc_udfs.tables.writing import demand_frame
from tests.command import ROOT, spfc
from tests.plan.stores import type_in
from xlwings_addin.cli.main import app

PAGES = {
    page.relative_to(ROOT).as_posix(): page.read_text(encoding="utf-8")
    for page in [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
}
TUTORIAL = PAGES["docs/tutorial.md"]
every_page = pytest.mark.parametrize("page", PAGES)


def blocks(text, language=r"\w*"):
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.DOTALL | re.MULTILINE)


def commands(text):
    lines = (line for block in blocks(text) for line in block.splitlines())
    return [shlex.split(line, comments=True)[1:] for line in lines if line.startswith("spfc ")]


def formulas(text):
    return re.findall(r"`(=[A-Z_]+\([^`]*\))`", text)


def test_the_function_reference_is_current():
    fresh = runpy.run_path(ROOT / "docs" / "make_reference.py")["reference"]()
    made, saved = (re.split(r"(\d+(?:\.\d+)?)", text) for text in (fresh, PAGES["docs/functions.md"]))
    assert made[::2] == saved[::2]
    # A trained network's last digits depend on the processor.
    assert list(map(float, made[1::2])) == pytest.approx(list(map(float, saved[1::2])), abs=0.005)


@every_page
def test_links_lead_to_a_file_and_a_heading(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", PAGES[page]):
        path = (ROOT / page).parent / target if target else ROOT / page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


def test_every_page_is_linked():
    linked = {name for text in PAGES.values() for name in re.findall(r"([\w-]+\.md)[)#]", text)}
    assert {page.rpartition("/")[2] for page in PAGES} - linked == {"README.md"}


@every_page
def test_named_commands_options_and_functions_exist(page):
    known = typer.main.get_command(app).commands
    for name, rest in re.findall(r"(?:^|`)spfc ([a-z-]+)((?: [^`\n]*)?)(?=`)", PAGES[page]):
        if name not in ("settings", "format", "kind"):  # a sheet and two stamps
            options = {option for parameter in known[name].params for option in parameter.opts}
            assert set(re.findall(r"--[a-z-]+", rest)) <= options | {"--help"}
    for formula in formulas(PAGES[page]):
        ours = {name for name in re.findall(r"([A-Z][A-Z_]+)\(", formula) if "_" in name}
        assert ours <= {*FUNCTIONS, "SPFC_WHY", "SPFC_BLANKS"}


@pytest.mark.parametrize("page", [page for page, text in PAGES.items() if blocks(text, "python")])
def test_python_examples_run(page):
    run = subprocess.run(
        [sys.executable, "-c", "\n".join(blocks(PAGES[page], "python"))], cwd=ROOT, capture_output=True
    )
    assert run.returncode == 0, run.stderr


def test_ci_runs_the_readmes_test_command():
    _, command = blocks(PAGES["README.md"])[0].splitlines()
    assert command in (ROOT / ".ci" / "run").read_text(encoding="utf-8")


@pytest.fixture(scope="module")
def tutorial(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tutorial")
    for name, content in re.findall(r"as `(\S+)`:\n\n```csv\n(.*?)```", TUTORIAL, re.DOTALL):
        (folder / name).write_text(content, encoding="utf-8")
    for command in commands(TUTORIAL):
        run = spfc(*command, cwd=folder)
        assert run.returncode == 0, run.stderr
    return folder


def test_the_tutorial_shows_the_figures_that_its_reader_will_see(tutorial):
    sheets = pd.read_excel(tutorial / "plan.xlsx", None, engine="openpyxl", header=3, dtype={"Part": str})
    for row in sheets["Plan"].to_dict("records"):
        figures = [row["Part"], row["Min"], row["Max"], row["Order now"], f"{row['Availability expected']:.1%}"]
        assert f"| {' | '.join(map(str, figures))} |" in TUTORIAL
    orders = sheets["Orders"].dropna(subset="Part")
    assert orders.Part.tolist() == ["00417", "20881"] and f"for {orders['Order value'].sum():,.0f}." in TUTORIAL
    assert sheets["Exceptions"].set_index("Exception").loc["Excess", ["Part", "Units at stake"]].tolist() == [
        "31050",
        4,
    ]

    files = tutorial / "issues.csv", tutorial / "parts.csv"
    type_in(tutorial / "plan.xlsx", "00417", override=2)
    seal, said = plan(*files, previous=tutorial / "plan.xlsx").parts.iloc[0], " ".join(TUTORIAL.split())
    assert f"its max becomes {seal['max']:g}, and its order {seal.order_now:g}." in said
    assert f"rises to {plan(*files, availability=0.98).parts['min'][0]:g}." in said


def test_the_tutorials_formulas_give_its_figures_in_libreoffice(tutorial, calc):
    assert spfc("table", "issues.csv", "--out", "table.xlsx", cwd=tutorial).returncode == 0
    book = openpyxl.load_workbook(tutorial / "table.xlsx")
    sheet, rows = book.worksheets[0], re.findall(r"^\| `(=.*)` \| (\S+) \|", TUTORIAL, re.MULTILINE)
    for row, (lead_time, price) in enumerate([(3, 640), (1, 14), (4, 1900)], start=5):
        sheet[f"Z{row}"], sheet[f"AA{row}"], sheet[f"A{row + 5}"] = lead_time, price, rows[row - 5][0]
    sheet["B10"] = ArrayFormula("B10:C12", rows[0][0])
    book.save(tutorial / "typed.xlsx")
    shown = calc.recalculated(tutorial / "typed.xlsx")["Demand"][9:12]
    assert [f"{shown[0][0]:g}", f"{shown[1][0]:.2f}", shown[2][0]] == [figure for _, figure in rows]
    monthly = plan(tutorial / "issues.csv", tutorial / "parts.csv", period="month").parts
    assert [row[1:3] for row in shown] == monthly[["min", "max"]].to_numpy().tolist()


# Set-up commands change the machine, and have tests of their own.
FILE_COMMANDS = sorted(
    {
        tuple(command)
        for page, text in PAGES.items()
        for command in commands(text)
        if text is not TUTORIAL and command[0] in ("plan", "table", "run", "template", "freeze", "self-test")
    }
)


@pytest.mark.parametrize("command", FILE_COMMANDS, ids=" ".join)
def test_documented_commands_run(command, tmp_path):
    table, calendar = simulated_plant(3)
    months = pd.date_range(table.periods[0], periods=len(calendar.overhauls), freq="MS").date
    files = {
        "--parts": pd.DataFrame({"part": table.parts, "price": 10, "lead time (months)": 2}),
        **{
            name: pd.DataFrame({"part": table.parts, "date": months[61], "quantity": 2})
            for name in ("--planned", "--orders")
        },
        # The manual gives one export of purchase orders as the open ones too.
        "--receipts": pd.DataFrame({"part": table.parts, "order date": months[50], "due date": months[52]}).assign(
            **{"receipt date": months[53], "quantity": 2, "status": "Closed"}
        ),
        "--overhauls": pd.DataFrame({"month": months, "plant": calendar.overhauls[:, 0]}),
    }
    for before, word in pairwise(command):
        if before != "--out" and word.endswith((".csv", ".xlsx")):
            frame = files.get(before, demand_frame(table))
            (frame.to_csv if word.endswith(".csv") else frame.to_excel)(tmp_path / word, index=False)
    if command[0] == "freeze":
        assert spfc("self-test", "--out", command[1], "--force", cwd=tmp_path).returncode == 0
    run = spfc(*command, cwd=tmp_path)
    assert run.returncode == 0, run.stderr
