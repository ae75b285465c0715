// The `Page` widget. page.py puts the other scripts that it needs in front of this file.

function download(name, blob) {
  const link = Object.assign(document.createElement("a"), { href: URL.createObjectURL(blob), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

// Or after three seconds, because a chart in a hidden tab is never painted.
function whenPainted(root, then, tries = 60) {
  if (tries && !root.querySelector(".bqplot .curve path[d]")) setTimeout(whenPainted, 50, root, then, tries - 1);
  else setTimeout(then, 30);
}

// bqplot redraws a chart for a new width only later, and paper does not wait.
function fitCharts(root, printing) {
  for (const svg of root.querySelectorAll(".bqplot > svg")) {
    const { width, height } = svg.getBoundingClientRect();
    if (printing && width) svg.setAttribute("viewBox", `0 0 ${width} ${height}`);
    else svg.removeAttribute("viewBox");
  }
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
    keepNamed(root());
    for (const type of ["beforeprint", "afterprint"]) addEventListener(type, () => root() && fitCharts(root(), type === "beforeprint"));
    root().addEventListener("click", ({ target }) => {
      if (!target.matches(".siduhr-link")) return;
      target.select();
      navigator.clipboard?.writeText(target.value).catch(() => {}); // if not allowed, it is selected
    });
  };
  attach();
  model.set("address", plannerAddress());
  model.save_changes();
  model.on("change:query", () => {
    if (!ownsAddress()) return;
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
