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
# What the best plan does with more ICU beds, and how much one bed is worth.
#
# ## Goals
#
# By the end of this lesson you can
#
# - explain how the optimal lockdown, and its outcome, respond when intensive care grows;
# - measure the **shadow price** of a bed, which is what it is worth to the planner;
# - use that price to say how many beds to build, and by when.
#
# The model is that of Charpentier, Elie, Laurière and Tran (2020), "the paper" below. It is a
# teaching model, and what it recommends is not policy advice. The [glossary](glossary.ipynb) lists
# its symbols.
#
# ## Half as many beds again
#
# "Flatten the curve" means pushing the need for intensive care, $U$, under the line of capacity,
# $U_{\max}$. The other way to make the two fit is to raise the line.
#
# Our benchmark has 13,400 ICU beds for 67 million people. A planner chooses the lockdown $\delta$, the
# share of contacts cut, to minimise a cost $J$ of deaths and lost activity over 700 days.
# [Lesson 7](07_optimal_lockdown.ipynb) found the best plan, which is shown below. It spends most of a
# year on a **plateau**, with the ICU exactly full.
#
# Now the hospitals add half as many beds again over the first 60 days. The planner knows this from the
# start, and makes a new plan.

# %% tags=["setup"]
from functools import lru_cache

from siduhr_kernel import Scenario, simulate, solve
from siduhr_widgets import (
    Curve,
    Points,
    check,
    control,
    curve,
    live,
    panel,
    percent,
    predict,
    show,
    slider,
    steps,
    table,
)
from siduhr_widgets.charts.outcomes import headlines
from siduhr_widgets.controls.keys import days
from siduhr_widgets.lessons.bed_price import bed_price, price_chart, value_chart

best = lru_cache(solve)  # the same as solve, but it never solves one scenario twice
benchmark = Scenario()
BEDS, PEOPLE = benchmark.icu_capacity, benchmark.population


def building(extra, start, end):
    """The benchmark, with a share of extra beds added steadily between two days."""
    return benchmark.replace(icu_capacity=[[start, BEDS], [end, (1 + extra) * BEDS]])


# %%
expansion = building(0.5, 0, 60)
old, new = best(benchmark), best(expansion)
raised = curve(new, "U_max", "The raised line", scale=PEOPLE, color="S", style="dashed")
show(panel("U", {"The old plan": old}, marks=[raised], people=True))


# %%
def raise_the_line(extra, building_time):
    plans = {"More beds": best(building(extra, 0, building_time)), "Benchmark": old}
    header = ["Deaths", "Days with the ICU full", "Days of activity lost", "Total cost, J"]
    rows = [[name, *map(headlines(plan).get, header)] for name, plan in plans.items()]
    charts = [panel(name, plans, people=True) for name in ("U", "lockdown", "D")]
    return charts, table(["", *header], rows)


predict(
    "With half as many beds again, and the best plan for them, how many people die by day 700?",
    ["About a third fewer", "About a tenth fewer", "Slightly more"],
    "Slightly more",
    live(
        raise_the_line,
        extra=slider("Extra beds", steps(0, 2, 0.1), 0.5, percent, "As a share of today's beds."),
        building_time=slider("Time to build them", steps(20, 400, 20), 60, days, "From day 0."),
    ),
    why="A new bed saves a life only if somebody would otherwise have gone without one, and under "
    "the old plan nobody does. The planner spends the beds on a shorter lockdown.",
)

# %% [markdown]
# The new plan fills the new beds, and the rest follows from what we know about the plateau. There the
# infected share stays at the level $I^*$ that just fills the ICU. The susceptible share $S$ falls by
# $\gamma I^*$ a day, where $\gamma$ is the rate at which infections end, and it is heading for the herd
# threshold $1/R_0$.
#
# With 1.5 times the beds, $I^*$ is 1.5 times as high, so $S$ covers the same ground in two-thirds of
# the time. The ICU is full for about 210 days in place of about 320. On day 200, activity is 64% of
# normal in place of 48%. The total cost falls from 270 to 239.
#
# Be careful about *why* the lockdown is lighter. On the plateau it is $\delta = 1 - 1/(R_0 S)$, and this
# formula does not mention beds. Holding infections steady takes the same effort at a high level as at a
# low one. The lockdown is lighter on a given date only because immunity has built up sooner.
#
# ## What happens to the deaths
#
# The old plan has 1.6 deaths for every thousand people, and the new plan has a few per cent more. To
# see why, recall from [lesson 3](03_the_icu.ipynb) that while everyone has a bed, an infection ends in
# death with a fixed chance of 0.23%. Both plans give everyone a bed. So in both, the deaths are that
# chance times the number of people infected, and the number of beds does not come into it.
#
# The faster plan reaches the herd threshold within the 700 days, and infects 70% of people. The slower
# one stops short, at about two-thirds, and so it has slightly fewer deaths. If we give both plans twice
# as long to finish, their deaths agree to within 1%.
#
# To separate the effect of the beds from the effect of the plan, we can run each plan with each number
# of beds.

# %%
unused, broken_promise = simulate([expansion, benchmark], [old.policy, new.policy])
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
# Under the old plan, the new beds stand empty and change nothing. Their whole value lies in the change
# of plan that they allow, and that change carries two risks. If the promised beds never come, as in
# the last row, the deaths double. And the faster plan has its deaths earlier. By day 200 it has had
# over 40% more, so an unexpected vaccine on that day would make it look a poor choice.
#
# ## What a bed is worth
#
# Write $J^*(U_{\max})$ for the cost of the *best* plan with a given, constant capacity. This is called
# the **value function**. It cannot rise with the capacity, because the planner is always free to leave
# new beds empty. The rate at which it falls,
#
# $$v = -\frac{dJ^*}{dU_{\max}},$$
#
# is the **shadow price** of capacity: the most that the planner should pay for a little more of it.
#
# We can estimate it by hand. The activity lost on the plateau costs about 90 units, where one unit is
# the cost of a day of total shutdown. With 1% more beds the plateau is 1% shorter, which saves about
# 0.9 units. Since 1% of the beds is 134 beds, each of them saves about 0.007 units.
#
# That is easier to grasp if we count it in deaths. In this planner's cost, one unit is as bad as 670
# deaths, so our estimate makes a bed worth $0.9 \times 670/134 = 4.5$ deaths. For a better figure, we
# solve the problem again with slightly more beds and with slightly fewer. The result is that **one more
# bed is worth as much to this planner as avoiding 4.8 deaths.** The bed does not save those lives. It
# saves an amount of lockdown that the planner finds equally bad.
#
# ## A bed that opens late
#
# That price is for a bed that is there from day 0, but real beds take time to build. To price a later
# one, we add 2% more beds around a chosen day, solve again, and divide the saving by the number of beds.

# %%
price = Curve(old.time, bed_price(old), "From the adjoint", color="U")


def late_beds(opening):
    with_beds = best(building(0.02, opening - 5, opening + 5))
    in_deaths = (old.cost - with_beds.cost) / (0.02 * BEDS) / benchmark.w_sanitary
    before = curve(old, "U", "Benchmark", style="dashed")
    return (
        price_chart(price, Points([opening], [in_deaths], "By solving again", color="S")),
        panel("U", {"More beds": with_beds}, marks=[before]),
    )


predict(
    "A bed that opens on day 0 is worth 4.8 deaths. Sketch what it is worth if it opens later.",
    price_chart(),
    price,
    live(late_beds, opening=slider("The beds open after", steps(20, 500, 20), 100, days)),
    why="It is tempting to draw a line that reaches zero on day 700. But a bed is only of use on "
    "days when all the others are taken, and the last such day comes much earlier.",
)

# %% [markdown]
# Think of a bed as earning a **rent** on each day that it is open: the amount that the planner would pay
# to have it for that one day. On a day when other beds stand empty, the rent is zero. On a day when the
# ICU is full, the bed lets the epidemic go a little faster, and that is worth paying for. The price of a bed
# is the sum of all the rents that it has yet to earn.
#
# This explains the shape of the curve. It is flat for the first weeks, because a bed that misses those
# weeks misses no rent. It falls through the plateau, so that a bed that opens on day 100 has already
# lost over a third of its worth. After the plateau it is zero. **A limit has a price only while the plan
# presses against it**, a rule known as *complementary slackness*.
#
# Each dot took a new optimisation, but the whole curve took none. It comes from the adjoint of the old
# plan, which by [lesson 5](05_the_adjoint.ipynb) gives the cost of one more patient on each day. The
# shortage depends only on the difference between patients and beds, so one more bed relieves it by just
# as much as one more patient worsens it. "Going further" turns this into a formula.
#
# It may seem odd that the old plan can price a bed, when the bed is only useful if the plan changes.
# The reason is that the old plan is optimal, so all the small ways of using one more bed save the same
# amount. If one of them saved more than another, the planner could have improved the old plan by
# moving a bed between the two. So we do not need to know the new plan to know the saving. This is
# called the **envelope theorem**.
#
# ## How the price changes as we build
#
# A shadow price is a slope, so it holds only for small changes. The length of the plateau, and with it
# its cost, is proportional to $1/U_{\max}$. The slope should therefore be proportional to
# $1/U_{\max}^2$, so that with twice the beds, one more is worth a quarter as much.
#
# The first chart shows the value function. Choose a capacity, and the solver adds its dot, with a tangent
# whose slope comes from the adjoint. Slide upwards, and watch the tangent flatten as the plateau shrinks.

# %%
known = (20, 25, 30, 40, 60, 100)  # beds per 100,000
costs = {beds: best(benchmark.replace(icu_capacity=beds / 1e5)).cost for beds in known}


def value_of_capacity(icu_capacity):
    plan = best(benchmark.replace(icu_capacity=icu_capacity))
    return (
        f"The best plan costs **{plan.cost:.0f}**. "
        f"One more bed is worth as much as avoiding **{bed_price(plan)[0]:.1f}** deaths.",
        value_chart(costs, plan),
        panel("lockdown", {"This capacity": plan, "Benchmark": old}, y_range=(0, 1)),
    )


live(value_of_capacity, icu_capacity=control("icu_capacity", 3e-4, steps(2e-4, 1e-3, 2e-5)))

# %% [markdown]
# At 40 beds per 100,000, which is twice today's number, the price is indeed down to a quarter: 1.2
# deaths. The curve also levels off far above zero. Five times the beds still leave a cost of 194, and
# over four-fifths of that is for deaths. No number of beds can prevent the deaths of patients who had
# one. That takes fewer infections, and so a different strategy or a different lever.
#
# ## Exercises
#
# ### Exercise 1: slow builders
#
# Half as many beds again, built in 60 days, save 31 units of cost. Predict how much is saved if the
# building takes 180 days. Is it a third as much? Check with the first figure that has sliders.
#
# <details><summary>Hint</summary>
#
# On which day does the average new bed open in each case? Read its worth from the chart "Worth of one
# bed".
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

# %% [markdown]
# ### Exercise 2: measure a shadow price
#
# Write `shadow_price(value, capacity)`, where `value` is a function that gives the best cost for a
# capacity. Return $-dJ^*/dU_{\max}$ to within 0.5%. Each call of `value` stands for a whole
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
# value. Divide the result by the weight on deaths, 100,000, to count it in deaths.
#
# </details>

# %% [markdown]
# ### Exercise 3: how many beds to build
#
# So far beds were free. Suppose that the best cost is $J^* = a + b/U_{\max}$, and that each unit of new
# capacity costs $c$. Write `best_capacity(today, b, c)`, the capacity with the lowest total of the two
# costs. Closing beds brings no refund.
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
# The shadow price $b/U_{\max}^2$ meets the cost $c$ at $\sqrt{b/c}$. If a bed costs a quarter of
# today's shadow price, double the ICU; do not quadruple it.
#
# </details>

# %% [markdown]
# ## What to take away
#
# - Beds set the speed at which the plan reaches herd immunity. Half as many again cut the plateau by a
#   third.
# - An optimiser spends a new resource wherever it lowers the cost most. Here that is on a shorter
#   lockdown, and the deaths do not fall.
# - The shadow price of a limit is the rate at which the best cost falls as the limit is eased. It is
#   earned only on days when the plan presses against the limit.
# - Prices are local: each bed is worth less than the one before.
#
# ## Going further
#
# <details><summary>The price of a bed from the adjoint</summary>
#
# The adjoint $Y_U(t)$ is the extra cost, from day $t$ on, of a little more $U$. By lesson 5 it obeys
# $-Y_U' = \partial \mathcal H/\partial U$, where the Hamiltonian $\mathcal H$ is the daily cost plus
# each state's adjoint times that state's rate of change. We split this derivative into two parts.
#
# The first part is what one more patient would add if there were a bed for them. They die at the rate
# $\gamma_{UD}$, which costs the weight on deaths, $w_\text{sanitary}$. They recover at the rate
# $\gamma_{UR}$, and join the known immune, $R^+$. Either way they leave $U$. So this part is
#
# $$c_\text{bed} = \gamma_{UD}\,(w_\text{sanitary} - Y_U) + \gamma_{UR}\,(Y_{R^+} - Y_U).$$
#
# The second part, which we call $w_\text{rent}$, comes from the excess $E = \max(U - U_{\max}, 0)$. This is the
# only place where $U_{\max}$ appears, and it appears with the opposite sign to $U$. So one more bed
# saves exactly $w_\text{rent}$ a day, which means that $w_\text{rent}$ is the rent.
#
# On the plateau the plan sits on the kink of $E$, where we cannot find $w_\text{rent}$ by differentiating. But the
# solver has given us $Y_U$, and the two parts must add up to $-Y_U'$. Therefore
# $w_\text{rent} = -Y_U' - c_\text{bed}$. Now add up the rent from day $t$ to the last day $T$, where $Y_U = 0$:
#
# $$v(t) = \int_t^T w_\text{rent}\,ds = Y_U(t) - \int_t^T c_\text{bed}\,ds .$$
#
# Divided by $w_\text{sanitary}$, this is the curve in the chart "Worth of one bed". It starts within a
# few per cent of the 4.8 that we measured. The dots differ from it a little, because the solver takes
# finite time steps and because 2% more beds is not an infinitely small change. The small step near
# day 30 comes when the wave of patients from the first weeks just touches the capacity.
#
# </details>
#
# <details><summary>What the paper found</summary>
#
# Half as many beds again in 60 days is the paper's own experiment. It too finds a shorter plateau and
# more activity, but it reports fewer deaths, which a solver that is run to convergence does not confirm.
# Its broader conclusion stands: more beds are a large gain. [Lesson 12](12_checking_a_paper.ipynb) goes
# through its claims one by one.
#
# </details>
