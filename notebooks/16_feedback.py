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
# No planner knows R₀ exactly, so we test the optimal plan on a virus that it was not made for, and learn to steer by hospital counts.

# %% [markdown]
# ## Goals
#
# By the end of this lesson you can
#
# - say what happens to an optimal plan when its assumptions are wrong;
# - combine a model's forecast with a noisy report, in a **Kalman filter**;
# - turn an optimiser into a feedback rule, by **model predictive control**;
# - weigh the effects of late reports and of a safety margin.
#
# This is a teaching model, and what it recommends is not policy advice.
#
# ## A plan is a calendar
#
# Here is the best plan from [lesson 7](07_optimal_lockdown.ipynb), for 67 million people, 13,400 ICU
# beds and a virus with $R_0 = 3.3$. Its cost $J$, which adds up deaths, lost activity and a fine for
# ICU overflow, is 270.

# %% tags=["setup"]
from functools import lru_cache

import numpy as np

from siduhr_kernel import Scenario, simulate, solve
from siduhr_studies.feedback import compare, steer
from siduhr_widgets import (
    check,
    job,
    live,
    number,
    panel,
    percent,
    predict,
    show,
    slider,
    steps,
    switch,
    table,
)
from siduhr_widgets.controls.keys import days
from siduhr_widgets.lessons.blending import bells, cloud
from siduhr_widgets.lessons.steering import (
    FEEDBACK,
    FIXED,
    INFORMED,
    contest,
    deaths,
    desk,
    tournament,
)

best = lru_cache(solve)  # the same as solve, but it never solves one scenario twice
belief = Scenario()


def world(error, long_stays=False):
    """The true outbreak: R₀ is off by the share `error`, and ICU stays may be longer too."""
    truth = belief.replace(r0=(1 + error) * belief.r0)
    return truth.replace(days_in_icu=14) if long_stays else truth


def error_slider(start):
    return slider("True R₀, against the belief", steps(-0.2, 0.2, 0.01), start, "{:+.0%}".format)


# %%
plan = best(belief)
show(panel("lockdown", plan, y_range=(0, 1)), panel("U", plan, people=True))

# %% [markdown]
# The plan is a calendar: it names the lockdown for day 200 before day 1 has begun. Engineers call
# this **open-loop** control. Yet early in an epidemic, it is hard to know $R_0$ to within 10%. So we
# compare two planners. One keeps to this **fixed plan**. The other, the **informed planner**, is told
# the true $R_0$ on day 0 and makes the best plan for it.


# %%
def keep_to_the_plan(error):
    truth = world(error)
    return contest({FIXED: simulate(truth, plan.policy), INFORMED: best(truth)}, "D", "U")


lower = simulate(world(-0.1), plan.policy)
predict(
    f"The plan expects about {number(deaths(plan), 2)} deaths. But the virus is less contagious than "
    "believed: R₀ is 10% lower. How many people die if the planner keeps to the calendar?",
    slider("Deaths", range(0, 300_001, 10_000), 110_000),
    round(deaths(lower), -4),
    live(keep_to_the_plan, error=error_slider(-0.1)),
    why="A milder virus sounds safe. But the lockdown is now too strong, so little immunity builds "
    "up. The calendar relaxes regardless, and a large wave arrives months late.",
)

# %% [markdown]
# So a milder virus kills about 200,000 people. (The ICU curve barely passes the capacity, but only
# because a patient without a bed dies within about half a day.) Now try +10%. The lockdown is too
# weak, and about 190,000 die, where the informed planner loses about 110,000.
#
# Even an error of 1%, either way, adds about 6% to the cost. The optimiser sees an empty bed as
# waste, so it leaves no room for error. **The plan is fragile because it is optimal.**
#
# ## Blending two estimates of one number
#
# The remedy is to watch the epidemic and correct as we go, which is called **feedback**. But most
# infections go unnoticed. Our planner gets only a weekly report from the hospitals, with rough
# counts of the patients in a ward, $H$, and in need of intensive care, $U$.
#
# Start with just $H$, on day 7. To forecast it, we simulate 300 possible outbreaks, with $R_0$
# scattered by 10% around our belief and the first infections by 20%. They give about 8,900
# patients, give or take 2,200. Then a report arrives that says 12,000, give or take 1,100.
#
# Neither is exact, so we start from the forecast and move a share $K$ of the way to the report:
#
# $$H_\text{new} = H_\text{forecast} + K \cdot \text{surprise}.$$
#
# The **surprise** is the report minus the forecast, and $K$ is called the **gain**.
# Put another way, the blend is $1-K$ times the forecast plus $K$ times the report.
#
# Which gain is best? Square each "give or take", which gives a **variance**: $P$ for the forecast and
# $V$ for the report. Multiplying an estimate by $K$ multiplies its variance by $K^2$. And the two
# errors have nothing to do with each other, so their variances add. The blend therefore has the
# variance $(1-K)^2 P + K^2 V$. Setting its slope in $K$ to zero gives the best gain,
#
# $$K = \frac{P}{P + V}.$$

# %%
# The possible outbreaks, under the planned lockdown, and what each has on day 7.
draws = np.random.default_rng(0).lognormal(0, [0.1, 0.2], (300, 2))
r0s, seeds = (draws * [belief.r0, belief.initial_infected]).T
possible = [belief.replace(r0=r0, initial_infected=seed) for r0, seed in zip(r0s, seeds)]
runs = simulate(possible, plan.policy, step=1)
wards = belief.population * np.array([run.at("H", 7) for run in runs])
infected = belief.population * np.array([run.at("I", 7) for run in runs])


def one_number(report, error):
    return bells((wards.mean(), wards.var()), (report, error**2))  # each: a value, its variance


def report_sliders():
    return {
        "report": slider("Patients reported", range(5000, 15_001, 500), 12_000),
        "error": slider("The report's error", [300, 550, 1100, 2200, 4400, 8800], 1100),
    }


live(one_number, **report_sliders())

# %% [markdown]
# Each bell shows where one source thinks the truth lies. Our report has half the error of the
# forecast, and so a quarter of its variance. The gain is therefore 0.8, and the estimate rises by
# about 2,500 patients, to 11,400. The blend is narrower than either source. Make the report's error
# larger, and the blend stays nearer to the forecast.
#
# ## The people whom nobody counts
#
# To choose a lockdown we need more than $H$. We need the number of infected people, $I$, and no
# report mentions them. Our forecast for day 7 is about 1.3 million.


# %%
def gain_for(hidden, error):
    """The gain for any quantity, from its value in each of the possible outbreaks."""
    covariance = np.mean((hidden - hidden.mean()) * (wards - wards.mean()))
    return covariance / (wards.var() + error**2)


def corrected(hidden, report, error):
    return hidden.mean() + gain_for(hidden, error) * (report - wards.mean())


def uncounted(report, error):
    H, I, r0 = (corrected(values, report, error) for values in (wards, infected, r0s))
    return (
        f"The infected go from {infected.mean() / 1e6:.2f} to **{I / 1e6:.2f} million**, "
        f"and R₀ from {r0s.mean():.2f} to **{r0:.2f}**.",
        cloud("Infected, in millions", wards, infected / 1e6, (report, error**2), (H, I / 1e6)),
        cloud("R₀", wards, r0s, (report, error**2), (H, r0)),
    )


predict(
    "The report has raised our estimate of the patients by about 2,500. What should we do with "
    "our estimate of the infected?",
    {
        "Leave it, since nobody counted them": "A count can be evidence about something else.",
        "Lower it by 2,500, who are in hospital instead": "The report moves nobody. It tells us "
        "which outbreak we are in.",
        "Raise it by about 2,500": "The direction is right, but few of the infected reach a ward.",
        "Raise it by hundreds of thousands": "",
    },
    "Raise it by hundreds of thousands",
    live(uncounted, **report_sliders()),
    why="The possible outbreaks with fuller wards are also those with many more infected people.",
)

# %% [markdown]
# Read the first chart in three steps.
#
# 1. **Each dot is one of our 300 possible outbreaks**, placed by its patients and its infected. The
#    green ring is their mean, the forecast. The cloud is tilted, because a bigger outbreak has more
#    of both. Along its dashed trend line, each extra patient goes with about 170 more infected.
# 2. **The report picks out the orange strip.** Outbreaks far from it are now unlikely. The strip
#    says nothing about height, and yet the dots that lie in it are all high up.
# 3. **So the estimate slides along the trend**, to the blue ring. Follow the red path. It goes
#    across by 2,500 patients, which is the blend that we have just made. Then it goes up by about
#    170 for each of them, which makes about 420,000 more infected people.
#
# To write this as a formula we need the **covariance**, $\mathrm{Cov}(I, H)$, which measures how the
# two go together. For each dot, multiply how far it lies above the forecast in $I$ by how far it lies
# above it in $H$, counting below as negative. The covariance is the mean of these products. The line that fits the dots best has the slope
# $\mathrm{Cov}(I, H)/P$. Our step across was $P/(P+V)$ times the surprise. Multiply that by the
# slope, and $P$ cancels:
#
# $$\begin{aligned}
# I_\text{new} &= I_\text{forecast} + K_I \cdot \text{surprise}, \\
# K_I &= \frac{\mathrm{Cov}(I, H)}{P + V}.
# \end{aligned}$$
#
# This is the same blend as before, except that the gain $K_I$ has a covariance in its numerator.
# **One surprise corrects every unknown, each with its own gain.** The second chart does it for
# $R_0$. That cloud is looser, because full wards could also mean more infections at the start, so
# one report leaves $R_0$ in doubt. If a cloud had no tilt at all, its gain would be zero.
#
# The table sums up our report, with every number rounded to two digits. The gain for $I$ is less than
# the slope of 170, because we go only 0.8 of the way to the report.

# %%
surprise, rows = 12_000 - wards.mean(), []
for name, values in {"In a ward, H": wards, "Infected, I": infected, "R₀": r0s}.items():
    gain = gain_for(values, 1100)
    rows.append([name, *(number(x, 2) for x in (values.mean(), surprise, gain, gain * surprise))])
table(["Unknown", "Forecast", "Surprise in H", "Gain", "Correction"], rows)

# %% [markdown]
# A **Kalman filter** repeats two steps every week. It **forecasts**, by running the model for a
# week, which stretches and tilts the cloud. Then it **corrects** every compartment and $R_0$ with
# the new report, which shrinks the cloud. Instead of dots, it keeps only their centre and a table of
# their variances and covariances. "Going further" has the formulas.
#
# ## Plan to the end, act for one week
#
# With an estimate in hand, our optimiser becomes a feedback rule. From now on, each count is off by
# about 5% and arrives a week late. Every week, the **controller**, which is the program that applies the
# rule, does four things:
#
# 1. **Correct** the estimate with the new report. The result describes the day of the count, a week ago.
# 2. **Catch up** by running the model from that day to today, under the lockdowns that were ordered.
# 3. **Optimise** all the days that remain, from today's estimated state and $R_0$.
# 4. **Act** on the first week of that plan, and throw the rest away.
#
# This is **model predictive control**. We plan far ahead only because the right lockdown for this
# week depends on where it leads.
#
# The figure puts you at the planner's desk, in the outbreak whose $R_0$ is 10% higher than believed.
# The controller sees the reports, but never the grey truth. Go back to week 0 and step forward.


# %%
@lru_cache(maxsize=16)
def steered(truth, delay=7, margin=0):
    """One outbreak, re-planned each week by a controller that starts from the belief."""
    return steer(truth, belief, noise=0.05, delay=delay, margin=margin)


outbreak = steered(world(0.1), 7, 0)
live(lambda week: desk(outbreak, week, delay=7), week=slider("Week", range(61), 4))

# %% [markdown]
# In weeks 0 and 1 the controller learns nothing, because the first report describes day 0, when the
# wards were empty. In week 2 the counts are higher than forecast. The filter raises its estimates of
# the infected and of $R_0$, and the controller orders a week of almost total lockdown. By week 4 it
# knows $R_0$ to within a few per cent.
#
# The ICU still overflows in the first month. It takes about 15 days to go from infection to
# intensive care, so most of those patients were infected before any report could give warning.
#
# ## What is feedback worth?
#
# Now let three planners face that outbreak for the whole 700 days: the fixed plan, the informed
# planner, and our controller, which re-plans weekly. Each move of a slider
# re-plans 100 times, so allow a few seconds.


# %%
def close_the_loop(error, delay, margin, long_stays=False):
    truth = world(error, long_stays)
    result = steered(truth, delay, margin)
    runs = {FIXED: result.fixed, FEEDBACK: result.run, INFORMED: best(truth)}
    return contest(runs, "D", "lockdown", "U")


def margin_slider():
    return slider("Safety margin", steps(0, 0.3, 0.05), 0, percent, "Beds meant to stay free.")


predict(
    "With R₀ 10% higher, the fixed plan costs 435, and the informed planner pays 294. "
    "What does weekly re-planning cost?",
    slider("Cost", range(250, 501, 10), 400),
    round(outbreak.run.cost, -1),
    live(
        close_the_loop,
        error=error_slider(0.1),
        delay=slider("Delay of the reports", range(0, 29, 7), 7, days),
        margin=margin_slider(),
    ),
    why="Two late, rough counts seem too little to steer by. But each mistake is now corrected "
    "within weeks, where under the fixed plan it grows for months.",
)

# %% [markdown]
# Re-planning costs about 310, against the informed planner's 294. It wins back over four-fifths of
# what the wrong belief had lost.
#
# What is left comes mostly from patients without a bed, about 10,000 of whom die. The controller
# treats its estimate as the truth, so it too aims for an exactly full ICU, and sometimes overshoots.
# As in [lesson 15](15_chance.ipynb), a **safety margin** helps: the controller plans as if some beds
# did not exist. A margin of 10% removes over nine-tenths of those deaths, and lowers the total cost.
#
# Delay works the other way. With reports three weeks old, the deaths for lack of a bed roughly
# double, because an error in the growth rate compounds for as long as it goes unseen.
#
# ## Exercises
#
# ### Exercise 1: the wrong kind of wrong
#
# Suppose that $R_0$ is just as believed, but recovery in intensive care takes 14 days and not
# about 10. Will re-planning cope? Decide, and then tick the box below. Explain what you see, and say
# what you would change.
#
# <details><summary>Hint</summary>
#
# Every report shows more ICU patients than the wards can explain. Which numbers is the filter
# allowed to correct?
#
# </details>

# %%
live(
    lambda long_stays, margin: close_the_loop(0, 7, margin, long_stays),
    long_stays=switch("Longer ICU stays", help="The controller is not told."),
    margin=margin_slider(),
)

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# It does about as badly as the fixed plan, and the ICU overflows for months. The filter can correct
# the compartments and $R_0$, but takes the length of a stay as certain. It puts the extra patients
# down to noise, week after week, and the optimiser goes on admitting as many as short stays would
# allow. A margin of 20% hides most of the trouble. The cure is to notice that the surprises keep the
# same sign, which noise would not do, and to make the length of a stay one of the filter's unknowns.
#
# </details>

# %% [markdown]
# ### Exercise 2: a filter for one number
#
# Write `blend(forecast, P, report, V)`, where `P` and `V` are the variances of the forecast and the
# report. Return the best estimate and its variance. (Coding exercises need JupyterLab.)
#
# <details><summary>Hint</summary>
#
# Find the gain, and put it into the formulas for the blend and for its variance.
#
# </details>


# %% tags=["exercise"]
def blend(forecast, P, report, V):
    """The best estimate from a forecast and a report, and its variance."""
    return None  # your answer


check(16, blend)

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# ```python
# def blend(forecast, P, report, V):
#     gain = P / (P + V)
#     return forecast + gain * (report - forecast), (1 - gain) * P
# ```
#
# The new variance is $PV/(P+V)$, which is below both $P$ and $V$. So even a poor report helps a
# little.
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
# One outbreak proves little, because we chose its error and its noise may have been kind. The button
# below draws many, with $R_0$ and the first infections scattered as before, and lets all three
# planners face each one. Every setting meets the same outbreaks, and each takes a second or two.
#
# Run them with margins of 0%, 5% and 20%, and note the means each time. The fixed plan gets the same
# margin. Which margin would you choose? Can a margin take the place of feedback?
#
# <details><summary>Hint</summary>
#
# Follow the deaths for lack of a bed and the cost of lost activity separately.
#
# </details>


# %%
def many_outbreaks(outbreaks, noise, margin):
    trials = []
    for trial in compare(belief, outbreaks, noise=noise, delay=7, margin=margin):
        trials.append(trial)
        yield len(trials) / outbreaks, tournament(trials)  # the share done, and the charts so far


job(
    many_outbreaks,
    "Run the outbreaks",
    outbreaks=slider("Outbreaks", [2, 5, 10, 20, 50], 20),
    noise=slider("Noise in the counts", steps(0, 0.3, 0.05), 0.05, percent),
    margin=margin_slider(),
)

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# With re-planning, 5% is the cheapest of the three. The first spare beds absorb the frequent small
# misses. Later ones are seldom used, and each is paid for with a longer lockdown. The fixed plan
# stays far dearer at every margin, because its error compounds for months and outgrows a few spare
# beds. The gap between re-planning and the informed planner is the price of not knowing. It is the
# most that better reports, or a cleverer controller, could save.
#
# </details>

# %% [markdown]
# ## What to take away
#
# - An optimal plan leaves no room for error. A small error in $R_0$, either way, overflows the ICU.
# - A Kalman filter weighs a forecast against a report by their variances. It corrects what nobody
#   counts through its covariance with what is counted.
# - Model predictive control corrects, catches up, optimises and acts, every week. It comes close to
#   a planner who knows the truth, and a modest margin covers most of its remaining errors.
# - Feedback mends only the errors that its model can express, so keep watching the surprises.
#
# Our controller changes the rules every week for two years, which no government could do. In
# [lesson 17](17_few_changes.ipynb) we ask what it costs to change them only a few times.
#
# ## Going further
#
# <details><summary>The Kalman filter in matrices</summary>
#
# Collect the unknowns in a vector $z$. Ours holds the logarithms of the eight compartments and of
# $R_0$, so that no estimate can turn negative. The variance $P$ becomes a matrix, with the variance
# of each unknown on its diagonal and their covariances elsewhere.
#
# **Forecast.** Run the model for a week from $z$. Let the matrix $F$ hold the derivatives of the new
# $z$ with respect to the old one. It says how the week stretches and tilts the cloud:
#
# $$P \leftarrow F P F^\top + P_\text{drift}.$$
#
# The last term allows $R_0$ to wander by 1% a week. Without it, the filter would grow ever surer of
# itself and stop listening to the reports.
#
# **Correct.** Let $y$ hold the logarithms of the two counts, and the matrix $V$ their variances. The
# matrix $B$ picks the counted quantities out of $z$, so the surprise is $y - Bz$. Then
#
# $$\begin{aligned}
# K &= P B^\top \big(B P B^\top + V\big)^{-1}, \\
# z &\leftarrow z + K\,(y - Bz), \\
# P &\leftarrow P - K B P.
# \end{aligned}$$
#
# You have met every piece. $P B^\top$ lists the covariance of each unknown with each count, and
# $B P B^\top$ is the variance of the forecast counts. So $K$ is our $\mathrm{Cov}(I, H)/(P+V)$, with
# a row for each unknown and a column for each count. The last line shrinks the cloud.
#
# Our model is not linear, and $F$ treats it as if it were for small errors. A filter that does this
# is called an **extended Kalman filter**.
#
# </details>
#
# <details><summary>If nothing is wrong, does re-planning change anything?</summary>
#
# Hardly. The rest of an optimal plan is itself optimal, for if a better ending existed, the whole
# plan could have used it. This is Bellman's **principle of optimality**. You can see it in the figure
# of exercise 1 before you tick the box: re-planning gains nothing, and loses a little by reacting to
# the noise in the counts. It reacts because it plans as if each estimate were the truth, a habit
# known as **certainty equivalence**.
#
# </details>
