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
# - simulate your model, find its best plan, and read its prices;
# - charge for what is left on the last day, and say what that does to the adjoint;
# - find the mistakes in a model of your own.
#
# The models here are for teaching, and what they recommend is not policy advice.
#
# ## What if immunity wanes?
#
# So far in this course, recovery has been for life. Suppose instead that immunity lasts
# $N_\text{immune}$ days on average, after which people can catch the virus again.

# %% tags=["setup"]
from dataclasses import dataclass

import numpy as np

from siduhr_kernel import Policy, simulate, solve
from siduhr_studies.custom import Limit, Model
from siduhr_widgets import (
    check,
    explore,
    live,
    model_charts,
    predict,
    show,
    slider,
    steps,
)
from siduhr_widgets.lessons import own_models as draw
from siduhr_widgets.lessons.listing import show_this_cell

# %%
draw.waning_diagram()

# %% [markdown]
# Each arrow is a flow that leaves one compartment and arrives in another. With a lockdown that cuts
# contacts by a share $\delta$, the equations are
#
# $$\begin{aligned}
# S' &= R/N_\text{immune} - \beta(1-\delta)SI, \\
# I' &= \beta(1-\delta)SI - \gamma I, \\
# R' &= \gamma I - R/N_\text{immune}.
# \end{aligned}$$
#
# We take $\beta = 0.4$ and $\gamma = 0.15$ a day. The planner dislikes lockdown, and also illness,
# which has a weight $w_I$. The hospitals can cope as long as $I$ stays under a ceiling $I_{\max}$:
#
# $$\text{minimise } J = \int_0^{400} \big(w_I I + \delta^2\big)\,dt, \qquad 0 \le \delta \le 1, \qquad I \le I_{\max}.$$
#
# This problem has five parts: **states**, which say how things stand; **levers**, which we choose;
# **dynamics**; a **cost** for each day up to a horizon; and a **limit**. Here they are in Python.
# Match each line with the equations above.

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
# That is the whole model. Each function describes one instant: `x` holds the states and `u` the levers,
# by the names that you gave them, and a function that needs the day also takes `t`. We wrap the model
# in a function of its parameters, so that another case is just another call.
#
# ## Simulate before you optimise
#
# An optimiser will exploit any slip in a model, so first try a plan whose result you can foresee.
# A `Policy` lists some days, and the lever's value between them. This one cuts contacts by 60% from
# day 15 to day 100, which should postpone the epidemic but not end it.

# %%
show_this_cell()
model = waning()
nothing = simulate(model, Policy([0, 400], lockdown=0))
by_hand = simulate(model, Policy([0, 15, 100, 400], lockdown=[0, 0.6, 0]))
show(model_charts(by_hand, ["S", "I"], baseline=nothing))

# %% [markdown]
# So it does. The postponed wave passes the dotted limit, because `simulate` reports what happens and
# enforces nothing. The grey curves have no lockdown, and they show what waning adds. After a first peak
# of 26%, far off the chart, $S$ climbs back, and a second wave comes within the year.
#
# ## The best plan, with sliders
#
# `solve(waning())` returns the best plan. `explore` goes a step further. Give it the function that
# makes the model and a range for some of its arguments, and it solves again whenever a slider moves.

# %%
show_this_cell()
best_plans = explore(waning, ["I"], ceiling=(0.03, 0.1), immune_days=(40, 600))

# %%
predict(
    "With 300 days of immunity, the best plan holds infections at the ceiling for a while, and then "
    "lets go. What does it do if immunity lasts only 60 days?",
    ["It lets go sooner", "It lets go a few months later", "It keeps a lockdown for good"],
    "It keeps a lockdown for good",
    best_plans,
    why="Letting go relies on immunity that has built up. Move the second slider to 60 days.",
)

# %% [markdown]
# With 300 days of immunity the plan is the familiar one. It lets infections rise to the ceiling, holds
# them there with a lockdown that eases as $S$ falls, and lets go. The second wave gets a light lockdown
# only because illness itself has a cost.
#
# With 60 days, people lose their immunity as fast as the hospitals can let others gain it. The lockdown
# settles at 38% of contacts, and never ends. One new flow has turned a
# problem with an exit into a problem without one.
#
# ## The prices come with the plan
#
# Recall from [lesson 5](05_the_adjoint.ipynb) that the adjoint $Y_I(t)$ is the price of $I$: the extra
# cost, from day $t$ on, of a little more of it. An infection moves a person from $S$ to $I$, so its price
# is $Y_I - Y_S$. At the best plan the marginal cost of lockdown, $2\delta$, equals its marginal benefit,
# which is the infections that it prevents times their price. So
#
# $$\delta = \tfrac12\,\beta S I\,(Y_I - Y_S), \quad \text{or } 0 \text{ if that is negative.}$$
#
# We wrote no adjoint equation, and yet the result holds the prices. Let us see whether they obey this rule.

# %%
show_this_cell()
best = solve(model)
price = best.adjoint["I"] - best.adjoint["S"]
by_the_rule = np.maximum(0.4 * best["S"] * best["I"] * price / 2, 0)
show(draw.price_and_lockdown(best, price, by_the_rule))

# %% [markdown]
# They do, apart from a fine ripple from the solver's time grid.
# The prices also say something that the plan alone does not. Around day 220 an infection has a
# *negative* price, because in the lull it tops up immunity, which softens the next wave. Whenever you
# build a model, ask whether you believe what its prices say.
#
# ## Paying for what is left at the end
#
# On day 400 the price of an infection is zero, because nothing after the horizon is counted. A real
# planner does care what is left behind. We can say so with a **final cost** $\Phi$, which is paid once
# and depends on the state at the horizon:
#
# $$J = \int_0^T L\,dt + \Phi\big(x(T)\big).$$
#
# We can also impose a **final condition**, a value or a range in which a state must end.
#
# To see what these do, take a problem small enough to solve by hand. An outbreak has $x = 100$ cases and
# grows by 5% a day. Tracers remove $u$ cases a day, so $x' = 0.05\,x - u$. They may work as hard as they
# like, at a daily cost of $L = u^2/2$. After $T = 20$ days we pay $\Phi = w_T\,x^2/2$ for the cases that
# remain, with $w_T = 0.05$. We also allow at most $x_{\max}$ of them, which for now is a generous 150.

# %%
show_this_cell()


def outbreak(weight=0.05, allowed=150):
    return Model(
        states={"cases": 100},
        levers={"removed": (0, np.inf)},
        dynamics=lambda x, u: 0.05 * x.cases - u.removed,
        cost=lambda u: u.removed**2 / 2,
        final_cost=lambda x: weight * x.cases**2 / 2,
        final={"cases": (-np.inf, allowed)},
        horizon=20,
    )


traced = solve(outbreak())

# %%
predict(
    "The best plan leaves 65 cases on day 20. Sketch the price of one more case, from day 0 to day 20.",
    draw.price_chart([]),
    draw.price_curve(traced),
    why="In lesson 5 the price ended at zero. Here it does not, since a case added on the last "
    "day still raises the final cost.",
)

# %% [markdown]
# On the last day, the only cost still to come is $\Phi$. So the price of a case on that day is the slope
# of $\Phi$. If the final condition binds, an extra case must also be removed in time, which costs a further
# amount $\nu$, called the condition's **multiplier**. The adjoint therefore ends at
#
# $$Y(T) = \frac{\partial\Phi}{\partial x} + \nu.$$
#
# Books call this the *transversality condition*. With several states it holds for each of them, so $Y(T)$ is
# the gradient of $\Phi$ plus the multipliers. A condition that is met with room to spare has $\nu = 0$.
# Lesson 5 had neither a final cost nor a final condition, and that is why it had $Y(T) = 0$.
#
# Now we can solve the outbreak by hand. Its Hamiltonian is $\mathcal H = u^2/2 + Y\,(0.05\,x - u)$.
#
# 1. The adjoint equation is $-Y' = 0.05\,Y$, so $Y(t) = Y(T)\,e^{0.05\,(T-t)}$. An early case is
#    dearer, because it has time to multiply.
# 2. $\mathcal H$ is smallest at $u = Y$. Put that into the dynamics and integrate, and you get
#    $x(T) = 100\,e - 10\,(e^2 - 1)\,Y(T)$, which is $271.8 - 63.9\,Y(T)$.
# 3. If the condition does not bind, then $Y(T) = w_T\,x(T)$. These two equations give $Y(T) = 3.24$ and
#    $x(T) = 65$.
# 4. If that is more than we allow, then $x(T) = x_{\max}$. Step 2 now gives $Y(T)$, and $\nu$ is the part
#    of it that the slope $w_T\,x_{\max}$ leaves over.
#
# The figure compares this answer with the solver's. Lower the number of cases allowed, and watch the
# end of the curve.


# %%
def last_price(weight, allowed):
    """Y(T) by hand: the larger of the answers of steps 3 and 4."""
    untraced, effect = 100 * np.e, 10 * (np.e**2 - 1)
    return max(weight * untraced / (1 + weight * effect), (untraced - allowed) / effect)


def prices_at_the_end(weight, allowed):
    plan = solve(outbreak(weight, allowed))
    formula = last_price(weight, allowed) * np.exp(0.05 * (20 - plan.time))
    return draw.ending(plan, formula, slope=weight * plan["cases"][-1])


live(
    prices_at_the_end,
    allowed=slider("Cases allowed on day 20", steps(0, 150, 10), 150),
    weight=slider("Weight of the final cost", steps(0, 0.1, 0.01), 0.05),
)

# %% [markdown]
# The two curves agree. While the condition is slack, the price ends on the slope of the final cost. Allow
# only 30 cases, and it ends above that slope by $\nu = 2.29$. That is what we would save if one more case
# were allowed, and the solver reports it in `final_multipliers`.
#
# ## When you make a mistake
#
# The solver needs the slope of every rate and cost. It gets them by following your arithmetic and applying
# the chain rule to each step, which is called **automatic differentiation**. So you may use sums, matrix
# products and smooth functions such as `np.exp`. But a state or a lever may not go through `if`, `min`, `max`
# or `abs`, because at a kink there is no single slope. The time `t` may go through any of them, as long as
# the horizon is fixed.
#
# A model is tried out as soon as it is made. Let us make four mistakes in the waning model on purpose.

# %%
mistakes = {
    "Leaving out the equation for R": {"dynamics": lambda x: [-x.S * x.I, x.S * x.I]},
    "Putting the limit on i, in place of I": {"limit": Limit("i", 0.04)},
    "Using max in the cost": {"cost": lambda x: max(x.I - 0.02, 0)},
    "Leaving the waning out of the equation for S": {"dynamics": draw.leaky_dynamics},
}
predict(
    "Three of these mistakes raise an error. Which one does not?",
    list(mistakes),
    "Leaving the waning out of the equation for S",
    draw.replies(mistakes),
    why="A model that runs is not always right. This one is valid mathematics, in which people vanish.",
)

# %% [markdown]
# The dangerous mistake is the one that gets no reply, because the solver will optimise it without complaint.
# Two checks catch most such slips. First, **the shares must still add up to one**. Second, **with your new
# effect switched off, you must get the old answer back**. And after any solve, read the result's `success`
# and `message`, since a solver that fails still returns its last attempt.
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
# At rest $S = \gamma/\beta$ and $R = \gamma N_\text{immune} I$. The three shares add up to one, so
# $I = (1 - \gamma/\beta)/(1 + \gamma N_\text{immune})$. This is above 4% when immunity lasts less than
# 97.5 days. With shorter immunity the plan must hold $I = I_{\max}$ for ever, so
# $S = 1 - I_{\max}(1 + \gamma N_\text{immune})$ and $\delta = 1 - \gamma/(\beta S)$. For 60 days that is
# 37.5%, which the solver's lockdown approaches. Just above the border some lockdown lingers, because
# illness has a cost even below the ceiling.
#
# </details>

# %% [markdown]
# ### Exercise 2: a second lever
#
# Write `with_treatment()`, which returns the waning model with its default numbers and one more
# lever, `treatment`, between 0 and 0.1. Treatment $v$ raises the recovery rate from $\gamma$ to
# $\gamma + v$, and costs $20\,v^2$ a day. When it passes, you will see its best plan. Does the
# planner use the two levers together or in turn? (Coding exercises need JupyterLab.)
#
# <details><summary>Hint</summary>
#
# Copy the cell of `waning`. One flow, the cost and the levers change. Give your function arguments
# with defaults, and `explore(with_treatment)` makes a slider for each.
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
# - Write the states, levers, dynamics, costs and limits. The simulation, the prices and the best plan
#   follow from them, with no derivative by hand.
# - One new flow can change the kind of answer. If immunity is brief, mitigation has no exit.
# - The adjoint ends at the gradient of the final cost, plus the multiplier of any final condition.
# - The computer catches a model that cannot be run. Only you can catch one that is wrong: simulate
#   first, add up the shares, and recover a case that you know.
#
# In [lesson 19](19_known_answers.ipynb) the solver faces harder problems whose answers are known.
#
# ## Going further
#
# <details><summary>Two towns: vectors and several limits</summary>
#
# A state or a lever can be a vector. In the model below each has one entry for each of two towns, and a
# matrix says how fast the infected of each town pass the virus to each town. The entries are named `I_0`,
# `I_1` and so on. Each town has its own ceiling, so `limit` is a list. Town 1 has the lower ceiling, and
# its lockdown lasts longer.
#
# A limit can also be put on a lever, or on any function of the time, the states and the levers. For
# example, `Limit(lambda u: np.sum(u.lockdown), 0.9)` would cap the two lockdowns together.
#
# </details>

# %%
show_this_cell()
transmission = np.array([[0.38, 0.02], [0.02, 0.28]])


def two_towns(x, u):
    infections = (1 - u.lockdown) * x.S * (transmission @ x.I)
    return {"S": -infections, "I": infections - 0.15 * x.I}


towns = Model(
    states={"S": [0.999, 1], "I": [0.001, 0]},
    levers={"lockdown": [(0, 1), (0, 1)]},
    dynamics=two_towns,
    cost=lambda u: np.sum(u.lockdown**2),
    horizon=300,
    limit=[Limit("I_0", 0.06), Limit("I_1", 0.03)],
)
show(model_charts(solve(towns), ["I"]))

# %% [markdown]
# <details><summary>How automatic differentiation works</summary>
#
# The idea is to run your function on a new kind of number, which carries a slope along with its value, and
# to teach arithmetic the rules of calculus. The sum rule and the product rule are enough for a start, as the
# code below shows. The value of $z^3 + 2z$ at $z = 3$ is 33, and its slope $3z^2 + 2$ is 29. Python never sees
# that formula for the slope. It meets one operation at a time, and the chain rule does the rest.
#
# `Model` calls your function with stand-ins that record its arithmetic, and differentiates that record in the
# same way, twice over. The result is exact up to rounding. You can check it as in lesson 5: nudge the 60%
# lockdown of our hand-made plan up and down, and the finite difference agrees with `gradient(model, policy)`
# to one part in a million.
#
# </details>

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
# <details><summary>Why a kink defeats the solver</summary>
#
# A `max` is an `if` in disguise. A number that carries a slope goes down one branch, and learns nothing of
# the other. Take a cost with a fine for any lockdown below one half:
#
# $$L(\delta) = \delta^2 + 2\max(0.5 - \delta,\, 0).$$
#
# Its minimum is at the kink, $\delta = 0.5$. Newton's method takes the value, slope and curvature at its
# current guess, and jumps to the bottom of the parabola that they describe. Slide the guess in the figure
# below. From anywhere on the left it jumps to 1, and from anywhere on the right to 0. Each derivative is
# correct, and none gives any warning of the corner.
#
# There are two remedies. You can round the corner off, as in exercise 3. Or you can declare it as a *soft*
# limit, so that the solver knows about both sides, as SIDUHR does below.
#
# </details>

# %%
live(draw.newton_at_a_kink, guess=slider("The guess", steps(0.05, 0.95, 0.1), 0.45))

# %% [markdown]
# <details><summary>A second opinion from the other solver</summary>
#
# The default solver is Newton's method. The projected gradient of [lesson 6](06_projected_gradient.ipynb)
# takes a different route, so it is reassuring when they meet. It is slow to enforce a limit, so for a
# comparison take `waning(ceiling=1, weight=10)`, in which illness is dearer and the ceiling is never reached.
# Then `solve(model)` and `solve(model, "projected-gradient")` agree on the cost to within 0.1%.
#
# The projected gradient refuses some problems, such as those with a final condition or with several limits.
# And both solvers find *local* optima. If a plan of your own beats theirs, believe the simulation, and offer
# your plan as a first guess through the model's `starts`.
#
# </details>
#
# <details><summary>SIDUHR in one cell</summary>
#
# Here is the course's model with lockdown as its only lever, ready to copy. Nobody is tested, so there is one
# infected class. The rates `r` and the weights `s` are the benchmark's.
#
# SIDUHR has a kink, since patients beyond the ICU's capacity die faster. We declare it as a soft limit, with
# `hard=False`. Such a limit may be passed, and the functions can then ask for `excess`, which is
# $E = \max(U - U_{\max}, 0)$.
#
# ```python
# from siduhr_kernel import Scenario, rates
#
# s = Scenario()
# r = rates(s)
#
#
# def deaths(x, excess):
#     return r.gamma_ud * (x.U - excess) + r.gamma_xd * excess
#
#
# def dynamics(x, u, excess):
#     infections = r.beta * (1 - u.lockdown) * x.S * x.I
#     healed = r.gamma_ur * (x.U - excess)
#     return {
#         "S": -infections,
#         "I": infections - (r.gamma_ir + r.gamma_ih) * x.I,
#         "R_minus": r.gamma_ir * x.I,
#         "R_plus": r.gamma_hr * x.H + healed,
#         "H": r.gamma_ih * x.I - (r.gamma_hr + r.gamma_hu) * x.H,
#         "U": r.gamma_hu * x.H - healed - deaths(x, excess),
#         "D": deaths(x, excess),
#     }
#
#
# def cost(x, u, excess):
#     activity = (1 - u.lockdown) * (x.S + x.I + x.R_minus) + x.R_plus
#     health = s.w_sanitary * deaths(x, excess) + s.w_icu * excess
#     return health + s.w_econ * (1 - activity) ** 2
#
#
# empty = dict.fromkeys(["R_minus", "R_plus", "H", "U", "D"], 0)
# siduhr = Model(
#     states={"S": 1 - s.initial_infected, "I": s.initial_infected} | empty,
#     levers={"lockdown": (0, 1)},
#     dynamics=dynamics,
#     cost=cost,
#     horizon=s.horizon,
#     limit=Limit("U", s.icu_capacity, hard=False),
# )
# ours, built_in = solve(siduhr), solve(s)
# ```
#
# Both plans cost 270, and the costs differ by less than 0.1%. We left out the cost of testing hospital
# admissions, which is far too small to matter.
#
# </details>
