// How the files were understood, or the reader's question about them.
import { button, el, fill, lead, list, table } from "./elements.js";

export function showUnderstood({ demand, details, notes, doubts, ...reply }, onAnswer) {
  fill(
    "understood",
    lead(reply.lead),
    doubts.length > 0 && questionForm(doubts, null, onAnswer),
    table("Demand", demand),
    details && table("Details of the parts", details),
    list(notes),
  );
}

export function showRefusal({ problem, questions }, onAnswer) {
  if (questions?.length) fill("understood", questionForm(questions, problem, onAnswer));
  else fill("understood", el("p", { className: "problem", role: "alert" }, problem));
}

// A refusal needs all of its questions answered. Doubts, which have no `problem`, may be left.
function questionForm(questions, problem, onAnswer) {
  const sets = questions.map(({ field, choices, several, text }, number) => {
    const boxes = choices.map(() => el("input", { type: several ? "checkbox" : "radio", name: `answer-${number}` }));
    const line = ({ label, samples }, at) =>
      el("label", {}, boxes[at], label || "(blank)", samples.length > 0 && el("small", {}, samples.join(", ")));
    const legend = el("legend", { role: problem && "alert" }, text || problem, several && " (all that apply)");
    const answer = () => ({ field, text, chosen: choices.filter((_, at) => boxes[at].checked) });
    return { answer, shown: el("fieldset", {}, legend, ...choices.map(line)) };
  });
  const answers = () => sets.map((each) => each.answer()).filter(({ chosen }) => chosen.length);
  const go = el("button", { className: "primary", disabled: true }, problem ? "Continue" : "Read it so");
  const form = el("form", { className: "question" }, ...sets.map((each) => each.shown), go);
  form.onchange = () => (go.disabled = answers().length < (problem ? sets.length : 1));
  form.onsubmit = (event) => {
    event.preventDefault();
    onAnswer(answers());
  };
  return form;
}

// Answers hold for later files too, so each is shown with its question.
export function showAnswers(answers, onUndo) {
  const said = ({ chosen }) => chosen.map((each) => each.label).join(", ");
  const line = (answer) =>
    el("p", { className: "answer" }, `You chose: ${said(answer)}`, button("Undo", () => onUndo(answer)), el("small", {}, answer.text));
  fill("answers", ...answers.map(line));
}
