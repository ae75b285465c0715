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
# Find the infectious and isolate them, and the best plan turns from filling the ICU to keeping the virus rare.
#
# ## Goals
#
# By the end you should be able to:
#
# - explain why a testing rate and a lockdown can stand in for each other, and at what rate of exchange;
# - predict how the best lockdown changes when tests are constant, or arrive late;
# - find the cheapest mix of the two levers with first-year calculus, and check it against the solver;
# - say what the model asks of a testing programme, in tests a day.
#
# This is a model for teaching, not policy advice. The experiments come from the paper behind this course, by Charpentier, Elie, Laurière and Tran (2020).
#
# ## Where we are
#
# A lockdown of strength $\delta$ cuts that share of contacts. The planner chooses it for each of 700 days so as to minimise a cost $J$, which adds up deaths, lost activity, tests and any overflow of the intensive care units (ICU). With no tests, the best plan of [lesson 7](07_optimal_lockdown.ipynb) lets the virus spread as fast as the ICU can bear. It costs 270, and it is our **benchmark**. We call such a plan *mitigation*. A plan that keeps the virus rare until the end is *suppression*.
#
# ## The idea: shorten the infectious period
#
# A lockdown is blunt. To take contacts away from the one person in a hundred who is infectious, it takes them from the other ninety-nine too. A virus test, or *virologic* test, is sharp: it moves someone from the hidden infected, $I^-$, to the detected, $I^+$, who stay at home and infect nobody.
#
# The lever is $\lambda_v$, the share of hidden cases found each day. (The 1 is a label, not a power. Lever number 2 comes in the next lesson.) With $S$ the susceptible share, $\beta$ the infection rate and $\gamma$ the rate at which infections end by themselves,
#
# $$\frac{dI^-}{dt} = (1-\delta)\,\beta S I^- - (\gamma + \lambda_v)\, I^-, \qquad\text{so}\qquad R_t = \underbrace{(1-\delta)\,\beta S}_{\text{infections a day}} \times \underbrace{\frac{1}{\gamma + \lambda_v}}_{\text{days at large}}.$$
#
# $R_t$ is the number of people whom one case infects. Lockdown shrinks its first factor, and testing its second. Untested, a case is at large for $1/\gamma$ = 7.6 days. At $\lambda_v$ = 10% that falls to 4.3 days, which does as much for $R_t$ as cutting 43% of all contacts.
#
# The price is that we do not know whom to test. The model draws people at random from $Q$, all those whose status is unknown, and it also tests the hidden cases who arrive in hospital, at the rate $\gamma_{IH}$. The daily tests per head are
#
# $$n_v = \lambda_v Q + \gamma_{IH} I^-,$$
#
# and they add $w_\text{prevalence}\,(n_v)^2$ to each day's cost. The square says that doubling a testing programme more than doubles the trouble.

# %% tags=["setup"]
import numpy as np

from siduhr_kernel import Scenario, rates, simulate, solve
from siduhr_widgets import (
    check,
    control,
    live,
    percent,
    quoted,
    show,
    slider,
    steps,
    summary,
    table,
)
from siduhr_widgets.lessons.comparison import side_by_side

r = rates(Scenario())

# %%
benchmark = solve(Scenario())

quoted("270", benchmark.cost)
quoted("7.6", 1 / r.gamma)
quoted("4.3", 1 / (r.gamma + 0.1))
quoted("43%", 1 - r.gamma / (r.gamma + 0.1))

# %% [markdown]
# ## A constant testing rate
#
# Give the planner a fixed testing programme, and let it choose the lockdown afresh.
#
# **Predict first.** Tests lower $R_t$, and the planner can spend that gain in two ways: on fewer infections, or on a lighter lockdown. Which will it be? Will the ICU still fill?
#
# The slider sets $\lambda_v$, and each move solves the whole control problem again. Solid lines are the new optimum and dashed lines the benchmark. Try the paper's values, 0.1%, 1%, 5% and 10%, and then go on to 20%.


# %%
def constant_tests(virologic):
    plan = solve(Scenario(virologic=virologic))
    plans = {f"Tests at {percent(virologic)}": plan, "Benchmark": benchmark}
    return summary(plan), side_by_side(plans, ["lockdown", "U", "S"])


live(constant_tests, virologic=control("virologic", 0.05, [0, 0.001, *steps(0.01, 0.3, 0.01)]))

# %% [markdown]
# The planner takes some of each. At the paper's rates the lockdown is lighter at its peak, and the ICU still fills, but it stays full for a shorter time. Here are the rates that the paper draws together.

# %%
constant = {rate: solve(Scenario(virologic=rate)) for rate in (0.01, 0.05, 0.1)}
plans = {"Benchmark": benchmark} | {f"λᵥ = {percent(k)}": plan for k, plan in constant.items()}
show(side_by_side(plans, ["lockdown", "I", "U", "S", "D", "W"]))

# %%
ten = constant[0.1]
quoted("248", constant[0.01].cost)
quoted("125", ten.cost)
quoted("68%", ten.figures["final_susceptible"])
quoted("53%", (r.gamma + 0.1) / r.beta)
quoted("30%", r.gamma / r.beta)
quoted("26%", ten.at("lockdown", 365))
quoted("1.3", r.beta * ten.figures["final_susceptible"] / (r.gamma + 0.1))
assert 0 < ten.figures["days_icu_full"] < benchmark.figures["days_icu_full"] / 2
assert ten["lockdown"].max() < constant[0.05]["lockdown"].max() < benchmark["lockdown"].max()

# %% [markdown]
# Small programmes do little: at 1% the cost falls from 270 to 248. At 10% it is 125, less than half, and 68% of people are never infected. The reason is that testing moves the finishing line. With no lockdown, cases decline once $R_t < 1$, that is, once
#
# $$S < \frac{\gamma + \lambda_v}{\beta}.$$
#
# Without tests, $S$ must fall to 30%. With $\lambda_v$ = 10%, it need only fall to 53%. The planner does not even go that far. Near the line, a mild lockdown (26% of contacts, one year in) holds the virus, and mild lockdowns are cheap because their cost is a square.
#
# This protection is borrowed. Immunity stays when a programme ends, and the effect of tests does not. Even with the tests still running, the plan ends with $R_t$ near 1.3. It can afford to, because nothing after day 700 is counted: in effect a vaccine arrives on that day. That is also why the lockdown melts away in the last weeks of every chart.
#
# ## Tests that arrive late
#
# In March 2020 few countries could test widely, and capacity had to be built. The paper therefore lets $\lambda_v$ rise in a straight line from 0 to 20% over the 700 days. Its average is 10%, as before.
#
# **Predict first.** Against a steady 10%, does the rising programme bring more deaths, more lockdown, or both?
#
# The slider tilts the line and keeps its average: it sets the rate on the last day, so 20% is the paper's programme, 10% is level, and 0% puts the tests first. The steady rates of 10% and 1% are there for comparison.


# %%
def tilted_tests(last):
    plan = solve(Scenario(virologic=[[0, 0.2 - last], [700, last]]))
    plans = {"Tilted": plan, "Steady 10%": constant[0.1], "Steady 1%": constant[0.01]}
    return side_by_side(plans, ["virologic", "lockdown", "U", "D"])


live(tilted_tests, last=slider("Testing rate on day 700, λᵥ", steps(0, 0.2, 0.02), 0.2, percent))

# %%
rising = solve(Scenario(virologic=[[0, 0], [700, 0.2]]))
quoted("167", rising.cost)
quoted("6%", 1 - rising["D"][-1] / ten["D"][-1])
quoted("1.9", rising.cost_terms["econ"] / ten.cost_terms["econ"])

# %% [markdown]
# Late tests are worth less: the cost is 167 against 125. But look at where the loss falls. Deaths are 6% *lower* than with steady testing, while the cost of lost activity is 1.9 times as high. The planner knows that tests are coming, and locks down harder while it waits. (The paper reports more deaths here; [lesson 12](12_checking_a_paper.ipynb) returns to that.)
#
# Remember this whenever you compare two optima. A worse tool raises the total cost, but it need not worsen each part of it, because the other levers move too.
#
# ## Let the planner choose the tests
#
# Now make $\lambda_v$ a control, free to change every day. First take lockdown away altogether.
#
# **Predict first.** Can tests alone hold a virus with $R_0 = 3.3$? Put $\delta = 0$ and $S = 1$ in the formula for $R_t$, and work out the rate that it would take.
#
# The slider is the weight on tests in the cost, which the paper sets to 1. Dashed lines show the epidemic with no intervention. Raise the weight tenfold, and then a hundredfold.

# %%
nothing = simulate(Scenario(lockdown=0))
PRICES = [0.1, 0.2, 0.5, 1, 1.5, 2, 3, 5, 10, 20, 30, 50, 100]


def tests_alone(w_prevalence):
    plan = solve(Scenario(lockdown=0, virologic="optimize", w_prevalence=w_prevalence))
    plans = {"Tests alone": plan, "No intervention": nothing}
    return summary(plan), side_by_side(plans, ["virologic", "I", "U", "Rt"])


live(tests_alone, w_prevalence=control("w_prevalence", values=PRICES))

# %%
alone = solve(Scenario(lockdown=0, virologic="optimize"))
quoted("30%", r.beta - r.gamma)
quoted("65", alone.cost)
assert alone.figures["peak_icu_load"] < 1 and alone.at("virologic", 15) > r.beta - r.gamma
assert abs(alone.at("Rt", 350) - 1) < 0.05

# %% [markdown]
# It takes $\lambda_v = \beta - \gamma$, or 30% a day. The optimum starts above that, to push the infections down, and then settles close to the rate that holds $R_t$ at 1. The ICU never fills, and the cost is 65, a quarter of the benchmark's. This is suppression. The cost asks for no such thing: with tests, it has simply become the cheaper plan. As before, the rebound in the last weeks comes from the horizon.
#
# ## Both levers together
#
# **Predict first.** Tests alone beat lockdown alone by a factor of four. Given both, will the planner use lockdown at all?
#
# The slider is again the weight on tests, and the dashed lines are now the benchmark.


# %%
def both_levers(w_prevalence):
    plan = solve(Scenario(virologic="optimize", w_prevalence=w_prevalence))
    plans = {"Both levers": plan, "Benchmark": benchmark}
    return summary(plan), side_by_side(plans, ["lockdown", "virologic", "Rt", "I", "U", "W"])


live(both_levers, w_prevalence=control("w_prevalence", values=PRICES))

# %% [markdown]
# It will. The first sliver of lockdown is almost free, since $\delta^2$ has zero slope at zero, while the last sliver of testing is dear. So after an opening push the plan holds both levers nearly level: a lockdown of 11% and tests at 25% a day. The cost falls to 56, and the ICU peaks at 24% of its capacity.
#
# ### The mix, by hand
#
# Those two levels can be found without a solver. While the virus is rare, almost everybody is in $Q$. Lost activity is then about $\delta$, tests are about $\lambda_v$, and with both weights at 1 a day costs $\delta^2 + (\lambda_v)^2$. To hold infections steady we need $R_t = 1$. Writing $b = \beta S$, that is the straight line
#
# $$b\,\delta + \lambda_v = b - \gamma.$$
#
# So we want the point on this line that is nearest to the origin. Substitute for $\lambda_v$ and set the derivative of $\delta^2 + (b - \gamma - b\delta)^2$ to zero. This gives $\delta = b\,\lambda_v$, and so
#
# $$\lambda_v = \frac{b - \gamma}{1 + b^2}, \qquad \delta = \frac{b\,(b - \gamma)}{1 + b^2}.$$
#
# In words: use each lever until a little more of either buys the same fall in growth for the same cost. Here is the formula beside the solver, halfway through the plan.

# %%
both = solve(Scenario(virologic="optimize"))
b = r.beta * both.at("S", 350)
by_hand = np.array([b, 1]) * (b - r.gamma) / (1 + b**2)
by_solver = [both.at("lockdown", 350), both.at("virologic", 350)]

assert np.allclose(by_hand, by_solver, rtol=0.02)
quoted("11%", by_solver[0])
quoted("25%", by_solver[1])
quoted("56", both.cost)
quoted("24%", both.figures["peak_icu_load"])
quoted("17", both.at("N1", 350) * Scenario().population / 1e6)
quoted("4", 1 / by_solver[1])

rows = {"By hand": by_hand, "Solver, day 350": by_solver}
table(
    ["", "Lockdown, δ", "Virus tests, λᵥ"],
    [[label, *(percent(lever, 2) for lever in mix)] for label, mix in rows.items()],
)

# %% [markdown]
# They agree. Optimal control was needed to discover that the plan is to hold the virus steady; once we know that, each day is a small problem of its own.
#
# ### What this asks of a country
#
# For France's 67 million people, the plan means 17 million tests a day: everybody, every 4 days, for nearly two years. The tests are also perfect, their results instant, and every positive person isolates. And the weight of 1 declares that testing everybody in one day hurts exactly as much as a day of total shutdown, which is an assumption, not a measurement. Contact tracing would find cases with fewer tests, and delays would need more. The model's lesson is the mechanism, not the number.
#
# ## Exercises
#
# ### Exercise 1: dearer tests
#
# In the figure under "Both levers together", suppose that tests weigh 3 instead of 1. Predict whether the ICU fills, and which way each lever moves in the middle of the plan. Then slide. What does the plan approach as the weight goes to 100?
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

# %%
dearer = solve(Scenario(virologic="optimize", w_prevalence=3))
quoted("17%", dearer.at("virologic", 350))
quoted("18%", dearer.at("lockdown", 350))
assert 30 < dearer.figures["days_icu_full"] < 90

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
# Repeat the calculation by hand for a daily cost of $\delta^2 + w\,(\lambda_v)^2$. Write `cheapest_mix(S, w, r)`, which returns the pair $(\delta, \lambda_v)$. You may assume that $\beta S > \gamma$.
#
# <details><summary>Hint</summary>
#
# The line $R_t = 1$ is the same as before. Differentiate $\delta^2 + w\,(b - \gamma - b\delta)^2$. At $w = 1$ you should recover the formula above.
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
# The derivative vanishes where $\delta = w\,b\,\lambda_v$. Put that into the equation of the line.
#
# ```python
# def cheapest_mix(S, w, r):
#     b = r.beta * S
#     virologic = (b - r.gamma) / (1 + w * b**2)
#     return w * b * virologic, virologic
# ```
#
# Both levers are positive at every finite, positive price. That comes from the squares: with costs proportional to the levers, the cheapest point would be at one end of the line.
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
# It takes $Q/I^-$ tests, about 10,000. Yet $R_t$ does not depend on how many are infected, so the rate that holds it at 1 is the same for one case as for a million. Halve the tests, with the same lockdown, and $R_t$ rises from 1 to about 1.5: growth resumes. A fair reply from the minister is that random testing is a poor tool for rare cases. Tracing costs in proportion to the cases, and this model leaves it out.
#
# </details>

# %%
quoted("1.5", (r.gamma + by_solver[1]) / (r.gamma + by_solver[1] / 2))

# %% [markdown]
# ## What to take away
#
# - Lockdown cuts the infections a day, and testing cuts the days at large. Only their product, $R_t$, matters to the virus.
# - Testing raises the susceptible share at which the epidemic stalls, but only while it runs.
# - Late tests are worth less than early ones. The planner pays for the wait with lockdown.
# - At the paper's prices, free choice of tests turns mitigation into suppression. Squared costs then call for some of each lever.
# - That conclusion rests on cheap, perfect tests in vast numbers, and on an end date.
#
# Next: [11. Immunity testing](11_immunity_testing.ipynb), a test that stops no infection and still changes the plan.
