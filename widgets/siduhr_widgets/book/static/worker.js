// Python for an app, off the page's thread. bridge.py is the other end of its messages.

async function start({ code, packages, query }) {
  const report = (done, text) => postMessage({ type: "progress", done, text });
  report(0.05, "Fetching Python…");
  const { loadPyodide } = await import("../python/pyodide.mjs");
  const python = await loadPyodide({ packages, env: { QUERY_STRING: query, JUPYTER_WIDGETS_ECHO: "0" } });
  const absent = packages.filter((name) => !python.loadedPackages[name]);
  if (absent.length) throw new Error(`${absent.join(", ")} did not arrive`);
  report(0.5, "Starting Python…");
  const bridge = python.pyimport("siduhr_widgets.book.bridge");
  bridge.connect((text, buffers) => postMessage({ ...JSON.parse(text), buffers: buffers.toJs() }));
  report(0.8, "Finding the optimum…");
  postMessage({ type: "ready", id: bridge.run(code) });
  return (id, data, buffers) => bridge.receive(id, data, python.toPy(buffers));
}

let receive;
onmessage = async ({ data: message }) => {
  try {
    if (message.code) return void (receive = await start(message));
    receive(message.id, message.data, message.buffers);
  } catch (error) {
    if (receive) console.error(error);
    else postMessage({ type: "failed", text: String(error.message).trim().split("\n").pop() });
  }
  postMessage({ type: "handled", number: message.number });
};
