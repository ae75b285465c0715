"""Dates as people spell them. One order of day, month and year must fit a whole column."""

import datetime
import re
from collections.abc import Iterable
from functools import lru_cache

import numpy as np

from siduhr_kernel.errors import InputError, quote

from .options import CHOICES
from .words import fold

MONTHS = (  # in English, French, German, Italian and Spanish
    "january janvier januar janner gennaio enero",
    "february fevrier februar febbraio febrero",
    "march mars marz maerz mrz marzo",
    "april avril aprile abril",
    "may mai maggio mayo",
    "june juin juni giugno junio",
    "july juillet juli luglio julio",
    "august aout agosto",
    "september septembre settembre septiembre",
    "october octobre oktober ottobre octubre",
    "november novembre noviembre",
    "december decembre dezember dicembre diciembre",
)
FILLERS = (
    "monday tuesday wednesday thursday friday saturday sunday st nd rd th of "
    "lundi mardi mercredi jeudi vendredi samedi dimanche er le "
    "montag dienstag mittwoch donnerstag freitag samstag sonntag den "
    "lunedi martedi mercoledi giovedi venerdi sabato domenica "
    "lunes martes miercoles jueves viernes sabado domingo del"
)
TIME = re.compile(
    r"(T|,?\s+)\d{1,2}[:h]\d\d(:\d\d([.,]\d+)?)?\s*([AP]\.?M\.?|Uhr)?"
    r"\s*(Z|UTC|GMT|[A-Z]{1,2}[SDE]T)?\s*([+-]\d\d:?(\d\d)?)?(?=$|\s)",
    re.IGNORECASE,
)
SERIAL = re.compile(r"([2-5]\d{4})([.,]\d+)?")  # a spreadsheet's day number, from 1954 to 2064
SERIAL_ZERO = datetime.date(1899, 12, 30)
ORDERS = dict(zip(CHOICES["date_order"], ("day/month/year", "month/day/year", "year/month/day")))
Readings = dict[str, datetime.date]


def month_named(word: str) -> int | None:
    found = [i for i, names in enumerate(MONTHS, 1) if f" {word}" in f" {names}"]
    return found[0] if len(word) >= 3 and len(found) == 1 else None


def calendar_day(y: str, m: str, d: str) -> datetime.date | None:
    if len(y) not in (2, 4) or len(m) > 2 or len(d) > 2:
        return None
    year = int(y) if len(y) == 4 else 1969 + (int(y) - 69) % 100
    try:
        return datetime.date(year, int(m), int(d)) if 1800 <= year <= 2200 else None
    except ValueError:
        return None


@lru_cache(maxsize=20_000)
def readings(text: str) -> Readings:
    """The day that a cell means under each order that can read it."""
    if len(text) > 60 or re.fullmatch(r"\d{1,3}([ ,.]\d{3})+([.,]\d+)?", text):
        return {}
    if serial := SERIAL.fullmatch(text):
        return dict.fromkeys(ORDERS, SERIAL_ZERO + datetime.timedelta(int(serial[1])))
    text = re.sub(r"^((?:19|20)\d\d)(\d\d)(\d\d)$", r"\1-\2-\3", TIME.sub(" ", text).strip())
    tokens = re.findall(r"[0-9]+|[^\W0-9]+", fold(text))
    parts = [token for token in tokens if re.fullmatch("[0-9]+", token)]
    words = [token for token in tokens if token not in parts]
    months = [month for word in words if (month := month_named(word))]
    others = [word for word in words if not month_named(word)]
    if any(len(word) < 2 or f" {word}" not in f" {FILLERS}" for word in others):
        return {}
    if len(parts) == 2 and months:  # the last, since "mar." is also a Tuesday
        a, b, m = *parts, str(months[-1])
        day_first, year_first = calendar_day(b, m, a), calendar_day(a, m, b)
        days = [day_first, day_first, year_first]
    elif len(parts) == 3:
        a, b, c = parts
        days = [calendar_day(c, b, a), calendar_day(c, a, b), calendar_day(a, b, c)]
    else:
        return {}
    if len(parts[0]) == 4:
        days = [days[2]] * 3
    elif months and len(parts[-1]) == 4:
        days[2] = days[0]
    return {order: day for order, day in zip(ORDERS, days) if day}


def is_written_date(text: str) -> bool:
    """Whether a cell is a date that could not as well be a count."""
    return bool(readings(text)) and not SERIAL.fullmatch(text)


def usual_gap(days: Iterable[datetime.date]) -> float:
    gaps = np.diff(sorted({day.toordinal() for day in days}))
    return float(np.median(gaps)) if gaps.size else 0.0


def read_dates(texts: Iterable[str], order: str | None) -> tuple[Readings, str]:
    """The day for each text, and the order that was used, if one was needed."""
    cells = {text: readings(text) for text in texts}
    misfit = {o: next((t for t, found in cells.items() if o not in found), None) for o in ORDERS}
    if order and misfit[order]:
        raise InputError(f"{quote(misfit[order])} is not {ORDERS[order]}: change --date-order.")
    fitting = [order] if order else [o for o in ORDERS if not misfit[o]]
    if not fitting:
        raise InputError(
            f"The dates are in mixed orders: {quote(misfit['dmy'])} is not day/month/year and "
            f"{quote(misfit['mdy'])} is not month/day/year, so write them all as in 2020-03-18."
        )
    columns = {o: {text: found[o] for text, found in cells.items()} for o in fitting}
    # 18/03/20, 19/03/20, … could be the 20 March of successive years, but not in a daily series.
    columns = {o: days for o, days in columns.items() if usual_gap(days.values()) < 300} or columns
    (order, days), *others = columns.items()
    for other, other_days in others:
        if text := next((t for t in days if days[t] != other_days[t]), None):
            raise InputError(
                f"{quote(text)} could be {days[text]} or {other_days[text]}, and no other date "
                f"settles it: choose --date-order {order} or --date-order {other}."
            )
    fixed = [text for text, found in cells.items() if list(found.values()) == [days[text]] * 3]
    refuse_half_converted(days, set(fixed))
    return days, order if len(fixed) < len(days) else ""


def refuse_half_converted(days: Readings, fixed: set[str]) -> None:
    """A spreadsheet set to the other order swaps the dates it can, and leaves the rest as text."""
    if not fixed or any((day.day <= 12) != (text in fixed) for text, day in days.items()):
        return
    swapped = [d.replace(month=d.day, day=d.month) if d.day <= 12 else d for d in days.values()]
    if len(fixed) < len(days) and max(swapped) - min(swapped) < max(days.values()) - min(
        days.values()
    ):
        raise InputError(
            "A spreadsheet seems to have swapped day and month in the dates up to the 12th, "
            "and left the others as text: use the original file."
        )
