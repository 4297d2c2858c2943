"""Stores that mix the dated features at random, against a plain daily simulation that shares no code with the plan."""

from datetime import date, timedelta
from types import SimpleNamespace

import numpy as np
import openpyxl
import pandas as pd
import pytest

import spfc
from spfc.export import export_levels
from tests.plan.stores import type_on

PARTS, MONTH, NEVER = 16, 365.25 / 12, 10**5
KEYS = ["Part", "Plant"]


def drawn(seed):
    """Days count from today. Lines keep a few days clear of whole months, which differ in length."""
    rng, today = np.random.default_rng(seed), date(2026, 1, 1) + timedelta(seed * 11 % 31)

    def sometimes(share, values, otherwise):
        return rng.choice(values).item() if rng.random() < share else otherwise

    def some_day(first, last):
        return round(MONTH * rng.integers(first, last) + rng.integers(7, 23))

    rows, issues, jobs, orders = [], [], [], []
    for number in range(PARTS):
        kind = rng.choice(["plain", "plain", "last buy", "retiring", "new", "replaced"]) if number else "plain"
        shared = {"Price": rng.choice([4, 60, 900]), "lead": rng.integers(1, 5), "Pack": sometimes(0.2, [4], 1)}
        shared |= {"last": some_day(-2, 8) if kind == "last buy" else NEVER, "start": 0, "until": NEVER}
        if kind in ("last buy", "retiring"):
            shared["until"] = some_day(0, 30)
        if kind == "new":
            shared["start"] = (date(2026, rng.integers(2, 13), 1) - today).days
        if kind == "replaced":
            shared |= {"Replaced by": "P0", "Use up": rng.choice(["yes", "no"])}
        for plant in "NS":
            key = {"Part": f"P{number}", "Plant": plant}
            own = {"On hand": rng.choice([0, 1, 3, 8, 40]), "Criticality": sometimes(0.25, ["A"], "B")}
            own |= {"Override": sometimes(0.15, [0, 5], None), "Installed": 20 if kind == "new" else None}
            rows.append(key | shared | own | {"MTBF (months)": 40 if kind == "new" else None})
            days = -rng.integers(1, 1090, rng.choice([6, 25, 90]) * (kind != "new"))
            issues += [key | {"day": day, "Quantity": 1} for day in (*days, *[-1, -1090] * (not number))]
            for lines, first in ((jobs, 0), (orders, -1)):
                count = rng.choice([0, 0, 1, 2])
                lines += [key | {"day": some_day(first, 12), "Quantity": rng.choice([2, 15])} for _ in range(count)]
    rows[0]["On hand"], rows[1]["Override"] = 150, 300  # so that something is moved in every store
    parts, issues, jobs, orders = map(pd.DataFrame, (rows, issues, jobs, orders))
    return SimpleNamespace(today=today, parts=parts, issues=issues, jobs=jobs, orders=orders)


def planned(store, **options):
    def dates(days):
        return [None if day in (NEVER, None) else str(store.today + timedelta(int(day))) for day in days]

    def lines(frame):
        return frame.assign(Date=dates(frame.day)).drop(columns="day")

    parts = store.parts.rename(columns={"lead": "Lead time (months)"})
    starts = dates([day or None for day in parts.pop("start")])
    parts = parts.assign(**{"Last order date": dates(parts.pop("last")), "Needed until": dates(parts.pop("until"))})
    parts = parts.drop(columns=["last", "until"], errors="ignore").assign(**{"Start date": starts})
    tables = {"planned": lines(store.jobs), "orders": lines(store.orders)}
    return spfc.plan(lines(store.issues), parts, method="SBA", by="Plant", **tables, **options)


def by_key(plan):
    return plan.parts.rename(columns={"part": "Part", "store": "Plant"}).set_index(KEYS)


def ledgers(store, result):
    """For each part in each store: its facts, and the units that arrive and leave on each of the next 1,100 days."""
    found = {}
    for row in store.parts.to_dict("records"):
        key, levels = (row["Part"], row["Plant"]), result.loc[row["Part"], row["Plant"]]
        shelf = found[key] = SimpleNamespace(row=row, plan=levels, lead=round(MONTH * row["lead"]))
        shelf.stock = row["On hand"] + levels.transfer_in - levels.transfer_out
        shelf.arrives, shelf.leaves = np.zeros((2, 1100))
        shelf.is_replaced = row.get("Replaced by") == "P0"
        shelf.can_order = not shelf.is_replaced and row["last"] >= 0 and shelf.lead < row["until"]
    for job in store.jobs.itertuples():
        shelf = found["P0" if found[job.Part, job.Plant].is_replaced else job.Part, job.Plant]
        shelf.leaves[job.day] += job.Quantity * (job.day <= shelf.row["until"])
    for order in store.orders.itertuples():
        shelf = found[order.Part, order.Plant]
        shelf.arrives[order.day if order.day >= 0 else shelf.lead] += order.Quantity
    for (_, plant), shelf in found.items():
        if shelf.is_replaced and shelf.row["Use up"] == "yes":
            found["P0", plant].stock += shelf.stock
            found["P0", plant].arrives += shelf.arrives
            shelf.stock, shelf.arrives = 0, 0 * shelf.arrives
    return found


@pytest.fixture(scope="module", params=range(6))
def case(request):
    store = drawn(request.param)
    plan = planned(store)
    return store, plan, ledgers(store, by_key(plan))


def test_nothing_is_bought_too_late_or_too_soon_and_jobs_are_covered(case):
    for key, shelf in case[2].items():
        order, reach = shelf.plan.order_now, shelf.lead + round(MONTH)
        known = shelf.stock + (shelf.arrives - shelf.leaves).cumsum()
        if not shelf.can_order:
            assert (order, shelf.plan["max"]) == (0, 0), key
            continue
        if shelf.row["start"] > reach + 3 and known[reach] >= 0 and np.isnan(shelf.plan.override):
            assert order == 0, key
        if shelf.row["last"] < 3 * MONTH:  # the last order: no more than lasts to the end, and no less
            left = known[shelf.row["until"]] + sum(shelf.arrives[shelf.row["until"] + 1 : shelf.lead + 1])
            assert left + order >= shelf.plan["min"], key
            assert not order or left + order < shelf.plan["max"] + shelf.row["Pack"], key
        else:
            assert known[min(reach, shelf.row["until"])] + order >= 0, key


def test_no_giver_is_left_short(case):
    shelves = case[2]
    for key, shelf in shelves.items():
        if shelf.plan.transfer_out:
            days = np.arange(shelf.lead + round(MONTH))
            used = np.floor(shelf.plan.forecast / MONTH * (np.minimum(days, shelf.row["until"]) - shelf.row["start"]))
            assert (shelf.stock + (shelf.arrives - shelf.leaves).cumsum()[days] >= used.clip(0)).all(), key
            assert shelf.plan.transfer_out <= shelf.row["On hand"] and not shelf.plan.order_now, key
    assert sum(shelf.plan.transfer_out for shelf in shelves.values()) > 0


def test_nothing_is_bought_or_moved_twice(case):
    store, plan, shelves = case
    moved = [shelf.row["On hand"] + shelf.plan.transfer_in - shelf.plan.transfer_out for shelf in shelves.values()]
    placed = [(*key, shelf.lead - 3, shelf.plan.order_now) for key, shelf in shelves.items() if shelf.plan.order_now]
    orders = pd.concat([store.orders, pd.DataFrame(placed, columns=store.orders.columns)])
    done = vars(store) | {"parts": store.parts.assign(**{"On hand": moved}), "orders": orders}
    assert plan.parts.order_now.sum() > 0 == planned(SimpleNamespace(**done)).parts.order_now.sum()


def test_purchases_and_stock_are_those_of_a_store_run_by_the_day(case):
    """Of the parts whose levels stand for good, and those that are not bought any more."""
    store, _, shelves = case
    steady = [shelf.row["until"] == NEVER or not shelf.can_order for shelf in shelves.values()]
    parts = store.parts[np.array(steady) & (store.parts.start == 0)]
    kept = {name: lines[lines.Part.isin(parts.Part)] for name, lines in vars(store).items() if name != "today"}
    store = SimpleNamespace(today=store.today, **kept)
    plan, rng, runs = planned(store), np.random.default_rng(0), 100
    bought, held = np.zeros((2, 1096))
    for shelf in ledgers(store, by_key(plan)).values():
        low, high, pack, reach = shelf.plan["min"], shelf.plan["max"], shelf.row["Pack"], shelf.lead + 30
        used = rng.poisson(shelf.plan.forecast / MONTH * (np.arange(1096) < shelf.row["until"]), (runs, 1096)).T
        known = shelf.stock + np.append(shelf.arrives - shelf.leaves, np.zeros(reach)).cumsum()
        own, due = np.zeros(runs), np.zeros((1096 + shelf.lead, runs))  # bought less used; on its way
        order, coming = np.full(runs, shelf.plan.order_now), np.zeros(runs)
        for day in range(1096):
            if day:
                lacking = high - known[round(day // MONTH * MONTH) + reach] - own  # as of the monthly plan
                order = np.ceil(lacking.clip(0) / pack) * pack * (lacking >= high - low) * shelf.can_order
            due[day + shelf.lead] = order
            own, coming = own + order - used[day], coming + order - due[day]
            bought[day] += order.mean() * shelf.row["Price"]
            held[day] += (known[day] + own - coming).clip(0).mean() * shelf.row["Price"]
    months = plan.months
    assert months.purchase_value[:12].sum() == pytest.approx(bought[:365].sum(), rel=0.08)
    assert months.purchase_value.sum() == pytest.approx(bought.sum(), rel=0.05)
    assert months.stock_value[[6, 12, 24, 36]].tolist() == pytest.approx(held[[182, 364, 729, 1095]], rel=0.08)


@pytest.mark.parametrize(("seed", "options"), [(6, {}), (7, {"spend": 9000})])
def test_the_sheet_the_csv_the_export_and_the_next_plan_agree(seed, options, tmp_path, calc):
    store, path = drawn(seed), tmp_path / "plan.xlsx"
    plan = planned(store, **options)
    plan.to_excel(path), plan.to_csv(tmp_path / "plan.csv")

    def shown(saved):
        with calc.open(path) as book:
            book.recalculate()
            assert book.errors() == []
            book.save(tmp_path / saved)
        sheet = pd.read_excel(tmp_path / saved, "Plan", header=3, engine="calamine")
        return sheet.rename(columns=lambda header: header.lower().replace(" ", "_"))

    columns = ["min", "max", "position", "order_now"]
    assert shown("as-written.xlsx")[columns].equals(pd.read_csv(tmp_path / "plan.csv")[columns])
    assert plan.parts.order_value.sum() <= options.get("spend", np.inf)

    rng, is_open = np.random.default_rng(seed), plan.parts.groupby("part").closed.first() == ""
    book = openpyxl.load_workbook(path)
    for part, is_bought in is_open.items():
        column = rng.choice(["override", "override_max", *["min", "max"] * is_bought])
        type_on(book, part, **{column: 50 if column == "max" else rng.choice([0, 1, 9]).item()})
    book.save(path)
    sheet, following = shown("typed.xlsx"), planned(store, previous=tmp_path / "typed.xlsx").parts
    assert sheet[["min", "max"]].to_numpy().tolist() == following[["min", "max"]].to_numpy().tolist()
    # Transfers do not follow what is typed.
    same = (sheet.position == following.position) & (not options)
    assert sheet.order_now[same].tolist() == following.order_now[same].tolist()
    export_levels(tmp_path / "typed.xlsx", "csv", tmp_path / "levels.csv", everything=True)
    sent = pd.read_csv(tmp_path / "levels.csv").merge(sheet, on=["part", "store"], suffixes=("", "_shown"))
    # The file says "at the max" as a unit below it.
    assert len(sent) == len(sheet) and sent["max"].equals(sent.max_shown)
    assert sent["min"].equals(np.minimum(sent.min_shown, (sent.max_shown - 1).clip(0)))
