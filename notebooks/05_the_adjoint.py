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
# # 5. Pontryagin and the adjoint
#
# Put a price on every compartment, and a plan for 700 days falls apart into 700 easy decisions.
#
# ## Goals
#
# By the end you can
#
# - say what the adjoint measures, and compute it from the last day backwards;
# - derive the adjoint equations and the gradient of a compartment model;
# - read the best lockdown as a balance of cost and benefit;
# - check a gradient, and use the check to find a real error in a research paper.
#
# The paper is by Charpentier, Elie, Laurière and Tran (2020). Its model is here for teaching, and
# what follows is not policy advice.
#
# ## What does an infection cost?
#
# To judge one day of lockdown, we need to know what the infections that it prevents would have cost.
# We can find that out by experiment. Take a plan that cuts 70% of contacts for 200 days, and count no
# costs after that. Run it twice, the second time with 1,000 more people infected on one day, and
# subtract the two costs. To make the difference easy to picture, we give it as the number of deaths
# that would cost as much, at the exchange rate of [lesson 4](04_what_a_policy_costs.ipynb).
#
# The first chart shows the extra cost piling up, as these people infect others and some reach
# hospital. Move the day, and watch where the pile ends.

# %% tags=["setup"]
from functools import partial

import numpy as np

from siduhr_kernel import Policy, Scenario, gradient, rates, simulate, solve
from siduhr_widgets import (
    Chart,
    Curve,
    Level,
    Marker,
    Points,
    check,
    choice,
    control,
    live,
    number,
    percent,
    predict,
    show,
    slider,
    steps,
    table,
)
from siduhr_widgets.lessons.bug_hunt import hunt
from siduhr_widgets.lessons.prices import Experiments, by_nudging, decision, price_of_cases
from siduhr_widgets.lessons.printed_adjoint import PRICES, SUSPECTS

france = Scenario()
r = rates(france)

# %%
trial = Scenario(horizon=200, w_prevalence=0)
experiments = Experiments(simulate(trial.replace(lockdown=0.7)))


def add_infections(day):
    deaths = number(experiments.totals[day], 2)
    words = f"1,000 more infections on day {day} are as bad as **{deaths}** deaths."
    return words, experiments.charts(day)


live(add_infections, day=slider("Day of the extra infections", experiments.days, 40))

# %% [markdown]
# The final height of the pile is the **price** of those infections: all that they add to the cost from
# that day on. In the second chart each dot is one such experiment, and each needed a simulation of its
# own.
#
# The blue curve passes through every dot, yet it needed no experiment. It comes from the **adjoint**,
# which gives the price of every compartment on every day, in a single pass backwards through time. We
# shall build that pass three times: for one compartment, for three, and for all eight.
#
# ## One compartment, by hand
#
# Suppose that an outbreak is fading. Each case costs 1 a day, and from one day to the next the number
# of cases shrinks by a fifth. We count costs on days 0 to 3, and stop at the horizon, day 4. What is
# the price $Y(k)$ of one more case on day $k$?
#
# Start at the end, where the answer is easy. Nothing is counted from day 4 on, so $Y(4) = 0$. On any
# earlier day, an extra case costs 1 at once, and leaves 0.8 of an extra case for the next day. We
# already know the price of that, so
#
# $$Y(k) = 1 + 0.8\,Y(k+1).$$


# %%
def fading_prices(shrink, horizon):
    Y = np.zeros(horizon + 1)
    for k in reversed(range(horizon)):
        Y[k] = 1 + (1 - shrink) * Y[k + 1]
    return Y


table(["Day, k", "4", "3", "2", "1", "0"], [["Price, Y(k)", *fading_prices(0.2, 4)[::-1]]])


# %%
def fading(shrink):
    prices = Points(range(31), fading_prices(shrink, 30), color="I")
    return Chart("The price of one more case", [prices], y="Cost", y_range=(0, 16))


predict(
    "Now move the horizon to day 30. What is the price of one more case on day 0?",
    slider("Price", range(31), 15),
    fading_prices(0.2, 30)[0],
    live(fading, shrink=slider("Daily shrinkage", steps(0.05, 0.5, 0.05), 0.2, percent)),
    why="The price does not keep growing with the days that are left, because the extra case fades. "
    "It levels off where Y = 1 + 0.8 Y. Compare the shape with the blue curve above.",
)

# %% [markdown]
# ## The same step in symbols
#
# Call the number of cases $I$, their daily change $f$, and the daily cost $L$. In our example $L = I$ and
# $f = -0.2\,I$, so the 1 was $\partial L/\partial I$ and the 0.8 was $1 + \partial f/\partial I$. Our
# rule was therefore
#
# $$\begin{aligned}
# Y(k) &= Y(k+1) \\
# &\quad {} + \frac{\partial L}{\partial I} + Y(k+1)\,\frac{\partial f}{\partial I}.
# \end{aligned}$$
#
# If we hold the price fixed, the last two terms are the slope in $I$ of one expression. It is called
# the **Hamiltonian** (with a curly letter, since $H$ is the ward):
#
# $$\mathcal H = L + Y f.$$
#
# It is the full cost of a day: what we pay now, plus the day's change in cases, valued at their price.
# Going back one day adds $\partial\mathcal H/\partial I$ to the price, so going forwards takes it
# off, which is the minus sign below. With ever shorter steps in place of days, the rule becomes the
# **adjoint equation**, which starts from the horizon $T$:
#
# $$-Y' = \frac{\partial \mathcal H}{\partial I}, \qquad Y(T) = 0.$$
#
# ## Three compartments: SIR
#
# With several compartments, each has its own price: $Y_S$, $Y_I$ and $Y_R$. The Hamiltonian values
# each compartment's daily change at that compartment's price:
#
# $$\mathcal H = L + Y_S f_S + Y_I f_I + Y_R f_R.$$
#
# Here $f_S$ is the formula for $S'$, and so on. New infections appear in $f_I$ with a plus and in $f_S$
# with a minus, so together they are multiplied by $Y_I - Y_S$. Every flow enters in this way: **the
# flow, times the price where it arrives minus the price where it leaves**.
#
# Take the SIR model of [lesson 1](01_the_model.ipynb), with a lockdown that cuts a share $\delta$ of
# contacts. Let a day cost $L = w_I I + \delta^2$, where $w_I$ is the weight on illness. There are two
# flows, infection and recovery, so
#
# $$\begin{aligned}
# \mathcal H &= w_I I + \delta^2 \\
# &\quad {} + (1-\delta)\,\beta S I\,(Y_I - Y_S) \\
# &\quad {} + \gamma I\,(Y_R - Y_I).
# \end{aligned}$$
#
# Each price has its own adjoint equation. To get them, differentiate $\mathcal H$ with respect to $S$,
# then $I$, then $R$, holding the prices fixed:
#
# $$\begin{aligned}
# -Y_S' &= (1-\delta)\,\beta I\,(Y_I - Y_S) \\
# -Y_I' &= w_I + (1-\delta)\,\beta S\,(Y_I - Y_S) \\
# &\qquad {} + \gamma\,(Y_R - Y_I) \\
# -Y_R' &= 0.
# \end{aligned}$$
#
# Read the second one aloud. An extra case costs $w_I$ a day. It infects $(1-\delta)\beta S$ people a day,
# each at the **price of an infection**, $Y_I - Y_S$. And it recovers at the rate $\gamma$, which swaps
# its price for $Y_R$. These equations contain $S$ and $I$, so we first run the model forwards from day 0,
# and then the prices backwards from zero on day $T$. The two passes together are called a **sweep**.
#
# Now we can judge a day of lockdown. A little more of it changes that day's cost and that day's flows,
# and the prices account for everything later. So its effect on the total cost $J$ is the slope of
# $\mathcal H$ in $\delta$. This is the **gradient**:
#
# $$g = \frac{\partial\mathcal H}{\partial\delta} = 2\delta - \beta S I\,(Y_I - Y_S).$$
#
# Where $g$ is negative, more lockdown would pay. One sweep gives $g$ for every day at once.
#
# ## Eight compartments: SIDUHR
#
# The full model needs no new idea. We write $x$ for its eight states and $f$ for their daily changes. Each
# arrow of its diagram adds one term to $\mathcal H$. For example, two arrows leave the ward, so
#
# $$\begin{aligned}
# -Y_H' &= \gamma_{HR}\,(Y_{R^+} - Y_H) \\
# &\quad {} + \gamma_{HU}\,(Y_U - Y_H).
# \end{aligned}$$
#
# The daily cost $L$ is now that of lesson 4. Lockdown still enters just one flow, infection, and one
# term of $L$, the lost activity $w_\text{econ}(1-W)^2$. Activity is $W = (1-\delta)\,Q + R^+$, where
# $Q = S + I^- + R^-$ are the people under lockdown, so $1 - W$ has the slope $Q$ in $\delta$. Without
# discounting, the gradient is therefore
#
# $$\begin{aligned}
# g &= \underbrace{2\,w_\text{econ}\,Q\,(1-W)}_{\text{marginal cost}} \\
# &\quad {} - \underbrace{\beta S I^-\,(Y_{I^-} - Y_S)}_{\text{marginal benefit}}.
# \end{aligned}$$
#
# "Marginal" means "of a little more lockdown". The benefit is the number of infections that lockdown can
# prevent, times the price of each.
#
# A wrong adjoint raises no error and gives plausible curves, so **always check a gradient**. Raise the
# lockdown a little in one period, lower it a little, and divide the difference in $J$ by the difference
# in lockdown. This is called a **finite difference**. The figure does it for a constant plan, in ten
# periods of 20 days, and compares it with $g$ added up over the days of each period. The dots need
# twenty simulations, and the line needs one sweep.

# %%
edges = np.arange(0, 201, 20)
middles = edges[:-1] + 10


def gradient_check(level):
    plan = Policy(edges, lockdown=level)
    marks = [
        Level(0),
        Curve(middles, gradient(trial, plan)["lockdown"], "From the adjoint"),
        Points(middles, by_nudging(trial, plan, 1e-6), "Finite differences", color="I"),
    ]
    return Chart("Gradient for each period", marks, y="Cost per unit of lockdown", x_range=(0, 200))


live(gradient_check, level=control("lockdown", 0.7, steps(0.66, 0.9, 0.01)))

# %% [markdown]
# ## Pontryagin's conditions
#
# At the best plan, no allowed change helps. So on each day either the marginal cost equals the marginal
# benefit, or $\delta = 0$ and the cost is the larger, or $\delta = 1$ and the benefit is the larger. Our
# $\mathcal H$ is an upward parabola in $\delta$, so all three cases say that $\delta$ makes $\mathcal H$
# as small as it can be. An optimal plan therefore satisfies three conditions, known as **Pontryagin's
# principle**:
#
# 1. The states obey $x' = f$, forwards from day 0.
# 2. The price of each state obeys $-Y' = \partial\mathcal H/\partial x$, backwards from $Y(T) = 0$.
# 3. On each day, $\delta$ minimises $\mathcal H$ between 0 and 1.
#
# Like a zero slope in calculus, they are necessary but not sufficient.
# [Lesson 9](09_sensitivity.ipynb) meets two different plans that both satisfy them.
#
# Let us read the prices along the optimal lockdown for France. It keeps the ICU exactly full for most
# of the first year, loosening as immunity grows. After that the epidemic slowly dies away.

# %%
best = solve(france)
infection_price = price_of_cases(best, best.adjoint)


def prices(day):
    marks = [Curve(best.time, infection_price, color="I"), Marker(day)]
    return (
        f"On day {day}, 1,000 more infections are as bad as "
        f"**{number(np.interp(day, best.time, infection_price), 2)}** deaths.",
        Chart("Price of 1,000 infections", marks, y="Equivalent deaths", y_range=(0, None)),
        decision(best, day),
    )


predict(
    "Along this plan, when does one more infection cost more?",
    ["On day 100, with the ICU full", "On day 500, with few cases left", "About the same on both"],
    "On day 500, with few cases left",
    live(prices, day=slider("Day", range(10, 700, 10), 100)),
    why="A full ICU makes an infection look dear. But a price counts only what would not have "
    "happened anyway.",
)

# %% [markdown]
# Of 1,000 infected people, 2.3 die if there are beds. On day 100 the price of 1,000 infections
# is about 3 deaths, which is
# hardly more. This plan lets the virus spread until enough people are immune, so the people whom they
# infect would mostly have been infected anyway. On day 500 the price is more than ten times higher. Each case still causes about
# 0.9 others, so it starts a long chain of infections that need never have happened. Lockdown is mild by
# then because cases are few, not because they are cheap.
#
# The second chart shows the decision on the day that you pick. The solver's choice always lies where
# the marginal cost crosses the marginal benefit, as condition 3 demands.
#
# ## Exercises
#
# ### Exercise 1: what the gradient advises
#
# Go back to the chart "Gradient for each period", at a lockdown of 70%. How should the plan change?
# Predict the gradient's sign at the very end for *any* level on the slider, and what happens to the
# early part at 85%. Then slide.
#
# <details><summary>Hint</summary>
#
# What is the marginal benefit when all prices are zero?
#
# </details>

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# Go against the gradient: tighten early and loosen late. On day 200 the prices are zero, so lockdown
# has a cost and no benefit, and the gradient is positive. That is why an optimal plan always lets go
# at its horizon. At 85% the gradient is positive throughout: the virus dies out so fast that the
# last bit of lockdown is never worth its cost.
#
# </details>

# %% [markdown]
# ### Exercise 2: the backward pass
#
# This is the third piece of your own solver, and a right answer is kept for lesson 6. With several
# states, the step that we took by hand becomes
#
# $$\begin{aligned}
# Y_i(k) = Y_i(k+1) &+ \frac{\partial L}{\partial x_i} \\
# &+ \sum_j Y_j(k+1)\,\frac{\partial f_j}{\partial x_i},
# \end{aligned}$$
#
# where $i$ and $j$ number the states. Write `backward_pass(L_x, f_x)`. The slopes on day $k$ are given
# to you: `L_x[k, i]` is $\partial L/\partial x_i$, and `f_x[k, j, i]` is $\partial f_j/\partial x_i$.
# Return an array `Y` with one column for each state, one row for each day, and a last row for the
# horizon. (Coding exercises need JupyterLab.)
#
# <details><summary>Hint</summary>
#
# `days, states = L_x.shape` gives the sizes. Start from an array of zeros, and fill it in with
# `for k in reversed(range(days))`. The sum over $j$ is a row times a matrix, which NumPy writes with `@`.
#
# </details>


# %% tags=["exercise"]
def backward_pass(L_x, f_x):
    """The price of each state on each day, worked out from the horizon backwards."""
    return None  # your answer


check(5, backward_pass)

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# ```python
# def backward_pass(L_x, f_x):
#     days, states = L_x.shape
#     Y = np.zeros((days + 1, states))
#     for k in reversed(range(days)):
#         Y[k] = Y[k + 1] + L_x[k] + Y[k + 1] @ f_x[k]
#     return Y
# ```
#
# Nothing here is about epidemics. The same loop trains neural networks, under the name of
# backpropagation.
#
# </details>

# %% [markdown]
# ### Exercise 3: one day's decision
#
# Write `best_lockdown(benefit, Q, R_plus)`, the $\delta$ that minimises the Hamiltonian for a given
# marginal benefit, with $w_\text{econ} = 1$. If each day is this easy, why is the whole problem not
# solved?
#
# <details><summary>Hint</summary>
#
# Set the marginal cost equal to the benefit and solve for $\delta$. What if the two lines cross
# outside the range from 0 to 1?
#
# </details>


# %% tags=["exercise"]
def best_lockdown(benefit, Q, R_plus):
    """The lockdown between 0 and 1 at which the Hamiltonian is lowest."""
    return None  # your answer


check(5, best_lockdown)

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# ```python
# def best_lockdown(benefit, Q, R_plus):
#     W = 1 - benefit / (2 * Q)
#     return np.clip(1 - (W - R_plus) / Q, 0, 1)
# ```
#
# The benefit needs the prices, the prices need the states, and the states need the plan. The three
# conditions form a circle, and we have to go round it until it closes.
#
# </details>

# %% [markdown]
# ### Exercise 4: the gradient of another lever
#
# Each lever has its own gradient. Immunity tests move $\lambda_i R^-$ people a day from $R^-$ to
# $R^+$, and cost $w_\text{immunity}(\lambda_i Q)^2$. Without discounting, the paper's formula reads
#
# $$\begin{aligned}
# \frac{\partial\mathcal H}{\partial\lambda_i} &= 2\,w_\text{immunity}\,Q^2\lambda_i \\
# &\quad {} - I^-\,(Y_{I^-} - Y_{I^+}).
# \end{aligned}$$
#
# Why can that not be right? Derive the correct formula.
#
# <details><summary>Hint</summary>
#
# Which compartments does this lever touch, and which appear in the formula?
#
# </details>

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# The last term prices a move from $I^-$ to $I^+$. That is the work of virus tests, and the term
# repeats the one for $\lambda_v$ on the line above it in the paper. The flow of immunity tests adds
# $\lambda_i R^-(Y_{R^+} - Y_{R^-})$ to $\mathcal H$, so
#
# $$\begin{aligned}
# \frac{\partial\mathcal H}{\partial\lambda_i} &= 2\,w_\text{immunity}\,Q^2\lambda_i \\
# &\quad {} + R^-\,(Y_{R^+} - Y_{R^-}).
# \end{aligned}$$
#
# The bracket is negative while a lockdown lies ahead: someone known to be immune goes back to work.
#
# </details>

# %% [markdown]
# ### Exercise 5: a bug hunt
#
# The appendix of the paper (version of 20 May 2020) writes out the adjoint equations, and they
# contain a mistake. Here they are with its signs, cut down to our 200-day plan: no tests, no discounting,
# beds to spare. With no tests, $I^+$ stays empty and needs no price. The dead have the price zero, since
# each death was paid for on the day it happened. That leaves six equations. The terms in
# $m = 2\,w_\text{econ}(1-W)$ come from the cost of lost activity: one more person in $R^+$ adds to
# activity in full, and one more under lockdown adds $1-\delta$ as much.
#
# $$\begin{aligned}
# -Y_S' &= (1-\delta)\,\beta I^-(Y_S - Y_{I^-}) \\
# &\quad {} - (1-\delta)\,m \\
# -Y_{I^-}' &= (1-\delta)\,\beta S\,(Y_S - Y_{I^-}) \\
# &\quad {} + \gamma_{IR}(Y_{R^-} - Y_{I^-}) \\
# &\quad {} + \gamma_{IH}(Y_H - Y_{I^-}) \\
# &\quad {} - (1-\delta)\,m \\
# -Y_{R^-}' &= -(1-\delta)\,m \\
# -Y_{R^+}' &= -m \\
# -Y_H' &= \gamma_{HR}(Y_{R^+} - Y_H) \\
# &\quad {} + \gamma_{HU}(Y_U - Y_H) \\
# -Y_U' &= \gamma_{UR}(Y_{R^+} - Y_U) \\
# &\quad {} + \gamma_{UD}\,(w_\text{sanitary} - Y_U)
# \end{aligned}$$
#
# The figure solves them backwards and lays the result (dashed) over the adjoint that we checked
# (solid). The gradients disagree badly. For the first months the checked one says "tighten", while the
# printed one says "loosen" on every day. (The prices look huge because compartments are shares, so one
# unit of a compartment is the whole population.)
#
# Hunt as you would in your own code. First inspect the prices one at a time, to clear the innocent
# equations. Then name a suspect and flip its sign: *activity* is every term in $m$, *admission* the
# term in $\gamma_{IH}$, *deaths* the one in $w_\text{sanitary}$, *infection* those in $\beta$, and
# *recovery* the one in $\gamma_{IR}$. A true repair must hold for every level of lockdown.

# %%
live(
    partial(hunt, trial),
    name=choice("Inspect the price of", PRICES),
    flip=choice("Flip the sign of", SUSPECTS),
    delta=control("lockdown", 0.7, steps(0.66, 0.9, 0.01)),
)

# %% [markdown]
# The function `adjoint_slopes` is a faithful copy of the printed equations, with `I` for $I^-$.
# Repair it, and say in
# one sentence why the printed version makes no sense. The check differentiates the Hamiltonian
# numerically and compares.
#
# <details><summary>Hint</summary>
#
# A wrong term spoils the price in whose equation it stands, and every price that depends on that one.
# Which prices are right? Then read the remaining equations aloud, as we did for SIR.
#
# </details>


# %% tags=["exercise"]
def adjoint_slopes(x, Y, delta):
    """The daily change of each of the six prices."""
    S, I, R_minus, R_plus, _, _ = x
    Y_S, Y_I, Y_Rm, Y_Rp, Y_H, Y_U = Y
    free = 1 - delta
    m = 2 * france.w_econ * (1 - free * (S + I + R_minus) - R_plus)
    infection = free * r.beta * (Y_S - Y_I)
    return -np.array(
        [
            I * infection - free * m,
            S * infection + r.gamma_ir * (Y_Rm - Y_I) + r.gamma_ih * (Y_H - Y_I) - free * m,
            -free * m,
            -m,
            r.gamma_hr * (Y_Rp - Y_H) + r.gamma_hu * (Y_U - Y_H),
            r.gamma_ur * (Y_Rp - Y_U) + r.gamma_ud * (france.w_sanitary - Y_U),
        ]
    )


check(5, adjoint_slopes)

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# Infection moves people from $S$ to $I^-$, so its bracket is $Y_{I^-} - Y_S$, in both of the first
# two equations. As printed, a case becomes *cheaper* for every person that it infects.
#
# The paper's published plan has much the same shape as the true optimum, which these equations could
# not have found. So the slip is very probably in the typesetting and not in the authors' program. It
# would still catch anyone who programmed from the page.
#
# ```python
# def adjoint_slopes(x, Y, delta):
#     S, I, R_minus, R_plus, _, _ = x
#     Y_S, Y_I, Y_Rm, Y_Rp, Y_H, Y_U = Y
#     free = 1 - delta
#     m = 2 * france.w_econ * (1 - free * (S + I + R_minus) - R_plus)
#     infection = free * r.beta * (Y_I - Y_S)  # the repair
#     exits = r.gamma_ir * (Y_Rm - Y_I) + r.gamma_ih * (Y_H - Y_I)
#     deaths = r.gamma_ud * (france.w_sanitary - Y_U)
#     return -np.array(
#         [
#             I * infection - free * m,
#             S * infection + exits - free * m,
#             -free * m,
#             -m,
#             r.gamma_hr * (Y_Rp - Y_H) + r.gamma_hu * (Y_U - Y_H),
#             r.gamma_ur * (Y_Rp - Y_U) + deaths,
#         ]
#     )
# ```
#
# </details>

# %% [markdown]
# ## What to take away
#
# - The adjoint $Y(t)$ is the price of each compartment: its effect on all the cost still to come.
#   It runs backwards from $Y(T) = 0$.
# - The Hamiltonian is today's cost plus today's flows at those prices. Its slope in a lever is the
#   gradient of $J$, for every day at once.
# - An optimal plan minimises the Hamiltonian on each day: marginal cost equals marginal benefit,
#   unless a bound is in the way.
# - Prices belong to a plan. The same infection is cheap on one day and dear on another.
# - A small slip can reverse the gradient's advice. Check it against finite differences.
#
# Next: [6. The projected gradient](06_projected_gradient.ipynb) follows the gradient downhill.
#
# ## Going further
#
# <details><summary>The price of a patient, and of a scarce bed</summary>
#
# The chart below shows $Y_U - Y_{R^+}$ along the optimum, in deaths. It is the price of having somebody
# in intensive care instead of recovered. With beds to spare, as on day 500, it is 0.20, which is simply
# the chance of dying there. Around day 100 it is twice that. The ICU is then full, so to make room for
# this patient the whole country must be locked down a little harder, and that is part of the price.
#
# A full ICU needs care, because the cost has a kink there. One patient fewer saves little, while one
# more has no bed and costs a great deal. The adjoint equation needs a single slope, and at the optimum
# it takes a value between those two: the one for which the day-by-day decisions keep the ICU just full.
# In Python, `solve(scenario).adjoint` has these prices. `costates(scenario, policy)` prices any plan,
# but takes the slope of whichever side the run is on, so do not trust it while the ICU is exactly full.
#
# </details>

# %%
patient_price = (best.adjoint["U"] - best.adjoint["R_plus"]) / france.w_sanitary
patient = Curve(best.time, patient_price, color="U", width=1.5)
show(Chart("Price of an ICU patient", [patient], y="Equivalent deaths", y_range=(0, None)))

# %% [markdown]
# <details><summary>How small should the nudge of a finite difference be?</summary>
#
# With a nudge of one in a million, the finite differences and the adjoint agree to better than six
# digits. A larger nudge reaches to where the slope has changed, and ten times the nudge gives a hundred
# times the error. A much smaller one subtracts two nearly equal costs, and leaves only rounding noise.
# A right gradient shows this range of close agreement. A wrong one disagrees by the same amount however
# small the nudge. The figure below shows the disagreement for the 70% plan.
#
# </details>

# %%
plan = Policy(edges, lockdown=0.7)
by_adjoint = gradient(trial, plan)["lockdown"]


def disagreement(power):
    gaps = np.abs(by_nudging(trial, plan, 10.0**power) - by_adjoint)
    dots = Points(middles, np.maximum(gaps, 1e-10), color="I")
    axes = {"x_range": (0, 200), "y_range": (1e-10, 100), "log_y": True}
    return Chart("Disagreement", [dots], y="Cost per unit of lockdown", **axes)


live(disagreement, power=slider("Nudge", range(-14, 0), -2, lambda p: f"{10.0**p:g}"))

# %% [markdown]
# <details><summary>Other names, and the general principle</summary>
#
# The adjoint is also called the costate, and economists call its entries shadow prices. Pontryagin and
# his students proved that condition 3 holds even when $\mathcal H$ is no parabola, and for any number of
# levers $u$. They gave $\mathcal H$ the opposite sign, so their result is usually called the *maximum*
# principle. With a discount, each daily cost in $\mathcal H$ is multiplied by $e^{-\alpha t}$, and
# nothing else changes.
#
# </details>
