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
# # 10. Virologic testing
#
# A second lever: find the people who are infectious, and isolate only them.
#
# ## Goals
#
# By the end of this lesson you can
#
# - explain how testing slows an epidemic, and how much lockdown it can replace;
# - say what happens when a testing programme ends;
# - work out the cheapest way to hold the virus steady, and check it against the solver;
# - say what the model asks of a country, in tests a day.
#
# This is a model for teaching, not policy advice. The experiments come from the paper behind this course, by Charpentier, Elie, Laurière and Tran (2020).
#
# ## The idea: shorten the time at large
#
# A lockdown is blunt. To take contacts away from the one person in a hundred who is infectious, it takes them from the other ninety-nine too. A virus test, or *virologic* test, picks that person out. It moves someone from the hidden infected, $I^-$, to the detected, $I^+$, who stay at home and infect nobody.
#
# The new lever, $\lambda_v$, is the share of hidden cases found each day. The figure follows a group of people who were all infected on the same day. Raise the testing rate, and see how much sooner they stop spreading the virus.

# %% tags=["setup"]
import numpy as np

from siduhr_kernel import Scenario, rates, simulate, solve
from siduhr_widgets import (
    check,
    control,
    curve,
    live,
    percent,
    predict,
    show,
    slider,
    steps,
    table,
)
from siduhr_widgets.lessons import virus_tests
from siduhr_widgets.lessons.comparison import side_by_side

r = rates(Scenario())  # the model's rates, such as r.beta and r.gamma

# %%
live(
    lambda virologic: virus_tests.at_large(virologic, r),
    virologic=control("virologic", 0.1, steps(0, 0.4, 0.02)),
)

# %% [markdown]
# Without tests, infections end at the rate $\gamma$, so a case is at large for $1/\gamma$ = 7.6 days on average. Tests add a second way out, and the two rates add up. With $\beta$ the infection rate, $S$ the susceptible share and $\delta$ the share of contacts cut by lockdown, the number of people whom one case infects is
#
# $$R_t = \underbrace{(1-\delta)\,\beta S}_{\text{infections a day}} \times \underbrace{\frac{1}{\gamma + \lambda_v}}_{\text{days at large}}.$$
#
# Lockdown shrinks the first factor, and testing shrinks the second. At $\lambda_v$ = 10% a case is at large for 4.3 days, which does as much for $R_t$ as cutting 43% of all contacts.
#
# The difficulty is that we do not know whom to test. The model draws people at random from $Q$, the share whose status is unknown. To find a tenth of the hidden cases, it must test a tenth of all those people. It also tests the hidden cases who arrive in hospital, at the rate $\gamma_{IH}$. So the daily tests per head are
#
# $$n_v = \lambda_v Q + \gamma_{IH} I^-,$$
#
# and they add $w_\text{prevalence}\,n_v^2$ to each day's cost. The weight $w_\text{prevalence}$ is 1 unless we say otherwise. The square means that doubling a programme more than doubles the trouble.
#
# ## A constant testing rate
#
# As before, a planner chooses the lockdown for each of 700 days to minimise a cost $J$, which adds up deaths, lost activity, tests and any overflow of the intensive care units (ICU). With no tests, the best plan lets the virus spread as fast as the ICU can bear. That plan, from [lesson 7](07_optimal_lockdown.ipynb), costs 270 and is our **benchmark**.
#
# Now give the planner a fixed testing programme, and let it choose the lockdown afresh. Solid lines are the new plan and dashed lines the benchmark. Try 1%, 5% and 10%, which are among the paper's values, and then go on to 20%.

# %%
benchmark = solve(Scenario())


def constant_tests(virologic):
    plan = solve(Scenario(virologic=virologic))
    plans = {f"Tests at {percent(virologic)}": plan, "Benchmark": benchmark}
    return side_by_side(plans, ["lockdown", "U", "S"])


live(constant_tests, virologic=control("virologic", 0.05, [0, 0.001, *steps(0.01, 0.3, 0.01)]))

# %% [markdown]
# The planner spends the gain in two ways: the lockdown is lighter in the first months, and fewer people are infected. A small programme does little, and at 1% the cost only falls to 248. At 10% it is 125, less than half the benchmark's, and 68% of people are never infected.
#
# So many are spared because testing moves the point at which the epidemic stalls. With no lockdown, cases decline once $R_t < 1$, that is, once
#
# $$S < \frac{\gamma + \lambda_v}{\beta}.$$
#
# Without tests, $S$ must fall to 30%. With $\lambda_v$ = 10%, it need only fall to 53%. The planner stops even before that, because a mild lockdown can then hold the virus, and mild lockdowns are cheap. One year in, it cuts only 26% of contacts.
#
# ## Tests without a lockdown
#
# Could tests do the whole job? Put $\delta = 0$ and $S = 1$ in the formula. Then $R_t$ is below 1 as soon as $\lambda_v$ exceeds $\beta - \gamma$, which is 30% a day. So let us test at 35% a day, with no lockdown at all, and end the programme once the virus has almost gone.

# %%
nothing = simulate(Scenario(lockdown=0, horizon=400))


def tests_until(day):
    programme = [[0, 0.35], [day, 0.35], [day + 1, 0]]  # pairs of a day and a testing rate
    return simulate(Scenario(lockdown=0, virologic=programme, horizon=400))


predict(
    "By day 200, fewer than one person in a million is infected, and the tests stop. Sketch the "
    "share of people infected over all 400 days.",
    virus_tests.stopping(200, nothing),
    curve(tests_until(200), "I", "With tests until day 200", style="solid"),
    live(
        lambda day: virus_tests.stopping(day, nothing, tests_until(day)),
        day=slider("Day on which the tests stop", range(25, 201, 25), 100),
    ),
    why="It is tempting to think that the gain is kept. But tests make nobody immune, so they "
    "protect only while they run.",
)

# %% [markdown]
# On day 200, 96% of people are still susceptible, so the few remaining cases start the epidemic again. It peaks at 31% of people infected, against 34% if nothing had ever been done. Move the slider: a longer programme delays the wave, but hardly lowers it. A plan that relies on tests must keep them going until a vaccine comes, and our cost assumes that one comes on day 700, by counting nothing later.
#
# ## Let the planner choose
#
# Now let the planner choose the testing rate day by day. If tests are its only lever, it starts with a high rate to push infections down, and then settles near the rate that holds $R_t$ at 1. The ICU never fills, and the cost is 65, a quarter of the benchmark's. Keeping the virus rare in this way is called **suppression**.
#
# Next we give the planner both levers. In the figure, the slider is the weight on tests, and the dashed lines are the benchmark.

# %%
PRICES = [0.1, 0.2, 0.5, 1, 1.5, 2, 3, 5, 10, 20, 30, 50, 100]


def both_levers(w_prevalence):
    plan = solve(Scenario(virologic="optimize", w_prevalence=w_prevalence))
    plans = {"Both levers": plan, "Benchmark": benchmark}
    return side_by_side(plans, ["lockdown", "virologic", "U"])


predict(
    "Tests alone cost 65, and lockdown alone costs 270. Given both, how does the planner use "
    "lockdown?",
    {
        "Not at all": "That would be right if costs were proportional to the levers.",
        "Only in the first weeks": "It does open with a push, but it does not stop there.",
        "A little, nearly all the time": "",
    },
    "A little, nearly all the time",
    live(both_levers, w_prevalence=control("w_prevalence", values=PRICES)),
    why="The better tool does not push out the worse one. Both costs are squares, so the first "
    "bit of lockdown is almost free, while the last bit of testing is dear.",
)

# %% [markdown]
# After an opening push, the plan holds both levers nearly level, with a lockdown of 11% and tests at 25% a day. The cost falls to 56, and the ICU peaks at 24% of its capacity. Both levers fade in the last weeks, only because nothing after day 700 is counted.
#
# **We can find those two levels by hand.** While the virus is rare, almost everybody is in $Q$. Lost activity is then about $\delta$ and the tests per head are about $\lambda_v$, so a day costs $L = \delta^2 + \lambda_v^2$.
#
# To hold infections steady we need $R_t = 1$. Write $b = \beta S$ for short. The formula for $R_t$ then says that
#
# $$\lambda_v = b - \gamma - b\,\delta.$$
#
# So each unit of lockdown spares $b$ units of testing. Substituting this into the daily cost leaves a function of $\delta$ alone, $L = \delta^2 + (b - \gamma - b\,\delta)^2$. The figure draws it, with $S$ taken from day 350 of the solver's plan.

# %%
both = solve(Scenario(virologic="optimize"))
b = r.beta * both.at("S", 350)
by_solver = both.at("lockdown", 350), both.at("virologic", 350)
show(virus_tests.daily_cost(b, r, by_solver))

# %% [markdown]
# The curve is a parabola, and the solver's choice sits at the bottom. There the slope, $2\delta - 2b\,\lambda_v$, is zero, so $\delta = b\,\lambda_v$. Putting that back into the equation for $\lambda_v$ gives
#
# $$\lambda_v = \frac{b - \gamma}{1 + b^2}, \qquad \delta = \frac{b\,(b - \gamma)}{1 + b^2}.$$

# %%
by_hand = np.array([b, 1]) * (b - r.gamma) / (1 + b**2)
rows = {"By hand": by_hand, "Solver, day 350": by_solver}
table(
    ["", "Lockdown, δ", "Virus tests, λᵥ"],
    [[label, *(percent(lever, 2) for lever in mix)] for label, mix in rows.items()],
)

# %% [markdown]
# The two agree. We needed optimal control to discover that the best plan holds the virus steady. Once we know that, each day is a small problem of its own.
#
# ## What this asks of a country
#
# For France's 67 million people, the plan means 17 million tests a day: everybody, every 4 days, for nearly two years. The model also assumes that tests are perfect, that results are instant, and that everyone who tests positive isolates. Contact tracing would find cases with fewer tests, while delays would call for more.
#
# The weight of 1 is an assumption too. It declares that testing everybody in one day hurts exactly as much as a day of total shutdown. So trust the mechanism more than the numbers.
#
# ## Exercises
#
# ### Exercise 1: dearer tests
#
# In the figure under "Let the planner choose", suppose that tests weigh 3 instead of 1. Predict whether the ICU fills, and which way each lever moves in the middle of the plan. Then slide. What does the plan approach as the weight goes to 100?
#
# <details><summary>Hint</summary>
#
# Suppression must be paid for on each of the 700 days. What does the planner get in return for letting $S$ fall?
#
# </details>

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# At a weight of 3 the ICU fills, for between one and three months. Halfway through, tests are down to 17% a day and the lockdown is up to 18%. The planner accepts an early wave because every infection lowers $b = \beta S$, and with it the cost of holding the virus on all later days. As tests grow dearer that wave lengthens, and the plan approaches the benchmark, which has no tests at all.
#
# </details>

# %% [markdown]
# ### Exercise 2: the lockdown that is still needed
#
# Write `lockdown_needed(S, virologic, r)`: the weakest lockdown that keeps $R_t \le 1$ when a share `S` is susceptible and tests run at the rate `virologic`. The rates are `r.beta` and `r.gamma`. (Coding exercises need JupyterLab.)
#
# <details><summary>Hint</summary>
#
# Solve $R_t = 1$ for $\delta$. Then ask what your formula says when the tests are enough by themselves.
#
# </details>


# %% tags=["exercise"]
def lockdown_needed(S, virologic, r):
    """The smallest δ in [0, 1] for which R_t is at most 1."""
    return None  # your answer


check(10, lockdown_needed)

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# ```python
# def lockdown_needed(S, virologic, r):
#     return max(0, 1 - (r.gamma + virologic) / (r.beta * S))
# ```
#
# Until it reaches zero, the lockdown falls by $1/(\beta S)$ for each unit of testing. That is the rate of exchange between the levers.
#
# </details>

# %% [markdown]
# ### Exercise 3: the cheapest mix at any price
#
# Repeat the calculation by hand for a daily cost of $\delta^2 + w_\text{prevalence}\,\lambda_v^2$. Write `cheapest_mix(S, w, r)`, which returns the pair $(\delta, \lambda_v)$ when the weight on tests is `w`. You may assume that $\beta S > \gamma$.
#
# <details><summary>Hint</summary>
#
# The condition $R_t = 1$ is the same as before. Differentiate $\delta^2 + w_\text{prevalence}\,(b - \gamma - b\,\delta)^2$. At a weight of 1 you should recover the formula above.
#
# </details>


# %% tags=["exercise"]
def cheapest_mix(S, w, r):
    """The pair (lockdown, virologic) that holds R_t at 1 at the least daily cost."""
    return None  # your answer


check(10, cheapest_mix)

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# The derivative vanishes where $\delta = w_\text{prevalence}\,b\,\lambda_v$. Put that into the equation for $\lambda_v$.
#
# ```python
# def cheapest_mix(S, w, r):
#     b = r.beta * S
#     virologic = (b - r.gamma) / (1 + w * b**2)
#     return w * b * virologic, virologic
# ```
#
# Both levers are positive at every finite, positive price. That comes from the squares: with costs proportional to the levers, it would be cheapest to use only one of them.
#
# </details>

# %% [markdown]
# ### Exercise 4: a victim of its own success
#
# Suppose that suppression has brought the hidden infected down to 1 person in 10,000. About how many random tests does it take to find one case? A minister sees that nearly all tests are negative and proposes to halve the programme. What does the model say?
#
# <details><summary>Hint</summary>
#
# Each day there are about $\lambda_v Q$ tests, and $\lambda_v I^-$ cases are found. Does $I^-$ appear in $R_t$?
#
# </details>

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# It takes $Q/I^-$ tests, about 10,000. Yet $R_t$ does not depend on how many are infected, so the rate that holds it at 1 is the same for one case as for a million. Halve the tests, with the same lockdown, and $R_t$ rises from 1 to about 1.5, so growth resumes. The minister could fairly reply that random testing is a poor tool for rare cases. Tracing costs in proportion to the cases, and this model leaves it out.
#
# </details>

# %% [markdown]
# ## What to take away
#
# - Lockdown cuts the infections a day, and testing cuts the days at large. Their product is $R_t$, so each lever can stand in for the other.
# - Testing lets the epidemic stall with more people still susceptible, but it protects them only while it runs.
# - At the paper's prices, the best plan with tests keeps the virus rare. Because costs are squares, it uses some of each lever.
# - That conclusion rests on cheap, perfect tests in vast numbers, and on an end date.
#
# [Lesson 11](11_immunity_testing.ipynb) turns to a second kind of test, which finds the people who are already immune.
#
# ## Going further
#
# <details><summary>Is the epidemic over on day 700?</summary>
#
# Not with tests at a constant 10%. Even with the tests still running, that plan ends with $R_t$ near 1.3, so infections are growing. The planner can afford this because nothing later is counted. [Lesson 9](09_sensitivity.ipynb) shows how to test a conclusion for such effects of the horizon.
#
# </details>
#
# <details><summary>Tests that arrive late</summary>
#
# In March 2020 few countries could test widely, and capacity had to be built. The paper therefore lets $\lambda_v$ rise in a straight line from 0 to 20% over the 700 days, which is 10% on average. The figure below sets that beside a steady 10%. Its slider tilts the line and keeps the average, so a final rate of 0% puts the tests first.
#
# Late tests are worth less: the cost is 167 against 125. Yet deaths are 6% *lower* than with steady testing, while the cost of lost activity is 1.9 times as high. The planner knows that tests are coming, and locks down harder while it waits. (The paper reports more deaths here, and [lesson 12](12_checking_a_paper.ipynb) returns to that.)
#
# Remember this whenever you compare two optima. A worse tool raises the total cost, but it need not worsen each part of it, because the other levers move too.
#
# </details>

# %%
steady = solve(Scenario(virologic=0.1))


def tilted_tests(last):
    plan = solve(Scenario(virologic=[[0, 0.2 - last], [700, last]]))
    return side_by_side({"Tilted": plan, "Steady 10%": steady}, ["lockdown", "virologic", "D"])


live(tilted_tests, last=slider("Testing rate on day 700, λᵥ", steps(0, 0.2, 0.02), 0.2, percent))
