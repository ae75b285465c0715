// The `Page` widget. page.py puts hover.js and picture.js in front of this file.

function download(name, blob) {
  const link = Object.assign(document.createElement("a"), { href: URL.createObjectURL(blob), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

// ipywidgets gives a slider's handle no name, so a screen reader could not tell them apart.
function nameInputs(root) {
  for (const control of root.querySelectorAll(".siduhr-control")) {
    const label = control.querySelector(".siduhr-label")?.textContent;
    for (const input of control.querySelectorAll(".noUi-handle, select, input[type=text]")) {
      if (label && input.closest(".siduhr-control") === control) input.setAttribute("aria-label", label);
    }
  }
}

// Or after three seconds, because a chart in a hidden tab is never painted.
function whenPainted(root, then, tries = 60) {
  if (tries && !root.querySelector(".bqplot .curve path[d]")) setTimeout(whenPainted, 50, root, then, tries - 1);
  else setTimeout(then, 30);
}

function render({ model, el }) {
  const root = () => el.closest(".siduhr");
  const attach = () => {
    if (!root()) return setTimeout(attach, 50);
    followPointer(root(), model.widget_manager);
    whenPainted(root(), () => {
      model.set("painted", true);
      model.save_changes();
    });
    root().addEventListener("focusin", () => nameInputs(root()));
    nameInputs(root());
    root().addEventListener("click", ({ target }) => {
      if (!target.matches(".siduhr-link")) return;
      target.select();
      navigator.clipboard?.writeText(target.value).catch(() => {}); // if not allowed, it is selected
    });
  };
  attach();
  model.set("address", document.body.dataset.voila ? location.origin + location.pathname : "");
  model.save_changes();
  model.on("change:query", () => {
    if (!document.body.dataset.voila) return; // JupyterLab's address is its own
    const theme = new URLSearchParams(location.search).get("theme") === "dark" ? "&theme=dark" : "";
    history.replaceState(null, "", `?${model.get("query")}${theme}`);
  });
  model.on("msg:custom", async (message) => {
    if (message.do === "scroll") return root().getBoundingClientRect().top < 0 && root().scrollIntoView();
    if (message.do === "download") return download(message.name, new Blob([message.text], { type: message.type }));
    const svg = picture(root());
    download(message.name, message.name.endsWith(".png") ? await asPng(svg) : svg);
  });
}

export default { render };
