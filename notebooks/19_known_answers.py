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
# # 19. Known answers
#
# Two published problems can be solved without our solvers, so they make a fair test, and show what optimal plans look like.

# %% [markdown]
# ## Goals
#
# By the end of this lesson you can
#
# - solve an optimal control problem by hand, and prove that no plan does better;
# - read a **switching function**, and tell bang-bang control from boundary and singular arcs;
# - test a solver against an independent answer, and account for the digits that differ.
#
# These are teaching models, and their answers are not policy advice.
#
# ## When the lever enters linearly
#
# "Optimum found" is only a solver's opinion of its own work. To earn our trust it must solve problems
# that other people set, and whose answers we can get in another way. Both of ours use the SIR model,
# with shares $S$ susceptible and $I$ infected, and a lockdown that cuts contacts by a share $u$:
#
# $$S' = -\beta(1-u)SI, \qquad I' = \beta(1-u)SI - \gamma I.$$
#
# Both measure a lockdown by its total, $\int u\,dt$, in days of full lockdown: two days at 50% count
# as one. Earlier lessons charged for the *square*, and the difference is profound.
#
# Recall Pontryagin's principle from [lesson 5](05_the_adjoint.ipynb). Each state has a price, its
# adjoint $Y$. The Hamiltonian $\mathcal H$ is the daily cost plus each state's rate times its price,
# and on each day the best $u$ minimises it. With a squared cost $\mathcal H$ is a parabola in $u$,
# whose bottom moves smoothly. Now it is a straight line:
#
# $$\mathcal H = \sigma(t)\,u + \text{terms without } u.$$
#
# The slope $\sigma$ is the **switching function**: the cost of a little more lockdown today, less its
# benefit. A line has its minimum at one end, unless it is flat. So
#
# - where $\sigma > 0$, use no lockdown;
# - where $\sigma < 0$, use all that is allowed;
# - where $\sigma = 0$ for a whole stretch of time, this rule is silent, and something else must fix $u$.
#
# We shall meet all three.
#
# ## Problem 1: the least lockdown that protects the hospitals
#
# Keep $I$ at or below a ceiling $c = 0.075$ with the smallest total lockdown, when $\beta = 0.6$ and
# $\gamma = 0.2$ a day and one person in 10,000 is infected at first. The numbers are from the
# [code](https://github.com/lasseleskela/epidemic-models-with-control) that accompanies Tom Britton and
# Lasse Leskelä's [paper of 2022](https://arxiv.org/abs/2202.07780). We write the problem as in
# [lesson 18](18_your_own_model.ipynb), with a horizon of 100 days.

# %% tags=["setup"]
import numpy as np
from scipy.integrate import quad, solve_ivp
from scipy.optimize import brentq, minimize_scalar

from siduhr_kernel import Policy, costates, simulate, solve
from siduhr_studies.custom import Limit, Model
from siduhr_widgets import (
    Chart,
    Curve,
    Level,
    Points,
    Span,
    check,
    curve,
    live,
    percent,
    quoted,
    show,
    slider,
    steps,
    table,
)
from siduhr_widgets.lessons.listing import show_this_cell
from siduhr_widgets.live_figures.explorer import lever_curve

# %%
show_this_cell()  # only for readers of the app, which hides code
BETA, GAMMA, S0, I0 = 0.6, 0.2, 0.9999, 0.0001


def least_lockdown(ceiling):
    def dynamics(x, u):
        infections = BETA * (1 - u.lockdown) * x.S * x.I
        return {"S": -infections, "I": infections - GAMMA * x.I}

    return Model(
        states={"S": S0, "I": I0},
        levers={"lockdown": (0, 1)},
        dynamics=dynamics,
        cost=lambda u: u.lockdown,
        horizon=100,
        limit=Limit("I", ceiling),
    )


# %% [markdown]
# **Predict first.** Is it cheaper to act early, while infections are few, or at the last moment?
#
# ### The answer by hand
#
# Infections grow only while $S$ is above the herd threshold $S^* = \gamma/\beta$. For $S \ge S^*$,
# define
#
# $$P(S, I) = I + S - S^* - S^* \ln(S/S^*).$$
#
# Differentiate along the epidemic, and use $I' + S' = -\gamma I$:
#
# $$P' = I' + S' - S^*\,\frac{S'}{S} = -\gamma I + \gamma(1-u)I = -\gamma\,u\,I.$$
#
# With no lockdown $P$ is constant. And at the peak, where $S = S^*$, it equals $I$. So $P$ is **the
# peak that is coming if we let go now**. It starts at $P_0 = 0.3005$, and we cannot let go for good
# until it is down to $c$.
#
# The equation $P' = -\gamma u I$ says how to get it there. A unit of lockdown lowers the coming peak in
# proportion to the number infected *at that moment*. Early lockdown is almost wasted: it delays the
# wave and hardly shrinks it. Since $I \le c$, no unit can achieve more than $\gamma c$, and so every
# plan that finishes the job has
#
# $$\int u\,dt \;\ge\; \frac{P_0 - c}{\gamma\,c} = 15.033 \text{ days.}$$
#
# Equality holds if we lock down only while $I = c$. That gives the plan, and proves it the best:
#
# 1. **Wait** until $I$ reaches $c$. By then $S$ has fallen to the $S_1$ that solves
#    $P(S_1, c) = P_0$. On the way $I = P_0 - P(S, 0)$ and $dt = -dS/(\beta S I)$, so this takes
#    $t_1 = \int_{S_1}^{S_0} dS/(\beta S I)$ days.
# 2. **Hold** $I = c$. Then $I' = 0$ requires $u = 1 - S^*/S$, and $S$ falls in a straight line,
#    $S' = -\gamma c$.
# 3. **Release** when $S = S^*$, on day $t_2 = t_1 + (S_1 - S^*)/(\gamma c)$.
#
# One root and one integral turn this into numbers, with no help from the course's code.

# %%
show_this_cell()
HERD = GAMMA / BETA


def coming_peak(S, I):
    return I + S - HERD - HERD * np.log(S / HERD)


def wait_hold_release(ceiling):
    """The first and last day of lockdown, and its total."""
    peak = coming_peak(S0, I0)
    S1 = brentq(lambda S: coming_peak(S, ceiling) - peak, HERD, S0)
    start = quad(lambda S: 1 / (BETA * S * (peak - coming_peak(S, 0))), S1, S0)[0]
    pace = GAMMA * ceiling
    return start, start + (S1 - HERD) / pace, (peak - ceiling) / pace


# %% [markdown]
# The lockdown runs from day 17.02 to day 53.72; Britton and Leskelä's code has 17.0 and 53.7.
#
# ### The answer by machine
#
# The solver knows none of this. Below, its plan is drawn with ours. The last chart is the switching
# function, which for this problem is
#
# $$\sigma = 1 - \beta S I\,(Y^I - Y^S).$$
#
# A unit of lockdown costs 1, and prevents $\beta S I$ infections at a price of $Y^I - Y^S$ each. The
# solver's adjoint gives one curve. For the other, note that the cost still to come is
# $(P - c)/(\gamma c)$. Its slopes are the prices, $Y^I = 1/(\gamma c)$ and
# $Y^S = (1 - S^*/S)/(\gamma c)$, and so $\sigma = 1 - I/c$ until the release. After it nothing more is
# needed, both prices are zero, and $\sigma = 1$. Raise the ceiling and see whether the curves part.


# %%
def switching(plan):
    return 1 - BETA * plan["S"] * plan["I"] * (plan.adjoint["I"] - plan.adjoint["S"])


def hand_and_machine(ceiling):
    plan, (start, end, total) = solve(least_lockdown(ceiling)), wait_hold_release(ceiling)
    t, dashed = plan.time, {"label": "By hand", "color": "W", "style": "dashed"}
    S = HERD + GAMMA * ceiling * np.maximum(end - t, 0)
    lockdown = [
        lever_curve(plan, "lockdown", "Solver"),
        Curve(t, (t > start) * (1 - HERD / S), **dashed),
    ]
    sigma = [
        Curve(t, switching(plan), "Solver", color="S"),
        Curve(t, 1 - (t < end) * plan["I"] / ceiling, **dashed),
    ]
    infected = [curve(plan, "I", "Solver", style="solid"), Level(ceiling, "Ceiling")]
    return (
        f"Total lockdown: **{total:.2f}** days by hand, and **{plan.cost:.2f}** by the solver.",
        Chart("Lockdown, u", lockdown, y="% of contacts cut", y_range=(0, 1)),
        Chart("Infected, I", infected, y="% of people"),
        Chart("Switching function, σ", sigma, y_range=(-0.25, 1.25)),
    )


live(hand_and_machine, ceiling=slider("Ceiling, c", steps(0.02, 0.15, 0.005), 0.075, percent))

# %% [markdown]
# The solver finds the waiting, the jump and the slow release by itself, and its total is within 0.05%
# of ours. Look at $\sigma$: it is positive while we wait, and then **zero for the whole of the hold**.
# (The ripple, and any spike at the release, come from the solver's time grid.) There Pontryagin's rule does not choose $u$. The
# ceiling does, through $I' = 0$. Such a stretch is called a **boundary arc**, and the ICU plateau of
# [lesson 7](07_optimal_lockdown.ipynb) is another.
#
# The switching function can also stay at zero with no limit in sight, and that is a **singular arc**.
# Steer $x' = u$ from $x = 1$, with $|u| \le 1$ and a daily cost of $x^2$. The best plan is plainly
# full speed down to $x = 0$, and then $u = 0$, which is at neither bound. Here $\sigma = Y$. To find
# $u$ on such an arc, differentiate $\sigma = 0$ until $u$ appears: $\sigma' = -2x = 0$, and then
# $\sigma'' = -2u = 0$.

# %%
start, end, total = wait_hold_release(0.075)
held = solve(least_lockdown(0.075))
quoted("0.3005", coming_peak(S0, I0))
quoted("15.033", total)
quoted("17.02", start)
quoted("53.72", end)
assert held.success and abs(held.cost / total - 1) < 5e-4
by_hand = 1 - (held.time < end) * held["I"] / 0.075
assert np.mean(abs(switching(held) - by_hand)) < 0.02

steering = {"dynamics": lambda u: u.push, "cost": lambda x: x.x**2, "horizon": 2}
singular = solve(Model(states={"x": 1}, levers={"push": (-1, 1)}, **steering))
assert np.allclose(singular.at("push", [0.2, 0.8, 1.3, 1.7]), [-1, -1, 0, 0], atol=0.02)

# %% [markdown]
# ## Problem 2: the fewest infections on a budget
#
# Now turn the question round. We may spend 10 days of full lockdown in all, and never cut more than
# half of the contacts. How few people can be infected by day 100? This example, by Simon Frost and
# Sandra Montes, is from epirecipes' [EpiPolicies](https://github.com/epirecipes/EpiPolicies). It has
# $\beta = 0.5$, $\gamma = 0.25$ and 1% infected at first. A budget becomes a limit if we add a state,
# $B' = u$, that counts what has been spent.

# %%
show_this_cell()


def infections(x, u):
    return 0.5 * (1 - u.lockdown) * x.S * x.I


def dynamics(x, u):
    return [-infections(x, u), infections(x, u) - 0.25 * x.I, u.lockdown]


fewest_infections = Model(
    states={"S": 0.99, "I": 0.01, "spent": 0},
    levers={"lockdown": (0, 0.5)},
    dynamics=dynamics,
    cost=infections,
    horizon=100,
    limit=Limit("spent", 10),
)

# %% [markdown]
# We could spread the budget thinly, or spend it in several bursts. Britton and Leskelä proved that, for
# the final size of the epidemic, nothing beats **one lockdown at full strength**. Ours must then last
# 20 days, and only its first day is left to choose. That is a search over one number, which SciPy can
# do alone. We integrate the three stretches separately, so that no step straddles a jump.

# %%
show_this_cell()


def sir(t, x, u):
    new = 0.5 * (1 - u) * x[0] * x[1]
    return np.array([-new, new - 0.25 * x[1]])


def infected_by_day_100(first, length=20):
    x, last = [0.99, 0.01], first + length
    for span, u in ((0, first), 0), ((first, last), 0.5), ((last, 100), 0):
        x = solve_ivp(sir, span, x, "DOP853", args=[u], rtol=1e-9, atol=1e-12).y[:, -1]
    return 0.99 - x[0]


search = minimize_scalar(infected_by_day_100, bounds=(0, 40))

# %% [markdown]
# Here the switching function is
#
# $$\sigma = Y^B - b(t), \qquad b = \beta S I\,(1 + Y^I - Y^S).$$
#
# The benefit $b$ is the infections that a unit of lockdown prevents, counting each one itself and all
# its consequences. The price of the budget, $Y^B$, is a constant as long as some is left. So the rule
# is to **lock down on the days when the benefit is above a fixed level**, and to set that level so that
# the budget just runs out.
#
# **Predict:** with no lockdown, infections peak on day 17.5. Should the 20 days begin at once, a little
# before that peak, or on it? The slider moves the shaded lockdown. The last chart shows the benefit under
# your plan, and a dotted line at its value on the first day.

# %%
FIRST_DAYS = np.arange(1, 31)
sizes = [infected_by_day_100(day) for day in FIRST_DAYS]


def one_lockdown(first):
    policy = Policy([0, first, first + 20, 100], lockdown=[0, 0.5, 0])
    run, Y = simulate(fewest_infections, policy), costates(fewest_infections, policy)
    return run, 0.5 * run["S"] * run["I"] * (1 + Y["I"] - Y["S"])


def choose_the_day(first):
    run, benefit = one_lockdown(first)
    shade = Span(first, first + 20, "Lockdown", color="lockdown")
    outcomes = [Curve(FIRST_DAYS, sizes, "SciPy"), Points([first], [run.cost], "Yours", color="I")]
    level = Level(np.interp(first, run.time, benefit), "On the first day")
    axes = {"x": "First day of lockdown", "y": "% of people", "y_range": (0.55, 0.8)}
    return (
        f"A lockdown from day {first:g} leaves **{run.cost:.1%}** newly infected by day 100.",
        Chart("Infected by day 100", outcomes, **axes),
        Chart("Infected, I", [shade, curve(run, "I", "Yours", style="solid")], y="% of people"),
        Chart("Benefit of lockdown, b", [shade, Curve(run.time, benefit), level], y="% of people"),
    )


live(choose_the_day, first=slider("First day of lockdown", steps(1, 30, 0.2), 6))

# %% [markdown]
# Start too early, and the wave returns afterwards. Start too late, and it has passed. The benefit tells
# you which way to move: delaying the lockdown trades its first day for a day at its end, so it pays
# until the two have equal benefit. That happens at day 14.18. The share infected is then 0.5949, against
# 0.7902 with no lockdown, and the shading covers exactly the days on which $b$ is above the line.
#
# When the lockdown comes too early, as on day 6, the benefit before it is even *negative*. Extra
# restrictions would delay the wave, so that more of it misses the lockdown, and more people would be
# infected in the end.
#
# At the optimum $\sigma$ *crosses* zero twice and never lingers there, and the lever jumps from one bound to the
# other and back. This is **bang-bang control**. The level of the line is the shadow price of the
# budget: at the margin, a day of full lockdown spares 1.3% of the population. SciPy's search with a
# slightly longer lockdown gives the same slope, and so does the solver's adjoint.

# %%
banged = solve(fewest_infections)
quoted("14.18", search.x)
quoted("0.5949", search.fun)
quoted("0.7902", infected_by_day_100(1, length=0))
free = simulate(fewest_infections, Policy([0, 100], lockdown=0))
quoted("17.5", free.time[np.argmax(free["I"])])

run, benefit = one_lockdown(search.x)
level, at_the_end = np.interp([search.x, search.x + 20], run.time, benefit)
assert abs(at_the_end / level - 1) < 0.01
assert one_lockdown(6)[1][:50].max() < 0
from_middle = abs(run.time - search.x - 10)
assert benefit[from_middle < 9.8].min() > level > benefit[from_middle > 10.2].max()
longer = minimize_scalar(infected_by_day_100, bounds=(13, 15), args=(20.02,))
for price in (level, (search.fun - longer.fun) / 0.01, banged.adjoint["spent"][0]):
    quoted("1.3%", price)

# %% [markdown]
# ## The verdict
#
# Neither solver was told to look for a single lockdown. Each chooses some hundreds of values of $u$
# freely. Here are both solvers on both problems, beside the independent answers.

# %%
rows, charts = [], []
for name, known, newton in (
    ("1. Total lockdown", total, held),
    ("2. Share infected", search.fun, banged),
):
    descent = solve(newton.problem, "projected-gradient")
    assert newton.success and abs(newton.cost / known - 1) < 5e-4
    assert descent.success and 0 < descent.cost / known - 1 < 5e-3
    rows.append([name, *(f"{cost:#.5g}" for cost in (known, newton.cost, descent.cost))])
    plans = [
        lever_curve(newton, "lockdown", "Newton"),
        lever_curve(descent, "lockdown", "Projected gradient", color="W", style="dashed"),
    ]
    charts.append(Chart(f"Problem {name[0]}", plans, y="% of contacts cut", y_range=(0, 0.8)))
show(table(["Problem", "Independent answer", "Newton", "Projected gradient"], rows), charts)

# %% [markdown]
# Newton's method is within 0.05% on both. The projected gradient is within 0.5%, and on the dear side,
# because it keeps a small safety margin from a limit. Notice that its *plan* is rougher than its cost.
# Where $\sigma$ is near zero, moving a little lockdown from one day to the next costs almost nothing, so
# the cost is known better than the plan.
#
# ## A published number that is lower than ours
#
# EpiPolicies reports 0.5945, and we claim that 0.5949 is the minimum. Have they found a better plan?
#
# They have solved a slightly different problem. They replace the differential equations by **Euler
# steps**, $x_{k+1} = x_k + h\,f(x_k, u_k)$, with $h = 0.1$ days, and they publish what other steps give
# too. If that is the whole explanation, we should get their numbers by taking Euler steps ourselves, and
# the gap should be proportional to $h$.

# %%
show_this_cell()


def best_by_euler(h):
    first = np.arange(10, 20, 0.02)  # try all these first days at once
    x = np.outer([0.99, 0.01], np.ones(len(first)))
    for t in np.arange(0, 100, h):
        days_locked = np.clip(t + h - first, 0, 20) - np.clip(t - first, 0, 20)
        x = x + h * sir(t, x, 0.5 * days_locked / h)
    return np.min(0.99 - x[0])


# %%
PUBLISHED = {2: 0.5853, 1: 0.5905, 0.5: 0.5928, 0.25: 0.5939, 0.1: 0.5945, 0.05: 0.5947}
euler = {h: best_by_euler(h) for h in PUBLISHED}
assert all(abs(euler[h] - PUBLISHED[h]) < 5e-5 for h in PUBLISHED)
assert all(0.0035 < (search.fun - euler[h]) / h < 0.005 for h in PUBLISHED)
quoted("0.5945", euler[0.1])
table(
    ["Step h, in days", "EpiPolicies", "Our Euler steps", "Below the accurate answer by"],
    [[h, str(PUBLISHED[h]), f"{euler[h]:.4f}", f"{search.fun - euler[h]:.4f}"] for h in PUBLISHED],
)

# %% [markdown]
# Every digit agrees, and halving the step roughly halves the gap. Nobody made a mistake: Euler's epidemic
# is a little smaller than the true one under this lockdown. An optimiser minimises the equations that it
# is given, errors and all. So **compare plans by running them through one accurate simulator**, never by
# the costs that two programs print. The cost that `solve` reports always comes from such a run.
#
# ## Exercises
#
# ### Exercise 1: the solver beats the theorem
#
# In problem 1, predict the total lockdown for a ceiling of 2%, from the formula. Then slide the first
# figure there. The solver does better than the bound that we proved. Who is wrong?
#
# <details><summary>Hint</summary>
#
# On which day would our plan release? What did the proof assume about the end?
#
# </details>

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# Neither. The formula gives 70 days, with a release on day 173, but the solver's world ends on day 100.
# Our bound is for plans that finish the job, by bringing the coming peak $P$ down to $c$. The solver's
# plan only has to last until the horizon, and leaves a large wave to come on the next day. When a test
# disagrees, first check that both sides answer the same question.
#
# </details>

# %%
_, late_end, low_total = wait_hold_release(0.02)
quoted("70", low_total)
quoted("173", late_end)
short_sighted = solve(least_lockdown(0.02))
assert short_sighted.success and short_sighted.cost < 0.9 * low_total
assert coming_peak(*short_sighted.x[:, -1]) > 0.08

# %% [markdown]
# ### Exercise 2: the lowest peak on a budget
#
# Join the two problems. With a budget of `total` days of full lockdown, no bound on its strength and no
# horizon, how low can the peak of $I$ be kept? Write `lowest_peak(total, beta, gamma, S, I)` for an
# epidemic that is now at $(S, I)$, with $S$ above the herd threshold. (Coding exercises need JupyterLab.)
#
# <details><summary>Hint</summary>
#
# Solve the formula for the least total lockdown for $c$. Can any budget push the peak below today's $I$?
#
# </details>


# %% tags=["exercise"]
def lowest_peak(total, beta, gamma, S, I):
    """The lowest ceiling that this budget can defend."""
    return None  # your answer


check(19, lowest_peak)

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# ```python
# def lowest_peak(total, beta, gamma, S, I):
#     herd = gamma / beta
#     coming = I + S - herd - herd * np.log(S / herd)
#     return max(I, coming / (1 + gamma * total))
# ```
#
# A budget as long as one infection, $1/\gamma$ days, halves the peak. Note that the same budget calls for
# quite different plans, as the aim is a low peak or few infections.
#
# </details>

# %% [markdown]
# ### Exercise 3: an accurate answer from two rough ones
#
# Euler's answer is about $J + Ch$, where $J$ is the truth and $C$ is unknown. Write
# `extrapolate(h1, j1, h2, j2)`, which estimates $J$ from the answers `j1` and `j2` for two steps. Try it on
# the last two rows of the table.
#
# <details><summary>Hint</summary>
#
# Draw the straight line through the two points, and follow it to $h = 0$.
#
# </details>


# %% tags=["exercise"]
def extrapolate(h1, j1, h2, j2):
    """The answer that a step of zero would give."""
    return None  # your answer


check(19, extrapolate)

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# ```python
# def extrapolate(h1, j1, h2, j2):
#     return (h1 * j2 - h2 * j1) / (h1 - h2)
# ```
#
# The published 0.5945 and 0.5947 give 0.5949, our accurate answer. This is *Richardson extrapolation*.
#
# </details>

# %%
quoted("0.5949", 2 * PUBLISHED[0.05] - PUBLISHED[0.1])

# %% [markdown]
# ## What to take away
#
# - When the lever enters linearly, the sign of the switching function decides. If it only crosses zero, the
#   control is bang-bang. If it stays at zero, the arc is a boundary arc or a singular one.
# - Lockdown lowers the coming peak in proportion to the number infected. So the cheapest defence of a
#   ceiling is to wait, hold and release.
# - Test a solver on answers that it had no part in: a formula, another integrator, somebody else's result.
# - Account for the digits that differ. Here they came from a time step, a safety margin and a horizon.
#
# With solvers that we can trust, [lesson 20](20_ages.ipynb) takes on a model that nobody can solve by hand:
# three age groups that share one ICU.
