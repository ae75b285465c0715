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
# # 8. Raising the line
#
# More ICU beds make the best plan shorter and cheaper, and the adjoint says what each one is worth.

# %% [markdown]
# ## Goals
#
# By the end of this lesson you can
#
# - predict how the optimal lockdown responds when intensive care grows;
# - explain why a planner with more beds may end up with no fewer deaths;
# - measure the **shadow price** of a bed in two ways: by solving again, and from the adjoint;
# - use that price to say how many beds to build, and by when.
#
# The model is that of Charpentier, Elie, Laurière and Tran (2020), "the paper" below. It is a
# teaching model, and what it recommends is not policy advice.
#
# ## Where we are
#
# "Flatten the curve" means pushing the need for intensive care, $U$, under the line $U_{\max}$ of
# capacity. The other way to make the two fit is to raise the line.
#
# Our benchmark is France in March 2020: 67 million people, 13,400 ICU beds (20 for every 100,000),
# and a virus with $R_0 = 3.3$. A planner chooses the lockdown $\delta(t)$, the share of contacts
# cut, to minimise a cost $J$ over 700 days. The cost adds up deaths, with a weight
# $w_\text{sanitary}$, the square of lost activity, $(1-W)^2$, and a fine for patients without a
# bed. Its unit is one day of total shutdown, which the planner finds as bad as 670 deaths.
#
# [Lesson 7](07_optimal_lockdown.ipynb) found that the best plan spends most of a year on a
# **plateau** with the ICU exactly full. There the infected share stays at a level $I^*$ that is
# proportional to $U_{\max}$, and the susceptible share $S$ falls steadily towards the herd
# threshold $S^* = 1/R_0$:
#
# $$I = I^* \propto U_{\max}, \qquad S' = -\gamma I^*, \qquad \delta = 1 - \frac{1}{R_0\,S},$$
#
# where $1/\gamma$ is the length of an infection.
#
# **Predict first.** The hospitals add half as many beds again over the first 60 days, and the
# planner knows it from the start. Write down *up*, *down* or *about the same* for each of: the
# length of the plateau, the activity on day 200, the total cost and the final deaths.

# %% tags=["setup"]
from functools import lru_cache

import numpy as np
from scipy.integrate import cumulative_trapezoid

from siduhr_kernel import Scenario, rates, simulate, solve
from siduhr_widgets import (
    Chart,
    Curve,
    Points,
    check,
    control,
    curve,
    live,
    panel,
    percent,
    quoted,
    slider,
    steps,
    table,
)
from siduhr_widgets.charts.outcomes import headlines
from siduhr_widgets.controls.keys import days
from siduhr_widgets.lessons.phases import find_phases

best = lru_cache(solve)  # the same as solve, but it never solves one scenario twice
benchmark = Scenario()
BEDS, PEOPLE = benchmark.icu_capacity, benchmark.population


def building(extra, start, end):
    """The benchmark, with a share of extra beds added steadily between two days."""
    return Scenario(icu_capacity=[[start, BEDS], [end, (1 + extra) * BEDS]])


# %% [markdown]
# ## Half as many beds again
#
# The figure opens on the paper's experiment. Solid curves are the best plan with the extra beds,
# and dashed ones are the benchmark. Look first at the fourth panel, where the patients follow the
# rising line, and then at the lockdown in the last. The sliders set how many beds are added and how
# long the building takes; each move solves the problem again.


# %%
def raise_the_line(extra, building_time):
    plans = {"More beds": best(building(extra, 0, building_time)), "Benchmark": best(benchmark)}
    charts = [panel(name, plans) for name in ("S", "I", "R", "U", "D", "Rt", "W", "Q", "lockdown")]
    header = ["Deaths", "Days with the ICU full", "Days of activity lost", "Total cost, J"]
    rows = [[name, *map(headlines(plan).get, header)] for name, plan in plans.items()]
    return table(["", *header], rows), charts


live(
    raise_the_line,
    extra=slider("Extra beds", steps(0, 2, 0.1), 0.5, percent, "As a share of today's beds."),
    building_time=slider("Time to build them", steps(20, 400, 20), 60, days, "From day 0."),
)

# %% [markdown]
# Three of the four answers follow from the plateau. With 1.5 times the beds, $I^*$ is 1.5 times as
# high, so $S$ covers the same ground in two-thirds of the time: the ICU is full for about 210 days
# in place of about 320. Activity on day 200 is 64% of normal in place of 48%. The total cost falls
# from 270 to 239.
#
# Be careful about *why* the lockdown is lighter. The law $\delta = 1 - 1/(R_0 S)$ does not mention
# beds: holding infections steady takes the same effort at a high level as at a low one. The
# lockdown is lighter on a given date only because immunity has built up sooner. The planner plays
# the same film at a higher speed.

# %%
expansion = building(0.5, 0, 60)
old, new = best(benchmark), best(expansion)
quoted("13,400", BEDS * PEOPLE)
quoted("670", PEOPLE / benchmark.w_sanitary)
quoted("about 210", new.figures["days_icu_full"])
quoted("about 320", old.figures["days_icu_full"])
quoted("64%", new.at("W", 200))
quoted("48%", old.at("W", 200))
quoted("270", old.cost)
quoted("239", new.cost)
assert abs(new.at("lockdown", 150) - (1 - 1 / (benchmark.r0 * new.at("S", 150)))) < 0.01

# %% [markdown]
# ## Why the deaths do not fall
#
# The fourth answer surprises most people: deaths, which were 1.6 per thousand, go **up** by a few
# per cent. The paper reports a fall here. Its broader conclusion, that more beds are a large gain,
# stands, but a solver run to convergence finds the gain in the economy.
#
# A bed saves a life only if somebody would otherwise have gone without one, and in the benchmark
# plan nobody does. While everyone has a bed, an infection ends in death with a fixed chance: that
# of reaching a ward, times that of going on to intensive care, times that of dying there. Each is
# one rate's share of the rates that compete with it,
#
# $$f = \frac{\gamma_{IH}}{\gamma_{IR}+\gamma_{IH}} \cdot
#       \frac{\gamma_{HU}}{\gamma_{HR}+\gamma_{HU}} \cdot
#       \frac{\gamma_{UD}}{\gamma_{UR}+\gamma_{UD}},$$
#
# where $\gamma_{IH}$ is the daily rate from infected to ward, and so on, with $R$ for recovery and
# $D$ for death. This comes to 0.23%. The final deaths are very nearly $f$ times the share ever
# infected, and $U_{\max}$ appears nowhere. The faster plan reaches the herd threshold within the
# 700 days and infects 70% of people, while the slower one stops short, at about two-thirds. More
# infections mean more deaths. Give both plans twice as long to finish, and their deaths agree to
# within 1%.
#
# To separate the beds from the response to them, run each plan in each hospital system.

# %%
r = rates(benchmark)
fatality = r.gamma_ih / r.gamma * r.gamma_hu / (r.gamma_hr + r.gamma_hu)
fatality *= r.gamma_ud / (r.gamma_ur + r.gamma_ud)
quoted("0.23%", fatality)
quoted("1.6", 1000 * old["D"][-1])
assert 1.02 < new["D"][-1] / old["D"][-1] < 1.05
quoted("70%", 1 - new["S"][-1])
assert 0.66 < 1 - old["S"][-1] < 0.68
assert all(abs(p["D"][-1] / (fatality * (1 - p["S"][-1])) - 1) < 0.01 for p in (old, new))
finished = [best(scenario.replace(horizon=1400))["D"][-1] for scenario in (benchmark, expansion)]
assert abs(finished[1] / finished[0] - 1) < 0.01

unused, broken_promise = simulate([expansion, benchmark], [old.policy, new.policy])
assert abs(unused.cost / old.cost - 1) < 1e-3
assert 1.9 < broken_promise["D"][-1] / new["D"][-1] < 2.2
assert 1.4 < new.at("D", 200) / old.at("D", 200) < 1.5
cases = {
    ("Old", "Old"): old,
    ("Old", "New"): unused,
    ("New", "New"): new,
    ("New", "Old"): broken_promise,
}
table(
    ["Plan", "Beds", "Deaths, against the benchmark", "Cost, against the benchmark"],
    [
        [*case, f"× {run['D'][-1] / old['D'][-1]:.1f}", f"× {run.cost / old.cost:.1f}"]
        for case, run in cases.items()
    ],
)

# %% [markdown]
# New beds under the old plan stand empty and change nothing. Their whole value lies in the change
# of plan that they allow, and that change carries two risks. If the promised beds never come, as in
# the last row, the deaths double. And the faster plan has its deaths earlier: by day 200 it has had
# over 40% more, so an unexpected vaccine on that day would make it look a poor choice.
#
# ## What a bed is worth
#
# Write $V(U_{\max})$ for the cost of the *best* plan with a given, constant capacity. This is
# called the **value function**. It cannot rise with capacity, because the planner is always free to
# leave the new beds empty. The rate at which it falls,
#
# $$p = -\frac{dV}{dU_{\max}},$$
#
# is the **shadow price** of capacity: the most that the planner should pay for a little more of it.
# One bed raises $U_{\max}$ by one over the population, and one death raises $D$ by just as much, so
# $p / w_\text{sanitary}$ is the worth of a bed counted in deaths.
#
# The direct way to measure it is to solve twice, with 1% more beds and 1% fewer. That gives
# $p = 4.8 \times 10^5$: **one more bed is worth as much to this planner as avoiding 4.8 deaths.**
# The bed does not save those lives. It saves an amount of lockdown that the planner finds equally
# bad.
#
# We can check the size on the back of an envelope. The plateau's lost activity costs about 90
# units, and its length is proportional to $1/U_{\max}$. So 1% more beds should save about 0.9, and
# $p \approx 0.9 / (0.01\,U_{\max}) = 4.5 \times 10^5$.

# %%
fewer, more = (best(Scenario(icu_capacity=factor * BEDS)) for factor in (0.99, 1.01))
worth = (fewer.cost - more.cost) / (0.02 * BEDS) / benchmark.w_sanitary
quoted("4.8", worth)
plateau = np.arange(*find_phases(old)["Plateau"])  # one entry a day
quoted("about 90", np.sum((1 - old.at("W", plateau)) ** 2))

# %% [markdown]
# ## The same price from the adjoint
#
# The solver knew this price already. Recall from [lesson 5](05_the_adjoint.ipynb) that the adjoint
# $Y^U(t)$ is the extra cost, from day $t$ on, of a little more $U$, and that it obeys
# $-dY^U/dt = \partial \mathcal H/\partial U$. The Hamiltonian $\mathcal H$ is the daily cost plus
# each state's adjoint times that state's rate of change.
#
# Now $U$ enters $\mathcal H$ in two ways. First, patients in beds recover and die, whatever the
# capacity. A death costs $w_\text{sanitary}$, so these terms contribute
#
# $$g = \gamma_{UD}\,(w_\text{sanitary} - Y^U) + \gamma_{UR}\,(Y^{R^+} - Y^U)$$
#
# to the derivative, where $R^+$ is the compartment of the known recovered. (This $g$ is not the
# gradient of lesson 6.) Second, $U$ enters through the overflow $(U - U_{\max})^+$. Call that
# contribution $\mu(t)$, so that $-dY^U/dt = g + \mu$. The overflow depends only on the *difference*
# of $U$ and $U_{\max}$, so one more bed takes away exactly what one more patient adds: $\mu(t)$ is
# the rent that the planner would pay for capacity on day $t$.
#
# On the plateau we sit on the kink, where $\mu$ cannot be found by differentiating. But we can read
# it off the adjoint, as $\mu = -dY^U/dt - g$. Adding up the rent from day $t$ to the end, where
# $Y^U = 0$, gives the price of a bed that opens on day $t$:
#
# $$p(t) = \int_t^T \mu\,ds = Y^U(t) - \int_t^T g\,ds .$$
#
# Have we forgotten that the plan will change? No: at an optimum a small change of plan has no
# first-order effect on the cost. This is the **envelope theorem**, and it lets one solve price
# a bed for every opening day.


# %%
def bed_price(plan):
    """What one bed opening on each day is worth, in deaths, from the plan's adjoint."""
    w, r, Y = benchmark.w_sanitary, rates(benchmark), plan.adjoint
    g = r.gamma_ud * (w - Y["U"]) + r.gamma_ur * (Y["R_plus"] - Y["U"])
    so_far = cumulative_trapezoid(g, plan.time, initial=0)
    return (Y["U"] - (so_far[-1] - so_far)) / w


# %% [markdown]
# Let us put that to the test. The curve in the first chart is $p(t)$, from the benchmark's adjoint
# alone. For the dot, we add 2% more beds in the ten days around the chosen date, optimise again,
# and divide the saving by the number of beds. **Predict** before you slide: what is a bed worth if
# it opens on day 400, when the epidemic still has most of a year to run?


# %%
def late_beds(opening):
    without, with_beds = best(benchmark), best(building(0.02, opening - 5, opening + 5))
    measured = (without.cost - with_beds.cost) / (0.02 * BEDS) / benchmark.w_sanitary
    marks = [
        Curve(without.time, bed_price(without), "From the adjoint", color="U"),
        Points([opening], [measured], "By solving again", color="S"),
    ]
    axes = {"x": "Day it opens", "y": "Deaths that cost as much", "y_range": (0, 5)}
    price = Chart("Worth of one bed", marks, **axes)
    before = curve(without, "U", "Benchmark", style="dashed")
    return price, panel("U", {"More beds": with_beds}, marks=[before])


live(late_beds, opening=slider("The beds open after", steps(20, 500, 20), 100, days))

# %% [markdown]
# The curve starts within a few per cent of the 4.8 that we measured, and the dot follows it, apart
# from small errors due to the solver's time steps and to 2% not being infinitesimal. The curve is
# flat for the first weeks, while there are empty beds, falls through the plateau, and is zero
# afterwards. **A constraint has a price only while it binds**, a rule known as *complementary
# slackness*. Delay is expensive: a bed that opens on day 100 has lost over a third of its worth.

# %%
price = bed_price(old)
assert abs(price[0] / worth - 1) < 0.05
assert abs(np.interp(15, old.time, price) / price[0] - 1) < 0.01
assert np.all(abs(price[old.time > 360]) < 0.05)
assert 0.6 < np.interp(100, old.time, price) / price[0] < 2 / 3
saving = old.cost - best(building(0.02, 95, 105)).cost
assert abs(saving / (0.02 * BEDS * benchmark.w_sanitary) - np.interp(100, old.time, price)) < 0.3

# %% [markdown]
# ## Diminishing returns
#
# A shadow price is a slope, and it holds only nearby. The plateau's cost goes like $1/U_{\max}$, so
# its slope should go like $1/U_{\max}^2$: twice the beds, a quarter of the price.
#
# Below, the value function joins a few solved cases. Choose a capacity, there from day 0, and the
# solver adds its dot, with a tangent whose slope comes from the adjoint. The second chart is the
# plan. Slide upwards and watch the plateau shrink and the tangent flatten.


# %%
def value_of_capacity(icu_capacity):
    plan = best(Scenario(icu_capacity=icu_capacity))
    known = np.array([20, 25, 30, 40, 60, 100])  # beds per 100,000
    values = [best(Scenario(icu_capacity=beds / 1e5)).cost for beds in known.tolist()]
    worth, near = bed_price(plan)[0], icu_capacity + np.array([-1e-4, 1e-4])
    tangent = plan.cost - worth * benchmark.w_sanitary * (near - icu_capacity)
    marks = [
        Curve(known, values, "Best cost, V", color="U"),
        Curve(1e5 * near, tangent, "Tangent", color="S", style="dashed"),
        Points([1e5 * icu_capacity], [plan.cost], color="S"),
    ]
    axes = {"x": "ICU beds per 100,000", "y": "Total cost", "y_range": (150, 320)}
    return (
        f"The best plan costs **{plan.cost:.0f}**. "
        f"One more bed is worth as much as avoiding **{worth:.1f}** deaths.",
        Chart("The value function", marks, x_range=(10, 110), **axes),
        panel("lockdown", {"This capacity": plan, "Benchmark": best(benchmark)}, y_range=(0, 1)),
    )


live(value_of_capacity, icu_capacity=control("icu_capacity", 3e-4, steps(2e-4, 1e-3, 2e-5)))

# %% [markdown]
# At 40 beds per 100,000 the price is down to 1.2, a quarter of what it was. And the curve levels
# off far above zero. Five times the beds still leave a cost of 194, over four-fifths of it for
# deaths. Under mitigation no number of beds can remove the deaths of those who had one. That takes
# fewer infections, and so a different strategy or a different lever.

# %%
doubled, fivefold = (best(Scenario(icu_capacity=beds)) for beds in (4e-4, 1e-3))
quoted("1.2", bed_price(doubled)[0])
quoted("194", fivefold.cost)
assert fivefold.cost_terms["sanitary"] > 0.8 * fivefold.cost

# %% [markdown]
# ## Exercises
#
# ### Exercise 1: slow builders
#
# Half as many beds again, built in 60 days, save 31 units of cost. Predict how much is saved if the
# building takes 180 days. Is it a third as much? Check with the first figure.
#
# <details><summary>Hint</summary>
#
# On which day does the average new bed open in each case? Read its worth from the curve $p(t)$.
#
# </details>

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# The average bed opens on day 90 in place of day 30, and is then worth about two-thirds as much. So
# we expect to keep roughly that share of the saving, and solving again gives 23 units. What matters
# is how much of the plateau is still ahead, not the speed of building as such.
#
# </details>

# %%
quoted("31", old.cost - new.cost)
quoted("23", old.cost - best(building(0.5, 0, 180)).cost)
assert 0.6 < np.interp(90, old.time, price) / np.interp(30, old.time, price) < 0.73

# %% [markdown]
# ### Exercise 2: measure a shadow price
#
# Write `shadow_price(value, capacity)`, where `value` is a function that gives the best cost for a
# capacity. Return $-dV/dU_{\max}$ to within 0.5%. Each call of `value` stands for a whole
# optimisation, so use at most four, and expect a little noise in the last digits. (Coding exercises
# need JupyterLab.)
#
# <details><summary>Hint</summary>
#
# Step to both sides. The capacity is a tiny number, so make the step a share of it: large enough to
# drown the noise, and small enough to stay local.
#
# </details>


# %% tags=["exercise"]
def shadow_price(value, capacity):
    """How fast the best cost falls as the capacity rises."""
    return None  # your answer


check(8, shadow_price)

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# ```python
# def shadow_price(value, capacity):
#     step = 0.01 * capacity
#     return (value(capacity - step) - value(capacity + step)) / (2 * step)
# ```
#
# Try it on the real problem, with `lambda beds: solve(Scenario(icu_capacity=beds)).cost` as the
# value.
#
# </details>

# %% [markdown]
# ### Exercise 3: how many beds to build
#
# So far beds were free. Suppose that the best cost is $V = A + B/U_{\max}$, and that raising the
# capacity by $x$ costs $c\,x$. Write `best_capacity(today, b, c)`, the capacity with the lowest
# total of the two, where `b` is $B$. Closing beds brings no refund.
#
# <details><summary>Hint</summary>
#
# Keep building while the shadow price of the next bed is above its cost. What if even the first is
# not?
#
# </details>


# %% tags=["exercise"]
def best_capacity(today, b, c):
    """The capacity to aim for, given today's."""
    return None  # your answer


check(8, best_capacity)

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# ```python
# def best_capacity(today, b, c):
#     return max(today, (b / c) ** 0.5)
# ```
#
# The shadow price $B/U_{\max}^2$ meets the cost $c$ at $\sqrt{B/c}$. If a bed costs a quarter of
# today's shadow price, double the ICU; do not quadruple it.
#
# </details>

# %% [markdown]
# ## What to take away
#
# - Beds set the speed of mitigation. Half as many again cut the plateau by a third.
# - An optimiser spends a new resource wherever it lowers the cost most. Here that is on a shorter
#   lockdown, and the deaths do not fall.
# - The shadow price of a constraint is the slope of the value function. The adjoint gives it for every
#   day at once, and it is earned only on days when the constraint binds.
# - Prices are local: each bed is worth less than the one before.
#
# Capacity moved the plan smoothly. In [lesson 9, on sensitivity](09_sensitivity.ipynb), we meet
# inputs that make it jump.
