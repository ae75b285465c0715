// Finding one's way: a page's contents, and the reader's place and progress, kept in their browser.
(() => {
  const page = decodeURIComponent(location.pathname.split("/").pop());
  const key = `siduhr:place:${page}`;
  let kept = { read: 0 };
  try {
    kept = JSON.parse(localStorage.getItem(key)) ?? kept;
  } catch {} // storage may be switched off
  const scroller = document.getElementById("rendered_cells");
  const cells = [...scroller.querySelectorAll(".jp-Cell")];
  const below = (element) => element.getBoundingClientRect().top - scroller.getBoundingClientRect().top;

  // Figures arrive late and push the text down, so a place is held until the reader takes over.
  let held = null;
  const hold = (element, offset) => {
    held = () => (scroller.scrollTop += below(element) - offset);
    held();
  };
  new ResizeObserver(() => held?.()).observe(scroller.firstElementChild);
  for (const event of ["wheel", "touchstart", "keydown", "pointerdown"]) {
    addEventListener(event, () => (held = null), { capture: true, passive: true });
  }

  const headings = [...scroller.querySelectorAll(".jp-RenderedMarkdown > h2")];
  const contents = document.getElementById("siduhr-contents");
  contents.hidden = headings.length < 2;
  for (const heading of headings) {
    const link = Object.assign(document.createElement("a"), { href: `#${heading.id}` });
    link.append(...[...heading.childNodes].filter((node) => !node.matches?.("a")).map((node) => node.cloneNode(true)));
    link.onclick = (event) => {
      event.preventDefault();
      contents.open = false;
      hold(heading, 8);
    };
    contents.lastElementChild.append(link);
  }
  const asked = location.hash && headings.find((heading) => [heading.id, encodeURI(heading.id)].includes(location.hash.slice(1)));
  if (asked) hold(asked, 8);
  else if (kept.cell && cells[kept.cell] && !contents.hidden) hold(cells[kept.cell], kept.offset);

  scroller.addEventListener("scroll", () => {
    if (held || contents.hidden) return;
    const cell = Math.max(cells.findLastIndex((one) => one.offsetHeight && below(one) <= 0), 0);
    const seen = headings.filter((heading) => below(heading) < scroller.clientHeight).length;
    kept = { cell, offset: below(cells[cell]), read: Math.max(kept.read, seen / headings.length) };
    try {
      localStorage.setItem(key, JSON.stringify(kept));
      localStorage.setItem("siduhr:last", page);
    } catch {}
  }, { passive: true });
})();
