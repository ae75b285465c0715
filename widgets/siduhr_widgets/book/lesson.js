// A lesson in JupyterLite. live.py puts LIVE, the names of the lessons here, in front of this file.

// The book has the pages that cannot run here.
addEventListener("click", (event) => {
  const link = event.target.closest?.("a[href]:not(.siduhr-go)");
  const name = link?.origin === location.origin && link.pathname.match(/([^/]+)\.ipynb$/)?.[1];
  if (!name || LIVE.includes(name) || !link.closest(".jp-RenderedMarkdown")) return;
  event.preventDefault();
  event.stopPropagation();
  open(`../../${name}.html`);
}, true);

const notice = Object.assign(document.createElement("div"), {
  role: "status",
  textContent: "Python is loading, and then the lesson runs by itself. Your work is saved in this browser.",
  style: "position:fixed;inset:auto 0 0;z-index:9999;padding:8px;text-align:center;font:15px sans-serif;color:white;background:#1668a8",
});
document.body.append(notice);

const pause = () => new Promise((done) => setTimeout(done, 100));
while (!window.jupyterapp?.shell.currentWidget?.sessionContext) await pause();
const panel = jupyterapp.shell.currentWidget;
await panel.context.ready;
await panel.sessionContext.ready;
if (LIVE.includes(panel.context.path.replace(/\.ipynb$/, ""))) {
  const running = jupyterapp.commands.execute("notebook:run-all-cells");
  await pause(); // in which Jupyter jumps to the last cell
  panel.content.activeCellIndex = 0;
  await panel.content.scrollToItem(0);
  await running;
}
notice.remove();
document.body.dataset.siduhrRan = "true";
