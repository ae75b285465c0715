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
# What happens when the last intensive care bed is taken, and how much infection the hospitals can bear.
#
# ## Goals
#
# By the end of this lesson you can
#
# - write down the flows out of intensive care;
# - split a death toll into the part due to the disease and the part due to a lack of beds;
# - derive the highest steady level of infection that the hospitals can bear;
# - say when a government that watches the hospitals has to act.
#
# The model is that of Charpentier, Elie, Laurière and Tran (2020), "the paper" below. It is a
# teaching model, and what it shows is not policy advice. The [glossary](glossary.ipynb) lists its
# symbols.
#
# ## Two kinds of patient
#
# In the model of [lesson 1](01_the_model.ipynb), a few of the infected, $I$, enter a hospital ward,
# $H$. From there they recover, or they come to need the intensive care unit (ICU). $U$ counts
# everybody who **needs** intensive care, whether or not they get it.
#
# France has 67 million people, and the model gives it 13,400 ICU beds. That is a capacity $U_{\max}$
# of 20 beds for every 100,000 people. The patients who find no bed are the **excess**,
# $E = \max(U - U_{\max}, 0)$. A patient in a bed stays for about ten days and usually recovers. A
# patient without one dies, after half a day on average.

# %% tags=["setup"]
import numpy as np

from siduhr_kernel import Policy, Scenario, rates, simulate, sustainable_prevalence
from siduhr_widgets import (
    Level,
    Marker,
    check,
    control,
    live,
    number,
    panel,
    percent,
    predict,
    slider,
    steps,
    table,
)
from siduhr_widgets.lessons.icu_diagram import icu_diagram
from siduhr_widgets.lessons.icu_flows import daily_deaths_chart, flow_chart, flow_curves
from siduhr_widgets.lessons.integrals import trapezoid  # noqa: F401 (for exercise 4)
from siduhr_widgets.lessons.plateau import hold_steady

benchmark = Scenario(horizon=200).without_intervention()
r, BEDS, PEOPLE = rates(benchmark), benchmark.icu_capacity, benchmark.population

# %%
icu_diagram()


# %%
def flows(load):
    recoveries, deaths = flow_curves(benchmark)
    today = Marker(load * BEDS * PEOPLE, "Today", "U")
    recover, die = (np.interp(today.x, flow.x, flow.y) for flow in (recoveries, deaths))
    return (
        f"Each day **{number(recover)}** patients recover and **{number(die)}** die.",
        flow_chart(benchmark, "Flows out of intensive care", recoveries, deaths, today),
    )


deaths_when_crowded = flow_curves(benchmark, highest_load=1.1)[1].y[-1]
predict(
    "An ICU that is exactly full loses 268 patients a day. Now the need rises by another 10%. "
    "How many die each day?",
    slider("Deaths a day", steps(300, 5000, 50), 300, number),
    deaths_when_crowded,
    live(flows, load=slider("Need, as a share of the beds", steps(0, 1.25, 0.05), 1.1, percent)),
    why="It is natural to expect 10% more deaths. But none of the extra patients has a bed, and "
    "without a bed the death rate is 100 times as high.",
)

# %% [markdown]
# Here are the two curves as formulas. Each $\gamma$ is a rate per person per day, from the
# compartment of its first letter to that of its second. A patient in a bed recovers at the rate
# $\gamma_{UR} = 0.078$ and dies at the rate $\gamma_{UD} = 0.02$. A patient in the excess dies at the
# rate $\gamma_{XD} = 2$ ($X$ for excess). Adding up the two groups gives the daily recoveries and
# the daily deaths:
#
# $$\rho_{UR} = \gamma_{UR}\,(U - E), \qquad \rho_{UD} = \gamma_{UD}\,(U - E) + \gamma_{XD}\,E.$$
#
# So 10% more need than beds means 11 times as many deaths. Neither curve jumps at the capacity, but
# their slopes do, and such a corner is called a **kink**. To the left of it, one more patient adds
# 0.02 deaths a day. To the right, one more patient adds 2.
#
# The kink shapes the rest of the course. A planner loses a great deal by crossing it, and gains little
# by staying well below it, so the best plans tend to sit exactly on it.
#
# ## Deaths with and without enough beds
#
# First suppose that there is a bed for everybody. To die, an infected person must take the wrong exit
# three times: to the ward, then to the ICU, and then to death. At each step the exits compete, and the
# chance of taking one is its share of the total rate. Infections end at the total rate
# $\gamma = \gamma_{IR} + \gamma_{IH}$, so the chance that an infection ends in death is
#
# $$p_\text{fatal} = \frac{\gamma_{IH}}{\gamma} \cdot \frac{\gamma_{HU}}{\gamma_{HR} + \gamma_{HU}}
# \cdot \frac{\gamma_{UD}}{\gamma_{UR} + \gamma_{UD}}.$$
#
# The three factors are 1.75%, 65.6% and 20.4%, and their product is 0.234%. With enough beds, the
# deaths are this share of the people who are ever infected, however fast or slowly that happens.
#
# Now let the epidemic run unchecked, once with the real beds and once with no limit on them.

# %%
limited = simulate(benchmark)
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


predict(
    "With the real beds, the number of patients peaks at just under twice the capacity. "
    "By how much would twice the beds cut the deaths?",
    ["By about a tenth", "By about half", "By about three-quarters"],
    "By about a tenth",
    live(
        saturation,
        overflow_factor=control("overflow_factor"),
        icu_capacity=control("icu_capacity", values=steps(2e-4, 3.4e-3, 2e-4)),
    ),
    why="The peak looks like a measure of the shortage, but it counts only the living. "
    "Compare it with the dashed curve, where everybody has a bed.",
)

# %% [markdown]
# With no limit, 2.2 people in every thousand die, which is $p_\text{fatal}$ times the 95.8% who are
# infected. With the real beds, the ICU is full for 56 days and 9.8 in every thousand die. So 77% of the
# deaths are due to the shortage: **about 510,000 people who would have lived, given a bed**.
#
# The solid curve of patients stays low only because those without a bed die within hours, and so leave
# the count. The dashed curve is the true demand, and it peaks at 15 times the capacity. That is why
# twice the beds cut the deaths by only 10%. No building programme can close such a gap in a few weeks,
# so the epidemic itself has to be slowed.

# %%
toll = {n: simulate(benchmark.replace(icu_capacity=n * BEDS))["D"][-1] for n in (1, 2, 5, 15)}
table(
    ["Beds, against today's", "Deaths per thousand people"],
    [[f"× {n}", f"{1000 * dead:.1f}"] for n, dead in toll.items()],
)

# %% [markdown]
# ## How much infection can the hospitals bear?
#
# Think of the ward and the ICU as two basins, the first draining into the second. While everybody has
# a bed, they obey
#
# $$\begin{aligned}
# H' &= \gamma_{IH}\,I - (\gamma_{HR} + \gamma_{HU})\,H, \\
# U' &= \gamma_{HU}\,H - (\gamma_{UR} + \gamma_{UD})\,U.
# \end{aligned}$$
#
# If we hold the infected share $I$ steady, each basin fills until its outflow matches its inflow.
# Setting $H' = 0$ and $U' = 0$ gives
#
# $$H = \frac{\gamma_{IH}\,I}{\gamma_{HR} + \gamma_{HU}}, \qquad
# U = \frac{\gamma_{HU}\,H}{\gamma_{UR} + \gamma_{UD}}.$$
#
# Each formula says that **the number of patients is the arrivals a day times the length of a stay**,
# which is 7.2 days in the ward and 10.2 in the ICU. Put the first formula into the second, set
# $U = U_{\max}$, and solve for $I$:
#
# $$I^* = U_{\max}\,\frac{(\gamma_{UR} + \gamma_{UD})(\gamma_{HR} + \gamma_{HU})}
# {\gamma_{IH}\,\gamma_{HU}}.$$
#
# This is the **sustainable prevalence**: the share of people who can be infected at once, day after
# day, with the ICU just full. It is 1.29% of the population, or 65 infected people for every bed. The
# unchecked epidemic peaks at 26 times that level.
#
# We can test the formula. By [lesson 2](02_reproduction_numbers.ipynb), infections hold steady under
# the lockdown $\delta = 1 - 1/(R_0 S)$, where $S$ is the susceptible share and $R_0 = 3.3$. The figure
# applies that lockdown, starting with empty hospitals. Raise the level of infection step by step, and
# watch both charts as you pass $I^*$.

# %%
I_STAR = sustainable_prevalence(BEDS, r)
fatality = unlimited["D"][-1] / (1 - unlimited["S"][-1])  # deaths per infection, given a bed


def plateau(level):
    run = hold_steady(benchmark, level)
    return (
        f"The need settles at **{percent(run['U'][-1] / BEDS)}** of the beds.",
        panel("U", run, people=True, y_range=(0, 16_000)),
        daily_deaths_chart(run, with_no_limit=fatality * r.gamma * level),
    )


live(plateau, level=slider("Hold the infected at", steps(0.002, 0.026, 0.001), 0.01, percent))

# %% [markdown]
# Below $I^*$, patients and deaths are in proportion to the infections. Above it the number of patients
# barely moves, while deaths climb five times as steeply, since every extra patient now dies.
#
# So $I^*$ is a speed limit. At that level a share $\gamma I^*$ of the population is infected each day,
# which is about 114,000 people. Herd immunity needs a share $1 - 1/R_0$, so reaching it without
# overflow takes roughly
#
# $$\frac{1 - 1/R_0}{\gamma I^*} \approx 410 \text{ days}.$$
#
# This is what "flatten the curve" amounts to: more than a year of restrictions, in place of an
# epidemic of less than three months.
#
# ## When to brake
#
# Imagine a government that watches the ICU during the unchecked epidemic. It has a perfect brake: a
# total lockdown, after which nobody new is infected. It wants to brake as late as it can, without any
# patient ever going short of a bed.


# %%
def brake_on(day):
    return simulate(benchmark.replace(horizon=60), Policy([0, day, 60], lockdown=[0, 1]))


def late_brake(day):
    run, brake = brake_on(day), Marker(day, "Total lockdown", "lockdown")
    ending = "**overflows**" if run.peak_load > 1 else f"peaks at **{percent(run.peak_load, 2)}**"
    return (
        f"On the day of the lockdown the ICU is **{percent(run.at('U', day) / BEDS, 2)}** full. "
        f"It later {ending}, and **{number(PEOPLE * run['D'][-1], 2)}** people die by day 60.",
        panel("U", run, marks=[brake], people=True, y_range=(0, 18_000)),
        panel("I", run, marks=[brake, Level(I_STAR, "Fills the ICU, I*", "U")]),
    )


last_safe_load = brake_on(6).at("U", 6) / BEDS
predict(
    "How full is the ICU on the last day on which the government can safely brake?",
    slider("Beds taken", steps(0, 1, 0.01), 0.5, "{:.0%}".format),
    last_safe_load,
    live(late_brake, day=slider("Total lockdown from day", range(1, 13), 6)),
    why="It seems safe to wait while most beds are free. But the patients of the next two weeks "
    "are already infected, and no brake can stop them from arriving.",
)

# %% [markdown]
# The last safe day is day 6, when the ICU is only **13%** full. Infections fall from that moment, but
# the number of patients goes on rising for two more weeks, as people pass through the two basins.
# **The ICU shows the infections of the past.** A government that waits until day 12, when the beds are
# about to run out, loses 17 times as many people.
#
# Notice also that on day 6 the infected share is more than twice $I^*$, and yet the ICU copes. $I^*$
# limits a *steady* level of infection, and empty beds can absorb a short burst above it.
#
# So a good policy cannot just react to today's hospitals. It has to weigh what today's action does
# weeks ahead, and that is the job of optimal control.
#
# ## Exercises
#
# ### Exercise 1: does the half day matter?
#
# The speed of death without a bed is among the least certain numbers in the model. It is set by a
# factor of 20, which turns ten days into half a day. Predict what happens to the peak of $U$ and to the
# final deaths if the factor is 1. Then try it under "Deaths with and without enough beds", with 20 beds
# per 100,000.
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

# %% [markdown]
# ### Exercise 2: more beds, or shorter stays?
#
# A minister wants to reach herd immunity in 180 days without overflow. How many beds does that take?
# A doctor offers a treatment that doubles $\gamma_{UR}$, the rate of recovery in a bed. What does that
# do to $I^*$, and to the chance $p_\text{fatal}$ that an infection ends in death?
#
# <details><summary>Hint</summary>
#
# The time to herd immunity is inversely proportional to $I^*$. Find $U_{\max}$ and $\gamma_{UR}$ in
# the formulas for $I^*$ and $p_\text{fatal}$.
#
# </details>

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# The beds must grow in the ratio 410 to 180, to about 30,000. That leaves $p_\text{fatal}$ as it was.
# The treatment multiplies $\gamma_{UR} + \gamma_{UD}$ by 1.8, so it raises $I^*$ as much as 80% more
# beds would, and it also divides $p_\text{fatal}$ by 1.8. Once there is no overflow, more beds buy
# time, while better care buys time and lives.
#
# </details>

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
# deaths that we put down to the shortage?
#
# <details><summary>Hint</summary>
#
# Integrate $\gamma_{XD}\,E$ over time. `trapezoid(y, x)` integrates sampled values.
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

# %% [markdown]
# ## What to take away
#
# - The flow of deaths has a kink at the capacity, where its slope jumps a hundredfold.
# - With enough beds, deaths depend only on how many are infected. With too few, they also depend on
#   how fast: the shortage causes three-quarters of the deaths of the unchecked epidemic.
# - The hospitals can bear a steady prevalence $I^*$ of 1.29%, at which herd immunity takes more than a
#   year.
# - The ICU lags weeks behind the infections, so a policy has to look ahead.
#
# ## Going further
#
# <details><summary>Where the death rate without a bed comes from</summary>
#
# The paper sets $\gamma_{XD} = 20/N_{UD}$, where $N_{UD} = 10$ days is the time to death in a bed. The
# factor of 20 is an extrapolation from French hospital data, in which one group of patients died about
# 20 times sooner than the rest. In a bed only a fifth of the patients die at all, so
# $\gamma_{UD} = 0.2/N_{UD}$. That is why the two death rates differ by a factor of 100 and not of 20.
#
# </details>
#
# <details><summary>Why the kink troubles an optimiser</summary>
#
# An optimiser improves a plan by following the slope of its cost. At the kink there are two slopes,
# one on each side, and neither says what happens on the other side. The best plans sit at just that
# place. [Lesson 6](06_projected_gradient.ipynb) shows what goes wrong, and how to repair it.
#
# </details>
