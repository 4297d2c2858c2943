// The charts, drawn anew for each width so that their text keeps its size.
import { el } from "./elements.js";

const short = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 3 });

function svg(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

const text = (words, x, y, anchor, kind = "") => svg("text", { x, y, "text-anchor": anchor, class: kind }, words);
const amount = (value) => value.toLocaleString("en", { maximumFractionDigits: value < 100 ? 2 : 0 });

export function chart(data) {
  const title = el("h3", {}, data.title);
  if (data.kind === "ranks") return el("div", { className: "chart" }, title, ranks(data));
  const key = (kind, name, said) => el("li", { className: kind }, el("b", {}, name), said && ` ${said}`);
  const isTrade = data.kind === "trade";
  const keys = isTrade
    ? [...data.marks.map((mark, at) => key(`mark-${at}`, mark.name, mark.said)), key("line", "Best use of the money")]
    : data.series.filter((each) => each.name).map((each) => key(each.look, each.name));
  const frame = el("div", { className: "frame" });
  new ResizeObserver(() => frame.clientWidth && frame.replaceChildren((isTrade ? trade : course)(data, frame))).observe(frame);
  return el("div", { className: "chart" }, title, el("ul", {}, ...keys), frame);
}

function ranks({ labels, series: [{ values }] }) {
  const line = (label, at) => {
    const bar = el("i");
    bar.style.width = `${(100 * values[at]) / Math.max(...values, 1e-9)}%`;
    return [el("span", {}, label), el("span", {}, bar), el("span", { className: "number" }, amount(values[at]))];
  };
  return el("div", { className: "ranks" }, ...labels.flatMap(line));
}

// From 0 in round steps: where a value lies, and the grid with its figures.
function upright(values, left, right, top, bottom) {
  const highest = values.reduce((most, value) => Math.max(most, value ?? 0), 0) || 1;
  const power = 10 ** Math.floor(Math.log10(highest / 5));
  const step = ([1, 2, 5].find((factor) => factor * power * 5 >= highest) ?? 10) * power;
  const steps = Math.ceil(highest / step);
  const y = (value) => bottom - (value / (steps * step)) * (bottom - top);
  const parts = [];
  for (let at = 0; at <= steps; at++) {
    parts.push(svg("path", { class: "grid", d: `M${left} ${y(at * step)}H${right}` }));
    parts.push(text(short.format(at * step), left - 8, y(at * step) + 4, "end"));
  }
  return [y, parts];
}

function course({ title, labels, series }, { clientWidth: width, clientHeight: height }) {
  const [left, right, bottom] = [46, width - 26, height - 26];
  const [y, parts] = upright(series.flatMap((each) => each.values), left, right, 10, bottom);
  const slot = (right - left) / labels.length;
  const x = (at) => left + slot * (at + 0.5);
  const needed = Math.ceil((8 * labels[0].length + 14) / slot);
  const every = [1, 2, 3, 6].find((each) => each >= needed) ?? 12 * Math.ceil(needed / 12);
  labels.forEach((label, at) => at % every || parts.push(text(label, x(at), bottom + 18, "middle")));
  for (const { look, values } of series) {
    const points = values.flatMap((value, at) => (value === null ? [] : [[x(at), y(value)]]));
    const bar = ([at, top]) => `M${at - slot * 0.4} ${bottom}V${top}h${slot * 0.8}V${bottom}Z`;
    if (points.length) parts.push(svg("path", { class: look, d: look === "bars" ? points.map(bar).join("") : `M${points.join("L")}` }));
  }
  labels.forEach((label, at) => {
    const said = series.filter(({ values }) => Number.isFinite(values[at])).map(({ name, values }) => `${name} ${amount(values[at])}`);
    parts.push(svg("rect", { x: x(at) - slot / 2, y: 0, width: slot, height: bottom }, svg("title", {}, [label, ...said].join("\n"))));
  });
  return svg("svg", { width, height, role: "img", "aria-label": `${title}, ${labels[0]} to ${labels.at(-1)}` }, ...parts);
}

function trade({ title, curve, marks }, { clientWidth: width, clientHeight: height }) {
  const points = [...curve, ...marks];
  const [left, right, bottom] = [46, width - 20, height - 44];
  const firstTenth = Math.min(8, ...points.map((point) => Math.floor(point.x * 10)));
  const x = (share) => left + ((share * 10 - firstTenth) / (10 - firstTenth)) * (right - left);
  const [y, parts] = upright(points.map((point) => point.y), left, right, 14, bottom);

  parts.push(text("Availability", (left + right) / 2, height - 4, "middle"));
  const gap = [5, 10, 20].find((each) => x(each / 100) - x(0) > 44) ?? 25;
  for (let share = 100; share >= firstTenth * 10; share -= gap) {
    parts.push(text(`${share}%`, x(share / 100), bottom + 20, "middle"));
  }
  if (curve.length) {
    const line = curve.map((point) => `${x(point.x)} ${y(point.y)}`).join("L");
    parts.push(svg("path", { class: "area", d: `M${x(curve[0].x)} ${bottom}L${line}V${bottom}Z` }));
    parts.push(svg("path", { class: "line curve", d: `M${line}` }));
  }
  const dot = (point, kind, r) => svg("circle", { class: kind, cx: x(point.x), cy: y(point.y), r }, svg("title", {}, point.said));
  parts.push(...curve.map((point) => dot(point, "step", 3.5)));
  marks.forEach((mark, at) => {
    const crowded = at > 0 && Math.abs(x(mark.x) - x(marks[0].x)) < 100 && Math.abs(y(mark.y) - y(marks[0].y)) < 18;
    const down = Math.max(y(mark.y) + (crowded ? 24 : -13), 12);
    const anchor = x(mark.x) < left + 100 ? "start" : "end";
    parts.push(dot(mark, `mark-${at}`, 8), text(mark.name, x(mark.x), down, anchor, "name"));
  });
  const said = marks.map((mark) => `${mark.name}: ${mark.said}.`).join(" ");
  return svg("svg", { width, height, role: "img", "aria-label": `${title}. ${said}` }, ...parts);
}
