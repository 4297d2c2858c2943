// The fields: what they hold, and what the last plan put into them.
import { byId, el, fill } from "./elements.js";

const aim = byId("plan").elements;
let restored = {}; // each field's text, as the last plan had it
let restoredAim = null;

const fieldsOf = (id) => [...byId(id).elements].filter((field) => field.name);
const labelOf = (field) => field.labels[0].textContent;

// Python carries on what the last plan had, so only what differs is sent. The word none ends it.
export function typed(id) {
  const lines = (text) => text.split("\n").map((line) => line.trim()).filter(Boolean);
  const valueOf = ({ type, value }) => (type === "textarea" ? lines(value) : value.trim());
  const changed = fieldsOf(id).filter(({ name, value }) => value.trim() !== (restored[name] ?? ""));
  return Object.fromEntries(changed.map((field) => [field.name, field.value.trim() ? valueOf(field) : "none"]));
}

function target() {
  const share = `${aim.level.value}%`;
  const aims = {
    availability: { availability: share },
    "less-money": { availability: "current" },
    "same-money": { budget: "current" },
    service: { service: share },
  };
  return aims[aim.target.value];
}

export const settings = () => ({ ...typed("settings"), ...(JSON.stringify(target()) === restoredAim ? {} : target()) });

export function setTarget(chosen = aim.target.value) {
  aim.target.value = chosen;
  byId("level").hidden = aim.level.disabled = chosen.endsWith("money");
}

// `plan` is the file in the box Last plan, if any. Without one, the fields stay as they are.
export function restore(plan) {
  const { availability, service, ...options } = plan?.options ?? {};
  const fields = [...fieldsOf("options"), ...fieldsOf("settings")];
  const sameMoney = options.budget?.[0] === "current" && delete options.budget;
  if (plan) for (const field of fields) if (field.value === restored[field.name]) field.value = "";
  restored = Object.fromEntries(Object.entries(options).map(([name, texts]) => [name, texts.join("\n").trim()]));
  const set = fields.filter((field) => field.name in restored);
  for (const field of set) field.value = restored[field.name];
  const said = set.map((field) => `${labelOf(field)}: ${options[field.name].join(", ")}`);

  const [level] = service ?? availability ?? [];
  restoredAim = null;
  if (level || sameMoney) {
    setTarget(sameMoney ? "same-money" : service ? "service" : level === "current" ? "less-money" : "availability");
    const share = parseFloat(level) * (level?.endsWith("%") ? 1 : 100);
    if (share) aim.level.value = Number(share.toPrecision(12));
    restoredAim = JSON.stringify(target());
    const name = byId("plan").querySelector(".targets :checked + b").textContent;
    said.unshift(aim.level.disabled ? name : `${name}: ${aim.level.value}%`);
  }
  fill("restored", said.length > 0 && el("p", { className: "notice good" }, `Restored from ${plan.name}. ${said.join("; ")}.`));
  return Object.keys(restored);
}

// Fields are folded away, so what they hold is said where it can be seen.
export function showSet() {
  for (const id of ["options", "settings"]) {
    const said = fieldsOf(id).filter((field) => field.value.trim());
    byId(`${id}-set`).textContent = said.map((field) => `${labelOf(field)}: ${field.value.trim().replaceAll("\n", ", ")}`).join("; ");
  }
}
