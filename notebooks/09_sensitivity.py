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
# # 9. Sensitivity and the tipping point
#
# Change the inputs that nobody knows, and find out which conclusions survive.
#
# ## Goals
#
# By the end of this lesson you can
#
# - say how the best lockdown depends on the virus, on the weight on deaths and on a vaccine;
# - compare two strategies, and work out when they cost the same;
# - test whether a conclusion depends on the day when we stop counting.
#
# The model is that of Charpentier, Elie, Laurière and Tran (2020), "the paper" below. It is a teaching model, and what it recommends is not policy advice.
#
# ## Where we are
#
# A planner chooses the lockdown $\delta$, the share of contacts cut, for every day up to the horizon $T$. It minimises a cost $J$ that adds up deaths, lost activity and any overflow of the intensive care units (ICU).
#
# The figure recalls the best plan of [lesson 7](07_optimal_lockdown.ipynb), our **benchmark**, which costs 270. It brakes hard, and then keeps the ICU exactly full until nearly enough people are immune to stop the virus. This strategy is called **mitigation**.

# %% tags=["setup"]
from functools import lru_cache

import numpy as np  # noqa: F401 (for the exercises)

from siduhr_kernel import Scenario, solve
from siduhr_widgets import check, choice, control, live, panel, predict, show, steps, summary, table
from siduhr_widgets.lessons import strategies
from siduhr_widgets.lessons.comparison import side_by_side

best = lru_cache(solve)  # the same as solve, but it never solves one scenario twice

# %%
benchmark = best(Scenario())
show(panel("lockdown", benchmark, y_range=(0, 1)), panel("U", benchmark, people=True))

# %% [markdown]
# ## Change one input at a time
#
# The benchmark rests on five inputs, and not one of them is known.
#
# | Input | In the benchmark | Where it comes from |
# |---|---|---|
# | Infected on day 0, $I_0$ | 0.5% of people | an estimate |
# | Contagiousness, $R_0$ | 3.3 | an estimate |
# | Weight on deaths, $w_\text{sanitary}$ | 100,000 | a moral judgement |
# | Daily chance that a vaccine ends all costs, $\alpha$ | 0 | a guess |
# | Horizon, $T$ | 700 days | a convenience |
#
# A **sensitivity analysis** changes each input in turn and optimises again. The paper does so for the first four, and we repeat its experiments with its values. In the figure, every curve is the best plan for its own inputs, and the solid curve is the benchmark.

# %%
EXPERIMENTS = {
    "Weight on deaths": {
        "Half the weight": Scenario(w_sanitary=5e4),
        "Twice the weight": Scenario(w_sanitary=2e5),
    },
    "Infected on day 0, I₀": {
        "I₀ = 0.1%": Scenario(initial_infected=0.001),
        "I₀ = 2.5%": Scenario(initial_infected=0.025),
    },
    "Contagiousness, R₀": {"R₀ = 3.0": Scenario(r0=3.0), "R₀ = 3.6": Scenario(r0=3.6)},
    "Expected wait for a vaccine, 1/α": {
        f"{wait} days": Scenario(discount=1 / wait) for wait in (500, 250, 100)
    },
}


def compare(experiment):
    plans = {label: best(scenario) for label, scenario in EXPERIMENTS[experiment].items()}
    return side_by_side({"Benchmark": benchmark} | plans, ["lockdown", "U", "D"])


predict(
    "Which of these changes the best plan most?",
    {
        "Five times as many infected on day 0": "A later start changes only the first weeks.",
        "A virus that is a tenth more contagious": "That calls for a little more of the same plan.",
        "Twice the weight on deaths": "",
    },
    "Twice the weight on deaths",
    live(compare, experiment=choice("Experiment", list(EXPERIMENTS))),
    why="We tend to worry most about the estimates, but here a judgement of value matters more.",
)

# %% [markdown]
# Choose each experiment in turn, and compare what you see with these findings.
#
# **The weight on deaths matters, but not evenly.** Halving it adds only 8% to the deaths. Doubling it gives a different kind of plan: the lockdown stays strict for nearly two years, the virus is kept rare, and deaths within the horizon fall by 98%. This strategy is called **suppression**.
#
# **The starting point hardly matters.** Across a 25-fold range of $I_0$, the cost changes by 1%. This does not mean that delay is harmless. Each of these planners reacts at once, and the one who starts with more cases must brake harder.
#
# **Contagiousness matters smoothly.** A higher $R_0$ needs a stricter lockdown and more immunity. From 3.0 to 3.6, the cost rises from 247 to 292.
#
# **The hope of a vaccine can change the strategy too.** With an expected wait of 500 days, the planner still mitigates. With 250 or 100 days it suppresses, hoping to be rescued before many have been infected. (The curves show what happens if the vaccine keeps failing to come.)
#
# ## A closer look at one input
#
# So far we have tried only a few values of each input. Let us now follow one of them in smaller steps. We solve the problem for several weights on deaths, and count the deaths under each best plan.

# %%
by_weight = {w: best(Scenario(w_sanitary=w)) for w in (1e5, 1.2e5, 1.4e5, 1.45e5, 1.5e5, 2e5)}
two_ends, deaths = strategies.deaths_by_weight(by_weight)

predict(
    "The two lines mark the deaths at weights of 100,000 and 200,000. Sketch how the deaths get "
    "from one line to the other as the weight rises.",
    two_ends,
    deaths,
    why="Most people draw a steady slope, expecting a small change of values to make a small "
    "change of plan. In fact the deaths barely move, and then fall all at once.",
)

# %% [markdown]
# The best plan jumps because there are two ways to be done with an epidemic. Mitigation pays in deaths to gain immunity, which then lets it lift the lockdown. Suppression has almost no deaths, but it gains no immunity, so its lockdown must go on. A compromise suffers many deaths and still needs a long lockdown, so it costs more than the better of the two.
#
# Picture the cost as a landscape over all possible plans. It has two valleys, also called **basins**, with a ridge between them. At the bottom of either valley no small change helps, which makes that plan a **local optimum**. A method that walks downhill, like that of [lesson 6](06_projected_gradient.ipynb), stays in the valley where it began and gives no sign that there is another.
#
# Our solver therefore starts once in each valley. It returns the cheaper plan, and keeps the other, if it found one, as the **runner-up**. That is still no proof that there is no third valley.
#
# **At what weight do the two valleys have the same depth?** We can estimate it from the two plans that we already have. Take a fixed plan with no ICU overflow and no vaccine. Call the cost of its lost activity $J_\text{econ}$, and the share of people who die $D$. Its total cost is
#
# $$J = J_\text{econ} + w_\text{sanitary}\,D,$$
#
# which is a straight line in the weight. Mitigation loses less activity and more lives, so its line starts low and climbs steeply. The line of suppression starts high and is almost flat. Setting the two costs equal gives the weight at which the lines cross, the **tipping point**:
#
# $$w_\text{tip} = \frac{\text{extra cost of lost activity under suppression}}{\text{share of people whom suppression saves}}.$$

# %%
mitigation, suppression = benchmark, by_weight[2e5]
extra_cost = suppression.cost_terms["econ"] - mitigation.cost_terms["econ"]
saved = mitigation["D"][-1] - suppression["D"][-1]
table(["Extra cost", "Share saved", "Tipping point"], [[extra_cost, saved, extra_cost / saved]])

# %% [markdown]
# The estimate is about 145,000. Test it below, where the dot is the solver's best plan. Raise the weight one step at a time, and watch both the cost and the lockdown.


# %%
def two_valleys(w_sanitary):
    plan = best(Scenario(w_sanitary=w_sanitary))  # see also plan.basin and plan.runner_up
    lines = strategies.cost_lines({"Mitigate": mitigation, "Suppress": suppression}, plan)
    return (
        strategies.ranking(plan),
        panel("lockdown", strategies.rivals(plan), y_range=(0, 1)),
        lines,
    )


live(two_valleys, w_sanitary=control("w_sanitary", 1.4e5, steps(1e5, 2e5, 5e3)))

# %% [markdown]
# The estimate is close: the winner changes between 145,000 and 150,000. At 150,000 the two plans are only 1% apart in cost, yet one has over twenty times the deaths of the other. **The best cost changes gradually with the weight, but the best plan jumps.** Two reasonable people whose values differ only slightly can favour opposite policies, and neither has made a mistake.
#
# ## The horizon
#
# One input is left to test. Look again at the suppressing plans: they all drop the lockdown in the last weeks. With twice the weight on deaths, 7% of people are infected on day 700, and over 85% are still susceptible. The planner does not mind, because nothing after day $T$ is counted. Such an ending is called a **horizon effect**. **Stopping the clock is the same as promising a perfect vaccine on that day**, and a cure for everyone who is already ill.
#
# We can withdraw that promise by counting the aftermath. In this version no vaccine comes, all measures end on day $T$, and the costs of another 700 days are added to $J$. The planner knows this from the start.


# %%
def ending(after_horizon, w_sanitary, horizon):
    plan = best(Scenario(after_horizon=after_horizon, w_sanitary=w_sanitary, horizon=horizon))
    return panel("lockdown", plan, y_range=(0, 1)), panel("S", plan, y_range=(0, 1)), summary(plan)


predict(
    "With twice the weight on deaths, the planner suppressed. What does it do once the aftermath "
    "counts?",
    {
        "It suppresses as before": "Almost everyone would still be susceptible on day 700.",
        "It suppresses even harder": "However few cases are left, they restart the epidemic.",
        "It goes back to mitigation": "",
    },
    "It goes back to mitigation",
    live(
        ending,
        after_horizon=control("after_horizon", "release"),
        w_sanitary=control("w_sanitary", 2e5, [5e4, 1e5, 1.5e5, 2e5]),
        horizon=control("horizon", values=steps(300, 1400, 100)),
    ),
    why="The horizon looks like a harmless setting, but it is an assumption about the future.",
)

# %% [markdown]
# With no rescue in sight, suppression would only postpone the whole epidemic, so this planner mitigates, at a cost of 437. The tipping point was never about values alone. It also rested on the belief that a vaccine comes by day 700.
#
# A second test is to move the horizon. Switch the figure to "A vaccine ends it all", and lengthen $T$: suppression loses again. To see why, we can estimate its cost. With almost everyone susceptible, each case infects $(1-\delta)\,R_0$ others, so holding the virus steady takes $\delta = 1 - 1/R_0$. A day of lockdown costs about $\delta^2$, and therefore
#
# $$J_\text{suppress} \approx \Big(1 - \frac{1}{R_0}\Big)^2\,T .$$
#
# For 700 days that is 340, close to the 343 that the solver finds at twice the weight. This cost grows without limit as $T$ grows, whereas mitigation ends by itself and then costs nothing more. So a short horizon favours suppression, and a long one favours mitigation.
#
# The benchmark passes both tests. Doubling its horizon, or counting the aftermath, raises its cost only from 270 to 272.
#
# ## Exercises
#
# ### Exercise 1: a short-sighted planner
#
# Keep the benchmark's weight of 100,000, and count nothing after the horizon. Estimate the horizon
# below which the planner suppresses. Then test your estimate in the
# figure under "The horizon", switched to "A vaccine ends it all".
#
# <details><summary>Hint</summary>
#
# Mitigation costs roughly 270. For which $T$ does suppression cost the same?
#
# </details>

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# Suppression costs 0.49 a day, so it reaches 270 after about 560 days. The solver suppresses at 500
# days and mitigates at 600. The virus and the values are the same in both: only the date on which
# we stop counting has changed.
#
# </details>

# %% [markdown]
# ### Exercise 2: the price of waiting
#
# Extend the estimate for suppression to a vaccine that may come on any day. Write
# `suppression_cost(r0, horizon, discount)`, where `discount` is $\alpha$ and may be zero. The cost of day $t$
# counts only if no vaccine has come by then, which has the chance $e^{-\alpha t}$. Ignore
# deaths, and take everyone to be susceptible. (Coding exercises need JupyterLab.)
#
# <details><summary>Hint</summary>
#
# The daily cost is constant, and day $t$ counts with the weight $e^{-\alpha t}$. Integrate from 0
# to $T$.
#
# </details>


# %% tags=["exercise"]
def suppression_cost(r0, horizon, discount):
    """The expected cost of holding R_t at 1 until the vaccine or the horizon."""
    return None  # your answer


check(9, suppression_cost)

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# ```python
# def suppression_cost(r0, horizon, discount):
#     days = horizon
#     if discount > 0:
#         days = (1 - np.exp(-discount * horizon)) / discount
#     return (1 - 1 / r0) ** 2 * days
# ```
#
# With an expected wait of 250 days this gives 114. The solver's plan, which also pays for some deaths, costs 123. A likely vaccine acts as a short horizon.
#
# </details>

# %% [markdown]
# ### Exercise 3: which plans can a weight select?
#
# Write `winners(plans, weights)`. Each plan is a pair `(economic_cost, deaths)`. Return the set of positions in the list of those plans that have the lowest total cost for at least one of the weights.
#
# Then try it on `[(110, 0.0016), (240, 0.0008), (335, 0.00005)]`. A plan is **efficient** if no other has both a lower economic cost and fewer deaths. Is the middle plan efficient? Does it ever win?
#
# <details><summary>Hint</summary>
#
# For each weight, compute every plan's $J_\text{econ} + w_\text{sanitary}\,D$, and use `np.argmin`.
#
# </details>


# %% tags=["exercise"]
def winners(plans, weights):
    """The positions of the plans that are the cheapest for some weight."""
    return None  # your answer


check(9, winners)

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# ```python
# def winners(plans, weights):
#     cost, deaths = np.transpose(plans)
#     return {int(np.argmin(cost + w * deaths)) for w in weights}
# ```
#
# The middle plan is efficient, since neither of the others beats it on both counts. But at every weight one of the other two is cheaper, so it never wins. A weighted sum can miss a sensible compromise.
#
# </details>

# %% [markdown]
# ## What to take away
#
# - The mitigating plan hardly depends on $I_0$, and it changes smoothly with $R_0$.
# - The cost has two valleys. The weight on deaths, the vaccine and the horizon decide which is deeper, and at the tipping point the best plan jumps.
# - A solver that has converged has found a local optimum. Start it from very different plans.
# - A horizon is an assumption about the future. Always look at the state on the last day.
#
# With lockdown alone, both strategies are dear. [Lesson 10](10_virologic_testing.ipynb) adds a second lever, testing for the virus.
#
# ## Going further
#
# <details><summary>Why straight lines find the tipping point so well</summary>
#
# We treated each plan as fixed, although it adapts as the weight changes. But each is at the bottom of its valley, where the ground is level, so a small adjustment has almost no effect on its cost. This is the envelope theorem, which also priced a bed in [lesson 8](08_raising_the_line.ipynb). The straight lines are tangents to the true costs, and they are best close to where they were drawn. The winner and the runner-up at a weight of 140,000 give a sharper estimate, about 147,000.
#
# </details>
#
# <details><summary>What the paper found</summary>
#
# The paper also sees a stronger and longer lockdown when a vaccine is near, but it reports the benchmark's four phases in every experiment. Our plans keep those phases when $I_0$ or $R_0$ changes, and can lose them when the weight or the vaccine does. Lowering $R_0$ from 3.6 to 3.0 shortens the time with a full ICU by 14%, where the paper has almost a quarter. [Lesson 12](12_checking_a_paper.ipynb) weighs such differences.
#
# The paper chooses $T$ so large that the epidemic is over. That is a sound rule, but it must be checked for each plan, because a suppressed epidemic is never over. Even the benchmark stops with a third of people susceptible, a little short of the herd threshold of 30%. Under either of our two tests it goes just past the threshold, to 29%.
#
# </details>
#
# <details><summary>Showing the choice without making it: the frontier</summary>
#
# A modeller need not choose the weight. The figure below solves for many weights, and plots each plan's deaths against its cost of lost activity. Every dot is efficient, because a plan that beat it on both counts would have had a lower $J$. The efficient plans form the **Pareto frontier**.
#
# Plans of equal $J$ lie on a straight line whose slope is set by the weight. Optimising means sliding that line towards the origin until it touches only one last plan. Move the weight, and watch the dashed line roll round the frontier.
#
# The dots form two clusters. At the tipping point the line touches both, and then the best plan leaps across. Plans in the gap lie above that line, so no weight selects them. To find one you would have to ask a different question, such as which plan is cheapest among those with at most 700 deaths per million.
#
# </details>


# %%
def frontier(w_sanitary):
    plan = best(Scenario(w_sanitary=w_sanitary))
    return strategies.frontier([best(Scenario(w_sanitary=5e4)), *by_weight.values()], plan)


live(frontier, w_sanitary=control("w_sanitary", values=steps(2e4, 3e5, 1e4)))
