// The boxes that take the files. A file is looked at before it takes another's place.
import { button, byId, el, fill, say } from "./elements.js";
import facts from "./facts.js";

let taken = 0;

// `recognise` gives, by id, what each file could be; or nothing, if it was stopped.
// `files` has a list of files for each box that holds any.
export function fileBoxes(recognise, onChange) {
  const files = {};
  let arriving = [];
  const boxes = Object.fromEntries(facts.boxes.map((each) => [each.input, { ...each, show: draw(each) }]));
  const titleOf = (input) => `“${boxes[input].title}”`;

  function draw({ input, title, hint, several, main }) {
    const state = el("small", {}, hint);
    const more = el("i", { hidden: !several }, "It takes several files.");
    const onchange = () => (take([...picker.files], input), (picker.value = ""));
    const picker = el("input", { type: "file", id: `file-${input}`, multiple: true, onchange });
    const empty = () => (hold(input, []), tell([]), onChange(), picker.focus());
    const remove = button("Remove", empty, { hidden: true, ariaLabel: `Remove: ${title}` });
    const box = el("div", { className: "slot" }, el("label", {}, picker, el("b", {}, title), state, more), remove);
    box.dataset.input = input;
    box.ondragover = () => box.classList.add("over");
    box.ondragleave = box.ondrop = () => box.classList.remove("over");
    byId(main ? "main-files" : "other-files").append(box);
    return (held) => {
      state.textContent = held.map((file) => file.name).join(", ") || hint;
      box.classList.toggle("filled", held.length > 0);
      remove.hidden = !held.length;
      if (held.length && !main) byId("more-files").open = true;
    };
  }

  function hold(input, held) {
    if (held.length) files[input] = held;
    else delete files[input];
    boxes[input].show(held);
  }

  function put(file, input) {
    const held = (boxes[input].several && files[input]) || [];
    const again = held.findIndex((each) => each.name === file.name);
    hold(input, again < 0 ? [...held, file] : held.with(again, file));
  }

  function tell(lines) {
    say("files-problem", null);
    fill("moved", ...lines.filter(Boolean));
  }

  function offer(said, file, from, ...inputs) {
    const choice = (input) => {
      const too = from === "receipts" && input === "orders" && file.kinds.includes(input); // one export of all orders is both
      return button(`Use it as ${titleOf(input)}${too ? " too" : ""}`, () => {
        if (from && !too) hold(from, (files[from] ?? []).filter((each) => each !== file));
        put(file, input);
        line.remove();
        onChange();
      });
    };
    const line = el("p", { className: "notice" }, said, ...inputs.map(choice));
    return line;
  }

  // Returns what there is to say of it. `filled` holds the boxes that this drop has filled.
  function place({ file, input }, filled) {
    const { name, kinds = [] } = file;
    if (!input && !kinds.length && !files.demand) input = "demand";
    const isFree = (each) => boxes[each].several || !filled.has(each);
    const use = (each) => (put(file, each), filled.add(each));
    if (input && isFree(input) && (!kinds.length || kinds.includes(input))) {
      use(input);
      const alsoHistory = input !== "demand" && kinds[0] === "demand" && !files.demand;
      return alsoHistory && offer(`${name} may be a demand history.`, file, input, "demand");
    }
    if (!kinds.length) return offer(`${name} does not show what it is, and is not used.`, file, null, ...Object.keys(boxes));
    // Only a file of the same name is replaced unasked.
    const isEmpty = (each) => boxes[each].several || !files[each] || files[each][0].name === name;
    const [best] = kinds;
    const others = [...new Set([...kinds.slice(1), input])].filter((each) => each && each !== best);
    if (!isFree(best) || !isEmpty(best)) {
      const said = `${name} looks like ${titleOf(best)}, but that box holds ${files[best][0].name}. It is not used.`;
      return offer(said, file, null, best, ...others);
    }
    use(best);
    return offer(`${name} looks like ${titleOf(best)}, and was put in that box.`, file, best, ...others);
  }

  async function take(dropped, input) {
    const copies = [];
    for (const file of dropped) {
      if (file.size > facts.mostBytes) {
        return say("files-problem", `${file.name} is ${Math.ceil(file.size / 1e6)} MB. ${facts.tooLarge}`);
      }
      // A copy, since a browser can no longer read a file once it has been saved again.
      const content = await file.arrayBuffer().catch(() => null);
      if (!content) {
        return say("files-problem", `${file.name} could not be opened. Give a file, not a folder, and close it elsewhere.`);
      }
      copies.push({ file: { id: ++taken, name: file.name, content: new Blob([content]) }, input });
    }
    if (!copies.length) return;
    const batch = (arriving = [...arriving, ...copies]);
    tell([el("p", { className: "lead" }, `Looking at ${batch.map(({ file }) => file.name).join(", ")}…`)]);
    const reply = await recognise(Object.fromEntries(batch.map(({ file }) => [file.id, [file]])));
    if (batch !== arriving) return; // a later drop has taken these on
    arriving = [];
    if (!reply?.files) {
      tell([]);
      say("files-problem", reply?.problem ?? "Stopped. Give those files again.");
      return onChange(false);
    }
    for (const { file } of batch) Object.assign(file, reply.files[file.id]);
    // Those in their right box go first, so that no other takes their place.
    const rank = ({ file, input }) => (file.kinds[0] === input ? 0 : file.kinds.length || 9);
    const filled = new Set();
    tell(batch.toSorted((a, b) => rank(a) - rank(b)).map((each) => place(each, filled)));
    onChange(filled.size > 0);
  }

  // Left to itself, the browser would open a file that missed its box.
  document.ondragover = (event) => event.preventDefault();
  document.ondrop = (event) => {
    if (!event.dataTransfer.files.length) return;
    event.preventDefault();
    take([...event.dataTransfer.files], event.target.closest(".slot")?.dataset.input);
  };

  function clear() {
    arriving = [];
    tell([]);
    for (const input in boxes) hold(input, []);
  }
  return { files, clear, isLooking: () => arriving.length > 0 };
}
