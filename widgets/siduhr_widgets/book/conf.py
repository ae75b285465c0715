"""Sphinx's settings for the book. `build` names this folder as the one that holds them."""

import re
from typing import Any

from siduhr_widgets.render.page import STATIC
from siduhr_widgets.serving.hosting import TEMPLATE

project = html_title = "SIDUHR"
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.githubpages", "sphinx_copybutton"]
myst_enable_extensions = ["dollarmath", "attrs_block"]
myst_dmath_double_inline = True
myst_heading_anchors = 3
smartquotes = False  # or --option would become a dash
default_role = "code"
add_module_names = False
autodoc_inherit_docstrings = False
autodoc_member_order = "bysource"
autodoc_preserve_defaults = True
autodoc_typehints = "none"

html_theme = "furo"
html_favicon = "static/icon.svg"
html_copy_source = html_show_copyright = html_show_sphinx = False
html_static_path = ["static", str(STATIC / "page.css"), str(TEMPLATE / "static" / "paper.js")]
html_css_files = ["page.css", "book.css"]
html_js_files = ["paper.js"]
html_theme_options = {"top_of_page_buttons": list[str]()}
mathjax_path = "mathjax/es5/tex-chtml-full.js"
mathjax3_config = {"options": {"enableMenu": False}}  # its entries would ask another host


def as_written(lines: list[str]) -> None:
    """Our docstrings are plain text. A paragraph that is set in columns keeps its layout."""
    paragraphs, lines[:] = "\n".join(lines).split("\n\n"), []
    for text in filter(str.strip, paragraphs):
        if re.search(r"^ |^>>>|\S   ", text, re.MULTILINE):
            lines += [".. code-block:: text", "", *(f"   {line}" for line in text.splitlines())]
        else:
            parts = re.split("(`[^`]+`)", text)
            parts[::2] = [re.sub(r"([*|_])", r"\\\1", part) for part in parts[::2]]
            lines += "".join(parts).splitlines()
        lines.append("")


def setup(app: Any) -> None:
    app.connect("autodoc-process-docstring", lambda *event: as_written(event[-1]))
