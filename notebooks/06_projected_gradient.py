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
# Write the paper's optimiser in four lines, watch it stall on the ICU's kink, and repair it.
#
# ## Goals
#
# By the end you can
#
# - write the projected gradient method, and say why it rests only where Pontryagin's conditions hold;
# - recognise a method that has stalled, and explain why a kink stalls it;
# - repair it with rounding and momentum, and say what Newton's method does better.
#
# The model, from Charpentier, Elie, Laurière and Tran (2020), is for teaching. What follows is not
# policy advice.
#
# ## Downhill, inside a box
#
# A plan is a list of numbers: the share of contacts $\delta$ that lockdown cuts on each day. Its
# cost $J$ adds up deaths, lost activity, and a fine whenever the patients who need intensive care,
# $U$, outnumber the beds, $U_\text{max}$. [Lesson 5](05_the_adjoint.ipynb) showed that one **sweep**,
# forwards for the states and backwards for their prices, gives the gradient
# $g = \partial\mathcal H/\partial\delta$ for every day at once. Where $g$ is positive, lockdown costs
# more than it saves. Where it is negative, more lockdown would pay.
#
# So take a guess, and move each day a little against its gradient. That may ask for a lockdown of
# 110% or of −5%, so clip the result to what is possible. Then sweep again:
#
# $$\delta_\text{new} = \operatorname{clip}_{[0,1]}\big(\delta - \theta\,g(\delta)\big).$$
#
# The number $\theta$ is the **step size**. Clipping finds the nearest allowed plan, which is called
# projecting onto the allowed set. Hence the name of the method, and this is the whole of the
# paper's algorithm. (It allows $\theta$ to change from step to step, but gives no rule. We keep it
# fixed.)
#
# When does it come to rest? A day with $0 < \delta < 1$ stays put only if $g = 0$. A day at
# $\delta = 0$ stays put if $g \ge 0$, and a day at $\delta = 1$ if $g \le 0$. These are exactly the
# three cases of Pontryagin's condition. *If* the method settles, it has found a plan that
# satisfies it.
#
# ### Exercise 1: write the method
#
# Write `projected_gradient(slope, start, step, steps)`. The function `slope(plan)` returns the
# gradient as an array, `start` is the first plan, and the result is the plan after `steps` steps of
# size `step`. The check tries it in a simple bowl whose bottom lies partly outside the box. (Coding
# exercises need JupyterLab. The rest of the lesson does not depend on your answer.)
#
# <details><summary>Hint</summary>
#
# One loop, with `np.clip(..., 0, 1)` inside it. Build a new array at each step: `-=` would overwrite
# the caller's start.
#
# </details>

# %% tags=["setup"]
import numpy as np

from siduhr_kernel import Policy, Scenario, published_gradient, simulate, solve
from siduhr_kernel.adjoint import sweep
from siduhr_kernel.epidemic import Epidemic
from siduhr_widgets import (
    Chart,
    Curve,
    Level,
    Points,
    check,
    choice,
    curve,
    live,
    number,
    panel,
    percent,
    quoted,
    slider,
)

small = Scenario(horizon=120, icu_capacity=0.001, w_sanitary=1e4)
days = np.arange(121)
guess = np.full(120, 0.5)


def swept(plan, rounding=0):
    """One pass forwards and one back, for a lockdown that is given day by day."""
    policy = Policy(days, lockdown=plan, virologic=0, immunity=0)
    return sweep(Epidemic(small), policy, step=1, rounding=rounding, levers=("lockdown",))


def slope(plan, rounding=0):
    return swept(plan, rounding).gradient["lockdown"]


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
# In JupyterLab, try it on the small epidemic of the next section:
# `swept(projected_gradient(slope, guess, 0.001, 20)).run.cost`.
#
# </details>

# %% [markdown]
# ## Watch it work, and stall
#
# We shall need over a thousand sweeps, so we practise on a small version of the French problem: 120
# days, five times the beds, and a tenth of the weight on deaths. It keeps the feature that matters.
# Its best plan holds the ICU exactly full for about 45 days, and costs 33. We know that from another
# method, which comes at the end of the lesson. Our first guess, 50% on every day, costs 64.
#
# **Predict first:** the first few steps remove more than half of the excess cost. How many more
# will it take to remove the rest?
#
# The slider picks how many steps to take, up to 200. The charts show the plan and the ICU, with the
# optimum in grey, then the gradient at this plan, and the cost so far. Go through the first 30
# steps one by one with the arrow keys, and keep an eye on the gradient whenever the ICU curve
# touches the capacity. Then try the other step sizes.

# %%
STEPS = 200
best = solve(small)
tries = {
    size: published_gradient(small, step_size=size, steps=STEPS) for size in (3e-4, 3e-3, 3e-2)
}
costs = {size: np.array([it.cost for it in result.iterates]) for size, result in tries.items()}


def against_best(run):
    """The lockdown and the ICU of a run, over those of the optimum."""
    grey = {"color": "D", "style": "solid", "width": 1.2}
    return [
        panel(name, {"This plan": run}, marks=[curve(best, name, "Optimum", **grey)], y_range=span)
        for name, span in (("lockdown", (0, 1)), ("U", (0, 0.0015)))
    ]


def step_through(size, k):
    here = tries[size].iterates[k]
    run = simulate(small, here.policy)
    history = [
        Curve(np.arange(STEPS + 1), costs[size], color="S", width=1.5),
        Points([k], [here.cost], "This plan", color="lockdown"),
        Level(best.cost, "Optimum"),
    ]
    pull = Curve(days[:-1] + 0.5, here.gradient["lockdown"], color="I")
    return (
        f"After {k} steps the plan costs **{number(here.cost)}**, which is "
        f"**{percent(here.cost / best.cost - 1, 2)}** above the optimum. "
        f"The ICU peaks at **{percent(run.peak_load, 4)}** of its capacity.",
        against_best(run),
        Chart("Gradient, g", [pull, Level(0)], y="Cost a day per unit of lockdown"),
        Chart("Cost, J", history, x="Step", y="Days of shutdown", y_range=(30, None)),
    )


sizes = {"Small, 0.0003": 3e-4, "Medium, 0.003": 3e-3, "Large, 0.03": 3e-2}
live(step_through, size=choice("Step size, θ", sizes, 3e-3), k=slider("Step", range(STEPS + 1), 0))

# %% [markdown]
# The guess overflows the ICU (only slightly, since patients without a bed die fast), so the
# gradient shouts "tighten", and with the medium step the cost tumbles. After that a pattern sets
# in. While there are free beds, the gradient sees no danger and gently advises loosening. The plan
# drifts until the ICU overflows by a hair. At once the gradient changes sign and grows several
# times larger, and the plan is kicked back. Drift, kick, drift, kick: the cost creeps down a
# sawtooth, and after 200 steps it is still several per cent too high.
#
# The small step makes the teeth finer, but ends more than 20% above the optimum. The large step
# throws the plan about, sometimes to a cost above that of the first guess. Notice how flat the
# small step's cost curve looks. Without the line for the optimum, you might well have stopped there
# and published.

# %%
quoted("33", best.cost)
quoted("64", costs[3e-3][0])
assert 43 < best.figures["days_icu_full"] < 47
assert costs[3e-3][3] - best.cost < (costs[3e-3][0] - best.cost) / 2
assert 1.03 < costs[3e-3][-1] / best.cost < 1.2 < costs[3e-4][-1] / best.cost
assert costs[3e-2].max() > costs[3e-2][0] and costs[3e-2].min() > 1.03 * best.cost
pulls = np.array([it.gradient["lockdown"] for it in tries[3e-3].iterates[2:30]])
assert -pulls.min() > 4 * np.median(pulls.max(axis=1)) > 0
assert np.allclose(slope(guess), tries[3e-3].iterates[0].gradient["lockdown"])

# %% [markdown]
# ## The kink
#
# The gradient is not wrong: we checked it in lesson 5. The trouble is the shape of the cost. Both
# the fine and the extra deaths grow with the number of patients who have no bed,
# $(U - U_\text{max})^+ = \max(U - U_\text{max}, 0)$. Its slope jumps from 0 to 1 at the capacity. And
# the optimum does not merely pass this kink. It sits on it for weeks, since an empty bed means that
# the lockdown could have been lighter.
#
# Think of a valley with a sharp crease along its floor. On either wall the steepest way down leads
# *across* the crease, hardly at all along it. In a smooth valley the slope fades near the bottom, so
# the steps shorten by themselves. In a creased one it never fades. A fixed step hops from wall to
# wall for ever, and a step short enough to make the hops harmless makes little headway along the floor.
#
# **The first repair is to round the crease.** With $z = U - U_\text{max}$, replace $z^+$ by
#
# $$\tfrac12\Big(z + \sqrt{z^2 + w^2}\Big).$$
#
# This is smooth, and differs from $z^+$ by at most $w/2$. The gradient now feels the capacity coming
# before the ICU overflows.
#
# The slider sets the width $w$, as a share of the capacity. The first chart shows the rounded kink.
# The second is a cut across the valley: the cost of the optimal plan with the same amount of lockdown
# added on every day. **Predict first:** what do we pay for a wide rounding?

# %%
optimal_plan = best.at("lockdown", days[:-1] + 0.5)
shifts = np.linspace(-0.03, 0.03, 25)


def cut(rounding):
    return [swept(np.clip(optimal_plan + shift, 0, 1), rounding).run.cost for shift in shifts]


true_cut = cut(0)


def crease(w):
    z = np.linspace(-0.1, 0.1, 201)
    kink = [Curve(z, np.maximum(z, 0), "True"), Curve(z, (z + np.hypot(z, w)) / 2, "Rounded")]
    valley = [Curve(shifts, true_cut, "True"), Curve(shifts, cut(w), "Rounded")]
    return (
        Chart("Patients without a bed", kink, x="% above capacity", y="% of capacity"),
        Chart(
            "Across the valley",
            valley,
            x="% of contacts cut, added",
            y="Cost, J",
            y_range=(30, None),
        ),
    )


live(crease, w=slider("Width, w", [0.001, 0.003, 0.01, 0.03, 0.1], 0.03, percent))

# %% [markdown]
# A wide rounding gives a gentle bowl, but the wrong one: it charges for patients who do have a bed,
# so it overstates the cost and favours plans that leave beds empty. A narrow rounding is faithful,
# but nearly as sharp as the kink. We can have both by starting wide and narrowing in stages, each
# starting from the plan that the last one reached. The sharpest curvature is proportional to $1/w$,
# so the step size must shrink with $w$ (exercise 3 shows why).
#
# ## Momentum
#
# Short steps are still slow along the valley floor. **The second repair is to keep some speed.** A
# rolling ball does this by itself: the pushes from the two walls cancel, while the small, steady push
# along the floor adds up. Nesterov's method takes the gradient at a point $v$ that runs a little
# ahead of the plan:
#
# $$\delta_\text{new} = \operatorname{clip}\big(v - \theta\,g(v)\big), \qquad v_\text{new} = \operatorname{clip}\Big(\delta_\text{new} + \frac{n}{n+3}\,(\delta_\text{new} - \delta)\Big).$$
#
# Here $n$ counts the steps since the last restart, so the momentum builds up gradually. Whenever the
# move points uphill we restart with $n = 0$, a rule due to O'Donoghue and Candès.
#
# Each method below gets 200 sweeps from the same guess. Those with rounding take 50 steps at each of
# the widths 3%, 1%, 0.3% and 0.1%, with $\theta = 0.3\,w$. Momentum alone uses the small step. Every
# plan is then priced with the *true* kink. **Predict first:** which repair does more on its own?
#
# Choose a method and slide through its steps. The last chart compares all four, on a logarithmic
# scale.


# %%
def descend(stages, momentum):
    """Every plan visited, over stages of (rounding, step size, number of steps)."""
    plans = [guess]
    for rounding, size, count in stages:
        ahead, n = plans[-1], 0
        for _ in range(count):
            g = slope(ahead, rounding)
            plan = np.clip(ahead - size * g, 0, 1)
            move = plan - plans[-1]
            n = n + 1 if momentum and g @ move < 0 else 0
            ahead = np.clip(plan + n / (n + 3) * move, 0, 1)
            plans.append(plan)
    return [Policy(days, lockdown=plan) for plan in plans]


narrowing = [(w, 0.3 * w, STEPS // 4) for w in (0.03, 0.01, 0.003, 0.001)]
methods = {
    "Both repairs": descend(narrowing, momentum=True),
    "Momentum alone": descend([(0, 3e-4, STEPS)], momentum=True),
    "Rounding alone": descend(narrowing, momentum=False),
    "As published": [it.policy for it in tries[3e-3].iterates],
}

# %%
shown = range(0, STEPS + 1, 5)
runs = {name: simulate(small, policies[::5]) for name, policies in methods.items()}
gaps = {name: np.array([run.cost / best.cost - 1 for run in runs[name]]) for name in runs}


def race(method, k):
    gap = gaps[method][k // 5]
    marks = [Curve(shown, gaps[name], name) for name in gaps]
    marks.append(Points([k], [gap], color="lockdown"))
    return (
        f"After {k} steps this plan costs **{percent(gap, 2)}** more than the optimum.",
        against_best(runs[method][k // 5]),
        Chart("Excess cost", marks, x="Step", y="% above the optimum", log_y=True),
    )


live(race, method=choice("Method", list(methods)), k=slider("Step", shown, STEPS))

# %% [markdown]
# Rounding alone calms the descent but hardly speeds it up. Momentum alone does better, but levels
# off too high. Together they come within 1% of the optimum, and the ICU
# curve lies along the capacity. Even then the *plan* is visibly off in places: along the valley floor,
# quite different plans cost almost the same. A cost that is right to two digits does not mean a plan
# that is right to two digits.

# %%
final = {name: gap[-1] for name, gap in gaps.items()}
assert 0 < final["Both repairs"] < 0.01 < final["Momentum alone"] < final["Rounding alone"]
assert 0.05 < final["Rounding alone"] < 0.12
assert np.abs(methods["Both repairs"][-1]["lockdown"] - optimal_plan).max() > 0.03

# %% [markdown]
# ## Newton's method
#
# The grey optimum came from the course's solver, `solve`, which treats Pontryagin's conditions as a
# system of equations, $F(z) = 0$. The unknown $z$ now holds the states, the prices and the lockdown
# of all days together, and $F'$ is the matrix of each equation's slope in each unknown. Newton's
# method replaces $F$ by its tangent and solves for the correction:
#
# $$F'(z)\,\Delta z = -F(z).$$
#
# Three things make this work well.
#
# - **It knows the curvature.** $F'$ holds second derivatives of the Hamiltonian, so the method steps
#   short across the valley and far along it. A single step size $\theta$ cannot do both.
# - **The kink becomes a constraint.** A new unknown $e$ stands for the patients without a bed, with
#   $e \ge 0$ and $e \ge U - U_\text{max}$. Both inequalities are smooth, and the cost presses $e$ down
#   onto the larger of the two. A *barrier*, an extra cost that soars at their edges, keeps every step
#   inside them. It is lowered in stages, much as we narrowed the rounding.
# - **Each day touches only its neighbours.** So $F'$ is a narrow band around the diagonal, and the
#   work for a step grows only in proportion to the number of days.
#
# | | As published | With both repairs | Newton |
# |---|---|---|---|
# | Needs | the gradient | the gradient | second derivatives too |
# | At the kink | hops across it | rounds it | treats it as a constraint |
# | To tune | a step size | widths and step sizes | nothing, for the user |
# | Steps taken here | 200 | 200 | a few dozen |
# | Excess cost here | several per cent | under 1% | the reference |
# | To write | four lines | a dozen lines | hundreds of lines |
#
# In the full problem the plan rides the kink for ten months. Even there Newton's method
# takes a fraction of a second, which is why the sliders of the next lessons can afford to optimise
# afresh at every move. The repaired gradient is there too, as
# `solve(scenario, "projected-gradient")`, if you can wait many times longer. Two such different
# methods reaching the same cost is good evidence that both are right. Neither promises more than a
# *local* optimum, so `solve` tries more than one first guess.

# %%
assert best.success and 12 < best.iterations < 100

# %% [markdown]
# ## Exercises
#
# Exercise 1 is above, where the method is introduced.
#
# ### Exercise 2: a false summit
#
# A colleague stops the method as soon as a step improves the cost by less than 0.1%. Predict
# roughly when that happens with the small step, and how good the plan is by then. Check with the
# first figure. What could have warned your colleague, who does not know the optimum?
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

# %%
stop = np.argmax(costs[3e-4][1:] > 0.999 * costs[3e-4][:-1]) + 1
assert stop < 20 and costs[3e-4][stop] > 1.3 * best.cost

# %% [markdown]
# ### Exercise 3: the kink in one dimension
#
# With pencil and paper, apply gradient steps of size $\theta = 0.1$ to $J(z) = |z|$, from $z = 0.25$.
# Where do they end? Then round the kink, $J(z) = \sqrt{z^2 + w^2}$. For which $\theta$ do the steps
# converge once they are close to zero?
#
# <details><summary>Hint</summary>
#
# The slope of $|z|$ is $\pm 1$. For $|z|$ much smaller than $w$, the rounded slope is about $z/w$.
#
# </details>

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# The steps go 0.25, 0.15, 0.05, −0.05, 0.05, and so on for ever. A smaller $\theta$ only makes the
# hop smaller. With rounding, a step multiplies $z$ by $1 - \theta/w$, so the steps converge if
# $0 < \theta < 2w$. A narrow rounding needs a short step, which is why we kept $\theta$ proportional
# to $w$.
#
# </details>

# %% [markdown]
# ### Exercise 4: a better test for stopping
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
# - The projected gradient is: sweep, step against the gradient, clip. It rests only where
#   Pontryagin's conditions hold.
# - Our optimum lies on a kink, where the gradient jumps. Short steps crawl and long ones bounce.
# - A cost that has stopped falling is no proof of an optimum.
# - Rounding in stages and momentum repair the method, and they work best together.
# - Newton's method solves the same conditions in far fewer steps. The rest of the course uses it.
#
# Next: [7. The optimal lockdown](07_optimal_lockdown.ipynb) reads the solution of the full problem.
