// What a screen reader needs, and ipywidgets and bqplot leave out.

function put(node, attributes) {
  for (const [name, value] of Object.entries(attributes)) {
    if (node && value && node.getAttribute(name) !== value) node.setAttribute(name, value);
  }
}

function nameAll(root) {
  for (const input of root.querySelectorAll(".noUi-handle, select, input[type=text]")) {
    const label = input.closest(".siduhr-control")?.querySelector(".siduhr-label")?.textContent;
    put(input, { "aria-label": label || input.placeholder });
    // A slider counts its positions, but the reader wants the value.
    const readout = input.closest(".widget-slider")?.querySelector(".widget-readout");
    put(input, { "aria-valuetext": readout?.textContent });
  }
  for (const title of root.querySelectorAll(".siduhr-title")) {
    const plot = title.closest(".siduhr-chart")?.querySelector(".bqplot");
    put(plot, { role: "img", "aria-label": title.dataset.summary });
  }
  for (const table of root.querySelectorAll(".siduhr-table")) put(table, { tabindex: "0" }); // it scrolls
  for (const header of root.querySelectorAll(".jupyter-widget-Collapse-header")) {
    const open = header.parentElement.classList.contains("jupyter-widget-Collapse-open");
    put(header, { role: "button", tabindex: "0", "aria-expanded": String(open) });
    header.onkeydown = (event) => ["Enter", " "].includes(event.key) && (header.click(), false);
  }
}

function keepNamed(root) {
  // The sliders write their position as their text, so that attribute is watched too.
  const changes = { subtree: true, childList: true, attributeFilter: ["aria-valuetext", "class"] };
  const outsideCharts = ({ target }) => !target.closest("svg");
  new MutationObserver((all) => all.some(outsideCharts) && nameAll(root)).observe(root, changes);
  nameAll(root);
}
