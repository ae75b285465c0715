"""The fitting app under Voilà, in a real browser."""

from playwright.sync_api import expect

from browsing import control, open_page, paths, updating
from siduhr_kernel import load_scenario, solve
from siduhr_studies.data import read_series, simulated_outbreak
from siduhr_studies.fitting import fit
from siduhr_widgets.charts.formats import number


def type_in(page, label, text, state="current"):
    with updating(page, state):
        box = control(page, label).locator("input")
        box.fill(text)
        box.press("Enter")


def test_from_an_upload_to_the_planner(page, server, tmp_path):
    counts = simulated_outbreak(seed=3)
    rows = zip(counts.date, counts.icu // 10, counts.deaths // 10)
    file = tmp_path / "my region.csv"
    file.write_text("date;icu;deaths\n" + "".join(f"{d};{u:.0f};{x:.0f}\n" for d, u, x in rows))
    wanted = fit(read_series(file), 6.7e6, last="2020-05-11")

    trouble = open_page(page, f"{server.url}voila/render/fit.ipynb")
    titles = page.locator(".siduhr-title:visible")
    expect(page.get_by_text("These counts are simulated")).to_be_visible()
    expect(titles).to_have_count(6)
    before = paths(page)

    with updating(page, "failed"):
        page.locator("input[type=file]").set_input_files(file)
    expect(page.locator(".siduhr-error")).to_contain_text("type their population")
    expect(page.get_by_role("button", name="Save scenario")).to_be_disabled()
    type_in(page, "Population", "6,700,000")
    type_in(page, "Last day", "11 May", "failed")
    expect(page.locator(".siduhr-error")).to_contain_text("not a date")
    type_in(page, "Last day", "2020-05-11")
    expect(titles).to_have_count(4)
    unseen = page.get_by_role("row").filter(has_text="Next 14 days")
    expect(unseen).to_contain_text(f"{wanted.later_errors['icu']:.1%}")
    expect(page.get_by_text("Not determined by the data")).to_be_visible()
    assert paths(page) != before

    with updating(page):
        page.get_by_role("button", name="Find the optimal policy").click()
    cost = number(solve(wanted.planning).cost, 4)
    expect(page.get_by_text("Total cost:")).to_contain_text(cost)
    expect(page.locator(".siduhr-legend").first).to_contain_text("Fitted lockdown")
    with page.expect_download() as waiting:
        page.get_by_role("button", name="Save scenario").click()
    assert load_scenario(waiting.value.path()).replace(name="") == wanted.planning.replace(name="")

    page.get_by_role("link", name="Open this scenario in the planner").click()
    expect(page.locator(".siduhr-tiles b").last).to_have_text(cost)
    assert trouble == []
