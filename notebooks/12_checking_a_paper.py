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
# # 12. Checking a paper
#
# Recompute the numbers in the paper behind this course, and learn what to make of the ones that differ.
#
# ## Goals
#
# By the end of this lesson you can
#
# - turn a sentence in a paper into a measurement and a rule for judging it;
# - tell apart a slip, a different reading, and an optimisation that stopped early;
# - put a bound on the cost of a published policy without having the policy;
# - report a disagreement fairly.
#
# This is a model for teaching, not policy advice.
#
# ## A first check
#
# The course is built on *COVID-19 pandemic control: balancing detection policy and lockdown intervention under ICU sustainability*, by Arthur Charpentier, Romuald Elie, Mathieu Laurière and Viet Chi Tran. We use the version of 20 May 2020, two months after France locked down. The authors had scarce data and very little time, and they warn that numerical error remains in their results. They also give their equations and parameters so fully that a stranger can rebuild everything. This lesson is possible only because they did.
#
# Start with the epidemic that nobody tries to stop. The curves below come from our program, and the dotted lines mark two numbers printed in the paper.

# %% tags=["setup"]
import numpy as np  # noqa: F401 (for the exercises)

from siduhr_kernel import Scenario, rates, simulate
from siduhr_widgets import (
    Level,
    check,
    choice,
    control,
    live,
    panel,
    percent,
    predict,
    show,
    slider,
    steps,
    table,
)
from siduhr_widgets.lessons import claims, replication
from siduhr_widgets.lessons.claims import optimum  # solves each scenario once
from siduhr_widgets.lessons.verdicts import differing, scorecard, tally

# %%
nothing, r = simulate(Scenario(lockdown=0)), rates(Scenario())
show(
    panel("I", nothing, marks=[Level(0.337, "The paper's peak, 33.7%")], x_range=(0, 100)),
    panel("S", nothing, marks=[Level(0.042, "The paper's ending, 4.2%")], x_range=(0, 100)),
)

# %% [markdown]
# ## Fix the rule first
#
# Both numbers match. Others will not, and it is easy to forgive the numbers that one likes. So before going on, we fix one rule for every claim.
#
# | Kind of claim | Example | Agrees if ours | Is close if ours |
# |---|---|---|---|
# | A printed figure | 4.2% | rounds to it | is within 10% of it |
# | A rough figure | about 80 days | is within 10% of it | is within 25% of it |
# | A bound or a direction | deaths fall | obeys it | (never) |
#
# Any other result **differs**. The claims are in our words, and where the paper gives no number, the reading is ours too.
#
# We check from the ground up: first arithmetic, then simulation, and then optimisation. If the early steps agree, a later disagreement has fewer possible causes.
#
# ## Arithmetic and simulation
#
# The parameters need only a calculator. When we rebuild each rate from the paper's clinical figures, it comes back to the last printed digit. (Every line of this check is under "Going further".)
#
# Next we test the differential equations, with no optimiser involved. Here is each claim about the epidemic with no intervention. The sign ‰ means per thousand, and ICU stands for intensive care units.

# %%
uncontrolled = claims.no_intervention()  # measures each claim afresh
show(scorecard(uncontrolled))

# %% [markdown]
# The first five lines come from the paper's table of results, and all five match. That is strong evidence that its program and ours hold the same model.
#
# The three misses all come from the running text, although they describe the same run as the table. Perhaps they were left over from an earlier draft, but we cannot know. When a paper's prose and its table disagree, suspect the prose first.
#
# ## The best lockdown
#
# Now a planner chooses the lockdown for 700 days to minimise a cost $J$, which adds up deaths, lost activity and overflow of the ICU. Our solution, from [lesson 7](07_optimal_lockdown.ipynb), is the **benchmark**, and it costs 270.
#
# The paper's central finding stands. Both plans have the same four phases: a hard brake, a short transition, a long plateau with the ICU just full, and a slow release. But they end differently. The paper's plan leaves 27% of people susceptible, and ours leaves 32.5%. In France, that is a difference of more than three million infections. Who is right?
#
# In a minimisation, the lower cost wins. The paper prints neither its cost nor its policy as numbers, so we cannot compare directly. But we can look for the *cheapest plan that ends where the paper's does*. The published plan can cost no less than that.
#
# To find this plan, we give the solver a lower weight on deaths than the true one of 100,000. Call it $w_\text{trial}$. The solver then accepts more infections, and we lower the weight until its plan ends at 27%. Finally we price that plan at the true weight.

# %%
benchmark = optimum()


def true_cost(plan):
    """What a plan costs at the true weight on deaths, whatever weight it was made for."""
    everything_else = plan.cost - plan.cost_terms["sanitary"]
    return everything_else + Scenario().w_sanitary * plan["D"][-1]


def excess(plan):
    return true_cost(plan) / benchmark.cost - 1


valley = [optimum(w_sanitary=w) for w in (3e4, 4.4e4, *steps(5e4, 1.2e5, 1e4))]
twin = optimum(w_sanitary=44_000)  # this weight gives the paper's ending


def price_the_ending(w_trial):
    return replication.priced_ending(optimum(w_sanitary=w_trial), benchmark, valley, excess)


weights = [3e4, 3.5e4, 4e4, 4.4e4, *steps(5e4, 1.2e5, 1e4)]
predict(
    "The cheapest plan with the paper's ending infects over three million more people than ours. "
    "How much more does it cost?",
    slider("Extra cost", steps(0, 0.3, 0.01), 0.15, "{:.0%}".format),
    excess(twin),
    live(
        price_the_ending, w_trial=slider("Weight on deaths while planning, w_trial", weights, 7e4)
    ),
    why="Very different outcomes need not have very different costs. Lower the weight until the "
    "dot reaches the paper's ending, and watch when the two lockdowns differ.",
)

# %% [markdown]
# At $w_\text{trial}$ = 44,000 the plan ends at 27%. Its other figures then match the paper's too, and its plateau lengthens towards the paper's year.

# %%
show(replication.endings({"Cheapest with that ending": twin, "Benchmark": benchmark}, true_cost))

# %% [markdown]
# This plan costs 274 against our 270. So the published policy is at least 1% above the optimum, even if its 27% was rounded down.
#
# Read the other way round, the result is more surprising: a plan with millions more infections can be within about 1% of the best. The two lockdowns are nearly the same for most of the first year, and differ only in how they end. At that stage, the saving from less lockdown almost cancels the cost of the extra deaths. The cost is like a valley with a very flat floor, and so **costs are easy to reproduce, while policies are hard**.
#
# The paper uses a gradient method, and [lesson 6](06_projected_gradient.ipynb) showed how slowly such a method can move on this problem. Stopping a little short is a likely explanation, and it is just the kind of error that the authors warn of.
#
# ## Comparing one optimum with another
#
# The remaining claims say how the best plan changes when something else does. If each plan can be a little off along a flat valley, we should expect large effects to survive and small ones to be fragile.
#
# **Virus tests have a large effect, and it survives.** All but one of the claims about the experiments of [lesson 10](10_virologic_testing.ipynb) agree or are close. They include the paper's most useful message, that finding the infectious can replace most of a lockdown.
#
# **More beds have a small effect on deaths, and its sign changes.** The paper finds that half as many ICU beds again would lower deaths. Our planner of [lesson 8](08_raising_the_line.ipynb) uses the beds to ease the lockdown, and deaths rise by 3%. Yet our deaths with more beds are *below* those of the paper's plan without them. A small error in the point of comparison is enough to reverse the conclusion.
#
# **Some differences come from the horizon.** The paper finds the same four phases whatever the weight on deaths. With twice the weight, our planner instead holds the virus down to the end ([lesson 9](09_sensitivity.ipynb)). But that plan wins only because nothing after day 700 is counted, and the authors meant that day as a stand-in for an endless future. For the problem that they had in mind, their claim may well be right.
#
# The table counts all the claims that we checked.

# %%
topics = {
    "Parameters": claims.parameters(),
    "No intervention": uncontrolled,
    "Best lockdown": claims.best_lockdown(),
    "Other assumptions": claims.sensitivity(),
    "More ICU beds": claims.more_beds(),
    "Virus tests": claims.virus_tests(),
    "Immunity tests": claims.immunity_tests(),
}
table(
    ["Topic", "Claims", "Of which differ"],
    [[name, len(topic), len(differing(topic))] for name, topic in topics.items()],
)

# %% [markdown]
# ## Checking the checker
#
# The tolerance of 10% in our rule was a choice, so it deserves a check of its own. We can change it, move the limit of 25% in proportion, and judge every claim again.

# %%
everything = [claim for topic in topics.values() for claim in topic.values()]
tolerances = steps(0.01, 0.3, 0.01)
counts = {tolerance: tally(everything, tolerance) for tolerance in tolerances}

predict(
    f"At a tolerance of 10%, {counts[0.1]['Differs']} claims differ. How many of them still "
    "differ at 30%?",
    ["Almost none", "About a third", "Most of them"],
    "Most of them",
    live(
        lambda tolerance: replication.verdict_curves(counts, tolerance),
        tolerance=slider("Tolerance", tolerances, 0.1, percent),
    ),
    why="Few of the disagreements are near misses. A wrong direction, or a number that is several "
    "times too large, stays wrong under any reasonable tolerance.",
)

# %% [markdown]
# So our findings do not hang on the tolerance. At 10%, about three claims in four agree. Do not take that for a grade, though. The count depends on how we cut sentences into claims, one cause can spoil five lines, and a misprint weighs as much as the main result.
#
# A fair report also says what was not checked. We did not check the estimates of $R_0$ and of the first day's infections, which rest on outside data. We worked from the text, tables and captions, and read nothing off the plotted curves. Above all, agreement shows only that the results follow from the model. It cannot show that the model describes France.
#
# ## Exercises
#
# ### Exercise 1: reopen a verdict
#
# The paper finds that a horizon of 900 days tells the same story as one of 700, and our rule agreed. The figure solves the benchmark for any horizon, beside the 700-day plan. Predict which part of the lockdown will move, then slide to 1,400 days. Would you still agree?
#
# <details><summary>Hint</summary>
#
# The herd threshold is 30.3% susceptible. On which side of it does each plan end, and what would happen the day after?
#
# </details>


# %%
def horizon_matters(horizon):
    plans = {f"Horizon of {horizon:,.0f} days": optimum(horizon=horizon), "Benchmark": benchmark}
    herd = Level(1 / Scenario().r0, "Herd threshold")
    return panel("lockdown", plans), panel("S", plans, marks=[herd], y_range=(0.25, 0.45))


live(horizon_matters, horizon=control("horizon", 900, steps(600, 1400, 100)))

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# The first ten months hardly move, and the cost rises by less than 1%. The exit does move: the final susceptible share goes from 32.5% to 29% at 1,400 days. That looks small, but it crosses the herd threshold. The 700-day plan stops short of herd immunity, and leaves a later wave possible. So the claim holds for the cost and the four phases, and is doubtful for the ending. A tolerance knows nothing about thresholds: a rule is a start, and you must still think.
#
# </details>

# %% [markdown]
# ### Exercise 2: measure a claim yourself
#
# The paper says that with no intervention about 7% of people go to hospital. Write `ever_admitted(run, r)`, the share of people who enter a ward at some time during a run. You have the times `run.time`, series such as `run["H"]`, `run["I_minus"]` and `run["I_plus"]`, and the daily rate `r.gamma_ih` at which infected people are admitted. Try it on `simulate(Scenario(lockdown=0))` with `rates(Scenario())`. (Coding exercises need JupyterLab.)
#
# <details><summary>Hint</summary>
#
# $H$ is a stock: those in a ward today. You need the flow into it, added up over time. The times need not be one day apart, so use `np.diff(run.time)`.
#
# </details>


# %% tags=["exercise"]
def ever_admitted(run, r):
    """The share of people who enter hospital during the run."""
    return None  # your answer


check(12, ever_admitted)

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# ```python
# def ever_admitted(run, r):
#     flow = r.gamma_ih * (run["I_minus"] + run["I_plus"])
#     return np.sum(np.diff(run.time) * (flow[1:] + flow[:-1]) / 2)
# ```
#
# It is 1.7%. Confirm it by a second route, as you should before you contradict anyone: 96% of people are infected, and a share $\gamma_{IH}/(\gamma_{IR} + \gamma_{IH})$ of them go to hospital. The other reading, the most in a ward at one time, is smaller still.
#
# </details>

# %% [markdown]
# ### Exercise 3: what a rounded table allows
#
# Some claims can be tested with no model at all. The paper's deaths are 9.8‰ without control and 1.7‰ with it, and its text gives a ratio of almost 100. Could rounding explain that? Write `ratio_range(top, bottom, step)`, which returns the lowest and the highest ratio of two positive numbers that have each been rounded to the nearest multiple of `step`.
#
# <details><summary>Hint</summary>
#
# A printed 9.8 stands for anything from 9.75 to 9.85. A fraction is smallest when its top is small and its bottom is large.
#
# </details>


# %% tags=["exercise"]
def ratio_range(top, bottom, step):
    """The pair (lowest, highest) that top / bottom could have been before rounding."""
    return None  # your answer


check(12, ratio_range)

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# ```python
# def ratio_range(top, bottom, step):
#     half = step / 2
#     return (top - half) / (bottom + half), (top + half) / (bottom - half)
# ```
#
# The ratio lies between 5.6 and 6.0. This is the safest kind of finding, because it depends on none of our code.
#
# </details>

# %% [markdown]
# ### Exercise 4: write to the authors
#
# In five sentences, draft a note about the ending at 27%. It should be one that you would be glad to receive.
#
# <details><summary>Hint</summary>
#
# Say what you reproduced, what differs, how much it matters, and what would settle it. Keep what you measured apart from what you guess.
#
# </details>

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# One possibility: "We rebuilt your model, and reproduce your uncontrolled results to every digit, as well as the four phases. For the best lockdown we find a policy that costs about 270 and ends with 32.5% susceptible. The cheapest policy we can find that ends at your 27% costs about 274, and matches the rest of your table. The cost is very flat in that direction, so we wonder whether your iteration stopped a little early; your main conclusions would be unaffected. Our policy is attached: could you price it with your program, in case the error is ours?"
#
# </details>

# %% [markdown]
# ## What to take away
#
# - Fix one rule for all claims, and check from the ground up: arithmetic, simulation, optimisation.
# - The paper's model, its four phases and its case for virus tests all reproduce. Several figures in its prose do not, and a few conclusions depend on convergence or on the horizon.
# - In a flat valley, nearly equal costs hide very different policies. Publish the cost and the policy, so that others can price them.
# - Small differences between two optima are the first results to doubt, your own included.
# - A paper that can be checked line by line has done its readers a service. Write yours that way.
#
# That is the end of the paper, and of the core of the course. What it leaves for future work comes next: [13. What hospital counts really count](13_real_data.ipynb). Or take a question of your own to [the planner](planner.ipynb).
#
# ## Going further
#
# <details><summary>Why the trial weight finds the cheapest plan with that ending</summary>
#
# Write the cost as $J = J_\text{rest} + w_\text{sanitary}\,D$, where $D$ is the share who die and $J_\text{rest}$ is everything else. Mark the solver's plan for the trial weight with a hat. It is the best plan at that weight, so any other plan has
#
# $$J_\text{rest} + w_\text{trial}\,D \;\ge\; \hat J_\text{rest} + w_\text{trial}\,\hat D.$$
#
# If the other plan has the same deaths, then $D = \hat D$, and it follows that $J_\text{rest} \ge \hat J_\text{rest}$. So it costs at least as much at the true weight too. While the ICU does not overflow, deaths are an almost fixed share of infections, so plans with the same ending do have the same deaths.
#
# This is the idea of a Lagrange multiplier: adjust a price until a constraint is met. The argument trusts our solver to have found the best plan at the trial weight. It searches from more than one start, which is evidence and not proof.
#
# </details>
#
# <details><summary>Slips in the parameters, the text and the appendix</summary>
#
# Five claims about parameters differ. Three are slips of writing, with little or no effect on the results. The other two matter more to a modeller. The paper builds each rate as a probability divided by a duration, but when two exits compete, the faster one takes more than its share. So 66% of ward patients go on to the ICU, where the clinical figure is 18%. We keep the paper's rates throughout the course, since it is the paper that we are checking.
#
# The claim that the best lockdown cuts deaths almost a hundredfold is a slip too. Our measurement gives a factor of 6, and exercise 3 tests the claim against the paper's own table.
#
# The appendix has two misprints in the optimality conditions: a sign in the adjoint ([lesson 5](05_the_adjoint.ipynb)) and a repeated term for immunity tests ([lesson 11](11_immunity_testing.ipynb)). A misprint in a paper is not evidence of a bug in its program.
#
# </details>
#
# <details><summary>The differences over testing</summary>
#
# The one miss for virus tests concerns a programme that starts late. The paper finds more deaths, while our planner pays for the wait with more lockdown. The advice to test early stands, since late tests do cost more. There may also be a mix-up of runs: the text compares the late programme with a steady 10%, while the figure's caption names 1%.
#
# The five misses for immunity tests have one cause. Certificates make lockdown cheaper, so our planner uses more of it in the second year, and puts infections off beyond the horizon. [Lesson 11](11_immunity_testing.ipynb) shows that when the days after the horizon are counted, deaths hardly move and the economy gains, just as the paper says.
#
# </details>
#
# <details><summary>Every claim, line by line</summary>
#
# Choose a topic below. Each entry under "Here" is computed as this page runs, and so is each verdict. The sign × marks a ratio between two runs, so a claim that something falls becomes "below 1×". The code is in the module `siduhr_widgets.lessons.claims`.
#
# </details>

# %%
live(lambda topic: scorecard(topics[topic]), topic=choice("Topic", list(topics), "More ICU beds"))
