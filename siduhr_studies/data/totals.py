"""Rows that are the total of others, known by their names and their numbers."""

import re
from collections.abc import Iterable, Mapping
from itertools import permutations

import numpy as np
import pandas as pd

from siduhr_kernel.errors import InputError, quote

from .selection import canonical
from .series import UNSURE
from .words import TOTAL_WORD, fold, has, listed, option

EVERY = r"all|both|tous|toutes|alle|beide|tutt[ie]|tod[oa]s|ambos"
KINDS = r"ages?|age groups|groups|sexe?s|genders|regions?|regioni|regionen|areas|persons|hospitals"
TOTAL = re.compile(
    rf"(grand |national )?(?!sub|sous)({TOTAL_WORD})( general\w*| na[tcz]ional\w*)?"
    rf"|overall|national|({EVERY})( les| le| los| las)?( ({KINDS}))?"
)
PLACES = "somme|suma|sum"  # words for a total that are also the names of places
SUBTOTAL = r"(sub|sous) ?tota\w+"
CLOSE = 0.03  # a published total may miss the sum of its parts by this share


def false_totals(
    parts: pd.DataFrame, day: pd.Series, counts: pd.DataFrame, notes: list[str]
) -> set[str]:
    """The labels that are named like a total, as the Somme is, but whose numbers are none."""
    named = {
        c: [v for v in parts[c].unique() if has(TOTAL_WORD, fold(v)) or TOTAL.fullmatch(fold(v))]
        for c in parts
    }
    false = set()
    for name, label in ((c, v) for c in named for v in named[c] if not has(SUBTOTAL, fold(v))):
        own = parts[name] == label
        shared = [c for c in parts if c != name and parts[c][own].isin(parts[c][~own]).all()]
        by, rest = [day, *(parts[c] for c in shared)], parts.drop(columns=shared)
        mine = counts[own].groupby(by, observed=True).sum(min_count=1)
        others = counts[~rest.isin(named).any(axis=1)].groupby(by, observed=True)
        of_all, of_one = ((mine / n).stack().median() for n in (others.sum(), others.max()))
        is_place, drop = has(PLACES, fold(label)), option("where", f"{name}!={label}")
        is_regular = 2 * day[own].nunique() > day.nunique()
        if (of_one < 1 and is_regular) or (is_place and abs(of_all - 1) > CLOSE):
            false.add(label)
            notes.append(f"Took {quote(label)} for a part, since it is not the sum of the others.")
        elif of_all < 1 - 2 * CLOSE and is_regular:
            raise looks_like_a_total(name, label)
        elif of_all > 1 + 4 * CLOSE and TOTAL.fullmatch(fold(label)):
            notes.append(
                f"{UNSURE} {quote(label)} was taken as the total, though the other rows add up to "
                f"less. For their sum instead, use {drop} --sum."
            )
    return false


def without_covered(
    parts: pd.DataFrame, totals: Mapping[str, str], notes: list[str], false: Iterable[str] = ()
) -> pd.Index:
    """The lines that remain when a row of totals replaces the rows that it covers."""
    kinds = parts.drop_duplicates().astype(object)
    named = kinds.map(lambda v: bool(TOTAL.fullmatch(fold(v))) and v not in false).astype(bool)
    is_total = named | kinds.map(canonical).isin({name: [fold(v)] for name, v in totals.items()})
    is_open = is_total.copy()
    for name, other in permutations(kinds.columns, 2):
        own, rest = (set(kinds.loc[rows, other]) for rows in (is_total[name], ~is_total[name]))
        if len(own) == 1 and not own & rest:  # a total's own code or blank, which limits nothing
            is_open[other] |= is_total[name]
    covered = np.zeros(len(kinds), bool)
    for line in kinds.index[is_total.any(axis=1)]:
        within = ((kinds == kinds.loc[line]) | is_open.loc[line]).all(axis=1)
        is_peer = (is_open == is_open.loc[line]).all(axis=1)
        covered |= (within & ~is_peer).to_numpy()
    if covered.any():
        used = kinds[~covered].where(is_total)
        words = [f"{name}={v}" for name in used for v in used[name].dropna().unique()]
        notes.append(f"Used the totals ({listed(words)}), and left out the rows that they cover.")
    kind = parts.groupby(list(parts), observed=True, sort=False).ngroup()  # in the order of `kinds`
    return parts.index[~covered[kind]]


def check_coverage(day: pd.Series, lines: pd.Index, notes: list[str]) -> None:
    """Totals stand in for their parts, so a day that has no total is lost."""
    lost = day[~day.isin(day.loc[lines])].unique()
    if 2 * len(lost) > day.nunique():
        raise InputError("Most days lack the row of totals: drop it with --where COLUMN!=VALUE.")
    if len(lost):
        notes.append(f"Left out the days with no total, first {lost.min():%Y-%m-%d}.")


def hidden_total(
    labels: pd.Series, day: pd.Series, counts: pd.DataFrame, false: Iterable[str] = ()
) -> str | None:
    """A label whose counts are those of all the others together, or of its neighbours."""
    names = list(labels.unique())
    if named := [name for name in names if has(TOTAL_WORD, fold(name)) and name not in false]:
        return named[0]
    sums = (
        counts.groupby([labels, day], observed=True)
        .sum()
        .unstack(fill_value=0)
        .loc[names]
        .to_numpy(float)
    )
    edges = np.concatenate([[0], sums.sum(axis=1).cumsum()])
    whole = sums.sum(axis=0)
    for i in np.argsort(-sums.sum(axis=1)):
        own, size = sums[i], edges[i + 1] - edges[i]
        shown = own > 0
        if shown.sum() < 2:
            continue
        if np.mean(np.abs(whole - 2 * own)[shown] <= CLOSE * own[shown]) >= 0.8:
            return names[i]
        before, after = np.searchsorted(edges, [edges[i] - size, edges[i + 1] + size])
        for run in (sums[before:i], sums[i + 1 : after]):
            if own.max() >= 10 and np.array_equal(run.sum(axis=0), own):
                return names[i]
    return None


def looks_like_a_total(name: str, label: str) -> InputError:
    return InputError(
        f"{quote(label)} in {quote(name)} looks like a total of other rows: take it alone with "
        f"{option('where', f'{name}={label}')}, leave it out with "
        f"{option('where', f'{name}!={label}')} --sum, or name each part with its own --where."
    )
