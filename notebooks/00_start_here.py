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
# # 0. Start here
#
# Sketch a lockdown, compare it with the best one, and choose your way through the course.
#
# ## The problem
#
# It is 17 March 2020, and you advise the government of France. Of its 67 million people, one in 200
# is infected, and each case is passing the virus on to 3.3 others. There are 13,400 beds in
# intensive care units (ICUs), and a patient who needs one and finds none will die.
#
# You have one lever. On each of the next 700 days you may cut any share of people's contacts, from
# none to all. That slows the virus, but it also stops people from working, studying and seeing each
# other. A computer has searched for the plan that best balances these two harms, counting a day of
# total shutdown as no better and no worse than 670 deaths. What do you think it found?

# %% tags=["setup"]
from siduhr_kernel import Scenario, simulate, solve
from siduhr_widgets import Chart, check, control, curve, live, number, panel, predict, steps

# %%
france = Scenario()  # the numbers above
best = solve(france)  # the best plan, and the epidemic that follows from it


def best_plan(r0):
    scenario = Scenario(r0=r0)
    plan, nothing = solve(scenario), simulate(scenario.without_intervention())
    deaths, otherwise = (number(scenario.population * run["D"][-1]) for run in (plan, nothing))
    return (
        f"Under the best plan **{deaths}** people die, against {otherwise} if nobody acts. "
        f"The ICU is full for **{plan.figures['days_icu_full']:.0f}** days.",
        panel("lockdown", plan, y_range=(0, 1)),
        panel("U", plan, nothing, people=True),
        panel("D", plan, nothing, people=True),
    )


predict(
    "Sketch the best lockdown. Does it start hard or gently? Does it hold steady, or switch on "
    "and off? When does it stop?",
    Chart("Lockdown", [], y="% of contacts cut", x_range=(0, 700), y_range=(0, 1)),
    curve(best, "lockdown", "The best plan"),
    live(best_plan, r0=control("r0", values=steps(2.5, 5, 0.1))),
    why="It is tempting to draw a few hard months and then freedom. But such a lockdown leaves "
    "almost nobody immune, so the epidemic comes back as soon as it ends.",
)

# %% [markdown]
# The first of the three charts is the plan. The second counts the people who need intensive care,
# with the number of beds as a dotted line, and the third counts the dead. The thin grey curves show
# what happens if nobody acts. The slider sets $R_0$, the number of people whom one case infects at
# the start, and each time you move it the whole plan is worked out again.
#
# With the slider at 3.3, the plan tightens within three weeks until it cuts more than four contacts
# in five. It soon eases to about two in three, and then lets go slowly, over more than a year, with
# one brief tightening. Deaths fall from about 660,000 to a sixth of that.
#
# The second chart shows what the plan is doing. The number of patients climbs to the number of beds
# and stays **exactly there** for about 320 days. Nobody told the computer to do that. It was told
# only how the virus spreads and what things cost. By lesson 7 you will be able to explain the shape
# of these curves.
#
# ## Goals
#
# The course teaches you to derive this plan, to compute it and to question it. By the end of this
# short first lesson you can
#
# - name the parts of an optimal control problem: state, lever, dynamics and cost;
# - say why the days of a plan cannot be decided one at a time;
# - choose your own way through the course.
#
# ## What the computer was asked
#
# In calculus you find the *number* that makes a function smallest. In **optimal control** you find
# the *function of time* that makes a total cost smallest. Every such problem has four parts.
#
# - The **state** $x(t)$ says how things stand on day $t$. Here it lists the shares of people who are
#   not yet infected, infected, in hospital and so on.
# - The **lever**, or control, is what you choose. Here it is $\delta(t)$, the share of contacts cut.
# - The **dynamics** $f$ say how fast the state changes, given the state and the lever.
# - The **cost** $J$ adds up a daily cost $L$ until the last day, $T$.
#
# With $x'$ for the change in the state per day, the problem reads
#
# $$\begin{aligned}
# &\text{minimise} && J = \int_0^T L(x, \delta)\,dt \\
# &\text{where} && x' = f(x, \delta), \quad 0 \le \delta \le 1.
# \end{aligned}$$
#
# Our daily cost adds up the day's deaths, the square of the share of activity lost, and a fine for
# patients without a bed. One day of total shutdown costs 1, and so do 670 deaths. That rate of
# exchange is a moral and political choice, which no mathematics can make for you.
#
# The problem is hard because the days cannot be decided one at a time. A contact cut today means
# fewer patients in three weeks, but also fewer immune people next year. The central idea of the
# course, called the **adjoint**, puts a price on all such later effects at once. The same idea
# steers rockets and trains neural networks.
#
# The model and the problem come from *COVID-19 pandemic control: balancing detection policy and
# lockdown intervention under ICU sustainability*, by Charpentier, Elie, Laurière and Tran (2020),
# which we call "the paper". The model is named **SIDUHR**, after the letters for its groups of
# people. It knows nothing of age, geography, variants or fading immunity, and its numbers date from
# the first weeks of the pandemic. It is a teaching model, and what it recommends is not policy advice.
#
# ## How the lessons work
#
# **Ways to read.** As a web page, a lesson shows its text and its live figures, and hides the
# code. In JupyterLab you also see the code, and can do the coding exercises. There, choose *Run* and
# then *Run All Cells* to bring the figures to life. In the book the figures are still, and *Open this
# lesson live* runs a lesson in your own browser.
#
# **Predictions.** Every lesson asks you for a choice, a number or a sketch, as this one did. The
# figure stays covered until you answer or press *Skip*, and on a web page so does the text up to the
# next heading. Nobody marks your guess, and a wrong one shows you which idea to look at again.
#
# **Finding your way.** On a web page, *Contents* in the bottom corner lists the sections, and the
# links at the foot lead to the previous and the next lesson. Your browser keeps your place and your
# predictions, so you can stop and come back. If a word or a symbol escapes you, look it up in the
# [glossary](glossary.ipynb). Side matters are folded under "Going further", and you may skip them.
#
# ## You will build the solver
#
# The plan above came from the course's own code, which we call the **kernel**. In the coding
# exercises of four lessons you write a solver of your own, a few lines at a time.
#
# | Lesson | You write | It answers |
# |---|---|---|
# | [1](01_the_model.ipynb) | the dynamics | What does a plan do to the epidemic? |
# | [4](04_what_a_policy_costs.ipynb) | the daily cost | How good is the plan? |
# | [5](05_the_adjoint.ipynb) | the backward pass, which finds the adjoint | Which days should be stricter? |
# | [6](06_projected_gradient.ipynb) | the step that improves a plan | What should we try next? |
#
# In lesson 6 you join the pieces, run them on the epidemic, and see your plan beside the kernel's.
# Each piece is checked as you write it. Each also has a ready-made stand-in, so being stuck on one
# blocks nothing later.
#
# ## Where to begin
#
# If you are taking the whole course, do the exercises below and go on to
# [lesson 1](01_the_model.ipynb). You need calculus, a first course on differential equations and a
# little Python. Lesson 5 uses partial derivatives. Matrices appear in lessons 2, 5, 14, 16 and 20, and
# lessons 14 to 16 assume a first course on probability. A lesson takes 30 to 60 minutes.
#
# | Lessons | What they teach |
# |---|---|
# | [1 to 3](01_the_model.ipynb) | The epidemic: how it spreads, and how it fills the hospitals |
# | [4 to 6](04_what_a_policy_costs.ipynb) | The method: the cost, the adjoint and the solver |
# | [7 to 12](07_optimal_lockdown.ipynb) | The results: lockdown, beds and tests, and how far to trust them |
# | [13 to 17](13_real_data.ipynb) | Real data, chance and feedback |
# | [18 to 21](18_your_own_model.ipynb) | Models and projects of your own |
#
# Lessons 0 to 12 are the core, and after lesson 7 you can also go straight to 13, 15, 16 or 18. If
# you are short of time, take lessons 1, 2, 3 and 7 for the epidemiology, 1 and 4 to 7 for the
# mathematics of control, or 1, 4 and 7 to 9 for the economics.
#
# There are also three apps. The [explainer](explainer.ipynb) tells the story in ten minutes with no
# equations. The [planner](planner.ipynb) solves a scenario of your own, and the
# [fitter](fit.ipynb) follows your own hospital counts and plans from there.
#
# ## Exercises
#
# ### Exercise 1: a worse virus
#
# Suppose that each case infects 4.5 others in place of 3.3. Does the strictest lockdown get
# stricter? Does the peak number of patients under the best plan rise? Does the ICU stay full for
# longer? Decide first, and then move the slider in the figure at the top of this lesson.
#
# <details><summary>Hint</summary>
#
# One of the three is set by the hospitals, and not by the virus.
#
# </details>

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# The lockdown gets stricter, peaking at 97% of contacts, and the ICU stays full for about 380 days.
# The peak number of patients does not move: it is still the number of beds. The plan absorbs the
# whole change with more lockdown, because patients without a bed are so costly.
#
# </details>

# %% [markdown]
# ### Exercise 2: short and sharp, or long and mild?
#
# A day on which a share $\delta$ of activity is lost costs $\delta^2$. Compare a total shutdown for
# 50 days with a half shutdown for 100 days. Which loses more activity, and which costs more? What
# does that suggest about the shape of the best plan?
#
# <details><summary>Hint</summary>
#
# Multiply the number of days by $\delta$ for the activity, and by $\delta^2$ for the cost.
#
# </details>

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# Both lose 50 days' worth of activity, but the first costs $50 \times 1^2 = 50$ and the second only
# $100 \times 0.5^2 = 25$. The square says that the first contacts are easy to give up, and the last
# very hard. It rewards spreading the effort, which is why the plan does not switch on and off.
#
# </details>

# %% [markdown]
# ### Exercise 3: a chain of infection
#
# While hardly anyone is immune, each case infects $R_0$ others, and a lockdown removes a share
# $\delta$ of those infections. Start with one case, and call the people it infects generation 1.
# Write `new_cases(generation, r0, lockdown)`, the size of a given generation. With $R_0 = 3.3$, how
# large is generation 10 under a lockdown of 0, of 0.6 and of 0.8? (Coding exercises need
# JupyterLab. Run the cell, and it tells you whether your answer is right.)
#
# <details><summary>Hint</summary>
#
# Each generation is the one before times a fixed factor. In Python, $a^n$ is `a**n`.
#
# </details>


# %% tags=["exercise"]
def new_cases(generation, r0, lockdown):
    """The number of cases in this generation, starting from one case."""
    return None  # your answer


check(0, new_cases)

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# ```python
# def new_cases(generation, r0, lockdown):
#     return ((1 - lockdown) * r0) ** generation
# ```
#
# Generation 10 has about 150,000 cases with no lockdown, 16 with a lockdown of 0.6, and 0.016 with
# one of 0.8: that chain has almost surely ended. The turning point is $(1-\delta) R_0 = 1$, a
# lockdown of 70%. Look at the level to which the best plan eases after its first sharp brake.
#
# </details>

# %% [markdown]
# ## What to take away
#
# - Optimal control chooses a whole function of time, to minimise a cost that depends on it through
#   a differential equation.
# - Here the best plan brakes hard, holds the ICU exactly full, and lets go slowly.
# - "Best" always means best for one model and one cost. Both are assumptions, and you will learn to
#   question them.
#
# Next: [1. The model](01_the_model.ipynb).
#
# ## Going further
#
# <details><summary>Every lesson in one line</summary>
#
# **The epidemic**
#
# - [1. The model](01_the_model.ipynb): from three compartments to eight, and what happens if nobody
#   acts.
# - [2. Reproduction numbers](02_reproduction_numbers.ipynb): when an epidemic grows, and where it
#   stops.
# - [3. The ICU](03_the_icu.ipynb): what changes when the last bed is taken.
#
# **The method**
#
# - [4. What a policy costs](04_what_a_policy_costs.ipynb): build the cost, and try to beat the
#   computer by hand.
# - [5. Pontryagin and the adjoint](05_the_adjoint.ipynb): the price of one more infection.
# - [6. The projected gradient](06_projected_gradient.ipynb): write an optimiser, break it and
#   repair it.
#
# **The results**
#
# - [7. The optimal lockdown](07_optimal_lockdown.ipynb): the four phases of the best plan.
# - [8. Raising the line](08_raising_the_line.ipynb): what an extra bed is worth.
# - [9. Sensitivity and the tipping point](09_sensitivity.ipynb): which assumptions change the answer.
# - [10. Virologic testing](10_virologic_testing.ipynb): find the infectious, and isolate only them.
# - [11. Immunity testing](11_immunity_testing.ipynb): find the immune, and set them free.
# - [12. Checking a paper](12_checking_a_paper.ipynb): recompute the published numbers, and judge
#   the differences.
#
# **Real data and uncertainty**
#
# - [13. What hospital counts really count](13_real_data.ipynb): read a real file, and see how late
#   its news is.
# - [14. Fitting an outbreak](14_fitting_an_outbreak.ipynb): what the counts can tell you, and what
#   they cannot.
# - [15. Chance](15_chance.ipynb): whole people, who fall ill at random.
# - [16. Feedback](16_feedback.ipynb): what to do when the model is wrong.
# - [17. A few levels, a few changes](17_few_changes.ipynb): the price of a plan that can be announced.
#
# **Changing the model**
#
# - [18. Your own model](18_your_own_model.ipynb): from equations to an optimum in one cell.
# - [19. Known answers](19_known_answers.ipynb): solve classic problems by hand, and check the solver.
# - [20. Ages](20_ages.ipynb): what a lockdown for each age gains, and who pays.
# - [21. Project starters](21_project_starters.ipynb): five beginnings for a term project.
#
# </details>
