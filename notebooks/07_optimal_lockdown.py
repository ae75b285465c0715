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
# What the best lockdown looks like, and how to explain each part of it with pencil and paper.
#
# ## Goals
#
# By the end of this lesson you can
#
# - read the optimal plan and name its phases;
# - derive the lockdown in its longest phase, and estimate where that phase starts and ends;
# - test an explanation of the plan by changing the plan.
#
# The model is that of Charpentier, Elie, Laurière and Tran (2020), "the paper" below. It is a
# teaching model, and what it recommends is not policy advice. The [glossary](glossary.ipynb) lists
# its symbols.
#
# ## The problem and its answer
#
# A virus with $R_0 = 3.3$ has infected one person in 200. There are 20 intensive care (ICU) beds for
# every 100,000 people. Our only lever is the lockdown $\delta(t)$, the share of contacts that is cut
# on day $t$. Over 700 days we minimise the cost of [lesson 4](04_what_a_policy_costs.ipynb), which
# adds up the deaths, the square of the lost activity, and a fine for patients without a bed.
#
# We call this scenario the **benchmark**. Lessons [5](05_the_adjoint.ipynb) and
# [6](06_projected_gradient.ipynb) showed how to solve it. Today we study the answer.

# %% tags=["setup"]
from functools import lru_cache

import numpy as np

from siduhr_kernel import Scenario, simulate, solve
from siduhr_widgets import (
    Chart,
    Level,
    check,
    control,
    curve,
    live,
    nine_panels,
    panel,
    percent,
    phase_diagram,
    predict,
    show,
    slider,
    steps,
    summary,
    table,
)
from siduhr_widgets.lessons.phases import phase_table, shading
from siduhr_widgets.lessons.plateau import (
    held_from,
    holding_charts,
    landing,
    landing_chart,
    law_chart,
    plateau_levels,
)

best = lru_cache(solve)  # the same as solve, but it never solves one scenario twice
benchmark = Scenario()

# %%
plan, left_alone = best(benchmark), simulate(benchmark.without_intervention())


def optimal_plan(initial_infected, r0):
    result = best(benchmark.replace(initial_infected=initial_infected, r0=r0))
    return (
        panel("lockdown", result, marks=shading(result), y_range=(0, 1)),
        panel("U", result, marks=shading(result, legend=False), people=True),
        summary(result),
        phase_table(result),
    )


predict(
    "Sketch the best lockdown. When is it strictest, and how does it end?",
    Chart("Lockdown, δ", [], y="% of contacts cut", x_range=(0, 700), y_range=(0, 1)),
    curve(plan, "lockdown", "The best plan"),
    live(
        optimal_plan,
        initial_infected=control("initial_infected", values=steps(1e-4, 0.05)),
        r0=control("r0", values=steps(1.2, 5, 0.1)),
    ),
    why="It is tempting to start at full strength and stamp the virus out. But that makes nobody "
    "immune, so a strict lockdown would have to last until the end.",
)

# %% [markdown]
# The plan lets about two people in three catch the virus, but so slowly that everyone who needs a bed
# has one. Compared with doing nothing, it divides the deaths by 6 and the total cost by 4.5, down to
# 270. Nobody told the solver about phases, and yet its plan has four, which are shaded in the charts.
#
# 1. **Brake.** The lockdown starts gently, since the hospitals are empty, and tightens fast.
#    Infections peak at 2.2% of people in the second week.
# 2. **Drain.** More people are infected than the ICU could bear for long, so the lockdown climbs above
#    80% and brings infections down. The patients already on their way fill the ICU on day 26.
# 3. **Plateau.** For over ten months the ICU stays exactly full. Immunity builds up, and the lockdown
#    eases week by week.
# 4. **Release.** The lockdown tightens a little and then fades over a year, while infections die away.
#
# ## The plateau by hand
#
# Why run the ICU exactly full? The plan is heading for the herd threshold $S^* = 1/R_0$, the
# susceptible share below which infections fall without a lockdown. That more or less fixes the number
# of infections. It fixes the deaths too, as long as everyone has a bed. What is left to choose is the
# pace, and since every day on the way is a day of lockdown, the planner goes as fast as the beds allow.
#
# **How many are infected?** [Lesson 3](03_the_icu.ipynb) found the steady infected share that just
# fills the ICU. It is $I^* = 1.29\%$.
#
# **How strict is the lockdown?** For infections to stay steady, each case must cause exactly one more.
# So the reproduction number $R_t = (1-\delta)\,R_0\,S$ must be 1, which gives
#
# $$\delta = 1 - \frac{1}{R_0\,S}.$$
#
# This is a **feedback law**: it gives the lever from today's susceptible share $S$, with no calendar.
# The chart lays it over the solver's plan.

# %%
show(law_chart(plan))

# %% [markdown]
# **How fast does it go?** Infections end at the rate $\gamma = 0.132$ a day, and new ones just replace
# them. So $S$ falls in a straight line, by $\gamma I^* = 0.17\%$ of the population a day.
#
# In the solver's plan, the plateau starts at $S = 94\%$ and ends at $S = 40\%$. Let us see where those
# two numbers come from.
#
# ## Why the plateau starts at 94%
#
# The plateau starts when the ICU is full. So we ask how many infections it takes to fill it.
#
# On each day of the plateau, 0.17% of the population comes to the end of an infection. A fixed share of
# these people enter the ward and will later need the ICU. Call them one **day's intake**. On the day
# when the ICU fills, every such patient so far is in one of three places, and we can count them.
#
# 1. **Those in the ward.** A stay there lasts 7.2 days, so a ward that keeps the ICU full holds 7.2
#    days' intake.
# 2. **Those in the ICU.** A stay there lasts 10.2 days, so a full ICU holds 10.2 days' intake.
# 3. **Those who have already left the ICU.** A full ICU lets one day's intake go each day. Ours has
#    been filling for 26 days, and was half full on average, so it has let 13 days' intake go.
#
# That makes 30.4 days' intake. Each stands for 0.17% of the population, so 5.2% of people have had
# an infection that is now over. Another $I^*$, or 1.3%, are infected at this moment. Everybody else is
# still susceptible:
#
# $$S_\text{on} \approx 100\% - 5.2\% - 1.3\% = 93.5\%.$$
#
# The solver has 93.6%. We borrowed only the 26 days from it, and a week more or less would move our
# answer by just 0.6 points.
#
# ## Why it ends at 40%
#
# The herd threshold is at 30%, so why not stay on the plateau until then? We would arrive with 1.29%
# of people still infected. They would go on infecting others, and $S$ would **overshoot** the threshold
# and end at 22%. Like a car, an epidemic has a braking distance.
#
# We can compute that distance for the simplest way to brake. When $S$ has come down to some value
# $S_\text{off}$, stop easing the lockdown, and keep it as it is. As $S$ falls further, $R_t$ drops below
# 1 and the infections die out. In the chart the epidemic travels from right to left. Move the slider
# until it ends just at the threshold.


# %%
def stop_easing(s_off):
    end = landing(s_off, plateau_levels(benchmark)["I"])
    return f"The epidemic ends with **{end:.1%}** susceptible.", landing_chart(plan, s_off)


live(stop_easing, s_off=slider("Stop easing when S is", steps(0.31, 0.5, 0.01), 0.31, percent))

# %% [markdown]
# The same answer follows from a formula, in three steps.
#
# 1. The lockdown that we keep has $(1-\delta)\,R_0 = 1/S_\text{off}$. So from then on the epidemic
#    behaves like an unchecked one whose $R_0$ is $1/S_\text{off}$.
# 2. By [lesson 2](02_reproduction_numbers.ipynb), $S + I - (\ln S)/R_0$ never changes in an unchecked
#    epidemic. Here that quantity is $S + I - S_\text{off} \ln S$.
# 3. We start at $S = S_\text{off}$ with $I = I^*$, and want to end at $S = S^*$ with $I = 0$. Setting
#    the quantity equal at those two points, and rearranging, gives
#
# $$S_\text{off}\,\ln\frac{S_\text{off}}{S^*} - (S_\text{off} - S^*) = I^*.$$
#
# With $S^* = 0.303$, the left side is 1.14% at $S_\text{off} = 0.39$ and 1.41% at $S_\text{off} = 0.40$.
# It equals $I^*$ between the two, at 39.6%. The solver leaves the plateau at 39.7%.
#
# So close a match is partly luck, because our estimate ignores the costs. The solver brakes harder at
# first, which is the tightening that opens the release, and it is at 32.5% on day 700. If deaths
# weighed half as much, it would stay on the plateau until 35%. What holds in both cases is the reason:
# the plateau has to end one braking distance before the place where the plan means to stop.
#
# We can now find the length of the plateau. It takes $S$ from 93.5% to 39.6% at 0.17% a day, which is
# about 320 days. The solver's plateau lasts 316.
#
# ## The dip near day 30
#
# One feature is still unexplained. After the drain, the lockdown does not settle straight on to the
# feedback law, which asks for 67%. It first dips to 62%, and then comes back up.

# %%
opening = {"marks": shading(plan, until=60), "x_range": (0, 60)}
show(panel("lockdown", plan, y_range=(0, 1), **opening), panel("U", plan, people=True, **opening))

# %% [markdown]
# To find out why, we try to do without the dip. We follow the optimal plan up to a chosen day, and from
# then on use the feedback law, which holds infections wherever they happen to be. The first chart shows
# the infected $I$, the ward $H$ and the need for intensive care $U$, each as a share of its level on
# the plateau.


# %%
def hold_from(day):
    held, beds = held_from(plan, day), plateau_levels(benchmark)["U"]
    return (
        f"The need peaks at **{held['U'].max() / beds:.0%}** of the beds, "
        f"and settles at **{held['U'][-1] / beds:.0%}**.",
        holding_charts(plan, held, day),
    )


predict(
    "On day 21 the drain has brought infections down to exactly I*, and the ICU is 90% full. "
    "If we hold infections at I* from that day on, what does the ICU do?",
    ["It fills exactly, and stays full", "It overflows for a while", "It never quite fills"],
    "It overflows for a while",
    live(hold_from, day=slider("Hold infections steady from day", range(19, 37), 21)),
    why="I* fills the ICU exactly only once the ward has settled too. Look at the ward on day 21, "
    "and then try days 26 and 32.",
)

# %% [markdown]
# **Day 21 is too early.** Infections are right, but the ward still holds the patients from the peak,
# and is 20% above its plateau level. They move on to the ICU, where the need reaches 103% of the beds.
# To make room for them, the drain has to go on and push infections *below* $I^*$.
#
# **Day 26 is safe, but wasteful.** By then infections are a tenth below $I^*$. If we hold them there,
# a tenth of the beds stand empty for the whole plateau, and the way to herd immunity takes a ninth longer.
#
# **So infections have to climb back to $I^*$.** They can only grow if $R_t$ is above 1, and that takes
# a lockdown weaker than the feedback law for a few days. This is the dip. By day 32 the infected, the
# ward and the ICU are all at their plateau levels together, and the feedback law can take over.
#
# If this explanation is right, the dip is caused by the delay in the hospital, and a faster hospital
# should shrink it. In the table we shorten the stay in the ICU, take away beds in proportion so that
# $I^*$ stays the same, and solve again. The dip does shrink.


# %%
def with_shorter_stays(share):
    keys = ("days_in_icu", "days_to_death", "icu_capacity")
    result = best(benchmark.replace(**{key: share * getattr(benchmark, key) for key in keys}))
    days = np.arange(14, 60, 0.25)  # from after the peak until well into the plateau
    lowest = result.at("I", days).min() / plateau_levels(benchmark)["I"]
    return f"{1 - lowest:.0%}", f"{result.at('Rt', days).max():.1f}"


table(
    ["Stay in the ICU", "Infections fall below I* by", "Highest Rₜ in the dip"],
    [["10 days", *with_shorter_stays(1)], ["2 days", *with_shorter_stays(0.2)]],
)

# %% [markdown]
# ## Exercises
#
# ### Exercise 1: a milder virus
#
# Take $R_0 = 2$. Before touching a slider, predict the infected share on the plateau, the lockdown
# when $S = 0.9$, and whether the plateau is longer or shorter than in the benchmark. Then check what
# you can with the first figure's sliders.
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
# Write `longest_plateau(time, load)`. Both arguments are arrays, and `load` is $U/U_{\max}$, the
# number of patients for each bed. Return the first and last time of the longest unbroken stretch in
# which the load is within 0.01 of 1, or `(0, 0)` if it never is. An overflowing ICU is not on a plateau.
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
# ### Exercise 4: the weakest lockdown that will do
#
# Suppose that the lockdown may never pass a cap. Estimate the lowest cap under which the ICU need not
# overflow. To do so, hold $\delta$ at the cap from day 0, find the peak of $I$, and ask that it be no
# more than $I^*$. Check your estimate with the last figure of "Going further", using the hard limit.
#
# <details><summary>Hint</summary>
#
# Under a constant lockdown, infections peak at $S_\text{peak} = 1/((1-\delta)R_0)$, and
# $S + I - S_\text{peak}\ln S$ never changes. On day 0 we have $S + I = 1$ and $S = 0.995$.
#
# </details>

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# The peak is $1 - S_\text{peak} - S_\text{peak}\ln(0.995/S_\text{peak})$. It is 1.38% at
# $\delta = 0.65$ and 1.06% at $\delta = 0.66$, so it crosses $I^*$ between the two. The solver agrees:
# a cap of 66% is enough and one of 65% is not. The estimate is this good because the peak is so broad
# that the hospital is almost in a steady state.
#
# </details>

# %% [markdown]
# ## What to take away
#
# - The optimal lockdown has four phases: brake, drain, plateau and release.
# - On the plateau the beds decide everything: $I = I^*$, $R_t = 1$ and $\delta = 1 - 1/(R_0 S)$.
# - The plateau starts once enough people have been infected to fill the hospital. It ends a braking
#   distance before the herd threshold, so that the epidemic does not overshoot.
# - The hospital lags behind the infections. So the drain has to go too far, and the dip makes up for it.
#
# ## Going further
#
# <details><summary>Does every plan have four phases?</summary>
#
# No. We read the phases off each solution, from the day on which infections first fall and the days on
# which the ICU is full. Try the sliders of the first figure. With 5% infected on day 0 there is no time
# for a gradual brake, and the plan opens with the drain. With $R_0 = 1.5$ the ICU never fills, and
# there is no plateau.
#
# Even the benchmark does not quite finish. It stops just short of $S^*$, with infections creeping up
# again, because nothing after day 700 is counted. [Lesson 9](09_sensitivity.ipynb) returns to that.
#
# </details>
#
# <details><summary>The paper's table, nine panels and phase diagram</summary>
#
# The table below sets our outcome on day 700 beside the paper's Table 2 (‰ means per thousand). Left
# alone, the epidemic passes the herd threshold with a third of people infected, and only 4% escape it.
# Our optimum leaves a third of people uninfected, where the paper's leaves 27%. The cost is very flat
# near its minimum, so two solvers can stop at visibly different plans of almost the same cost.
# [Lesson 12](12_checking_a_paper.ipynb) looks into it.
#
# The nine charts are those of the paper's main figure, with the unchecked epidemic in grey.
#
# </details>


# %%
def outcome(run):
    S, I, R, D = (run[name][-1] for name in "SIRD")
    return f"{S:.1%}", f"{I:.1%}", f"{R:.1%}", f"{1000 * D:.1f}‰", f"{run['I'].max():.1%}"


rows = [
    ["No intervention, computed here", *outcome(left_alone)],
    ["No intervention, published", "4.2%", "0%", "94.8%", "9.8‰", "33.7%"],
    ["Optimal lockdown, computed here", *outcome(plan)],
    ["Optimal lockdown, published", "27%", "about 0%", "72.9%", "1.7‰", "2%"],
]
header = ["", "Susceptible", "Infected", "Recovered", "Dead", "Most infected at once"]
show(table(header, rows), nine_panels(plan, left_alone), phase_diagram(plan, left_alone))

# %% [markdown]
# <details><summary>Should overflow be fined or banned?</summary>
#
# The paper states its problem with a **hard limit**, $U \le U_{\max}$ on every day. It then solves one
# with a **penalty**, in which the excess $E = \max(U - U_{\max}, 0)$ is allowed but is fined at the
# rate $w_\text{icu}\,E$. Are these the same problem?
#
# Suppose that each unit of excess saves an amount $w_\text{rent}$ in lockdown. The net cost of an excess is then
# $(w_\text{icu} - w_\text{rent})\,E$. If the fine is larger than $w_\text{rent}$, the best excess is exactly zero, and raising
# the fine further changes nothing. Such a penalty is called **exact**. A smooth fine,
# $w_\text{icu}\,E^2$, would have its best excess at $w_\text{rent}/(2 w_\text{icu})$, so it would always let a
# little through. The kink that troubled us in lesson 6 is what makes the fine as good as a ban.
#
# In the benchmark the two plans agree even with no fine, because the deaths of patients without a bed
# are a heavy enough fine already. To part them we must value lives less. The figure below starts with a
# fifth of the usual weight on deaths and no fine, and there the planner lets the ICU overflow. Raise
# either slider until the curves meet, and then keep going.
#
# </details>


# %%
def fine_or_ban(w_sanitary, w_icu):
    plans = {
        "Penalty": best(benchmark.replace(w_sanitary=w_sanitary, w_icu=w_icu)),
        "Hard limit": best(benchmark.replace(w_sanitary=w_sanitary, icu_limit="hard")),
    }
    words = "The best plan when overflow is fined, beside the best plan when it is banned."
    return words, panel("U", plans), panel("lockdown", plans)


live(
    fine_or_ban,
    w_sanitary=control("w_sanitary", 2e4, steps(1e4, 1e5, 1e4)),
    w_icu=control("w_icu", 0, steps(0, 1e5, 1e4)),
)

# %% [markdown]
# <details><summary>When the lockdown is capped</summary>
#
# No country can cut every contact, since food must be sold and patients nursed. In the figure below,
# $\delta$ may not pass a cap. A cap of 75% costs almost nothing, because a planner with weaker brakes
# simply brakes earlier. A cap of 55% is another matter. Even at full strength $R_t$ then starts at 1.5,
# so infections grow for weeks whatever we do, and the ICU overflows.
#
# Here the fine and the ban really differ. The problem with a penalty always has an answer, however
# grim. The problem with the hard limit is **infeasible**: no plan is allowed, so there is no best one.
# That is a finding about the epidemic and not a fault of the solver, which says so and reports the
# lowest peak within reach.
#
# That peak may look like a near miss, but remember from lesson 3 that $U$ counts only the living.
# A small excess, renewed every day, adds up to a great many deaths.
#
# </details>


# %%
def capped(icu_limit, max_lockdown):
    result = best(benchmark.replace(icu_limit=icu_limit, max_lockdown=max_lockdown))
    words, plans = summary(result), {"Capped": result, "No cap": plan}
    if result.lowest_peak is not None:
        words = (
            "**No plan can keep the hard limit** under this cap. The closest attempt, shown here, "
            f"peaks at **{result.lowest_peak:.3f}** patients for each bed."
        )
    cap = Level(max_lockdown, "Cap")
    return words, panel("lockdown", plans, marks=[cap], y_range=(0, 1)), panel("U", plans)


live(
    capped,
    icu_limit=control("icu_limit"),
    max_lockdown=control("max_lockdown", 0.75, steps(0.5, 0.9, 0.01)),
)
