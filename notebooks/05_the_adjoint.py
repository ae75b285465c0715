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
# - derive the adjoint equation and Pontryagin's conditions from the chain rule;
# - read the adjoint as a list of prices, and the best lockdown as a balance of cost and benefit;
# - check a gradient, and use the check to find a real error in a research paper.
#
# The paper is by Charpentier, Elie, Laurière and Tran (2020). Its model is here for teaching, and
# what follows is not policy advice.
#
# ## Should day 100 be stricter?
#
# Recall the problem from [lesson 4](04_what_a_policy_costs.ipynb). The state $x$ lists the shares
# of people in eight compartments, from the susceptible $S$ and the undetected infected $I^-$ to the
# patients in a ward $H$ or in need of intensive care $U$. A lockdown cuts contacts by a share
# $\delta(t)$, so that $(1-\delta)\beta S I^-$ people are infected a day. Each day has a cost $\ell$,
# mostly for deaths and for lost activity, and we want the smallest total:
#
# $$x' = f(x, \delta), \qquad J = \int_0^T \ell(t, x, \delta)\,dt, \qquad 0 \le \delta \le 1.$$
#
# To improve a plan we must know, for each day, whether a little more lockdown would raise or lower
# $J$. What it costs today is plain. What it saves is spread over all the days that follow: fewer
# cases next week, fewer patients next month, but also fewer immune people next year. We could
# nudge one day and simulate again, but 700 days would take 700 simulations.
#
# A shopkeeper would not work like that. She knows what each item on her shelves is worth, and
# judges a deal by what comes in and what goes out. If we knew what one more infected person on
# day 100 will cost, all consequences included, we could judge day 100 on the spot.
#
# ## The prices, from the last day backwards
#
# Fix any plan $\delta(t)$, good or bad. Let $V(t, x)$ be the cost still to come if the state on day
# $t$ is $x$ and we keep to that plan. The **price** of compartment $i$ is the slope
#
# $$Y^i(t) = \frac{\partial V}{\partial x_i}\big(t, x(t)\big).$$
#
# Mathematicians call the vector $Y$ the **adjoint** or the costate. Economists call its entries
# shadow prices. (The raised $i$ is a label, not a power.) One value we know at once: after day $T$
# nothing is counted, so $Y(T) = 0$.
#
# For earlier days, take a short step $h$. The cost to come is the cost of that step, plus the cost
# to come from where the step leads:
#
# $$V(t, x) \approx h\,\ell(t, x, \delta) + V\big(t + h,\; x + h f(x, \delta)\big).$$
#
# Differentiate with respect to $x_i$, by the chain rule:
#
# $$Y^i(t) \approx h\,\frac{\partial \ell}{\partial x_i} + Y^i(t+h) + h \sum_j Y^j(t+h)\,\frac{\partial f_j}{\partial x_i}.$$
#
# In words: an extra person costs something during the step, is still there after it, and meanwhile
# changes the flows between compartments, which we value at their prices. The first and last terms
# are derivatives of one expression, the **Hamiltonian** (curly, since $H$ is the ward):
#
# $$\mathcal H(t, x, Y, \delta) = \ell(t, x, \delta) + \sum_j Y^j f_j(x, \delta).$$
#
# It is the true cost of a day: what we pay now, plus the change in what we shall pay later. Move
# $Y^i(t+h)$ to the left, divide by $h$ and let $h$ shrink. That gives the **adjoint equation**
#
# $$\frac{dY^i}{dt} = -\frac{\partial \mathcal H}{\partial x_i}, \qquad Y(T) = 0.$$
#
# States run forwards from what we know about day 0. Prices run backwards from what we know about
# day $T$.
#
# ## The gradient
#
# Now nudge the lockdown by $\varepsilon$ during that one step. The past does not change. The step
# costs $h\varepsilon\,\partial\ell/\partial\delta$ more, and ends in a state shifted by
# $h\varepsilon\,\partial f/\partial\delta$, which we value at the prices $Y$. Together that is
# $h\varepsilon\,\partial\mathcal H/\partial\delta$. Add up such steps, and a small change
# $\Delta\delta(t)$ of the whole plan changes the cost by
#
# $$\Delta J \approx \int_0^T \frac{\partial \mathcal H}{\partial \delta}\,\Delta\delta(t)\,dt.$$
#
# So $\partial\mathcal H/\partial\delta$ is the **gradient** of the cost. One pass forwards and one
# pass backwards give it for all 700 days.
#
# In a compartment model $\mathcal H$ is quick to write down. A flow $F$ from $A$ to $B$ appears as
# $-F$ in $A'$ and $+F$ in $B'$, so it adds $F\,(Y^B - Y^A)$: **the flow, times the price where it
# arrives minus the price where it leaves**. Lockdown enters just one flow and one cost:
#
# $$\mathcal H = w_\text{econ}(1-W)^2 + (1-\delta)\,\beta S I^-\,(Y^{I^-} - Y^S) + \text{terms without } \delta.$$
#
# Here $W = (1-\delta)Q + R^+$ is activity, $Q = S + I^- + R^-$ are the people under lockdown, and
# $R^-$ and $R^+$ are the undetected and detected recovered. We leave out discounting, which would
# multiply each cost by $e^{-\alpha t}$. Therefore
#
# $$\frac{\partial \mathcal H}{\partial \delta} = \underbrace{2\,w_\text{econ}\,Q\,(1-W)}_{\text{marginal cost}} - \underbrace{\beta S I^-\,(Y^{I^-} - Y^S)}_{\text{marginal benefit}}.$$
#
# The benefit is the number of infections that lockdown can prevent, times the **price of an
# infection**, $Y^{I^-} - Y^S$.
#
# ## Pontryagin's conditions
#
# At the best plan no allowed nudge helps. So on each day either cost and benefit are equal, or
# $\delta = 0$ and the cost is the larger, or $\delta = 1$ and the benefit is the larger. Our
# $\mathcal H$ is an upward parabola in $\delta$, so these three cases say one thing: $\delta$ makes
# $\mathcal H$ as small as the bounds allow. An optimal plan thus satisfies
#
# 1. $x' = f(x, \delta)$, forwards from $x(0)$;
# 2. $Y' = -\partial\mathcal H/\partial x$, backwards from $Y(T) = 0$;
# 3. on each day, $\delta(t)$ minimises $\mathcal H$ over $[0, 1]$.
#
# This is **Pontryagin's principle**. He and his students proved that the third line holds even when
# $\mathcal H$ is no parabola. (With the opposite sign for $\mathcal H$ it is a maximum, hence the usual
# name, the maximum principle.) Like $g'(z) = 0$ in calculus, the conditions are necessary but not
# sufficient: [lesson 9](09_sensitivity.ipynb) meets two different plans that both satisfy them.
#
# ## Reading the prices
#
# Here are the prices along the optimal lockdown for France, which keeps the ICU exactly full for
# most of the first year. We show differences, because people only ever move from one compartment
# to another. We also divide by the weight on deaths, $w_\text{sanitary}$, so that a price of 0.2 means
# "as bad as a fifth of a death".
#
# **Predict first:** is one more infection dearer on day 100, with the ICU full, or on day 500, when
# the epidemic is nearly over?
#
# The slider picks a day. The last chart shows that day's decision: the marginal cost rises with the
# lockdown, the marginal benefit is flat, and the dot is what the solver chose.

# %% tags=["setup"]
from functools import partial

import numpy as np

from siduhr_kernel import Policy, Scenario, costates, gradient, rates, simulate, solve
from siduhr_widgets import (
    Chart,
    Curve,
    Marker,
    Points,
    check,
    choice,
    control,
    live,
    number,
    quoted,
    slider,
    steps,
)
from siduhr_widgets.lessons.printed_adjoint import PRICES, SUSPECTS, printed_slopes

france = Scenario()
r = rates(france)


def marginal_cost(Q, R_plus, delta):
    W = (1 - delta) * Q + R_plus
    return 2 * france.w_econ * Q * (1 - W)


def marginal_benefit(run, Y):
    return r.beta * run["S"] * run["I_minus"] * (Y["I_minus"] - Y["S"])


# %%
best = solve(france)
infection_price = (best.adjoint["I_minus"] - best.adjoint["S"]) / france.w_sanitary
patient_price = (best.adjoint["U"] - best.adjoint["R_plus"]) / france.w_sanitary


def on(day, series):
    return np.interp(day, best.time, series)


def prices(day):
    today, deltas = Marker(day), np.array([0, 1])
    cost = marginal_cost(best.at("Q", day), best.at("R_plus", day), deltas)
    benefit = on(day, marginal_benefit(best, best.adjoint))
    balance = [
        Curve(deltas, cost, "Marginal cost", color="W"),
        Curve(deltas, [benefit, benefit], "Marginal benefit", color="I"),
        Points([best.at("lockdown", day)], [benefit], "The solver's choice", color="lockdown"),
    ]
    infection = Curve(best.time, 1000 * infection_price, color="I")
    patient = Curve(best.time, patient_price, color="U", width=1.5)
    in_deaths = {"y": "Equivalent deaths", "y_range": (0, None)}
    return (
        f"On day {day}, 1,000 more infections are as bad as "
        f"**{number(1000 * on(day, infection_price), 2)}** deaths.",
        Chart("Price of 1,000 infections", [infection, today], **in_deaths),
        Chart("Price of an ICU patient", [patient, today], **in_deaths),
        Chart(f"The decision on day {day}", balance, x="% of contacts cut", y="Cost a day"),
    )


live(prices, day=slider("Day", range(10, 700, 10), 100))

# %% [markdown]
# On every day the dot lies where the lines cross. The solver's plan is a day-by-day balance of cost
# and benefit, as condition 3 demands.
#
# **The price of a patient**, $Y^U - Y^{R^+}$, is one you can check. With beds to spare, as on day
# 500, it is 0.20, simply the chance of dying in intensive care. Around day 100 it is twice that.
# The surplus is the rent on a scarce bed: to make room for this patient, the whole country must be
# locked down a little harder. Near day 700 every price falls to zero, as $Y(T) = 0$ says it must.
# (The fine ripple comes from the solver's time grid.)
#
# **The price of an infection** surprises most people. Of 1,000 infected people, 2.3 die if there
# are beds. On day 100 their price is about 3 deaths, hardly more, though they infect others and the
# ICU is full. This plan is heading for herd immunity, so those others would mostly have been
# infected anyway, and every recovery brings the end of lockdown nearer. On day 500 the price is
# more than ten times higher. Each case still causes about 0.9 others, so it starts a long chain of
# infections that need never have happened. Lockdown is mild by then because cases are few, not
# because they are cheap.
#
# One fine point. At $U = U_\text{max}$ the death rate and the overflow fine have a kink, with one
# slope to the left and a far steeper one to the right. While the ICU is exactly full, the
# conditions hold with a slope between the two, and that is what sets the rent. (In Python,
# `solve(scenario).adjoint` has these prices. `costates(scenario, policy)` prices any plan, but
# takes the slope of whichever side the run is on, so do not trust it for a plan that rides the
# kink.)

# %%
icu_fatality = r.gamma_ud / (r.gamma_ud + r.gamma_ur)
reach_icu = r.gamma_ih / r.gamma * r.gamma_hu / (r.gamma_hu + r.gamma_hr)
quoted("0.20", on(500, patient_price))
quoted("0.20", icu_fatality)
quoted("2.3", 1000 * reach_icu * icu_fatality)
quoted("about 3", 1000 * on(100, infection_price))
quoted("0.9", best.at("Rt", 500))
assert 1.8 < on(np.arange(80, 120), patient_price).mean() / on(500, patient_price) < 2.2
assert on(500, infection_price) > 10 * on(100, infection_price)
assert 280 < best.figures["days_icu_full"] < 365
imbalance = marginal_cost(best["Q"], best["R_plus"], best["lockdown"])
imbalance -= marginal_benefit(best, best.adjoint)
assert np.abs(on(np.arange(10, 700, 10), imbalance)).max() < 0.08

# %% [markdown]
# ## Never trust a gradient that you have not checked
#
# A wrong adjoint raises no error. It gives smooth, plausible curves, and an optimiser will follow
# them to a wrong answer. Fortunately the slow method makes a perfect referee, because it needs
# nothing but the simulator. Raise the lockdown $\delta_k$ of one period by $\varepsilon$, lower it
# by $\varepsilon$, and compare. This is called a **finite difference**:
#
# $$\frac{\partial J}{\partial \delta_k} \approx \frac{J(\delta_k + \varepsilon) - J(\delta_k - \varepsilon)}{2\varepsilon}.$$
#
# Our trial plan cuts 70% of contacts for 200 days, in ten periods of 20 days. It stays well clear
# of the kink. The line is the adjoint's gradient, added up over each period, from one pass each
# way. The dots come from twenty simulations, and the second chart shows how far the two are apart.
# **Predict first:** does the agreement keep improving as the nudge shrinks?

# %%
trial = Scenario(horizon=200, w_prevalence=0)
edges = np.arange(0, 201, 20)
plan = np.full(10, 0.7)
by_adjoint = gradient(trial, Policy(edges, lockdown=plan))["lockdown"]


def by_nudging(nudge):
    plans = [plan + sign * nudge * period for sign in (1, -1) for period in np.eye(10)]
    runs = simulate(trial, [Policy(edges, lockdown=levels) for levels in plans])
    up, down = np.reshape([run.cost for run in runs], (2, 10))
    return (up - down) / (2 * nudge)


def gradient_check(power):
    middles, measured = edges[:-1] + 10, by_nudging(10.0**power)
    both = [Curve(middles, by_adjoint, "Adjoint"), Points(middles, measured, "Nudging", color="I")]
    gap = Points(middles, np.maximum(np.abs(measured - by_adjoint), 1e-10), color="D")
    axes = {"y": "Cost per unit of lockdown", "x_range": (0, 200)}
    return (
        Chart("Gradient for each period", both, **axes),
        Chart("Disagreement", [gap], log_y=True, y_range=(1e-10, 100), **axes),
    )


live(gradient_check, power=slider("Nudge, ε", range(-14, 0), -2, lambda p: f"{10.0**p:g}"))

# %% [markdown]
# With a nudge of one in a million the two agree to better than six digits. Larger nudges reach
# where the slope has changed: ten times the nudge gives a hundred times the error. Much smaller ones subtract
# two nearly equal costs and leave only rounding noise. A right gradient shows this valley of
# agreement. A wrong one disagrees by the same amount however small the nudge.

# %%
errors = [np.abs(by_nudging(nudge) - by_adjoint).max() for nudge in (1e-2, 1e-3, 1e-6, 1e-13)]
assert 90 < errors[0] / errors[1] < 110
assert errors[2] < 1e-7 * np.abs(by_adjoint).max() and errors[3] > 1000 * errors[2]
assert simulate(trial, Policy(edges, lockdown=plan)).peak_load < 0.5

# %% [markdown]
# ## A bug hunt
#
# The appendix of the paper (version of 20 May 2020) writes out the adjoint equations, and they
# contain a mistake. Here they are with its signs, cut down to our trial: no tests, no discounting,
# beds to spare. Each $\gamma$ is the daily rate from one compartment to another, and
# $m = 2\,w_\text{econ}(1-W)$ is the value of a little more activity. The dead have the price zero,
# since each death was paid for on the day it happened.
#
# $$\begin{aligned}
# -\tfrac{d}{dt}Y^S &= (1-\delta)\beta I^-(Y^S - Y^{I^-}) - (1-\delta)\,m \\
# -\tfrac{d}{dt}Y^{I^-} &= (1-\delta)\beta S\,(Y^S - Y^{I^-}) + \gamma_{IR}(Y^{R^-} - Y^{I^-}) + \gamma_{IH}(Y^H - Y^{I^-}) - (1-\delta)\,m \\
# -\tfrac{d}{dt}Y^{R^-} &= -(1-\delta)\,m \\
# -\tfrac{d}{dt}Y^{R^+} &= -m \\
# -\tfrac{d}{dt}Y^H &= \gamma_{HR}(Y^{R^+} - Y^H) + \gamma_{HU}(Y^U - Y^H) \\
# -\tfrac{d}{dt}Y^U &= \gamma_{UR}(Y^{R^+} - Y^U) - \gamma_{UD}\,Y^U + w_\text{sanitary}\,\gamma_{UD}
# \end{aligned}$$
#
# The figure integrates them backwards and lays the result (dashed) over the adjoint that we have
# just checked (solid). The gradients disagree badly. For the first months the checked one is
# negative, "tighten", while the printed one says "loosen" on every day.
#
# Hunt as you would in your own code. First inspect the prices one at a time, to clear the innocent
# equations. Then name a suspect and flip its sign: *activity* is every term in $m$, *admission* the
# term in $\gamma_{IH}$, *deaths* the one in $w_\text{sanitary}$, *infection* those in $\beta$, and
# *recovery* the one in $\gamma_{IR}$. A true repair must hold for every level of lockdown.

# %%
NAMES = ("S", "I_minus", "R_minus", "R_plus", "H", "U")


def backwards(slopes, run, delta):
    """The prices along a run, by Heun's method from Y(T) = 0."""
    x = np.transpose([run[name] for name in NAMES])
    Y = np.zeros_like(x)
    for k in range(len(x) - 1, 0, -1):
        h = run.time[k] - run.time[k - 1]
        late = slopes(x[k], Y[k], delta)
        early = slopes(x[k - 1], Y[k] - h * late, delta)
        Y[k - 1] = Y[k] - h * (late + early) / 2
    return dict(zip(NAMES, Y.T))


def evidence(flip, delta):
    """Prices and gradient: first the checked ones, then the printed ones with one sign flipped."""
    case = trial.replace(lockdown=delta)
    run = simulate(case)
    cost = marginal_cost(run["Q"], run["R_plus"], delta)
    both = costates(case), backwards(partial(printed_slopes, case, r, flip), run, delta)
    return run.time, *(Y | {"gradient": cost - marginal_benefit(run, Y)} for Y in both)


def hunt(name, flip, delta):
    t, checked, printed = evidence(flip, delta)
    label = "As printed" if flip == "nothing" else f"With {flip} flipped"

    def pair(key):
        return [
            Curve(t, checked[key], "Checked"),
            Curve(t, printed[key], label, fit=flip != "recovery"),
        ]

    return (
        Chart("The price under inspection", pair(name), y="Cost per share of people"),
        Chart("The gradient, ∂H/∂δ", pair("gradient"), y="Cost a day per unit of lockdown"),
    )


live(
    hunt,
    name=choice("Inspect the price of", PRICES),
    flip=choice("Flip the sign of", SUSPECTS),
    delta=control("lockdown", 0.7, steps(0.66, 0.9, 0.01)),
)

# %% [markdown]
# The paper's published plan has much the same shape as the true optimum, which these equations could not have
# found. So the slip is very probably in the typesetting and not in the authors' program. It would
# still catch anyone who programmed from the page.

# %%
t, checked, printed = evidence("nothing", 0.7)
assert checked["gradient"][t < 90].max() < 0 < printed["gradient"].min()
wrong = {key for key in NAMES if not np.allclose(printed[key], checked[key], rtol=0.01, atol=1)}
assert wrong == {"S", "I_minus"}
mended = evidence("infection", 0.7)[2]
assert np.allclose(mended["gradient"], checked["gradient"], atol=0.01)
assert simulate(trial.replace(lockdown=0.66)).peak_load < 1

# %% [markdown]
# ## Exercises
#
# ### Exercise 1: what the gradient advises
#
# Look at the solid gradient in the bug hunt. At a lockdown of 70% it is negative at first and
# positive later. How should the plan change? Predict its sign on day 200 for *any* level on the
# slider, and what happens to the early part at 85%. Then slide.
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

# %%
assert evidence("nothing", 0.85)[1]["gradient"].min() > 0

# %% [markdown]
# ### Exercise 2: mend the equations
#
# The function `adjoint_slopes` is a faithful copy of the printed equations. Repair it, and say in
# one sentence why the printed version makes no sense. The check differentiates the Hamiltonian
# numerically and compares. (Coding exercises need JupyterLab.)
#
# <details><summary>Hint</summary>
#
# Four of the six prices are right, so the culprit appears in both of the other equations and
# nowhere else. Hold each bracket against the rule "where it arrives minus where it leaves".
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
# Infection moves people from $S$ to $I^-$, so its bracket is $Y^{I^-} - Y^S$, in both of the first
# two equations. As printed, a case becomes *cheaper* for every person that it infects.
#
# ```python
# def adjoint_slopes(x, Y, delta):
#     S, I, R_minus, R_plus, _, _ = x
#     Y_S, Y_I, Y_Rm, Y_Rp, Y_H, Y_U = Y
#     free = 1 - delta
#     m = 2 * france.w_econ * (1 - free * (S + I + R_minus) - R_plus)
#     infection = free * r.beta * (Y_I - Y_S)  # the repair
#     return -np.array(
#         [
#             I * infection - free * m,
#             S * infection + r.gamma_ir * (Y_Rm - Y_I) + r.gamma_ih * (Y_H - Y_I) - free * m,
#             -free * m,
#             -m,
#             r.gamma_hr * (Y_Rp - Y_H) + r.gamma_hu * (Y_U - Y_H),
#             r.gamma_ur * (Y_Rp - Y_U) + r.gamma_ud * (france.w_sanitary - Y_U),
#         ]
#     )
# ```
#
# </details>

# %% [markdown]
# ### Exercise 3: a second slip
#
# Each lever has its own gradient. Immunity tests move $\lambda_i R^-$ people a day from $R^-$ to
# $R^+$, and cost $w_\text{immunity}(\lambda_i Q)^2$. (The 2 on $\lambda$ is a label, not a power.) Without
# discounting, the paper's formula reads
#
# $$\frac{\partial\mathcal H}{\partial\lambda_i} = 2\,w_\text{immunity}\,Q^2\lambda_i - I^-\,(Y^{I^-} - Y^{I^+}).$$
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
# $\lambda_i R^-(Y^{R^+} - Y^{R^-})$ to $\mathcal H$, so
#
# $$\frac{\partial\mathcal H}{\partial\lambda_i} = 2\,w_\text{immunity}\,Q^2\lambda_i + R^-\,(Y^{R^+} - Y^{R^-}).$$
#
# The bracket is negative while a lockdown lies ahead: someone known to be immune goes back to work.
#
# </details>

# %%
tested = trial.replace(lockdown=0.7, immunity=0.01)
run, Y = simulate(tested), costates(tested)
daily = 2 * tested.w_immunity * run["Q"] ** 2 * 0.01 + run["R_minus"] * (Y["R_plus"] - Y["R_minus"])
total = gradient(tested, Policy([0, 200], immunity=0.01))["immunity"][0]
assert np.isclose(np.diff(run.time) @ (daily[1:] + daily[:-1]) / 2, total, rtol=1e-3)

# %% [markdown]
# ### Exercise 4: one day's decision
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
# ## What to take away
#
# - The adjoint $Y(t)$ is the price of each compartment: its effect on all the cost still to come.
#   It runs backwards from $Y(T) = 0$.
# - The Hamiltonian is today's cost plus today's flows at those prices. Its slope in a lever is the
#   gradient of $J$, for every day at once.
# - An optimal plan minimises the Hamiltonian on each day: marginal cost equals marginal benefit,
#   unless a bound is in the way.
# - Prices belong to a plan. The same infection is cheap on one day and dear on another.
# - One wrong sign can reverse the gradient's advice. Check it against finite differences.
#
# Next: [6. The projected gradient](06_projected_gradient.ipynb) follows the gradient downhill.
