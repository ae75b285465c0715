"""What a column counts, judged by its name, and the publishers' files that need no judging."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field

import pandas as pd

from siduhr_kernel.errors import InputError

from .words import fold, has, listed

# Patterns for whole words of a folded name, in English, French, German, Italian and Spanish.
DATE = r"\w*(date|datum)|dates|day|jour|data|giorno|tag|stichtag|fecha|dia|time|timestamp|datetime"
DEATHS = (
    r"deaths?|dead|died|deceased|fatalities|dc|dchosp|deces|decedes?|morts|deceduti|decessi|morti"
    r"|tote|todesfa\w+|verstorben\w*|gestorben\w*|sterbefa\w+|fallecid\w+|muert\w+|defunciones"
)
ICU = r"icus?|itu|its|uci|rea|reanimations?|intensiv\w*|intensifs|critical|critiques"
WARD = r"wards?|normalstation\w*|conventionnel\w*|planta|reparto|ordinari\w*|con sintomi"
HOSPITAL = r"hosp|hospital\w*|hopita\w+|inpatients?|krankenh\w+|stationa\w+|ricover\w+|ospedal\w+"
WITHOUT_ICU = rf"(non|not|not in|excl\w*|without|outside|hors|sans|ohne|senza|sin) ({ICU})"
WITH_ICU = rf"(inc|incl\w*|inkl\w*|with|and|plus|\+|dont|y compris|avec|mit|con) ({ICU})"
NEW = r"new\w*|incid\w*|nouv\w+|neue?[nr]?|nuov\w|nuev\w+|increase|change|diff|delta|variazione"
DAILY = (
    rf"{NEW}|daily|day|today|24h|quotidien\w*|jour"
    r"|journalier\w*|ta?e?glich\w*|giornalier\w|diari\w+"
)
CUMULATIVE = r"cum|n?cumul\w*|kumul\w*|ac+umul\w+|to date|so far|ever|running"
TOTAL = r"tot|total\w*|(ins)?gesamt\w*"
FLOW = (
    rf"{NEW}|{CUMULATIVE}|adm|admi[st]\w+|entr[ei]es|\w*aufnahme\w*|\w*einweisung\w*|ingress?[io]s?"
    r"|discharg\w+|sorties|entlass\w+|dimessi|altas|recovered|released|weekly"
)
NOT_PEOPLE = (
    r"%|per(?! day)|pour|pro(?! tag)|por(?! dia)|pct|percent\w*|rates?|ratio|share|taux|tx"
    r"|tasso|tasa|\w*inzidenz|\w*100k|100|000|million|thousands?|smoothed|avg|average|mean"
    r"|capa[cz]i\w+|\w*kapazit\w+|free|available|frei\w*|libres|disponib\w+"
    r"|staff|stay|id|code|name|hospitals|non covid"
)
BEDS = r"beds?|lits|\w*betten|letto|letti|camas"
NOW = r"current\w*|now|occup\w+|ocupad\w+|aktuell\w*|belegt\w*|actuel\w*"
PRESENT = rf"{NOW}|patients|covid\w*|use|used"
PLAIN = r"in|en|im|a|l|de|of|the|number|nb|nombre|n|anzahl|people|count|care|soins|terapia|19"
INDICATOR = r"indi[ck]at\w+|variables?|metrics?|measures?|series|kennzahl|merkmal|type?|statistic"
VALUE = r"values?|valeurs?|valor[ei]?|wert|count|number|anzahl|nombre|n"


def spoken(name: str) -> str:
    """A column's name as folded words, with camelCase taken apart."""
    return fold(re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})", " ", name))


def topic(name: str) -> str | None:
    """The option that a column's name has to do with."""
    words = re.sub(f"{WITHOUT_ICU}|{WITH_ICU}", "hospital", spoken(name))
    topics = {"deaths": DEATHS, "icu": ICU, "hospital": f"{WARD}|{HOSPITAL}", "date": DATE}
    if has(DATE, words) and not has(f"{DAILY}|{PRESENT}|to date|by", words):
        return "date"  # such as "date of death"
    return next((role for role, pattern in topics.items() if has(pattern, words)), None)


def is_ward(name: str) -> bool:
    words = spoken(name)
    return has(f"{WARD}|{WITHOUT_ICU}", words) and not has(WITH_ICU, words)


def is_doubtful(name: str, role: str) -> bool:
    """Whether a name speaks of rates, capacity or, for a count of patients, comings and goings."""
    words = spoken(name)
    is_stock = has(PRESENT, words) or not has(f"{BEDS}|{DAILY}", words)
    return has(NOT_PEOPLE, words) or (role != "deaths" and (has(FLOW, words) or not is_stock))


def guess_column(names: Iterable[str], role: str) -> str | None:
    """The one column whose name fits a role best."""

    def merit(name: str) -> tuple[bool, ...]:
        words = spoken(name)
        known = "|".join((DEATHS, ICU, WARD, HOSPITAL, DAILY, CUMULATIVE, TOTAL, PRESENT, PLAIN))
        is_plain = all(has(known, word) for word in words.split())
        if role == "deaths":
            return is_plain, not has(ICU, words), not has(DAILY, words), has(CUMULATIVE, words)
        return is_plain, role == "hospital" and is_ward(name), has(PRESENT, words)

    fitting = {n: merit(n) for n in names if topic(n) == role and not is_doubtful(n, role)}
    best = [name for name in fitting if fitting[name] == max(fitting.values())]
    if len(best) > 1:
        raise InputError(
            f"The columns {listed(best)} are alike: choose one with --{role}, or --{role} none."
        )
    return best[0] if best else None


@dataclass(frozen=True)
class Format:
    """A publisher's file. Its rows of one day add up, apart from those that `totals` names."""

    label: str = ""
    columns: Mapping[str, str] = field(default_factory=dict)  # by role
    also: tuple[str, ...] = ()  # further columns by which it is known
    population: float | None = None  # in 2020
    is_whole: Callable[[pd.DataFrame], bool] = lambda rows: False  # do they cover the country?
    totals: Mapping[str, str] = field(default_factory=dict)


FORMATS = (
    Format(
        "France (Santé publique France)",
        {"date": "date", "hospital": "hosp", "icu": "rea", "deaths": "dchosp"},
        (),
        67e6,
        lambda rows: not {"dep", "reg"} & set(rows),
    ),
    Format(
        "France, by département (Santé publique France)",
        {"date": "jour", "hospital": "hosp", "icu": "rea", "deaths": "dc"},
        ("dep", "sexe"),
        67e6,
        lambda rows: rows["dep"].nunique() >= 96,
        {"sexe": "0"},
    ),
    Format(
        "Italy (Dipartimento della Protezione Civile)",
        {
            "date": "data",
            "hospital": "ricoverati_con_sintomi",
            "icu": "terapia_intensiva",
            "deaths": "deceduti",
        },
        ("stato",),
        59.6e6,
        lambda rows: "codice_regione" not in rows or rows["codice_regione"].nunique() >= 20,
    ),
    Format(
        "Germany (Robert Koch-Institut and DIVI)",
        {"date": "datum", "icu": "faelle_covid_aktuell"},
        ("bundesland_name", "behandlungsgruppe"),
        83.2e6,
        lambda rows: (
            set(rows["bundesland_name"]) == {"Deutschland"}
            and "Erwachsene" in set(rows["behandlungsgruppe"])
        ),
        {"bundesland_name": "Deutschland"},
    ),
)


def published(name: str) -> str:
    """A name as a publisher would spell it, without any row of units below it."""
    return spoken(name.split(" / ")[0]).replace(" ", "_")


def recognise(names: Iterable[str]) -> Format:
    """The publisher's format that has these columns, or else an empty one."""
    present = set(map(published, names))
    return next((f for f in FORMATS if present >= {*f.columns.values(), *f.also}), Format())
