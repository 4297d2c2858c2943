"""The plan workbook's sheets, in order."""

from pathlib import Path

from spfc_udfs.planning.options import in_words
from spfc_udfs.planning.output.table_report import parts_sheet, unmatched_parts
from spfc_udfs.planning.plan import Plan
from spfc_udfs.planning.report import Progress, no_progress
from spfc_udfs.tables.demand.own_plan import HISTORY
from spfc_udfs.tables.writing import write_csv
from workbook_templates.plan.backtest import write_backtest
from workbook_templates.plan.columns import write_list
from workbook_templates.plan.live import LivePlan
from workbook_templates.plan.memory import write_memory
from workbook_templates.plan.monthly import (
    write_cuts,
    write_purchases,
    write_since_last_plan,
    write_transfers,
    write_waiting,
)
from workbook_templates.plan.orders import write_orders, write_workings
from workbook_templates.plan.part_view import write_history, write_part_view, write_seasons
from workbook_templates.plan.summary import write_chart_data, write_summary
from workbook_templates.plan.suppliers import write_suppliers
from workbook_templates.report import write_notes
from workbook_templates.style import FIRST_ROW, new_workbook
from workbook_templates.table import check_size, write_table

LARGE_PLAN = 10_000  # parts; beyond it, the sheets are put together on disk


def write_plan(plan: Plan, path: Path, progress: Progress = no_progress) -> None:
    """The whole workbook or, to a .csv, the Plan sheet alone."""
    if path.suffix.lower() == ".csv":
        progress("Writing the plan", 0.8)
        write_csv(plan.parts, path)
        return
    table, live = plan.catalogue.table, LivePlan(plan)
    check_size(HISTORY, FIRST_ROW + 1 + len(table.parts), 2 + len(table.periods))
    progress("Writing the workbook", 0.75)
    with new_workbook(path, "plan", in_memory=len(table.parts) <= LARGE_PLAN) as book:
        write_summary(book, plan, live)
        live.write_plan(book, progress)
        write_orders(book, live)
        write_waiting(book, plan)
        write_transfers(book, plan)
        explanation = (
            "The parts with most at stake, largest sum first. The Plan's Attention column marks the smaller cases too."
        )
        write_list(book, plan, "Exceptions", explanation, plan.exceptions)
        write_since_last_plan(book, plan)
        write_part_view(book, plan, live)
        write_backtest(book, plan)
        write_notes(book, map(in_words, plan.chosen + plan.notes))
        write_purchases(book, plan)
        write_suppliers(book, plan)
        write_cuts(book, plan)
        # With these details too, the workbook holds all that the plan was made from.
        others = [name for name in table.details if name not in live.table]
        for part in filter(None, (unmatched_parts(table), parts_sheet(table, others))):
            sheet, shown = book.sheet(part.name, part.name, part.explanation), part.table.rename(columns=str.capitalize)
            write_table(book, sheet, shown, formats={name.capitalize(): each for name, each in part.formats.items()})
        write_history(book, plan)
        write_chart_data(book, plan)
        write_seasons(book, plan)
        write_workings(book, live)
        write_memory(book, plan)
        progress("Saving", 0.8)
