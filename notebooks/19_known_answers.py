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
# Three problems can be solved without our solver, so they make a fair test of it, and show what best plans look like.

# %% [markdown]
# ## Goals
#
# By the end of this lesson you can
#
# - solve an optimal control problem by hand, including one that asks for the least time;
# - read a **switching function**, and tell from it what shape the best plan has;
# - test a solver against an independent answer.
#
# These are teaching models, and their answers are not policy advice.
#
# ## Problem 1: stop a trolley in the least time
#
# "Optimum found" is only a solver's opinion of its own work. To earn our trust it must solve problems
# whose answers we can get in another way. We begin with a classic that has no epidemic in it.
#
# A trolley stands 4 metres to the right of its stop. Its position is $z$ and its speed is $v$. We choose its
# acceleration $u$, the *push*, between $-1$ (leftwards) and $1$ (rightwards):
#
# $$z' = v, \qquad v' = u, \qquad -1 \le u \le 1.$$
#
# We want it at rest at $z = 0$ as soon as possible.

# %% tags=["setup"]
import numpy as np
from scipy.integrate import quad, solve_ivp
from scipy.optimize import brentq, minimize_scalar

from siduhr_kernel import Policy, costates, simulate, solve
from siduhr_studies.custom import Limit, Model
from siduhr_widgets import check, live, percent, predict, slider, steps, table
from siduhr_widgets.lessons import known_answers as draw
from siduhr_widgets.lessons.listing import show_this_cell

# %%
draw.track()

# %% [markdown]
# We write the problem as in [lesson 18](18_your_own_model.ipynb). The horizon is now a range, from which the
# solver chooses, and the only cost is a final one: the time at which we arrive.

# %%
show_this_cell()  # only for readers of the app, which hides code


def trolley(distance=4):
    return Model(
        states={"position": distance, "speed": 0},
        levers={"push": (-1, 1)},
        dynamics=lambda x, u: [x.speed, u.push],
        final_cost=lambda t: t,
        final={"position": 0, "speed": 0},
        horizon=(0.5, 10),
    )


# %%
predict(
    "The fastest trip takes 4 seconds. Sketch the push that achieves it.",
    draw.push_chart([], 4),
    draw.push_curve(solve(trolley())),
    why="A careful driver would ease off and brake gently. But pushing is free here, and only time counts.",
)

# %% [markdown]
# The push is always at one of its bounds, and jumps from one to the other. This is called **bang-bang
# control**, and Pontryagin's principle from [lesson 5](05_the_adjoint.ipynb) explains it. At each moment the
# best $u$ minimises the Hamiltonian, which is the running cost plus each state's rate times its price. We have
# no running cost, so
#
# $$\mathcal H = Y_z\,v + Y_v\,u.$$
#
# Earlier lessons charged for the square of a lever, which made $\mathcal H$ a parabola with a bottom that moves
# smoothly. Here $\mathcal H$ is a straight line in $u$. Its slope is called the **switching function**
# $\sigma$, and for the trolley $\sigma = Y_v$. A line is lowest at one of its ends, unless it is flat. So
#
# - where $\sigma > 0$, the lever is at its lowest;
# - where $\sigma < 0$, the lever is at its highest;
# - where $\sigma = 0$ for a whole stretch of time, this rule is silent, and something else must fix the lever.
#
# The adjoint equations are $Y_z' = 0$ and $Y_v' = -Y_z$. So $\sigma$ changes at a steady rate, and can cross zero
# only once. Braking takes as long as speeding up, so the switch comes halfway. From a distance $z_0$, the first
# half takes $\sqrt{z_0}$ seconds, and the whole trip takes
#
# $$T = 2\sqrt{z_0}.$$
#
# The price of distance is the slope of this time, $Y_z = 1/\sqrt{z_0}$. Since $\sigma$ falls at that rate and is
# zero halfway, $\sigma = 1 - t/\sqrt{z_0}$. The solver knows none of this. Move the trolley, and compare.

# %%
live(
    lambda distance: draw.trip(solve(trolley(distance)), switch=np.sqrt(distance)),
    distance=slider("Distance, in metres", steps(1, 9, 1), 4),
)

# %% [markdown]
# The push jumps just where $\sigma$ crosses zero. Notice that $\sigma$ ends at $-1$, and not at zero. As we saw in
# lesson 18, that last price is the multiplier of the final condition on the speed.
#
# ## Problem 2: the least lockdown that protects the hospitals
#
# Now return to the SIR model, with a lockdown that cuts contacts by a share $\delta$:
#
# $$S' = -\beta(1-\delta)SI, \qquad I' = \beta(1-\delta)SI - \gamma I.$$
#
# We measure a lockdown by its total, $\int \delta\,dt$, so that two days at 50% count as one day of full lockdown.
# What is the smallest total that keeps $I$ under a ceiling of $I_{\max} = 0.075$? The numbers are from the
# [code](https://github.com/lasseleskela/epidemic-models-with-control) that accompanies Tom Britton and
# Lasse Leskelä's [paper of 2022](https://arxiv.org/abs/2202.07780).

# %% tags=["setup"]
show_this_cell()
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


# %%
# The answer by hand, which is derived below the figure.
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


# %%
def switching(plan):
    return 1 - BETA * plan["S"] * plan["I"] * (plan.adjoint["I"] - plan.adjoint["S"])


def hand_and_machine(ceiling):
    plan, (start, end, total) = solve(least_lockdown(ceiling)), wait_hold_release(ceiling)
    t = plan.time
    S = HERD + GAMMA * ceiling * np.maximum(end - t, 0)  # during the hold, and after it
    lockdown, sigma = (t > start) * (1 - HERD / S), 1 - (t < end) * plan["I"] / ceiling
    return (
        f"Total lockdown: **{total:.2f}** days by hand, and **{plan.cost:.2f}** by the solver.",
        draw.hold(plan, switching(plan), lockdown, sigma),
    )


predict(
    "One person in 10,000 is infected on day 0. When does the cheapest lockdown begin?",
    ["At once, while cases are few", "About halfway to the ceiling", "Only at the ceiling"],
    "Only at the ceiling",
    live(hand_and_machine, ceiling=slider("Ceiling", steps(0.02, 0.15, 0.005), 0.075, percent)),
    why="Earlier is not always better. An early lockdown delays the wave, but hardly shrinks it.",
)

# %% [markdown]
# The dashed curves are an answer by hand, which we now derive. Infections grow only while $S$ is above the herd
# threshold $S^* = \gamma/\beta$. Define
#
# $$I_\text{peak} = I + S - S^* - S^* \ln(S/S^*).$$
#
# Differentiate it along the epidemic, and use $I' + S' = -\gamma I$:
#
# $$I_\text{peak}' = I' + S' - S^*\,\frac{S'}{S} = -\gamma I + \gamma(1-\delta)I = -\gamma\,\delta\,I.$$
#
# With no lockdown $I_\text{peak}$ is constant, and at the peak, where $S = S^*$, it equals $I$. So $I_\text{peak}$ is **the peak that is
# coming if we let go now**. It starts at 0.3005, and we cannot let go for good until it is down to the ceiling.
#
# The equation for $I_\text{peak}'$ says that lockdown lowers the coming peak in proportion to the number infected *at that
# moment*. Since $I \le I_{\max}$, a day of full lockdown can lower it by $\gamma I_{\max}$ at most. So every plan
# that finishes the job has
#
# $$\int \delta\,dt \;\ge\; \frac{I_\text{peak}(0) - I_{\max}}{\gamma\,I_{\max}} = 15.033 \text{ days.}$$
#
# Equality holds if we lock down only while $I$ is at the ceiling. That gives the plan, and proves it the best:
#
# 1. **Wait** until $I$ reaches the ceiling, on day 17.02.
# 2. **Hold** it there. For $I' = 0$ we need $\delta = 1 - S^*/S$, which eases as $S$ falls.
# 3. **Release** when $S = S^*$, on day 53.72.
#
# What is the switching function? A unit of lockdown costs 1, and prevents $\beta S I$ infections at a price of
# $Y_I - Y_S$ each. So
#
# $$\sigma = 1 - \beta S I\,(Y_I - Y_S).$$
#
# The solver finds the wait, the jump and the slow release by itself, and its total is within 0.05% of ours. This plan
# is not bang-bang, because $\sigma$ is **zero for the whole of the hold**. There the sign of $\sigma$ cannot choose
# the lockdown, and the ceiling does so instead. Such a stretch is called a **boundary arc**. The ICU plateau of
# [lesson 7](07_optimal_lockdown.ipynb) is another one. The working for our two dates and our $\sigma$ is under "Going further".
#
# ## Problem 3: the fewest infections on a budget
#
# Now turn the question round. We may spend 10 days of full lockdown in all, and never cut more than half of the
# contacts. How few people can be infected by day 100? This example, by Simon Frost and Sandra Montes, is from
# epirecipes' [EpiPolicies](https://github.com/epirecipes/EpiPolicies).
#
# The final cost is the fall in $S$. A new state $z$, with $z' = \delta$, counts what has been spent, and the budget is
# a final condition on it.

# %%
show_this_cell()


def dynamics(x, u):
    infections = 0.5 * (1 - u.lockdown) * x.S * x.I
    return {"S": -infections, "I": infections - 0.25 * x.I, "spent": u.lockdown}


fewest_infections = Model(
    states={"S": 0.99, "I": 0.01, "spent": 0},
    levers={"lockdown": (0, 0.5)},
    dynamics=dynamics,
    final_cost=lambda x: 0.99 - x.S,
    final={"spent": (-np.inf, 10)},
    horizon=100,
)

# %% [markdown]
# The prices end at $Y_S = -1$ and $Y_I = 0$, which is the gradient of the final cost. The price of the budget, $Y_B$,
# ends at the condition's multiplier $\nu$. It never changes, because no rate depends on $z$. So the switching function is
#
# $$\sigma = \nu - b, \qquad b = \beta S I\,(Y_I - Y_S).$$
#
# We call $b$ the *benefit* of lockdown. The rule is to lock down at full strength on the days when the benefit is above a
# fixed level, and to set that level so that the budget just runs out.
#
# Britton and Leskelä proved that, for the final size of an epidemic, nothing beats one unbroken lockdown at full strength.
# Ours must then last 20 days, and only its first day is left to choose. SciPy can search for that one number with no help
# from our solver.


# %%
def sir(t, x, u):
    new = 0.5 * (1 - u) * x[0] * x[1]
    return np.array([-new, new - 0.25 * x[1]])


def infected_by_day_100(first, length=20):
    x, last = [0.99, 0.01], first + length
    for span, u in ((0, first), 0), ((first, last), 0.5), ((last, 100), 0):
        x = solve_ivp(sir, span, x, "DOP853", args=[u], rtol=1e-9, atol=1e-12).y[:, -1]
    return 0.99 - x[0]


search = minimize_scalar(infected_by_day_100, bounds=(0, 40))

# %%
sizes = {first: infected_by_day_100(first) for first in range(1, 31)}


def one_lockdown(first):
    """The run with a lockdown from this day, and its benefit b on each day."""
    policy = Policy([0, first, first + 20, 100], lockdown=[0, 0.5, 0])
    run, Y = simulate(fewest_infections, policy), costates(fewest_infections, policy)
    return run, 0.5 * run["S"] * run["I"] * (Y["I"] - Y["S"])


predict(
    "With no lockdown, infections peak on day 17.5. On which day should the 20 days begin?",
    slider("First day", range(31), 5, lambda day: f"day {day:.0f}"),
    search.x,
    live(
        lambda first: draw.timing(*one_lockdown(first), sizes),
        first=slider("First day of lockdown", steps(1, 30, 0.2), 6),
    ),
    why="Start too early, and the wave returns afterwards. Start too late, and it has passed.",
)

# %% [markdown]
# The benefit tells you which way to slide. Delaying the lockdown trades its first day for a day at its end, so it pays
# until those two days have equal benefit. That happens at day 14.18, and the shading then covers exactly the days on which
# $b$ is above the dotted line. The share infected is 0.5949, against 0.7902 with no lockdown.
#
# The height of that line is $\nu$: at the margin, one more day of full lockdown would spare 1.3% of the population. Our
# solver, which is not told to look for a single lockdown, finds the same bang-bang plan and the same multiplier.
#
# ## The verdict
#
# Here are the three independent answers beside the solver's. Each pair agrees to within 0.05%.

# %%
fastest, held, banged = solve(trolley()), solve(least_lockdown(0.075)), solve(fewest_infections)
answers = {
    "1. Seconds to stop": (4, fastest.cost),
    "2. Days of full lockdown": (wait_hold_release(0.075)[2], held.cost),
    "3. Share infected": (search.fun, banged.cost),
}
rows = [[name, *(f"{cost:#.4g}" for cost in pair)] for name, pair in answers.items()]
table(["Problem", "Independent answer", "Solver"], rows)

# %% [markdown]
# ## Exercises
#
# ### Exercise 1: the solver beats the theorem
#
# In problem 2, predict the total lockdown for a ceiling of 2%, from the formula. Then slide that
# problem's figure there. The solver does better than the bound that we proved. Who is wrong?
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
# Our bound is for plans that finish the job, by bringing the coming peak $I_\text{peak}$ down to the ceiling. The solver's
# plan only has to last until the horizon, and leaves a large wave to come on the next day. When a test
# disagrees, first check that both sides answer the same question.
#
# </details>

# %% [markdown]
# ### Exercise 2: the lowest peak on a budget
#
# Join problems 2 and 3. With a budget of `total` days of full lockdown, no bound on its strength and no
# horizon, how low can the peak of $I$ be kept? Write `lowest_peak(total, beta, gamma, S, I)` for an
# epidemic that is now at $(S, I)$, with $S$ above the herd threshold. (Coding exercises need JupyterLab.)
#
# <details><summary>Hint</summary>
#
# Solve the formula for the least total lockdown for $I_{\max}$. Can any budget push the peak below today's $I$?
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
# Many programs integrate with Euler steps of $h$ days. Their answer is about $J + ch$, where $J$ is the
# truth and $c$ is an unknown constant. Write
# `extrapolate(h1, j1, h2, j2)`, which estimates $J$ from the answers `j1` and `j2` for two steps. Try it on
# EpiPolicies' answers to problem 3, which are 0.5945 for $h = 0.1$ and 0.5947 for $h = 0.05$.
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

# %% [markdown]
# ### Exercise 4: herd immunity in the least time
#
# Change the aim of problem 2. Lockdown is now free, and we want $S$ to fall to the herd threshold as soon as possible,
# with $I$ never above the ceiling. Write `soonest(ceiling)`, which returns this `Model`, with the same names for the
# states and the lever. Let the solver choose a horizon between 10 and 300 days. What plan do you expect?
#
# <details><summary>Hint</summary>
#
# Take the states, the dynamics and the limit from `least_lockdown`. Write the final cost, the final condition and the
# horizon as for the trolley.
#
# </details>


# %% tags=["exercise"]
def soonest(ceiling):
    """The model that reaches the herd threshold in the least time."""
    return None  # your answer


check(19, soonest)

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# ```python
# def soonest(ceiling):
#     def dynamics(x, u):
#         infections = BETA * (1 - u.lockdown) * x.S * x.I
#         return {"S": -infections, "I": infections - GAMMA * x.I}
#
#     return Model(
#         states={"S": S0, "I": I0},
#         levers={"lockdown": (0, 1)},
#         dynamics=dynamics,
#         final_cost=lambda t: t,
#         final={"S": GAMMA / BETA},
#         horizon=(10, 300),
#         limit=Limit("I", ceiling),
#     )
# ```
#
# The plan is to wait and hold, as in problem 2, and with a ceiling of 0.075 it ends on the same day, 53.72. Immunity builds
# fastest when as many people are infected as the ceiling allows.
#
# </details>

# %% [markdown]
# ## What to take away
#
# - When the Hamiltonian is a straight line in the lever, the sign of the switching function decides. If it only crosses
#   zero, the control is bang-bang. If it stays at zero along a limit, we have a boundary arc.
# - A least-time problem has a free horizon, a final condition, and the time as its final cost.
# - Lockdown lowers the coming peak in proportion to the number infected. So the cheapest defence of a ceiling is to wait,
#   hold and release.
# - Test a solver on answers that it had no part in: a formula, another integrator, or somebody else's result.
#
# With a solver that we can trust, [lesson 20](20_ages.ipynb) takes on a model that nobody can solve by hand: three age
# groups that share one ICU.
#
# ## Going further
#
# <details><summary>The dates and the prices of problem 2</summary>
#
# While we wait, $I_\text{peak}$ stays at $I_\text{peak}(0)$, which gives $I$ as a function of $S$. One root then gives the share $S_1$ at which $I$
# reaches the ceiling. Since $dt = -dS/(\beta S I)$, the wait lasts $\int dS/(\beta S I)$ days, taken from $S_1$ up to the
# first value of $S$. During the hold $S$ falls by $\gamma I_{\max}$ a day, so the hold lasts $(S_1 - S^*)/(\gamma I_{\max})$
# days. Britton and Leskelä's code has 17.0 and 53.7 for the two dates.
#
# Until the release, the cost still to come is $(I_\text{peak} - I_{\max})/(\gamma I_{\max})$. Its slopes are the prices,
#
# $$Y_I = \frac{1}{\gamma I_{\max}}, \qquad Y_S = \frac{1 - S^*/S}{\gamma I_{\max}},$$
#
# and so $\sigma = 1 - I/I_{\max}$. After the release nothing more is needed, both prices are zero, and $\sigma = 1$. Any
# ripple or spike in the solver's curve comes from its time grid.
#
# </details>
#
# <details><summary>Singular arcs</summary>
#
# The switching function can also stay at zero with no limit in sight, and that is called a **singular arc**. Steer $x' = u$
# from $x = 1$, with $|u| \le 1$ and a running cost of $x^2$. The best plan is plainly full speed down to $x = 0$, and then
# $u = 0$, which is at neither bound. Here $\sigma = Y$. To find $u$ on such an arc, differentiate $\sigma = 0$ until $u$
# appears: $\sigma' = -2x = 0$, and then $\sigma'' = -2u = 0$.
#
# </details>
#
# <details><summary>When the benefit of lockdown is negative</summary>
#
# In problem 3, start the lockdown on day 6. The benefit on the days before it is then below zero. Extra restrictions would
# delay the wave, so that more of it misses the lockdown, and more people would be infected in the end.
#
# </details>
#
# <details><summary>A published number that is lower than ours</summary>
#
# For problem 3, EpiPolicies reports 0.5945, and we claim that 0.5949 is the minimum. Have they found a better plan?
#
# They have solved a slightly different problem. They replace the differential equations by Euler steps,
# $x_{k+1} = x_k + h\,f(x_k, u_k)$, with $h = 0.1$ days, and they publish what other steps give too. If that is the whole
# explanation, we should get their numbers by taking Euler steps ourselves. The table below shows that we do, to every digit,
# and that halving the step roughly halves the gap.
#
# An optimiser minimises the equations that it is given, errors and all. So compare plans by running them through one accurate
# simulator, and never by the costs that two programs print. The cost that `solve` reports always comes from such a run.
#
# </details>


# %%
def best_by_euler(h):
    first = np.arange(10, 20, 0.02)  # try all these first days at once
    x = np.outer([0.99, 0.01], np.ones(len(first)))
    for t in np.arange(0, 100, h):
        days_locked = np.clip(t + h - first, 0, 20) - np.clip(t - first, 0, 20)
        x = x + h * sir(t, x, 0.5 * days_locked / h)
    return np.min(0.99 - x[0])


PUBLISHED = {2: 0.5853, 1: 0.5905, 0.5: 0.5928, 0.25: 0.5939, 0.1: 0.5945, 0.05: 0.5947}
euler = {h: best_by_euler(h) for h in PUBLISHED}
table(
    ["Step h, in days", "EpiPolicies", "Our Euler steps", "Below the accurate answer by"],
    [[h, str(PUBLISHED[h]), f"{euler[h]:.4f}", f"{search.fun - euler[h]:.4f}"] for h in PUBLISHED],
)
