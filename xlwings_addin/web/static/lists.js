// A list to search and sort. Only one page of it is drawn, so its length does not slow the browser.
import { button, el, lead, list } from "./elements.js";

const PAGE = 50;
const inOrder = new Intl.Collator("en", { numeric: true, sensitivity: "base" }).compare;
const folded = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
const isBlank = (value) => value === null || value === "";
export const count = (number) => number.toLocaleString("en");

export function shown(column, row) {
  const value = column.values[row];
  if (isBlank(value) || !column.format) return value ?? "";
  return (column.formatter ??= new Intl.NumberFormat("en", column.format)).format(value);
}

export function listing({ name, columns, size, parts, notes, ...more }, onPart) {
  let order = Array.from({ length: size }, (_, row) => row);
  let found = order, words = [], first = 0, texts;
  const [body, place] = [el("tbody"), el("span", { role: "status" })];
  const turn = (pages) => () => draw(first + pages * PAGE);
  const [back, on] = [button("Previous", turn(-1)), button("Next", turn(1))];
  const look = (column) => (column.format ? "number" : ["reason", "confirm"].includes(column.name) ? "long" : "words");
  const heads = columns.map((column, at) => el("th", { className: look(column), scope: "col" }, button(column.head, () => sort(at))));

  function sort(at) {
    const { values, format } = columns[at];
    const falling = heads[at].ariaSort ? heads[at].ariaSort === "ascending" : Boolean(format);
    for (const head of heads) head.ariaSort = head === heads[at] ? (falling ? "descending" : "ascending") : null;
    const compare = format ? (a, b) => a - b : inOrder;
    const by = (a, b) => isBlank(a) - isBlank(b) || (isBlank(a) ? 0 : compare(a, b) * (falling ? -1 : 1));
    order = order.toSorted((a, b) => by(values[a], values[b]));
    select();
  }

  function select() {
    if (words.length) texts ??= Array.from(order, (_, row) => folded(columns.map((each) => (each.format ? "" : each.values[row])).join(" ")));
    found = order.filter((row) => words.every((word) => texts[row].includes(word)));
    draw(0);
  }

  function draw(from) {
    first = from;
    const confirm = columns.find((column) => column.name === "confirm");
    const cell = (column, row) => {
      const opens = column.name === "part" && parts[row] !== null;
      const made = el("td", { className: look(column) }, opens ? button(shown(column, row), () => onPart(parts[row])) : shown(column, row));
      made.dataset.head = column.head;
      return made;
    };
    const line = (row) => el("tr", { className: confirm?.values[row] ? "doubtful" : "" }, ...columns.map((column) => cell(column, row)));
    body.replaceChildren(...found.slice(first, first + PAGE).map(line));
    const last = Math.min(first + PAGE, found.length);
    const among = words.length ? ` that match, among ${count(size)}` : "";
    place.textContent = found.length ? `${count(first + 1)} to ${count(last)} of ${count(found.length)}${among}` : "Nothing here matches.";
    back.hidden = on.hidden = found.length <= PAGE;
    back.disabled = first === 0;
    on.disabled = last === found.length;
  }

  const whole = el("table", {}, el("thead", {}, el("tr", {}, ...heads)), body);
  const rows = [el("div", { className: "pager" }, place, el("small", {}, "Click a header to sort."), back, on), el("div", { className: "scrolls", tabIndex: 0, role: "group", ariaLabel: name }, whole)];
  return {
    shown: el("div", { className: "list" }, more.lead && lead(more.lead), ...(size ? rows : []), notes && list(notes)),
    // Returns how many lines match.
    search(text) {
      words = parts ? folded(text).split(/\s+/).filter(Boolean) : [];
      select();
      return found.length;
    },
    // The part with just that number, before others that contain it.
    openBest() {
      const numbers = columns.find((column) => column.name === "part")?.values;
      const row = found.find((row) => folded(numbers[row]) === words.join(" ")) ?? found[0];
      if (Number.isInteger(parts?.[row])) onPart(parts[row]);
    },
  };
}
