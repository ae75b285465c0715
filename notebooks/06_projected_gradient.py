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
# # 6. The projected gradient
#
# Walk downhill on the cost, see what gets in the way, and run a solver that you wrote yourself.
#
# ## Goals
#
# By the end you can
#
# - write the projected gradient method, and say how to tell whether it has finished;
# - explain what the ICU's capacity does to the shape of the cost;
# - improve the method with rounding and momentum;
# - run your own solver on an epidemic, and say what the course's solvers do better.
#
# The model, from Charpentier, Elie, Laurière and Tran (2020), is for teaching. What follows is not
# policy advice.
#
# ## A plan of two numbers
#
# We practise on a small version of the French problem, with 120 days, five times the beds and a tenth
# of the weight on deaths. To begin with, a plan is just two numbers: one lockdown up to day 20, and
# another after it. Each plan is then a point on a map, and its cost $J$ is the height of the ground.
#
# The blue contours show a long valley. Below the pink line the ICU overflows, and the ground rises like
# a cliff. The red path starts at the top right and takes 60 steps downhill. Try to reach the green dot
# by changing the size of the steps.

# %% tags=["setup"]
import numpy as np

from siduhr_kernel import Policy, Scenario, published_gradient, simulate, solve
from siduhr_widgets import (
    Chart,
    Curve,
    Level,
    Points,
    check,
    choice,
    curve,
    job,
    live,
    number,
    panel,
    percent,
    planner_link,
    predict,
    show,
    slider,
    steps,
    switch,
    table,
)
from siduhr_widgets.charts.style import PALE
from siduhr_widgets.exercises.pieces import gather
from siduhr_widgets.lessons.own_solver import Solver
from siduhr_widgets.lessons.valley import valley_of

small = Scenario(horizon=120, icu_capacity=0.001, w_sanitary=1e4)

# %%
valley = valley_of(small)


def walk(size, momentum=0, rounding=0):
    path = valley.path(size, 60, momentum, rounding)
    return (
        f"The path ends at a cost of **{valley.cost(path[-1]):.1f}**. "
        f"The cheapest pair costs {valley.costs.min():.1f}.",
        valley.chart(path),
    )


SIZES = [2e-5, 5e-5, 1e-4, 2e-4, 3e-4, 5e-4]
live(walk, size=slider("Step size, θ", SIZES, 2e-4))

# %% [markdown]
# Write $\delta$ for the whole plan, here a pair of lockdowns. Its gradient $g(\delta)$ is a pair too: the
# slope of $J$ in each lockdown, which [lesson 5](05_the_adjoint.ipynb) computed in one sweep. As an arrow
# on the map, it points uphill. So we move against it, by a **step size** $\theta$ times $g$. That may
# ask for a lockdown of 110% or of −5%, so we clip each number to lie between 0 and 1:
#
# $$\delta_\text{new} = \operatorname{clip}\big(\delta - \theta\,g(\delta)\big).$$
#
# Clipping finds the nearest allowed plan, which is called *projecting*. Hence the name, the **projected
# gradient** method. It is the whole of the paper's algorithm.
#
# No step size on the slider reaches the green dot, and the map shows why. The valley has a **crease** along its
# floor, where the ICU is just full. On either wall, the steepest way down leads *across* the crease and
# hardly at all along it. Long steps therefore bounce from wall to wall. Steps that are short enough not
# to bounce make little headway along the floor.
#
# ### Exercise 1: write the method
#
# This is the fourth piece of your own solver. Write `projected_gradient(slope, start, step, steps)`. The
# function `slope(plan)` returns the gradient as an array, `start` is the first plan, and the result is
# the plan after `steps` steps of size `step`. (Coding exercises need JupyterLab. If you skip one, the
# course's version stands in for it.)
#
# <details><summary>Hint</summary>
#
# One loop, with `np.clip(..., 0, 1)` inside it. Build a new array at each step: `-=` would overwrite
# the caller's start.
#
# </details>


# %% tags=["exercise"]
def projected_gradient(slope, start, step, steps):
    """The plan after so many steps against the gradient, each clipped to [0, 1]."""
    return None  # your answer


check(6, projected_gradient)

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# ```python
# def projected_gradient(slope, start, step, steps):
#     plan = start
#     for _ in range(steps):
#         plan = np.clip(plan - step * slope(plan), 0, 1)
#     return plan
# ```
#
# </details>

# %% [markdown]
# ## A number for every day
#
# Now give each of the 120 days a lockdown of its own. We can no longer draw the map, but the method is
# the same. We start from 50% on every day, which costs 64, and take 200 small steps. The chart shows the
# cost after each.

# %%
STEPS, days = 200, np.arange(small.horizon + 1)
best = solve(small)
sizes = {"Small, 0.0003": 3e-4, "Medium, 0.003": 3e-3, "Large, 0.03": 3e-2}
tries = {size: published_gradient(small, step_size=size, steps=STEPS) for size in sizes.values()}
costs = {size: np.array([it.cost for it in result.iterates]) for size, result in tries.items()}
so_far = Curve(range(STEPS + 1), costs[3e-4], color="S")
show(Chart("Cost, J", [so_far], x="Step", y="Days of shutdown"))


# %%
def against_best(run, label="This plan"):
    """The lockdown and the ICU of a run, over those of the optimum."""
    grey = {"color": PALE, "style": "solid", "width": 1.2}
    return [
        panel(name, {label: run}, marks=[curve(best, name, "Optimum", **grey)], y_range=span)
        for name, span in (("lockdown", (0, 1)), ("U", (0, 0.0015)))
    ]


def step_through(size, k):
    here = tries[size].iterates[k]
    history = [
        Curve(range(STEPS + 1), costs[size], color="S", width=1.5),
        Points([k], [here.cost], "This plan", color="lockdown"),
        Level(best.cost, "Optimum", PALE),
    ]
    pull = Curve(days[:-1] + 0.5, here.gradient["lockdown"], color="I")
    return (
        f"After {k} steps the plan costs **{percent(here.cost / best.cost - 1, 2)}** more than the optimum.",
        against_best(simulate(small, here.policy)),
        Chart("Gradient, g", [pull, Level(0)], y="Cost a day per unit of lockdown"),
        Chart("Cost, J", history, x="Step", y="Days of shutdown", y_range=(30, None)),
    )


predict(
    "The cost has almost stopped falling. How far above the lowest possible cost is it?",
    slider("Excess", steps(0, 0.5, 0.01), 0.1, lambda share: percent(share, 2)),
    costs[3e-4][-1] / best.cost - 1,
    live(
        step_through, size=choice("Step size, θ", sizes), k=slider("Step", range(STEPS + 1), STEPS)
    ),
    why="A flat cost curve looks like the end of the descent. Here it only means that the steps "
    "are creeping along the floor of the valley.",
)

# %% [markdown]
# The optimum, in grey, costs 33 and holds the ICU exactly full for about 45 days. It comes from another
# method, which we meet at the end. The small step ends about 30% above it.
#
# Choose the medium step, slide back to step 0, and go through the first 30 with the arrow keys. The
# first guess overflows the ICU, so the first step tightens it. From then on, while there are free
# beds, the gradient sees no danger and gently advises loosening. The plan drifts until the ICU overflows
# by a hair. At once the gradient changes sign and grows several times larger, and the plan is kicked
# back. This is the bouncing that you saw on the map, and after 200 steps the cost is still several per
# cent too high. The large step throws the plan about, sometimes to a cost above that of the first guess.
#
# ## The first repair: round the crease
#
# The crease comes from the patients without a bed, $E = \max(U - U_{\max}, 0)$, who bring both a fine and
# extra deaths. The slope of $E$ jumps from 0 to 1 when the patients $U$ reach the beds $U_{\max}$. Such a
# corner is called a **kink**. The optimum sits right on it, because an empty bed would mean that the
# lockdown could have been lighter.
#
# We can round the kink over a width $\varepsilon$. With $z = U - U_{\max}$, the excess is
# $E = \tfrac12(z + |z|)$, and the corner is that of $|z| = \sqrt{z^2}$. So we replace $E$ by
#
# $$\tfrac12\Big(z + \sqrt{z^2 + \varepsilon^2}\Big).$$
#
# This is smooth, and differs from $E$ by at most $\varepsilon/2$.

# %%
shifts = np.linspace(-0.01, 0.01, 41)
true_cut = valley.cut(best, shifts)


def crease(width):
    z = np.linspace(-0.01, 0.01, 201)
    kink = [Curve(z, np.maximum(z, 0), "True"), Curve(z, (z + np.hypot(z, width)) / 2, "Rounded")]
    cut = [
        Curve(shifts, true_cut, "True"),
        Curve(shifts, valley.cut(best, shifts, width), "Rounded"),
        Points([0], [best.cost], "The optimum", color="R"),
    ]
    added = "% of contacts cut, added up to day 20"
    return (
        Chart("Patients without a bed", kink, x="% above capacity", y="% of capacity"),
        Chart("Across the valley", cut, x=added, y="Cost, J", y_range=(32.5, 37)),
    )


widths = [0.0005, 0.001, 0.002, 0.003, 0.005]
predict(
    "We round the kink widely, and find the best plan for the rounded cost. What does its ICU do?",
    ["It overflows a little", "It is exactly full, as before", "It keeps some beds empty"],
    "It keeps some beds empty",
    live(crease, width=slider("Width ε, as a share of the beds", widths, 0.003, percent)),
    why="Rounding sounds like softening the fine. But the rounded curve lies above the true one, "
    "so it charges even for patients who do have a bed.",
)

# %% [markdown]
# In the first chart, look just left of the corner. The rounded curve counts some patients as having no
# bed while there are still beds free, and the best plan backs away from that charge.
#
# The second chart is a cut across the valley. It shows the cost of the optimal plan with a little lockdown
# added or removed up to day 20. The true cost is a sharp V, with the optimum at its point. Both sides are
# steep because both overflow the ICU: as in lesson 4, a stricter start leaves fewer people immune when
# the plan loosens.
#
# A wide rounding turns the V into a gentle bowl, in which the gradient feels the capacity coming before the ICU
# overflows. But it overstates the cost. A narrow one is faithful, but nearly
# as sharp as the kink. We can have the best of both by starting wide and narrowing in stages, each
# starting from the plan that the last one reached. A narrower bowl needs shorter steps, so $\theta$
# shrinks with $\varepsilon$.
#
# ## The second repair: momentum
#
# Short steps are still slow along the floor. A rolling ball does better, because it keeps its speed: the
# pushes from the two walls cancel, while the small, steady push along the floor adds up. To imitate it,
# we first run ahead by a share $\mu$ of our last move, and take the projected step from there:
#
# $$\begin{aligned}
# \delta_\text{ahead} &= \operatorname{clip}\big(\delta + \mu\,(\delta - \delta_\text{before})\big), \\
# \delta_\text{new} &= \operatorname{clip}\big(\delta_\text{ahead} - \theta\,g(\delta_\text{ahead})\big).
# \end{aligned}$$
#
# The share $\mu$ is called the **momentum**, and the method is Nesterov's. Here is the map again, with
# both repairs. Set the momentum to zero and raise it step by step. Then take the rounding away.

# %%
live(
    walk,
    size=slider("Step size, θ", SIZES, 1e-4),
    rounding=slider("Width of the rounding, ε", [0, 0.003, 0.01, 0.03], 0.01, percent),
    momentum=slider("Momentum, μ", [0, 0.5, 0.7, 0.8, 0.85, 0.9, 0.95], 0.9),
)

# %% [markdown]
# Rounding stops the bouncing, and momentum carries the path along the floor. With both, the same 60
# steps end close to the cheapest pair. They stay a little above the pink line, because the rounded cost
# keeps some beds empty.
#
# ### Exercise 2: add momentum
#
# This is the last piece. Write `with_momentum(step_from, start, momentum, steps)`, which returns the plan
# after `steps` steps. The function `step_from(plan)` takes one projected step from any plan, so it does
# the second line of the formula for you.
#
# <details><summary>Hint</summary>
#
# Keep two plans, the present one and the one before it. At first both are `start`.
#
# </details>


# %% tags=["exercise"]
def with_momentum(step_from, start, momentum, steps):
    """The plan after so many steps, each taken from a point that runs ahead."""
    return None  # your answer


check(6, with_momentum)

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# ```python
# def with_momentum(step_from, start, momentum, steps):
#     plan = before = start
#     for _ in range(steps):
#         ahead = np.clip(plan + momentum * (plan - before), 0, 1)
#         before, plan = plan, step_from(ahead)
#     return plan
# ```
#
# </details>

# %% [markdown]
# ## Run your own solver
#
# Five functions now make a whole solver. Your `dynamics` from lesson 1 carries the epidemic forwards,
# and your `cost_of_a_day` from lesson 4 gives each day's cost. Your `backward_pass` from lesson 5 turns their
# slopes into prices, which give the gradient. Then `projected_gradient` and `with_momentum` improve the
# plan. The course supplies only the glue: it steps through each day, and finds the slopes of your first
# two functions by finite differences.
#
# In JupyterLab, every piece that passed its check was kept in the folder `my_solver`, and is picked up
# here. You can also paste a piece into any cell of this notebook and run it. The course's own version
# stands in for whatever is missing, and on the web page for all five. The table under the charts says
# which pieces are yours.
#
# Press the button. The solver takes 100 steps at each of four widths, from 3% of the beds down to 0.1%,
# with a momentum of 0.95. It needs a few seconds.


# %%
def own_solver(rounded, momentum):
    pieces, whose = gather(globals())  # looked up afresh at every press
    widths = (0.03, 0.01, 0.003, 0.001)
    stages = [(width, 0.15 * width, 100) if rounded else (0, 3e-4, 100) for width in widths]
    guess = np.full(len(days) - 1, 0.5)
    plans = Solver(small, **pieces).descend(guess, stages, 0.95 if momentum else 0)
    for stage, plan in enumerate(plans, 1):
        run = simulate(small, Policy(days, lockdown=plan))  # with the true kink
        words = (
            f"After {100 * stage} steps the plan costs **{number(run.cost, 4)}**, which is "
            f"**{percent(run.cost / best.cost - 1, 2)}** more than the course's optimum."
        )
        yield stage / len(stages), (words, *against_best(run, "Your solver"), whose)


job(
    own_solver,
    "Run my solver",
    rounded=switch("Round the kink", True),
    momentum=switch("Use momentum", True),
)

# %% [markdown]
# With both repairs the cost comes within 1% of the optimum, and the ICU curve lies along the capacity.
# The plan is close too, though you can still see gaps, because along the floor of the valley different
# plans cost almost the same. Now switch off one repair at a time. Rounding alone is calm but slow, and ends
# several per cent too high. Momentum alone does much better, though not as well as the two together.
#
# ## What the course's solvers add
#
# In the full problem the ICU stays full for ten months, and the valley is far longer. The course has two
# solvers for it.
#
# The first, `solve(scenario, "projected-gradient")`, is a close relative of yours. It rounds the kink
# over 0.5% of the beds and then over 0.1%. In place of momentum, it uses different step sizes in different
# directions. It is careful with changes that would add or remove patients while the ICU is nearly full,
# and bold with all others. So it takes short steps across the valley and long ones along it. It learns the rest of
# the valley's curvature from how the gradient turned during its past steps, and it shortens any step
# until the cost falls. It needs a few dozen steps, and ends within 0.3% of the second solver's cost.

# %%
planner_link(Scenario(), "Watch it descend in the planner", method="projected-gradient")

# %% [markdown]
# The second, plain `solve(scenario)`, uses **Newton's method**. It treats Pontryagin's conditions as one
# large system of equations, and uses second derivatives to get the curvature exactly. It gave us the grey
# optimum, and it is quick enough for the sliders of the next lessons to optimise afresh at every move.
#
# When two such different methods reach the same cost, that is good evidence that both are right. But each
# finds only the bottom of the valley that it starts in, so `solve` tries more than one first guess.
#
# ## Exercises
#
# Exercises 1 and 2 are above.
#
# ### Exercise 3: stopping too soon
#
# A colleague stops the method as soon as a step improves the cost by less than 0.1%. Predict roughly
# when that happens with the small step, and how good the plan is by then. Check with the figure under
# "A number for every day". What could have warned your colleague, who does not know the optimum?
#
# <details><summary>Hint</summary>
#
# A step lowers the cost by about $\theta \sum g^2$. There are two ways for that to be small.
#
# </details>

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# The rule fires within the first 20 steps, as soon as the overflow is gone, with the cost more than
# 30% above the optimum. Progress was small because $\theta$ was small, not because $g$ was. The
# gradient chart gives it away: $g$ is far from zero on days when the lockdown is at neither bound,
# so Pontryagin's condition fails. Test the conditions, not the progress.
#
# </details>

# %% [markdown]
# ### Exercise 4: the kink in one dimension
#
# With pencil and paper, apply gradient steps of size $\theta = 0.1$ to $J(z) = |z|$, from $z = 0.25$.
# Where do they end? Then round the kink, $J(z) = \sqrt{z^2 + \varepsilon^2}$. For which $\theta$ do the
# steps converge once they are close to zero?
#
# <details><summary>Hint</summary>
#
# The slope of $|z|$ is $\pm 1$. For $|z|$ much smaller than $\varepsilon$, the rounded slope is about
# $z/\varepsilon$.
#
# </details>

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# The steps go 0.25, 0.15, 0.05, −0.05, 0.05, and so on for ever. A smaller $\theta$ only makes the
# hop smaller. With rounding, a step multiplies $z$ by $1 - \theta/\varepsilon$, so the steps converge if
# $0 < \theta < 2\varepsilon$. That is why we kept $\theta$ proportional to $\varepsilon$.
#
# </details>

# %% [markdown]
# ### Exercise 5: a better test for stopping
#
# A projected step leaves a day unchanged in three cases: if $g = 0$, if $\delta = 0$ and $g > 0$, or if
# $\delta = 1$ and $g < 0$. These are the three cases of Pontryagin's condition in lesson 5.
#
# Write `distance_from_rest(plan, g)`: the largest change, on any day, that one projected step of
# size 1 would make. It should be zero exactly when Pontryagin's condition holds. Why should you give
# it the gradient of the *rounded* cost?
#
# <details><summary>Hint</summary>
#
# The largest $|g|$ will not do. Think of a day with $\delta = 0$ and $g > 0$.
#
# </details>


# %% tags=["exercise"]
def distance_from_rest(plan, g):
    """The largest move that a projected step of size 1 would make."""
    return None  # your answer


check(6, distance_from_rest)

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# ```python
# def distance_from_rest(plan, g):
#     return np.abs(np.clip(plan - g, 0, 1) - plan).max()
# ```
#
# On the true kink the computed gradient is that of one wall or the other, so it stays large however
# close the plan is to the optimum, just as the slope of $|z|$ does.
#
# </details>

# %% [markdown]
# ## What to take away
#
# - The projected gradient repeats three things: sweep, step against the gradient, and clip.
# - Our optimum lies on a crease, where the gradient jumps. Short steps crawl and long ones bounce.
# - A cost that has stopped falling is no proof of an optimum.
# - Rounding in stages and momentum repair the method, and they work best together.
# - A solver that knows the valley's curvature needs far fewer steps. The rest of the course uses Newton's
#   method.
#
# Next: [7. The optimal lockdown](07_optimal_lockdown.ipynb) reads the solution of the full problem.
#
# ## Going further
#
# <details><summary>How Newton's method works here</summary>
#
# The unknowns are the states, the prices and the lockdown of all days together, and Pontryagin's
# conditions are equations between them. Newton's method replaces each equation by its tangent, solves
# the resulting linear system, and repeats. Three things make this work well.
#
# - **It knows the curvature.** The tangents hold second derivatives of the Hamiltonian, so the method
#   steps short across the valley and far along it. A single step size $\theta$ cannot do both.
# - **The kink becomes a constraint.** The excess $E$ becomes an unknown of its own, with $E \ge 0$ and
#   $E \ge U - U_{\max}$. Both inequalities are smooth, and the cost presses $E$ down onto the larger of
#   the two. A *barrier*, an extra cost that soars at their edges, keeps every step inside them. It is
#   lowered in stages, much as we narrowed the rounding.
# - **Each day touches only its neighbours.** So the linear system is a narrow band around the diagonal,
#   and the work for a step grows only in proportion to the number of days.
#
# </details>
#
# <details><summary>The paper's step size</summary>
#
# The paper allows $\theta$ to change from step to step, but gives no rule for it, so we kept it fixed. The
# table shows how slowly the cost then falls with the small step.
#
# </details>

# %%
table(["Steps taken", "Cost, J"], [[k, number(costs[3e-4][k], 2)] for k in (0, 20, 200)])
