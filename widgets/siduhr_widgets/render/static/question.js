// The `Question` widget of a prediction. Each input gives a function that reads its answer.

function make(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function shape(parent, tag, attributes, text = "") {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.textContent = text;
  return parent.appendChild(made);
}

function choice(box, { options }, touched) {
  const name = `guess-${Math.random()}`;
  const inputs = options.map(() => make("input", { type: "radio", name, onchange: touched }));
  box.append(...options.map((text, i) => make("label", {}, inputs[i], text)));
  return () => inputs.findIndex((input) => input.checked);
}

function number(box, { options, first }, touched) {
  const input = make("input", { type: "range", min: 0, max: options.length - 1, ariaLabel: "Your guess" });
  const readout = make("b");
  input.value = first;
  input.oninput = () => (readout.textContent = input.ariaValueText = options[input.value]);
  input.oninput();
  touched();
  box.append(make("label", {}, input, readout));
  return () => Number(input.value);
}

function sketch(box, { title, labels, ticks, lines, points }, touched) {
  const [width, height, left, top, bottom] = [Math.min(560, innerWidth - 70), 250, 66, 10, 42];
  const across = (share) => left + share * (width - left - 16);
  const up = (share) => height - bottom - share * (height - bottom - top);
  const path = (xs, ys) => xs.map((x, i) => `${across(x)},${up(Math.min(Math.max(ys[i], 0), 1))}`).join(" ");
  box.append(make("b", {}, title));
  const svg = shape(box, "svg", { viewBox: `0 0 ${width} ${height}`, width, tabindex: 0, role: "application" });
  for (const [at, text] of ticks[0]) shape(svg, "text", { x: across(at), y: height - 26, "text-anchor": "middle" }, text);
  for (const [at, text] of ticks[1]) {
    shape(svg, "polyline", { class: "grid", points: path([0, 1], [at, at]) });
    shape(svg, "text", { x: left - 6, y: up(at) + 4, "text-anchor": "end" }, text);
  }
  shape(svg, "text", { x: across(0.5), y: height - 6, "text-anchor": "middle" }, labels[0]);
  shape(svg, "text", { transform: `translate(12 ${up(0.5)}) rotate(-90)`, "text-anchor": "middle" }, labels[1]);
  for (const [xs, ys, color, , dots] of lines) {
    if (dots) xs.forEach((x, i) => shape(svg, "circle", { cx: across(x), cy: up(ys[i]), r: 3, style: `fill:${color}` }));
    else shape(svg, "polyline", { stroke: color, points: path(xs, ys) });
  }
  const named = lines.filter((line) => line[3]);
  box.append(make("span", {}, ...named.map(([, , color, text]) => make("span", {}, make("b", { style: `color:${color}` }, " ━ "), text))));
  box.append(make("small", {}, "Draw with a mouse or a finger. With keys: ← → pick a point, ↑ ↓ move it."));

  const xs = Array.from({ length: points }, (_, i) => i / (points - 1));
  const heights = xs.map(() => 0);
  const [line, dot] = [shape(svg, "polyline", { class: "own" }), shape(svg, "circle", { r: 5 })];
  let at = 0;
  const draw = () => {
    line.setAttribute("points", path(xs, heights));
    dot.setAttribute("cx", across(xs[at]));
    dot.setAttribute("cy", up(heights[at]));
    svg.setAttribute("aria-label", `${title}: point ${at + 1} of ${points}, at ${Math.round(100 * heights[at])}% of the height`);
  };
  const within = (value, most) => Math.min(Math.max(value, 0), most);
  const set = (index, value, joined) => {
    // A quick stroke skips points, so those on the way are put on a straight line.
    const [from, start] = [joined ? at : index, heights[at]];
    for (let i = from; i !== index; i += Math.sign(index - from)) {
      heights[i] = start + ((within(value, 1) - start) * (i - from)) / (index - from);
    }
    heights[(at = index)] = within(value, 1);
    touched();
    draw();
  };
  svg.onpointerdown = svg.onpointermove = (event) => {
    if (!event.buttons) return;
    svg.setPointerCapture(event.pointerId);
    const { x, y } = new DOMPoint(event.clientX, event.clientY).matrixTransform(svg.getScreenCTM().inverse());
    const index = Math.round(within((x - left) / (across(1) - left), 1) * (points - 1));
    set(index, (up(0) - y) / (up(0) - top), event.type === "pointermove");
  };
  svg.onkeydown = (event) => {
    const [sideways, upwards] = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] }[event.key] ?? [];
    if (sideways === undefined) return;
    event.preventDefault();
    event.stopPropagation();
    const index = within(at + sideways, points - 1);
    set(index, (heights[index] || heights[at]) + 0.05 * upwards, false);
  };
  draw();
  return () => [...heights];
}

function render({ model, el }) {
  const form = model.get("form");
  // The whole form is in the key, so an answer to an earlier wording is not taken for this one's.
  const hash = [...JSON.stringify([form.question, form.options, form.points])].reduce((h, c) => (h * 31 + c.charCodeAt(0)) | 0, 0);
  const key = `siduhr:prediction:${hash}`;
  const settle = (state, answer) => {
    model.set("answer", answer);
    model.set("state", state);
    model.save_changes();
    try {
      localStorage.setItem(key, JSON.stringify([state, answer]));
    } catch {} // storage may be switched off
  };
  const button = (textContent, onclick) => make("button", { textContent, onclick, type: "button" });
  const [inputs, verdict] = [make("fieldset", { ariaLabel: "Your guess" }), make("div", { role: "status" })];
  const commit = Object.assign(button("That is my guess", () => settle("answered", read())), { disabled: true, className: "main" });
  const read = { choice, number, sketch }[form.kind](inputs, form, () => (commit.disabled = false));
  const asking = make("div", {}, inputs, commit, button("Skip", () => settle("skipped", null)));
  const again = button("Guess again", () => settle("open", null));
  el.classList.add("siduhr-question");
  el.append(make("small", {}, "Predict first"), make("div", { innerHTML: form.question }), asking, verdict, again);

  const open = () => model.get("state") === "open";
  const update = () => {
    const focused = el.contains(document.activeElement);
    el.dataset.state = model.get("state");
    [asking.hidden, again.hidden, verdict.innerHTML] = [!open(), open(), model.get("verdict")];
    if (focused) (open() ? commit : again).focus({ preventScroll: true });
  };
  model.on("change:state change:verdict", update);
  update();
  try {
    const kept = JSON.parse(localStorage.getItem(key));
    if (kept && open()) settle(...kept);
  } catch {}
}

export default { render };
