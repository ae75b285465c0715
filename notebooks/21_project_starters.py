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
# The [best plan](07_optimal_lockdown.ipynb) for the base model costs 270. It **mitigates**, which means that it keeps the ICU just full until herd immunity is near. The rival strategy is to **suppress**, and keep the virus rare throughout. In this lesson we change the model in five ways, and ask each time whether this plan survives.

# %% tags=["setup"]
from functools import lru_cache

from siduhr_widgets import check, live, percent, predict, show, slider, steps
from siduhr_widgets.controls.keys import days
from siduhr_widgets.lessons.listing import show_this_cell
from siduhr_widgets.lessons.starters import base_plan, lockdown_to_sketch, new_and_old

# %%
show(base_plan())

# %% [markdown]
# Recall that the lockdown $\delta$ falls on everyone who might be at risk, $Q = S + I^- + R^-$, so that activity is $W = (1-\delta)Q + R^+$. Over 700 days, the planner pays for deaths, for patients without an ICU bed, and for lost activity, $(1-W)^2$.
#
# The cell below wraps the course's own equations in a `Model`, as in [lesson 18](18_your_own_model.ipynb). Each starter then calls `variant` with only what differs. New flows go through `move`, which adds to one compartment what it takes from another, so nobody gets lost. To begin a project in JupyterLab, copy this cell and one starter into a new notebook, and leave out the lines that call `show_this_cell`.

# %% tags=["setup"]
from siduhr_kernel import Policy, Scenario, model, rates, simulate, solve
from siduhr_studies.custom import Limit, Model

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


# %% [markdown]
# Each starter's figure shows two runs of the *changed* model. Solid curves follow its own best plan. Dashed curves follow the old plan, made by someone who had not heard of the change and who never corrects it by [feedback](16_feedback.ipynb). An overflow of the ICU looks slight on the chart, because patients without a bed die quickly, so read the deaths in the table too.

# %%
best = lru_cache(solve)  # the same as solve, but it never solves one scenario twice


@lru_cache
def plans(starter, *values, believed=base):
    """Two runs of a changed model: under its own best plan, and under the old one."""
    changed, old = starter(*values), best(believed).policy
    levers = dict.fromkeys(changed.levers, 0) | dict(old)
    return solve(changed), simulate(changed, Policy(old.day, **levers))


# %% [markdown]
# ## 1. An exposed class
#
# A person who is infected today is not infectious today. Let the newly infected wait in an *exposed* class for a **latent period** of $N_\text{latent}$ days on average. Most books call this class $E$, but that is our excess of patients, so we call it $Z$:
#
# $$\begin{aligned}
# Z' &= (1-\delta)\beta S I^- - Z/N_\text{latent}, \\
# (I^-)' &= Z/N_\text{latent} - (\lambda_v + \gamma) I^-.
# \end{aligned}$$
#
# The exposed feel well, so the cost counts them with the susceptible. We share the first cases between $Z$ and $I^-$ in the ratio of the time spent in each.

# %% tags=["setup"]
show_this_cell()


def exposed(latent_days=3):
    def dynamics(x, u, excess):
        change = base_dynamics(x, u, excess)
        move(change, -change["S"], "I_minus", "Z")  # the new infections go to Z instead
        move(change, x.Z / latent_days, "Z", "I_minus")
        return change

    def cost(x, u, excess):
        return base_cost(x._replace(S=x.S + x.Z), u, excess)  # count Z with S

    infectious = I0 / (1 + r.gamma * latent_days)
    states = STATES | {"I_minus": infectious, "Z": I0 - infectious}
    return variant(states=states, dynamics=dynamics, cost=cost)


# %%
informed, unaware = plans(exposed, 3)
predict(
    "With three days of latency, the best cost rises by only 1%. How much more than that best cost "
    "do we pay if we keep to the old plan?",
    slider("Extra cost", steps(0, 1, 0.05), 0.1, lambda share: f"{share:.0%}"),
    unaware.cost / informed.cost - 1,
    live(
        lambda latent: new_and_old(*plans(exposed, latent)),
        latent=slider("Latent period", steps(1, 8, 1), 3, days),
    ),
    why="A change can matter even if the best cost barely moves. A plan that just fills the ICU "
    "has no margin for error.",
)

# %% [markdown]
# **The timing changes, and the best cost hardly does.** A delay leaves $R_0$ alone, and with it the herd threshold and the lockdown that holds infections steady. But the epidemic grows more slowly, so the sharp lockdown should come about a week later. The old plan brakes too early and builds too little immunity. When it eases off, the ICU overflows, and in the end it costs 61% more than the best plan.
#
# ## 2. Waning immunity
#
# Let immunity last $N_\text{immune}$ days on average. Both kinds of recovered people drift back to $S$:
#
# $$S' = \ldots + \frac{R^- + R^+}{N_\text{immune}}, \qquad (R^\pm)' = \ldots - \frac{R^\pm}{N_\text{immune}}.$$
#
# The dots stand for the base model's terms. Since this virus may never go away, we also allow a final cost, $w_T\,I^-(T)$, for the infections that are left on the last day. Its weight is zero at first. Slide the length of immunity upwards, and look for a jump in the plan.

# %% tags=["setup"]
show_this_cell()


def waning(immune_days=700, final_weight=0):
    def dynamics(x, u, excess):
        change = base_dynamics(x, u, excess)
        move(change, x.R_minus / immune_days, "R_minus", "S")
        move(change, x.R_plus / immune_days, "R_plus", "S")
        return change

    return variant(dynamics=dynamics, final_cost=lambda x: final_weight * x.I_minus)


# %%
live(
    lambda immune, weight: new_and_old(*plans(waning, immune, weight)),
    immune=slider("Immunity lasts", steps(200, 2000, 100), 700, days),
    weight=slider("Weight of the final cost", [0, 100, 1000, 10_000], 0),
)

# %% [markdown]
# **The strategy flips.** Mitigation buys immunity with lives, and that is a poor bargain if the immunity leaks away. When it lasts 700 days the planner suppresses, at a cost of about 340. At 1,200 days mitigation is back.
#
# Notice how suppression lets go in the last weeks, so that 11% of people are infected on the last day. It does so only because nothing after day 700 is counted. Raise the weight of the final cost to 1,000, and that share falls to 0.2%.
#
# ## 3. False certificates
#
# In [lesson 11](11_immunity_testing.ipynb), immunity tests freed the recovered from lockdown. Test 1% of $Q$ a day, so that $\lambda_i = 0.01$, but now let a susceptible person test positive with probability $p_\text{false}$. These falsely certified people, $S_\text{false}$, go back to work, and meet the virus with no lockdown to shield them:
#
# $$\begin{aligned}
# S' &= \ldots - p_\text{false}\,\lambda_i S, \\
# S_\text{false}' &= p_\text{false}\,\lambda_i S - \beta S_\text{false} I^-, \\
# (I^-)' &= \ldots + \beta S_\text{false} I^-.
# \end{aligned}$$
#
# Activity becomes $W = (1-\delta)Q + R^+ + S_\text{false}$. To keep to one new state, we let them rejoin the lockdown once they are infected, which is optimistic. Here the old plan is the best one for perfect tests.

# %% tags=["setup"]
show_this_cell()


def false_certificates(false_positive=0.05, testing=0.01):
    def dynamics(x, u, excess):
        change = base_dynamics(x, u, excess)
        move(change, false_positive * u.immunity * x.S, "S", "S_false")
        move(change, r.beta * x.S_false * x.I_minus, "S_false", "I_minus")
        return change

    def cost(x, u, excess):
        return base_cost(x._replace(R_plus=x.R_plus + x.S_false), u, excess)  # they work

    levers = LEVERS | {"immunity": testing}
    return variant(states=STATES | {"S_false": 0}, levers=levers, dynamics=dynamics, cost=cost)


# %%
perfect = base.replace(immunity=0.01)


def faulty_tests(p):
    return new_and_old(*plans(false_certificates, p, believed=perfect), S_false="Falsely certified")


live(faulty_tests, p=slider("False positives", steps(0, 0.2, 0.025), 0.05, percent))

# %% [markdown]
# **A known error is cheap, and an unknown one is dear.** A planner who knows that 5% of the susceptible test positive pays only about 1% more than with perfect tests. The falsely certified do work, after all, and a tighter lockdown for everyone else makes up for their contacts. A planner who trusts the test overflows the ICU, and pays about 40% more.
#
# ## 4. Vaccination as a lever
#
# A vaccine arrives on day $t_\text{vaccine}$. The new lever $v$, from 0 to 1, is the effort of a campaign. At full effort it reaches a share $c$ of $Q$ each day, here 0.5%. Nobody knows who in $Q$ is already immune, so some doses only bring a certificate, and those given to the infected are wasted. Once the vaccine is there,
#
# $$\begin{aligned}
# S' &= \ldots - cvS, \\
# (R^-)' &= \ldots - cvR^-, \\
# (R^+)' &= \ldots + cv\,(S + R^-).
# \end{aligned}$$
#
# The daily cost gains $w_\text{dose}\,cvQ$, and we take $w_\text{dose} = 1$. Before the vaccine arrives, effort costs money and does nothing, so the planner makes none. The code may ask `if t > arrival`, because a model can send the time through an `if`, though not a state or a lever.

# %% tags=["setup"]
show_this_cell()


def vaccination(arrival=360, speed=0.005, price=1):
    def dynamics(t, x, u, excess):
        change = base_dynamics(x, u, excess)
        if t > arrival:
            move(change, speed * u.vaccination * x.S, "S", "R_plus")
            move(change, speed * u.vaccination * x.R_minus, "R_minus", "R_plus")
        return change

    def cost(x, u, excess):
        Q = x.S + x.I_minus + x.R_minus
        return base_cost(x, u, excess) | {"doses": price * speed * u.vaccination * Q}

    return variant(levers=LEVERS | {"vaccination": (0, 1)}, dynamics=dynamics, cost=cost)


# %%
predict(
    "The planner knows from the start that a vaccine will arrive on day 360. Sketch the best lockdown.",
    *lockdown_to_sketch(*plans(vaccination, 360), arrival=360),
    live(
        lambda arrival: new_and_old(*plans(vaccination, arrival), vaccination="Vaccination, v"),
        arrival=slider("The vaccine arrives after", steps(0, 600, 60), 360, days),
    ),
    why="It is tempting to follow the old plan until the vaccine comes. But why pay for immunity "
    "with lives, when it will soon be on offer?",
)

# %% [markdown]
# **A vaccine changes the plan long before it exists.** Expecting it on day 360, the planner suppresses from the first day, and deaths fall by over 90%. The campaign itself is all or nothing. Both its effect and its cost are linear in $v$, so on a day when one dose is worth its price, they all are. This is the bang-bang control of [lesson 19](19_known_answers.ipynb).
#
# ## 5. A Cobb–Douglas economy
#
# Why square the lost activity? Economists would start from output. In the model of Cobb and Douglas (1928), with the stock of machines and buildings held fixed, output is proportional to $W^a$. The exponent $a$ is labour's share of income, about two-thirds. So we replace $(1-W)^2$ by the share of output that is lost, $1 - W^a$, which is a cost that the paper mentions and sets aside.
#
# The dynamics are untouched, so the dashed curves are the base model's own optimum. The argument `power` is there only to let us switch the change off.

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
# **The gentle ending belonged to the square.** Under the square, losing 10% of activity costs only 0.01 a day, so the old plan keeps a light lockdown for most of the second year. In lost output the same loss costs 0.07. So the new plan stops before day 450, and accepts about 10% more deaths. While both plans keep the ICU full they agree, because there the beds set the lockdown, whatever it costs. With a small enough $a$, lockdown is so cheap that suppression wins.
#
# ## Running a project
#
# Ask one question whose answer is a number or a threshold, and write down your guess. Make one change at a time. Then remember that the solver will optimise a mistake as faithfully as a model, and check, in this order:
#
# 1. **Count the people.** The compartments must stay non-negative and add up to 1.
# 2. **Switch your change off.** You must recover the base model's run and its best cost. "Going further" says how for each starter.
# 3. **Get a second opinion.** Type the equations afresh from your report, and integrate them with SciPy's `solve_ivp`. Better still, find a case with a [known answer](19_known_answers.ipynb).
# 4. **Read `success`, then try to win.** Simulate constant lockdowns, the old plan and the optima for neighbouring parameters. If one is cheaper, the solver has missed a basin: pass that plan in the model's `starts`.
# 5. **Move the horizon.** A conclusion that changes with it is about the horizon.
# 6. **Vary what you guessed.** Report the range over which the finding holds, and where it flips.
#
# Hand in the equations, these checks, one figure that answers the question, and a notebook that runs from top to bottom. "It makes no difference" is a result too, once you can say why.
#
# ## Exercises
#
# ### Exercise 1: how long would you wait?
#
# Predict the latest arrival of the vaccine for which the planner still suppresses. Then find it with the slider of starter 4. What happens to the deaths as you pass it, and to the cost?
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
# With waning immunity and no lockdown, the virus settles at a steady level. Neglect hospitals and deaths, so that $S + I + R = 1$, $I' = \gamma (R_0 S - 1) I$ and $R' = \gamma I - R/N_\text{immune}$. Write `endemic(r0, gamma, immune_days)`, the infected share in the long run. (Coding exercises need JupyterLab.)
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
#
# ## Going further
#
# <details><summary>Projects with an exposed class</summary>
#
# - Doubling times are observed, and $R_0$ is inferred from them. If you hold the early growth rate fixed in place of $R_0$, how much does latency cost?
# - What are virus tests worth if they can find the exposed, and if they cannot?
#
# To switch the change off, shorten the latent period and watch the results approach the base model's. You cannot set it to zero, because we divide by it, and a very short one forces short time steps.
#
# </details>
#
# <details><summary>Projects with waning immunity</summary>
#
# - What final cost is fair? Compare yours with a horizon of ten years and a `discount`. Does the best plan settle to a steady lockdown, or come in waves?
# - Suppose that second infections are much milder than first ones. How mild must they be to restore mitigation?
# - We assumed that a certificate of recovery expires on the very day that immunity ends. What if it does not?
#
# To switch the change off, set `immune_days=float("inf")`, and leave the final weight at zero.
#
# </details>
#
# <details><summary>Projects with false certificates</summary>
#
# - Let certificate holders keep mixing while they are infectious, which takes a second new state. Does the finding survive?
# - Free the lever, with `testing=(0, 1)`. Is a second, confirming test worth its price?
#
# To switch the change off, set `false_positive=0`. That gives the base model with the same testing.
#
# </details>
#
# <details><summary>Projects with a vaccine</summary>
#
# - Which is worth more, a vaccine one month sooner or a campaign twice as fast?
# - What if a third of people refuse it, or it prevents illness but not transmission?
# - The vaccine is six months late. What does the broken promise cost, if the planner solves again on hearing the news?
# - There are doses for only a fifth of the people. Count those used in a new state, and cap it with `final`, as for the budget in lesson 19. What does the multiplier say that one more dose is worth?
# - The factories can deliver only so many doses a day. Make `limit` a list, and add a `Limit` on $cvQ$ to the one on the ICU.
#
# To switch the change off, set `arrival=700`. The best effort is then zero.
#
# </details>
#
# <details><summary>Projects with another economy</summary>
#
# - Make the stock of machines a state that wears out and is rebuilt from output. Do long lockdowns now look worse than deep ones?
# - Split the economy into work that can be done from home and work that cannot, with a lever for each. Which closes first?
#
# No value of $a$ turns lost output into a square, so the code raises it to a further power. To switch the change off, set `labour_share=1` and `power=2`.
#
# </details>
