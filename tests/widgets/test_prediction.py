"""Predictions, and finding one's way, in Python and in a real browser."""

import jupytext
import pytest
from playwright.sync_api import expect

from browsing import course_server, open_page
from siduhr_kernel import InputError
from siduhr_widgets import Chart, Curve, percent, predict, slider

LINE = Chart("Line", [Curve([0, 1], [0, 1])])
LESSON = """# %% [markdown]
# # {number}. A trial
#
# ## First part

# %%
from siduhr_widgets import *
line = lambda k: Chart("Line", [Curve([0, 1], [0, k])])
options = {{"Up": "", "<b>Down</b>": "It never does."}}
predict("Which way?", options, "Up", live(line, k=slider("k", range(9), 1)), why="Look.")

# %% [markdown]
# The line rises.
#
# ## Second part

# %%
predict("How far?", slider("", steps(0, 1, 0.1), 0.5, percent), 0.73, line(2))

# %% [markdown]
# ## Third part

# %%
frame = Chart("Shape", [Level(1, "One")], y_range=(0, 4))
predict("What shape?", frame, Curve([0, 10], [0, 4]), why="It is straight.")

# %% [markdown]
# ## Last part
#
{filler}
"""


def test_a_figure_is_covered_until_the_guess_is_made():
    asked = predict("How far?", slider("", [0.1, 0.5], 0.1, percent), 0.73, LINE, why="Because.")
    assert len(asked.children) == 1 and "73" not in str(asked.question.get_state("form"))
    asked.question.answer, asked.question.state = 1, "answered"
    assert "You said <b>50%</b>. The answer is <b>73%</b>" in asked.question.verdict
    assert asked.children[1].board.charts == [LINE]
    asked.question.state = "open"
    assert (len(asked.children), asked.question.verdict) == (1, "")


def test_a_sketch_comes_back_in_the_units_of_its_axes():
    frame = Chart("Growth", [], y_range=(1, 100), log_y=True)
    asked = predict("What shape?", frame, Curve([0, 10], [1, 100]))
    asked.question.answer, asked.question.state = [0.5] * 21, "answered"
    _, own = asked.children[1].board.charts[0].marks
    assert (own.x[-1], own.y[0]) == pytest.approx((10, 10))


@pytest.mark.parametrize(("guess", "truth"), [(["a", "b"], "c"), (LINE, 3), ("ab", "a")])
def test_a_truth_that_does_not_fit_the_question_is_refused(guess, truth):
    with pytest.raises(InputError, match="The truth is"):
        predict("Which?", guess, truth)


def test_guesses_place_and_progress_outlast_a_reload(page, tmp_path):
    for number in range(3):
        text = LESSON.format(number=number, filler="# Words.\n#\n" * 80)
        jupytext.write(jupytext.reads(text, "py:percent"), tmp_path / f"0{number}_trial.ipynb")
    with course_server(folder=str(tmp_path)) as server:
        address = f"{server.url}voila/render/01_trial.ipynb"
        trouble = open_page(page, address, skip=False)
        choice, number, sketch = (page.locator(".siduhr-prediction").nth(i) for i in range(3))
        expect(page.locator(".bqplot")).to_have_count(0)
        expect(page.get_by_text("The line rises.")).to_be_hidden()

        choice.get_by_label("<b>Down</b>").check()
        choice.get_by_role("button", name="That is my guess").click()
        expect(choice).to_contain_text("You said <b>Down</b>. The answer is Up. It never does.")
        expect(choice.locator(".bqplot")).to_be_visible()
        expect(page.get_by_text("The line rises.")).to_be_visible()
        number.get_by_role("slider").press("ArrowRight")
        number.get_by_role("button", name="That is my guess").click()
        expect(number).to_contain_text("You said 60%. The answer is 73%.")
        sketch.get_by_role("application").click(position={"x": 300, "y": 60})
        sketch.get_by_role("application").press("ArrowRight")
        sketch.get_by_role("button", name="That is my guess").click()
        expect(sketch.locator(".siduhr-legend")).to_contain_text("Your sketch")

        page.get_by_text("Contents").click()
        page.get_by_role("link", name="Last part").click()
        page.mouse.wheel(0, -30)
        page.wait_for_function("JSON.parse(localStorage['siduhr:place:01_trial.ipynb']).read == 1")
        open_page(page, address, skip=False)
        expect(number).to_contain_text("You said 60%.")
        expect(page.locator(".bqplot")).to_have_count(3)
        expect(page.get_by_role("heading", name="Last part")).to_be_in_viewport()
        expect(page.locator("a[rel=prev]")).to_have_attribute("href", "00_trial.ipynb")
        expect(page.locator("a[rel=next]")).to_have_text("2. A trial →")

        page.goto(server.url)
        expect(page.locator("a[data-page='01_trial.ipynb']")).to_contain_text("Read")
        expect(page.get_by_role("link", name="Go on with 1. A trial")).to_be_visible()
        assert trouble == []
