"""Files shaped like real publishers': each is read rightly, or is said to be in doubt."""

import json
import re
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from siduhr_kernel import InputError, Scenario, format_scenario, load_scenario
from siduhr_studies.data import files, read_series
from siduhr_studies.fitting import fit
from siduhr_widgets import DataPicker, Planner
from siduhr_widgets.commands.cli import main, parser
from siduhr_widgets.commands.data import series_from
from siduhr_widgets.planner.share_link import to_query

CASES = Path(__file__).with_name("cases")
DATES = pd.date_range("2020-04-01", periods=30)
WAVE = np.round(1000 * np.exp(-(((np.arange(30) - 12) / 12) ** 2))).astype(int)


def read(path, options=""):
    return series_from(parser().parse_args(["data", str(CASES / path), *shlex.split(options)]))


def saved(tmp_path, table):
    table.to_csv(tmp_path / "counts.csv", index=False)
    return tmp_path / "counts.csv"


def by_place(**shares):
    parts = (pd.DataFrame({"date": DATES, "area": k, "icu": n * WAVE}) for k, n in shares.items())
    return pd.concat(parts)


RIGHT = [
    ("somme.csv", "--sum", {"ward": [520, 538], "icu": [130, 137]}),
    ("somme_french_layout.csv", "", {"ward": [520, 538], "deaths": [45, 53]}),
    ("admissions.csv", "", {"deaths": [30, 71, 99, 143, 168, 207]}),
    ("ward_or_total.csv", "--icu FZICU --hospital-is ward", {"ward": [600, 580, 555, 530]}),
    ("one_odd_day.csv", "", {"ward": [700, 740, 760, 725, 705, np.nan]}),
    ("unknown_names.csv", "--hospital internados", {"ward": [320, 335, 360, 352]}),
    ("no_row_is_zero.csv", "--sum --missing zero --deaths-are daily", {"deaths": [3, 7, 10, 14]}),
    (
        "regions_report_late.csv",
        "--sum --missing carry",
        {"ward": [150, 180, 187], "deaths": [14, 17, 20]},
    ),
    ("long.csv", "", {"ward": [400, 416, 434], "icu": [100, 104, 111]}),
    ("long.csv", "--sum --icu 'daily icu occupancy'", {"ward": [400, 416, 434]}),
    ("long.csv", "--icu value --where 'indicator=Daily ICU occupancy'", {"icu": [100, 104, 111]}),
    ("long_with_weekly_rows.csv", "--where country=Bland", {"ward": [80, 84]}),
    ("long_with_weekly_rows.csv", "--sum", {"ward": [580, 604]}),
    (
        "dates_across.csv",
        "--where Country/Region=Aland --values-are deaths",
        {"deaths": [10, 14, 19]},
    ),
    ("dates_across.csv", "--sum --values-are icu", {"icu": [53, 67, 83]}),
    ("counts_like_dates.csv", "", {"ward": [300, 310, 325, 331]}),
]


@pytest.mark.parametrize(("name", "options", "counts"), RIGHT)
def test_right_values(name, options, counts):
    series = read(name, options)
    for kind, values in counts.items():
        assert_array_equal(getattr(series, kind), values)


@pytest.mark.parametrize(
    ("name", "options", "advice", "kind", "first"),
    [
        ("somme.csv", "", r"--where \S+[^,\s]", "icu", 60),
        ("wrong_column_suggested.csv", "", r"--where state=AA", "ward", 100),
        ("no_row_is_zero.csv", "--sum --deaths-are daily", "--missing zero", "deaths", 3),
        ("dates_across.csv", "--sum", "--values-are deaths", "deaths", 53),
        ("long.csv", "--icu value --sum", "--where 'indicator=[^']*ICU[^']*'", "icu", 100),
    ],
)
def test_the_advice_of_a_refusal_leads_to_a_right_result(name, options, advice, kind, first):
    with pytest.raises(InputError) as refusal:
        read(name, options)
    followed = read(name, f"{options} {re.search(advice, str(refusal.value))[0]}")
    assert getattr(followed, kind)[0] == first


@pytest.mark.parametrize(
    ("name", "options", "settled_by"),
    [
        ("admissions.csv", "--hospital-is ward", "--hospital none"),
        ("ward_or_total.csv", "--icu FZICU", "--hospital-is ward"),
        ("dates_across.csv", "--sum --values-are deaths", "--deaths-are daily"),
    ],
)
def test_a_doubt_names_the_option_that_ends_it(name, options, settled_by):
    (doubt,) = read(name, options).doubts
    assert settled_by in doubt
    assert read(name, f"{options} {settled_by}").doubts == []


def test_admissions_are_doubted_and_small_numbers_of_patients_are_not(tmp_path):
    assert "admissions" in read("icu_by_start_date.csv").doubts[0]
    random = np.random.default_rng(0)
    for size in (3, 30, 300):
        admitted, present = random.poisson(size * (1.3 - 0.6 * (np.arange(90) % 7 > 4))), [0]
        for new in admitted:
            present.append(random.binomial(present[-1], 0.9) + new)
        for counts, doubts in ((admitted, 1), (present[1:], 0)):
            table = pd.DataFrame({"date": pd.date_range("2020-04-01", periods=90), "icu": counts})
            assert len(read(saved(tmp_path, table)).doubts) == doubts


def test_unused_columns_are_listed():
    assert "'obitos', 'internados', which --hospital" in " ".join(read("unknown_names.csv").notes)


@pytest.mark.parametrize("name", ["Somme", "Suma", "National", "Ensemble", "Total"])
def test_a_total_is_one_by_its_numbers(name, tmp_path):
    part = read(saved(tmp_path, by_place(A=7, B=3, **{name: 2})), "--sum")
    assert_array_equal(part.icu, 12 * WAVE)
    total = read(saved(tmp_path, by_place(A=7, B=3, **{name: 10})), "--sum")
    assert_array_equal(total.icu, 10 * WAVE)
    assert part.doubts == total.doubts == []
    larger = read(saved(tmp_path, by_place(A=7, B=3, **{name: 20})), "--sum")
    assert larger.doubts or larger.icu[0] == 30 * WAVE[0]


def test_one_odd_day_leaves_a_running_total_a_running_total(tmp_path):
    deaths = np.where(np.arange(30) == 20, 0, WAVE.cumsum())
    series = read(saved(tmp_path, pd.DataFrame({"date": DATES, "deaths": deaths})))
    assert series.deaths[-1] == WAVE.sum()


def test_what_a_spreadsheet_leaves_behind():
    series = read_series(
        b"date,icu\n04-11-2020,1.200E+03\n04-12-2020,1.250E+03\n4/13/20,1.300E+03\n"
    )
    assert (series.icu.tolist(), str(series.date[0])) == ([1200, 1250, 1300], "2020-04-11")


def test_a_thousand_dates_across_with_provinces(tmp_path):
    days = [f"{d.month}/{d.day}/{d:%y}" for d in pd.date_range("2020-01-22", periods=1100)]
    places = [("Isle", "Aland", 1), ("", "Aland", 50), ("", "Korea, South", 7)]
    rows = [[a, b, 1.5, *(k * np.arange(1100))] for a, b, k in places]
    path = saved(tmp_path, pd.DataFrame(rows, columns=["Province/State", "Country", "Lat", *days]))
    options = "--values-are deaths --where Country=Aland"
    assert read(path, f"{options} --sum").deaths[-1] == 51 * 1099
    with pytest.raises(InputError, match="--where Province/State=,"):
        read(path, options)
    assert read(path, f"{options} --where Province/State=").deaths[-1] == 50 * 1099


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    ("where", "times"),
    [(["area=cote d'or"], 5), (["area=7", "area=08"], 15), (["zone=x", "area!=1"], 5)],
)
def test_a_large_file_is_sieved_to_what_a_small_one_gives(where, times, encoding, monkeypatch):
    table = by_place(**{f"{k:02}": k for k in range(1, 60)}, **{"Côte-d’Or": 5})
    table["zone"] = np.where(table["area"].isin(["01", "Côte-d’Or"]), "x", "y")
    text = table.to_csv(index=False).replace("2020-04-09,30,", "no date,30,many,more,cells,")
    whole = read_series(text.encode(encoding), where=where)
    monkeypatch.setattr(files, "HEAD", 2000)
    monkeypatch.setattr(files, "MAX_LINES", 400)
    for series in (whole, read_series(text.encode(encoding), where=where)):
        assert_array_equal(series.icu, times * WAVE)
    with pytest.raises(InputError, match="give --where one of '01', '02', '03'"):
        read_series(text.encode(encoding), where="area=Nowhere")
    with pytest.raises(InputError, match=r"^The table has more than 400 lines: choose rows"):
        read_series(text.encode(encoding))


def test_the_picker_takes_the_new_layouts_and_shows_doubts():
    picker = DataPicker()
    picker.upload("long.csv", (CASES / "long.csv").read_bytes())
    assert picker.value.ward.tolist() == [400, 416, 434]
    assert "Unsure" in picker.notes.value
    picker.upload("across.csv", (CASES / "dates_across.csv").read_bytes())
    picker.settings["values_are"].menu.value = "deaths"
    picker.filters["Country/Region"].value = ("Aland",)
    assert picker.value.deaths.tolist() == [10, 14, 19]


def test_the_window_holds_the_peak_whichever_series_starts_late():
    series = read("icu_starts_late.csv")
    for late in ("2020-03-27", "2020-05-10", "2020-07-01"):
        series.icu[series.date < np.datetime64(late)] = np.nan
        window = fit(series, 1e7).data
        assert str(window.date[0]) < "2020-04-01" and str(window.date[-1]) > "2020-05-10"


def test_leading_zeros_change_nothing():
    series = read("leading_zeros.csv")
    fits = [fit(series.between(first), 1e7) for first in ("2020-01-01", "2020-03-08")]
    infected = [result.estimates["infected"].value for result in fits]
    chosen = fit(series, 1e7, "2020-03-16").estimates["infected"].value
    assert infected[0] == infected[1] == pytest.approx(chosen, rel=0.2)


def test_a_forecast_that_is_far_off_is_a_warning():
    series = read("icu_starts_late.csv")
    series.ward[series.date > np.datetime64("2020-05-20")] *= 2
    assert any(
        "far off" in words for words in fit(series, 1e7, "2020-03-25", "2020-05-20").warnings
    )


def test_doubts_follow_the_counts_into_the_scenario_the_command_and_the_planner(tmp_path, capsys):
    file = str(tmp_path / "fitted.json")
    assert (
        main(["fit", str(CASES / "icu_starts_late.csv"), "--population", "1e7", "--save", file])
        == 0
    )
    assert "Warning: Unsure" in capsys.readouterr().out
    scenario = load_scenario(file)
    assert main(["solve", file]) == 0
    shown = Planner(to_query(scenario)).updater.board.above.value
    for text in (capsys.readouterr().out, shown):
        assert "--hospital-is ward" in text and "beds of this scenario are assumed" in text


def test_warnings_stay_text_and_a_plain_file_stays_as_released():
    assert "warnings" not in json.loads(format_scenario(Scenario()))
    planner = Planner(to_query(Scenario(warnings=["<img src=x>\x1b[2J"])))
    assert "&lt;img src=x&gt; [2J" in planner.updater.board.above.value
    with pytest.raises(InputError, match="a list"):
        Scenario(warnings="one text")


def test_a_region_that_falls_silent_is_carried_with_a_doubt(tmp_path):
    table = by_place(A=7, B=3)
    table = table[(table["area"] == "A") | (table["date"] < "2020-04-10")]
    series = read(saved(tmp_path, table), "--sum --missing carry")
    assert series.icu[-1] == 7 * WAVE[-1] + 3 * WAVE[8]
    assert "'B'" in series.doubts[0]
