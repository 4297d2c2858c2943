// A plan: its Summary and its lists, a tab each, and the search that runs through them.
import { chart } from "./chart.js";
import { button, byId, el, figures, fill, lead, list, table } from "./elements.js";
import { count, listing } from "./lists.js";
import { showPart } from "./part.js";

export function showResult({ summary, lists, parts }, onTarget) {
  const search = byId("search");
  const tabs = [
    { name: "Summary", shown: summaryOf(summary, onTarget) },
    ...lists.map((each) => ({ ...each, ...listing(each, (row) => showPart(parts, row)) })),
    { name: "Notes", shown: list(summary.notes) },
  ];
  let open;

  function show(tab) {
    if (tab !== open) fill("shown", tab.shown);
    open = tab;
    tab.search?.(search.value);
    tabs.forEach((each, at) => (buttons[at].ariaPressed = each === tab));
  }

  const buttons = tabs.map((tab) => button(tab.name, () => show(tab)));
  tabs.forEach(({ size }, at) => size === undefined || buttons[at].append(" ", el("small", {}, count(size))));
  fill("tabs", ...buttons);
  search.value = "";
  // A part that is not in the list on show is looked for among all.
  search.oninput = () => show(open.parts && open.search(search.value) ? open : tabs[1]);
  search.onkeydown = (event) => {
    if (event.key !== "Enter" || !search.value.trim()) return;
    event.preventDefault(); // or the same key would close the part again
    search.oninput();
    open.openBest();
  };
  show(tabs[0]);
}

function summaryOf(plan, onTarget) {
  return el(
    "div",
    { id: "summary" },
    lead(plan.lead),
    ...plan.doubts.map((doubt) => el("p", { className: "notice" }, doubt)),
    ...plan.comparisons.map((each) => el("div", { className: "block" }, table(each.head[0], withButtons(each, onTarget)))),
    figures(plan.tiles),
    list(plan.remarks),
    el("div", { className: "charts" }, ...plan.charts.map(chart)),
  );
}

// In place of the setting to type.
function withButtons({ rows, targets, ...rest }, onTarget) {
  const offer = ([name], target) => button("Plan this", () => onTarget(target), { ariaLabel: `Plan this: ${name}` });
  return { ...rest, rows: rows.map((row, at) => (targets?.[at] ? row.with(-1, offer(row, targets[at])) : row)) };
}
