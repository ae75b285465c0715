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
# # 21. Project starters
#
# Five changes to the model, one cell each, and how to turn one of them into a term project.

# %% [markdown]
# ## Goals
#
# By the end of this lesson you can
#
# - add a compartment, a flow, a lever or a cost by writing only what changes;
# - tell a change that overturns the strategy from one that only adjusts it;
# - check a model that nobody has solved before.
#
# The base model is that of Charpentier, Elie, Laurière and Tran (2020), "the paper" below. Its variants are teaching models, with round numbers for their new parameters. What they recommend is not policy advice.
#
# ## Where we are
#
# In the base model a susceptible person, $S$, is infected at the rate $(1-\delta)\beta I^-$, where the lockdown $\delta$ is the share of contacts cut. The infected and the recovered are either undetected, $I^-$ and $R^-$, or detected, $I^+$ and $R^+$. Lockdown falls on everyone who might be at risk, $Q = S + I^- + R^-$, so activity is $W = (1-\delta)Q + R^+$. The planner pays for deaths, for patients without an ICU bed and for lost activity, $(1-W)^2$, over 700 days.
#
# The [best plan](07_optimal_lockdown.ipynb) costs 270. It **mitigates**: it keeps the ICU just full until herd immunity is near. Its rival is to **suppress**, keeping the virus rare throughout.
#
# The cell below wraps the course's own equations in a `Model`, as in [lesson 18](18_your_own_model.ipynb). Each starter then calls `variant` with only what differs. New flows go through `move`, which adds to one compartment what it takes from another, so nobody gets lost. To begin a project, copy this cell and one starter into a new notebook. (You need JupyterLab to change the code.)

# %% tags=["setup"]
from functools import lru_cache

from siduhr_kernel import Policy, Scenario, model, rates, simulate, solve
from siduhr_studies.custom import Limit, Model
from siduhr_widgets import check, live, percent, quoted, slider, steps
from siduhr_widgets.controls.keys import days
from siduhr_widgets.lessons.listing import show_this_cell
from siduhr_widgets.lessons.starters import new_and_old

show_this_cell()  # only for readers of the app, which hides code
base = Scenario()
r = rates(base)
w = model.Weights(base.w_sanitary, base.w_econ, base.w_prevalence, base.w_immunity, base.w_icu)
I0 = base.initial_infected
STATES = dict.fromkeys(model.STATES, 0) | {"S": 1 - I0, "I_minus": I0}  # new ones go after these
LEVERS = {"lockdown": (0, 1), "virologic": 0, "immunity": 0}  # and new levers after these


def base_dynamics(x, u, excess):
    return dict(zip(model.STATES, model.dynamics(x[:8], u[:3], excess, r)))


def base_cost(x, u, excess):
    return dict(zip(model.COST_TERMS, model.running_costs(x[:8], u[:3], excess, r, w)))


def variant(**changes):
    """The base model, with some of its parts replaced."""
    parts = {"states": STATES, "levers": LEVERS, "dynamics": base_dynamics, "cost": base_cost}
    parts |= {"horizon": base.horizon, "limit": Limit("U", base.icu_capacity, hard=False)}
    return Model(**parts | changes)


def move(change, flow, source, target):
    """Add a daily flow of people to the rates of change."""
    change[source] = change.get(source, 0) - flow
    change[target] = change.get(target, 0) + flow


best = lru_cache(solve)  # the same as solve, but it never solves one scenario twice


@lru_cache
def plans(starter, value, believed=base):
    """Two runs of a changed model: under its own best plan, and under the old one."""
    changed, old = starter(value), best(believed).policy
    levers = dict.fromkeys(changed.levers, 0) | dict(old)
    return solve(changed), simulate(changed, Policy(old.day, **levers))


# %% [markdown]
# Every figure below solves again when you move its slider, and shows two runs of the *changed* model. Solid curves follow its own best plan. Dashed curves follow the old plan, made by someone who had not heard of the change. The gap between their costs is the price of trusting the wrong model to the end, with no [feedback](16_feedback.ipynb). An overflow of the ICU looks slight on the chart, because patients without a bed die quickly, so read the deaths in the table too.
#
# **Predict first.** A latent period, fading immunity, faulty tests, a vaccine, another economic cost: which of them will make the planner give up mitigation?
#
# ## 1. An exposed class
#
# A person infected today is not infectious today. Let the newly infected wait in a class $E$ for a **latent period** of $L$ days on average:
#
# $$E' = (1-\delta)\beta S I^- - \frac{E}{L}, \qquad (I^-)' = \frac{E}{L} - (\lambda_v + \gamma) I^-.$$
#
# Here $\gamma$ is the rate at which infections end and $\lambda_v$ the rate of detection. The exposed feel well, so they count in $Q$. We share the first cases between $E$ and $I^-$ in the ratio of the time spent in each.
#
# **Limit.** The base model returns as $L \to 0$, but only asymptotically: we cannot divide by zero, and a short $L$ forces short time steps.

# %% tags=["setup"]
show_this_cell()


def exposed(latent_days=3):
    def dynamics(x, u, excess):
        change = base_dynamics(x, u, excess)
        move(change, -change["S"], "I_minus", "E")  # the new infections go to E instead
        move(change, x.E / latent_days, "E", "I_minus")
        return change

    def cost(x, u, excess):
        return base_cost(x._replace(S=x.S + x.E), u, excess)

    infectious = I0 / (1 + r.gamma * latent_days)
    states = STATES | {"I_minus": infectious, "E": I0 - infectious}
    return variant(states=states, dynamics=dynamics, cost=cost)


# %%
live(
    lambda latent: new_and_old(*plans(exposed, latent)),
    latent=slider("Latent period, L", steps(1, 8, 1), 3, days),
)

# %% [markdown]
# **Finding: the timing changes, and the price hardly does.** With three days of latency the best cost rises by about 1%. A delay leaves $R_0$ alone, and with it the herd threshold and the lockdown that holds infections steady. But the epidemic grows more slowly, so the sharp lockdown comes about a week later. The old plan brakes too early, builds too little immunity, and so overflows the ICU when it eases off.
#
# **For a project**
#
# - Doubling times are observed and $R_0$ is inferred. If you hold the early growth rate fixed in place of $R_0$, how much does latency cost?
# - What are virus tests worth if they can find the exposed, and if they cannot?

# %%
benchmark = best(base)
new, old = plans(exposed, 3)
quoted("270", benchmark.cost)
quoted("1%", new.cost / benchmark.cost - 1)
brakes = [run.time[run["lockdown"].argmax()] for run in (benchmark, new)]
assert 4 < brakes[1] - brakes[0] < 10
assert old.at("S", 100) > benchmark.at("S", 100) and old.at("U", 50) < 0.9 * base.icu_capacity
assert new.success and old.peak_load > 1.01

# %% [markdown]
# ## 2. Waning immunity
#
# Let immunity last $M$ days on average. Both kinds of recovered people drift back to $S$:
#
# $$S' = \ldots + \frac{R^- + R^+}{M}, \qquad (R^\pm)' = \ldots - \frac{R^\pm}{M},$$
#
# where the dots are the base model's terms. This assumes that a known recovery stops exempting you from lockdown on the day your immunity ends. Slide $M$ upwards, and look for the jump.
#
# **Limit.** $M = \infty$, or `float("inf")`, is exactly the base model.

# %% tags=["setup"]
show_this_cell()


def waning(immune_days=700):
    def dynamics(x, u, excess):
        change = base_dynamics(x, u, excess)
        move(change, x.R_minus / immune_days, "R_minus", "S")
        move(change, x.R_plus / immune_days, "R_plus", "S")
        return change

    return variant(dynamics=dynamics)


# %%
live(
    lambda immune: new_and_old(*plans(waning, immune)),
    immune=slider("Immunity lasts, M", steps(200, 2000, 100), 700, days),
)

# %% [markdown]
# **Finding: the strategy flips.** Mitigation buys immunity with lives, and that is a poor bargain if the immunity leaks away. When it lasts 700 days the planner suppresses, at a cost of about 340. At 1,200 days mitigation is back. Notice how suppression lets go in the last weeks: nothing after day 700 is counted, which amounts to promising a perfect vaccine on that day.
#
# **For a project**
#
# - Take away that promise, with a horizon of ten years and a `discount`. Does the best plan settle to a steady lockdown, or come in waves?
# - Suppose that second infections are much milder than first ones. How mild must they be to restore mitigation?

# %%
brief, lasting = (plans(waning, immune)[0] for immune in (700, 1200))
quoted("about 340", brief.cost)
assert brief.at("I_minus", 300) < 1e-3 and lasting.at("I_minus", 300) > 0.01
assert brief["I_minus"][-1] > 0.01

# %% [markdown]
# ## 3. False certificates
#
# In [lesson 11](11_immunity_testing.ipynb), immunity tests freed the recovered from lockdown. Test 1% of $Q$ a day, $\lambda_i = 0.01$, but now let a susceptible person test positive with probability $p$. These people, $F$, go back to work, and meet the virus with no lockdown to shield them:
#
# $$S' = \ldots - p\lambda_i S, \qquad F' = p\lambda_i S - \beta F I^-, \qquad (I^-)' = \ldots + \beta F I^-,$$
#
# and $W = (1-\delta)Q + R^+ + F$. To keep to one new state, we let them rejoin the lockdown once infected, which is optimistic. The old plan is the best one for perfect tests.
#
# **Limit.** $p = 0$ is exactly the base model with the same testing.

# %% tags=["setup"]
show_this_cell()


def false_certificates(false_positive=0.05, testing=0.01):
    def dynamics(x, u, excess):
        change = base_dynamics(x, u, excess)
        move(change, false_positive * u.immunity * x.S, "S", "F")
        move(change, r.beta * x.F * x.I_minus, "F", "I_minus")
        return change

    def cost(x, u, excess):
        return base_cost(x._replace(R_plus=x.R_plus + x.F), u, excess)

    levers = LEVERS | {"immunity": testing}
    return variant(states=STATES | {"F": 0}, levers=levers, dynamics=dynamics, cost=cost)


# %%
perfect = base.replace(immunity=0.01)
live(
    lambda p: new_and_old(*plans(false_certificates, p, perfect), F="Falsely certified, F"),
    p=slider("False positives, p", steps(0, 0.2, 0.025), 0.05, percent),
)

# %% [markdown]
# **Finding: a known error is cheap, and an unknown one is dear.** A planner who knows that $p$ is 5% pays only about 1% more than with perfect tests. The falsely certified do work, after all, and a tighter lockdown for everyone else makes up for their contacts. A planner who trusts the test overflows the ICU and pays about 40% more.
#
# **For a project**
#
# - Let certificate holders keep mixing while infectious, which takes a second new state. Does the finding survive?
# - Free the lever, with `testing=(0, 1)`. Is a second, confirming test worth its price?

# %%
new, old = plans(false_certificates, 0.05, perfect)
quoted("1%", new.cost / best(perfect).cost - 1)
quoted("about 40%", old.cost / best(perfect).cost - 1)
assert new.at("lockdown", 300) > old.at("lockdown", 300) + 0.03 and old.peak_load > 1.01

# %% [markdown]
# ## 4. Vaccination as a lever
#
# A vaccine arrives on day $A$. The new lever $v$, from 0 to 1, is the effort of a campaign that at full speed reaches a share $c$ of $Q$ each day, here 0.5%. Nobody knows who in $Q$ is already immune, so some doses only bring a certificate, and those given to the infected are wasted. After day $A$,
#
# $$S' = \ldots - cvS, \qquad (R^-)' = \ldots - cvR^-, \qquad (R^+)' = \ldots + cv\,(S + R^-).$$
#
# The daily cost gains $k\,cvQ$, where $k = 1$ prices a dose at one day of a person's activity. Doses ordered before day $A$ are paid for and do nothing, so the planner orders none. The old plan never vaccinates.
#
# **Limit.** With $A$ at 700 or later, the best $v$ is zero and the base model returns exactly.

# %% tags=["setup"]
show_this_cell()


def vaccination(arrival=360, speed=0.005, price=1):
    def dynamics(t, x, u, excess):
        change = base_dynamics(x, u, excess)
        reached = speed * u.vaccination * (t > arrival)
        move(change, reached * x.S, "S", "R_plus")
        move(change, reached * x.R_minus, "R_minus", "R_plus")
        return change

    def cost(x, u, excess):
        Q, _, _, _ = model.economy(x, u[:3], r)
        return base_cost(x, u, excess) | {"doses": price * speed * u.vaccination * Q}

    return variant(levers=LEVERS | {"vaccination": (0, 1)}, dynamics=dynamics, cost=cost)


# %%
live(
    lambda arrival: new_and_old(*plans(vaccination, arrival), vaccination="Vaccination, v"),
    arrival=slider("The vaccine arrives after, A", steps(0, 600, 60), 360, days),
)

# %% [markdown]
# **Finding: a vaccine changes the plan long before it exists.** Expecting it on day 360, the planner suppresses from the first day, and deaths fall by over 90%. The campaign itself is all or nothing. Both its effect and its cost are linear in $v$, so on a day when one dose is worth its price, they all are: a **bang-bang** control.
#
# **For a project**
#
# - Which is worth more, a vaccine one month sooner or a campaign twice as fast?
# - What if a third of people refuse it, or it prevents illness but not transmission?
# - The vaccine is six months late. What does the broken promise cost, if the planner solves again on hearing the news?

# %%
new, old = plans(vaccination, 360)
assert new["lockdown"][0] > 0.7 and new.peak_load < 0.5 and new["D"][-1] < 0.1 * old["D"][-1]
assert ((new["vaccination"] > 0.02) & (new["vaccination"] < 0.98)).mean() < 0.02

# %% [markdown]
# ## 5. A Cobb–Douglas economy
#
# Why square the lost activity? Economists would start from output, $K^{1-a}W^a$, made from capital $K$ and labour $W$ (Cobb and Douglas, 1928). The exponent $a$ is labour's share of income, about two-thirds. With capital fixed, the share of output lost is $1 - W^a$, a cost that the paper mentions and sets aside. We replace $(1-W)^2$ by
#
# $$\left(1 - W^a\right)^n, \qquad n = 1.$$
#
# The dynamics are untouched, so the dashed curves are the base model's own optimum.
#
# **Limit.** Lost output has none: no $a$ turns it into a square. We keep the power $n$ so that the code can still be checked, since $a = 1$ with $n = 2$ is exactly the base model.

# %% tags=["setup"]
show_this_cell()


def cobb_douglas(labour_share=0.65, power=1):
    def cost(x, u, excess):
        _, W, _, _ = model.economy(x, u, r)
        return base_cost(x, u, excess) | {"econ": w.econ * (1 - W**labour_share) ** power}

    return variant(cost=cost)


# %%
live(
    lambda share: new_and_old(*plans(cobb_douglas, share)),
    share=slider("Labour's share, a", steps(0.3, 0.9, 0.05), 0.65),
)

# %% [markdown]
# **Finding: the gentle ending belonged to the square.** Under the square, losing 10% of activity costs only 0.01 a day, so the old plan keeps a light lockdown for most of the second year. In lost output it costs 0.07, and the new plan stops before day 450, accepting about 10% more deaths. While both keep the ICU full, the plans agree: there the beds set the lockdown, whatever it costs. With a small enough $a$, lockdown is so cheap that suppression wins.
#
# **For a project**
#
# - Make capital a state that wears out and is rebuilt from output. Do long lockdowns now look worse than deep ones?
# - Split the economy into work that can be done from home and work that cannot, with a lever for each. Which closes first?

# %%
new, old = plans(cobb_douglas, 0.65)
quoted("0.07", 1 - 0.9**0.65)
quoted("about 10%", new["D"][-1] / old["D"][-1] - 1)
assert new["lockdown"][new.time > 450].max() < 0.01 and old.at("lockdown", 580) > 0.05
assert all(abs(new.at("lockdown", day) - old.at("lockdown", day)) < 0.02 for day in (100, 200, 300))
assert plans(cobb_douglas, 0.3)[0].at("I_minus", 300) < 1e-3

# %% [markdown]
# ## Running a project
#
# Ask one question whose answer is a number or a threshold, and write down your guess. Make one change at a time. Then remember that the solver will optimise a mistake as faithfully as a model, and check, in this order:
#
# 1. **Count the people.** The compartments must stay non-negative and add up to 1.
# 2. **Take the limit.** Switch your change off, and recover the base model's run and its best cost.
# 3. **Get a second opinion.** Type the equations afresh from your report, and integrate them with SciPy's `solve_ivp`. Better still, find a case with a [known answer](19_known_answers.ipynb).
# 4. **Read `success`, then try to win.** Price constant lockdowns, the old plan and the optima for neighbouring parameters. If one is cheaper, the solver has missed a basin: give it a rule like that plan in `starts`.
# 5. **Move the horizon.** A conclusion that changes with it is about the horizon.
# 6. **Vary what you guessed.** Report the range over which the finding holds, and where it flips.
#
# Hand in the equations, these checks, one figure that answers the question, and a notebook that runs from top to bottom. "It makes no difference" is a result too, once you can say why.
#
# ## Exercises
#
# ### Exercise 1: how long would you wait?
#
# Predict the latest arrival of the vaccine for which the planner still suppresses. Then find it with the fourth figure. What happens to the deaths as you pass it, and to the cost?
#
# <details><summary>Hint</summary>
#
# Holding the virus down takes a lockdown of about 70%, which costs about 0.5 a day. Mitigating costs 270 with no vaccine at all.
#
# </details>

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# The switch lies between days 420 and 480, somewhat short of $270/0.5$ days, because the lockdown must go on during the campaign. The deaths jump more than tenfold, while the cost rises by under 10%. Where two strategies tie, the cost is continuous and the plan is not.
#
# </details>

# %% [markdown]
# ### Exercise 2: an answer to check against
#
# With waning immunity and no lockdown, the virus settles at a steady level. Neglect hospitals and deaths, so that $S + I + R = 1$, $I' = \gamma (R_0 S - 1) I$ and $R' = \gamma I - R/M$. Write `endemic(r0, gamma, immune_days)`, the infected share in the long run. (Coding exercises need JupyterLab.)
#
# <details><summary>Hint</summary>
#
# $I' = 0$ gives $S$, and $R' = 0$ gives $R$ in terms of $I$. What if $R_0 < 1$?
#
# </details>


# %% tags=["exercise"]
def endemic(r0, gamma, immune_days):
    """The infected share at which the epidemic settles."""
    return None  # your answer


check(21, endemic)

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# ```python
# def endemic(r0, gamma, immune_days):
#     return max(0, 1 - 1 / r0) / (1 + gamma * immune_days)
# ```
#
# The ICU is full when 1.3% of people are infected. So if immunity lasts less than about 400 days, even the steady state needs a permanent lockdown, or more beds.
#
# </details>

# %%
filling = model.sustainable_prevalence(base.icu_capacity, r)
quoted("1.3%", filling)
quoted("about 400", ((1 - 1 / base.r0) / filling - 1) / r.gamma)

# %% [markdown]
# ### Exercise 3: a sixth starter
#
# No country is sealed. Let each susceptible person catch the virus from abroad at a daily rate `risk`, whatever the lockdown, and go undetected. Write `with_imports(change, x, risk)`, which takes the base model's rates of change and returns them with this flow added. `change` is a dict with the keys `"S"`, `"I_minus"` and so on, and `move(change, flow, source, target)` adds a flow to it.
#
# <details><summary>Hint</summary>
#
# How many people is that a day? Which compartment do they leave, and which do they join?
#
# </details>


# %% tags=["exercise"]
def with_imports(change, x, risk):
    """The rates of change, with infections from abroad."""
    return None  # your answer


check(21, with_imports)

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# ```python
# def with_imports(change, x, risk):
#     move(change, risk * x.S, "S", "I_minus")
#     return change
# ```
#
# Call it from a `dynamics` function, as in `waning`, and you have a project: how tight must the border be for suppression to pay?
#
# </details>

# %% [markdown]
# ## What to take away
#
# - Write only the change. The base model is then both your foundation and your first test.
# - Changes to what immunity is worth, or to how else it can be had, can flip the strategy. Delays and known errors mostly adjust it.
# - A change that hardly moves the best cost can still ruin the old plan, because a plan that just fills the ICU has no margin.
# - An optimum is a claim. Try to beat it before you believe it.
#
# That is the end of the course, and the next question is yours. Try it first in [the planner](planner.ipynb), or go back to [the map of the course](00_start_here.ipynb).
