"""Still pictures: in outputs, in files, and in words."""

import base64
import io
import subprocess
import sys
from dataclasses import replace
from xml.etree import ElementTree

import nbformat
import numpy as np
import pytest
from nbconvert import HTMLExporter
from PIL import Image, ImageColor

from siduhr_kernel import InputError
from siduhr_widgets import Chart, Curve, Level, Span, live, save_picture, show, slider, table
from siduhr_widgets.charts.style import PALE
from siduhr_widgets.commands.cli import main
from siduhr_widgets.render.spoken import in_words
from siduhr_widgets.serving.course import NOTEBOOKS

X = np.linspace(0, 100, 101)
HILL = Chart("A hill", [Curve(X, X * (100 - X) / 1e4, "Height"), Level(0.1, "Beds")], y="% of all")


def test_the_picture_has_the_curve_where_its_numbers_put_it():
    ramp = Chart("", [Curve([0, 50, 100], [0, 1, 0.5], color="#ff0000", style="solid")])
    data, facts = show(ramp)._repr_mimebundle_()
    pixels = np.array(Image.open(io.BytesIO(base64.b64decode(data["image/png"]))).convert("RGB"))
    rows, columns = np.nonzero(abs(pixels - np.array(ImageColor.getrgb("red"))).sum(axis=2) < 60)
    across, up = (columns - columns.min()) / np.ptp(columns), (rows.max() - rows) / np.ptp(rows)
    assert up == pytest.approx(np.interp(across, [0, 0.5, 1], [0, 1, 0.5]), abs=0.03)
    assert "application/vnd.jupyter.widget-view+json" in data
    assert "peaks at 1 at day 50 and ends at 0.5" in facts["image/png"]["alt"]


def test_a_pale_span_stays_apart_from_the_page(tmp_path):
    save_picture(tmp_path / "a.png", replace(HILL, marks=[*HILL.marks, Span(50, 100, color=PALE)]))
    (_, page), (_, span), *_ = sorted(Image.open(tmp_path / "a.png").convert("RGB").getcolors())[
        ::-1
    ]
    assert page == (255, 255, 255)
    assert span == pytest.approx([255 - 0.16 * (255 - 0xA6)] * 3, abs=1.5)


def test_a_chart_in_words():
    assert in_words(HILL) == (
        "Chart: A hill. % of all against Day. Height starts at 0%, peaks at 25% at day 50 and "
        "ends at 0%. Beds: a line at 10%."
    )


def test_a_figure_with_no_chart_keeps_its_table_and_its_settings():
    figure = live(lambda n: table(["<n>"], [[n]]), n=slider("How many", [1, 2], 1))
    figure.controls["n"].value = 2
    markup = figure._repr_mimebundle_()[0]["text/html"]
    assert "How many: 2." in markup and "&lt;n&gt;" in markup and ">2</td>" in markup


@pytest.mark.parametrize("kind", ["png", "svg", "PDF"])
def test_a_file_is_the_same_each_time_whatever_its_text(kind, tmp_path):
    odd = Chart(
        "$5 or $x_ <b> 漢", [Curve([0, 1], [np.nan, 1], "_a", color="var(--x)")], log_y=True
    )
    for name in "ab":
        save_picture(tmp_path / f"{name}.{kind}", "Words", HILL, odd, Chart("Empty", []))
    a, b = ((tmp_path / f"{name}.{kind}").read_bytes() for name in "ab")
    assert a == b and kind.lower().encode() in a[:200].lower()
    with pytest.raises(InputError, match=r"\.png, \.svg or \.pdf"):
        save_picture(tmp_path / "a.jpg", HILL)


@pytest.mark.parametrize(
    "use",
    [
        "figure.controls['n'].value = 2; figure.worker.wait()",
        "os.environ['SERVER_SOFTWARE'] = 'voila/0'; figure._repr_mimebundle_()",
    ],
)
def test_neither_a_slider_nor_voila_loads_matplotlib(use):
    code = (
        "import os, sys; from siduhr_widgets import *\n"
        "figure = live(lambda n: Chart('', [Level(n)]), n=slider('n', [1, 2], 1))\n"
        f"{use}\nsys.exit('matplotlib' in sys.modules)"
    )
    assert subprocess.call([sys.executable, "-c", code]) == 0


def test_an_html_export_shows_the_picture():
    page, _ = HTMLExporter().from_notebook_node(nbformat.read(NOTEBOOKS / "planner.ipynb", 4))
    assert "data:image/png" in page and "run the notebook" not in page


def test_the_commands_plot(tmp_path, monkeypatch, capsys):
    from siduhr_studies.data import simulated_outbreak

    monkeypatch.chdir(tmp_path)
    assert main(["solve", "--plot", "nine.svg"]) == 0
    groups = [node.get("id", "") for node in ElementTree.parse("nine.svg").iter()]
    assert sum(name.startswith("axes_") for name in groups) == 1 + 9  # with the sheet itself
    made = simulated_outbreak()
    rows = [f"{day},{icu:.0f}".replace("nan", "") for day, icu in zip(made.date, made.icu)]
    (tmp_path / "counts.csv").write_text("\n".join(["date,icu", *rows]))
    assert main(["fit", "counts.csv", "--population", str(made.population), "--plot", "f.png"]) == 0
    assert Image.open("f.png").width > 1000
    capsys.readouterr()
    for words in (["x.gif"], ["no/x.png"], ["x.png", "--csv", "x.png"]):
        assert main(["solve", "--plot", *words]) == 2
        assert capsys.readouterr().out == ""  # it did not solve first
