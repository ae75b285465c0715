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
# # 2. Reproduction numbers
#
# One number says whether an epidemic grows, what it takes to stop it, and how many people it reaches.
#
# ## Goals
#
# By the end of this lesson you can
#
# - work out how many people one case infects;
# - find every mix of lockdown and testing that holds an epidemic steady;
# - compute the peak and the final size of an epidemic without simulating it;
# - say what a temporary lockdown can and cannot achieve.
#
# The model is that of Charpentier, Elie, Laurière and Tran (2020). It is a teaching model, and what
# it shows is not policy advice. The [glossary](glossary.ipynb) lists its symbols.
#
# ## Follow one case
#
# A new virus arrives in a country where nobody is immune. Each of the first cases infects 3.3 other
# people, on average, before recovering. The virus never changes, and nobody does anything to stop it.

# %% tags=["setup"]
import numpy as np

from siduhr_kernel import Policy, Scenario, rates, simulate
from siduhr_widgets import (
    Chart,
    Curve,
    Level,
    Span,
    check,
    control,
    live,
    panel,
    percent,
    predict,
    slider,
    steps,
    table,
)
from siduhr_widgets.lessons.thresholds import balance_chart, final_size_chart, overshoot_chart

benchmark = Scenario().without_intervention()
R0, BETA, GAMMA = benchmark.r0, rates(benchmark).beta, rates(benchmark).gamma
unchecked = simulate(benchmark)

# %%
days = np.arange(61)
clues = [Level(R0, "The first cases", "S")]
predict(
    "Sketch how many people one case infects, as the epidemic runs through its first 60 days.",
    Chart("Infections per case", clues, y="New cases per case", y_range=(0, 4)),
    Curve(days, unchecked.at("Rt", days), color="Rt"),
    why="It is tempting to draw a flat line, since the virus is the same throughout. But more and "
    "more of the people whom a case meets have been infected already, and cannot be infected again.",
)

# %% [markdown]
# We can compute this curve. Of the eight compartments of [lesson 1](01_the_model.ipynb), we need only
# two: the susceptible share $S$, and the share $I^-$ of hidden cases, who are infected but have not
# been detected. Detected cases are isolated and infect nobody.
#
# $$\begin{aligned}
# S' &= -(1-\delta)\,\beta S I^- \\
# (I^-)' &= (1-\delta)\,\beta S I^- - (\lambda_v + \gamma)\,I^-
# \end{aligned}$$
#
# A case has $\beta = 0.436$ infectious contacts a day, and its infection ends at the rate
# $\gamma = 0.132$ a day, by recovery or admission to hospital. A lockdown cuts a share $\delta$ of
# contacts, and virus tests find hidden cases at the rate $\lambda_v$.
#
# So one hidden case infects $(1-\delta)\,\beta S$ people a day. It stops being a hidden case at the
# total rate $\lambda_v + \gamma$, which means that it stays one for $1/(\lambda_v + \gamma)$ days on
# average. Multiply the infections a day by the number of days, and you have the **effective
# reproduction number**: how many people one case infects, if conditions stay as they are today.
#
# $$R_t = \frac{(1-\delta)\,\beta S}{\lambda_v + \gamma}.$$
#
# With nobody immune and no measures, this becomes the **basic reproduction number**,
# $R_0 = \beta/\gamma = 3.3$. Thus $R_0$ stays the same throughout an epidemic, while $R_t$ changes
# from day to day. (Neither has anything to do with the recovered compartment $R$.)
#
# To see why $R_t$ matters, take $(\lambda_v + \gamma)\,I^-$ out as a factor in the equation for the
# hidden cases:
#
# $$(I^-)' = (\lambda_v + \gamma)\,(R_t - 1)\,I^-.$$
#
# **Hidden cases grow when $R_t > 1$ and shrink when $R_t < 1$.** At the start of our epidemic they
# grow at the rate $\beta - \gamma = 0.304$ a day, and so they double every 2.3 days.
#
# ## What it takes to reach 1
#
# Writing $R_t$ as a product shows the three ways to bring it down:
#
# $$R_t = R_0 \times \underbrace{S}_{\text{immunity}} \times \underbrace{(1-\delta)}_{\text{lockdown}}
# \times \underbrace{\frac{\gamma}{\lambda_v + \gamma}}_{\text{tests}}.$$
#
# A government controls the last two. To find the mixes that just hold the epidemic steady, set
# $R_t = 1$ and solve for the testing rate:
#
# $$\lambda_v = (1-\delta)\,\beta S - \gamma.$$
#
# For each $S$, this is a straight line in the plane of the two levers. While everybody is
# susceptible, a lockdown alone must cut $1 - 1/R_0$ of contacts, which is 70%. Tests alone must find
# hidden cases at the rate $\beta - \gamma$, which is 30% a day.
#
# The first chart shows the line at three stages of the epidemic, with your policy as a dot. The
# second shows the hidden cases under that policy, on a logarithmic scale. Put the dot below the solid
# line, on it, and above it.


# %%
def balance(lockdown, virologic):
    run = simulate(benchmark.replace(horizon=120, lockdown=lockdown, virologic=virologic))
    at_first = (1 - lockdown) * BETA / (virologic + GAMMA)
    return (
        f"With everybody susceptible, one case infects **{at_first:.2f}** others.",
        balance_chart(benchmark, lockdown, virologic),
        panel("I_minus", run, log_y=True, y_range=(1e-5, 1)),
    )


live(
    balance,
    lockdown=control("lockdown", 0.2, steps(0, 1, 0.05)),
    virologic=control("virologic", 0.05, steps(0, 0.4, 0.01)),
)

# %% [markdown]
# Because the line is straight, half of each lever is just enough: a lockdown of 35% with tests at 15%
# a day gives a reproduction number of 1.0. This will matter once policies have a price, since two
# half efforts are often cheaper than one whole effort.
#
# Below the line the cases grow, but not for ever. As $S$ falls, the line slides towards the origin,
# and the hidden cases turn down when it crosses your dot.
#
# ## Herd immunity and the final size
#
# With no measures at all, $R_t = R_0 S$. So $R_t$ is below 1 once the susceptible share is below the
# **herd threshold**,
#
# $$S^* = \frac{1}{R_0}.$$
#
# Here $S^*$ is 30.3%. In other words, we have **herd immunity** once 69.7% of people are no longer
# susceptible.
#
# The next figure draws the infected against the susceptible, with no time axis. This is called a
# **phase diagram**. Since $S$ can only fall, an epidemic travels through it from right to left.


# %%
def final_size(r0):
    run = simulate(benchmark.replace(r0=r0, horizon=400))
    needed, ever = 1 - 1 / r0, 1 - run["S"][-1]
    return (
        f"Herd immunity needs **{percent(needed)}** of people, and **{percent(ever)}** are "
        f"infected: **{100 * (ever - needed):.0f}** points more.",
        overshoot_chart(run),
        final_size_chart(r0),
    )


ever_infected = 1 - unchecked["S"][-1]
predict(
    "If nobody acts, what share of people will have been infected when the epidemic is over?",
    slider("Ever infected", steps(0, 1, 0.01), 0.5, "{:.0%}".format),
    ever_infected,
    live(final_size, r0=control("r0", values=steps(1.3, 6, 0.1))),
    why="The usual guesses are 70%, where herd immunity begins, and 100%. But the epidemic does not "
    "stop at herd immunity, and it runs out of cases before it runs out of people.",
)

# %% [markdown]
# **The herd threshold is where the epidemic peaks, not where it stops.** On the day that $S$ passes
# $S^*$, 33.7% of people are infected. Each of them infects fewer than one other, but there are so
# many that 95.8% of the population is infected in the end. The gap of 26 points is called the
# **overshoot**. In France it would be 17 million infections that herd immunity did not need.
#
# The two dots in the phase diagram come from formulas, which we now derive. With no measures, all
# cases stay hidden, so write $I$ for $I^-$. Dividing the equation for $I$ by the equation for $S$
# gets rid of time:
#
# $$\frac{dI}{dS} = \frac{\beta S I - \gamma I}{-\beta S I} = -1 + \frac{1}{R_0 S}.$$
#
# Integrating with respect to $S$ gives $I = -S + (\ln S)/R_0$ plus a constant. So this quantity never
# changes during the epidemic, and always has the value that it had at the start, $(S_0, I_0)$:
#
# $$S + I - \frac{\ln S}{R_0} = S_0 + I_0 - \frac{\ln S_0}{R_0}.$$
#
# At the peak we know that $S = 1/R_0$. Putting that in gives the height of the peak,
#
# $$I_{\max} = S_0 + I_0 - \frac{1 + \ln(R_0 S_0)}{R_0}.$$
#
# At the end we know that $I = 0$. Putting that in gives the **final size equation** for the share
# $S_\infty$ who are never infected:
#
# $$S_\infty = S_0\,e^{-R_0\,(S_0 + I_0 - S_\infty)}.$$
#
# The unknown stands on both sides, so it has to be found numerically, as you will do in exercise 3.
#
# ## What a temporary lockdown can do
#
# Suppose that you can afford one lockdown, which cuts 80% of contacts for 60 days, and that no vaccine
# is coming. Without the lockdown, infections would peak on day 20. All that you choose is the day on
# which it starts.


# %%
def one_lockdown(start):
    policy = Policy([0, start, start + 60, benchmark.horizon], lockdown=[0, 0.8, 0])
    return simulate(benchmark, policy)


def timing(start):
    run, shade = one_lockdown(start), Span(start, start + 60, "Lockdown", "lockdown")
    herd = Level(1 / R0, "Herd threshold, S*")
    return (
        f"In the end **{percent(1 - run['S'][-1])}** of people have been infected.",
        panel("S", run, unchecked, marks=[shade, herd], x_range=(0, 250), y_range=(0, 1)),
        panel("I", run, unchecked, marks=[shade], x_range=(0, 250)),
    )


predict(
    "Which start leaves the fewest people infected in the end?",
    ["Day 1", "Day 10", "Day 19", "Day 30"],
    "Day 19",
    live(timing, start=slider("The lockdown starts on day", range(1, 41), 1)),
    why="Sooner feels safer. But a lockdown makes nobody immune, so an early one only postpones "
    "the epidemic. Move the start, and watch where the susceptible share ends.",
)

# %% [markdown]
# The earliest lockdown crushes the first wave and leaves nearly everybody susceptible. When it ends,
# $R_t$ jumps back to about 3, and the epidemic comes anyway and infects 96% of people. A lockdown from
# day 19 lets the cases drain away just as $S$ comes down to $S^*$. There is then hardly any
# overshoot, and only 72% are ever infected.

# %%
starts = (1, 10, 19, 30)
table(
    ["The lockdown starts on day", "Ever infected"],
    [[str(start), f"{1 - one_lockdown(start)['S'][-1]:.0%}"] for start in starts],
)

# %% [markdown]
# No temporary measure can do much better. As long as $S$ is above $S^*$ and any infection remains,
# lifting the measures starts a new wave. So a planner has two choices. One is to keep $R_t$ at or
# below 1 until a vaccine comes, which is called **suppression**. The other is to steer to the herd
# threshold with little overshoot, which is called **mitigation**.
#
# Day 19 is no recommendation. By then nearly a third of the country is infected at once, and we have
# not yet asked what that does to the hospitals. That is the subject of the next lesson.
#
# ## Exercises
#
# ### Exercise 1: the largest overshoot
#
# Does a more contagious virus always overshoot by more? Predict, then use the $R_0$ slider to find
# where the overshoot is largest, and explain what you find.
#
# <details><summary>Hint</summary>
#
# The overshoot is $S^* - S_\infty$, the gap between the two curves of the chart "Final size". How
# large can it be when $R_0$ is 10?
#
# </details>

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# It is largest, at 30 points, for $R_0$ a little above 2. A weak epidemic reaches its threshold with
# few cases, and they infect few others. A very strong one has few people left to infect, since the
# overshoot cannot exceed $S^* = 1/R_0$.
#
# </details>

# %% [markdown]
# ### Exercise 2: a limit on lockdown
#
# People will accept a lockdown of 40% at most. What testing rate holds the epidemic steady while
# everybody is susceptible? At what $S$ could the tests stop? Calculate both, and check them against
# the chart of pairs.
#
# <details><summary>Hint</summary>
#
# Use $\lambda_v = (1-\delta)\,\beta S - \gamma$ twice: once with $S = 1$, and once with
# $\lambda_v = 0$.
#
# </details>

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# The rate is $0.6\,\beta - \gamma$, or 13% a day. The tests could stop at $S = 1/(0.6\,R_0)$, which
# is 50.5%, and indeed the lowest line of the chart meets the axis near $\delta = 40\%$. That is not
# herd immunity, because it holds only for as long as the lockdown does.
#
# </details>

# %% [markdown]
# ### Exercise 3: the final size, from anywhere
#
# All measures are lifted on a day when the shares are $S$ and $I$. Write `never_infected(r0, S, I)`,
# which solves the final size equation by iteration or with a root finder. Then lift the measures
# exactly at the herd threshold, with 1% of people infected. How large is the overshoot? (Coding
# exercises need JupyterLab.)
#
# <details><summary>Hint</summary>
#
# Start from the guess $S_\infty = 0$, put it into the right-hand side, and repeat a thousand times.
# The equation has a second root, above $S^*$, which a root finder must be kept away from.
#
# </details>


# %% tags=["exercise"]
def never_infected(r0, S, I):
    """The share still susceptible when an unchecked epidemic that starts at (S, I) is over."""
    return None  # your answer


check(2, never_infected)

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# ```python
# def never_infected(r0, S, I):
#     end = 0
#     for _ in range(1000):
#         end = S * np.exp(-r0 * (S + I - end))
#     return end
# ```
#
# From $S = 1/3.3$ and $I = 0.01$, the epidemic ends with 23% susceptible. A mere 1% infected
# overshoots by 7 points, because $R_t$ is barely below 1 and the chains of infection are long. This
# is one reason why the best plans in later lessons lift their lockdown so slowly.
#
# </details>

# %% [markdown]
# ### Exercise 4: leaky isolation
#
# Real isolation is imperfect. Suppose that a detected case still infects at a share $\ell$, the
# `leak`, of a hidden case's rate, until its infection ends at the rate $\gamma$. Write `leaky_r`, the
# reproduction number with $S = 1$ and no lockdown. How large can the leak be before no amount of
# testing stops the epidemic?
#
# <details><summary>Hint</summary>
#
# Follow one case, and add the people whom it infects while hidden to those whom it infects in
# isolation. What is the chance that it is ever found? You can also use the next-generation matrix,
# from "Going further", where only one entry of $M_\text{new}$ changes.
#
# </details>


# %% tags=["exercise"]
def leaky_r(beta, gamma, lambda_v, leak):
    """The reproduction number when detected cases infect at the rate leak * beta."""
    return None  # your answer


check(2, leaky_r)

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# ```python
# def leaky_r(beta, gamma, lambda_v, leak):
#     days_hidden = 1 / (lambda_v + gamma)
#     days_isolated = lambda_v / (lambda_v + gamma) / gamma  # the chance of being found, times 1/γ
#     return beta * days_hidden + leak * beta * days_isolated
# ```
#
# This simplifies to $R_0\,(\gamma + \ell\lambda_v)/(\gamma + \lambda_v)$. As testing grows it falls to
# $\ell R_0$, not to zero. With a leak above $1/R_0$, or 30%, tests alone can never stop the epidemic.
#
# </details>

# %% [markdown]
# ## What to take away
#
# - $R_t$ is the number of infections a day times the number of days for which a case is at large.
#   Cases grow exactly when it is above 1.
# - Immunity, lockdown and tests each multiply $R_t$ by a factor, and the pairs $(\delta, \lambda_v)$
#   that give $R_t = 1$ lie on a straight line.
# - An unchecked epidemic peaks at the herd threshold $S^* = 1/R_0$, and runs far past it.
# - Temporary measures can remove the overshoot, but cannot move the threshold.
#
# ## Going further
#
# <details><summary>Several kinds of case: the next-generation matrix</summary>
#
# Counting was easy because only one kind of case infects. With several kinds (children and adults,
# say) we need a method, and the standard one is due to Diekmann, Heesterbeek and Metz (1990). We
# try it here, where we know the answer.
#
# Collect the hidden and the detected cases in a vector $x = (I^-, I^+)$. While cases are few, $S$
# hardly moves, and $x$ obeys a linear equation. Split it as $x' = M_\text{new}x - M_\text{move}x$, where $M_\text{new}$ holds the **new
# infections** and $M_\text{move}$ holds **every other move**:
#
# $$M_\text{new} = \begin{pmatrix} (1-\delta)\,\beta S & 0 \\ 0 & 0 \end{pmatrix}, \quad
# M_\text{move} = \begin{pmatrix} \lambda_v + \gamma & 0 \\ -\lambda_v & \gamma \end{pmatrix}.$$
#
# Detection belongs in $M_\text{move}$, because it moves a case and does not make one. If we leave aside the people
# whom they infect, a group of cases $x_0$ obeys $x' = -M_\text{move}x$, and fades to nothing. Integrating that
# equation over all time gives $-x_0 = -M_\text{move} \int x\,dt$. So the days that the group spends in each
# compartment add up to $M_\text{move}^{-1} x_0$.
#
# Multiplying by $M_\text{new}$ turns those days into infections. Therefore the **next-generation matrix**
#
# $$M_\text{new} M_\text{move}^{-1} = \begin{pmatrix} \dfrac{(1-\delta)\,\beta S}{\lambda_v + \gamma} & 0 \\ 0 & 0 \end{pmatrix}$$
#
# takes one generation of cases to the next. In the long run, each generation is larger than the last
# by this matrix's largest eigenvalue. That eigenvalue is the general definition of the reproduction
# number, and here it is our $R_t$.
#
# </details>
#
# <details><summary>What a reproduction number leaves out</summary>
#
# $R_t$ counts infections per generation, so the speed per day also depends on how long a generation
# lasts. A disease with the same $R_0$, but with infections that last for years, would reach just as
# many people and take years to do so.
#
# Our equations also leave out chance. In them $I^-$ decays but never reaches zero, so there is always
# a seed for a new wave. A real outbreak can die out, as [lesson 15](15_chance.ipynb) shows, and it can
# also be imported again.
#
# </details>
