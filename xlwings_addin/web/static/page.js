// The steps of the page: files, reading, target, summary, downloads.
import { button, byId, el, fill, lead, list, say } from "./elements.js";
import { fileBoxes } from "./files.js";
import { Python } from "./python.js";
import { showAnswers, showRefusal, showUnderstood } from "./reading.js";
import { showResult } from "./result.js";
import { restore, setTarget, settings, showSet, typed } from "./settings.js";

const python = new Python(showProgress, keepForOffline);
const { files, clear, isLooking } = fileBoxes((files) => ask("recognise", { files }), filesChanged);
let answers = [];
let lastPlan, history; // the files that the fields and the answers were last set for
let unread = false; // the files have changed since they were last read
let understood = null; // the files and options that were read
let shown = null; // with the settings of the plan on show, which the downloads must match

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

function moveTo(id) {
  byId(id).focus({ preventScroll: true });
  byId(id).closest("section").scrollIntoView();
}

// The ERP file is of the plan on show, or else of the saved one.
function showPlan(job) {
  shown = job;
  byId("result").hidden = !job;
  byId("erp").hidden = !job && !lastPlan;
  byId("erp-lead").textContent = job
    ? "Of the plan above. For overrides, type them in the workbook, save it, and drop it on “Last plan”."
    : `Of ${lastPlan?.name} as you saved it, with its overrides. This needs no new plan.`;
  say("export-problem", null);
  fill("exported");
}

function filesChanged(changed = true) {
  unread ||= changed;
  if (files.previous?.[0] !== lastPlan) {
    lastPlan = files.previous?.[0];
    const restored = restore(lastPlan).filter((name) => byId(`option-${name}`)?.type !== "textarea");
    answers = answers.filter((answer) => !restored.includes(answer.field));
  }
  if (files.demand && files.demand[0] !== history) {
    if (history) forgetLastDay();
    history = files.demand[0];
  }
  showSet();
  if (isLooking() || !unread) return; // looking at a file ends here again
  if (files.demand) return read();
  unread = false;
  if (python.busy) python.cancel();
  byId("reading").hidden = byId("target").hidden = true;
  showPlan(null);
}

// All else holds for a new history, but the old one's last day would cut it short.
function forgetLastDay() {
  const field = byId("option-as_of");
  const kept = answers.filter((answer) => answer.field !== field.name);
  if (!field.value && kept.length === answers.length) return;
  [answers, field.value] = [kept, ""];
  byId("moved").append(el("p", { className: "notice" }, `“${field.labels[0].textContent}” was cleared, as it was that of ${history.name}.`));
}

async function read() {
  if (isLooking()) return false;
  const job = { files: { ...files }, options: typed("options"), answers: [...answers] };
  const isSample = !files.demand;
  if (isSample) job.files = {};
  byId("target").hidden = true;
  showPlan(null);
  byId("reading").hidden = false;
  byId("options").closest("details").hidden = isSample;
  say("plan-problem", null);
  const waiting = lead(`Reading ${isSample ? "the sample plant" : files.demand[0].name}…`);
  fill("understood", waiting);
  showAnswers(answers, (undone) => readWith(answers.filter((answer) => answer !== undone)));
  const reply = await ask("read", job);
  if (reply) unread = false;
  const onAnswer = (given) => readWith([...answers, ...given]);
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

async function plan() {
  if (isLooking()) return;
  const job = { ...understood, settings: settings() };
  showPlan(null);
  say("plan-problem", null);
  const reply = await ask("plan", job);
  if (!reply || reply.problem) return say("plan-problem", reply?.problem);
  showResult(reply, (chosen) => {
    setTarget(chosen);
    byId("make").focus();
    plan();
  });
  say("download-problem", null);
  showPlan(job);
  moveTo("result-title");
}

async function download(action, job, problemId) {
  if (python.busy) return say(problemId, "Wait until the work under way is done, or cancel it.");
  const reply = await ask(action, job);
  say(problemId, reply?.problem);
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
  const job = shown ?? { files: { previous: [lastPlan] } };
  const more = { files: { ...job.files, ...Object.fromEntries(own) }, export: { ...typed("export"), all: fields.all.checked } };
  download(shown ? "levels" : "saved_levels", { ...job, ...more }, "export-problem");
});
// No plan is made, or left standing, from a reading that the options no longer describe.
byId("options").oninput = () => {
  byId("target").hidden = true;
  showPlan(null);
  showSet();
};
byId("plan").oninput = () => (setTarget(), showSet());
byId("download").onclick = () => download("workbook", shown, "download-problem");
byId("close").onclick = () => byId("part").close();
byId("sample").onclick = async () => {
  clear();
  restore((lastPlan = undefined));
  if (await readWith([])) plan();
};
byId("cancel").onclick = () => {
  python.cancel();
  byId(["download", "make"].find((id) => byId(id).offsetParent) ?? "reading-title").focus();
};
document.onkeydown = (event) => {
  if (event.key === "Escape" && python.busy && !byId("part").open) byId("cancel").click();
};
byId("unstarted").remove();
