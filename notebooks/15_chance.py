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
# People come in whole numbers and fall ill at random, so we ask how far a smooth model and its best plan can be trusted.

# %% [markdown]
# ## Goals
#
# By the end of this lesson you can
#
# - turn the rates of a differential equation into a random process;
# - say when the equation describes that process well;
# - read a fan chart, and estimate a risk from many simulations;
# - test the optimal plan against chance.
#
# This is a teaching model, and what it recommends is not policy advice.
#
# ## From rates to dice
#
# So far our model has been a set of ordinary differential equations, or **ODE** for short, in which
# each compartment is a smooth share of the population. With no lockdown, each case causes
# $R_0 = 3.3$ others at the start. But nobody infects 3.3 people. One person infects none, and
# another infects seven.
#
# The figure shows the same epidemic among whole people, who fall ill and recover at random. Each
# grey line is one simulated history, called a **run**, and every run starts with 5% of the people
# infected. Make the population larger, and watch the runs close in on the ODE.

# %% tags=["setup"]
from functools import lru_cache

import numpy as np

from siduhr_kernel import Scenario, simulate, solve
from siduhr_studies.chance import ensemble
from siduhr_widgets import (
    Chart,
    Curve,
    Level,
    check,
    curve,
    live,
    number,
    percent,
    predict,
    show,
    slider,
    steps,
)
from siduhr_widgets.lessons.fans import histogram, strands
from siduhr_widgets.lessons.overflows import icu_fan, risks

benchmark = Scenario()
TOWN = 10_000


def spark(cases, population=TOWN, lockdown=0, horizon=100):
    """A few infected people among many who are susceptible."""
    share = cases / population
    return benchmark.replace(
        population=population, initial_infected=share, lockdown=lockdown, horizon=horizon
    )


# %%
def whole_people(population):
    outbreak = spark(0.05 * population, population, horizon=60)
    runs = ensemble(outbreak, runs=8)  # runs["I"] has a row for each day, a column for each run
    ode = curve(simulate(outbreak), "I", "ODE", population)
    return Chart("Infected, I", [*strands(runs.time, runs["I"], 8), ode], y="People")


live(whole_people, population=slider("Population", [100, 300, 1000, 3000, 10_000, 100_000], 100))

# %% [markdown]
# The runs use the same rates as the ODE, but read them as chances. Take a town of $N$ people, of
# whom $s$ are susceptible and $i$ are infected. As before, $\beta$ is the rate of infectious
# contacts, $\delta$ is the share of them that a lockdown cuts, and $\gamma$ is the rate at which an
# infection ends. In a very short time $\Delta t$, either of two things may happen:
#
# | Event | What changes | Its chance |
# |---|---|---|
# | Somebody is infected | $s \to s-1$, $\; i \to i+1$ | $(1-\delta)\,\beta\,s\,i\,\Delta t/N$ |
# | An infection ends | $i \to i-1$ | $\gamma\,i\,\Delta t$ |
#
# Every other arrow of the model, such as the one into intensive care, becomes an event in the same
# way. We still know all the rates exactly, and have added only luck. A collection of many runs is
# called an **ensemble**.
#
# ## A thousand towns
#
# Now start with a single case. One infected traveller arrives in a town of 10,000 people that takes
# no precautions. The ODE says that 96% of the town will be infected in the end.


# %%
def escapes(runs):
    """How many of the runs end with under 100 people ever infected."""
    return int(np.sum(TOWN - runs["S"][-1] < 100))


def thousand_towns(seed, cases):
    runs, ode = ensemble(spark(cases), seed=seed), simulate(spark(cases))
    sizes = histogram(1 - runs["S"][-1] / TOWN, np.linspace(0, 1, 26), "I")
    mean = Curve(runs.time, runs["I"].mean(axis=1), "Mean of the runs", color="S", style="solid")
    lines = [*strands(runs.time, runs["I"], 15), mean, curve(ode, "I", "ODE", TOWN)]
    return (
        f"**{escapes(runs)}** of the 1,000 towns escape with under 100 cases.",
        Chart("How it ends", sizes, x="% ever infected", y="% of towns", y_range=(0, 1)),
        Chart("Infected, I", lines, y="People"),
    )


towns = ensemble(spark(1))
predict(
    "This happens in 1,000 separate towns. How many of them escape with under 100 cases?",
    slider("Towns", range(0, 1001, 10), 0),
    round(escapes(towns), -1),
    live(
        thousand_towns,
        seed=slider("Seed", range(20), 0, help="Each seed is another throw of the dice."),
        cases=slider("Infected on day 0", [1, 2, 3, 5, 10, 20, 50, 100], 1),
    ),
    why="It is tempting to expect a little scatter around the ODE. But the first few cases may "
    "all recover before they infect anyone, and then there is no epidemic at all.",
)

# %% [markdown]
# The first chart sorts the towns by how they end. About three in ten escape, and none ends half
# way. An outbreak either dies within its first few cases, or grows too large for luck to stop and
# infects very nearly the 96% of the ODE.
#
# The second chart shows that **the ODE is not the average epidemic**. The outbreaks that take off
# have much the same wave, but early luck moves it by about a week either way. So the mean mixes
# untouched towns with waves that peak on different days, and its peak is only about 60% as high as
# the ODE's.
#
# Now put 100 cases on day 0. Their luck averages out, and the runs, the mean and the ODE come
# together. The ODE is a good guide as long as the *counts* in it are large.
#
# ## The chance of dying out
#
# Why three in ten? While cases are few, almost everyone is susceptible, so each case causes
# $R_t = (1-\delta) R_0$ others on average. Each case starts its own family tree of infections,
# which grows independently of the other trees. This is called a **branching process**.
#
# Let $p_\text{end}$ be the chance that the tree of one case comes to an end, and ask what happens
# to that case first. Its infection ends at the rate $\gamma$, and is passed on at the rate
# $R_t\,\gamma$, so the odds are 1 to $R_t$.
#
# - With chance $1/(1+R_t)$, the infection ends first, and the tree is finished.
# - With chance $R_t/(1+R_t)$, it is passed on first. There are then two cases. Each is as good as
#   new, because the rates do not depend on how long someone has been ill. Both of their trees must
#   end, which has the chance $p_\text{end}^2$.
#
# Adding the two possibilities gives
#
# $$p_\text{end} = \frac{1}{1+R_t} + \frac{R_t}{1+R_t}\,p_\text{end}^2 .$$
#
# This quadratic equation has the roots 1 and $1/R_t$, and the chance is the smaller of them ("Going
# further" says why). For $R_t = 3.3$ that is 30%. If we start with $i_0$ cases, all of their trees
# must end, so an outbreak with $R_t > 1$ dies out with the chance $(1/R_t)^{i_0}$.
#
# The figure tests the formula on 2,000 runs, in a population so large that immunity plays no part.
# Add cases, and then tighten the lockdown towards 70%, where $R_t$ falls below 1.


# %%
def dying_out(cases, lockdown):
    runs = ensemble(spark(cases, 1e9, lockdown, horizon=60 + 200 * lockdown), runs=2000)
    Rt = (1 - lockdown) * benchmark.r0
    formula = min(1 / Rt, 1) ** cases
    over = np.mean(runs.extinction_day <= runs.time[:, None], axis=1)  # a share for each day
    marks = [Curve(runs.time, over, "Simulated", color="I"), Level(formula, "Formula, in the end")]
    return (
        f"Rₜ is **{Rt:.2f}**, so the formula gives **{formula:.1%}**. "
        f"By day {runs.time[-1]:.0f}, **{over[-1]:.1%}** of the runs have died out.",
        Chart("Outbreaks that have died out", marks, y="% of runs", y_range=(0, 1.02)),
    )


live(
    dying_out,
    cases=slider("Infected on day 0", range(1, 21), 1),
    lockdown=slider("Lockdown", steps(0, 0.9, 0.1), 0, percent, "The share of contacts cut."),
)

# %% [markdown]
# The curve levels off near the formula but not exactly on it, because an ensemble is only a sample,
# like an opinion poll. A chance $p$ that is estimated from $n_\text{runs}$ runs is typically off by
# $\sqrt{p(1-p)/n_\text{runs}}$, its **standard error**. Here that is about one percentage point. Near $R_t = 1$
# the gap is wider, because outbreaks linger for months and the chart ends too soon.
#
# ## The optimal plan meets chance
#
# Our benchmark starts with 0.5% of people infected, which is far too many to die out. Its best
# plan, from [lesson 7](07_optimal_lockdown.ipynb), has a cost $J$ of 270, made up of deaths, lost
# activity and a fine for ICU overflow. For most of a year it holds the need for intensive care,
# $U$, exactly at the number of beds, $U_{\max}$.
#
# We now follow that plan to the letter in 200 runs, and draw them as a **fan chart**. On each day,
# the pale band holds the middle 90% of the runs and the dark band holds the middle half.


# %%
@lru_cache
def plan_with(margin):
    """The optimal plan for an ICU that is smaller than the real one by this share."""
    return solve(benchmark.replace(icu_capacity=(1 - margin) * benchmark.icu_capacity))


@lru_cache(maxsize=12)
def outcomes(population, margin):
    """200 runs of that plan, with the real ICU."""
    return ensemble(benchmark.replace(population=population), plan_with(margin).policy, runs=200)


def extra_deaths(population, margin):
    """Mean deaths above those that the ODE promises for the optimal plan, as a share of them."""
    return outcomes(population, margin)["D"][-1].mean() / population / plan_with(0)["D"][-1] - 1


def plan_meets_chance(population, margin=0):
    runs, beds = outcomes(population, margin), benchmark.icu_capacity * population
    return (
        f"**{np.mean(runs.peak_load > 1):.0%}** of the runs overflow on at least one day. "
        f"The mean cost is **{runs.cost.mean():.0f}**.",
        icu_fan(runs, plan_with(margin), population, beds),
    )


# %%
promised = number(1e6 * plan_with(0)["D"][-1], 2)
print(
    f"The ODE promises a cost of {plan_with(0).cost:.0f}, and about {promised} deaths per million."
)

# %%
predict(
    "A city of one million has 200 beds, and France has 13,400. Under the optimal plan, what is "
    "the chance that each runs out of beds on at least one day?",
    {
        "Small in both": "The plan keeps no bed in reserve, so a little bad luck is enough.",
        "About a half in both": "That would be a fair guess for one day, but there are hundreds.",
        "High in the city, but small in France": "France has less noise, but no room for any.",
        "Nearly 100% in both": "",
    },
    "Nearly 100% in both",
    live(
        plan_meets_chance,
        population=slider("Population", [1e4, 3e4, 1e5, 3e5, 1e6, 3e6, 1e7, 67e6], 1e6),
    ),
    why="The plan balances the ICU on its limit for months, and luck needs to tip it only once.",
)

# %% [markdown]
# Size does not decide *whether* the ICU overflows, but it does decide *by how much*. Patients arrive
# and leave nearly independently, and a count of independent events wavers by about its square root.
# That is 14 patients for 200 beds, or 7%, but under 1% for France.
#
# The noise goes both ways, so why does it not cancel? Because an empty bed on Monday does nothing
# for the patient who finds none on Friday. The excess of patients over beds,
# $E = \max(U - U_{\max}, 0)$, is zero on good days and positive on bad ones, so its mean is
# positive although the plan made it zero. In our model a patient without a bed dies within about
# half a day. The table shows the result, as deaths above those that the ODE promised.

# %%
sizes = (1e5, 1e6, 1e7, 67e6)
show(risks("People", {number(n): (outcomes(n, 0), extra_deaths(n, 0)) for n in sizes}))

# %% [markdown]
# The city has about a sixth more deaths than promised, and France has 2% more. Even that is
# hopeful, since it lets any patient use any bed in the country.
#
# ## Planning for fewer beds
#
# The city could keep a **safety margin**: the solver plans as if a share of the beds did not exist,
# and the runs use all of them. A margin needs a longer lockdown, so in the ODE it can only add cost.

# %%
margins = steps(0, 0.25, 0.05)
in_the_ode = Curve(margins, [plan_with(m).cost for m in margins], "In the ODE", color="S")
mean_costs = [outcomes(1e6, m).cost.mean() for m in margins]
predict(
    "The line is the cost that the ODE gives for each margin. Sketch the mean cost in the city "
    "of one million, where chance is at work.",
    Chart(
        "What a margin costs",
        [in_the_ode],
        x="% of beds kept free",
        y="Total cost, J",
        y_range=(260, 320),
    ),
    Curve(margins, mean_costs, "Mean of the runs", color="U", style="solid"),
    live(
        lambda margin: plan_meets_chance(1e6, margin),
        margin=slider("Safety margin", steps(0, 0.4, 0.05), 0.1, percent),
    ),
    why="Chance does not add the same cost to every plan. It hurts most where there is no room, "
    "so the first spare beds save more than they cost.",
)

# %%
show(
    risks("Margin", {percent(m): (outcomes(1e6, m), extra_deaths(1e6, m)) for m in (0, 0.1, 0.25)})
)

# %% [markdown]
# A margin of 10% brings the mean cost from above 300 to below 290, and yet nearly every run still
# overflows briefly on some day. To bring that risk under one in ten takes a margin of about 25%,
# which gives back much of the saving. So a low mean cost and a small chance of overflow are
# different goals. A limit on that chance is called a **chance constraint**, and whether to adopt one
# is not a mathematical question.

# %% [markdown]
# ## Exercises
#
# ### Exercise 1: how many sparks make a fire?
#
# With no lockdown, how many cases does it take before the chance of dying out is below 1%? And with
# 60% of contacts cut? Work both out, and then check with the figure in "The chance of dying out".
#
# <details><summary>Hint</summary>
#
# Find $R_t$, and take logarithms in $(1/R_t)^{i_0} < 0.01$.
#
# </details>

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# We need $i_0 > \ln 100 / \ln R_t$. That is 4 cases at $R_t = 3.3$, and 17 at $R_t = 1.32$. A lockdown that
# leaves $R_t$ above 1 is useless for stopping an outbreak according to the ODE, yet it puts out most
# single sparks: 76% of them here.
#
# </details>

# %% [markdown]
# ### Exercise 2: Gillespie's method
#
# **Gillespie's method** simulates a run exactly, one event at a time. Add up the rates of all the
# possible events, wait for an exponentially distributed time with that total rate, and then pick one
# event with a chance in proportion to its rate.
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
# of zero, which is too bold: $n_\text{runs}$ clean runs only suggest a risk below about $3/n_\text{runs}$.
#
# </details>

# %% [markdown]
# ## What to take away
#
# - The ODE describes a random epidemic well while every count is large. It fails where a count is
#   small, however large the country: the first cases, the last cases, and the free beds.
# - An outbreak of $i_0$ cases with $R_t > 1$ dies out with the chance $(1/R_t)^{i_0}$.
# - Relative noise shrinks like $1/\sqrt{N}$, and the error of an ensemble like $1/\sqrt{M}$.
# - The optimal plan keeps the ICU on its limit, where noise can only hurt. A plan with a margin does
#   better on average.
#
# Here we knew every rate exactly. In [lesson 16](16_feedback.ipynb) we get $R_0$ wrong.
#
# ## Going further
#
# <details><summary>Why the smaller root?</summary>
#
# Ask for the chance that a tree has ended by day $t$. It starts at zero and rises, and its rate of
# change is proportional to the right side of our quadratic equation minus the left side. That
# difference is zero at a root, so the chance cannot rise past the first root that it meets. If
# $R_t \le 1$, the first root is 1, and every outbreak dies out.
#
# </details>
#
# <details><summary>The last cases matter too</summary>
#
# Start our town with 50 cases, cut 90% of its contacts for 100 days, and then reopen. The ODE keeps
# about a hundredth of a person infected, and grows a full second wave from that fraction. In more
# than 95% of the runs the last case has recovered by then, and nothing comes back. A real town has
# visitors, whom neither model includes. But whenever a result of the ODE rests on less than a few
# people, distrust it.
#
# </details>
#
# <details><summary>Two theorems behind this lesson</summary>
#
# As the population grows with the starting *shares* held fixed, the runs converge to the ODE. This
# law of large numbers was proved by Kurtz (1970), and the first figure shows it at work.
#
# For a convex function, one that bends upwards, the mean of the function is at least the function
# of the mean. This is **Jensen's inequality**. The excess $E$ is a convex function of $U$, which is
# why noise adds to it on average. The fan also sits below the ODE for a related reason: patients who
# find no bed die, and so leave the count.
#
# </details>
#
# <details><summary>How the figures are simulated</summary>
#
# Gillespie's method, from exercise 2, is exact, but France would need about a hundred million events
# for one epidemic. Our figures draw all the events of half a day at once, which gives nearly the
# same odds.
#
# </details>
