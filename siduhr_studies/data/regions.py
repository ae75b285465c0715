"""From several rows a day (regions, sexes, ages) to one, with nobody counted twice."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from siduhr_kernel.errors import InputError, quote

from .columns import INDICATOR, topic
from .counts import is_number
from .selection import Where as Where
from .selection import canonical as canonical
from .selection import select as select
from .series import UNSURE
from .totals import CLOSE as CLOSE
from .totals import EVERY as EVERY
from .totals import KINDS as KINDS
from .totals import TOTAL as TOTAL
from .totals import check_coverage as check_coverage
from .totals import hidden_total as hidden_total
from .totals import looks_like_a_total
from .totals import without_covered as without_covered
from .words import fold, has, listed, option

GROUP = (
    r"regions?|regione|reg|dep|departement|provinc\w+|state|country|county|city|area|location|land"
    r"|bundesland|canton|entity|pays|ccaa|sexe?|gender|age group"
)
IF_MISSING = (
    "--missing carry repeats a part's last figure, which suits patients and running totals, and "
    "--missing zero suits new deaths"
)


def key_columns(labels: pd.DataFrame, day: pd.Series, chosen: Iterable[str] = ()) -> list[str]:
    """The fewest columns that tell rows apart, with words before codes."""
    most, ranks, few = day.value_counts().max(), {}, day.nunique() / 5
    keys = given = [name for name in chosen if name in labels and labels[name].nunique() > 1]

    def groups(names: Iterable[str]) -> int:
        return labels.groupby([day, *names], observed=True, sort=False).ngroups

    for position, name in enumerate(labels.columns if most > 1 else ()):
        values = labels[name].unique()
        if 1 < len(values) <= 2 * most and name not in keys:
            has_total = any(TOTAL.fullmatch(fold(value)) for value in values)
            is_code = 2 * sum(map(is_number, values)) > len(values)
            ranks[name] = not has_total, is_code, position if is_code else len(values)
    for name in sorted(ranks, key=ranks.__getitem__):  # a remark on the odd row is no key
        keys = [*keys, name] if groups([*keys, name]) - groups(keys) >= few else keys
    for name in keys[len(given) :]:  # nor is a grade or a country, once the town is known
        others = [key for key in keys if key != name]
        keys = others if groups(others) == groups(keys) else keys
    for name in labels.columns:  # regions that seldom or never report on the same day
        is_group = has(GROUP, fold(name)) and (labels[name].value_counts() > 1).sum() > 1
        if is_group and (name in ranks or not is_number(max(labels[name].unique()))):
            keys = keys if keys and name in describing(labels, keys) else [*keys, name]
    return keys


def describing(labels: pd.DataFrame, keys: list[str]) -> list[str]:
    """The keys, and the columns that follow from them, as a town's region does."""
    groups = labels.groupby(keys, observed=True)
    few = [name for name in labels.columns if 1 < labels[name].nunique() <= groups.ngroups]
    return keys + [name for name in few if name not in keys and groups[name].nunique().max() == 1]


def name_parts(labels: pd.DataFrame) -> pd.DataFrame:
    """Labels with each value spelt as it is where it first appears."""
    named = {}
    for name in labels:
        first: dict[str, str] = {}
        spelt = {v: first.setdefault(canonical(v), v) for v in labels[name].unique()}
        named[name] = labels[name].map(spelt).astype("category")
    return pd.DataFrame(named, labels.index)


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


def check_sum(
    parts: pd.DataFrame,
    day: pd.Series,
    counts: pd.DataFrame,
    wanted: Where,
    may_sum: bool,
    notes: list[str],
    false: Iterable[str] = (),
) -> None:
    """Refuse a sum that was not asked for, or that may count people twice."""
    varying = [name for name in parts.columns if parts[name].nunique() > 1]
    for name in varying:
        total = hidden_total(parts[name], day, counts, false)
        if total is not None and name not in wanted:
            raise looks_like_a_total(name, total)
        if total is not None:
            notes.append(f"{UNSURE} {quote(total)} was added, but looks like a total: see --where.")
    for name in (name for name in varying if name not in wanted and has(INDICATOR, fold(name))):
        if any(map(topic, kinds := parts[name].unique())):
            choices = (option("where", f"{name}={kind}") for kind in kinds[:4])
            raise InputError(f"{quote(name)} mixes kinds of count: use {' or '.join(choices)}.")
    if not may_sum and (free := [name for name in varying if name not in wanted]):
        first = parts.loc[(parts == "").sum(axis=1).idxmax()]  # a country's own row has no province
        advice = " ".join(option("where", f"{name}={first[name]}") for name in free)
        raise InputError(
            f"There are several rows for each date, by {quote(free[0])} "
            f"({listed(parts[free[0]].unique())}): choose one, as with {advice}, "
            "or add them up with --sum."
        )
    if varying:
        over = " and ".join(f"{parts[name].nunique()} values of {quote(name)}" for name in varying)
        notes.append(f"Added up each day's rows, over {over}.")


def add_up(
    parts: pd.DataFrame,
    day: pd.Series,
    counts: pd.DataFrame,
    notes: list[str],
    missing: str | None = None,
) -> pd.DataFrame:
    """Daily sums. Left to itself, a missing part makes one unknown, unless it has no label."""
    if missing == "zero":
        return counts.groupby(day).sum(min_count=1)
    part = parts.groupby(list(parts), observed=True, sort=False).ngroup()
    labels = parts.drop_duplicates().to_numpy().tolist()
    if len(labels) * day.nunique() > 20 * len(parts) + 1_000_000:
        raise InputError(
            f"Few of the {listed(parts)} have a row each day: choose some with --where."
        )
    sums, total = {}, carried_sum if missing == "carry" else complete_sum
    for name in counts.columns:
        wide = counts[name].set_axis(pd.MultiIndex.from_arrays([day, part])).unstack().sort_index()
        sums[name] = total(name, wide, labels, notes)
    return pd.DataFrame(sums)


def complete_sum(
    name: str, wide: pd.DataFrame, labels: list[list[str]], notes: list[str]
) -> pd.Series:
    """The sum of a column for each part, on the days when every part has a figure."""
    is_stray = [not all(labels[p]) and wide[p].count() < len(wide) / 2 for p in wide]
    not_begun = wide.ffill().isna() & (wide.bfill() == 0)
    absent = (wide.isna() & ~not_begun).loc[:, np.logical_not(is_stray)]
    if (lost := absent[absent.any(axis=1) & wide.notna().any(axis=1)]).size:
        notes.append(
            f"{quote(name)} is unknown on {len(lost)} of the days, first on "
            f"{lost.index[0]:%Y-%m-%d}, for lack of "
            f"{listed(' '.join(labels[p]) for p in lost if lost[p].any())}: {IF_MISSING}."
        )
    return wide.sum(axis=1, min_count=1).mask(absent.any(axis=1))


def carried_sum(
    name: str, wide: pd.DataFrame, labels: list[list[str]], notes: list[str]
) -> pd.Series:
    """The sum of each part's latest figure."""
    is_silent = ((wide.count() < 2) | wide.iloc[-15:].isna().all()) & wide.iloc[-1].isna()
    if gone := [" ".join(labels[p]) for p in wide if is_silent[p] and wide[p].any()]:
        notes.append(
            f"{UNSURE} the last {quote(name)} of {listed(gone)} is carried to the end, with no "
            "new report. To leave such a part out, use --where COLUMN!=VALUE."
        )
    return wide.ffill().sum(axis=1, min_count=1)
