// Brings an app's still to life: Python runs in a worker, and Jupyter's own manager draws its widgets.

const app = document.getElementById("siduhr-app");
const [bar, words] = app.querySelector(".siduhr-loading").children;
const widgets = new URL("../widgets/", import.meta.url).href;
const theme = new URLSearchParams(location.search).get("theme");
if (["dark", "light"].includes(theme)) document.body.dataset.theme = theme;
document.body.dataset.siduhrApp = "true";

function fail(cause) {
  bar.hidden = true;
  words.className = "siduhr-error";
  words.textContent = `Python could not start (${cause}), so this is only a still picture of the standard case. Reload to try again.`;
}

function script(name) {
  return new Promise((onload, fails) => {
    const onerror = () => fails(new Error(`${name} did not arrive`));
    document.head.append(Object.assign(document.createElement("script"), { src: widgets + name, onload, onerror }));
  });
}

async function makeManager() {
  await script("require.js");
  const load = (name) => new Promise((done, fails) => requirejs([name], done, fails));
  const MANAGER = "@jupyter-widgets/html-manager";
  const bundled = [MANAGER, "@jupyter-widgets/base", "@jupyter-widgets/controls"];
  requirejs.config({ baseUrl: widgets, waitSeconds: 0, bundles: { "dist/libembed-amd": bundled } });
  const { HTMLManager } = await load(MANAGER);
  await Promise.all(["anywidget", "bqscales", "bqplot"].map(load));
  return new HTMLManager({ loader: load });
}

// What a widget's model expects of its line to the kernel.
function makeComm(worker, id, waiting) {
  return {
    comm_id: id,
    on_msg(listener) { this.comm_msg = listener; },
    on_close(listener) { this.comm_close = listener; },
    close() {},
    send(data, callbacks, _, buffers = []) {
      const number = String(waiting.push(callbacks) - 1);
      worker.postMessage({ id, number, data: JSON.stringify(data), buffers });
      return number;
    },
  };
}

async function show(manager, id) {
  const stage = Object.assign(document.createElement("div"), { className: "siduhr-arriving" });
  app.append(stage);
  await manager.display_view(manager.create_view(await manager.get_model(id)), stage);
  const swap = (tries) => {
    if (tries && !stage.querySelector(".bqplot .curve path[d]")) return setTimeout(swap, 50, tries - 1);
    [...app.children].filter((part) => part !== stage).forEach((part) => part.remove());
    stage.className = "";
  };
  swap(60);
}

function start() {
  if (location.protocol === "file:") return fail("a browser allows that only on a page from a web server");
  const worker = new Worker(new URL("worker.js", import.meta.url), { type: "module" });
  const [made, comms, waiting] = [makeManager(), new Map(), []];
  made.catch((error) => fail(error.message));
  worker.onerror = (event) => fail(event.message ?? "its script did not arrive");
  worker.onmessage = async ({ data: message }) => {
    const { type, content } = message;
    if (type === "failed") return fail(message.text);
    if (type === "progress") {
      if (bar.hidden) return;
      const still = location.search ? "the standard case, not yet your link's" : "the page";
      [bar.value, words.textContent] = [message.done, `${message.text} Meanwhile, a still picture of ${still}.`];
      return;
    }
    const manager = await made;
    if (type === "ready") return show(manager, message.id).catch((error) => fail(error.message));
    if (type === "handled") {
      // A model sends its next change only when it hears that the kernel is idle again.
      waiting[message.number]?.iopub?.status?.({ content: { execution_state: "idle" } });
      return delete waiting[message.number];
    }
    if (type === "comm_open") {
      const comm = makeComm(worker, content.comm_id, waiting);
      comm.opened = manager.handle_comm_open(comm, message);
      return comms.set(content.comm_id, comm);
    }
    const comm = comms.get(content.comm_id);
    await comm?.opened;
    comm?.[type]?.({ ...message, parent_header: {} });
  };
  worker.postMessage({ ...JSON.parse(app.dataset.plan), query: location.search.slice(1) });
}

start();
