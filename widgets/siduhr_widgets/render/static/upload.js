// The `Upload` widget.

function render({ model, el }) {
  const input = Object.assign(document.createElement("input"), { type: "file", hidden: true });
  const button = Object.assign(document.createElement("button"), {
    className: "jupyter-widgets jupyter-button widget-button",
    textContent: model.get("label"),
    onclick: () => input.click(),
  });
  button.style.width = "auto";
  input.onchange = async () => {
    const [file] = input.files;
    if (!file) return;
    const bytes = await file.slice(0, model.get("limit") + 1).arrayBuffer();
    model.send({ name: file.name }, undefined, [bytes]);
    input.value = ""; // so that the same file can be chosen again
  };
  el.append(button, input);
}

export default { render };
