// Values under the pointer, read from the bqplot models without asking the kernel.

function readable(value, axis, log) {
  const real = log ? 10 ** value : value;
  const share = axis.get("label").startsWith("%");
  const text = (share ? 100 * real : real).toLocaleString("en-US", { maximumSignificantDigits: 3 });
  return share ? `${text}%` : text;
}

function valueAt(mark, at) {
  const x = mark.get("x"), y = mark.get("y");
  for (let i = 1; i < x.length; i++) {
    if ((x[i - 1] - at) * (x[i] - at) <= 0 && x[i] !== x[i - 1]) {
      return y[i - 1] + ((y[i] - y[i - 1]) * (at - x[i - 1])) / (x[i] - x[i - 1]);
    }
  }
  return NaN;
}

function describe(figure, title, at) {
  const [xAxis, yAxis] = figure.get("axes");
  const { logX, logY, start } = title.dataset;
  const label = xAxis.get("label");
  const place = label === "Day" && logX !== "1" ? Math.round(at) : readable(at, xAxis, logX === "1");
  const date = start && new Date(Date.parse(start) + Math.round(at) * 864e5).toISOString().slice(0, 10);
  const lines = [date || `${label}: ${place}`];
  const { min, max } = yAxis.get("scale").attributes;
  for (const mark of figure.get("marks")) {
    const value = valueAt(mark, at);
    if (!mark.get("visible") || mark.get("fill") !== "none" || !Number.isFinite(value)) continue;
    // Far-off values are cut before they are sent, so only their side is known.
    const far = value > 2 * max - min ? "far above" : value < 2 * min - max ? "far below" : "";
    lines.push(`${mark.get("labels")[0] || title.textContent}: ${far || readable(value, yAxis, logY === "1")}`);
  }
  return lines.join("\n");
}

function followPointer(root, manager) {
  const tip = Object.assign(document.createElement("div"), { className: "siduhr-tip" });
  const rule = Object.assign(document.createElement("div"), { className: "siduhr-rule" });
  const hide = () => [tip, rule].forEach((node) => node.remove());
  root.addEventListener("pointerleave", hide);
  root.addEventListener("pointermove", async ({ target, clientX }) => {
    const plot = target.closest(".bqplot"), chart = plot?.closest(".siduhr-chart");
    const title = chart?.querySelector(".siduhr-title");
    if (!title) return hide();
    const figure = await manager.get_model(title.dataset.figure);
    const box = plot.getBoundingClientRect(), outer = chart.getBoundingClientRect();
    const { left, right, top, bottom } = figure.get("fig_margin");
    const along = (clientX - box.left - left) / (box.width - left - right);
    if (along < 0 || along > 1) return hide();
    const { min, max } = figure.get("axes")[0].get("scale").attributes;
    tip.textContent = describe(figure, title, min + along * (max - min));
    const y = `top:${box.top - outer.top + top}px;`;
    tip.style.cssText = y + (along < 0.5 ? "right:4px" : "left:4px");
    rule.style.cssText = `${y}left:${clientX - outer.left}px;height:${box.height - top - bottom}px`;
    chart.append(rule, tip);
  });
}
