// Joins the charts on show, with their titles and legends, into one picture.

const PAINT = ["fill", "fill-opacity", "stroke", "stroke-width", "stroke-opacity", "stroke-dasharray",
  "opacity", "display", "visibility", "font-family", "font-size", "font-weight", "text-anchor"];

function svgNode(tag, attributes) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  return node;
}

function paint(from, to) {
  const style = getComputedStyle(from);
  for (const name of PAINT) to.style.setProperty(name, style.getPropertyValue(name));
}

function copyDrawing(svg, frame) {
  const copy = svg.cloneNode(true), box = svg.getBoundingClientRect();
  const copies = copy.querySelectorAll("*");
  svg.querySelectorAll("*").forEach((node, i) => paint(node, copies[i]));
  const placed = svgNode("svg", { x: box.left - frame.left, y: box.top - frame.top, width: box.width, height: box.height });
  placed.append(...copy.childNodes);
  return placed;
}

function copyText(holder, frame) {
  const range = document.createRange();
  range.selectNodeContents(holder.lastChild);
  const box = range.getClientRects()[0];
  const text = svgNode("text", { x: box.left - frame.left, y: box.bottom - frame.top - 3 });
  paint(holder, text);
  text.style.fill = getComputedStyle(holder).color;
  text.textContent = holder.textContent.trim();
  return text;
}

function picture(root) {
  const grid = root.querySelector(".siduhr-charts"), frame = grid.getBoundingClientRect();
  const size = { width: Math.ceil(frame.width), height: Math.ceil(frame.height) };
  const svg = svgNode("svg", size);
  const fill = getComputedStyle(grid).getPropertyValue("--jp-layout-color0").trim() || "white";
  svg.append(svgNode("rect", { ...size, fill }));
  const shown = (selector) => [...grid.querySelectorAll(selector)].filter((n) => n.getClientRects().length);
  svg.append(...shown("svg").map((drawing) => copyDrawing(drawing, frame)));
  svg.append(...shown(".siduhr-title, .siduhr-legend > span").map((holder) => copyText(holder, frame)));
  return new Blob([new XMLSerializer().serializeToString(svg)], { type: "image/svg+xml" });
}

async function asPng(svg) {
  const image = Object.assign(new Image(), { src: URL.createObjectURL(svg) });
  await image.decode();
  const canvas = Object.assign(document.createElement("canvas"), { width: 2 * image.width, height: 2 * image.height });
  canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height);
  URL.revokeObjectURL(image.src);
  return new Promise((done) => canvas.toBlob(done));
}
