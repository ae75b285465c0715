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
# Find the people who are already immune, let them out of lockdown, and ask what that is worth.
#
# ## Goals
#
# By the end of this lesson you can
#
# - say from the equations what immunity tests change, and when they are worth their cost;
# - separate the direct effect of a tool from the effect of planning again with it;
# - test whether a gain depends on the horizon;
# - read the best testing rate off two shadow prices.
#
# This is a model for teaching, not policy advice. The experiments come from the paper behind this course, by Charpentier, Elie, Laurière and Tran (2020).
#
# ## The idea: free those who are already safe
#
# A planner minimises a cost $J$ over 700 days. It adds up deaths, lost activity, tests and overflow of the intensive care units (ICU). With lockdown alone, the best plan costs 270. That plan, from [lesson 7](07_optimal_lockdown.ipynb), is our **benchmark**.
#
# Most infections in this model pass unnoticed. By the end of the benchmark two thirds of people have recovered, and 98% of those do not know it. They can neither catch the virus nor pass it on, yet they sit out the lockdown with everybody else. The figure shows that after some months they outnumber the susceptible.

# %% tags=["setup"]
import numpy as np

from siduhr_kernel import Policy, Scenario, simulate, solve
from siduhr_widgets import check, control, live, panel, predict, show, slider, steps, table
from siduhr_widgets.lessons import certificates
from siduhr_widgets.lessons.comparison import outcomes, side_by_side

# %%
benchmark = solve(Scenario())
show(certificates.under_lockdown(benchmark))

# %% [markdown]
# An immunity test, which looks for antibodies, finds these people and gives them a certificate. The lever $\lambda_i$ is the share of the hidden immune, $R^-$, who are found each day and join the known immune, $R^+$.
#
# A lockdown cuts a share $\delta$ of contacts, but only for those whose status is unknown: the susceptible $S$, the hidden infected $I^-$ and the hidden immune. Their share $Q$, and the level of activity $W$, are
#
# $$Q = S + I^- + R^-, \qquad W = (1-\delta)\,Q + R^+.$$
#
# People are drawn for testing at random from $Q$. So there are $n_i = \lambda_i Q$ tests a day per head, and they add $w_\text{immunity}\,n_i^2$ to each day's cost. The weight $w_\text{immunity}$ is 1 unless we say otherwise.
#
# ## Immunity tests alone
#
# In [lesson 10](10_virologic_testing.ipynb), virus tests could control the epidemic by themselves. Let us give immunity tests the same chance. We fix the lockdown at a constant level, starting with none, and let the solver choose the tests. Dashed lines show the same lockdown without tests.


# %%
def immunity_alone(lockdown):
    plans = {
        "Best immunity tests": solve(Scenario(lockdown=lockdown, immunity="optimize")),
        "No tests": simulate(Scenario(lockdown=lockdown)),
    }
    return panel("immunity", plans, y_range=(-0.01, 0.2)), side_by_side(plans, ["W", "I"])


predict(
    "There is no lockdown and no virus testing. How many immunity tests does the planner order?",
    {
        "Many, from the first day": "On the first day there is nobody immune to find.",
        "Many, once the wave has passed": "There are many to find, but they are free already.",
        "None at all": "",
    },
    "None at all",
    live(immunity_alone, lockdown=control("lockdown", 0, steps(0, 0.8, 0.1))),
    why="Knowing who is immune sounds useful in itself, but it helps only if it changes what "
    "someone may do. Move the lockdown to 30%, and see which curves separate.",
)

# %% [markdown]
# Two facts explain the figure, and the rest of this lesson.
#
# **Immunity tests do not affect the virus.** They only move people from $R^-$ to $R^+$, and both groups are immune. Under a given lockdown, the tests change no infection and no death. That is why the two curves of infection stay on top of each other.
#
# **They help the economy only under lockdown.** Let $A = 1 - Q - R^+$ be the share who are absent in any case, because they are isolating, in hospital or dead. The daily cost of lost activity is then
#
# $$(1 - W)^2 = (\delta\,Q + A)^2.$$
#
# Immunity tests shrink $Q$ and leave $A$ alone. But $Q$ is multiplied by $\delta$, so with no lockdown they save nothing. All that remains is the bill for the tests, and the best rate is zero.
#
# Virus tests were a *substitute* for lockdown: with more of one, we needed less of the other. Immunity tests are a *complement*, which means that it takes a lockdown to make them useful.
#
# ## Planning the lockdown again
#
# Now fix the tests and let the planner choose the lockdown. As in the paper, virus tests run at 1% a day in the background. We solve the problem twice: first without immunity tests, and then with $\lambda_i$ = 1% a day.

# %%
with_tests = Scenario(virologic=0.01, immunity=0.01)
before, replanned = solve(with_tests.replace(immunity=0)), solve(with_tests)


def constant_tests(immunity):
    plans = {"With immunity tests": solve(with_tests.replace(immunity=immunity)), "Without": before}
    return side_by_side(plans, ["lockdown", "D", "Q"])


predict(
    "Immunity tests prevent no infection. By how much do the deaths under the best plan change "
    "when we add them?",
    slider("Change in deaths", range(-50, 51, 5), 0, "{:+.0f}%".format),
    100 * (replanned["D"][-1] / before["D"][-1] - 1),
    live(constant_tests, immunity=control("immunity", 0.01, [0, *steps(0.001, 0.1)])),
    why="No change is the right answer if the lockdown stays as it was. But the planner is free "
    "to change the lockdown too.",
)

# %% [markdown]
# For 200 days the lockdown hardly changes, because the ICU dictates it. After that, the plan with immunity tests locks down *harder*, and deaths fall by 31%. To see why, we split the change in two. First we add the tests and keep the old lockdown. Then we let the planner think again.

# %%
old_lockdown = Policy(before.policy.day, lockdown=before.policy["lockdown"])
direct = simulate(with_tests, old_lockdown)
stages = {
    "No immunity tests": before,
    "Tests, same lockdown": direct,
    "Tests, best lockdown": replanned,
}
show(outcomes(stages))

# %% [markdown]
# The second row is the direct effect, and it is what the equations promised. Deaths are the same, and the cost of lost activity is 27% lower.
#
# The third row shows that the planner does not keep this saving. A lockdown now falls on fewer people, and it is just as good at stopping the virus. It has become cheaper, so the planner buys more of it. The cost of lost activity goes back to about where it began, and the gain is taken in lives instead.
#
# ## A world with no vaccine
#
# Our cost counts nothing after day 700, as if a vaccine arrived on that day. [Lesson 9](09_sensitivity.ipynb) gave us a way to test whether a result depends on this. We repeat the comparison in a harsher world, where all measures stop on day 700, no vaccine comes, and 700 more days are counted. The planner knows this in advance.

# %%
harsh = {
    rate: solve(with_tests.replace(immunity=rate, after_horizon="release")) for rate in (0.01, 0)
}

predict(
    "How much of the tests' effect on deaths is left when no vaccine comes?",
    {
        "Nearly all of it": "That would need the people who were spared to be safe afterwards.",
        "About half": "Even less is left.",
        "Very little": "",
    },
    "Very little",
    side_by_side({"With immunity tests": harsh[0.01], "Without": harsh[0]}, ["D", "lockdown"]),
    why="A death that is put off until after the horizon looks just like a death prevented.",
)

# %% [markdown]
# The plan that saved so many lives ended with 55% of people still susceptible. That is far above the herd threshold of 30%, below which the virus cannot spread again. Without a vaccine, the population must reach that threshold in the end, and extra lockdown mostly delays the infections. So the tests now cut deaths by only 4%, and the planner takes its gain as a 17% lower cost of lost activity.
#
# The paper concludes that immunity tests help the economy and leave deaths much as they were. That describes this second world well. In the first world, a cheaper lockdown lets more people wait for the vaccine. Which world we live in is a belief about day 701, and no solver can supply it.
#
# ## When should one test?
#
# Early on, there is hardly anyone immune to find. Late on, little lockdown is left to free them from. The adjoint of [lesson 5](05_the_adjoint.ipynb) turns this reasoning into a formula.
#
# Recall that each compartment has a **shadow price** $Y$, which is what one more unit of people there would add to the remaining cost. A certificate moves someone from $R^-$ to $R^+$, so the future cost that it saves is
#
# $$Y_\text{cert} = Y_{R^-} - Y_{R^+}.$$
#
# We call $Y_\text{cert}$ the **value of a certificate**. On each day, the best lever minimises the Hamiltonian $\mathcal H$, which is that day's cost plus every flow valued at the shadow prices. Only two of its terms contain $\lambda_i$. One is the bill for the tests, and the other is the value of the $\lambda_i R^-$ certificates that they produce:
#
# $$\mathcal H = w_\text{immunity}\,(\lambda_i Q)^2 - \lambda_i R^-\,Y_\text{cert} + \dots$$
#
# This is a parabola in $\lambda_i$. Setting its slope to zero gives
#
# $$\lambda_i = \frac{R^-\,Y_\text{cert}}{2\,w_\text{immunity}\,Q^2}, \quad\text{or}\quad n_i = \frac{1}{2\,w_\text{immunity}} \times \frac{R^-}{Q} \times Y_\text{cert}.$$
#
# If that rate falls outside the range from 0 to 1, we take the nearer end. In words, **the number of tests is proportional to the chance that a test is positive, $R^-/Q$, times the value of a positive.**
#
# In the figure, the solver chooses both the lockdown and the immunity tests, with no virus tests and nothing counted after day 700. The dots are our formula, fed with the solver's shadow prices. The slider is the weight on immunity tests.


# %%
def certificate_value(plan):
    return plan.adjoint["R_minus"] - plan.adjoint["R_plus"]


def rule(plan, w_immunity):
    """The formula's testing rate, at each time of the plan."""
    rate = plan["R_minus"] * certificate_value(plan) / (2 * w_immunity * plan["Q"] ** 2)
    return np.clip(rate, 0, 1)


def lockdown_and_tests(w_immunity):
    plan = solve(Scenario(immunity="optimize", w_immunity=w_immunity))
    return certificates.rule_and_solver(plan, rule(plan, w_immunity), certificate_value(plan))


PRICES = [0.1, 0.3, 1, 3, 10, 30, 100, 300, 1000]
live(lockdown_and_tests, w_immunity=control("w_immunity", values=PRICES))

# %% [markdown]
# The dots lie on the solver's curve. Testing climbs within weeks to about 9% a day, as the chance of a positive rises. It stays there while the epidemic keeps producing newly immune people, and fades when the epidemic does. A certificate is worth even more in the second year, but by then hardly any test is positive.
#
# The cost falls from 270 to 200, for a testing bill of less than 2. Dear tests do not put the planner off: at a weight of 100, the cost is still only 216. A virus test must catch someone within about a week. Immunity lasts, so a slower programme finds the same people a little later.
#
# Real certificates raise questions that this model cannot see. Immunity may fade, and a false positive frees a susceptible person. And if recovery earns freedom, some people will try to get infected.
#
# ## Exercises
#
# ### Exercise 1: when are tests most in demand?
#
# Go back to the figure under "Immunity tests alone". Predict whether the peak of the best testing rate rises steadily as the fixed lockdown goes from 0 to 80%. Then slide, and explain what you see.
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
# Virus tests move $\lambda_v I^-$ people a day from $I^-$ to $I^+$, and cost $w_\text{prevalence}\,(\lambda_v Q + \gamma_{IH} I^-)^2$ a day. The second term counts the tests done on arrival in hospital. Minimise the Hamiltonian over $\lambda_v$, and write `best_virologic(hidden, Q, value, w, gamma_ih)`. Here `hidden` is $I^-$, `w` is the weight, and `value` is $Y_{I^-} - Y_{I^+}$, the cost saved by finding a case.
#
# <details><summary>Hint</summary>
#
# The terms that contain the lever are $w_\text{prevalence}\,(\lambda_v Q + \gamma_{IH} I^-)^2 - \lambda_v I^- \times \text{value}$. Find the lowest point of this parabola, and remember the lever's range.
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
# No. Virus tests are drawn from $Q$ too, so they cost about $w_\text{prevalence}\,(\lambda_v Q)^2$. Each person who is certified immune is one fewer to swab, again and again. The first few immunity tests cost almost nothing, since their cost is a square, so some are worth having. The proof needed both $\delta = 0$ and $\lambda_v = 0$.
#
# </details>

# %% [markdown]
# ## What to take away
#
# - Immunity tests prevent no infection. They only shrink the group on whom other measures fall, so by themselves they are worth nothing.
# - They make lockdown cheaper, so the best plan uses more of it. A tool's direct effect can be very different from its effect on the best plan.
# - Whether the extra lockdown saves many lives depends on what happens after the horizon.
# - The best number of tests is proportional to the chance of a positive times its value, and the adjoint supplies that value.
#
# In [lesson 12](12_checking_a_paper.ipynb), we put the paper's own claims to the test.
#
# ## Going further
#
# <details><summary>A misprint in the paper</summary>
#
# The paper's printed condition for $\lambda_i$ repeats the term that belongs to $\lambda_v$, which is an easy slip to make when copying a line. The right term is the one that we derived, with $R^-$ and the value of a certificate.
#
# </details>
#
# <details><summary>All three levers together</summary>
#
# Immunity tests took 70 off the cost of the benchmark. In lesson 10, lockdown and virus tests together cost 56, by keeping the virus rare. Adding immunity tests to that plan saves less than 1, as the table below shows. Few people are ever infected, so there is hardly anyone to find, and only a light lockdown to free them from. Deaths stay low, but they do rise: an early case can now be certified and spared later tests, so the planner's opening push is softer.
#
# The slider below is the weight on *virus* tests. Raise it to 30. The planner then lets the epidemic spread again, and immunity tests save about 40. The value of a tool depends on the rest of the plan.
#
# </details>

# %%
two = solve(Scenario(virologic="optimize"))
three = solve(Scenario(virologic="optimize", immunity="optimize"))
joint = solve(Scenario(immunity="optimize"))
pairs = {"Lockdown": (benchmark, joint), "Lockdown and virus tests": (two, three)}
table(
    ["Cost J, using", "Without immunity tests", "With them"],
    [[label, *(round(plan.cost) for plan in pair)] for label, pair in pairs.items()],
)


# %%
def all_levers(w_prevalence):
    scenario = Scenario(virologic="optimize", w_prevalence=w_prevalence)
    plan = solve(scenario.replace(immunity="optimize"))
    plans = {"All three": plan, "No immunity tests": solve(scenario)}
    return side_by_side(plans, ["immunity", "virologic", "lockdown"])


live(all_levers, w_prevalence=control("w_prevalence", values=[0.3, 1, 2, 3, 5, 10, 30, 100]))
