// Runs spfc in Pyodide, off the page's thread. What only planning needs is loaded after the files have been shown.
import facts from "./facts.js";
import { loadPyodide } from "./pyodide.js";
import createPyodideModule from "./pyodide.asm.js";

const HERE = new URL("./", import.meta.url).href;
const progress = (step, done) => postMessage({ step, done });

// Streaming fails on a host that does not know the type of a .wasm file.
WebAssembly.instantiateStreaming = async (reply, imports) =>
  WebAssembly.instantiate(await (await reply).arrayBuffer(), imports);

async function fetched(name) {
  const reply = await fetch(HERE + name);
  if (!reply.ok) throw new Error(`${name} is missing from the site`);
  return new Uint8Array(await reply.arrayBuffer());
}

function unpack(python, archives, folder) {
  for (const archive of archives) python.globals.get("unpack")(archive, folder);
}

// Half of a start is Python compiling its libraries, so the result is kept beside the site's files. It holds no data.
const COMPILED = `${HERE}compiled.zip`;
const siteCache = () => caches.open(`spfc ${new URL("..", HERE)} ${HERE.split("/").at(-2)}`);
const compiledBefore = async () => new Uint8Array(await (await (await siteCache()).match(COMPILED)).arrayBuffer());

async function keepCompiled(python) {
  const cache = await siteCache();
  if (python.globals.get("pack_compiled")()) await cache.put(COMPILED, new Response(python.FS.readFile("/tmp/compiled.zip")));
}

async function start() {
  const lockFileContents = { info: facts.build, packages: {} };
  const [python, setUp, compiled, ...archives] = await Promise.all([
    loadPyodide({ indexURL: HERE, packageBaseUrl: HERE, lockFileContents, createPyodideModule }),
    fetched("set_up.txt"),
    compiledBefore().catch(() => null),
    ...facts.stages.reading.map(fetched),
  ]);
  python.runPython(new TextDecoder().decode(setUp));
  if (compiled) unpack(python, [compiled], "/compiled");
  unpack(python, archives);
  python.runPython("import pandas, spfc_udfs.tables.read");
  python.FS.mkdirTree("/made");
  return { python, session: python.pyimport("xlwings_addin.web.session").Session("/made", progress) };
}

const started = start();
const keep = () => started.then(({ python }) => keepCompiled(python)).catch(() => {});
started.then(() => postMessage({ started: true }), () => {}).then(keep);
let canPlan = false;
let stored = [];

// A folder a file keeps its name, for messages, and tells Python when it was replaced.
async function store(python, files) {
  const pathOf = ({ id, name }) => `/given/${id}/${name.replaceAll("/", "_")}`;
  const held = Object.values(files).flat();
  for (const path of stored.filter((path) => !held.map(pathOf).includes(path))) python.FS.unlink(path);
  for (const file of held.filter((file) => !stored.includes(pathOf(file)))) {
    python.FS.mkdirTree(`/given/${file.id}`);
    python.FS.writeFile(pathOf(file), new Uint8Array(await file.content.arrayBuffer()), { canOwn: true });
  }
  stored = [...new Set(held.map(pathOf))]; // a file may be in two boxes
  const paths = (each) => (each.length > 1 ? each.map(pathOf) : pathOf(each[0]));
  return Object.fromEntries(Object.entries(files).map(([input, each]) => [input, paths(each)]));
}

async function answer({ action, job }) {
  const { python, session } = await started;
  if (["read", "recognise", "saved_levels"].includes(action)) progress("Reading");
  else if (!canPlan) {
    progress("Loading the forecasts", 0.02);
    unpack(python, await Promise.all(facts.stages.planning.map(fetched)));
    canPlan = true;
  }
  const reply = JSON.parse(session.answer(action, JSON.stringify({ ...job, files: await store(python, job.files) })));
  if (reply.problem) reply.problem = reply.problem.replace(/\/given\/\d+\//g, "");
  reply.downloads &&= reply.downloads.map((path) => new File([python.FS.readFile(path)], path.split("/").pop()));
  return reply;
}

let queue = Promise.resolve();
onmessage = ({ data }) => {
  queue = queue.then(() => answer(data)).then(
    (reply) => (postMessage({ id: data.id, reply }), data.action === "plan" && keep()),
    (fault) => postMessage({ id: data.id, fault: String(fault?.message ?? fault) }),
  );
};
