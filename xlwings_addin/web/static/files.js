// The boxes that take the files.
import { button, byId, el, say } from "./elements.js";
import facts from "./facts.js";

let taken = 0;

// `files` has a list of files for each box that holds any.
export function fileBoxes(onChange) {
  const files = {};
  const boxes = facts.boxes.map(({ input, title, hint, several, main }) => {
    const state = el("small", {}, hint);
    const more = el("i", { hidden: !several }, "Optional. It takes several files.");
    const onchange = () => take([...picker.files]);
    const picker = el("input", { type: "file", id: `file-${input}`, multiple: several, onchange });
    const remove = button("Remove", () => (set([]), picker.focus()), { hidden: true, ariaLabel: `Remove: ${title}` });
    const box = el("div", { className: "slot" }, el("label", {}, picker, el("b", {}, title), state, more), remove);

    function show(held) {
      if (held.length) files[input] = held;
      else delete files[input];
      state.textContent = held.map((file) => file.name).join(", ") || hint;
      box.classList.toggle("filled", held.length > 0);
      remove.hidden = !held.length;
    }

    function set(held) {
      show(held);
      say("files-problem", null);
      onChange(input);
    }

    async function take(dropped) {
      picker.value = "";
      if (dropped.length > 1 && !several) return say("files-problem", "Drop one file at a time, each on its own box.");
      let held = (several && files[input]) || [];
      for (const file of dropped) {
        if (file.size > facts.mostBytes) {
          return say("files-problem", `${file.name} is ${Math.ceil(file.size / 1e6)} MB. ${facts.tooLarge}`);
        }
        // A copy, since a browser can no longer read a file once it has been saved again.
        const content = await file.arrayBuffer().catch(() => null);
        if (!content) {
          return say("files-problem", `${file.name} could not be opened. Give a file, not a folder, and close it elsewhere.`);
        }
        const copy = { id: ++taken, name: file.name, content: new Blob([content]) };
        const again = held.findIndex((each) => each.name === file.name);
        held = again < 0 ? [...held, copy] : held.with(again, copy);
      }
      if (dropped.length) set(held);
    }

    box.ondragover = () => box.classList.add("over");
    box.ondragleave = () => box.classList.remove("over");
    box.ondrop = (event) => {
      box.classList.remove("over");
      take([...event.dataTransfer.files]);
    };
    byId(main ? "main-files" : "other-files").append(box);
    return { show, take };
  });

  // Left to itself, the browser would open a file that missed its box.
  document.ondragover = (event) => event.preventDefault();
  document.ondrop = (event) => {
    if (!event.dataTransfer.files.length) return;
    event.preventDefault();
    if (event.target.closest(".slot")) return;
    if (files.demand) say("files-problem", "Drop the file on its box.");
    else boxes[0].take([...event.dataTransfer.files]);
  };
  return { files, clear: () => boxes.forEach((box) => box.show([])) };
}
