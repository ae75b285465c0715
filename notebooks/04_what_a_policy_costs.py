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
# # 4. What a policy costs
#
# Turn deaths, lost activity and full hospitals into one number, then try to beat the optimum by hand.
#
# ## Goals
#
# By the end you can
#
# - name the five terms of the cost, and say what each weight means in everyday units;
# - explain why the best lockdown is hard to find by trial and error;
# - derive discounting from a vaccine that arrives on a random day.
#
# The model and its cost are those of Charpentier, Elie, Laurière and Tran (2020), "the paper"
# below. They are here for teaching, and what follows is not policy advice.
#
# ## Better in what sense?
#
# In the model of [lesson 1](01_the_model.ipynb), a lockdown cuts a share $\delta$ of contacts. The
# figure holds one level of lockdown for 700 days, and shows its two effects: on deaths, and on the
# country's activity. The grey curves show what happens with no lockdown. Move the slider, and decide
# which level you would choose.

# %% tags=["setup"]
import numpy as np

from siduhr_kernel import Policy, Scenario, simulate, solve
from siduhr_widgets import (
    Chart,
    Curve,
    check,
    control,
    cost_bars,
    live,
    number,
    panel,
    percent,
    predict,
    sketch,
    slider,
    steps,
    switch,
    table,
)
from siduhr_widgets.lessons.integrals import running_total

france = Scenario()

# %%
nothing = simulate(france.without_intervention())


def two_harms(level):
    run = simulate(france.replace(lockdown=level))
    return (
        f"**{number(run['D'][-1] * france.population, 2)}** people die, and activity averages "
        f"**{percent(run['W'].mean(), 2)}** of normal.",
        panel("D", run, nothing, people=True),
        panel("W", run, nothing, y_range=(0, 1)),
    )


live(two_harms, level=control("lockdown", 0.5))

# %% [markdown]
# A stricter plan saves more lives, and a milder one keeps more people at work. No differential
# equation can tell us which is better. Before a computer can look for the best plan, somebody has to
# say how much of one harm is as bad as how much of another. Every real decision makes that trade,
# usually without saying so. A **cost function** makes it in the open, where it can be argued with.
#
# First we need to measure activity. A lockdown applies to everyone whose status is unknown: the
# susceptible $S$, the undetected infected $I^-$ and the undetected recovered $R^-$. People known to be
# immune, $R^+$, live normally, while known cases and patients are out of action. So the share under
# lockdown, $Q$, and the level of **activity**, $W$, are
#
# $$\begin{aligned} Q &= S + I^- + R^-, \\ W &= (1-\delta)\,Q + R^+. \end{aligned}$$
#
# Normal life is $W = 1$, and a total shutdown is $W = 0$.
#
# ## The five terms
#
# The cost of one day, $L$, is the sum of five terms. Each has a **weight** $w$ that says how much it
# matters, named as in the paper. Like the compartments, deaths and tests are counted as shares of the
# population.
#
# | What we pay for | Term | The paper's weight |
# |---|---|---|
# | Deaths that day, $D'$ | $w_\text{sanitary}\,D'$ | 100,000 |
# | Lost activity | $w_\text{econ}\,(1-W)^2$ | 1 |
# | Virus tests that day, $n_v$ | $w_\text{prevalence}\,n_v^2$ | 1 |
# | Immunity tests that day, $n_i$ | $w_\text{immunity}\,n_i^2$ | 1 |
# | Patients without a bed | $w_\text{icu}\,\max(U - U_{\max}, 0)$ | 50,000 |
#
# In the last row, $U$ are the patients who need intensive care and $U_{\max}$ are the beds, as in
# [lesson 3](03_the_icu.ipynb). The cost of a whole plan, $J$, adds up its days as far as a last day,
# the **horizon**, $T = 700$:
#
# $$J = \int_0^T L(t)\,dt.$$
#
# **The unit.** A day on which all activity stops costs 1. So read any cost as a number of *days of
# total shutdown*. Only the ratios of the weights matter: doubling them all doubles $J$ and leaves the
# ranking of plans as it was.
#
# **The exchange rate.** One death in 100,000 people also costs 1. In France, with 67 million people,
# this planner would stop the country for a day to save 670 lives, and not for fewer. That is a moral
# choice, not a measurement, and [lesson 9](09_sensitivity.ipynb) shows how much hangs on it.
#
# **The squares.** We give up the least useful activities first, so the second half hurts more than
# the first. Two days at half activity cost $2 \times 0.25 = 0.5$, half as much as one day of shutdown.
# The square thus favours long, mild measures over short, harsh ones. Tests are squared for a like
# reason: laboratories are hard to scale up. Deaths are not squared, so each counts the same.
#
# **The fine.** The authors want the ICU never to overflow. A ban is awkward for an optimiser, so they
# impose a fine instead. Each day that a patient spends without a bed costs as much as half a death,
# on top of the death that is likely to follow.
#
# ## The simplest plans
#
# In this lesson we use lockdown alone, so the only tests are those on admission to hospital, and they
# cost next to nothing. Doing nothing at all
# costs about 1,220, most of it for deaths. Let us compare that with plans that hold one level for a
# while and then stop. France's first lockdown, for example, lasted 55 days.


# %%
def hold(length, level):
    """One level of lockdown for so many days, then none."""
    return Policy([0, length, length + 1], lockdown=[level, 0])


def one_level(length, level):
    run = simulate(france, hold(length, level))
    return (
        f"This plan costs **{number(run.cost, 4)}**. Doing nothing costs {number(nothing.cost, 4)}.",
        panel("U", run, nothing, people=True),
        panel("D", run, nothing, people=True),
        cost_bars(run, longest=1000),
    )


lengths = slider("Length of the lockdown", [55, *range(50, 701, 50)], 55, lambda d: f"{d} days")
french = simulate(france, hold(55, 0.8))
predict(
    "We cut 80% of contacts for 55 days, and then life goes back to normal. What does that cost?",
    slider("Cost", range(0, 1501, 50), 600),
    french.cost,
    live(one_level, length=lengths, level=control("lockdown", 0.8)),
    why="It feels as if a strict lockdown must remove a good part of the harm. "
    "But look at what follows it.",
)

# %% [markdown]
# The 55 days cost about 1,230, slightly *more* than doing nothing. Almost nobody becomes immune
# during a strict lockdown, so the same wave follows it, and we have paid only for a delay. A delay
# can be precious if it is used to build beds or tests, but this plan does not use it.
#
# Try a longer lockdown. Then set the length to 700 days, and look for the cheapest level. It is near
# 67%, and costs about 360. The table shows why. Below that level, deaths and the fine soar. Above it,
# there are few lives left to save, and the lost activity keeps growing.

# %%
levels = steps(0.5, 0.9, 0.01)
constant = dict(zip(levels, simulate(france, [hold(700, level) for level in levels])))
cheapest = min(constant, key=lambda level: constant[level].cost)


def row(level):
    run = constant[level]
    parts = [run.cost_terms[term] for term in ("sanitary", "econ", "icu")]
    return [percent(level), *(round(cost) for cost in (*parts, run.cost))]


header = ["Contacts cut", "Cost of deaths", "Cost of lost activity", "ICU fine", "Total, J"]
table(header, map(row, (0.5, 0.6, 0.67, 0.8, 0.9)))

# %% [markdown]
# ## Beat the optimum
#
# A lockdown need not be constant. The best plan that our solver can find costs **270**. How near can
# you get?
#
# Draw a plan on the first chart with the mouse, or pick one of ten periods and set its level with
# the sliders. You start from the best constant plan. Below are the ICU, the number $R_t$ of new cases
# that each case causes, and your bill. As a guide, under 340 takes one good idea, under 300 is
# excellent, and under 280 is remarkable. Give it five minutes before you reveal the optimum.

# %%
best = solve(france)


def by_hand(reveal, lockdown):
    run = simulate(france.replace(lockdown=lockdown))
    both = {"Your plan": run, "Optimum": best} if reveal else {"Your plan": run}
    return (
        f"Your plan costs **{number(run.cost)}**, against {number(best.cost)} for the optimum.",
        panel("U", both, people=True),
        panel("lockdown" if reveal else "Rt", both),
        cost_bars(run, longest=400),
    )


live(by_hand, reveal=switch("Reveal the optimum"), lockdown=sketch("lockdown", cheapest))

# %% [markdown]
# The optimum is not a better-tuned version of the constant plan. The constant plan leaves ICU beds
# empty and pays mostly in activity. The optimum lets the virus spread exactly as fast as the ICU can
# bear, and loosens as immunity grows. It pays less than half as much for lost activity, and accepts
# over three times the deaths. "Optimal" means cheapest at *these* weights, and nothing more.
#
# ## Why the search is hard
#
# Loosen the optimum by a single percentage point over its first 400 days, and the ICU overflows. The
# cost jumps from 270 to over 300. It seems wise to leave a margin on the other side.


# %%
def shifted(shift):
    """The optimum, with some lockdown added on each of the first 400 days."""
    plan = best.policy["lockdown"] + shift * (best.policy.day[1:] <= 400)
    return simulate(france, Policy(best.policy.day, lockdown=np.clip(plan, 0, 1)))


def margin(shift):
    run = shifted(shift)
    icu = panel("U", {"Changed plan": run, "Optimum": best}, people=True)
    return f"The changed plan costs **{number(run.cost)}**.", icu


predict(
    "We tighten the optimum by one percentage point over its first 400 days. What happens in the ICU?",
    ["It never quite fills", "It fills, but never overflows", "It overflows"],
    "It overflows",
    live(margin, shift=slider("Lockdown added", steps(-0.02, 0.02, 0.0025), 0.01, percent)),
    why="Stricter is not always safer. Fewer people are immune when the plan loosens, "
    "so the virus then spreads faster than the plan allowed for.",
)

# %% [markdown]
# The cost passes 300 on this side too, and the overflow comes months after the change began. (It looks
# slight only because patients without a bed die fast.) This is what makes trial and error so slow:
# each day's lockdown has effects on all the days that follow.
#
# ## A vaccine on a random day
#
# So far day 699 counts as much as day 1. But suppose that a vaccine and a cure will arrive together
# and end all costs, and that nobody knows when. The simplest assumption is that every day without a
# vaccine has the same small chance $\alpha$ of bringing one. The chance that we are still waiting then
# shrinks at the rate $\alpha$, just as a compartment with one exit does. On day $t$ it is
# $e^{-\alpha t}$, and the average wait is $1/\alpha$ days.
#
# We pay the cost of day $t$ only if we are still waiting. On average, then, that day costs
# $e^{-\alpha t} L(t)$, and the expected total is
#
# $$J = \int_0^T e^{-\alpha t}\,L(t)\,dt.$$
#
# The randomness has gone, and left a **discount factor**. Economists use the same factor for
# impatience. Here it has another meaning: a death next year matters as much as a death today, but it
# may never happen. The paper's benchmark takes $\alpha = 0$, which amounts to a vaccine on day 700 for
# certain.
#
# Let us price two fixed plans in this way: the optimum above, and a constant 70% lockdown.


# %%
def daily_cost(run, s=france):
    """L(t): the five terms, before discounting. N1 and N2 are the two kinds of test."""
    return (
        s.w_sanitary * np.gradient(run["D"], run.time)
        + s.w_econ * (1 - run["W"]) ** 2
        + s.w_prevalence * run["N1"] ** 2
        + s.w_immunity * run["N2"] ** 2
        + s.w_icu * np.maximum(run["U"] - run["U_max"], 0)
    )


rivals = {"Optimum for α = 0": best, "Constant 70%": constant[0.7]}


def expected_costs(alpha):
    return [simulate(france.replace(discount=alpha), run.policy).cost for run in rivals.values()]


def discounted(alpha):
    t = np.arange(701)
    areas = [
        Curve(run.time, np.exp(-alpha * run.time) * daily_cost(run), name)
        for name, run in rivals.items()
    ]
    first, second = map(number, expected_costs(alpha))
    waiting = Curve(t, np.exp(-alpha * t), color="S")
    return (
        f"The optimum for α = 0 now costs **{first}**, and the constant plan **{second}**.",
        Chart("Discounted cost of each day", areas, y="Days of shutdown", y_range=(0, 1.25)),
        Chart("Still no vaccine", [waiting], y="% chance", y_range=(0, 1)),
    )


predict(
    "A vaccine is expected in 250 days, on average. Which plan has the lower expected cost?",
    ["The optimum above, as before", "The constant 70% lockdown"],
    "The constant 70% lockdown",
    live(discounted, alpha=control("discount", 1 / 250)),
    why="A discount does not shrink all bills alike. The optimum pays early, and its cheap days come "
    "late, when the vaccine has probably arrived anyway.",
)

# %% [markdown]
# The area under each curve of the first chart is that plan's $J$. Neither plan changes as you slide:
# only the bill does. With an average wait of 500 days, the old optimum still wins. At 250 days it costs
# about 140, against about 130 for the constant plan. Immunity is an investment, paid for early and
# repaid late, and a vaccine that comes soon makes it worthless. So the best plan depends on what we
# expect as well as on what we value.

# %% [markdown]
# ## Exercises
#
# ### Exercise 1: one good idea
#
# Go back to the drawing, with 67% everywhere. You may change just one of the ten periods. Predict
# which one lets you save most, then try. Would you offer that saving to a real government?
#
# <details><summary>Hint</summary>
#
# An infection takes weeks to become a death. Which deaths does $J$ never see?
#
# </details>

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# Loosen the last period. At 40% it brings the cost below 340. But the saving is an effect of the
# horizon: cases are climbing fast on day 700, and nothing after that day is counted. It is real only
# if the vaccine is certain to come by then. Optimisers find such loopholes without fail, so always
# look at how a plan ends.
#
# To get below 300, imitate the optimum. These ten levels do it, in per cent: 65, 65, 59, 52, 41, 33,
# 32, 22, 14, 5.
#
# </details>

# %% [markdown]
# ### Exercise 2: the cost of a day
#
# This is the second piece of your own solver, and a right answer is kept for lesson 6.
# Using the table of the five terms, write `cost_of_a_day(deaths, W, U, beds)` with the paper's
# weights, leaving out the tests. `deaths` is the share of people who die that day, and `U` and
# `beds` are shares of the population too. (Coding exercises need JupyterLab.)
#
# <details><summary>Hint</summary>
#
# There are three terms. One is squared, and one must never be negative.
#
# </details>


# %% tags=["exercise"]
def cost_of_a_day(deaths, W, U, beds):
    """Deaths, lost activity and the ICU fine, in days of total shutdown."""
    return None  # your answer


check(4, cost_of_a_day)

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# ```python
# def cost_of_a_day(deaths, W, U, beds):
#     return 1e5 * deaths + (1 - W) ** 2 + 5e4 * max(U - beds, 0)
# ```
#
# Without the `max`, empty beds would earn a reward, and an optimiser would tighten the lockdown to
# collect it.
#
# </details>

# %% [markdown]
# ### Exercise 3: the expected bill
#
# Write `expected_cost(time, daily, alpha)`. The array `time` holds rising times in days, not always
# one day apart, and `daily` holds the cost $L$ at each. Before you run it, work out on paper what a
# total shutdown "until the vaccine comes" should cost if there is no horizon.
#
# <details><summary>Hint</summary>
#
# Discount first, then integrate by the trapezoidal rule. `np.diff(time)` gives the steps.
#
# </details>


# %% tags=["exercise"]
def expected_cost(time, daily, alpha):
    """The expected total when a vaccine arrives at the rate alpha."""
    return None  # your answer


check(4, expected_cost)

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# ```python
# def expected_cost(time, daily, alpha):
#     weighted = np.exp(-alpha * time) * daily
#     return np.sum(np.diff(time) * (weighted[1:] + weighted[:-1]) / 2)
# ```
#
# A shutdown costs 1 a day, so its expected total is $\int_0^\infty e^{-\alpha t}\,dt = 1/\alpha$: the
# average wait, as it should be.
#
# </details>

# %% [markdown]
# ### Exercise 4: whose weights?
#
# A minister says that she prefers a constant 80% lockdown to a constant 67% one. Use the table of
# constant plans to find what that says about her weight on deaths, if she accepts the other weights.
#
# <details><summary>Hint</summary>
#
# If her weight is twice the paper's, the column for deaths doubles and nothing else changes.
#
# </details>

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# Moving from 67% to 80% adds 135 in lost activity, and saves 43 in deaths at the paper's weight. For
# that saving to outweigh the loss, her weight must be more than three times the paper's. A choice
# between plans reveals a weight, whether or not anyone writes it down.
#
# </details>

# %% [markdown]
# ## What to take away
#
# - The cost $J$ adds deaths, lost activity, two kinds of test and a fine for ICU overflow. Its unit is
#   a day of total shutdown.
# - The weights are value judgements. The mathematics only works out what follows from them.
# - A lockdown that ends with no immunity and no vaccine merely postpones the wave.
# - A vaccine that arrives at a constant rate $\alpha$ is exactly a discount $e^{-\alpha t}$, and it can
#   reverse the ranking of two plans.
# - Trial and error is a poor way to choose 700 numbers whose effects come late. We need to know, for
#   every day, which way to move.
#
# Next: [5. Pontryagin and the adjoint](05_the_adjoint.ipynb) finds that out in a single pass.
#
# ## Going further
#
# <details><summary>How the tests are counted</summary>
#
# Virus tests find hidden cases at the rate $\lambda_v$, and immunity tests find the unknowingly immune
# at the rate $\lambda_i$. Nobody knows whom to test, so tests are handed out at random among all the
# people $Q$ whose status is unknown. Each hidden case who reaches hospital is tested too. The daily
# numbers of tests per head are therefore $n_v = \lambda_v Q + \gamma_{IH} I^-$ and $n_i = \lambda_i Q$.
#
# </details>
#
# <details><summary>Is a discount really the same as a random date?</summary>
#
# We can test it by brute force. Draw 100,000 vaccine dates with an average of 250 days, add up each
# plan's undiscounted costs until each date, and take the mean. The table sets that mean beside the
# discounted cost.
#
# </details>

# %%
dates = np.random.default_rng(0).exponential(250, 100_000)


def mean_over_dates(run):
    so_far = running_total(daily_cost(run), run.time)
    return np.interp(dates, run.time, so_far).mean()


both_ways = zip(map(mean_over_dates, rivals.values()), expected_costs(1 / 250))
rows = [[name, *(f"about {number(J, 2)}" for J in pair)] for name, pair in zip(rivals, both_ways)]
table(["Plan", "Mean over random dates", "With the discount factor"], rows)
