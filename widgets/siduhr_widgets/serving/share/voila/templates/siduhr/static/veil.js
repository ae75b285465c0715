// The text that follows a prediction gives its answer away, so it waits too, up to the next heading.
(() => {
  const page = document.getElementById("rendered_cells");
  const veil = () => {
    let covered = false;
    for (const cell of page.querySelectorAll(".jp-Cell")) {
      const question = cell.querySelector(".siduhr-question");
      // Until its figure has come, a cell that will ask is known by its mark. An error ends the wait.
      const expected = cell.closest(".siduhr-asks") && !cell.querySelector(".jp-RenderedText");
      for (const part of cell.querySelector(".jp-RenderedMarkdown")?.children ?? [cell]) {
        covered &&= !(question || expected || part.matches("h2, h3"));
        part.classList.toggle("siduhr-veiled", covered);
      }
      if (question || expected) covered = !question || question.dataset.state === "open";
    }
  };
  const matters = ({ target, type }) => type === "attributes" || !target.closest(".siduhr-live");
  const changes = { subtree: true, childList: true, attributeFilter: ["data-state"] };
  new MutationObserver((all) => all.some(matters) && veil()).observe(page, changes);
  veil();
})();
