"""Venkitachalam's workflow: cluster the parts, order by each forecast, and weigh shortage against excess."""

from typing import Any

import numpy as np

from spfc_udfs.engine.accuracy import order_replay
from spfc_udfs.engine.accuracy.order_replay import Contenders, Replay
from spfc_udfs.engine.arrays import Flags, Floats
from spfc_udfs.engine.classify import surge
from spfc_udfs.engine.classify.fuzzy_clusters import Clusters, fuzzy_clusters
from spfc_udfs.engine.lead_time import cluster
from spfc_udfs.engine.stock.shortage_excess import WEIGHTS, cheapest, dominance
from spfc_udfs.planning.inputs.catalogue import numbers
from spfc_udfs.planning.report import Report, ReportSheet
from spfc_udfs.planning.settings import PlanSettings
from spfc_udfs.planning.workflows.declare import WorkflowInput, workflow
from spfc_udfs.tables.phrases import counted

CONTENDERS = Contenders()
METHODS = CONTENDERS.names


@workflow("shortage-excess", "Shortage and excess")
def shortage_and_excess(given: WorkflowInput) -> Report:
    """Groups similar parts, replays ordering by the cluster bootstrap and by Croston, and shows which leaves the least
    shortage and excess."""
    table, demand = given.table, given.table.demand
    PlanSettings(given.service, given.lead_time)  # refuses what is out of range
    lead_time, lead_note = _lead_times(given)

    given.progress("Finding similar parts", 0)
    clusters, surging = fuzzy_clusters(demand), surge.is_surge(demand)
    result = order_replay.replay(
        demand, lead_time, CONTENDERS, progress=lambda done: given.progress("Replaying the orders", 0.05 + 0.8 * done)
    )
    given.progress("Forecasting the next lead time", 0.85)
    forecasts = CONTENDERS.forecasts(demand, lead_time)
    stock = cluster.lead_time_demand(demand, lead_time).quantile(np.array([given.service]))[:, 0]

    part = {"Part": table.parts}
    described = part | (
        {"Description": table.details["description"].tolist()} if "description" in table.details else {}
    )
    sheets = [
        _dominance(result),
        _totals(result),
        _parts(described, clusters, surging, result),
        _sheet(
            "Forecasts",
            "Each method's forecast of demand over the next lead time, from the whole history. The last column is the "
            "stock that covers that demand, by the cluster bootstrap.",
            part
            | {"Lead time": lead_time}
            | dict(zip(METHODS[:-1], forecasts[:-1], strict=True))
            | {f"Stock for {given.service * 100:g}%": stock},
            dict.fromkeys(METHODS[:-1], "#,##0.00"),
        ),
        _sheet(
            "Tally",
            "Part-periods short and in excess under each method. A unit counts once for each period that it is short "
            "or on the shelf.",
            part
            | {f"Short: {name}": short for name, short in zip(METHODS, result.shortages.T, strict=True)}
            | {f"Excess: {name}": excess for name, excess in zip(METHODS, result.excesses.T, strict=True)},
        ),
        _clusters(demand, clusters, surging),
    ]
    given.progress("Forecasting the next lead time", 1)
    return Report("Shortage and excess", sheets, [lead_note, *_notes(result), *table.notes])


def _lead_times(given: WorkflowInput) -> tuple[Floats, str]:
    table, usual = given.table, order_replay.LEAD_TIME
    if given.lead_time is not None:
        note = f"The lead time is {counted(given.lead_time, table.unit)} for every part."
        return np.full(len(table.parts), float(given.lead_time)), note
    own, note = numbers(table, "lead_time"), "Each part has its own lead time."
    if missing := int(np.isnan(own).sum()):
        note = f"With no lead time given, it is {counted(usual, table.unit)} for {counted(missing, 'part')}."
    return np.nan_to_num(own, nan=usual), note


def _sheet(name: str, explanation: str, columns: dict[str, Any], formats: dict[str, str] | None = None) -> ReportSheet:
    import pandas as pd

    return ReportSheet(name, explanation, pd.DataFrame(columns), formats or {})


def _dominance(result: Replay) -> ReportSheet:
    wins = dominance(result.shortages, result.excesses)
    totals = [np.nansum(tally, axis=0, keepdims=True) for tally in (result.shortages, result.excesses)]
    verdicts = {
        verdict: [", ".join(np.compress(np.isclose(row, row.max()), METHODS)) for row in counts]
        for verdict, counts in (("Wins most parts", wins), ("Lowest total cost", dominance(totals[0], totals[1])))
    }
    return _sheet(
        "Dominance",
        "For how many parts each method has the lowest weight x shortage + excess. Read the row that says how many "
        "times worse a shortage is for you than an excess. Methods that tie share the part. A low forecast "
        "wins every part that happened not to be needed, so choose by the lowest total cost.",
        {"Weight on a shortage": WEIGHTS} | dict(zip(METHODS, wins.T, strict=True)) | verdicts,
        dict.fromkeys(["Weight on a shortage", *METHODS], "#,##0.0"),
    )


def _totals(result: Replay) -> ReportSheet:
    short, excess = np.nansum(result.shortages, axis=0), np.nansum(result.excesses, axis=0)
    columns = {"Part-periods short": short, "Part-periods in excess": excess}
    columns |= {f"Cost at weight {weight:g}": weight * short + excess for weight in WEIGHTS}
    return _sheet(
        "Totals",
        "All parts together; the cost is weight x shortage + excess. Parts used in large numbers count for more here "
        "than in Dominance. The zero forecast holds no stock: it orders only what is already owed.",
        {"Method": METHODS} | columns,
        dict.fromkeys(columns, "#,##0"),
    )


def _parts(names: dict[str, Any], clusters: Clusters, surging: Flags, result: Replay) -> ReportSheet:
    columns = names | {
        "Cluster": clusters.cluster + 1,
        "Membership": clusters.membership,
        "Outlier": np.where(clusters.outlier, "Yes", ""),
        "Surge": np.where(surging, "Yes", ""),
    }
    for weight in WEIGHTS:
        first = cheapest(result.shortages, result.excesses, weight).argmax(axis=1)
        columns[f"Best at weight {weight:g}"] = np.where(result.replayed, np.array(METHODS)[first], "Not replayed")
    return _sheet(
        "Parts",
        "Each part's cluster, and the method with its lowest cost (the first, where some tie). Look at surge parts "
        "yourself: their history is a poor guide to what comes next.",
        columns,
        {"Membership": "0%"},
    )


def _clusters(demand: Floats, clusters: Clusters, surging: Flags) -> ReportSheet:
    sizes = np.bincount(clusters.cluster)
    return _sheet(
        "Clusters",
        "The groups of parts with similar cumulative demand, from the least demand to the most.",
        {
            "Cluster": np.arange(len(sizes)) + 1,
            "Parts": sizes,
            "Demand per part and period": np.bincount(clusters.cluster, demand.mean(axis=1)) / sizes,
            "Periods with demand": np.bincount(clusters.cluster, (demand > 0).mean(axis=1)) / sizes,
            "Outliers": np.bincount(clusters.cluster, clusters.outlier).astype(int),
            "Surge parts": np.bincount(clusters.cluster, surging).astype(int),
        },
        {"Periods with demand": "0%", "Demand per part and period": "#,##0.00"},
    )


def _notes(result: Replay) -> list[str]:
    notes = [
        f"The tally covers the last {counted(result.orders.shape[2], 'period')}. "
        "Each part starts with no stock one lead time before "
        "them, and is ordered up to its forecast lead-time demand at the end of every period. Each forecast uses only "
        "the periods until then. In the replay, lead times are rounded up to whole periods, 1 at least.",
        f"Combined is the mean of {METHODS[2]} and {METHODS[3]}.",
        "An outlier fits no cluster clearly, so its bootstrap uses its own history alone.",
        f"A surge part's last {surge.RECENT} periods hold over {surge.FACTOR:g} times the demand of any earlier "
        f"{surge.RECENT}, and at least {surge.MIN_UNITS:g} units.",
    ]
    if left_out := (~result.replayed).sum():
        notes.append(f"{counted(left_out, 'part')} could not be replayed: the history is too short for the lead time.")
    return notes
