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
# # 3. The ICU
#
# When the last intensive care bed is taken, the same infections cause several times as many deaths.
#
# ## Goals
#
# By the end of this lesson you can
#
# - write down the flows out of intensive care, and explain their kink;
# - split a death toll into the part due to the disease and the part due to a lack of beds;
# - derive $I^*$, the highest steady level of infection that the hospitals can bear;
# - explain why a government that waits for the beds to fill has waited too long.
#
# The model is that of Charpentier, Elie, Laurière and Tran (2020), "the paper" below. It is a
# teaching model, and what it shows is not policy advice.
#
# ## Where we are
#
# In the model of [lesson 1](01_the_model.ipynb), a share $I$ of the population is infected, detected
# or not. A few of them enter a hospital ward, $H$. From there they recover or come to need the
# intensive care unit (ICU), $U$, and from there they recover or die, $D$:
#
# $$\begin{aligned}
# H' &= \gamma_{IH} I - (\gamma_{HR} + \gamma_{HU})\,H, \\
# U' &= \gamma_{HU} H - \rho_{UR} - \rho_{UD}, \\
# D' &= \rho_{UD}.
# \end{aligned}$$
#
# Each $\gamma$ is a rate per person per day, from the first letter's compartment to the second's, and
# infections end at the total rate $\gamma = \gamma_{IR} + \gamma_{IH}$. Patients infect nobody, so the
# hospitals feel the epidemic without acting back on it. France has 67 million people, and the model
# gives it 13,400 beds: a capacity $U_{\max}$ of 20 for every 100,000.

# %% tags=["setup"]
import numpy as np
from scipy.integrate import trapezoid

from siduhr_kernel import Policy, Scenario, rates, simulate, sustainable_prevalence
from siduhr_kernel.model import icu_exits
from siduhr_widgets import (
    Chart,
    Curve,
    Level,
    Marker,
    check,
    control,
    curve,
    live,
    number,
    panel,
    percent,
    quoted,
    slider,
    steps,
)

benchmark = Scenario(horizon=200).without_intervention()
r, BEDS, PEOPLE = rates(benchmark), benchmark.icu_capacity, benchmark.population

# %% [markdown]
# ## Two kinds of patient
#
# $U$ counts the people who **need** intensive care, whether or not they get it. Of these,
# $\min(U, U_{\max})$ have a bed. The others are the **excess**, written $(U - U_{\max})^+$, where
# $z^+$ means $\max(z, 0)$. (This plus has nothing to do with the one that marks detected cases.)
#
# A patient in a bed recovers at the rate $\gamma_{UR} = 0.078$ a day and dies at the rate
# $\gamma_{UD} = 0.02$. A patient without a bed cannot recover, and dies at the rate
# $\gamma_{XD} = 2$: after half a day, on average. Adding up the two groups gives the daily recoveries
# and deaths,
#
# $$\begin{aligned}
# \rho_{UR} &= \gamma_{UR} \min(U, U_{\max}), \\
# \rho_{UD} &= \gamma_{UD} \min(U, U_{\max}) + \gamma_{XD}\,(U - U_{\max})^+.
# \end{aligned}$$
#
# The paper sets $\gamma_{XD} = 20/N_{UD}$, where $N_{UD} = 10$ days is the time to death in a bed. Its
# factor of 20 is an extrapolation from French hospital data, in which one group of patients died
# about 20 times sooner than the rest. Since only a fifth of those in a bed die at all, the death
# *rate* without one is 100 times as high.
#
# **Predict first.** The ICU is exactly full, and then the need rises by another 10%. By how much do
# the daily deaths rise? The charts show both flows against the number of patients. The first slider
# moves the pink line along them, and the second changes the paper's factor of 20.


# %%
def flows(load, overflow_factor):
    these = rates(benchmark.replace(overflow_factor=overflow_factor))
    beds = BEDS * PEOPLE
    U = beds * np.linspace(0, 1.25, 126)
    recoveries, deaths = icu_exits(U, np.maximum(U - beds, 0), these)
    guides = [Marker(beds, "Capacity", style="dotted"), Marker(load * beds, "Today", "U")]
    axes = {"x": "People who need intensive care", "y": "People a day"}
    return (
        f"Each day **{number(np.interp(load * beds, U, recoveries))}** patients recover "
        f"and **{number(np.interp(load * beds, U, deaths))}** die.",
        Chart("Recoveries", [Curve(U, recoveries, color="R"), *guides], **axes),
        Chart("Deaths", [Curve(U, deaths, color="D"), *guides], **axes),
    )


live(
    flows,
    load=slider("Need, as a share of the beds", steps(0, 1.25, 0.05), 0.8, percent),
    overflow_factor=control("overflow_factor"),
)

# %% [markdown]
# A full ICU loses 268 patients a day. With 10% more need, it loses 11 times as many. Both flows are
# continuous at the capacity, but their slopes jump, and such a corner is called a **kink**. To its
# left, one more patient adds 0.02 deaths a day, and to its right, 2.
#
# The kink will shape everything that follows. A planner gains little by staying well below it and
# loses a great deal by crossing it, so the best plans tend to sit exactly on it. That is also the one
# place where the model has no derivative, which will trouble our optimiser in
# [lesson 6](06_projected_gradient.ipynb).

# %%
full, crowded = (icu_exits(load * BEDS, (load - 1) * BEDS, r)[1] for load in (1, 1.1))
quoted("13,400", BEDS * PEOPLE)
quoted("0.078", r.gamma_ur)
quoted("0.02", r.gamma_ud)
quoted("100", r.gamma_xd / r.gamma_ud)
quoted("268", full * PEOPLE)
quoted("11", crowded / full)

# %% [markdown]
# ## Deaths with and without saturation
#
# First suppose that there is a bed for everybody. To die, an infected person must take the wrong
# exit three times: to the ward, to the ICU and out of it. At each step the exits compete, and each
# takes its share of the total rate. So the chance that an infection ends in death is
#
# $$f = \frac{\gamma_{IH}}{\gamma} \cdot \frac{\gamma_{HU}}{\gamma_{HR} + \gamma_{HU}}
# \cdot \frac{\gamma_{UD}}{\gamma_{UR} + \gamma_{UD}}.$$
#
# The three factors are 1.75%, 65.6% and 20.4%, and their product is 0.234%. Timing plays no part in
# it. With enough beds, deaths are $f$ times the number of people ever infected, however fast or
# slowly that happens.
#
# With too few beds the last factor moves towards 1, so deaths can grow almost fivefold.
#
# **Predict first.** Nobody acts, and the epidemic runs its course. Would twice as many beds halve the
# deaths? The figure runs the same epidemic twice: solid curves have the beds that you choose, and
# dashed ones have no limit.

# %%
unlimited = simulate(benchmark.replace(icu_capacity=0.5))  # a bed for every second person


def saturation(**keys):
    run = simulate(benchmark.replace(**keys))
    runs, view = {"These beds": run, "No limit": unlimited}, {"people": True, "x_range": (0, 120)}
    return (
        f"The ICU is full for **{run.figures['days_icu_full']:.0f}** days, and "
        f"**{number(PEOPLE * run['D'][-1])}** people die. "
        f"With no limit, **{number(PEOPLE * unlimited['D'][-1])}** would.",
        panel("U", runs, **view),
        panel("D", runs, **view),
    )


live(
    saturation,
    overflow_factor=control("overflow_factor"),
    icu_capacity=control("icu_capacity", values=steps(2e-4, 3.4e-3, 2e-4)),
)

# %% [markdown]
# With no limit, 2.2 people in every thousand die, which is $f$ times the 95.8% who are infected. With
# the real beds, the ICU is full for 56 days and 9.8 in every thousand die. So 77% of the deaths are
# owed to saturation: **about 510,000 people who would have lived, given a bed**.
#
# Twice the beds would cut the deaths by only 10%. To see why, compare the two curves of $U$. The
# solid one peaks at less than twice the capacity, which looks like a near miss. But it is low only
# because those without a bed die within hours, and so leave the count. The dashed curve is the true
# demand, and it peaks at 15 times the capacity. No building programme can close that gap in a few
# weeks. The epidemic itself has to be slowed.

# %%
limited, doubled = simulate(benchmark), simulate(benchmark.replace(icu_capacity=2 * BEDS))
to_ward, to_icu = r.gamma_ih / r.gamma, r.gamma_hu / (r.gamma_hr + r.gamma_hu)
to_death = r.gamma_ud / (r.gamma_ur + r.gamma_ud)
fatality = to_ward * to_icu * to_death
dead, unavoidable = limited["D"][-1], unlimited["D"][-1]
assert np.isclose(unavoidable, fatality * (1 - unlimited["S"][-1]), rtol=1e-4)
assert 1.8 < limited.peak_load < 2 and 4.7 < 1 / to_death < 5
quoted("1.75%", to_ward)
quoted("65.6%", to_icu)
quoted("20.4%", to_death)
quoted("0.234%", fatality)
quoted("95.8%", 1 - limited["S"][-1])
quoted("2.2", 1000 * unavoidable)
quoted("9.8", 1000 * dead)
quoted("56", limited.figures["days_icu_full"])
quoted("77%", 1 - unavoidable / dead)
quoted("about 510,000", PEOPLE * (dead - unavoidable))
quoted("10%", 1 - doubled["D"][-1] / dead)
quoted("15", unlimited["U"].max() / BEDS)

# %% [markdown]
# ## How much infection can the hospitals bear?
#
# Think of the ward and the ICU as two basins, one draining into the other. Hold the infected share
# $I$ steady, and each fills until its outflow matches its inflow. Setting $H' = 0$ and $U' = 0$, with
# everybody in a bed, gives
#
# $$H = \frac{\gamma_{IH}\,I}{\gamma_{HR} + \gamma_{HU}}, \qquad
# U = \frac{\gamma_{HU}\,H}{\gamma_{UR} + \gamma_{UD}}.$$
#
# Each says that **occupancy is arrivals per day times the length of a stay**, which is 7.2 days in the
# ward and 10.2 in the ICU. Put the first into the second, set $U = U_{\max}$, and solve for $I$:
#
# $$I^* = U_{\max}\,\frac{(\gamma_{UR} + \gamma_{UD})(\gamma_{HR} + \gamma_{HU})}
# {\gamma_{IH}\,\gamma_{HU}}.$$
#
# This **sustainable prevalence** is 1.29% of the population, or one bed for every 65 people infected.
# The unchecked epidemic peaks at 26 times that level. Notice that $I^*$ depends on the beds and on the
# course of the illness, but not on how contagious the virus is.
#
# We can test the formula. By [lesson 2](02_reproduction_numbers.ipynb), infections hold steady when
# each case causes exactly one more, which takes a lockdown that cuts a share
# $\delta = 1 - 1/(R_0 S)$ of contacts. Here $S$ is the susceptible share, and $R_0 = 3.3$. New
# infections then just replace those that end, so $S$ falls by $\gamma I$ a day. The figure
# applies that lockdown, starting with empty hospitals. Raise the level of infection step by step, and
# watch the last chart as you pass $I^*$.

# %%
I_STAR = sustainable_prevalence(BEDS, r)


def hold_steady(level):
    day = np.arange(151)
    S = 1 - level - r.gamma * level * (day[:-1] + 0.5)  # at noon of each day
    policy = Policy(day, lockdown=1 - 1 / (benchmark.r0 * S))
    return simulate(benchmark.replace(horizon=150, initial_infected=level), policy)


def plateau(level):
    run = hold_steady(level)
    deaths = PEOPLE * np.gradient(run["D"], run.time)
    daily = [Curve(run.time, deaths, "These beds", color="D")]
    daily.append(Level(PEOPLE * fatality * r.gamma * level, "Steady level with no limit", "R"))
    return (
        f"The need settles at **{percent(run['U'][-1] / BEDS)}** of the beds, "
        f"with **{number(deaths[-1])}** deaths a day.",
        panel("I", run, marks=[Level(I_STAR, "Fills the ICU, I*", "U")], y_range=(0, 0.03)),
        panel("U", run, people=True, y_range=(0, 16_000)),
        Chart("Deaths a day", daily, y="People a day", y_range=(0, 2000)),
    )


live(plateau, level=slider("Hold the infected at", steps(0.002, 0.026, 0.001), 0.01, percent))

# %% [markdown]
# Below $I^*$, patients and deaths are in proportion to the infections. Above it the ICU chart barely
# moves, while deaths climb five times as steeply, since every extra patient now dies.
#
# $I^*$ is a speed limit. At that level about 114,000 people are infected each day. Herd immunity
# needs a share $1 - 1/R_0$ of the population, so reaching it without overflow takes roughly
#
# $$\frac{1 - 1/R_0}{\gamma I^*} \approx 410 \text{ days}.$$
#
# This is what "flatten the curve" amounts to: more than a year of restrictions, in place of an
# epidemic of less than three months.

# %%
at_limit = hold_steady(I_STAR)
assert np.allclose(at_limit["I"], I_STAR, rtol=1e-3) and abs(at_limit.peak_load - 1) < 1e-3
assert limited.at("I", 85) < 1e-3
quoted("7.2", 1 / (r.gamma_hr + r.gamma_hu))
quoted("10.2", 1 / (r.gamma_ur + r.gamma_ud))
quoted("1.29%", I_STAR)
quoted("65", I_STAR / BEDS)
quoted("26", limited["I"].max() / I_STAR)
quoted("about 114,000", PEOPLE * r.gamma * I_STAR)
herd_days = (1 - 1 / benchmark.r0) / (r.gamma * I_STAR)
quoted("about 410", herd_days)

# %% [markdown]
# ## The ICU shows you the past
#
# In the last figure the ICU took more than a month to settle. The two basins make it a delayed and
# smoothed copy of the infections, and that is dangerous when infections double in less than three
# days.
#
# Imagine a government that watches the ICU, and has a perfect brake: a total lockdown, after which
# nobody new is infected. **Predict first:** how full can it let the ICU become before it must
# brake, if no patient is ever to go without a bed? Half full? Nine-tenths? Then look for the last safe
# day.


# %%
def brake_on(day):
    return simulate(benchmark.replace(horizon=60), Policy([0, day, 60], lockdown=[0, 1]))


def late_brake(day):
    run, brake = brake_on(day), Marker(day, "Total lockdown", "lockdown")
    ending = "**overflows**" if run.peak_load > 1 else f"peaks at **{percent(run.peak_load, 2)}**"
    hospital = [curve(run, name, scale=PEOPLE) for name in ("U", "U_max")]
    return (
        f"On the day of the lockdown the ICU is **{percent(run.at('U', day) / BEDS, 2)}** full. "
        f"It later {ending}, and **{number(PEOPLE * run['D'][-1], 2)}** people die by day 60.",
        panel("I", run, marks=[brake, Level(I_STAR, "I*", "U")]),
        Chart("Intensive care", [*hospital, brake], y="People", y_range=(0, 18_000)),
    )


live(late_brake, day=slider("Total lockdown from day", range(1, 13), 3))

# %% [markdown]
# The last safe day is day 6, when the ICU is only **13%** full. Infections fall from that moment, but
# the number of patients goes on rising for two more weeks, because they were infected already. A
# government that waits until day 12, when the beds are about to run out, loses 17 times as many
# people.
#
# On day 6 the infected share is more than twice $I^*$, and yet the ICU copes. $I^*$ limits a *steady*
# level, and empty beds can absorb a short burst above it. The best plan of
# [lesson 7](07_optimal_lockdown.ipynb) makes use of exactly that.
#
# So a good policy cannot just react to today's hospitals. It has to weigh what today's action does
# weeks ahead, and that is the job of optimal control.

# %%
in_time, too_late = brake_on(6), brake_on(12)
assert in_time.peak_load < 1 < brake_on(7).peak_load
assert in_time.at("I", 6) > 2 * I_STAR and 0.95 < too_late.at("U", 12) / BEDS < 1
assert abs(in_time.time[in_time["U"].argmax()] - 6 - 14) < 1
assert at_limit.at("U", 31) < 0.9 * BEDS and limited.at("I", 3) > 2 * limited["I"][0]
quoted("13%", in_time.at("U", 6) / BEDS)
quoted("17", too_late["D"][-1] / in_time["D"][-1])

# %% [markdown]
# ## Exercises
#
# ### Exercise 1: does the factor of 20 matter?
#
# The speed of death without a bed is among the least certain numbers in the model. Predict what happens to
# the peak of $U$ and to the final deaths if the factor is 1 in place of 20. Then try it under "Deaths
# with and without saturation", with 20 beds per 100,000.
#
# <details><summary>Hint</summary>
#
# Does the factor change how many patients arrive, or how many the beds can treat?
#
# </details>

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# The peak of $U$ leaps to 15 times the capacity, but deaths only fall from 9.8 to 9.7 in every
# thousand. The beds are full either way, and cure the same number of people a day. The others die
# later, apart from a few who last until a bed is free. The assumption that matters is that nobody
# recovers without a bed.
#
# </details>

# %%
slow = simulate(benchmark.replace(overflow_factor=1))
quoted("15", slow.peak_load)
quoted("9.7", 1000 * slow["D"][-1])

# %% [markdown]
# ### Exercise 2: more beds, or shorter stays?
#
# A minister wants to reach herd immunity in 180 days without overflow. How many beds does that take?
# A doctor offers a treatment that doubles $\gamma_{UR}$, the rate of recovery in a bed. What does that
# do to $I^*$, and to the chance $f$ that an infection ends in death?
#
# <details><summary>Hint</summary>
#
# The time to herd immunity is inversely proportional to $I^*$. Find $U_{\max}$ and $\gamma_{UR}$ in
# the formulas for $I^*$ and $f$.
#
# </details>

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# The beds must grow in the ratio 410 to 180, to about 30,000. That leaves $f$ as it was. The treatment
# multiplies $\gamma_{UR} + \gamma_{UD}$ by 1.8, so it raises $I^*$ as much as 80% more beds would, and
# it also divides $f$ by 1.8. Once there is no overflow, more beds buy time, while better care buys
# time and lives.
#
# </details>

# %%
treated = rates(benchmark.replace(days_in_icu=benchmark.days_in_icu / 2))
quoted("about 30,000", PEOPLE * BEDS * herd_days / 180)
quoted("1.8", sustainable_prevalence(BEDS, treated) / I_STAR)

# %% [markdown]
# ### Exercise 3: write the kink
#
# Write `icu_flows(U, beds, r)`, which returns the daily recoveries and deaths when `U` patients need
# one of `beds` beds. The three rates are `r.gamma_ur`, `r.gamma_ud` and `r.gamma_xd`. Try to do it
# without an `if`. (Coding exercises need JupyterLab.)
#
# <details><summary>Hint</summary>
#
# First split the patients into those with a bed and those without. The two must add up to `U`.
#
# </details>


# %% tags=["exercise"]
def icu_flows(U, beds, r):
    """The daily recoveries and the daily deaths among U patients."""
    return None  # your answer


check(3, icu_flows)

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# ```python
# def icu_flows(U, beds, r):
#     excess = np.maximum(U - beds, 0)
#     in_bed = U - excess
#     return r.gamma_ur * in_bed, r.gamma_ud * in_bed + r.gamma_xd * excess
# ```
#
# Written this way, the whole kink sits in one quantity, the excess, and everything else is linear in
# it. The course's solvers rely on that.
#
# </details>

# %% [markdown]
# ### Exercise 4: count those who found no bed
#
# Write `unserved_deaths(time, U, beds, rate)`, the total who die without a bed. `U` is an array of the
# need at each `time`, and the times need not be evenly spaced. Apply it to the unchecked epidemic,
# with `limited.time`, `limited["U"]`, `BEDS` and `r.gamma_xd`. Why is the answer more than the 77% of
# deaths that we put down to saturation?
#
# <details><summary>Hint</summary>
#
# Integrate $\gamma_{XD}\,(U - U_{\max})^+$ over time. `trapezoid(y, x)` integrates sampled values.
#
# </details>


# %% tags=["exercise"]
def unserved_deaths(time, U, beds, rate):
    """The deaths among patients without a bed, over the whole of the time."""
    return None  # your answer


check(3, unserved_deaths)

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# ```python
# def unserved_deaths(time, U, beds, rate):
#     return rate * trapezoid(np.maximum(U - beds, 0), time)
# ```
#
# It gives 9.5 in every thousand people, or 97% of all deaths. But a fifth of these patients would have
# died even in a bed, and taking them away leaves the 77%. To count the deaths that a shortage *caused*,
# you must compare with a world that has no shortage.
#
# </details>

# %%
unserved = r.gamma_xd * trapezoid(np.maximum(limited["U"] - BEDS, 0), limited.time)
quoted("9.5", 1000 * unserved)
quoted("97%", unserved / dead)
assert np.isclose((1 - to_death) * unserved, dead - unavoidable, rtol=1e-3)

# %% [markdown]
# ## What to take away
#
# - The flow of deaths has a kink at the capacity, where its slope jumps a hundredfold.
# - With enough beds, deaths depend only on how many are infected. With too few, they depend on how
#   fast: saturation causes three-quarters of the deaths of the unchecked epidemic.
# - The hospitals can bear a steady prevalence $I^*$ of 1.29%, at which herd immunity takes more than a
#   year.
# - The ICU lags weeks behind the infections, so a policy has to look ahead.
#
# We now know what a policy does. To choose one, we need to say what it costs.
#
# Next: [4. What a policy costs](04_what_a_policy_costs.ipynb).
