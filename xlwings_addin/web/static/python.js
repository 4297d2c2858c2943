// The page's end of the worker. Only the newest request is answered; an earlier one gives null.
import facts from "./facts.js";

// Made from a blob, the worker is bound by the page's content security policy.
const script = `import ${JSON.stringify(new URL("worker.js", import.meta.url))};`;
const SOURCE = URL.createObjectURL(new Blob([script], { type: "text/javascript" }));

export class Python {
  #worker;
  #ready;
  #waiting = null;
  #asked = 0;

  constructor(onProgress, onStarted) {
    Object.assign(this, { onProgress, onStarted });
    this.#start();
  }

  ask(action, job) {
    // A plan under way would keep the new request waiting.
    if (this.#waiting && !["read", "recognise"].includes(this.#waiting.action)) this.cancel();
    this.#settle(null);
    if (!this.#worker) this.#start();
    this.onProgress(this.#ready ? "Working" : "Starting. The first time takes longest");
    this.#worker.postMessage({ id: ++this.#asked, action, job });
    return new Promise((resolve) => (this.#waiting = { action, resolve }));
  }

  cancel() {
    this.#stop(null);
    this.#start();
  }

  get busy() {
    return this.#waiting !== null;
  }

  #start() {
    this.#ready = false;
    this.#worker = new Worker(SOURCE, { type: "module" });
    this.#worker.onerror = (event) => this.#fail(event.message ?? "a file of this site could not be loaded");
    this.#worker.onmessage = ({ data }) => {
      if (data.started) {
        this.#ready = true;
        this.onStarted();
      } else if (data.step) this.onProgress(data.step, data.done);
      else if (data.fault) this.#fail(data.fault);
      else if (data.id === this.#asked) this.#settle(data.reply);
    };
  }

  #fail(cause) {
    const cure = /memory|allocat/i.test(cause) ? facts.tooLarge : "Check the connection, and load the page again.";
    this.#stop({ problem: `spfc stopped: ${cause.trim().split("\n").pop()}. ${cure}` });
  }

  #stop(reply) {
    this.#worker?.terminate();
    this.#worker = null;
    this.#settle(reply);
  }

  #settle(reply) {
    this.#waiting?.resolve(reply);
    this.#waiting = null;
  }
}
