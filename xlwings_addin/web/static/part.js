// One part: its levels, its Why, its history and its forecast.
import { chart } from "./chart.js";
import { byId, el, figures, fill, table } from "./elements.js";
import { count, shown } from "./lists.js";

export function showPart({ texts, levels, facts, periods, ahead, history, forecast, seasons }, row) {
  const demand = periods.map(() => 0);
  for (let at = history.starts[row]; at < history.starts[row + 1]; at++) demand[history.periods[at]] = history.units[at];
  const [middle, ...band] = seasons[row] ?? [ahead.map(() => forecast[row])];
  const later = (values) => [...periods.map(() => null), ...values];
  const series = [
    { name: "Demand", look: "bars", values: demand },
    { name: "Forecast", look: "forecast", values: later(middle) },
    ...band.map((values, at) => ({ name: at ? "" : "Season, low and high", look: "dashed", values: later(values) })),
  ];
  const said = (columns) => columns.map((column) => [column.head, shown(column, row)]).filter(([, text]) => text);
  const numbers = { head: periods, numeric: periods.map(() => true), rows: [demand.map(count)] };

  byId("part-title").textContent = [texts.part[row], texts.store?.[row], texts.description?.[row]].filter(Boolean).join(" · ");
  fill(
    "part-view",
    figures(said(levels)),
    el("p", { className: "why" }, el("b", {}, "Why: "), texts.why[row]),
    chart({ kind: "course", title: "Demand and forecast", labels: [...periods, ...ahead], series }),
    el("details", {}, el("summary", {}, "The history in figures"), table("The history in figures", numbers)),
    el("dl", { className: "facts" }, ...said(facts).map(([name, text]) => el("div", {}, el("dt", {}, name), el("dd", {}, text)))),
  );
  byId("part").showModal();
  byId("part").scrollTop = 0;
}
