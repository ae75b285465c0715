"""Reading files of counts: each gives the clean file's series, or a message that settles it."""

import datetime
import io
import re
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from siduhr_kernel import InputError, simulate
from siduhr_studies.data import SIMULATED_TRUTH, Series, read_series, simulated_outbreak
from siduhr_studies.data.files import MAX_BYTES
from siduhr_widgets.commands.cli import main

DAYS = [datetime.date(2020, 3, 5) + datetime.timedelta(i) for i in range(12)]
WARD = np.array([700, 850, 990, 1230, 1500, 1875, 2200, 2410, 2500, 2460, 2333, 2100])
ICU = np.array([90, 120, 160, 210, 260, 330, 390, 440, 470, 480, 465, 450])
NEW = np.array([40, 55, 48, 90, 130, 110, 170, 220, 190, 160, 175, 150])
DEAD = NEW.cumsum()
HEADER = ["date", "hospitalisés", "icu", "décès"]
ROWS = [[day, *map(int, counts)] for day, *counts in zip(DAYS, WARD + ICU, ICU, DEAD)]


def text(rows=ROWS, header=HEADER, separator=",", date=str, count=str):
    def cell(value):
        spell = {datetime.date: date, int: count}.get(type(value), str)
        return f'"{spell(value)}"' if separator in spell(value) else spell(value)

    return "".join(separator.join(map(cell, row)) + "\n" for row in [header, *rows])


def read(content, **options):
    return read_series(content.encode() if isinstance(content, str) else content, **options)


def assert_clean(series, times=1):
    assert series.date.tolist() == DAYS
    assert_array_equal(
        [series.ward, series.icu, series.deaths], times * np.array([WARD, ICU, DEAD])
    )


def refused(content, *words, **options):
    with pytest.raises(InputError) as error:
        read(content, **options)
    assert [word for word in words if word not in str(error.value)] == [], error.value


def said(series, words):
    return words in " ".join(series.notes)


def workbook(**sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()


def by_region(shares, extra=()):
    """Each region has a multiple of the clean counts."""
    rows = [[day, name, *(k * n for n in counts)] for day, *counts in ROWS for name, k in shares]
    return text([*rows, *extra], ["date", "region", *HEADER[1:]])


@pytest.mark.parametrize(
    "encoding",
    [
        "utf-8",
        "utf-8-sig",
        "utf-16",
        "utf-16-be",
        "utf-32",
        "utf-32-le",
        "cp1252",
        "mac-roman",
        "cp850",
    ],
)
def test_encodings(encoding):
    assert_clean(read(text().encode(encoding)))


def test_a_named_encoding_finds_a_region():
    data = by_region([("Łódź", 1), ("Kraków", 4)]).encode("cp1250", "replace")
    assert_clean(
        read(data, encoding="cp1250", where="region=łódź", hospital="hospitalisés", deaths="déc?s")
    )


@pytest.mark.parametrize("separator", [",", ";", "\t", "|", "  "])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_separators_and_line_endings(separator, ending):
    assert_clean(read(text(separator=separator).replace("\n", ending)))


@pytest.mark.parametrize("separator", [",", ";"])
@pytest.mark.parametrize(
    "marks", [",", ".", " ", "\xa0", "\u202f", "'", "’", ",.", ".,", " ,", "_,", "_."]
)
def test_thousands_and_decimal_marks(separator, marks):
    def count(n):
        spelt = f"{n:,.1f}" if marks[1:] else f"{n:,}"
        return spelt.translate(str.maketrans(",."[: len(marks)], marks)).replace("_", "")

    assert_clean(read(text(separator=separator, count=count)))


@pytest.mark.parametrize(
    "spelling",
    [
        "%Y-%m-%dT18:00:00", "%Y-%m-%d 17:00:00+01:00", "%Y/%m/%d", "%Y%m%d", "%d/%m/%Y",
        "%m/%d/%Y", "%d.%m.%y", "%m/%d/%y 12:00 AM", "%y-%m-%d", "%d-Mar-%y", "March %d, %Y",
        "%dth of March %Y",
        "mar. %d mars %Y", "Mo, %d. März %Y", "%d marzo %Y", "%d de marzo de %Y", "%a %b %d %Y",
    ],
)  # fmt: skip
def test_date_spellings(spelling):
    assert_clean(read(text(date=lambda day: day.strftime(spelling))))


@pytest.mark.parametrize("separator", [",", ";", "\t"])
def test_spreadsheet_day_numbers(separator):
    assert_clean(
        read(text(separator=separator, date=lambda day: str(43895 + (day - DAYS[0]).days)))
    )


CLEAN = text()
LAYOUTS = {
    "newest first": text(ROWS[::-1]),
    "sep line": "sep=;\n" + text(separator=";"),
    "titles": "Hospital data, ICU and deaths\nUpdated,2020-05-01\n\n" + CLEAN,
    "padded title": "Counts; by day;;\n;;;\n" + text(separator=";"),
    "footnotes": CLEAN + "\nTotal,9,9,9\nSource: a ministry, 2020\n* provisional\n",
    "units": text([["", "people", "people", "people"], *ROWS]),
    "index column": text([[i, *row] for i, row in enumerate(ROWS)], ["", *HEADER]),
    "blank columns": text([["", *row, "", ""] for row in ROWS], ["", *HEADER, "", ""]),
    "unnamed dates": text(header=["", *HEADER[1:]]),
    "repeated rows": text([*ROWS, HEADER, *ROWS[3:6]]),
    "export date": text([[DAYS[-1], *row] for row in ROWS], ["updated", *HEADER]),
    "wordy title": "Hospital, ICU, deaths, date, France\n" + CLEAN,
    "long footnotes": CLEAN + "A remark\n" * 30,
    "merged cells": "Date,Hospital,,ICU,Deaths,\n"
    + text([[d, 5, h, u, 1, n] for d, h, u, n in ROWS], ["", "New", "Now", "Now", "New", "Total"]),
    "saved twice": CLEAN.encode().decode("cp1252"),
    "workbook": workbook(
        Notes=[["About"]], Data=[["Title"], [], [None, *HEADER], *([None, *r] for r in ROWS)]
    ),
    "own output": text(zip(DAYS, WARD, ICU, DEAD), ["date", "ward", "icu", "deaths"]),
    "daily deaths": text(zip(DAYS, WARD + ICU, ICU, NEW)),
    "German": text(
        zip(DAYS, WARD, ICU, NEW), ["Datum", "Normalstation", "Intensivstation", "Neue Todesfälle"]
    ),
    "without ICU": text(
        zip(DAYS, WARD, ICU, DEAD), ["Day", "Hospital (non-ICU)", "ICU", "Deaths to date"]
    ),
    "flows beside stocks": text(
        [[day, 5, 6, 7, 8, 9, *counts] for day, *counts in ROWS],
        [
            "date",
            "hospital_admissions",
            "newICU",
            "icu_beds",
            "new_deaths",
            "deaths_per_million",
            "hosp_patients",
            "inIcuCurrently",
            "total_deaths",
        ],
    ),
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_layouts(name):
    assert_clean(read(LAYOUTS[name]))


@pytest.mark.parametrize("gap", ["", "NA", "n/a", "#N/A", "-", "–", "..", "n.d.", "NaN", "<5"])
def test_gaps_stay_unknown(gap):
    series = read(text([ROWS[0], [DAYS[1], 970, gap, 95], ROWS[3]]))
    assert series.day.tolist() == [0, 1, 3]
    assert_array_equal(series.icu, [90, np.nan, 210])
    assert_array_equal(series.ward, [700, np.nan, 1230])


def day_first(day):
    return f"{day:%d/%m/%Y}"


HALF_CONVERTED = [
    [d.replace(month=d.day, day=d.month) if d.day <= 12 else day_first(d), *r] for d, *r in ROWS
]
REFUSALS = [
    (text(ROWS[:5], date=day_first), "--date-order dmy"),
    ("date,icu\n13/03/2020,1\n03/14/2020,2\n", "mixed orders"),
    (workbook(Data=[HEADER, *HALF_CONVERTED]), "swapped"),
    (CLEAN.replace("2020-03-09", "2020-02-30"), "Line 6"),
    (CLEAN.replace("2020-03-09", ""), "Line 6"),
    (text(date=lambda day: f"{day.day} March"), "full date"),
    ("date,icu\n2020-03-01,12.000\n2020-03-02,13.000\n", "--decimal point"),
    ("date,icu\n2020-03-01,12.143\n2020-03-02,13\n2020-03-03,14.571\n", "--decimal"),
    ("date,icu\n2020-03-01,987\n2020-03-02,1.102\n2020-03-03,1.23\n", "thousands"),
    (CLEAN.replace(",1760,", ",1,760,"), "Line 6 has 5 cells"),
    (CLEAN.replace(",1760,", ",about 1760,"), "'about 1760'"),
    (CLEAN.replace(",1760,", ",-999,"), "negative"),
    (CLEAN.replace(",1760,", ',"1760,'), "quotation mark"),
    (CLEAN[:-8], "breaks off"),
    (text(separator=" ").replace(" 1760", ""), "Line 6"),
    (CLEAN + "date,icu,hospital,deaths\n2020-04-01,1,2,3\n", "second table"),
    (text([*ROWS, [DAYS[2], 1, 1, 1]]), "--keep"),
    (text(header=["date", "icu_adults", "icu_children", "x"]), "--icu"),
    (text(header=["date", "hospital admissions", "new icu", "x"]), "--hospital"),
    (text(zip(DAYS, NEW), ["date", "total deaths"]), "--deaths-are"),
    (text([[a, b, 1] for a, b in zip(DAYS, DAYS[::-1])], ["onset", "report", "icu"]), "--date"),
    (workbook(North=[HEADER, *ROWS], South=[HEADER, *ROWS]), "--sheet"),
    (workbook(Data=[HEADER, *ROWS])[:-100], "damaged"),
    (b"\xd0\xcf\x11\xe0", "old"),
    ("<!DOCTYPE html><p>", "not a table"),
    ("", "empty"),
    ("date,icu\n2020-W10-1,5\n2020-W11-1,6\n", "2020-03-18"),
    (",New admissions,\ndate,hospital,icu\n2020-03-01,5,1\n", "patients present"),
    (text([[d, "AB"[d.day % 2], 5] for d in DAYS], ["date", "region", "icu"]), "--where region"),
    (by_region([("A", 1), ("B", 4)], [[DAYS[0], "Total", 9, 9, 9]]), "lack the row of totals"),
    (b"1" * (MAX_BYTES + 1), "25 MB"),
    ("," * 600 + "\n" + CLEAN, "500 columns"),
]


@pytest.mark.parametrize(("content", "words"), REFUSALS, ids=[words for _, words in REFUSALS])
def test_what_is_ambiguous_or_broken_is_refused(content, words):
    refused(content, words)


def test_each_option_settles_its_doubt():
    assert read(text(ROWS[:5], date=day_first), date_order="dmy").date.tolist() == DAYS[:5]
    assert read(text(ROWS[:5], date=day_first), date_order="mdy").date[0] == np.datetime64(
        "2020-05-03"
    )
    assert read("date,icu\n2020-03-01,12.000\n", decimal="point").icu == [12]
    assert read("date,icu\n2020-03-01,12.000\n", decimal="comma").icu == [12000]
    assert_clean(read(text([[DAYS[2], 1, 1, 1], *ROWS]), keep="last"))
    assert_clean(read(workbook(A=[HEADER, *ROWS[:3]], B=[HEADER, *ROWS]), sheet="b"))
    assert_clean(read(text(header=list("abcd")), hospital="B", icu="c", deaths="d"))
    assert_clean(
        read(text(ROWS[1:], ROWS[0]), hospital="column 2", icu="column 3", deaths="column 4")
    )
    assert_array_equal(read(CLEAN, hospital_is="ward").ward, WARD + ICU)
    assert_array_equal(read(CLEAN, deaths_are="daily").deaths, DEAD.cumsum())
    refused(CLEAN, "'icu'", icu="beds")
    refused(CLEAN, "did you mean 'hospital'", hospitals="x")
    refused(CLEAN, "daily", deaths_are="weekly")


def test_a_zip_bomb_is_refused_unopened():
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", bytes(MAX_BYTES + 1))
    refused(file.getvalue(), "Unpacked")


def test_a_hospital_count_alone_is_marked_as_including_the_icu():
    series = read(CLEAN, icu="none")
    assert series.ward_includes_icu and np.isnan(series.icu).all()
    assert_array_equal(series.ward, WARD + ICU)
    assert not read(CLEAN).ward_includes_icu and read(CLEAN).population is None


def test_daily_deaths_with_a_gap_and_a_correction():
    content = "date,new deaths\n2020-03-01,5\n2020-03-02,-2\n2020-03-04,7\n"
    assert_array_equal(read(content).deaths, [5, 3, np.nan])
    assert said(read(content), "--deaths-are since-last") and said(read(content), "corrections")
    assert_array_equal(read(content, deaths_are="since-last").deaths, [5, 3, 10])


def test_a_corrected_running_total_is_still_a_running_total():
    corrected = DEAD - 200 * (np.arange(12) >= 9)
    assert_array_equal(read(text(zip(DAYS, corrected), ["date", "deaths"])).deaths, corrected)


def test_regions_are_added_only_on_request():
    content = by_region([("01", 1), ("02", 4), ("2A", 9)])
    refused(content, "--where region=01", "--sum")
    refused(content, "'2A'", where="region=3")
    assert_clean(read(content, sum=True), 14)
    assert_clean(read(content, where="region=1"))
    assert_clean(read(content, where=["region=01", "region=2a"]), 10)
    assert_clean(read(content, where="region!=02", sum=True), 10)


@pytest.mark.parametrize("label", ["Total", "TOTALE", "All regions", "Gesamt", "Ensemble"])
@pytest.mark.parametrize("options", [{}, {"sum": True}])
def test_a_labelled_total_replaces_its_parts(label, options):
    assert_clean(read(by_region([("A", 1), (label, 5), ("B", 4)]), **options), 5)


@pytest.mark.parametrize(
    "shares",
    [
        [("A", 1), ("B", 4), ("Whole", 5)],
        [("Whole", 101), ("A", 30), ("B", 70)],
        [("A", 1), ("B", 4), ("Whole", 5), ("C", 17)],
        [("A", 1), ("Whole subtotal", 3), ("C", 17)],
    ],
)
def test_a_likely_total_is_never_added(shares):
    refused(by_region(shares), "'Whole", "looks like a total", sum=True)


def test_totals_within_totals():
    places = [("N", "n1", 1), ("N", "n2", 3), ("N", "Total", 4), ("S", "s1", 9)]
    sexes = [("f", 1), ("m", 2), ("both", 3)]

    def content(places):
        rows = [
            [day, region, town, sex, *(j * k * n for n in counts)]
            for day, *counts in ROWS
            for region, town, j in places
            for sex, k in sexes
        ]
        return text(rows, ["date", "region", "town", "sex", *HEADER[1:]])

    refused(content(places), "town!=Total", sum=True)
    assert_clean(read(content(places), sum=True, where="town!=Total"), 39)
    assert_clean(read(content([*places, ("Total", "", 13)]), sum=True), 39)
    assert_clean(read(content(places), where=["region=N", "sex=m"]), 8)


def test_totals_for_groups_that_no_region_reports_are_all_kept():
    kinds = [("Total", "adults", 9), ("Total", "children", 1), ("North", "adults", 4)]
    rows = [[day, a, b, *(k * n for n in counts)] for day, *counts in ROWS for a, b, k in kinds]
    assert_clean(read(text(rows, ["date", "region", "group", *HEADER[1:]]), sum=True), 10)


def test_a_day_that_lacks_a_region_is_unknown_and_not_low():
    series = read(re.sub("2020-03-08,B.*\n", "", by_region([("A", 1), ("B", 4)])), sum=True)
    assert_array_equal(series.icu, np.where(np.arange(12) == 3, np.nan, 5 * ICU))
    assert said(series, "for lack of 'B'")


def test_a_revised_row_among_regions_is_not_added():
    content = by_region([("A", 1), ("B", 4)], [[DAYS[2], "A", 5, 5, 5]])
    refused(content, "--keep", sum=True)
    assert_clean(read(content, sum=True, keep="first"), 5)


@given(st.lists(st.tuples(st.integers(0, 400), st.binary(max_size=3)), max_size=6))
def test_a_damaged_file_gives_a_series_or_a_message(damage):
    data = bytearray(by_region([("A", 1), ("Total", 4)]).encode())
    for place, junk in damage:
        data[place : place + 1] = junk
    try:
        assert np.all(np.diff(read(bytes(data)).day) > 0)
    except InputError as error:
        assert "\n" not in str(error)


def test_series_between_two_days():
    series = read(CLEAN)
    assert_array_equal(series.between("2020-03-06", DAYS[3]).icu, ICU[1:4])
    assert series.between(None, "2020-03-05").day.tolist() == [0]
    for first, words in (("2021-01-01", "no counts"), ("6 March", "not a date")):
        with pytest.raises(InputError, match=words):
            series.between(first, None)
    with pytest.raises(InputError, match="oldest first"):
        Series(DAYS[::-1], WARD, ICU, DEAD)


def test_simulated_outbreak_is_labelled_seeded_and_near_its_truth():
    series, run = simulated_outbreak(), simulate(SIMULATED_TRUTH)
    assert series.simulated and "not real" in series.label
    assert_array_equal(series.ward, simulated_outbreak(0).ward)
    assert not np.array_equal(series.ward, simulated_outbreak(1).ward)
    for counts, state in zip((series.ward, series.icu, series.deaths), "HUD"):
        truth = series.population * run.at(state, series.day)
        assert np.sqrt(np.mean((counts - truth) ** 2)) < 0.02 * truth.max()


def test_command_prints_only_the_series(tmp_path, capsys):
    file = tmp_path / "counts.csv"
    file.write_text("day,place,icu\n2020-03-02,a,4\n2020-03-01,a,3\n2020-03-01,b,8\n")
    assert main(["data", str(file), "--where", "place=a"]) == 0
    out, err = capsys.readouterr()
    assert out == "date,ward,icu,deaths\n2020-03-01,,3,\n2020-03-02,,4,\n"
    assert "ICU: 'icu'" in err
    assert main(["data", str(file)]) == main(["data", str(tmp_path / "none.csv")]) == 2
    assert capsys.readouterr().out == ""


PUBLISHED = [
    ("fr_spf_national.csv", "2020-04-08", (30217 - 7019, 7019, 7632), 67e6),
    ("fr_spf_dep_2020-04-23.csv", "2020-04-08", (30217 - 7019, 7019, 7632), 67e6),
    ("it_nazionale.csv", "2020-04-03", (28741, 4068, 14681), 59.6e6),
    ("de_divi.csv", "2020-04-18", (np.nan, 2933, np.nan), 83.2e6),
]


def resaved(file):
    """As a French spreadsheet saves it: semicolons, day first, and no leading zeros."""
    table = pd.read_csv(file, sep=";" if "dep" in file.name else ",", dtype=str)
    date = next(name for name in table if name in ("date", "jour", "data", "datum"))
    table[date] = pd.to_datetime(table[date]).dt.strftime("%d/%m/%Y %H:%M")
    content = re.sub(r"(?<=\d)\.(?=\d)", ",", table.to_csv(sep=";", index=False))
    return re.sub(r"(?m)^0(?=\d;)", "", content).encode("cp1252", "replace")


@pytest.mark.parametrize("save", [lambda file: file, resaved], ids=["as published", "resaved"])
@pytest.mark.parametrize(("name", "day", "counts", "population"), PUBLISHED)
def test_published_files(data_folder, save, name, day, counts, population):
    series = read_series(save(data_folder / name)).between(day, day)
    assert_array_equal(np.ravel([series.ward, series.icu, series.deaths]), counts)
    assert series.population == population and not series.simulated


def test_the_real_figures_that_lesson_13_quotes(data_folder):
    wave = read_series(data_folder / "fr_spf_national.csv").between(None, "2020-06-30")
    assert str(wave.date[wave.icu.argmax()]) == "2020-04-08"
    assert str(wave.date[wave.ward.argmax()]) == "2020-04-14"
    italy = read_series(data_folder / "it_nazionale.csv").between("2020-06-23", "2020-06-24")
    assert np.diff(italy.deaths) < 0
    assert np.diff(wave.between("2020-04-18", "2020-04-20").deaths).tolist() == [227, 444]


def test_parts_of_published_files(data_folder):
    adults = read_series(data_folder / "de_divi.csv", where="behandlungsgruppe=Erwachsene")
    assert adults.between("2020-04-18").icu[0] == 2928
    ain = read_series(data_folder / "fr_spf_dep_2020-04-23.csv", where="dep=1")
    assert ain.ward[0] == 2 and ain.population is None
