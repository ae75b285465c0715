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
# # 7. The optimal lockdown
#
# The best lockdown brakes, drains, holds the ICU exactly full for most of a year, and then lets go slowly.

# %% [markdown]
# ## Goals
#
# By the end of this lesson you can
#
# - read the optimal plan, and find its four phases from the solution itself;
# - derive the lockdown and the length of the longest phase with pencil and paper;
# - follow an epidemic through the plane of susceptible against infected;
# - say when a fine for ICU overflow does the same job as a ban, and when no plan can obey the ban.
#
# The model is that of Charpentier, Elie, Laurière and Tran (2020), "the paper" below. It is a
# teaching model, and what it recommends is not policy advice.
#
# ## The problem
#
# A virus with $R_0 = 3.3$ has infected one person in 200. We have one lever, the lockdown
# $\delta(t)$: the share of contacts that is cut on day $t$. With no testing, the susceptible share
# $S$ and the infected share $I$ obey
#
# $$S' = -(1-\delta)\,\beta S I, \qquad I' = \gamma\,(R_t - 1)\,I, \qquad R_t = (1-\delta)\,R_0\,S,$$
#
# where $1/\gamma$, about a week, is the length of an infection and $\beta = R_0\gamma$. Some of the
# infected go to a hospital ward, $H$, and some of those need intensive care, $U$. There are 20 ICU
# beds for every 100,000 people, $U_{\max}$, and a patient who finds none nearly always dies. Over
# $T = 700$ days we minimise
#
# $$J = \int_0^T \Big[\, w_\text{sanitary}\,D' + (1-W)^2 + w_\text{icu}\,(U-U_{\max})^+ \Big]\,dt .$$
#
# The three terms are the daily deaths $D'$, the square of the lost activity $1-W$ (which is nearly
# $\delta$), and a fine for patients without a bed. The unit of cost is one day of total shutdown.
# With $w_\text{sanitary} = 100{,}000$, one death in 100,000 people costs one unit; the fine is
# $w_\text{icu} = 50{,}000$. We call this scenario, and also its best plan, the **benchmark**.
# [Lesson 4](04_what_a_policy_costs.ipynb) built the cost, and lessons [5](05_the_adjoint.ipynb) and
# [6](06_projected_gradient.ipynb) showed how to minimise it. Today we trust the solver and study
# its answer.
#
# **Predict first.** Sketch the best $\delta(t)$ on paper. Is it strictest on day 0? Does it ever
# tighten after it has begun to ease? Does it try to stamp the virus out?

# %% tags=["setup"]
from dataclasses import replace
from functools import lru_cache

import numpy as np

from siduhr_kernel import Scenario, herd_threshold, rates, simulate, solve, sustainable_prevalence
from siduhr_widgets import (
    Curve,
    Level,
    check,
    control,
    live,
    nine_panels,
    panel,
    percent,
    phase_diagram,
    quoted,
    show,
    steps,
    summary,
    table,
)
from siduhr_widgets.charts.text import paragraph
from siduhr_widgets.lessons.phases import find_phases, phase_paths, phase_table, shading

best = lru_cache(solve)  # the same as solve, but it never solves one scenario twice

# %% [markdown]
# ## The answer
#
# These nine panels are the paper's main figure. The coloured curve is the optimal plan and the thin
# grey one is the epidemic left alone; the shaded bands are the phases, which we come to next. Start
# with the last panel, the lockdown, and compare it with your sketch. Then look at the fourth, where
# the need for intensive care runs along the capacity as if drawn with a ruler, and the sixth, where
# $R_t$ does the same along 1. (With no testing, nearly everyone is subject to the lockdown, so the
# eighth panel is almost flat.) Each move of a slider solves the whole problem again.


# %%
def optimal_plan(initial_infected, r0):
    scenario = Scenario(initial_infected=initial_infected, r0=r0)
    plan, left_alone = best(scenario), simulate(scenario.without_intervention())
    charts = nine_panels(plan, left_alone, marks=shading(plan, legend=False))[:-1]
    lockdown = panel("lockdown", plan, marks=shading(plan), y_range=(0, 1))
    return summary(plan), charts, lockdown, phase_table(plan)


live(
    optimal_plan,
    initial_infected=control("initial_infected", values=steps(1e-4, 0.05)),
    r0=control("r0", values=steps(1.2, 5, 0.1)),
)

# %% [markdown]
# The plan does not stamp the virus out. It lets about two people in three catch it, but slowly,
# so that everyone who needs a bed has one. This strategy is called **mitigation**. Here is the
# outcome on day 700 beside the paper's Table 2 (‰ means per thousand).

# %%
plan, left_alone = best(Scenario()), simulate(Scenario(lockdown=0))


def outcome(run):
    S, I, R, D = (run[name][-1] for name in "SIRD")
    return f"{S:.1%}", f"{I:.1%}", f"{R:.1%}", f"{1000 * D:.1f}‰", f"{run['I'].max():.1%}"


rows = [
    ["No intervention, computed here", *outcome(left_alone)],
    ["No intervention, published", "4.2%", "0%", "94.8%", "9.8‰", "33.7%"],
    ["Optimal lockdown, computed here", *outcome(plan)],
    ["Optimal lockdown, published", "27%", "about 0%", "72.9%", "1.7‰", "2%"],
]
show(table(["", "Susceptible", "Infected", "Recovered", "Dead", "Most infected at once"], rows))

# %% [markdown]
# The lockdown divides deaths by 6 and the total cost by 4.5, down to 270. Our optimum leaves a
# third of people uninfected where the paper's leaves 27%. The cost is very flat near its minimum,
# so two solvers can stop at visibly different plans of almost the same cost;
# [lesson 12](12_checking_a_paper.ipynb) looks into it.

# %%
quoted("6", left_alone["D"][-1] / plan["D"][-1])
quoted("4.5", left_alone.cost / plan.cost)
quoted("270", plan.cost)
assert 0.31 < plan["S"][-1] < 0.35

# %% [markdown]
# ## Four phases
#
# Nobody told the solver about phases. It chose the lockdown freely at each time, and the structure
# emerged. To find it without drawing lines by eye, we need only two events: the day when infections
# first fall, and the longest stretch in which the ICU is within 1% of exactly full.
#
# 1. **Brake**, until infections peak at 2.2% of people in the second week. The lockdown starts
#    gently and tightens fast. It can afford to: the ICU is empty, and the newly infected take a
#    couple of weeks to reach it.
# 2. **Drain**, until the ICU fills in the fourth week. More people are infected than the ICU could
#    bear for long, so the lockdown climbs above 80% and pushes $R_t$ well below 1. It is timed so that
#    the wave of patients already on its way just reaches the last bed.
# 3. **Plateau**, for over ten months. The ICU is full, the infected share is constant and $R_t = 1$.
#    Immunity builds up, and the lockdown eases week by week.
# 4. **Release**. Infections die away and the lockdown fades over a year. It first *tightens* a
#    little, for a reason that the phase diagram will show.
#
# The first two phases are over in a month, so here are the benchmark's first 60 days, magnified.
# See how long the ICU goes on filling after infections have turned down.

# %%
opening = {"marks": shading(plan, until=60), "x_range": (0, 60)}
show([panel(name, plan, **opening) for name in ("lockdown", "I", "U")])

# %% [markdown]
# The phases describe this solution; they are not a law. Go back to the nine panels. With 5%
# infected on day 0 there is no time for a gradual brake, and the plan opens with the drain. With
# $R_0 = 1.5$ the ICU never fills, and there is no plateau. The table under the charts says what is
# missing.

# %%
phases = find_phases(plan)
fills, empties = phases["Plateau"]
assert list(phases) == ["Brake", "Drain", "Plateau", "Release"]
assert 7 < phases["Brake"][1] < 14 and 21 < fills < 28
quoted("2.2%", plan["I"].max())
assert 0.8 < plan["lockdown"].max() < 0.86
assert 305 < empties - fills < 330
assert plan.at("lockdown", empties + 15) > plan.at("lockdown", empties - 15) + 0.03
assert next(iter(find_phases(best(Scenario(initial_infected=0.05))))) == "Drain"
assert "Plateau" not in find_phases(best(Scenario(r0=1.5)))

# %% [markdown]
# ## The plateau by hand
#
# Why run the ICU exactly full? Under mitigation the number who will be infected is more or less
# fixed, since the epidemic ends only near the herd threshold $S^* = 1/R_0$. So are the deaths, as
# long as everyone has a bed. What is left to choose is the pace, and every day spent on the way is
# a day of lockdown. The planner therefore goes as fast as the beds allow. Once we know that
# $U = U_{\max}$, the rest follows with no optimisation at all.
#
# **How many are infected?** In a steady state each compartment's inflow equals its outflow. Write
# $\gamma_{IH}$ for the daily rate from $I$ to $H$, and likewise for the others, with $R$ for
# recovery and $D$ for death. For the ward and the ICU,
#
# $$\gamma_{IH}\,I = (\gamma_{HR}+\gamma_{HU})\,H, \qquad
#   \gamma_{HU}\,H = (\gamma_{UR}+\gamma_{UD})\,U_{\max}.$$
#
# Eliminating $H$ gives the infected share that just fills the ICU, 1.29% of people:
#
# $$I^* = \frac{(\gamma_{HR}+\gamma_{HU})(\gamma_{UR}+\gamma_{UD})}{\gamma_{IH}\,\gamma_{HU}}\;U_{\max}.$$
#
# **How strict is the lockdown?** For $I$ to stay constant we need $R_t = 1$, that is
#
# $$\delta = 1 - \frac{1}{R_0\,S}.$$
#
# This is a *feedback law*: it gives the lever from today's state, with no calendar.
#
# **How long does it last?** New infections just replace those that end, so $S' = -\gamma I^*$, and
# $S$ falls in a straight line by 0.17% of the population a day. The plateau takes $S$ from 94% to
# 40%, so it lasts $(0.94-0.40)/0.0017$, a little over 300 days, as the solver found.
#
# Notice what is absent from $I^*$ and from the feedback law: the weights. They decide when to step
# on and off the plateau, but while you are on it the beds decide everything.

# %%
r = rates(Scenario())
i_star = sustainable_prevalence(Scenario().icu_capacity, r)
quoted("1.29%", i_star)
quoted("0.17%", r.gamma * i_star)
quoted("94%", plan.at("S", fills))
quoted("40%", plan.at("S", empties))
by_hand = (plan.at("S", fills) - plan.at("S", empties)) / (r.gamma * i_star)
assert abs(by_hand / (empties - fills) - 1) < 0.01
days = np.arange(fills + 20, empties - 20)
assert np.allclose(plan.at("lockdown", days), 1 - herd_threshold(r) / plan.at("S", days), atol=0.02)

# %% [markdown]
# ## The phase diagram
#
# Now drop time, and plot the infected against the susceptible. (The name is an accident: "phase"
# here means the state of a system.) Since $S$ only falls, every epidemic starts at the bottom right
# and **travels to the left**. Two lines organise the picture. To the left of the herd threshold
# $S^*$, infections fall even with no lockdown. Above $I^*$, the ICU cannot cope for long.
#
# The first chart is the paper's phase diagram. The second magnifies its floor and colours the
# phases. The third lays our feedback law over the solver's lockdown. Before you raise $R_0$,
# predict which of the two lines will move.


# %%
def in_the_plane(r0):
    plan, left_alone = best(Scenario(r0=r0)), simulate(Scenario(r0=r0, lockdown=0))
    whole = phase_diagram(plan, left_alone)
    floor = phase_diagram(plan, marks=phase_paths(plan), y_range=(0, 0.035))
    floor = replace(floor, title="The same, magnified")
    law = np.maximum(1 - 1 / (r0 * plan["S"]), 0)
    by_hand = Curve(plan.time, law, "1 − 1/(R₀S)", color="S", style="dashed")
    return whole, floor, panel("lockdown", {"Optimal": plan}, marks=[by_hand], y_range=(0, 1))


live(in_the_plane, r0=control("r0", values=steps(1.8, 5, 0.1)))

# %% [markdown]
# Left alone, the epidemic crosses $S^*$, at 30%, with a third of the population infected. Those
# people go on infecting others, and $S$ **overshoots** all the way to 4%. The optimal path hops
# above $I^*$, settles on it, and slides along it like a bead on a wire.
#
# It leaves the wire *before* $S^*$, and this explains the late tightening. Following the feedback
# law to the end would bring us to the threshold with $I^*$ still infected, and so to a second,
# smaller overshoot. By then the lockdown is mild, and because its cost is a square, a little more
# of a mild lockdown is cheap. So the planner holds $\delta$ above the law and comes in to land with
# few infected.
#
# Look closely and the path stops just short of $S^*$, with infections creeping up again. That is an
# effect of counting nothing after day 700, and [lesson 9](09_sensitivity.ipynb) returns to it.

# %%
quoted("30%", herd_threshold(r))
quoted("4%", left_alone["S"][-1])
assert 0.32 < left_alone["I"].max() < 0.35
assert plan["S"][-1] > herd_threshold(r) and plan["Rt"][-1] > 1

# %% [markdown]
# ## A fine or a ban?
#
# The paper states its problem with a **hard limit**, $U \le U_{\max}$ on every day, and then solves
# one with a **penalty**, in which overflow is allowed but fined. Are these the same problem?
#
# A toy case shows when they are. Suppose that each unit of overflow $z$ saves $p$ in lockdown, and
# is fined $w$. We minimise $-p\,z + w\,z^+$. If $w > p$, the minimum is at the kink, $z = 0$
# *exactly*, and raising the fine further changes nothing. Such a penalty is called **exact**. A
# smooth fine $w\,(z^+)^2$ has its minimum at $z = p/(2w)$, so it always lets a little through. The
# kink that gave the gradient method so much trouble in lesson 6 is what makes the fine as good as a
# ban.
#
# In the benchmark the two plans agree even with $w_\text{icu} = 0$, because the deaths of patients
# without a bed are a heavy enough fine already. To part them we must value lives less. The figure
# starts with a fifth of the usual weight on deaths and no fine, and there the planner lets the ICU
# overflow. Raise either slider until the curves meet, and then keep going.


# %%
def fine_or_ban(w_sanitary, w_icu):
    fined = best(Scenario(w_sanitary=w_sanitary, w_icu=w_icu))
    banned = best(Scenario(w_sanitary=w_sanitary, icu_limit="hard"))
    plans = {"Penalty": fined, "Hard limit": banned}
    rows = [
        [name, f"{p.peak_load:.2f}", f"{1000 * p['D'][-1]:.1f}‰", f"{p.cost:.0f}"]
        for name, p in plans.items()
    ]
    header = ["", "Patients per bed at the peak", "Dead", "Total cost"]
    return panel("U", plans), panel("lockdown", plans), table(header, rows)


live(
    fine_or_ban,
    w_sanitary=control("w_sanitary", 2e4, steps(1e4, 1e5, 1e4)),
    w_icu=control("w_icu", 0, steps(0, 1e5, 1e4)),
)

# %%
for same in (Scenario(icu_limit="hard"), Scenario(w_icu=0)):
    assert abs(best(same).cost / plan.cost - 1) < 1e-3 and best(same).distance(plan) < 0.01
assert best(Scenario(w_sanitary=2e4, w_icu=0)).peak_load > 1.1

# %% [markdown]
# ## When the lockdown is capped
#
# No country can cut every contact: food must be sold and patients nursed. Suppose that $\delta$ may
# not pass a cap. The free plan peaks above 80%. **Predict:** how much dearer is the best plan with
# a cap of 70%? And with 60%? Then lower the cap step by step, first with the penalty and then with
# the hard limit.


# %%
def capped(icu_limit, max_lockdown):
    result = best(Scenario(icu_limit=icu_limit, max_lockdown=max_lockdown))
    if result.lowest_peak is None:
        words, label = summary(result), "Capped"
    else:
        label = "Closest attempt"
        words = paragraph(
            f"**No plan can keep the hard limit** if at most {percent(max_lockdown)} of contacts "
            f"may be cut. The charts show the attempt that comes closest, which peaks at "
            f"**{result.lowest_peak:.3f}** patients for each bed. Raise the cap, or allow overflow "
            "with a penalty.",
            "note",
        )
    plans = {label: result, "No cap": best(Scenario())}
    lockdown = panel("lockdown", plans, marks=[Level(max_lockdown, "Cap")], y_range=(0, 1))
    return words, lockdown, panel("U", plans), panel("D", plans)


live(
    capped,
    icu_limit=control("icu_limit"),
    max_lockdown=control("max_lockdown", 0.7, steps(0.5, 0.9, 0.01)),
)

# %% [markdown]
# A cap of 70% costs almost nothing, 271 against 270: a planner with weaker brakes simply brakes
# earlier. A cap of 60% is another matter. Even at full strength $R_t$ starts at 1.3, infections
# grow for weeks whatever we do, and the deaths double.

# %%
caps = {cap: best(Scenario(max_lockdown=cap)) for cap in (1, 0.7, 0.6)}
quoted("271", caps[0.7].cost)
quoted("1.3", caps[0.6]["Rt"][0])
assert caps[0.7].at("lockdown", 3) > plan.at("lockdown", 3)
assert 1.9 < caps[0.6]["D"][-1] / plan["D"][-1] < 2.2
table(
    ["Cap, with the penalty", "Patients per bed at the peak", "Dead", "Total cost"],
    [
        [percent(cap), f"{p.peak_load:.1f}", f"{1000 * p['D'][-1]:.1f}‰", f"{p.cost:.0f}"]
        for cap, p in caps.items()
    ],
)

# %% [markdown]
# Here the fine and the ban really differ. The penalised problem always has an answer, however grim.
# The problem with the hard limit is **infeasible**: the set of allowed plans is empty, so there is
# no best one. That is a finding about the epidemic and not a fault of the solver, which says so and
# reports the lowest peak within reach. This is what you see at a cap of 60%:

# %%
impossible = best(Scenario(icu_limit="hard", max_lockdown=0.6))
assert not impossible.success
quoted("8%", impossible.lowest_peak - 1)
show(capped("hard", 0.6))

# %% [markdown]
# How can an excess of only 8% double the deaths? Because $U$ counts the living. Patients without a
# bed die in half a day, on average, and the queue stays short for the worst of reasons.
#
# ## Exercises
#
# ### Exercise 1: a milder virus
#
# Take $R_0 = 2$. Before touching a slider, predict the infected share on the plateau, the lockdown
# when $S = 0.9$, and whether the plateau is longer or shorter than in the benchmark. Check with the
# phase diagram and the first figure.
#
# <details><summary>Hint</summary>
#
# Which of $I^*$, $S^*$ and the speed $\gamma I^*$ contain $R_0$?
#
# </details>

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# $I^*$ depends on the hospital alone, so it is still 1.29%, and $S$ falls at the same speed. The
# lockdown at $S = 0.9$ is $1 - 1/1.8$, or 44%. The threshold moves up to $S^* = 0.5$, so there is
# less far to go, and the plateau lasts about 150 days.
#
# </details>

# %%
milder = best(Scenario(r0=2))
start, end = find_phases(milder)["Plateau"]
quoted("about 150", end - start)
assert abs(milder.at("I", (start + end) / 2) / i_star - 1) < 0.01

# %% [markdown]
# ### Exercise 2: a timetable for the plateau
#
# A government wants dates, not a feedback law. Write `plateau_lockdown(day, s_start, r0, pace)`,
# the lockdown `day` days into a plateau that began at $S$ = `s_start`, where `pace` is
# $\gamma I^*$. Once $S$ has passed the herd threshold no lockdown is needed. (Coding exercises need
# JupyterLab.)
#
# <details><summary>Hint</summary>
#
# First find $S$ on that day. Then choose $\delta$ so that $R_t = 1$, and remember its range.
#
# </details>


# %% tags=["exercise"]
def plateau_lockdown(day, s_start, r0, pace):
    """The share of contacts to cut on one day of the plateau."""
    return None  # your answer


check(7, plateau_lockdown)

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# ```python
# def plateau_lockdown(day, s_start, r0, pace):
#     S = s_start - pace * day
#     return 1 - 1 / (r0 * S) if r0 * S > 1 else 0
# ```
#
# $S$ falls in a straight line, but $\delta$ does not: it eases slowly at first and then ever
# faster.
#
# </details>

# %% [markdown]
# ### Exercise 3: find the plateau yourself
#
# Write `longest_plateau(time, load)`. Both arguments are arrays, and `load` is $U/U_{\max}$. Return
# the first and last time of the longest unbroken stretch in which the load is within 0.01 of 1, or
# `(0, 0)` if it never is. An overflowing ICU is not on a plateau.
#
# <details><summary>Hint</summary>
#
# Walk along the arrays, remembering when the current stretch began and the longest one so far.
#
# </details>


# %% tags=["exercise"]
def longest_plateau(time, load):
    """The first and last time of the longest stretch with the ICU just full."""
    return None  # your answer


check(7, longest_plateau)

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# ```python
# def longest_plateau(time, load):
#     longest, began = (0, 0), None
#     for t, value in zip(time, load):
#         if abs(value - 1) >= 0.01:
#             began = None
#         elif began is None:
#             began = t
#         elif t - began > longest[1] - longest[0]:
#             longest = (began, t)
#     return longest
# ```
#
# </details>

# %% [markdown]
# ### Exercise 4: the weakest cap that will do
#
# With the hard limit, use the slider to find the lowest cap that can be met. Then estimate it by
# hand. Under a constant lockdown, $I + S - s\ln S$ is constant, where $s = 1/((1-\delta)R_0)$. Find
# the peak of $I$, and ask that it be no more than $I^*$.
#
# <details><summary>Hint</summary>
#
# Infections peak when $S = s$, and on day 0 we have $I + S = 1$ and $S = 0.995$.
#
# </details>

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# The peak is $1 - s - s\ln(0.995/s)$. It is 1.38% at $\delta = 0.65$ and 1.06% at $\delta = 0.66$,
# so it crosses $I^*$ between the two, and the slider agrees: 66% can be met and 65% cannot. The
# estimate is this good because the peak is so broad that the hospital is almost in a steady state.
#
# </details>

# %%
s = 1 / ((1 - np.array([0.65, 0.66])) * Scenario().r0)
peaks = 1 - s - s * np.log(0.995 / s)
quoted("1.38%", peaks[0])
quoted("1.06%", peaks[1])
too_weak, enough = (best(Scenario(icu_limit="hard", max_lockdown=cap)) for cap in (0.65, 0.66))
assert enough.success and too_weak.lowest_peak > 1

# %% [markdown]
# ## What to take away
#
# - The optimal lockdown has four phases: brake, drain, plateau and release. They are found in the
#   solution, and other scenarios may lack some of them.
# - On the plateau the constraint does the planning: $I = I^*$, $R_t = 1$ and $\delta = 1 - 1/(R_0 S)$.
# - The plan saves lives in two ways: nobody goes without a bed, and the epidemic does not overshoot.
# - A kinked fine, if heavy enough, gives the same plan as a hard limit. Where no plan can keep the
#   limit, only the fine gives an answer.
#
# If the beds set the pace, what would more beds buy? That is
# [lesson 8, raising the line](08_raising_the_line.ipynb).
