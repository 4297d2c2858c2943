// The steps of the page: files, reading, target, summary, downloads.
import { button, byId, el, fill, lead, list, say } from "./elements.js";
import { fileBoxes } from "./files.js";
import { Python } from "./python.js";
import { showAnswers, showRefusal, showUnderstood } from "./reading.js";
import { showSummary } from "./summary.js";

const python = new Python(showProgress, keepForOffline);
const { files, clear } = fileBoxes(fileChanged);
const target = byId("plan").elements;
let answers = [];
let understood = null; // the files and options that were read
let shown = null; // with the settings of the Summary, which the downloads must match

function showProgress(step, done) {
  byId("step").textContent = `${step}…`;
  if (done === undefined) byId("done").removeAttribute("value");
  else byId("done").value = done;
}

async function ask(action, job) {
  byId("busy").hidden = false;
  const reply = await python.ask(action, job);
  byId("busy").hidden = !python.busy;
  return reply;
}

function typed(id) {
  const given = [...byId(id).elements].filter((field) => field.name && field.value.trim());
  const lines = (text) => text.split("\n").map((line) => line.trim()).filter(Boolean);
  return Object.fromEntries(given.map(({ name, type, value }) => [name, type === "textarea" ? lines(value) : value.trim()]));
}

function moveTo(id) {
  byId(id).focus({ preventScroll: true });
  byId(id).closest("section").scrollIntoView();
}

function fileChanged(input) {
  // An answer was about the file that it was asked of.
  answers = answers.filter((answer) => input !== "demand" && !answer.inputs.includes(input));
  if (files.demand) return read();
  if (python.busy) python.cancel();
  for (const id of ["reading", "target", "result"]) byId(id).hidden = true;
}

async function read() {
  const job = { files: { ...files }, options: typed("options"), answers: [...answers] };
  const isSample = !files.demand;
  if (isSample) job.files = {};
  byId("target").hidden = byId("result").hidden = true;
  byId("reading").hidden = false;
  byId("options").closest("details").hidden = isSample;
  say("plan-problem", null);
  const waiting = lead(`Reading ${isSample ? "the sample plant" : files.demand[0].name}…`);
  fill("understood", waiting);
  showAnswers(answers, (at) => readWith(answers.slice(0, at)));
  const reply = await ask("read", job);
  const onAnswer = (given) => readWith([...answers, ...given.map((each) => ({ ...each, inputs: Object.keys(files) }))]);
  if (!reply) waiting.replaceWith(el("p", {}, "Stopped. ", button("Read again", () => readWith(answers))));
  else if (reply.problem) showRefusal(reply, onAnswer);
  else {
    showUnderstood(reply, onAnswer);
    understood = job;
    byId("target").hidden = false;
    return true;
  }
  return false;
}

function readWith(given) {
  answers = given;
  moveTo("reading-title");
  return read();
}

function settings() {
  const share = `${target.level.value}%`;
  const aims = {
    availability: { availability: share },
    "less-money": { availability: "current" },
    "same-money": { budget: "current" },
    service: { service: share },
  };
  return { ...typed("settings"), ...aims[target.target.value] };
}

function targetChanged() {
  byId("level").hidden = target.level.disabled = target.target.value.endsWith("money");
}

async function plan() {
  const job = { ...understood, settings: settings() };
  byId("result").hidden = true;
  say("plan-problem", null);
  const reply = await ask("plan", job);
  if (!reply || reply.problem) return say("plan-problem", reply?.problem);
  shown = job;
  showSummary(reply, (chosen) => {
    target.target.value = chosen;
    targetChanged();
    byId("make").focus();
    plan();
  });
  say("download-problem", null);
  fill("exported");
  byId("result").hidden = false;
  moveTo("result-title");
}

async function download(action, more) {
  if (python.busy) return;
  const reply = await ask(action, { ...shown, ...more });
  say("download-problem", reply?.problem);
  if (!reply?.downloads) return;
  for (const file of reply.downloads) {
    const link = el("a", { href: URL.createObjectURL(file), download: file.name });
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
  }
  if (reply.notes) fill("exported", list(reply.notes));
}

// Only once Python has started, so that its files are not fetched twice at the same time.
async function keepForOffline() {
  try {
    await navigator.serviceWorker.register("offline.js");
    await navigator.serviceWorker.ready;
    byId("offline").textContent = "This page now works offline too.";
  } catch {
    byId("offline").textContent = "This page needs its server: only one with an https address can be kept for offline use.";
  }
}

function onSubmit(id, handle) {
  byId(id).onsubmit = (event) => {
    event.preventDefault();
    handle(byId(id).elements);
  };
}

onSubmit("options", () => readWith(answers.filter((answer) => !(answer.field in typed("options")))));
onSubmit("plan", plan);
onSubmit("export", (fields) => {
  const pickers = [...fields].filter((field) => field.files?.length);
  const own = pickers.map(({ name, files: [file] }) => [name, [{ id: `0${file.lastModified}`, name: file.name, content: file }]]);
  const files = { ...shown.files, ...Object.fromEntries(own) };
  download("levels", { files, export: { ...typed("export"), all: fields.all.checked } });
});
// No plan is made, or left standing, from a reading that the options no longer describe.
byId("options").oninput = () => (byId("target").hidden = byId("result").hidden = true);
byId("plan").onchange = targetChanged;
byId("download").onclick = () => download("workbook");
byId("sample").onclick = async () => {
  clear();
  if (await readWith([])) plan();
};
byId("cancel").onclick = () => {
  python.cancel();
  byId(["download", "make"].find((id) => byId(id).offsetParent) ?? "reading-title").focus();
};
document.onkeydown = (event) => {
  if (event.key === "Escape" && python.busy) byId("cancel").click();
};
byId("unstarted").remove();
