# ---
# jupyter:
#   jupytext:
#     formats: ipynb,py:percent
#     notebook_metadata_filter: -jupytext.text_representation
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # 17. A few levels, a few changes
#
# No government can turn a dial every day, so we look for the best staircase and ask what its simplicity costs.

# %% [markdown]
# ## Goals
#
# By the end of this lesson you can
#
# - turn a control problem into a search over a few levels and dates;
# - explain why rounding the optimal plan gives a poor simple plan;
# - say what the adjoint demands of each level and each date, and why that is not enough;
# - measure the **price of simplicity**, and tell the price of few changes from that of few levels.
#
# This is a teaching model, and what it recommends is not policy advice.
#
# ## Where we are
#
# Our planner chooses the lockdown $\delta(t)$, the share of contacts cut, for 700 days. The cost
# $J$ adds up deaths, the square of lost activity, and a fine for patients who find no ICU bed. In
# [lesson 7](07_optimal_lockdown.ipynb) the best plan cost $J^* = 270$. It lets the ICU fill, and
# then eases the lockdown a little every day, just as fast as immunity builds up, so that the ICU
# stays exactly full for most of a year.
#
# Nobody can announce "61.3% today, 61.2% tomorrow". Real rules come in packages, such as closing
# the schools or the restaurants, and each change must be decided, explained and obeyed. So let the
# lockdown be a **staircase** with $k$ changes: it holds a level $a_0$ from day 0, moves to $a_1$ on
# day $\tau_1$, and so on up to $a_k$. Each stretch at one level is a *stage*. The unknown is no
# longer a function, but $2k+1$ numbers.
#
# Every staircase is a plan that the planner was already free to choose, so none can beat the
# optimum. If the best one with at most $k$ changes costs $J_k$, the price of simplicity is
#
# $$\text{price}_k = \frac{J_k - J^*}{J^*} .$$
#
# **Predict first.** What is the price if the lockdown may never change? And how many changes bring
# it below 10%: three, ten or thirty?

# %% tags=["setup"]
import math

import numpy as np

from siduhr_kernel import Policy, Scenario, costates, simulate
from siduhr_studies.few_changes import best_staircase
from siduhr_widgets import (
    Chart,
    Curve,
    Level,
    Points,
    check,
    choice,
    live,
    panel,
    percent,
    quoted,
    show,
    slider,
    steps,
    table,
)
from siduhr_widgets.controls.keys import days

benchmark = Scenario()


def staircase(levels, dates):
    """The policy that holds each level in turn, and changes on these days."""
    return Policy([0, *dates, benchmark.horizon], lockdown=levels)


# %% [markdown]
# ## Your turn: one change
#
# Choose a first level, a second level and the day of the change. Your plan is the solid curve and
# the optimum is the dashed one. Try to get the price below 25%. A good way to start is to find the
# lightest first level at which the ICU does not overflow.

# %%
optimum = best_staircase(benchmark, 0).optimum


def beside_optimum(run, label):
    plans = {label: run, "Optimum": optimum}
    return panel("lockdown", plans, y_range=(0, 1)), panel("U", plans, people=True)


def one_change(first, second, day):
    run = simulate(benchmark, staircase([first, second], [day]))
    price = run.cost / optimum.cost - 1
    return (
        f"Your plan costs **{run.cost:.0f}**, a price of **{price:.0%}**. "
        f"At its worst, the need for intensive care is **{run.peak_load:.0%}** of the beds.",
        beside_optimum(run, "Your plan"),
    )


live(
    one_change,
    first=slider("First level", steps(0, 1, 0.01), 0.7, percent, "The share of contacts cut."),
    second=slider("Second level", steps(0, 1, 0.01), 0.45, percent),
    day=slider("Change after", steps(10, 690, 10), 300, days),
)

# %% [markdown]
# You may have met two difficulties. The first is a cliff. A level a few points too low lets
# infections grow exponentially for months, and the ICU overflows; a few points too high merely
# wastes some activity. The second is that small improvements can lead you astray. Here is the cost
# against the date of the change, with the levels held at 65% and 44%.

# %%
dates = np.arange(200, 700, 20)
by_date = simulate(benchmark, [staircase([0.65, 0.44], [day]) for day in dates], step=1)
costs = np.array([run.cost for run in by_date])
marks = [Curve(dates, costs, "One change", color="lockdown"), Level(optimum.cost, "Optimum")]
show(Chart("Two valleys", marks, x="Day of the change", y="Total cost, J", y_range=(250, 500)))

# %% [markdown]
# There is a shallow valley near day 300, where the ICU overflows in a second wave, and a deep one
# after day 500. Someone who starts in the first and only ever walks downhill will never find the
# second. And the deep valley has a catch: its second wave comes so late that day 700, when our
# model's vaccine arrives, cuts it short. A simple plan can lean on the horizon even harder than the
# optimum does.

# %%
quoted("270", optimum.cost)
valleys = dates[1:-1][(costs[1:-1] < costs[:-2]) & (costs[1:-1] < costs[2:])]
assert len(valleys) == 2 and 260 <= valleys[0] <= 340 and 500 < valleys[1] < 560
assert by_date[list(dates).index(valleys[0])].peak_load > 1.02
assert by_date[costs.argmin()]["I"][-1] > 0.005 > optimum["I"][-1]
assert costs.min() < 1.25 * optimum.cost

# %% [markdown]
# ## What the adjoint says about a staircase
#
# With more changes we need slopes to guide us. Recall from [lesson 5](05_the_adjoint.ipynb) the
# Hamiltonian $\mathcal H(t, \delta)$: the cost of day $t$ under the lockdown $\delta$, plus all the
# later costs that the day sets in motion, which the adjoint prices. A small change of plan changes
# $J$ by the change in $\mathcal H$, added up over the days that it touches. A staircase can change
# in only two ways.
#
# **Raise a level.** That touches every day of its stage, so (with $\tau_0 = 0$, and the horizon for
# $\tau_{k+1}$)
#
# $$\frac{\partial J}{\partial a_j} = \int_{\tau_j}^{\tau_{j+1}} \frac{\partial \mathcal H}{\partial \delta}\,dt .$$
#
# The optimum makes $\partial \mathcal H/\partial \delta$ zero on every day, unless $\delta$ is on a
# bound. The best staircase can only make it zero *on average over each stage*: too strict on some
# days, too lax on others.
#
# **Put off a change.** For a moment longer, the old level acts in place of the new one, so
#
# $$\frac{\partial J}{\partial \tau_j} = \mathcal H(\tau_j, a_{j-1}) - \mathcal H(\tau_j, a_j) .$$
#
# The right day to change is one on which the planner is indifferent between the two levels.
#
# Both conditions hold at the bottom of *any* valley, so they cannot tell us which is deepest. Nor
# can we try everything: with just four levels, and changes on whole weeks, there are 17 million
# staircases with three changes. Our search takes a middle way. It walks downhill from dozens of
# starts at once, many of them made by adding a stage to a good plan with fewer changes. What it
# returns is the best *found*, so the true price may be a little lower than the one that you see.

# %%
quoted("17", 4 * 3**3 * math.comb(99, 3) / 1e6)
trial = simulate(benchmark, staircase([0.7, 0.65], [300]))
adjoint = np.array(list(costates(benchmark, trial.policy).values()))


def hamiltonian(delta):
    """At each time of the trial plan, whose ICU never overflows."""
    now = trial.time, trial.x, (delta, 0, 0), 0
    return sum(trial.problem.costs(*now)) + np.sum(adjoint * trial.problem.dynamics(*now), axis=0)


later, stricter = simulate(
    benchmark, [staircase([0.7, 0.65], [300.1]), staircase([0.70001, 0.65], [300])]
)
by_day = np.interp(300, trial.time, hamiltonian(0.7) - hamiltonian(0.65))
slope = (hamiltonian(0.71) - hamiltonian(0.69)) / 0.02
by_level = np.mean(slope[trial.time <= 300]) * 300
assert trial.peak_load < 1
assert math.isclose((later.cost - trial.cost) / 0.1, by_day, rel_tol=0.01)
assert math.isclose((stricter.cost - trial.cost) / 1e-5, by_level, rel_tol=0.01)

# %% [markdown]
# ## The price of few changes
#
# The slider sets the number of changes allowed, and the levels are free. The first two charts
# compare the best staircase with the optimum, and the third collects the prices. Start from zero
# and add one change at a time, guessing where each will go. (A number that is new to the search
# takes a moment.)


# %%
def few_changes(changes, levels=None):
    found = [best_staircase(benchmark, k, levels) for k in range(max(changes, 3) + 1)]
    best, prices = found[changes], [stairs.price for stairs in found]
    marks = [
        Curve(range(len(found)), prices, "Listed levels" if levels else "", color="lockdown"),
        Points([changes], [best.price], color="lockdown"),
    ]
    if levels:
        free = [best_staircase(benchmark, k).price for k in range(len(found))]
        marks.append(Curve(range(len(free)), free, "Free levels", color="S", style="dashed"))
    axes = {"x": "Changes allowed", "y": "% above the optimum", "x_range": (0, 8)}
    stages = (f"{a:.0%} from day {day:.0f}" for a, day in zip(best.levels, (0, *best.days)))
    return (
        f"Cut contacts by {', '.join(stages)}. "
        f"That costs **{best.cost:.0f}**, a price of **{best.price:.0%}**.",
        beside_optimum(best, "Staircase"),
        Chart("The price of simplicity", marks, y_range=(0, None), **axes),
    )


live(few_changes, changes=slider("Changes allowed", range(9), 3))

# %% [markdown]
# A lockdown that never changes has a price of 33%. One change brings that to about a fifth, two to
# 13% and three to 8%. The price can never rise with $k$, since a plan with at most $k$ changes is
# also a plan with at most $k+1$. Most of what daily fine-tuning can gain is won by the first few
# changes.
#
# Look at the ICU. The flat top of the optimum has become a row of humps. Each stage starts a small
# wave, which rises until it just touches the capacity and is then turned back by growing immunity.
# As it ebbs there is room for the next easing. The empty beds between the humps are what the
# staircase wastes: immunity builds more slowly, so the lockdown must stay tight for longer.

# %%
found = [best_staircase(benchmark, k) for k in range(4)]
quoted("33%", found[0].price)
assert 0.18 < found[1].price < 0.21
quoted("13%", found[2].price)
quoted("8%", found[3].price)
assert all(abs(stairs.peak_load - 1) < 0.01 for stairs in found[1:])
assert all(stairs["D"][-1] < optimum["D"][-1] for stairs in found)
assert all(stairs.cost_terms["econ"] > optimum.cost_terms["econ"] for stairs in found)

# %% [markdown]
# A price is not a death toll. All of these staircases have *fewer* deaths than the optimum, and pay
# for it in lost activity.
#
# ## Why not just round the optimum?
#
# There is an obvious shortcut: keep the three dates that we found, and give each stage the mean of
# the optimal lockdown over that stage. No staircase with those dates looks more like the optimum.
# **Predict** whether it beats the best lockdown that never changes at all.

# %%
edges = [0, *found[3].days, benchmark.horizon]
stage = np.digitize(np.arange(700) + 0.5, edges) - 1
daily = optimum.at("lockdown", np.arange(700) + 0.5)
rounded = simulate(benchmark, staircase([daily[stage == j].mean() for j in range(4)], edges[1:-1]))
assert rounded.cost > 1.03 * found[0].cost and rounded.peak_load > 1.02
assert np.all(rounded.policy["lockdown"] < found[3].levels)
plans = {"Rounded optimum": rounded, "Best, three changes": found[3], "Best, no change": found[0]}
rows = [[name, f"{run.cost:.0f}", f"{run.peak_load:.0%}"] for name, run in plans.items()]
show(
    table(["Plan", "Total cost, J", "Peak need, % of beds"], rows),
    beside_optimum(rounded, "Rounded optimum"),
)

# %% [markdown]
# It does not. The optimum runs along the edge of the cliff, and an approximation errs to both sides
# of it. Within a stage the mean is too lax while the optimum is above it, so infections grow and
# the ICU overflows. (The overflow looks small only because patients without a bed die within a day
# or so.) Being too strict afterwards brings nobody back. The best staircase knows this, and is
# stricter than the mean in every stage. **Put the restriction into the problem, and then optimise.**
#
# ## The price of few levels
#
# Often the levels are given too: the law defines a few tiers, and a government only chooses which
# one applies and when. Then the levels cannot slide downhill, and the search must try different
# orders of them. Choose a list of tiers below. The dashed line in the last chart is the price with
# free levels, so the gap above it is the price of the list itself.

# %%
TIERS = {
    "0, 30, 60 or 80%": (0, 0.3, 0.6, 0.8),
    "0, 25, 45 or 65%": (0, 0.25, 0.45, 0.65),
    "0 or 80%": (0, 0.8),
}
live(
    few_changes,
    levels=choice("Tiers", TIERS),
    changes=slider("Changes allowed", range(7), 3),
)

# %% [markdown]
# With the first list, three changes leave a price of about a fifth, against 8% with free levels.
# The list lacks the level that matters most. At 60% the first wave overflows the ICU, and at 80% it
# is crushed at needless expense, so the plan has to go back and forth between them to imitate
# something in between. That uses up its changes.
#
# The second list has no more tiers, but one of them is 65%, which just holds the first wave. It
# reaches the same price with a single change. Where the tiers lie can matter more than how often
# you may move between them. Remember, though, that 65% is right only for this $R_0$ and this ICU,
# and that a real planner knows neither exactly.

# %%
poor, good = (best_staircase(benchmark, k, tiers) for k, tiers in zip((3, 1), TIERS.values()))
assert 0.19 < poor.price < 0.22 and abs(good.price - poor.price) < 0.02
assert poor.levels[:3] == (0.6, 0.8, 0.6)
quoted("65%", found[1].levels[0])
assert simulate(benchmark.replace(lockdown=0.6)).peak_load > 1.05

# %% [markdown]
# ## Exercises
#
# ### Exercise 1: all or nothing
#
# A government knows only two states: open, and a lockdown of 80%. With up to three changes, will it
# go in and out of lockdown to build immunity, or do something else? Will it use all three? Predict,
# and then choose the last list in the figure above.
#
# <details><summary>Hint</summary>
#
# In an open society cases double in under three days. How long can an opening last before the ICU
# is full, and how much immunity does it bring?
#
# </details>

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# It uses one. It locks down until about day 600, which makes the virus so rare that the wave after
# reopening has no time to overflow the ICU before the horizon. The price is 43%. An opening that
# spares the ICU is too short to bring much immunity, so stop-and-go would take many more changes. A
# restriction can change the whole strategy, here from mitigation to suppression. But by day 600 the
# ODE has far less than one person infected, and [lesson 15](15_chance.ipynb) tells you what to
# think of a wave that grows from that.
#
# </details>

# %%
on_off = best_staircase(benchmark, 3, (0, 0.8))
assert on_off.levels == (0.8, 0)
quoted("43%", on_off.price)
quoted("about 600", on_off.days[0])
assert on_off["I"].min() * benchmark.population < 0.01

# %% [markdown]
# ### Exercise 2: brute force
#
# For one change, trying everything is quick, and it cannot be fooled by a valley. Write
# `best_single_change(cost, levels, dates)`. The function `cost(first, second, day)` prices a plan.
# Return the cheapest `(first, second, day)`, with both levels from `levels` and the day from
# `dates`. (Coding exercises need JupyterLab.)
#
# <details><summary>Hint</summary>
#
# `itertools.product` lists the combinations. The second level may be the higher one, and "at most
# one change" includes none.
#
# </details>


# %% tags=["exercise"]
def best_single_change(cost, levels, dates):
    """The first level, the second level and the day of the cheapest plan."""
    return None  # your answer


check(17, best_single_change)

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# ```python
# from itertools import product
#
#
# def best_single_change(cost, levels, dates):
#     return min(product(levels, levels, dates), key=lambda plan: cost(*plan))
# ```
#
# Try it with `lambda a, b, day: simulate(benchmark, staircase([a, b], [day])).cost`, the first list
# of tiers and every 20th day, and compare with the figure.
#
# </details>

# %% [markdown]
# ### Exercise 3: a fee for each change
#
# Instead of limiting the changes, charge for them: each adds `fee` to the cost, for the confusion
# that it causes. Write `how_many_changes(costs, fee)`, where `costs[k]` is $J_k$. Return the best
# number of changes, and the smaller one if two tie.
#
# <details><summary>Hint</summary>
#
# Is it safe to stop at the first change that does not pay for itself? Think of a short spell of
# stricter rules, which takes one change to begin and another to end.
#
# </details>


# %% tags=["exercise"]
def how_many_changes(costs, fee):
    """The k with the lowest cost, fees included."""
    return None  # your answer


check(17, how_many_changes)

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# ```python
# def how_many_changes(costs, fee):
#     return min(range(len(costs)), key=lambda k: costs[k] + fee * k)
# ```
#
# $J_k$ never rises, but its steps need not shrink. With the first list of tiers, the second change
# saves about 5 and the third about 18. At a fee of 10, a planner who stops at the first change that
# does not pay misses a better plan.
#
# </details>

# %%
savings = -np.diff(
    [best_staircase(benchmark, k, TIERS["0, 30, 60 or 80%"]).cost for k in (1, 2, 3)]
)
assert abs(savings - [5, 18]).max() < 1

# %% [markdown]
# ## What to take away
#
# - The optimum is a yardstick even if nobody can follow it: it tells us how much a practical plan
#   leaves on the table. Here three well-chosen changes come within a tenth of it.
# - At the best staircase, each level is right on average over its stage, and each change falls on a
#   day of indifference. Many staircases pass that test, so search from many starts.
# - A plan that looks like the optimum need not cost like it. Do not round; optimise again.
# - Badly placed tiers can cost more than rare changes.
#
# So far every problem has been the SIDUHR model. In [lesson 18](18_your_own_model.ipynb) you give
# the solver a model of your own.
