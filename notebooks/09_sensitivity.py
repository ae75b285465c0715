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
# # 9. Sensitivity and the tipping point
#
# Some inputs only nudge the best plan, while others tip it from living with the virus to holding it down.

# %% [markdown]
# ## Goals
#
# By the end of this lesson you can
#
# - say how the optimal lockdown depends on the starting point, on $R_0$, on the weights and on a vaccine;
# - tell mitigation from suppression, and compute the point at which one overtakes the other;
# - read a frontier of deaths against economic cost;
# - recognise a conclusion that comes from the horizon, and test it.
#
# The model is that of Charpentier, Elie, Laurière and Tran (2020), "the paper" below. It is a
# teaching model, and what it recommends is not policy advice.
#
# ## Where we are
#
# A planner chooses the lockdown $\delta(t)$, the share of contacts cut, to minimise
#
# $$J = \int_0^T e^{-\alpha t}\,\Big[\, w_\text{sanitary}\,D' + (1-W)^2 + \text{a fine for ICU overflow} \Big]\,dt,$$
#
# where $D'$ is the daily deaths and the lost activity $1-W$ is nearly $\delta$. A vaccine, which
# ends all costs, arrives with a chance $\alpha$ each day, so the expected wait is $1/\alpha$.
#
# In the **benchmark**, $I_0 = 0.5\%$ of people are infected on day 0, $R_0 = 3.3$,
# $w_\text{sanitary} = 100{,}000$, $\alpha = 0$ and $T = 700$ days.
# [Lesson 7](07_optimal_lockdown.ipynb) found its best plan, at a cost of 270: brake hard, then keep
# the ICU exactly full on a long plateau until nearly enough people are immune. That is
# **mitigation**.
#
# Not one of those five inputs is known. The first two are estimates, the third is a moral
# judgement, the fourth is a guess and the fifth is a convenience. A **sensitivity analysis**
# changes each in turn and optimises again, to learn which conclusions survive.
#
# **Predict first.** Which changes the plan most: five times as many infected on day 0, a virus a
# tenth more contagious, or twice the weight on deaths?

# %% tags=["setup"]
from functools import lru_cache

import numpy as np

from siduhr_kernel import Scenario, solve
from siduhr_widgets import (
    Chart,
    Curve,
    Points,
    check,
    choice,
    control,
    live,
    number,
    panel,
    quoted,
    steps,
    summary,
    table,
)
from siduhr_widgets.charts.outcomes import headlines, strategy

best = lru_cache(solve)  # the same as solve, but it never solves one scenario twice

# %% [markdown]
# ## The paper's four experiments
#
# Choose an experiment. Each is one of the paper's sensitivity figures, with the paper's values, and
# every curve is an optimal plan of its own. The solid curve is always the benchmark. The panels to
# watch are the ICU (fourth), the deaths (fifth) and the lockdown (last). Where the curves lie on
# top of one another, magnify the first 60 days.

# %%
EXPERIMENTS = {
    "Infected on day 0, I₀": {
        "I₀ = 0.1%": Scenario(initial_infected=0.001),
        "I₀ = 2.5%": Scenario(initial_infected=0.025),
    },
    "Contagiousness, R₀": {"R₀ = 3.0": Scenario(r0=3.0), "R₀ = 3.6": Scenario(r0=3.6)},
    "Weight on deaths, w_sanitary": {
        "Half the weight": Scenario(w_sanitary=5e4),
        "Twice the weight": Scenario(w_sanitary=2e5),
    },
    "Expected wait for a vaccine, 1/α": {
        f"{wait} days": Scenario(discount=1 / wait) for wait in (500, 250, 100)
    },
}


def compare(experiment, last_day):
    scenarios = {"Benchmark": Scenario()} | EXPERIMENTS[experiment]
    plans = {label: best(scenario) for label, scenario in scenarios.items()}
    names = ("S", "I", "R", "U", "D", "Rt", "W", "Q", "lockdown")
    charts = [panel(name, plans, x_range=(0, last_day)) for name in names]
    header = ["Deaths", "Days with the ICU full", "Days of activity lost", "Total cost, J"]
    rows = [[label, strategy(p)[0], *map(headlines(p).get, header)] for label, p in plans.items()]
    return table(["", "Strategy", *header], rows), charts


live(
    compare,
    experiment=choice("Experiment", list(EXPERIMENTS)),
    last_day=choice("Show", {"All 700 days": 700, "The first 60 days": 60}),
)

# %% [markdown]
# **The starting point hardly matters.** Across a 25-fold range of $I_0$ the cost changes by 1%. The
# first weeks differ, and then all three plans join the same plateau. This does not say that delay
# is harmless: each of these planners knows $I_0$ and reacts at once, and the late one must brake
# harder.
#
# **Contagiousness matters smoothly.** A higher $R_0$ needs a stricter lockdown and more immunity.
# From 3.0 to 3.6 the cost rises from 247 to 292. Going the other way shortens the time with a full
# ICU by 14%, where the paper reports almost a quarter.
#
# **The weight matters, but not evenly.** Halving it adds only 8% to the deaths and leaves the
# plateau's lockdown as it was. Doubling it changes everything: there is no plateau, the virus is
# kept rare for nearly two years, and deaths within the horizon fall by 98%. That is
# **suppression**.
#
# **So does the vaccine.** With an expected wait of 500 days the planner still mitigates. With 250
# or 100 days it suppresses, in the hope of being rescued before many have been infected. (These
# curves show what happens if the vaccine keeps failing to come.)
#
# The paper, too, sees a stronger and longer lockdown when a vaccine is near, but it reports the
# same four phases in every experiment. Run to convergence, the optimum keeps them at these values
# of $I_0$ and $R_0$, and can lose them for the other two. The rest of this lesson is about that
# change of kind.

# %%
benchmark = best(Scenario())
(early, late), (mild, fierce), (half, twice), vaccines = (
    [best(scenario) for scenario in cases.values()] for cases in EXPERIMENTS.values()
)
quoted("270", benchmark.cost)
quoted("1%", late.cost / early.cost - 1)
assert late["lockdown"].max() > early["lockdown"].max()
quoted("247", mild.cost)
quoted("292", fierce.cost)
quoted("14%", 1 - mild.figures["days_icu_full"] / fierce.figures["days_icu_full"])
quoted("8%", half["D"][-1] / benchmark["D"][-1] - 1)
assert abs(half.at("lockdown", 200) - benchmark.at("lockdown", 200)) < 0.01
quoted("98%", 1 - twice["D"][-1] / benchmark["D"][-1])
assert [plan.basin for plan in (twice, *vaccines)] == ["suppress", "mitigate", *["suppress"] * 2]

# %% [markdown]
# ## Two valleys
#
# Picture the cost as a landscape over all possible plans. It has two valleys, or **basins**,
# because there are two ways to be done with an epidemic.
#
# - **Mitigate:** pay in deaths to gain immunity, which then lets you lift the lockdown.
# - **Suppress:** keep the virus rare. Almost nobody dies, but nobody becomes immune, so the lockdown
#   must last until something else ends the story.
#
# Halfway between them you would suffer many deaths and still need a long lockdown, so a ridge can
# separate the two. At the bottom of *either* valley no small change helps, and Pontryagin's
# conditions hold. They are necessary for the best plan, but not sufficient. A method that walks
# downhill, like the paper's projected gradient, stays in the valley where it began and gives no
# sign that there is another.
#
# Our solver starts once in each. It returns the cheaper plan, and keeps the other, if it found one,
# as the **runner-up**. (In Python, `result.basin` names the winner's valley, and `result.runner_up`
# is the other plan.) That is still no proof that a third valley does not exist.
#
# The figure shows the winner as a solid curve and the runner-up as a dashed one. Raise the weight
# on deaths one step at a time, and watch the two costs. Then lower it to 100,000 and bring the
# vaccine closer instead.


# %%
NAMES = {"mitigate": "Mitigate", "suppress": "Suppress"}


def two_valleys(discount, w_sanitary):
    result = best(Scenario(discount=discount, w_sanitary=w_sanitary))
    plans = {f"{NAMES[result.basin]} (best)": result}
    words = f"The best plan is to **{result.basin}**, at a cost of **{result.cost:.1f}**. "
    if rival := result.runner_up:
        plans[f"{NAMES[rival.basin]} (runner-up)"] = rival
        words += f"The runner-up is to **{rival.basin}**, at **{rival.cost:.1f}**."
    else:
        words += "The solver found no second valley."
    return words, panel("lockdown", plans, y_range=(0, 1)), panel("S", plans), panel("D", plans)


live(
    two_valleys,
    discount=control(
        "discount", values=[0, *(1 / d for d in (2000, 1000, 750, 500, 450, 400, 250))]
    ),
    w_sanitary=control("w_sanitary", 1.4e5, steps(1e5, 2e5, 5e3)),
)

# %% [markdown]
# ## The tipping point
#
# We can find where the winner changes without searching. Take $\alpha = 0$. For a *fixed* plan with
# no overflow, the cost is a straight line in the weight,
#
# $$J = E + w_\text{sanitary}\,D,$$
#
# where $E$ is the plan's economic cost and $D$ is the share who die. Mitigation has a low $E$ and a
# steep slope. Suppression has a high $E$ and is almost flat. The two lines cross at
#
# $$w^* = \frac{E_\text{suppress} - E_\text{mitigate}}{D_\text{mitigate} - D_\text{suppress}},$$
#
# which is the extra economic cost of suppression for each life that it saves. Each plan does adapt
# as the weight changes, but it is at the bottom of its valley, where small changes have no
# first-order effect (the envelope theorem again, as in [lesson 8](08_raising_the_line.ipynb)). So
# the lines are tangents, and good ones nearby. One solve, at a weight of 140,000, gives both, and
# puts the **tipping point** at about 147,000.

# %%
near = best(Scenario(w_sanitary=1.4e5))
rival = near.runner_up
assert (near.basin, rival.basin) == ("mitigate", "suppress")
extra_cost = rival.cost_terms["econ"] - near.cost_terms["econ"]
tipping = extra_cost / (near["D"][-1] - rival["D"][-1])
quoted("about 147,000", tipping)

beyond = best(Scenario(w_sanitary=1.5e5))
assert (beyond.basin, beyond.runner_up.basin) == ("suppress", "mitigate")
assert beyond.runner_up["D"][-1] > 20 * beyond["D"][-1]
quoted("1%", beyond.runner_up.cost / beyond.cost - 1)
table(
    ["Weight on deaths", "Best plan", "Runner-up", "Dearer by"],
    [
        [number(w), p.basin, p.runner_up.basin, f"{p.runner_up.cost / p.cost - 1:.0%}"]
        for w, p in ((1.4e5, near), (1.5e5, beyond))
    ],
)

# %% [markdown]
# At 150,000 the order has indeed changed. The two costs are only 1% apart, yet one plan has over
# twenty times the deaths of the other. **The best cost is continuous in the weight, but the best
# plan jumps.** Two reasonable people whose values differ only slightly can favour opposite
# policies, and neither has made a mistake.
#
# ## The frontier
#
# A modeller need not choose the weight. Solve for many weights, and plot each plan's deaths against
# its economic cost. Each dot is **efficient**: no plan has both fewer deaths and less economic
# cost, or it would have had a lower $J$. Such plans form the **Pareto frontier**.
#
# Plans of equal $J$ lie on a straight line, whose slope is set by the weight. Optimising means
# sliding that line towards the origin until it is about to leave the last plan. Move the weight,
# and watch the dashed line roll round the frontier.


# %%
def trade_off(plans):
    """Economic costs, and deaths per million."""
    return [p.cost_terms["econ"] for p in plans], [1e6 * p["D"][-1] for p in plans]


def frontier(w_sanitary):
    known = [best(Scenario(w_sanitary=w)) for w in (5e4, 1e5, 1.4e5, 1.5e5, 2e5)]
    chosen = best(Scenario(w_sanitary=w_sanitary))
    economic = np.array([0, chosen.cost])
    equal_cost = 1e6 * (chosen.cost - economic) / w_sanitary
    marks = [
        Points(*trade_off([p for p in known if p.basin == "mitigate"]), "Mitigate", color="S"),
        Points(*trade_off([p for p in known if p.basin == "suppress"]), "Suppress", color="R"),
        Curve(economic, equal_cost, "Equal total cost", color="D", style="dashed", width=1.5),
        Points(*trade_off([chosen]), "Best at this weight", color="I"),
    ]
    axes = {"x_range": (0, 400), "y_range": (0, 2000)}
    chart = Chart("The frontier", marks, x="Economic cost, E", y="Deaths per million", **axes)
    return chart, panel("lockdown", chosen, y_range=(0, 1))


live(frontier, w_sanitary=control("w_sanitary", values=steps(2e4, 3e5, 1e4)))

# %% [markdown]
# The dots form two clusters with a wide gap between them. At the tipping point the line touches
# both, and then it leaps across. Plans in the gap exist, and some are efficient, but they lie above
# that line, so *no* weight selects them. To find one you would have to ask a different question,
# such as the cheapest plan with at most 700 deaths per million.
#
# ## The horizon
#
# Something is odd about the suppressing plans. They all drop the lockdown in the last weeks, and
# infections soar. With twice the weight on deaths, 7% of people are infected on day 700 and over
# 85% are still susceptible. The planner does not mind, because nothing after day $T$ is counted.
# **Stopping the clock is the same as promising a perfect vaccine on that day**, and a cure for
# everyone already ill.
#
# That promise sets the price of suppression. With almost everyone susceptible, holding $R_t$ at 1
# takes $\delta = 1 - 1/R_0$ on every day, so
#
# $$J_\text{suppress} \approx \Big(1 - \frac{1}{R_0}\Big)^2\,T .$$
#
# For 700 days that is 340, close to the 343 that the solver finds at twice the weight. It grows
# without limit with $T$, whereas mitigation ends by itself and its cost levels off. A short horizon
# must therefore favour suppression, and a long one mitigation.
#
# There are two ways to test whether a result is an effect of the horizon. One is to move it. The
# other is to count the aftermath: no vaccine comes, all measures end on day $T$, and the costs of
# another 700 days are added to $J$. (In Python this is `after_horizon="release"`.)
#
# The figure starts with twice the weight on deaths. **Predict** what the planner will do once the
# aftermath counts, and then switch to "700 days with no measures". Switch back, and try the
# horizon.


# %%
def ending(after_horizon, w_sanitary, horizon):
    plan = best(Scenario(after_horizon=after_horizon, w_sanitary=w_sanitary, horizon=horizon))
    return (
        summary(plan),
        panel("lockdown", plan, y_range=(0, 1)),
        panel("I", plan),
        panel("S", plan),
    )


live(
    ending,
    after_horizon=control("after_horizon"),
    w_sanitary=control("w_sanitary", 2e5, [5e4, 1e5, 1.5e5, 2e5]),
    horizon=control("horizon", values=steps(300, 1400, 100)),
)

# %% [markdown]
# Once the aftermath counts, this planner mitigates again, at a cost of 437. Suppression followed by
# release would only postpone the whole epidemic. So the tipping point was never about values alone:
# it also rested on the belief that rescue comes by day 700. The paper's four phases come back when
# no rescue is expected.
#
# The benchmark passes both tests. Doubling its horizon, or counting the aftermath, raises the cost
# only to 272. One detail does change. In place of stopping short of the herd threshold of 30%, with
# a third of people still susceptible, the epidemic goes just past it, to 29%. The paper's rule, to
# choose $T$ so large that the epidemic is over, is sound, but it must be checked for each solution:
# a suppressed epidemic is never over.

# %%
quoted("7%", twice["I"][-1])
assert twice["S"][-1] > 0.85
quoted("340", (1 - 1 / Scenario().r0) ** 2 * 700)
quoted("343", twice.cost)
counted = best(Scenario(w_sanitary=2e5, after_horizon="release"))
assert counted.basin == "mitigate"
quoted("437", counted.cost)
quoted("30%", 1 / Scenario().r0)
assert 0.31 < benchmark["S"][-1] < 0.35
for tested in (best(Scenario(horizon=1400)), best(Scenario(after_horizon="release"))):
    quoted("272", tested.cost)
    quoted("29%", tested["S"][-1])

# %% [markdown]
# ## Exercises
#
# ### Exercise 1: a short-sighted planner
#
# Keep the benchmark's weight of 100,000, and count nothing after the horizon. Estimate the horizon
# below which the planner suppresses. Then test your estimate with the last figure.
#
# <details><summary>Hint</summary>
#
# Mitigation costs roughly 270. For which $T$ does suppression cost the same?
#
# </details>

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# Suppression costs 0.49 a day, so it reaches 270 after about 560 days. The solver suppresses at 500
# days and mitigates at 600. The virus and the values are the same in both: only the date on which
# we stop counting has changed.
#
# </details>

# %%
daily = (1 - 1 / Scenario().r0) ** 2
quoted("0.49", daily)
quoted("about 560", benchmark.cost / daily)
assert [best(Scenario(horizon=T)).basin for T in (500, 600)] == ["suppress", "mitigate"]

# %% [markdown]
# ### Exercise 2: the price of waiting
#
# Extend the estimate for suppression to a vaccine that may come on any day. Write
# `suppression_cost(r0, horizon, discount)`, where `discount` is $\alpha$ and may be zero. Ignore
# deaths, and take everyone to be susceptible. (Coding exercises need JupyterLab.)
#
# <details><summary>Hint</summary>
#
# The daily cost is constant, and day $t$ counts with the weight $e^{-\alpha t}$. Integrate from 0
# to $T$.
#
# </details>


# %% tags=["exercise"]
def suppression_cost(r0, horizon, discount):
    """The expected cost of holding R_t at 1 until the vaccine or the horizon."""
    return None  # your answer


check(9, suppression_cost)

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# ```python
# def suppression_cost(r0, horizon, discount):
#     days = horizon
#     if discount > 0:
#         days = (1 - np.exp(-discount * horizon)) / discount
#     return (1 - 1 / r0) ** 2 * days
# ```
#
# With an expected wait of 250 days this gives 114. The solver's plan, which also pays for some
# deaths, costs 123. A likely vaccine acts as a short horizon.
#
# </details>

# %%
quoted("114", daily * 250 * (1 - np.exp(-700 / 250)))
quoted("123", best(Scenario(discount=1 / 250)).cost)

# %% [markdown]
# ### Exercise 3: which plans can a weight select?
#
# Write `winners(plans, weights)`. Each plan is a pair `(economic_cost, deaths)`. Return the set of
# positions in the list of those plans that have the lowest total cost for at least one of the
# weights. Then try it on `[(110, 0.0016), (240, 0.0008), (335, 0.00005)]`. Is the middle plan
# efficient? Does it ever win?
#
# <details><summary>Hint</summary>
#
# For each weight, compute every plan's $E + wD$, and use `np.argmin`.
#
# </details>


# %% tags=["exercise"]
def winners(plans, weights):
    """The positions of the plans that are the cheapest for some weight."""
    return None  # your answer


check(9, winners)

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# ```python
# def winners(plans, weights):
#     cost, deaths = np.transpose(plans)
#     return {int(np.argmin(cost + w * deaths)) for w in weights}
# ```
#
# The middle plan is efficient, since neither of the others beats it on both counts. But it lies
# above the line that joins them, so it never wins. A weighted sum finds only the convex part of a
# frontier.
#
# </details>

# %% [markdown]
# ## What to take away
#
# - The mitigating plan is robust to $I_0$, and changes smoothly with $R_0$.
# - The cost has two valleys. The weight on deaths, the vaccine and the horizon decide which is deeper, and at
#   the tipping point the best plan jumps.
# - A solver that has converged has found a *local* optimum. Start it from very different plans.
# - A frontier shows the choice without making it, and it may have a gap that no weight reaches.
# - A horizon is an assumption about the future. Always look at the state on the last day.
#
# With lockdown alone, both strategies are dear. [Lesson 10](10_virologic_testing.ipynb) adds a
# second lever, testing for the virus.
