"""From several rows a day (regions, sexes, ages) to one, with nobody counted twice."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import permutations

import numpy as np
import pandas as pd

from siduhr_kernel.errors import InputError, quote

from .counts import is_number
from .table import Table
from .words import TOTAL_WORD, fold, has, listed, option

EVERY = r"all|both|tous|toutes|alle|beide|tutt[ie]|tod[oa]s|ambos"
KINDS = r"ages?|age groups|groups|sexe?s|genders|regions?|regioni|regionen|areas|persons|hospitals"
TOTAL = re.compile(
    rf"(grand |national )?(?!sub|sous)({TOTAL_WORD})( general\w*| na[tcz]ional\w*)?"
    rf"|overall|national|({EVERY})( les| le| los| las)?( ({KINDS}))?"
)
GROUP = (
    r"regions?|regione|reg|dep|departement|provinc\w+|state|country|county|city|area|location|land"
    r"|bundesland|canton|pays|ccaa|sexe?|gender|age group"
)
CLOSE = 0.03  # a published total may miss the sum of its parts by this share
Where = dict[str, list[str]]


def canonical(label: str) -> str:
    """One spelling for "North" and "north", and for 01 and 1, which spreadsheets confuse."""
    if re.fullmatch(r"[0-9]{1,15}([.,]0+)?|[0-9]([.,][0-9]+)?[eE]\+0[0-9]", label):
        return f"{float(label.replace(',', '.')):.15g}"
    return label if is_number(label) else fold(label)


def select(
    table: Table, rows: pd.DataFrame, conditions: Sequence[str], notes: list[str]
) -> tuple[pd.DataFrame, Where]:
    """The rows that meet the conditions, and the values that were asked for in each column."""
    wanted: Where = defaultdict(list)
    kept = pd.Series(True, rows.index)
    for condition in conditions:
        left, _, value = condition.partition("=")
        name, value = table.column(left.removesuffix("!").strip(), "where"), value.strip()
        present = list(rows[name].unique())
        matches = [label for label in present if canonical(label) == canonical(value)]
        if not matches:
            raise InputError(
                f"No row has {quote(value)} in {quote(name)}: "
                f"give --where one of {listed(present, 12)}."
            )
        if left.endswith("!"):
            kept &= ~rows[name].isin(matches)
        else:
            wanted[name] += matches
    for name, labels in wanted.items():
        kept &= rows[name].isin(labels)
    if not kept.any():
        raise InputError(f"No row meets all of {listed(conditions)}: leave out a --where.")
    if conditions:
        notes.append(f"Kept the rows where {listed(conditions)}.")
    return rows[kept], dict(wanted)


def key_columns(labels: pd.DataFrame, day: pd.Series, chosen: Iterable[str] = ()) -> list[str]:
    """The columns that tell rows apart: words before codes, and coarse words before fine."""
    most, ranks = day.value_counts().max(), {}
    keys = [name for name in chosen if name in labels and labels[name].nunique() > 1]
    for position, name in enumerate(labels.columns if most > 1 else ()):
        values = labels[name].unique()
        if 1 < len(values) <= 2 * most and name not in keys:
            has_total = any(TOTAL.fullmatch(fold(value)) for value in values)
            is_code = 2 * sum(map(is_number, values)) > len(values)
            ranks[name] = not has_total, is_code, position if is_code else len(values)
    groups = labels.groupby([day, *keys]).ngroups
    for name in sorted(ranks, key=lambda name: ranks[name]):
        finer = labels.groupby([day, *keys, name]).ngroups
        if finer - groups >= day.nunique() / 5:  # a remark on the odd row is no key
            keys, groups = [*keys, name], finer
    for name in labels.columns:  # regions that seldom or never report on the same day
        is_group = has(GROUP, fold(name)) and (labels[name].value_counts() > 1).sum() > 1
        if is_group and (name in ranks or not is_number(labels[name].max())):
            keys += [] if keys and name in describing(labels, keys) else [name]
    return keys


def describing(labels: pd.DataFrame, keys: list[str]) -> list[str]:
    """The keys, and the columns that follow from them, as a town's region does."""
    groups = labels.groupby(keys)
    few = [name for name in labels.columns if 1 < labels[name].nunique() <= groups.ngroups]
    return keys + [name for name in few if name not in keys and groups[name].nunique().max() == 1]


def name_parts(labels: pd.DataFrame) -> pd.DataFrame:
    """Labels with each value spelt as it is where it first appears."""
    named = labels.copy()
    for name in labels:
        first: dict[str, str] = {}
        named[name] = labels[name].map(
            {v: first.setdefault(canonical(v), v) for v in labels[name].unique()}
        )
    return named


def drop_repeats(
    parts: pd.DataFrame, day: pd.Series, counts: pd.DataFrame, keep: str | None, notes: list[str]
) -> pd.Index:
    """The lines that remain when each part has one row a day."""
    rows = pd.concat([day, parts, counts], axis=1, ignore_index=True)
    identity = list(range(1 + parts.shape[1]))
    if keep is None:
        clash = rows.drop_duplicates().duplicated(identity)
        if clash.any():
            line = clash.idxmax()
            first = (rows[identity] == rows.loc[line, identity]).all(axis=1).idxmax()
            raise InputError(
                f"Lines {first} and {line} give different counts for the same date, "
                f"{day[line]:%Y-%m-%d}: choose rows with --where, "
                "or take one a day with --keep first or --keep last."
            )
    repeated = rows.duplicated(identity, keep="last" if keep == "last" else "first")
    if repeated.any():
        notes.append(
            f"Left out the lines that repeat a day: {listed(rows.index[repeated].tolist())}."
        )
    return rows.index[~repeated]


def without_covered(parts: pd.DataFrame, totals: Mapping[str, str], notes: list[str]) -> pd.Index:
    """The lines that remain when a row labelled as a total replaces the rows that it covers."""
    kinds = parts.drop_duplicates()
    is_total = pd.DataFrame(
        {
            name: [
                bool(TOTAL.fullmatch(fold(v))) or canonical(v) == fold(totals.get(name, "total"))
                for v in kinds[name]
            ]
            for name in kinds.columns
        },
        kinds.index,
    )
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
    return parts.index[
        pd.MultiIndex.from_frame(parts).isin(pd.MultiIndex.from_frame(kinds[~covered]))
    ]


def check_coverage(day: pd.Series, lines: pd.Index, notes: list[str]) -> None:
    """Totals stand in for their parts, so a day that has no total is lost."""
    lost = day[~day.isin(day.loc[lines])].unique()
    if 2 * len(lost) > day.nunique():
        raise InputError("Most days lack the row of totals: drop it with --where COLUMN!=VALUE.")
    if len(lost):
        notes.append(f"Left out the days with no total, first {lost.min():%Y-%m-%d}.")


def hidden_total(labels: pd.Series, day: pd.Series, counts: pd.DataFrame) -> str | None:
    """A label whose counts are those of all the others together, or of its neighbours."""
    names = list(labels.unique())
    if named := [name for name in names if has(TOTAL_WORD, fold(name))]:
        return named[0]
    sums = counts.groupby([labels, day]).sum().unstack(fill_value=0).loc[names].to_numpy(float)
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


def check_sum(
    parts: pd.DataFrame,
    day: pd.Series,
    counts: pd.DataFrame,
    wanted: Where,
    may_sum: bool,
    notes: list[str],
) -> None:
    """Refuse a sum that was not asked for, or that may count people twice."""
    varying = [name for name in parts.columns if parts[name].nunique() > 1]
    for name in varying:
        total = hidden_total(parts[name], day, counts)
        if total is not None and name in wanted:
            notes.append(f"Check {quote(total)} in {quote(name)}: it looks like a total of others.")
        elif total is not None:
            raise InputError(
                f"{quote(total)} in {quote(name)} looks like a total of other rows: "
                f"take it alone with {option('where', f'{name}={total}')}, leave it out with "
                f"{option('where', f'{name}!={total}')} --sum, "
                "or name each part with its own --where."
            )
    for name in varying:
        if not may_sum and name not in wanted:
            labels = parts[name].unique()
            raise InputError(
                f"There are several rows for each date, by {quote(name)} ({listed(labels)}): "
                f"choose one, as with {option('where', f'{name}={labels[0]}')}, "
                "or add them up with --sum."
            )
    if varying:
        over = " and ".join(f"{parts[name].nunique()} values of {quote(name)}" for name in varying)
        notes.append(f"Added up each day's rows, over {over}.")


def add_up(
    parts: pd.DataFrame, day: pd.Series, counts: pd.DataFrame, notes: list[str]
) -> pd.DataFrame:
    """Daily sums, unknown where a part is missing. A row with no label counts where it exists."""
    part = parts.groupby(list(parts.columns), sort=False).ngroup()
    labels = dict(zip(part.drop_duplicates(), parts.drop_duplicates().to_numpy().tolist()))
    if len(labels) * day.nunique() > 20 * len(parts) + 100_000:
        raise InputError(
            f"Few of the {listed(parts)} have a row each day: choose some with --where."
        )
    sums = {}
    for name in counts.columns:
        wide = counts[name].set_axis(pd.MultiIndex.from_arrays([day, part])).unstack().sort_index()
        is_stray = [not all(labels[p]) and wide[p].count() < len(wide) / 2 for p in wide]
        not_begun = wide.ffill().isna() & (wide.bfill() == 0)
        missing = (wide.isna() & ~not_begun).loc[:, np.logical_not(is_stray)]
        sums[name] = wide.sum(axis=1, min_count=1).mask(missing.any(axis=1))
        if (lost := missing[missing.any(axis=1) & wide.notna().any(axis=1)]).size:
            absent = [" ".join(labels[p]) for p in lost if lost[p].any()]
            notes.append(
                f"{quote(name)} is unknown on {len(lost)} of the days, "
                f"first on {lost.index[0]:%Y-%m-%d}, for lack of {listed(absent)}: "
                "--where COLUMN!=VALUE leaves a part out."
            )
    return pd.DataFrame(sums)
