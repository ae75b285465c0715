// Where the planner is, seen from a page under Voilà, in the book, in JupyterLite or in JupyterLab.

const ownsAddress = () => document.body.dataset.voila || document.body.dataset.siduhrApp;

function plannerAddress() {
  const beside = (name) => new URL(name, location.href).href;
  if (document.body.dataset.voila) return beside("planner.ipynb");
  if (document.body.dataset.siduhrApp) return beside("planner.html");
  const config = JSON.parse(document.getElementById("jupyter-config-data")?.textContent ?? "{}");
  if (config.litePluginSettings) return beside("../../planner.html");
  if (!config.baseUrl) return "";
  // JupyterLab's address ends in the path of the notebook in front, and its server has Voilà.
  const folder = location.pathname.match(/\/(?:tree|notebooks)\/(.*\/)[^/]*$/)?.[1] ?? "";
  return beside(`${config.baseUrl}voila/render/${folder}planner.ipynb`);
}

// A link to the planner is aimed just before it is used. Jupyter would drop its query.
function aimLink(event) {
  const link = event.target.closest?.("a.siduhr-go");
  const query = link?.dataset.query;
  if (!query || !plannerAddress()) return;
  link.href = `${plannerAddress()}?${query}${document.body.dataset.jpThemeLight === "false" ? "&theme=dark" : ""}`;
  if (ownsAddress()) return;
  link.target = "_blank";
  if (event.type === "click") event.stopPropagation();
}

if (!window.siduhrAimsLinks) {
  window.siduhrAimsLinks = true;
  for (const type of ["pointerover", "focusin", "click"]) addEventListener(type, aimLink, true);
}
