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
# # 16. Feedback
#
# The optimal plan fails if R₀ is slightly wrong, and re-planning each week from hospital counts rescues it.

# %% [markdown]
# ## Goals
#
# By the end of this lesson you can
#
# - explain why an optimal plan is fragile, whichever way its assumptions are wrong;
# - estimate what cannot be seen from late and noisy counts, with a **Kalman filter**;
# - turn an optimiser into a feedback law, by **model predictive control**;
# - say what a delay costs, what a safety margin buys, and what feedback cannot mend.
#
# The model is that of Charpentier, Elie, Laurière and Tran (2020). It is a teaching model, and what
# it recommends is not policy advice.
#
# ## Where we are
#
# Our benchmark has 67 million people, 13,400 ICU beds and a virus with $R_0 = 3.3$. A planner
# chooses the lockdown $\delta(t)$, the share of contacts cut, to minimise a cost $J$ over 700 days.
# The cost adds up deaths, lost activity and a fine for patients without a bed, and its unit is one
# day of total shutdown. The best plan, from [lesson 7](07_optimal_lockdown.ipynb), costs 270. For
# most of a year it keeps the ICU exactly full, by holding the infections per case at one:
#
# $$R_t = (1-\delta)\,R_0\,S = 1,$$
#
# where $S$ is the susceptible share. That plan is a calendar: it names the lockdown for day 200
# before day 1 has begun, and never looks out of the window. Engineers call this **open-loop**
# control. Yet in the first weeks of an epidemic, to know $R_0$ within 10% would be a triumph.
#
# **Predict first.** The planner believes 3.3 and keeps to the calendar. What happens to the deaths
# if $R_0$ is really 10% higher? And if it is 10% *lower*?

# %% tags=["setup"]
from functools import lru_cache

import numpy as np

from siduhr_kernel import Scenario, rates, simulate, solve
from siduhr_studies.feedback import compare, steer
from siduhr_widgets import check, live, percent, quoted, slider, steps, switch
from siduhr_widgets.controls.keys import days
from siduhr_widgets.lessons.steering import (
    FEEDBACK,
    FIXED,
    INFORMED,
    deaths,
    desk,
    planners,
    tournament,
    without_a_bed,
)
from siduhr_widgets.live_figures.progress import job

best = lru_cache(solve)  # the same as solve, but it never solves one scenario twice
belief = Scenario()


def world(error, long_stays=False):
    """The true outbreak: R₀ is off by the share `error`, and ICU stays may be longer too."""
    truth = belief.replace(r0=(1 + error) * belief.r0)
    return truth.replace(days_in_icu=14) if long_stays else truth


def error_slider():
    return slider("True R₀, against the belief", steps(-0.2, 0.2, 0.01), 0.1, "{:+.0%}".format)


# %% [markdown]
# ## A plan on a knife edge
#
# Two planners meet the same outbreak below. One keeps to the plan made for 3.3. The other was told
# the true $R_0$ on day 0 and made the best plan for it, so nobody can do better. The slider sets the
# error. Try −10%, and then ±1%.


# %%
def keep_to_the_plan(error):
    truth = world(error)
    return planners({FIXED: simulate(truth, best(belief).policy), INFORMED: best(truth)})


live(keep_to_the_plan, error=error_slider())

# %% [markdown]
# With $R_0$ 10% higher, the informed planner locks down a little harder, pays 294 and loses about
# 110,000 people. The fixed plan pays about half as much again, and loses about 190,000. Its
# lockdown lets $R_t$ rise above 1, so infections grow when they should stand still.
# Do not be soothed by the ICU curve, which barely passes the line. In this model a patient without
# a bed dies within about half a day, so the queue is always short. Look at the deaths.
#
# The surprise is that a *milder* virus is no better: about 200,000 die. The lockdown is now too
# strong, infections dwindle, and little immunity builds up. The calendar relaxes regardless, on a
# population that is still susceptible, and the wave arrives months late.
#
# Even an error of 1%, either way, adds about 6% to the cost. An optimiser spends every scrap of
# slack, because in its model slack is waste. So it parks the ICU on the very edge, where one patient
# fewer saves little and one more costs a great deal. **The plan is fragile because it is optimal.**

# %%
plan, informed = best(belief), best(world(0.1))
errors = (0.1, -0.1, 0.01, -0.01)
higher, lower, *slightly = simulate([world(error) for error in errors], plan.policy)
quoted("13,400", belief.icu_capacity * belief.population)
quoted("270", plan.cost)
quoted("294", informed.cost)
quoted("about 110,000", deaths(informed))
quoted("about 190,000", deaths(higher))
quoted("about 200,000", deaths(lower))
assert 1.4 < higher.cost / informed.cost < 1.6 and higher.peak_load < 1.1
assert rates(belief).gamma_xd == 2
assert lower.time[np.argmax(lower["U"] > lower["U_max"])] > 150
assert all(0.05 < run.cost / plan.cost - 1 < 0.075 for run in slightly)

# %% [markdown]
# ## Seeing through the hospitals
#
# Nobody drives by a calendar. We look at the road and correct as we go, which is **feedback**, or
# **closed-loop** control. But our planner cannot see the road. Most infections go unnoticed, and no
# instrument reads $S$ or $R_0$. All that arrives is one report a week, with two numbers: the people
# in a ward, $H$, and those who need intensive care, $U$. Each is off by about 5%, and describes the
# hospitals as they were a week ago.
#
# The planner has one more source, the model, which forecasts what the report should say. Neither is
# exact, so blend them. Say the forecast of some quantity is $m$, with an error of variance $p$, and
# the report says $y$, with an independent error of variance $r$. Move a share $K$ of the way:
#
# $$\hat m = m + K\,(y - m), \qquad \text{with variance} \quad (1-K)^2\,p + K^2\,r .$$
#
# Setting the derivative in $K$ to zero gives the best **gain**,
#
# $$K = \frac{p}{p + r}.$$
#
# If the forecast is good to 10% and the report to 5%, then $K = 0.01/(0.01 + 0.0025) = 0.8$: believe
# mostly the report. A sure forecast has a small gain, and shrugs off a stray count.
#
# How does that reveal $R_0$, which nobody counts? Through the way in which errors go together. If
# $R_0$ is higher than we think, then two weeks later so is $H$. A surprise in $H$ is therefore news
# about $R_0$. Collect the logarithms of the eight compartments and of $R_0$ in a vector $z$, and let
# the matrix $P$ hold the variances and covariances of its errors. Each week has two steps:
#
# $$\begin{aligned}
# \text{predict:} \quad & z \leftarrow f(z), & & P \leftarrow F P F^\top + \Sigma_\text{drift}, \\
# \text{correct:} \quad & z \leftarrow z + K\,\big(y - c(z)\big), & & P \leftarrow P - K C P.
# \end{aligned}$$
#
# Here $f$ runs the model for a week under the lockdown that was in force, $y$ holds the logarithms
# of the two counts, and $c(z)$ is what we expected them to be. $F$ and $C$ are the matrices of
# derivatives of $f$ and $c$. The gain is now a matrix too,
#
# $$K = P C^\top \big(C P C^\top + \Sigma_\text{report}\big)^{-1},$$
#
# where $\Sigma_\text{report}$ holds the variances of the counts. With one unknown and $C = 1$, it is
# our $p/(p+r)$ again. The term $\Sigma_\text{drift}$ allows that $R_0$ may wander by 1% a week.
# Without it the filter would grow ever surer of itself, and stop listening. This is the **extended
# Kalman filter**; "extended" means that the model is not linear, and we use its derivatives as if it
# were.
#
# ## Plan for two years, act for one week
#
# With an estimate in hand, the optimiser that we already have becomes a feedback law. Every week:
#
# 1. **Correct** the estimate with the new report. It now describes the day of the count.
# 2. **Catch up.** Run the model from that day to today, under the lockdowns that we know we ordered.
# 3. **Optimise** all the days that remain, from today's estimated state and $R_0$.
# 4. **Act** for one week, at the plan's mean lockdown for that week, and throw the rest away.
#
# This is **model predictive control**. Why plan for days that we shall plan again? Because the right
# lockdown for this week depends on where it leads.
#
# The figure puts you at the planner's desk, in the outbreak with $R_0$ 10% higher. The dots are the
# ICU reports so far, and the dashed curves are today's plan. The grey truth is drawn for you alone:
# the controller is handed the reports and nothing else. Go back to week 0 and step forward.
# Before each step, **predict** which way the plan will move if the next dot lands above the curve.


# %%
@lru_cache(maxsize=16)
def steered(truth, noise, delay, margin):
    """One outbreak, re-planned each week by a controller that starts from the belief."""
    return steer(truth, belief, noise=noise, delay=delay, margin=margin)


outbreak = steered(world(0.1), 0.05, 7, 0)
live(lambda week: desk(outbreak, week, delay=7), week=slider("Week", range(61), 4))

# %% [markdown]
# In weeks 0 and 1 the controller learns nothing: the first report describes day 0, when the wards
# were empty. In week 2 the counts are higher than expected. That could mean a higher $R_0$ or more
# infections at the start, and the filter shares the blame between the two. Either way too many
# patients are coming, and the controller orders a week of almost total lockdown. By week 4 it has
# $R_0$ to within a few per cent. From then on the estimate jitters about the truth, and the lockdown
# jitters with it.
#
# The ICU still overflows in the first month. It takes about 15 days to go from infection to
# intensive care, so most of those patients were infected before any report could give warning.
# **Feedback can only answer what has already shown up.**

# %%
estimates = np.array([decision.r0 for decision in outbreak.decisions]) / world(0.1).r0
assert np.allclose(estimates[:2], 1 / 1.1) and estimates[2] > 1.02 * estimates[1]
assert outbreak.run.at("lockdown", 17) > 0.9
assert np.all(abs(estimates[4:] - 1) < 0.04)
assert outbreak.run.at("U", np.arange(31)).max() > belief.icu_capacity
r = rates(belief)
quoted("about 15", 1 / r.gamma + 1 / (r.gamma_hr + r.gamma_hu))

# %% [markdown]
# ## Delay, noise and a margin
#
# Now the whole outbreak, with all three planners. The new control is the **safety margin**: the
# controller plans as if that share of the beds did not exist. The fixed plan is its plan of day 0,
# so it has the same margin. Each move re-plans 100 times, so allow a few seconds.
#
# First set the error, the noise and the delay to zero. Re-planning should then gain nothing and lose
# almost nothing, because the rest of an optimal plan is itself optimal: this is Bellman's
# **principle of optimality**. Then put them back, and **predict** whether a margin of 10% will raise
# the cost or lower it.


# %%
def close_the_loop(error, noise, delay, margin, long_stays):
    truth = world(error, long_stays)
    result = steered(truth, noise, delay, margin)
    return planners({FIXED: result.fixed, FEEDBACK: result.run, INFORMED: best(truth)})


def reporting_sliders():
    return {
        "noise": slider("Noise in the counts", steps(0, 0.3, 0.05), 0.05, percent),
        "delay": slider("Delay of the reports", range(0, 29, 7), 7, days),
    }


def margin_slider():
    return slider("Safety margin", steps(0, 0.3, 0.05), 0, percent, "Beds meant to stay free.")


live(
    close_the_loop,
    error=error_slider(),
    **reporting_sliders(),
    margin=margin_slider(),
    long_stays=switch("Longer ICU stays", help="Unknown to the controller. For exercise 1."),
)

# %% [markdown]
# Re-planning costs about 310, against the informed planner's 294. Two rough numbers a week win back
# over four-fifths of what the wrong belief had lost.
#
# What is left comes mostly from patients without a bed, about 10,000 of whom die. The controller
# treats its estimate as if it were the truth, a habit known as **certainty equivalence**, so it too
# aims at the very edge. It misses on both sides, and the misses do not cancel: an empty bed this
# week does not bring back last week's patient. A margin of 10% removes over nine-tenths of those
# deaths. It takes more lockdown, and still the total cost *falls*. For a planner who knew everything,
# the same margin would be pure waste.
#
# Delay works the other way. With reports three weeks old, the deaths for lack of a bed roughly
# double. Catching up with the model accounts for what we *did* in the meantime, but cannot tell us
# what we had wrong, and an error in a growth rate compounds for as long as it goes unseen.

# %%
careful, late = (steered(world(0.1), 0.05, *setting).run for setting in ((7, 0.1), (21, 0)))
run = outbreak.run
quoted("about 310", run.cost)
quoted("about 10,000", without_a_bed(run))
assert len(outbreak.decisions) == 100
assert (higher.cost - run.cost) / (higher.cost - informed.cost) > 0.8
unserved = belief.w_sanitary * without_a_bed(run) / belief.population + run.cost_terms["icu"]
assert unserved > 0.5 * (run.cost - informed.cost)
assert without_a_bed(careful) < 0.1 * without_a_bed(run)
assert careful.cost < run.cost and careful.cost_terms["econ"] > run.cost_terms["econ"]
assert 1.6 < without_a_bed(late) / without_a_bed(run) < 2.5

# %% [markdown]
# ## Many outbreaks
#
# One outbreak is an anecdote: we chose its error, and its noise may have been kind. A rule for
# deciding should be judged on all the worlds that it might meet. So draw many, with $R_0$ scattered
# by about 10% around the belief and the infections on day 0 by about 20%, and let all three planners
# face each one. The draws are seeded, so every setting meets the same outbreaks, and a difference
# between two settings is not the luck of the draw. Each outbreak follows the differential
# equations; the chance of individual infections is the subject of [lesson 15](15_chance.ipynb).
#
# **Predict** the shape of each planner's cost against the true $R_0$, and press the button. An
# outbreak takes a second or two, so twenty take about half a minute, and each adds a dot for each
# planner. You can stop at any time.


# %%
def many_outbreaks(outbreaks, noise, delay, margin):
    trials = []
    for trial in compare(belief, outbreaks, noise=noise, delay=delay, margin=margin):
        trials.append(trial)
        yield len(trials) / outbreaks, tournament(trials)


job(
    many_outbreaks,
    "Run the outbreaks",
    outbreaks=slider("Outbreaks", [2, 5, 10, 20, 50], 20),
    **reporting_sliders(),
    margin=margin_slider(),
)

# %% [markdown]
# The informed planner's dots rise gently, since a more contagious virus really is dearer. The fixed
# plan's form a V with its point near the belief, and the dots of re-planning run just above the
# informed ones. That last gap is the price of not knowing. It is the most that any better
# surveillance, or any cleverer controller, could save.
#
# ## Exercises
#
# ### Exercise 1: the wrong kind of wrong
#
# Suppose that $R_0$ is just as believed, but recovery in intensive care takes 14 days and not
# about 10. Predict whether re-planning copes. Then, in the third figure, set the error and the margin
# to zero and tick the box. What goes wrong, and what would you change?
#
# <details><summary>Hint</summary>
#
# Every report shows more ICU patients than the wards can explain. Which numbers is the filter
# allowed to blame?
#
# </details>

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# It does about as badly as the fixed plan, and the ICU overflows for months. The filter can adjust
# the compartments and $R_0$, but takes the length of a stay as certain. It puts the extra patients
# down to noise, week after week, and the optimiser goes on admitting as many as short stays would
# allow. A margin of 20% hides most of the trouble. The cure is to notice that the surprises
# $y - c(z)$ keep the same sign, which noise would not do, and to add the length of a stay to $z$.
#
# </details>

# %% [markdown]
# ### Exercise 2: a filter for one number
#
# Write `blend(forecast, p, report, r)`, where `p` and `r` are the variances of the forecast and the
# report. Return the best estimate and its variance. (Coding exercises need JupyterLab.)
#
# <details><summary>Hint</summary>
#
# Find the gain, and put it into both formulas of "Seeing through the hospitals".
#
# </details>


# %% tags=["exercise"]
def blend(forecast, p, report, r):
    """The best estimate from a forecast and a report, and its variance."""
    return None  # your answer


check(16, blend)

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# ```python
# def blend(forecast, p, report, r):
#     gain = p / (p + r)
#     return forecast + gain * (report - forecast), (1 - gain) * p
# ```
#
# The new variance is $pr/(p+r)$, so its reciprocal is $1/p + 1/r$. Precisions add, and even a poor
# report helps a little.
#
# </details>

# %% [markdown]
# ### Exercise 3: catch up with today
#
# Write `catch_up(state, step, lockdowns, delay)`. The estimate `state` is `delay` days old, and
# `step(state, lockdown)` gives the state one day later. The list `lockdowns` has one value for each
# day from day 0 to yesterday. Return today's state.
#
# <details><summary>Hint</summary>
#
# Replay the missing days. Make sure that a delay of zero replays none.
#
# </details>


# %% tags=["exercise"]
def catch_up(state, step, lockdowns, delay):
    """Today's state, from that of `delay` days ago."""
    return None  # your answer


check(16, catch_up)

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# ```python
# def catch_up(state, step, lockdowns, delay):
#     for lockdown in lockdowns[len(lockdowns) - delay :]:
#         state = step(state, lockdown)
#     return state
# ```
#
# A controller that skips this step tightens, sees no effect yet, and tightens again. Anyone who has
# been scalded by a slow shower knows the result.
#
# </details>

# %% [markdown]
# ### Exercise 4: choose a margin
#
# Run the many outbreaks with margins of 0%, 5% and 20%, and note the means each time. Which margin
# would you choose? Can a margin take the place of feedback?
#
# <details><summary>Hint</summary>
#
# Follow the deaths for lack of a bed and the cost of lost activity separately.
#
# </details>

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# With re-planning, 5% is the cheapest of the three. The first spare beds absorb the frequent small
# misses. Later ones are seldom used, and each is paid for with a longer lockdown. The fixed plan
# stays far dearer at every margin: its error compounds for months, and outgrows a few spare beds.
# Feedback keeps the errors small, and a margin pays for the small errors that remain.
#
# </details>

# %% [markdown]
# ## What to take away
#
# - An optimal plan uses up all its slack. A small error in $R_0$, either way, overflows the ICU.
# - A Kalman filter weighs a forecast against a report by their variances, and learns what is never
#   measured from its effect on what is.
# - Model predictive control is estimate, catch up, optimise, act, and repeat. It comes close to a
#   planner who knows the truth.
# - Delay and noise leave errors that no re-planning removes. A modest margin is cheap insurance.
# - Feedback mends the errors that its model can express, so keep watching the surprises.
#
# Our controller changes the rules every week, for two years. No government could. In
# [lesson 17](17_few_changes.ipynb) we ask what it costs to change them only a few times.
