// Every element is built here, from text nodes, so nothing in a visitor's file can become markup.
export const byId = (id) => document.getElementById(id);

export function el(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children.filter(Boolean));
  return element;
}

export const button = (text, onclick, more = {}) => el("button", { type: "button", onclick, ...more }, text);
export const lead = (text) => el("p", { className: "lead" }, text);
export const list = (lines) => el("ul", { className: "notes" }, ...lines.map((line) => el("li", {}, line)));
export const fill = (id, ...children) => byId(id).replaceChildren(...children.filter(Boolean));

export function figures(pairs) {
  const figure = ([name, value]) => el("div", {}, el("dt", {}, name), el("dd", {}, value));
  return el("dl", { className: "figures" }, ...pairs.map(figure));
}

export function table(name, { head, numeric, rows, main }) {
  const cells = (tag, row) =>
    row.map((text, at) => {
      const cell = el(tag, { className: numeric[at] ? "number" : "" }, text);
      cell.dataset.head = head[at];
      return cell;
    });
  const body = rows.map((row) => el("tr", { className: row[0] === main ? "ours" : "" }, ...cells("td", row)));
  const whole = el("table", {}, el("thead", {}, el("tr", {}, ...cells("th", head))), el("tbody", {}, ...body));
  return el("div", { className: "scrolls", tabIndex: 0, role: "group", ariaLabel: name }, whole);
}

export function say(id, problem) {
  Object.assign(byId(id), { textContent: problem ?? "", hidden: !problem });
  if (problem) byId(id).scrollIntoView({ block: "nearest" });
}
