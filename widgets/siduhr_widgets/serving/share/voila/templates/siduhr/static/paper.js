// On paper everything that is folded is shown, apart from the book's code. The book uses this too.
{
  const FOLDED = ":is(.jp-RenderedMarkdown, article) details:not([open], .siduhr-code)";
  let opened = [];
  addEventListener("beforeprint", () => {
    opened = [...document.querySelectorAll(FOLDED)];
    opened.forEach((fold) => (fold.open = true));
  });
  addEventListener("afterprint", () => opened.forEach((fold) => (fold.open = false)));
}
