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
# # 15. Chance
#
# People come in whole numbers and fall ill at random, so a spark can die out and a perfect plan can overflow the ICU.

# %% [markdown]
# ## Goals
#
# By the end of this lesson you can
#
# - turn the rates of an ODE into a random process, and say when the ODE describes it well;
# - work out the chance that an outbreak dies out by itself;
# - read a fan chart, and estimate a risk from many runs;
# - explain why the optimal plan is almost sure to overflow the ICU, and choose a safety margin.
#
# This is a teaching model, and what it recommends is not policy advice.
#
# ## From rates to dice
#
# So far each compartment has been a smooth share of the population. With a lockdown that cuts a
# share $\delta$ of contacts, and no tests, the susceptible $S$ and the infected $I$ obey
#
# $$S' = -(1-\delta)\,\beta S I, \qquad I' = (1-\delta)\,\beta S I - \gamma I .$$
#
# An infection lasts $1/\gamma$ days, about a week, and in a population with no immunity it causes
# $R = (1-\delta) R_0$ others, where $R_0 = \beta/\gamma = 3.3$.
#
# But nobody infects 3.3 people. Take a town of $N$ people, of whom $s$ are susceptible and $i$ are
# infected, and read each term of the ODE as a *chance*. In a very short time $h$,
#
# | Event | What changes | Its chance |
# |---|---|---|
# | Somebody is infected | $s \to s-1$, $\; i \to i+1$ | $(1-\delta)\,\beta\,s\,i\,h/N$ |
# | An infection ends | $i \to i-1$ | $\gamma\,i\,h$ |
#
# and likewise for every other arrow of the model: into a ward, into intensive care, and out again.
# The rates are the same as before, and we know them exactly. All that we have added is luck.
#
# To simulate this, add up the rates of all the events, wait an exponentially distributed time with
# that total rate, and pick one event in proportion to its rate. This is **Gillespie's method**, and
# you will write it in exercise 2. It is exact, but France would need about a hundred million events
# for one epidemic. Our figures draw all the events of half a day at once, which gives nearly the
# same odds. One simulated history is a **run**, and many runs make an **ensemble**.
#
# **Predict first.** One infected traveller arrives in a town of 10,000 that takes no precautions.
# The ODE says that 96% of the town will be infected. Out of 1,000 such towns, how many escape with
# only a few cases? And how many end with about half of their people infected?

# %% tags=["setup"]
from functools import lru_cache

import numpy as np

from siduhr_kernel import Policy, Scenario, simulate, solve
from siduhr_studies.chance import ensemble
from siduhr_widgets import (
    Chart,
    Curve,
    Level,
    Marker,
    check,
    curve,
    live,
    number,
    percent,
    quoted,
    show,
    slider,
    steps,
    table,
)
from siduhr_widgets.lessons.fans import fan, histogram, strands

benchmark = Scenario()
TOWN = 10_000


def spark(cases, population=TOWN, lockdown=0, horizon=100):
    """A few infected people among many who are susceptible."""
    share = cases / population
    return Scenario(
        population=population, initial_infected=share, lockdown=lockdown, horizon=horizon
    )


# %% [markdown]
# ## A thousand towns
#
# The first chart shows a few of the runs in grey, the mean of all 1,000, and the ODE. The second
# sorts the towns by the share of their people who were ever infected. Move the seed to throw the
# dice again, and see what changes and what does not. Then let more travellers arrive.


# %%
def thousand_towns(seed, cases):
    runs, ode = ensemble(spark(cases), seed=seed), simulate(spark(cases))
    ever_infected = 1 - runs["S"][-1] / TOWN
    lines = [
        *strands(runs.time, runs["I"], 15),
        Curve(runs.time, runs["I"].mean(axis=1), "Mean of the runs", color="S", style="solid"),
        curve(ode, "I", "ODE", TOWN),
    ]
    sizes = histogram(ever_infected, np.linspace(0, 1, 26), "I")
    return (
        f"**{np.sum(ever_infected < 0.01)}** of the 1,000 towns escape with under 100 cases.",
        Chart("Infected, I", lines, y="People"),
        Chart("How it ends", sizes, x="% ever infected", y="% of towns", y_range=(0, 1)),
    )


live(
    thousand_towns,
    seed=slider("Seed", range(20), 0, help="Each seed is another throw of the dice."),
    cases=slider("Infected on day 0", [1, 2, 3, 5, 10, 20, 50, 100], 1),
)

# %% [markdown]
# About three towns in ten escape, and none ends half way. An outbreak either dies within its first
# few cases, or grows too large for luck to stop and infects very nearly the 96% of the ODE. Those
# that take off have much the same wave, but early luck moves it by a week either way.
#
# So **the ODE is not the average epidemic**. The mean curve mixes empty towns with waves that peak
# on different days, and its peak is only about 60% as high as the ODE's. No town follows it. With
# 100 cases on day 0 their luck averages out, and the runs, the mean and the ODE come together. That
# is the true claim of the ODE: it is the limit as the population grows with the starting *shares*
# held fixed, a law of large numbers proved by Kurtz (1970).

# %%
towns, ode = ensemble(spark(1)), simulate(spark(1))
ever_infected = 1 - towns["S"][-1] / TOWN
large = ever_infected > 0.01
quoted("3.3", benchmark.r0)
quoted("96%", 1 - ode["S"][-1])
quoted("96%", ever_infected[large].mean())
assert 0.25 < 1 - large.mean() < 0.36 and ever_infected[large].min() > 0.9
assert 12 <= np.ptp(np.quantile(towns["I"].argmax(axis=0)[large], [0.05, 0.95])) <= 18
assert 0.54 < towns["I"].mean(axis=1).max() / (TOWN * ode["I"].max()) < 0.66
crowd = ensemble(spark(100), runs=200)["I"].mean(axis=1).max()
assert abs(crowd / (TOWN * simulate(spark(100))["I"].max()) - 1) < 0.01

# %% [markdown]
# ## The chance of dying out
#
# Why three in ten? While cases are few, almost everyone is susceptible, so each case starts its own
# family tree of infections, independent of the others. This is a **branching process**. Let $q$ be
# the chance that the tree of one case comes to an end, and ask what happens to that case first.
#
# Two events compete: the infection ends, at the rate $\gamma$, or it is passed on, at the rate
# $R\gamma$. With chance $1/(1+R)$ it ends first, and the tree is finished. With chance $R/(1+R)$ it
# is passed on. Then there are two cases, each as good as new because the rates have no memory, and
# both trees must end. So
#
# $$q = \frac{1}{1+R} + \frac{R}{1+R}\,q^2, \qquad\text{that is,}\qquad (q-1)(Rq-1) = 0 .$$
#
# The chance is the smaller root. (The chance of having died out by day $t$ starts at zero and
# rises, and it cannot pass a root.) With $n$ cases, all $n$ trees must end:
#
# $$P(\text{the outbreak dies out}) = \begin{cases} (1/R)^n & \text{if } R > 1, \\ 1 & \text{if } R \le 1. \end{cases}$$
#
# For one case and $R = 3.3$ that is 30%. The figure tests the formula in a population so large that
# immunity comes too late to matter. Its curve is the share of 2,000 runs in which nobody is infected any more.
# Tighten the lockdown towards 70%, where $R$ passes 1, and watch how long the verdict takes.


# %%
def dying_out(cases, lockdown):
    runs = ensemble(spark(cases, 1e9, lockdown, horizon=60 + 200 * lockdown), runs=2000)
    R = (1 - lockdown) * benchmark.r0
    formula = min(1 / R, 1) ** cases
    over = np.mean(runs.extinction_day <= runs.time[:, None], axis=1)
    marks = [Curve(runs.time, over, "Simulated", color="I"), Level(formula, "Formula, in the end")]
    return (
        f"R is **{R:.2f}**, so the formula gives **{percent(formula, 2) if formula > 1e-4 else 'under 0.01%'}**. "
        f"By day {runs.time[-1]:.0f}, **{percent(over[-1], 2)}** of the runs have died out.",
        Chart("Outbreaks that have died out", marks, y="% of runs", y_range=(0, 1.02)),
    )


live(
    dying_out,
    cases=slider("Infected on day 0", range(1, 21), 1),
    lockdown=slider("Lockdown", steps(0, 0.9, 0.1), 0, percent, "The share of contacts cut."),
)

# %% [markdown]
# The curve levels off near the formula, but not on it, because an ensemble is an opinion poll. A
# chance $p$ estimated from $M$ runs has a **standard error** of $\sqrt{p(1-p)/M}$, here about one
# percentage point. Halving it takes four times the runs. Near $R = 1$ there is a second gap: the
# trees linger for months, and the curve is still rising when the chart ends.
#
# Extinction matters at the other end of an epidemic too. Start our town with 50 cases, cut 90% of
# its contacts for 100 days, and then reopen. The ODE keeps about a hundredth of a person infected,
# and grows a full second wave from that fraction. In more than 95% of the runs the last case has
# recovered by then, and nothing comes back. A real town has visitors, whom neither model includes.
# But whenever an ODE result rests on less than a few people, distrust it.

# %%
quoted("30%", 1 / benchmark.r0)
assert abs(np.mean(towns.extinction_day < 40) - 1 / benchmark.r0) < 0.05
reopening = spark(50, horizon=200), Policy([0, 100, 200], lockdown=[0.9, 0])
ode = simulate(*reopening)
assert 0.005 < TOWN * ode.at("I", 100) < 0.015 and ode["I"].max() > 0.3
assert np.mean(ensemble(*reopening, runs=500).extinction_day <= 100) > 0.95

# %% [markdown]
# ## The optimal plan meets chance
#
# Our benchmark starts with 0.5% of people infected, far too many for extinction. Its best plan,
# from [lesson 7](07_optimal_lockdown.ipynb), minimises a cost $J$ of deaths, lost activity and ICU
# overflow, and reaches 270. It holds the need for intensive care, $U$, exactly at the capacity for
# most of a year. A patient with a bed has four chances in five of living. One without a bed dies,
# on average within half a day, unless a bed comes free.
#
# **Predict.** A city of one million, with 200 beds, follows that plan to the letter. What is the
# chance that it runs out of beds on at least one day: 5%, 50% or nearly 100%? Would all of France,
# with 13,400 beds, be safer?
#
# Below is a **fan chart** of 200 runs. On each day the pale band holds the middle 90% of them and
# the dark band the middle half. The thin line is a single run. The second chart gives, for each
# level of need, the share of runs whose worst day is above it. Slide the population, and leave the
# margin at zero for now.


# %%
@lru_cache
def plan_with(margin):
    """The optimal plan for an ICU that is smaller than the real one by this share."""
    return solve(Scenario(icu_capacity=(1 - margin) * benchmark.icu_capacity))


@lru_cache(maxsize=8)
def outcomes(population, margin):
    return ensemble(Scenario(population=population), plan_with(margin).policy, runs=200)


def extra_deaths(population, margin):
    """Mean deaths above those that the ODE promises for the optimal plan, as a share of them."""
    return outcomes(population, margin)["D"][-1].mean() / population / plan_with(0)["D"][-1] - 1


def summary_of(*cases):
    """A row of figures for each population and margin."""
    header = ["People", "Margin", "Runs that overflow", "Median peak, % of beds"]
    rows = [
        [
            number(population),
            percent(margin),
            f"{np.mean(runs.peak_load > 1):.0%}",
            f"{np.median(runs.peak_load):.1%}",
            f"{extra_deaths(population, margin):+.0%}",
            f"{runs.cost.mean():.0f}",
        ]
        for population, margin in cases
        for runs in [outcomes(population, margin)]
    ]
    return table([*header, "Deaths, against the optimum's ODE", "Mean cost, J"], rows)


def plan_meets_chance(margin, population):
    runs, beds = outcomes(population, margin), benchmark.icu_capacity * population
    marks = [
        *fan(runs.time, runs["U"], "U"),
        *strands(runs.time, runs["U"], 1, "U"),
        curve(plan_with(margin), "U", "ODE", population, color="S", style="dashed", width=1.5),
        Level(beds, "Beds"),
    ]
    peaks = np.sort(runs.peak_load)
    around = min(peaks[0], 1) - 0.005, max(peaks[-1], 1) + 0.005
    higher = [Curve(peaks, np.linspace(1, 0, len(peaks)), color="U"), Marker(1, "Beds")]
    return (
        summary_of((population, margin)),
        Chart("Need intensive care, U", marks, y="People"),
        Chart(
            "Runs that peak above a level", higher, x="% of the beds", y="% of runs", x_range=around
        ),
    )


live(
    plan_meets_chance,
    margin=slider("Safety margin", steps(0, 0.4, 0.05), 0, percent, "Beds left out of the plan."),
    population=slider("Population", [1e4, 3e4, 1e5, 3e5, 1e6, 3e6, 1e7, 67e6], 1e6),
)

# %% [markdown]
# Practically every run overflows, in the city and in France alike. The plan balances the ICU on its
# limit for hundreds of days, and luck needs to tip it only once. Notice that the fan understates
# this. It describes one day at a time, and a single run wanders in and out of it.
#
# Size changes *how much* it overflows. Patients arrive and leave nearly independently, so a count
# that should be $B$ wavers by about $\sqrt{B}$. That is 14 patients for 200 beds, or 7%, but under
# 1% for France. A hundred times the people have a tenth of the relative noise.
#
# Noise goes both ways, so why does it not cancel? Because the cost has a kink at the capacity. An
# empty bed on Monday does nothing for the patient who finds none on Friday. The overflow
# $(U - U_{\max})^+$ is zero on good days and positive on bad ones, so its mean is positive even
# though the planned overflow is zero. This is **Jensen's inequality**: for a convex function, the
# mean of the function is at least the function of the mean. The kink also explains why the fan sits
# below the ODE: those who find no bed die, and leave the count.

# %%
show(summary_of((1e5, 0), (1e6, 0), (1e7, 0), (67e6, 0)))

# %%
quoted("270", plan_with(0).cost)
quoted("0.5%", benchmark.initial_infected)
quoted("200", 1e6 * benchmark.icu_capacity)
quoted("13,400", benchmark.population * benchmark.icu_capacity)
assert all(np.mean(outcomes(n, 0).peak_load > 1) > 0.98 for n in (1e5, 1e6, 1e7, 67e6))
assert 0.14 < extra_deaths(1e6, 0) < 0.18
quoted("2%", extra_deaths(67e6, 0))
assert 8 < extra_deaths(1e5, 0) / extra_deaths(1e7, 0) < 13
assert np.median(outcomes(1e6, 0)["U"][100:300]) < 195

# %% [markdown]
# The city has about a sixth more deaths than the ODE promised, and France 2% more. Even that is
# hopeful, since it lets any patient use any bed in the country. If each city of a million has to
# manage alone, the city's figure is the one that counts.
#
# ## Leave some room
#
# The cure is to plan for fewer beds than you have. Go back to the figure, with one million people,
# and raise the **safety margin**: the solver plans for a smaller ICU, and the runs use the real
# one. A margin lengthens the lockdown, so in the ODE it can only add cost. Among whole people it
# first saves more than it costs.

# %%
show(summary_of((1e6, 0), (1e6, 0.1), (1e6, 0.25)))

# %%
none, some, wide = (outcomes(1e6, margin) for margin in (0, 0.1, 0.25))
assert 13 < none.cost.mean() - some.cost.mean() < 21 and wide.cost.mean() > some.cost.mean() + 8
assert np.mean(some.peak_load > 1) > 0.9 and np.mean(wide.peak_load > 1) < 0.1

# %% [markdown]
# A margin of 10% brings the mean cost from above 300 to below 290, and yet nearly every run still
# overflows on some day, briefly. To bring that risk under one in ten takes about 25%, which gives
# back much of the saving. "Minimise the expected cost" and "keep the chance of overflow small" are
# different goals, and the second, a **chance constraint**, is the more cautious here. Which to
# adopt is not a mathematical question.

# %%
assert none.cost.mean() > 300 > 290 > some.cost.mean()

# %% [markdown]
# ## Exercises
#
# ### Exercise 1: how many sparks make a fire?
#
# With no lockdown, how many cases does it take before the chance of dying out is below 1%? And with
# 60% of contacts cut? Work both out, and then check with the second figure.
#
# <details><summary>Hint</summary>
#
# Find $R$, and take logarithms in $(1/R)^n < 0.01$.
#
# </details>

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# We need $n > \ln 100 / \ln R$. That is 4 cases at $R = 3.3$, and 17 at $R = 1.32$. A lockdown that
# leaves $R$ above 1 is useless for stopping an outbreak according to the ODE, yet it puts out most
# single sparks: 76% of them here.
#
# </details>

# %%
R = (1 - 0.6) * benchmark.r0
quoted("4", np.ceil(np.log(100) / np.log(benchmark.r0)))
quoted("17", np.ceil(np.log(100) / np.log(R)))
quoted("76%", 1 / R)

# %% [markdown]
# ### Exercise 2: Gillespie's method
#
# Write `next_event(rates, rng)`. Given an array with the daily rate of each possible event, and a
# NumPy random generator, return the wait in days until the next event, and that event's position in
# the array. (Coding exercises need JupyterLab.)
#
# <details><summary>Hint</summary>
#
# `rng.exponential` takes the *mean* wait, not the rate. `rng.choice(n, p=chances)` picks a number
# from 0 to `n - 1`.
#
# </details>


# %% tags=["exercise"]
def next_event(rates, rng):
    """The wait until something happens, and which event it is."""
    return None  # your answer


check(15, next_event)

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# ```python
# def next_event(rates, rng):
#     total = rates.sum()
#     return rng.exponential(1 / total), rng.choice(len(rates), p=rates / total)
# ```
#
# Call it in a loop with the two rates of the table at the top, updating $s$ and $i$ after each
# event until $i = 0$, and you have an exact epidemic.
#
# </details>

# %% [markdown]
# ### Exercise 3: a risk, with its error
#
# Write `overflow_risk(need, beds)`. The array `need` holds the patients who need intensive care,
# with a row for each day and a column for each run. Return the chance that a run needs more than
# `beds` on at least one day, and the standard error of that estimate.
#
# <details><summary>Hint</summary>
#
# First reduce each run to one yes or no. The runs are independent of each other, but the days of a
# run are not.
#
# </details>


# %% tags=["exercise"]
def overflow_risk(need, beds):
    """The share of runs that ever overflow, and its standard error."""
    return None  # your answer


check(15, overflow_risk)

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# ```python
# def overflow_risk(need, beds):
#     overflows = need.max(axis=0) > beds
#     p = overflows.mean()
#     return p, np.sqrt(p * (1 - p) / len(overflows))
# ```
#
# Try it on `outcomes(1e6, 0.2)["U"]` with 200 beds. If no run overflows, the formula gives an error
# of zero, which is too bold: $M$ clean runs only suggest a risk below about $3/M$.
#
# </details>

# %% [markdown]
# ## What to take away
#
# - The ODE is the limit of a random process as every count grows large. It fails where a count is
#   small, however large the country: the first cases, the last cases, and the free beds.
# - An outbreak of $n$ cases with $R > 1$ dies out with chance $(1/R)^n$.
# - Relative noise shrinks like $1/\sqrt{N}$, and the error of an ensemble like $1/\sqrt{M}$.
# - An optimum sits on its constraint, where noise can only hurt. The best plan for the ODE is not
#   the best plan on average, and a margin does better.
#
# Here we knew every rate exactly. In [lesson 16, on feedback](16_feedback.ipynb), we get $R_0$
# wrong, which is far worse, and learn to correct the plan as we go.
