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
# # 18. Your own model
#
# Write the equations in one cell, with no derivative, and get the simulation, the prices and the best plan.

# %% [markdown]
# ## Goals
#
# By the end of this lesson you can
#
# - turn a "what if" into states, levers, dynamics, a cost and a limit;
# - simulate your model, optimise it with two solvers, and read its adjoint;
# - explain how a computer differentiates a program, and why a kink defeats it;
# - recognise the usual mistakes, including the one that gets no message.
#
# The models here are for teaching, and what they recommend is not policy advice.
#
# ## What if immunity wanes?
#
# So far in this course, recovery has been for life. The best plan relied on that: it let immunity
# build up at a pace that the hospitals could bear, and then let go. Suppose instead that immunity
# lasts $L$ days on average. With shares $S$ susceptible, $I$ infected and $R$ recovered, and a
# lockdown that cuts contacts by a share $u$,
#
# $$\begin{aligned}
# S' &= R/L - \beta(1-u)SI, \\
# I' &= \beta(1-u)SI - \gamma I, \\
# R' &= \gamma I - R/L.
# \end{aligned}$$
#
# We take a transmission rate $\beta = 0.4$ and a recovery rate $\gamma = 0.15$ a day. The planner
# dislikes illness, with a weight $w$, and lockdown, and the hospitals can cope with at most a share
# $c$ infected at once:
#
# $$\text{minimise } J = \int_0^{400} \big(w I + u^2\big)\,dt, \qquad 0 \le u \le 1, \qquad I \le c.$$
#
# Every control problem in this course has these five parts: **states**, which remember the past;
# **levers**, which we choose (earlier lessons wrote $\delta$ for this one); **dynamics**; a **cost**
# for each day up to a horizon; and perhaps a **limit**. Here they are in Python. Match each line
# with the equations above.

# %% tags=["setup"]
from dataclasses import dataclass

import numpy as np

from siduhr_kernel import InputError, Policy, Scenario, gradient, rates, simulate, solve
from siduhr_studies.custom import Limit, Model
from siduhr_widgets import (
    Chart,
    Curve,
    Points,
    check,
    explore,
    live,
    model_charts,
    panel,
    quoted,
    show,
    slider,
    steps,
    table,
)
from siduhr_widgets.lessons.listing import show_this_cell
from siduhr_widgets.live_figures.explorer import lever_curve

# %% tags=["setup"]
show_this_cell()  # only for readers of the app, which hides code


def waning(immune_days=300, ceiling=0.04, weight=2, beta=0.4, gamma=0.15):
    def dynamics(x, u):
        infections = beta * (1 - u.lockdown) * x.S * x.I
        recoveries = gamma * x.I
        losses = x.R / immune_days
        return {
            "S": losses - infections,
            "I": infections - recoveries,
            "R": recoveries - losses,
        }

    def cost(x, u):
        return {"illness": weight * x.I, "lockdown": u.lockdown**2}

    return Model(
        states={"S": 0.999, "I": 0.001, "R": 0},  # on day 0
        levers={"lockdown": (0, 1)},  # lowest and highest
        dynamics=dynamics,
        cost=cost,
        horizon=400,
        limit=Limit("I", ceiling),
    )


# %% [markdown]
# That is the whole model. `x` holds the states and `u` the levers, by the names that you gave them,
# and a function that needs the day also takes `t`. Two habits will pay off. Name each flow once and
# use it twice, where it leaves and where it arrives. And wrap the model in a function of its
# parameters, so that another case is just another call.
#
# ## Simulate before you optimise
#
# An optimiser will exploit any slip in a model, so first try a plan whose result you can foresee.
# A `Policy` lists some days, and the lever's value between them. **Predict:** we cut contacts by
# 60% from day 15 to day 100. Is the epidemic then over?

# %%
show_this_cell()
model = waning()
nothing = simulate(model, Policy([0, 400], lockdown=0))
by_hand = simulate(model, Policy([0, 15, 100, 400], lockdown=[0, 0.6, 0]))
show(model_charts(by_hand, ["S", "I"], baseline=nothing))

# %% [markdown]
# It is only postponed. Too few people became immune, and the wave that follows passes the dotted
# limit: `simulate` reports what happens and enforces nothing. The grey curves show what waning
# adds. With no lockdown, 26% are infected at the peak, far off the chart; then $S$ climbs back, and
# a second wave comes within the year.
#
# ## The best plan, with sliders
#
# `solve(waning())` returns the optimum. `explore` goes a step further: give it the function that
# makes the model and a range for some of its arguments, and it solves again whenever a slider
# moves. **Predict** what becomes of the lockdown when immunity lasts only 60 days, and then slide.

# %%
show_this_cell()
explore(waning, ["S", "I"], ceiling=(0.03, 0.1), immune_days=(40, 600))

# %% [markdown]
# With 300 days of immunity the plan is the familiar one: let infections rise to the limit, hold
# them there with a lockdown that eases as $S$ falls, and let go. The second wave stays far below
# the limit, and gets a light lockdown only because illness itself costs. With 60 days **the lockdown never ends**. People lose their immunity as fast as
# the hospitals can let others gain it, and the lockdown settles at 38% of contacts. One new flow
# has turned a problem with an exit into a problem without one. Exercise 1 finds the border.

# %%
quoted("26%", nothing["I"].max())
assert nothing.at("I", 315) > 10 * nothing.at("I", 150)
assert by_hand["I"][by_hand.time > 100].max() > 0.04
quoted("38%", solve(waning(immune_days=60)).at("lockdown", 340))

# %% [markdown]
# ## The adjoint comes free
#
# Recall from [lesson 5](05_the_adjoint.ipynb) that the adjoint $Y^I(t)$ is the extra cost, from day
# $t$ on, of a little more $I$, and likewise for each state. An infection moves a person from $S$ to
# $I$, so its price is $Y^I - Y^S$. At an optimum the marginal cost of lockdown, $2u$, equals its
# marginal benefit, which is the infections that it prevents times their price. So
#
# $$u = \tfrac12\,\beta S I\,(Y^I - Y^S), \quad \text{or } 0 \text{ if that is negative.}$$
#
# We wrote no adjoint equation, yet the result holds the prices. Let us see whether they obey this
# rule.

# %%
show_this_cell()
best = solve(model)
price = best.adjoint["I"] - best.adjoint["S"]
by_the_rule = np.maximum(0.4 * best["S"] * best["I"] * price / 2, 0)

# %%
assert best.success and best.peak_load < 1.001
assert best["lockdown"][best.time > 150].max() < 0.1
assert np.mean(abs(by_the_rule - best["lockdown"])) < 0.002
assert np.interp(220, best.time, price) < -10 and best.at("lockdown", 220) < 0.001
lockdowns = [
    lever_curve(best, "lockdown", "From the solver"),
    Curve(best.time, by_the_rule, "From the prices", color="W", style="dashed"),
]
show(
    Chart("Price of an infection", [Curve(best.time, price, color="I")], y="Units of cost"),
    Chart("Lockdown", lockdowns, y="% of contacts cut"),
)

# %% [markdown]
# They do, apart from a fine ripple from the solver's time grid. And the prices say something that the plan alone does not. Around day 220 an infection has
# a *negative* price: in the lull between the waves it tops up immunity, which softens the next wave.
# The planner would like more contacts than normal, and is stopped by the bound $u \ge 0$. Whenever
# you build a model, ask whether you believe what its prices say.
#
# ## Two solvers
#
# The default solver is Newton's method, which uses second derivatives. The projected gradient of
# [lesson 6](06_projected_gradient.ipynb) needs only first derivatives, and many more steps. They
# take different routes, so it is reassuring when they meet. The projected gradient is slow to
# enforce a limit, so for this comparison we lift the ceiling, and make illness dearer instead.

# %%
show_this_cell()
no_ceiling = waning(ceiling=1, weight=10)
newton = solve(no_ceiling)
descent = solve(no_ceiling, "projected-gradient")
for name, result in {"Newton": newton, "Projected gradient": descent}.items():
    print(f"{name}: {result.message} Cost {result.cost:.0f}.")

# %% [markdown]
# The two costs agree to within 0.1%. Always read `message`, or test `success`: a solver that fails
# still returns its last attempt. And both solvers find *local* optima. If a plan of your own beats
# theirs, believe the simulation, and offer your plan as a first guess, through the model's `starts`.

# %%
assert newton.success and descent.success
assert abs(descent.cost / newton.cost - 1) < 1e-3

# %% [markdown]
# ## Who took the derivatives?
#
# The solvers need the slope of every rate and cost in every state and lever. Nobody did that
# algebra, and no finite difference was taken. The trick is to run your function on a new kind of
# number, which carries a slope along with its value, and to teach arithmetic the rules of calculus.
# The sum rule and the product rule are enough for a start:

# %%
show_this_cell()


@dataclass
class Dual:
    value: float
    slope: float = 0

    def __add__(a, b):
        return Dual(a.value + b.value, a.slope + b.slope)

    def __mul__(a, b):
        return Dual(a.value * b.value, a.slope * b.value + a.value * b.slope)


z = Dual(3, slope=1)  # the variable: its slope in itself is 1
print(z * z * z + Dual(2) * z)

# %% [markdown]
# The value of $z^3 + 2z$ at $z = 3$ is 33, and its slope $3z^2 + 2$ is 29. Python never saw that
# formula for the slope. It met one operation at a time, and the chain rule did the rest. This is
# **automatic differentiation**. It is exact up to rounding, and has no step size to choose. The
# course's own numbers, called *jets*, work in the same way, but carry first and second derivatives
# in all the variables, for all days at once.
#
# `gradient(model, policy)` feeds those slopes to the adjoint equation. As in lesson 5, we check it
# against a finite difference, by nudging the 60% lockdown of our hand-made plan up and down.

# %%
show_this_cell()
up, down = (Policy([0, 15, 100, 400], lockdown=[0, 0.6 + e, 0]) for e in (1e-5, -1e-5))
nudged = (simulate(model, up).cost - simulate(model, down).cost) / 2e-5
automatic = gradient(model, by_hand.policy)["lockdown"][1]
print(f"Finite difference: {nudged:.1f}. Automatic: {automatic:.1f}.")

# %%
assert abs(automatic / nudged - 1) < 1e-6
quoted("29", (z * z * z + Dual(2) * z).slope)

# %% [markdown]
# The two agree, and not only in the digits shown: they differ by less than one part in a million.
#
# ## Why it cannot pass a kink
#
# Now put an `if` in a function, or a `max`, which is an `if` in disguise. A number that carries a
# slope goes down one branch, and learns nothing of the other. Take a cost with a fine for any
# lockdown below one half:
#
# $$g(u) = u^2 + 2\max(0.5 - u,\, 0).$$
#
# Its minimum is at the kink, $u = 0.5$. Newton's method takes the value, slope and curvature at its
# current guess, and jumps to the bottom of the parabola that they describe. **Predict:** from a guess
# of 0.45, very near the answer, where will it jump? Then slide the guess across the kink.


# %%
def newton_at_a_kink(guess):
    u = np.linspace(0, 1, 101)
    fine = 2 * (guess < 0.5)  # the one branch that is seen from the guess
    cost, parabola = u**2 + 2 * np.maximum(0.5 - u, 0), u**2 + fine * (0.5 - u)
    bottom = np.argmin(parabola)
    marks = [
        Curve(u, cost, "The cost, g", color="S"),
        Curve(u, parabola, "What the derivatives describe", color="I", style="dashed"),
        Points([guess], [np.interp(guess, u, cost)], "Guess", color="S"),
        Points([u[bottom]], [parabola[bottom]], "Next guess", color="I"),
    ]
    return (
        f"From {guess:g}, Newton's method jumps to **{u[bottom]:g}**.",
        Chart("A minimum on a kink", marks, x="Lockdown, u", y="Cost", x_range=(-0.05, 1.05)),
    )


live(newton_at_a_kink, guess=slider("The guess", steps(0.05, 0.95, 0.1), 0.45))

# %% [markdown]
# From anywhere on the left it jumps to 1, and from anywhere on the right to 0. Each derivative is
# correct, and none gives any warning of the corner. Shorter steps would bring the guess closer, but
# the slope leaps from $-1$ to $+1$ without ever being zero, so the solver could not tell that it had
# arrived. Nor is this bad luck. Optima are drawn to kinks, as the ICU's plateau showed.
#
# So `Model` refuses to send a state or a lever through `if`, `min`, `max` or `abs`. You can round
# the corner off (exercise 3), or *declare* it, as a `Limit`, so that the solver knows about both
# sides. A switch at a fixed date, such as `(t > 50)`, is fine, since nothing is differentiated in $t$.
#
# ## When you make a mistake
#
# A model is tried out as soon as it is made, and a mistake raises an error that names it. Here are
# six, each made on purpose in a tiny model. Work out what is wrong with each before you read the
# replies.

# %%
show_this_cell()
tiny = {
    "states": {"I": 0.01, "R": 0},
    "levers": {"care": (0, 1)},
    "dynamics": lambda x, u: [-u.care * x.I, u.care * x.I],
    "cost": lambda x, u: x.I + u.care**2,
    "horizon": 10,
}
mistakes = [
    {"dynamics": lambda x, u: [-u.care * x.I]},
    {"dynamics": lambda state, u: [-u.care * state.I, u.care * state.I]},
    {"limit": Limit("i", 0.05)},
    {"cost": lambda x: x.R / x.R},
    {"cost": lambda u: np.sqrt(u.care)},
    {"cost": lambda x: max(x.I - 0.005, 0)},
]


# %%
def reply_to(mistake):
    try:
        with np.errstate(all="ignore"):
            Model(**tiny | mistake)
    except InputError as error:
        return str(error)
    raise AssertionError("This mistake was accepted.")


assert Model(**tiny).states == ("I", "R")
table(["", "The reply"], enumerate(map(reply_to, mistakes), 1))

# %% [markdown]
# The fifth is the subtle one: $\sqrt u$ has a value at $u = 0$, but its slope there is infinite.
#
# The dangerous mistake is the one that gets no reply. Leave `losses` out of the equation for $S$,
# and you have a perfectly good model of something else, in which people vanish. The solver will
# optimise it without complaint. Two checks catch most such slips: **the shares must still add up to
# one**, and **with your new effect switched off, you must get the old answer back**.
#
# ## SIDUHR in one cell
#
# Let us apply that second check to the interface itself. Here is the course's model with lockdown as
# its only lever. Nobody is tested, so there is one infected class, and those who leave hospital are
# the only people known to be immune. The rates `r` and the weights `s` are the benchmark's.
#
# SIDUHR has a kink, since patients beyond the ICU's capacity die faster, at the rate `gamma_xd`. We declare it as a *soft*
# limit. That may be passed, and the functions can then ask for `excess`, the amount
# $\max(U - U_{\max}, 0)$ by which it is.

# %%
show_this_cell()
s = Scenario()
r = rates(s)


def deaths(x, excess):
    return r.gamma_ud * (x.U - excess) + r.gamma_xd * excess


def dynamics(x, u, excess):
    infections = r.beta * (1 - u.lockdown) * x.S * x.I
    healed = r.gamma_ur * (x.U - excess)
    return {
        "S": -infections,
        "I": infections - (r.gamma_ir + r.gamma_ih) * x.I,
        "R_minus": r.gamma_ir * x.I,
        "R_plus": r.gamma_hr * x.H + healed,
        "H": r.gamma_ih * x.I - (r.gamma_hr + r.gamma_hu) * x.H,
        "U": r.gamma_hu * x.H - healed - deaths(x, excess),
        "D": deaths(x, excess),
    }


def cost(x, u, excess):
    activity = (1 - u.lockdown) * (x.S + x.I + x.R_minus) + x.R_plus
    health = s.w_sanitary * deaths(x, excess) + s.w_icu * excess
    return health + s.w_econ * (1 - activity) ** 2


empty = dict.fromkeys(["R_minus", "R_plus", "H", "U", "D"], 0)
siduhr = Model(
    states={"S": 1 - s.initial_infected, "I": s.initial_infected} | empty,
    levers={"lockdown": (0, 1)},
    dynamics=dynamics,
    cost=cost,
    horizon=s.horizon,
    limit=Limit("U", s.icu_capacity, hard=False),
)
ours, built_in = solve(siduhr), solve(s)

# %%
quoted("270", ours.cost)
assert ours.success and abs(ours.cost / built_in.cost - 1) < 1e-3
assert all(np.allclose(run.x.sum(axis=0), 1) for run in (ours, best))
dashed = {"label": "Written here", "color": "W", "style": "dashed"}
show(
    panel("lockdown", {"Built in": built_in}, marks=[lever_curve(ours, "lockdown", **dashed)]),
    panel("U", {"Built in": built_in}, marks=[Curve(ours.time, ours["U"], **dashed)]),
)

# %% [markdown]
# The curves lie on top of one another. Both plans cost 270, and they differ by less than 0.1%. (We
# left out the cost of testing hospital admissions, which is far too small to matter.) To start a
# project, copy this cell, after `from siduhr_kernel import Scenario, rates, solve` and
# `from siduhr_studies.custom import Limit, Model`.
#
# ## Exercises
#
# ### Exercise 1: when is there no exit?
#
# With the ceiling at 4%, how long must immunity last for the lockdown ever to end? Predict it from
# the steady state of the equations, then test your answer with the sliders of the best plan.
#
# <details><summary>Hint</summary>
#
# With no lockdown, $I' = 0$ fixes $S$, and $R' = 0$ gives $R$ in terms of $I$. The three add up to
# one. When is that $I$ above the ceiling?
#
# </details>

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# At rest $S = \gamma/\beta$ and $R = \gamma L I$, so $I = (1 - \gamma/\beta)/(1 + \gamma L)$. This
# is above 4% when $L$ is below 97.5 days. With shorter immunity the plan must hold $I = c$ for ever,
# so $S = 1 - c\,(1 + \gamma L)$ and $u = 1 - \gamma/(\beta S)$. For $L = 60$ that is 37.5%, which the
# solver's lockdown approaches. Just above the border some lockdown lingers, because illness has a
# cost even below the ceiling.
#
# </details>

# %%
quoted("97.5", ((1 - 0.15 / 0.4) / 0.04 - 1) / 0.15)
quoted("37.5%", 1 - 0.15 / (0.4 * (1 - 0.04 * (1 + 0.15 * 60))))

# %% [markdown]
# ### Exercise 2: a second lever
#
# Write `with_treatment()`, which returns the waning model with its default numbers and one more
# lever, `treatment`, between 0 and 0.1. Treatment $v$ raises the recovery rate from $\gamma$ to
# $\gamma + v$, and costs $20\,v^2$ a day. When it passes, try `explore(with_treatment)`. Does the
# planner use the two levers together or in turn? (Coding exercises need JupyterLab.)
#
# <details><summary>Hint</summary>
#
# Copy the cell of `waning`. One flow, the cost and the levers change. Give your function arguments
# with defaults, and `explore` makes a slider for each.
#
# </details>


# %% tags=["exercise"]
def with_treatment():
    """The waning model, steered by lockdown and treatment."""
    return None  # your answer


check(18, with_treatment)

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# ```python
# def with_treatment(immune_days=300, price=20):
#     def dynamics(x, u):
#         infections = 0.4 * (1 - u.lockdown) * x.S * x.I
#         recoveries = (0.15 + u.treatment) * x.I
#         losses = x.R / immune_days
#         return [losses - infections, infections - recoveries, recoveries - losses]
#
#     return Model(
#         states={"S": 0.999, "I": 0.001, "R": 0},
#         levers={"lockdown": (0, 1), "treatment": (0, 0.1)},
#         dynamics=dynamics,
#         cost=lambda x, u: 2 * x.I + u.lockdown**2 + price * u.treatment**2,
#         horizon=400,
#         limit=Limit("I", 0.04),
#     )
# ```
#
# Together. Both costs are squares, so the first little bit of either lever is almost free, and a
# mixture is cheaper than either alone.
#
# </details>

# %% [markdown]
# ### Exercise 3: round off a kink
#
# Write `ramp(z, width)`, a smooth stand-in for $\max(z, 0)$ that a model may use. It must never be
# further than `width` from $\max(z, 0)$, however large $z$ is, and its slope must have no jump.
#
# <details><summary>Hint</summary>
#
# $\max(z, 0) = (z + |z|)/2$ and $|z| = \sqrt{z^2}$. What could you add under the root?
#
# </details>


# %% tags=["exercise"]
def ramp(z, width):
    """Nearly max(z, 0), with the corner rounded over about this width."""
    return None  # your answer


check(18, ramp)

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# ```python
# def ramp(z, width):
#     return (z + np.sqrt(z**2 + width**2)) / 2
# ```
#
# The error is largest at the corner, where it is half the width. A narrower corner is more faithful
# and harder to solve, so try two widths, and trust only what does not change.
#
# </details>

# %% [markdown]
# ## What to take away
#
# - A control problem is states, levers, dynamics, a cost and perhaps a limit. Write those, and the
#   simulation, the adjoint and the solvers follow.
# - Automatic differentiation applies the chain rule to each operation as your code runs. It is exact,
#   but sees one branch only, so a kink must be rounded or declared.
# - The computer catches a model that cannot be run. Only you can catch one that is wrong: simulate
#   first, add up the shares, and recover a case that you know.
# - One new flow can change the kind of answer. If immunity is brief, mitigation has no exit.
#
# So far the solvers have been checked only against each other. In
# [lesson 19](19_known_answers.ipynb) they face problems whose answers are known.
