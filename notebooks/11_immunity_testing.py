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
# # 11. Immunity testing
#
# A test that prevents no infection can still change who is infected, because it changes the price of a lockdown.
#
# ## Goals
#
# By the end you should be able to:
#
# - show from the equations that immunity tests are worthless by themselves;
# - separate the direct effect of a tool from the effect of planning again with it;
# - read the best testing rate off two shadow prices;
# - tell a death prevented from a death put off until after the horizon.
#
# This is a model for teaching, not policy advice. The experiments come from the paper behind this course, by Charpentier, Elie, Laurière and Tran (2020).
#
# ## Where we are
#
# The planner minimises a cost $J$ over 700 days: deaths, lost activity, tests and overflow of the intensive care units (ICU). It has a lockdown $\delta$, the share of contacts cut, and the virus tests $\lambda_v$ of [lesson 10](10_virologic_testing.ipynb). With lockdown alone, the best plan keeps the ICU full for most of a year and costs 270. That is our **benchmark**.
#
# ## The idea: free those who are already safe
#
# Most infections in this model pass unnoticed. By the end of the benchmark two thirds of people have recovered, and 98% of those do not know it. They can neither catch the virus nor pass it on, yet they sit out the lockdown with everybody else.
#
# An immunity test, which looks for antibodies, finds them. The lever $\lambda_i$ is the share of the hidden immune, $R^-$, who are found each day and join the known immune, $R^+$. (The 2 is a label, not a square.) Lockdown applies only to those whose status is unknown: the susceptible, the hidden infected and the hidden immune. So their share $Q$, and activity $W$, are
#
# $$Q = S + I^- + R^-, \qquad W = (1-\delta)\,Q + R^+.$$
#
# Tests are drawn at random from $Q$, so they number $n_i = \lambda_i Q$ a day per head, and cost $w_\text{immunity}\,(n_i)^2$.
#
# Two facts drive the whole lesson.
#
# **The virus does not notice.** The flow $\lambda_i R^-$ appears in the equations of $R^-$ and $R^+$ and in no other. Under a given lockdown, immunity tests change no infection and no death.
#
# **The economy notices only under lockdown.** Let $A = 1 - Q - R^+$ be those who are absent in any case: isolating, in hospital or dead. The daily cost of lost activity is
#
# $$(1 - W)^2 = (\delta\,Q + A)^2.$$
#
# Immunity tests shrink $Q$ and leave $A$ alone, and $Q$ enters only through the product $\delta\,Q$.

# %% tags=["setup"]
import numpy as np

from siduhr_kernel import Policy, Scenario, simulate, solve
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
    show,
    steps,
    summary,
    table,
)
from siduhr_widgets.lessons.comparison import outcomes, side_by_side

# %%
benchmark = solve(Scenario())

quoted("270", benchmark.cost)
quoted("98%", benchmark["R_minus"][-1] / benchmark["R"][-1])
assert abs(benchmark["R"][-1] - 2 / 3) < 0.02

# %% [markdown]
# ## Immunity tests alone
#
# **Predict first.** There is no lockdown and no virus testing, and the planner may order as many immunity tests as it likes. How many does it order?
#
# The slider fixes a constant lockdown, and the solver then chooses the immunity tests for it. It starts at zero, which is the paper's experiment. Dashed lines show the same lockdown with no tests. Move it to 30% and watch which curves part company.


# %%
def immunity_alone(lockdown):
    untested = simulate(Scenario(lockdown=lockdown))
    plan = solve(Scenario(lockdown=lockdown, immunity="optimize"))
    plans = {"Best immunity tests": plan, "No tests": untested}
    tests = panel("immunity", plans, y_range=(-0.01, 0.2))
    return tests, side_by_side(plans, ["I", "W"])


live(immunity_alone, lockdown=control("lockdown", 0, steps(0, 0.8, 0.1)))

# %% [markdown]
# None, and we can prove it. With $\delta = 0$, the cost of lost activity is $A^2$ whatever the tests do, and deaths are the same too. So the total is the cost of doing nothing plus the bill for the tests:
#
# $$J = J_\text{nothing} + w_\text{immunity}\int_0^{700} (\lambda_i Q)^2\,dt.$$
#
# The minimum is at $\lambda_i = 0$. Virus tests were a *substitute* for lockdown: more of one, less need for the other. Immunity tests are a *complement*: it takes a lockdown to make them useful. With one, they lift activity, while the two curves of infection stay exactly on top of each other.

# %%
nothing, tested = simulate([Scenario(lockdown=0), Scenario(lockdown=0, immunity=0.05)])
assert np.allclose(tested["D"], nothing["D"]) and np.allclose(tested["W"], nothing["W"])
assert np.isclose(tested.cost, nothing.cost + tested.cost_terms["immunity"])

# %% [markdown]
# ## A constant rate, with the lockdown planned again
#
# Now fix the tests and let the planner choose the lockdown. As in the paper, virus tests run at 1% a day.
#
# **Predict first.** Immunity tests prevent no infection. Will the number of deaths change?
#
# The slider sets $\lambda_i$, and each move solves for the best lockdown. The paper's three values, 0, 0.1% and 1%, are all on show at the start: the slider's value is solid, and the other two stay for comparison. Look at the first 200 days, and then at the second year.

# %%
constant = {rate: solve(Scenario(virologic=0.01, immunity=rate)) for rate in (0, 0.001)}


def constant_tests(immunity):
    plans = {
        f"Slider: λᵢ = {percent(immunity)}": solve(Scenario(virologic=0.01, immunity=immunity)),
        "λᵢ = 0.1%": constant[0.001],
        "λᵢ = 0": constant[0],
    }
    return side_by_side(plans, ["lockdown", "Q", "W", "S", "U", "D"])


live(constant_tests, immunity=control("immunity", 0.01, [0, *steps(0.001, 0.1)]))

# %% [markdown]
# For 200 days the lockdown hardly changes, because the ICU dictates it. After that, the plans with immunity tests lock down *harder*, and at 1% deaths fall by 31%. To see how, split the change in two. First add the tests and keep the old lockdown. Then let the planner think again.

# %%
before = constant[0]
with_tests = Scenario(virologic=0.01, immunity=0.01)
old_lockdown = Policy(before.policy.day, lockdown=before.policy["lockdown"])
direct, replanned = simulate(with_tests, old_lockdown), solve(with_tests)

show(
    outcomes(
        {
            "No immunity tests": before,
            "Tests, same lockdown": direct,
            "Tests, best lockdown": replanned,
        }
    )
)

# %%
quoted("31%", 1 - replanned["D"][-1] / before["D"][-1])
quoted("27%", 1 - direct.cost_terms["econ"] / before.cost_terms["econ"])
assert np.isclose(direct["D"][-1], before["D"][-1], rtol=1e-3)
assert abs(replanned.cost_terms["econ"] / before.cost_terms["econ"] - 1) < 0.03
assert abs(replanned.at("lockdown", 200) - before.at("lockdown", 200)) < 0.02
assert replanned.at("lockdown", 500) > 2 * before.at("lockdown", 500)

# %% [markdown]
# The direct effect is what the equations promised: the same deaths, and a cost of lost activity that is 27% lower. But the planner does not pocket the saving. Lockdown now falls on fewer people, and is just as good at stopping the virus, so the planner buys more of it. The cost of lost activity goes back to about where it began, and the gain is taken in lives. An economist would call this a response to a change in price.
#
# ### Prevented, or put off?
#
# Be suspicious of those lives. The new plan ends with 55% of people still susceptible, far above the 30% at which herd immunity holds. That is safe only if a vaccine arrives on day 700, as our cost assumes by counting nothing later. So run the comparison in a harsher world, where all measures stop on day 700, no vaccine comes, and 700 more days are counted. The planner knows this in advance.

# %%
harsh = {
    rate: solve(Scenario(virologic=0.01, immunity=rate, after_horizon="release"))
    for rate in (0, 0.01)
}
show(outcomes({"No vaccine, no immunity tests": harsh[0], "No vaccine, λᵢ = 1%": harsh[0.01]}))

# %%
quoted("55%", replanned.figures["final_susceptible"])
quoted("30%", 1 / Scenario().r0)
quoted("4%", 1 - harsh[0.01]["D"][-1] / harsh[0]["D"][-1])
quoted("17%", 1 - harsh[0.01].cost_terms["econ"] / harsh[0].cost_terms["econ"])

# %% [markdown]
# Now deaths fall by only 4%, and the cost of lost activity by 17%. The paper concludes that immunity tests help the economy and leave deaths much as they were. That describes this second world well, where everybody must reach herd immunity in the end. In the first, cheap lockdown is a bridge to the vaccine. Which is right depends on a belief about day 701, and no solver can supply that.
#
# ## Let the planner choose the tests
#
# When should one test? Early on there is hardly anyone immune to find. Late on, little lockdown is left to free them from.
#
# The adjoint of [lesson 5](05_the_adjoint.ipynb) settles it. Recall that each compartment has a shadow price $Y$: what one more unit of people there would add to the remaining cost. The Hamiltonian is today's cost plus each flow valued at those prices, and the best lever minimises it. Only two of its terms hold $\lambda_i$:
#
# $$\mathcal H = w_\text{immunity}\,(\lambda_i Q)^2 + \lambda_i R^- \big(Y^{R^+} - Y^{R^-}\big) + \dots$$
#
# This is a parabola in $\lambda_i$. Its lowest point is
#
# $$\lambda_i = \frac{R^-\,\big(Y^{R^-} - Y^{R^+}\big)}{2\,w_\text{immunity}\,Q^2},$$
#
# cut back to the range from 0 to 1 if need be. The difference $Y^{R^-} - Y^{R^+}$ is the **value of a certificate**: the future cost saved when an immune person learns of it. Multiply through by $Q$ and the rule reads: the number of tests, $n_i$, is proportional to the chance that a test is positive, $R^-/Q$, times the value of a positive. (The paper's printed condition for $\lambda_i$ repeats the term that belongs to $\lambda_v$, an easy slip to make when copying a line.)
#
# In the figure the solver chooses both the lockdown and the immunity tests, with no virus tests. The dots in the first chart are our formula, fed with the solver's shadow prices. The slider is the weight on immunity tests, which is 1 in the paper. **Predict first:** if tests weigh a hundred times more, will the planner give up on them?

# %%
PRICES = [0.1, 0.3, 1, 3, 10, 30, 100, 300, 1000]


def certificate_value(plan):
    return plan.adjoint["R_minus"] - plan.adjoint["R_plus"]


def rule(plan, w_immunity, days):
    best = plan["R_minus"] * certificate_value(plan) / (2 * w_immunity * plan["Q"] ** 2)
    return np.interp(days, plan.time, np.clip(best, 0, 1))


def lockdown_and_tests(w_immunity):
    plan = solve(Scenario(immunity="optimize", w_immunity=w_immunity))
    days = np.arange(10, 700, 30)
    formula = Points(days, rule(plan, w_immunity, days), "Formula", color="lockdown")
    rate = [curve(plan, "immunity", "Solver", style="solid"), formula]
    value = [Curve(plan.time, certificate_value(plan), color="R")]
    plans = {"With immunity tests": plan, "Benchmark": benchmark}
    return (
        Chart("Immunity tests, λᵢ", rate, y="% found a day"),
        Chart("Value of a certificate", value, y="Cost saved per unit found"),
        side_by_side(plans, ["lockdown", "Q", "W", "D"]),
    )


live(lockdown_and_tests, w_immunity=control("w_immunity", values=PRICES))

# %%
joint = solve(Scenario(immunity="optimize"))
dear = solve(Scenario(immunity="optimize", w_immunity=100))
days = [50, 100, 200, 400, 500]
assert np.allclose(rule(joint, 1, days), joint.at("immunity", days), rtol=0.05)
assert joint.at("immunity", 365) < joint.at("immunity", 100) / 2
assert joint.at("W", 200) > benchmark.at("W", 200) and joint.at("W", 500) < benchmark.at("W", 500)
quoted("9%", joint.at("immunity", 100))
quoted("200", joint.cost)
quoted("216", dear.cost)
assert joint.cost_terms["immunity"] < 2

# %% [markdown]
# The dots lie on the curve. Testing climbs within weeks to about 9% a day, stays there while the full ICU keeps producing newly immune people, and then fades. The cost falls from 270 to 200, for a testing bill of less than 2. Activity is higher than the benchmark's while the ICU is full, and lower for most of the second year, when the planner is buying its bridge.
#
# Dear tests do not put the planner off: at a weight of 100 the cost is still only 216. A virus test must catch someone within about a week, but immunity lasts, so a slow programme finds the same people a little later.
#
# ## All three levers
#
# Lockdown and virus tests together cost 56 in lesson 10, by keeping the virus rare. Immunity tests have just taken 70 off the benchmark. **Predict first:** how much will they take off the 56?
#
# Solid lines use all three levers, dashed lines go without immunity tests, and dotted lines are the benchmark. The slider is the weight on *virus* tests; the paper's value is 1. Compare the first two rows of the table, then raise the weight to 30 and compare them again.


# %%
def all_levers(w_prevalence):
    two = Scenario(virologic="optimize", w_prevalence=w_prevalence)
    plan = solve(two.replace(immunity="optimize"))
    plans = {"All three": plan, "No immunity tests": solve(two), "Benchmark": benchmark}
    charts = side_by_side(plans, ["lockdown", "virologic", "immunity", "I", "U", "W"])
    return summary(plan), charts


live(all_levers, w_prevalence=control("w_prevalence", values=[0.3, 1, 2, 3, 5, 10, 30, 100]))

# %%
two = solve(Scenario(virologic="optimize"))
three = solve(Scenario(virologic="optimize", immunity="optimize"))
quoted("56", two.cost)
quoted("70", benchmark.cost - joint.cost)
assert 0 < two.cost - three.cost < 1
assert three["D"][-1] > two["D"][-1] and three.at("virologic", 2) < two.at("virologic", 2)
costly = Scenario(virologic="optimize", w_prevalence=30)
quoted("about 40", solve(costly).cost - solve(costly.replace(immunity="optimize")).cost)

plans = {"Lockdown": (benchmark, joint), "Lockdown and virus tests": (two, three)}
table(
    ["Cost J, using", "Without immunity tests", "With them"],
    [[label, *(round(plan.cost) for plan in pair)] for label, pair in plans.items()],
)

# %% [markdown]
# Less than 1. Under suppression few people are ever infected, so there is hardly anyone to find, and only a light lockdown to free them from. (Deaths even rise a little: an early case can now be certified and spared later tests, so the opening push is softer.) With virus tests at a weight of 30 the epidemic returns, and immunity tests save about 40. A tool has no value of its own: its value depends on the rest of the plan.
#
# Real certificates raise questions that this model cannot see. Immunity may fade. A false positive frees a susceptible person. And if recovery earns freedom, some people will try to get infected.
#
# ## Exercises
#
# ### Exercise 1: when are tests most in demand?
#
# Go back to the first figure. Predict whether the peak of the best testing rate rises steadily as the fixed lockdown goes from 0 to 80%. Then slide, and explain what you see.
#
# <details><summary>Hint</summary>
#
# The formula for the best rate is a product of two things. What does a strict lockdown do to each?
#
# </details>

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# It rises and then falls: the peak is 17% a day under a lockdown of 30%, and 6% under one of 80%. A stricter lockdown makes each certificate more valuable, but it also stops the epidemic, which leaves few immune people to find. Testing needs both a lockdown and an epidemic.
#
# </details>

# %%
mild, strict = (solve(Scenario(lockdown=level, immunity="optimize")) for level in (0.3, 0.8))
quoted("17%", mild["immunity"].max())
quoted("6%", strict["immunity"].max())

# %% [markdown]
# ### Exercise 2: the price of a little more lockdown
#
# Write `lockdown_price(lockdown, Q, absent)`: the derivative with respect to $\delta$ of the daily cost of lost activity, where `absent` is $A$. With nobody absent, what happens to this price when immunity tests halve $Q$? (Coding exercises need JupyterLab.)
#
# <details><summary>Hint</summary>
#
# The cost is $(\delta Q + A)^2$. Use the chain rule.
#
# </details>


# %% tags=["exercise"]
def lockdown_price(lockdown, Q, absent):
    """The extra daily cost of lost activity, per unit of extra lockdown."""
    return None  # your answer


check(11, lockdown_price)

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# ```python
# def lockdown_price(lockdown, Q, absent):
#     return 2 * Q * (lockdown * Q + absent)
# ```
#
# With $A = 0$ the price is $2\delta\,Q^2$, so halving $Q$ divides it by four. The infections that the extra lockdown prevents, $\beta S I^-$ a day for each unit, do not change. This is why the planner locks down harder.
#
# </details>

# %% [markdown]
# ### Exercise 3: the same rule for virus tests
#
# Virus tests move $\lambda_v I^-$ people a day from $I^-$ to $I^+$, and cost $w\,(\lambda_v Q + \gamma_{IH} I^-)^2$ a day. The second term counts the tests done on arrival in hospital. Minimise the Hamiltonian over $\lambda_v$, and write `best_virologic(hidden, Q, value, w, gamma_ih)`. Here `hidden` is $I^-$, and `value` is $Y^{I^-} - Y^{I^+}$, the cost saved by finding a case.
#
# <details><summary>Hint</summary>
#
# The terms that hold the lever are $w\,(\lambda_v Q + \gamma_{IH} I^-)^2 - \lambda_v I^- \times \text{value}$. Find the lowest point of this parabola, and remember the lever's range.
#
# </details>


# %% tags=["exercise"]
def best_virologic(hidden, Q, value, w, gamma_ih):
    """The rate of virus testing, in [0, 1], that minimises the Hamiltonian."""
    return None  # your answer


check(11, best_virologic)

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# ```python
# def best_virologic(hidden, Q, value, w, gamma_ih):
#     tests = hidden * value / (2 * w * Q)
#     return np.clip((tests - gamma_ih * hidden) / Q, 0, 1)
# ```
#
# Again the number of tests is proportional to the chance of a positive times its value. Under suppression that chance is tiny, but the value is huge, since a case that is found starts no chain of others.
#
# </details>

# %% [markdown]
# ### Exercise 4: find the hidden assumption
#
# We proved that immunity tests are worthless without a lockdown. Does the proof survive if virus tests run at a fixed 20% a day?
#
# <details><summary>Hint</summary>
#
# Go through the terms of the cost, and look for $Q$ in each.
#
# </details>

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# No. Virus tests are drawn from $Q$ too, so they cost about $w_\text{prevalence}\,(\lambda_v Q)^2$. Each person who is certified immune is one fewer to swab, again and again. The first few immunity tests cost almost nothing, since their cost is a square, so some are worth having. The proof needed $\delta = 0$ *and* $\lambda_v = 0$.
#
# </details>

# %%
without, some = simulate([Scenario(lockdown=0, virologic=0.2, immunity=k) for k in (0, 0.01)])
assert some.cost < without.cost

# %% [markdown]
# ## What to take away
#
# - Immunity tests touch no infection. They only shrink the group on whom lockdown and virus tests fall, so by themselves they are worth nothing.
# - They make lockdown cheaper, so the best plan uses more of it. A tool's direct effect can be very different from its effect on the optimum.
# - The best number of tests is proportional to the chance of a positive times the value of a positive, and the adjoint supplies that value.
# - Whether the extra lockdown saves many lives depends on what happens after the horizon.
# - Once virus tests suppress the epidemic, immunity tests add almost nothing.
#
# Next: [12. Checking a paper](12_checking_a_paper.ipynb), where we put the paper's claims to the test.
