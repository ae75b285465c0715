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
# - measure the **price of simplicity**;
# - say what the adjoint demands of each level and each date;
# - judge the shortcut of rounding the optimal plan.
#
# This is a teaching model, and what it recommends is not policy advice.
#
# ## A plan that can be announced
#
# The best plan of [lesson 7](07_optimal_lockdown.ipynb) has a cost $J$ of 270, made up of deaths,
# lost activity and a fine for ICU overflow. It keeps the ICU exactly full for most of a year, by
# easing the lockdown a little every day. But nobody can announce "cut 61.3% of your contacts today,
# and 61.2% tomorrow". Real rules come in packages, such as closing the schools, and each change must
# be decided, explained and obeyed.
#
# So let the lockdown be a **staircase**, which holds one level for a while and then changes to
# another. Each stretch at one level is a **stage**. No staircase can beat the optimum, since the
# optimiser was free to choose it. The share by which it costs more is its **price**.
#
# Try a staircase with one change, and get its price below 25%. A good way to start is to find the
# lightest first level at which the ICU does not overflow.

# %% tags=["setup"]
import numpy as np

from siduhr_kernel import Policy, Scenario, simulate
from siduhr_studies.few_changes import best_staircase
from siduhr_widgets import (
    Chart,
    Curve,
    Level,
    check,
    choice,
    live,
    percent,
    predict,
    show,
    slider,
    steps,
    table,
)
from siduhr_widgets.controls.keys import days
from siduhr_widgets.lessons.staircases import beside, in_words, price_chart

benchmark = Scenario()


def staircase(levels, dates):
    """The policy that holds each level in turn, and changes on these days."""
    return Policy([0, *dates, benchmark.horizon], lockdown=levels)


# %%
optimum = best_staircase(benchmark, 0).optimum  # every search also reports the free optimum


def one_change(first, second, day):
    run = simulate(benchmark, staircase([first, second], [day]))
    price = run.cost / optimum.cost - 1
    return (
        f"Your plan costs **{run.cost:.0f}**, a price of **{price:.0%}**. "
        f"At its worst, the need for intensive care is **{run.peak_load:.0%}** of the beds.",
        beside(optimum, run, "Your plan"),
    )


live(
    one_change,
    first=slider("First level", steps(0, 1, 0.01), 0.7, percent),
    second=slider("Second level", steps(0, 1, 0.01), 0.45, percent),
    day=slider("Change after", steps(10, 690, 10), 300, days),
)

# %% [markdown]
# You may have met two difficulties. The first is a cliff. If a level is a few points too high, it
# merely wastes some activity. If it is a few points too low, infections grow for months and the ICU
# overflows.
#
# The second is that small improvements can lead you astray. Here is the cost for each date of the
# change, with the levels held at 65% and 44%.

# %%
dates = np.arange(200, benchmark.horizon, 20)
by_date = simulate(benchmark, [staircase([0.65, 0.44], [day]) for day in dates], step=1)
costs = np.array([run.cost for run in by_date])
marks = [Curve(dates, costs, "One change", color="lockdown"), Level(optimum.cost, "Optimum")]
show(Chart("Two valleys", marks, x="Day of the change", y="Total cost, J", y_range=(250, 500)))

# %% [markdown]
# There is a shallow valley near day 300, where the ICU overflows in a second wave, and a deep one
# after day 500. Someone who starts in the first and only ever walks downhill will never find the
# second.
#
# The deep valley has a catch. Its second wave comes so late that it is cut short by day 700, the
# horizon, after which our cost counts nothing. So a simple plan can depend on the horizon even more
# than the optimum does.
#
# ## Which way is downhill?
#
# With more changes there are too many sliders to move by hand, and we need slopes to guide a search.
# Number the stages $k = 0, 1, 2, \dots$, and say that stage $k$ holds the lockdown $\delta_k$ from
# day $t_k$ to day $t_{k+1}$.
#
# Recall the Hamiltonian $\mathcal H(t, \delta)$ from [lesson 5](05_the_adjoint.ipynb). It is the
# full cost of spending day $t$ under the lockdown $\delta$: the cost of the day itself, plus all the
# later costs that the day sets in motion, which the adjoint tells us. A small change of plan changes
# $J$ by the change in $\mathcal H$, added up over the days that it touches. A staircase can change
# in only two ways.
#
# **We can raise a level.** That touches every day of its stage, so
#
# $$\frac{\partial J}{\partial \delta_k} = \int_{t_k}^{t_{k+1}} \frac{\partial \mathcal H}{\partial \delta}\,dt .$$
#
# At the best staircase this slope is zero, unless the level is stuck at 0% or 100%. With the same
# exception, the free optimum makes $\partial \mathcal H/\partial \delta$ zero on every single day.
# A staircase can only make it zero *on average over each stage*, so it is too strict on some days
# and too lax on others.
#
# **We can put off a change.** For a moment longer, the old level then acts in place of the new one, so
#
# $$\frac{\partial J}{\partial t_k} = \mathcal H(t_k, \delta_{k-1}) - \mathcal H(t_k, \delta_k) .$$
#
# This slope is zero when the two terms are equal. So the right day to change is one on which the
# old level and the new one have the same full cost.
#
# Both slopes are zero at the bottom of *any* valley, so they cannot tell us which valley is deepest.
# Our search therefore walks downhill from dozens of starts and keeps the best result. It may still
# miss a better staircase, so the true prices may be a little lower than those below.
#
# ## The price of few changes
#
# We now let the search choose the levels and the dates, and limit only the number of changes.


# %%
def few_changes(changes, levels=None):
    """The best staircase with so many changes. `levels` may list the only levels allowed."""
    allowed = range(max(changes, 3) + 1)
    found = [best_staircase(benchmark, c, levels) for c in allowed]
    free = [best_staircase(benchmark, c) for c in allowed] if levels else []
    stairs = found[changes]
    return in_words(stairs), beside(optimum, stairs, "Staircase"), price_chart(changes, found, free)


enough = next((c for c in range(8) if best_staircase(benchmark, c).price < 0.1), 8)
predict(
    "The optimum adjusts the lockdown every day, for hundreds of days. How many changes does a "
    "staircase need to come within 10% of its cost?",
    slider("Changes", range(51), 25),
    enough,
    live(
        few_changes,
        changes=slider("Changes allowed", range(9), 3, help="A new number takes a moment."),
    ),
    why="It would take many steps to look like the optimum, but it takes few to cost nearly as little.",
)

# %% [markdown]
# A lockdown that never changes has a price of 33%. One change brings that to about a fifth, two
# bring it to 13% and three to 8%. The first few changes win most of what daily tuning can gain.
#
# Look at the ICU, where the flat top of the optimum has become a row of humps. Each stage starts a
# small wave, which rises until it about touches the capacity and is then turned back by growing
# immunity. As it ebbs, there is room for the next easing.
#
# The empty beds between the humps are what the staircase wastes. With fewer infections, immunity
# builds more slowly, so the lockdown must stay tight for longer. This also means that the price is
# not a death toll. The staircases with up to three changes all have *fewer* deaths than the optimum,
# and pay for that in lost activity.
#
# ## Rounding the optimum
#
# The search is a lot of work, and there is an obvious shortcut. Keep the three dates that we found,
# and give each stage the mean of the optimal lockdown over that stage. No staircase with those dates
# looks more like the optimum.

# %%
steady, three = best_staircase(benchmark, 0), best_staircase(benchmark, 3)
noons = np.arange(benchmark.horizon) + 0.5
stage, daily = np.digitize(noons, three.days), optimum.at("lockdown", noons)
means = [daily[stage == k].mean() for k in range(len(three.levels))]
rounded = simulate(benchmark, staircase(means, three.days))

plans = {"Rounded optimum": rounded, "Best, three changes": three, "Best, no change": steady}
rows = [[name, f"{run.cost:.0f}", f"{run.peak_load:.0%}"] for name, run in plans.items()]
predict(
    "How does this rounded optimum, with its three changes, compare with the plans that we found?",
    [
        "It is about as good as the best with three changes",
        "It is clearly worse, but beats a lockdown that never changes",
        "It is worse than the best lockdown that never changes",
    ],
    "It is worse than the best lockdown that never changes",
    show(beside(optimum, rounded, "Rounded optimum")),
    why="We expect the errors above and below the optimum to cancel. They do not, because being "
    "too lax costs far more than being too strict.",
)

# %%
table(["Plan", "Total cost, J", "Peak need, % of beds"], rows)

# %% [markdown]
# The optimum runs along the edge of the cliff that you met in the first figure, and its mean errs to
# both sides. On the days when the mean is too lax, infections grow and the ICU overflows. (The
# overflow looks small only because patients without a bed die within about half a day.) Being too
# strict on other days brings nobody back.
#
# The best staircase allows for this, and is stricter than the mean in every stage. So **put the
# restriction into the problem, and then optimise.**
#
# ## The price of few levels
#
# Often the levels are given too. The law defines a few **tiers**, and a government only chooses
# which one applies and when. The search can then no longer adjust the levels, and must try the tiers
# in different orders.
#
# Choose a list of tiers below. In the last chart, the dashed line is the price with free levels, so
# the gap above it is the price of the list itself.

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
# is crushed at needless expense. So the plan goes back and forth between the two to imitate
# something in between, and that uses up its changes.
#
# The second list has no more tiers, but one of them is 65%, which just holds the first wave. It
# reaches the same price with a single change. Where the tiers lie can matter more than how often
# you may move between them. Remember, though, that 65% is right only for this $R_0$ and this ICU,
# and that a real planner knows neither exactly.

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
# that it causes. Write `how_many_changes(costs, fee)`, where `costs[c]` is the cost of the best
# staircase with at most `c` changes. Return the best number of changes, and the smaller one if two tie.
#
# <details><summary>Hint</summary>
#
# Is it safe to stop at the first change that does not pay for itself? Think of a short spell of
# stricter rules, which takes one change to begin and another to end.
#
# </details>


# %% tags=["exercise"]
def how_many_changes(costs, fee):
    """The number of changes with the lowest cost, fees included."""
    return None  # your answer


check(17, how_many_changes)

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# ```python
# def how_many_changes(costs, fee):
#     return min(range(len(costs)), key=lambda c: costs[c] + fee * c)
# ```
#
# Allowing another change never raises the cost, but the savings need not shrink from one change to
# the next. With the first list of tiers, the second change
# saves about 5 and the third about 18. At a fee of 10, a planner who stops at the first change that
# does not pay misses a better plan.
#
# </details>

# %% [markdown]
# ## What to take away
#
# - The optimum is a yardstick even if nobody can follow it, because it tells us how much a practical
#   plan loses. Here three well-chosen changes come within a tenth of it.
# - At the best staircase, each level is right on average over its stage, and each change falls on a
#   day when both levels have the same full cost. Many staircases pass that test, so search from many
#   starts.
# - A plan that looks like the optimum need not cost like it. Do not round; optimise again.
# - Badly placed tiers can cost more than rare changes.
#
# So far every problem has been the SIDUHR model. In [lesson 18](18_your_own_model.ipynb) you give
# the solver a model of your own.
#
# ## Going further
#
# <details><summary>Why not try every staircase?</summary>
#
# There are too many. With just four levels, and changes only on whole weeks, there are 17 million
# staircases with three changes. Our search takes a middle way between trying all of them and walking
# downhill from one. Many of its starts are made by adding a stage to a good plan with fewer changes.
#
# </details>
