"""From several rows a day (regions, sexes, ages) to one, with nobody counted twice."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import permutations
from operator import itemgetter

import numpy as np
import pandas as pd

from siduhr_kernel.errors import InputError, quote

from .columns import INDICATOR, topic
from .counts import is_number
from .files import tidy
from .series import UNSURE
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
    r"|bundesland|canton|entity|pays|ccaa|sexe?|gender|age group"
)
PLACES = "somme|suma|sum"  # words for a total that are also the names of places
SUBTOTAL = r"(sub|sous) ?tota\w+"
CLOSE = 0.03  # a published total may miss the sum of its parts by this share
IF_MISSING = (
    "--missing carry repeats a part's last figure, which suits patients and running totals, and "
    "--missing zero suits new deaths"
)
Where = dict[str, list[str]]


def canonical(label: str) -> str:
    """One spelling for "North" and "north", and for 01 and 1, which spreadsheets confuse."""
    if re.fullmatch(r"[0-9]{1,15}([.,]0+)?|[0-9]([.,][0-9]+)?[eE]\+0[0-9]", label):
        return f"{float(label.replace(',', '.')):.15g}"
    return label if is_number(label) else fold(label)


def condition_on(table: Table, condition: str) -> tuple[str, str, bool]:
    """The column, the value, and whether its rows are dropped."""
    left, _, value = condition.partition("=")
    return table.column(left.removesuffix("!").strip(), "where"), value.strip(), left.endswith("!")


def row_test(table: Table, conditions: Sequence[str]) -> Callable[[list[str]], bool]:
    """Passes every row that `select` would keep, and a sample of the others for its messages."""
    parsed = [condition_on(table, condition) for condition in conditions]
    places = {name: table.names.index(name) for name, _, _ in parsed}
    cells_of, last, seen = (
        itemgetter(*places.values(), 0),
        max(places.values()),
        dict[object, bool](),
    )

    def test(row: list[str]) -> bool:
        if len(row) <= last or (key := cells_of(row)[:-1]) in seen:
            return len(row) <= last or seen[key]
        labels = {name: canonical(tidy(cell)) for name, cell in zip(places, key)}
        met = {(name, drops) for name, value, drops in parsed if labels[name] == canonical(value)}
        seen[key] = met == {(name, False) for name, _, drops in parsed if not drops}
        return seen[key] or len(seen) < 1000

    return test


def select(
    table: Table, rows: pd.DataFrame, conditions: Sequence[str], notes: list[str]
) -> tuple[pd.DataFrame, Where]:
    """The rows that meet the conditions, and the values that were asked for in each column."""
    wanted: Where = defaultdict(list)
    kept = pd.Series(True, rows.index)
    for condition in conditions:
        name, value, drops = condition_on(table, condition)
        present = list(rows[name].unique())
        matches = [label for label in present if canonical(label) == canonical(value)]
        if not matches:
            raise InputError(
                f"No row has {quote(value)} in {quote(name)}: "
                f"give --where one of {listed(present, 12)}."
            )
        if drops:
            kept &= ~rows[name].isin(matches)
        else:
            wanted[name] += matches
    for name, labels in wanted.items():
        kept &= rows[name].isin([*labels, name])  # with any later header, which may start a table
    if not kept.any() and conditions:
        raise InputError(f"No row meets all of {listed(conditions)}: leave out a --where.")
    if conditions:
        notes.append(f"Kept the rows where {listed(conditions)}.")
    return rows[kept], dict(wanted)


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
    part, labels = (
        parts.groupby(list(parts), observed=True, sort=False).ngroup(),
        parts.drop_duplicates().values,
    )
    if len(labels) * day.nunique() > 20 * len(parts) + 1_000_000:
        raise InputError(
            f"Few of the {listed(parts)} have a row each day: choose some with --where."
        )
    sums = {}
    for name in counts.columns:
        wide = counts[name].set_axis(pd.MultiIndex.from_arrays([day, part])).unstack().sort_index()
        is_stray = [not all(labels[p]) and wide[p].count() < len(wide) / 2 for p in wide]
        not_begun = wide.ffill().isna() & (wide.bfill() == 0)
        absent = (wide.isna() & ~not_begun).loc[:, np.logical_not(is_stray)] & (not missing)
        sums[name] = (
            (wide.ffill() if missing else wide).sum(axis=1, min_count=1).mask(absent.any(axis=1))
        )
        is_silent = ((wide.count() < 2) | wide.iloc[-15:].isna().all()) & wide.iloc[-1].isna()
        if missing and (
            gone := [" ".join(labels[p]) for p in wide if is_silent[p] and wide[p].any()]
        ):
            notes.append(
                f"{UNSURE} the last {quote(name)} of {listed(gone)} is carried to the end, with no "
                "new report. To leave such a part out, use --where COLUMN!=VALUE."
            )
        if (lost := absent[absent.any(axis=1) & wide.notna().any(axis=1)]).size:
            notes.append(
                f"{quote(name)} is unknown on {len(lost)} of the days, first on "
                f"{lost.index[0]:%Y-%m-%d}, for lack of "
                f"{listed(' '.join(labels[p]) for p in lost if lost[p].any())}: {IF_MISSING}."
            )
    return pd.DataFrame(sums)
