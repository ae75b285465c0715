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
# # 20. Ages
#
# Give each age group a lockdown of its own, and find out what that gains and who pays for it.

# %% [markdown]
# ## Goals
#
# By the end of this lesson you can
#
# - read a **contact matrix**, and find $R_0$ from the **next-generation matrix**;
# - judge a plan that shields the old and leaves everybody else free;
# - measure what a lockdown for each age gains over one lockdown for all;
# - say who pays for that gain, and which value judgements lie behind it.
#
# We extend the model of Charpentier, Elie, Laurière and Tran (2020), which has no ages. It is a
# teaching model, and what it recommends is not policy advice.
#
# ## Who meets whom
#
# So far, everybody in our model has been the same average person. Now we split France into children
# (under 20), adults (20 to 59) and seniors (60 and over). The diagram shows how many people one person
# meets in a day. An arrow from children to adults, for example, gives the number of adults whom one
# child meets.

# %% tags=["setup"]
import numpy as np

from siduhr_kernel import Policy, Scenario, simulate, solve
from siduhr_studies.ages import FRANCE, AgeEpidemic, AgeGroups
from siduhr_widgets import check, curve, live, panel, percent, predict, show, slider, steps, table
from siduhr_widgets.lessons.by_age import GREY_LINE, ever_infected, lockdowns, who_pays
from siduhr_widgets.lessons.contacts import contact_diagram, group_table

benchmark = Scenario()
n, C = FRANCE.sizes, FRANCE.contacts  # the groups' shares, and the contact matrix
M = AgeEpidemic(benchmark, FRANCE).next_generation

# %%
show(contact_diagram(FRANCE))

# %% [markdown]
# These nine numbers form the **contact matrix** $C$. Its entry $C_{ab}$ is the number of people of
# group $b$ whom one person of group $a$ meets in a day. It fills the middle of the next table. The
# last two columns give the risks of one infection, as multiples of the population's mean.

# %%
group_table(FRANCE)

# %% [markdown]
# Contacts and risks pull in opposite directions. A child has about 17 contacts a day and a senior
# only 6, but an infected senior is over 40 times as likely to die as an infected adult.
#
# The matrix is not symmetric. A child meets 5.5 adults, but an adult meets only 2.5 children, because
# there are more adults than children. What must balance is the *total* number of meetings, since each
# meeting has two ends. If group $a$ is a share $\pi_a$ of the population, then
#
# $$\pi_a\,C_{ab} = \pi_b\,C_{ba}.$$
#
# This rule is called **reciprocity**. Surveys seldom obey it, because people forget contacts, so the
# model replaces the two totals by their mean.
#
# ## One number from a matrix
#
# With one group, $R_0$ was the number of people whom one case infects while everybody is susceptible.
# With three groups, that number depends on the age of the case, so we must follow all three together.
#
# Suppose that a contact passes on the virus with chance $p_\text{pass}$, and that an infection lasts
# $1/\gamma$ days. Let a small share $I_b$ of each group $b$ be infected. A person of group $a$ then
# meets $C_{ab} I_b$ infected people of group $b$ each day. Adding up over the groups and the days gives
# the share of group $a$ that is infected in the next generation of cases:
#
# $$I_a^\text{next} = \sum_b M_{ab}\, I_b, \qquad M_{ab} = \frac{p_\text{pass}\,C_{ab}}{\gamma}.$$
#
# $M$ is called the **next-generation matrix**. The table follows an outbreak that starts among seniors
# alone. It multiplies by $M$ again and again, and gives each group's share of the cases.

# %%
infected, rows = np.array([0.0, 0.0, 1.0]), []
for generation in range(7):
    cases, infected = n * infected, M @ infected
    mix = [f"{share:.0%}" for share in cases / cases.sum()]
    rows.append([generation, *mix, f"{n @ infected / cases.sum():.1f}"])
table(["Generation", "Children", "Adults", "Seniors", "New cases per case"], rows)

# %% [markdown]
# Within a few generations the epidemic has forgotten where it began. It settles into one mix of ages,
# which then grows by the same factor in each generation. That factor is the **largest eigenvalue** of
# $M$, and it is what we now mean by $R_0$. We have chosen $p_\text{pass}$ to make it 3.3, as in the
# benchmark of the earlier lessons.
#
# ## Three lockdowns, one ICU
#
# Each group now gets its own copy of the model's compartments, as shares of that group, and its own
# lockdown $\delta_a$. Two things tie the copies together. The first is the intensive care unit (ICU):
# when it overflows, every patient has the same chance of a bed, whatever their age. The second is
# infection. The susceptible people of group $a$ catch the virus from the undetected infected people,
# $I^-_b$, of every group:
#
# $$S_a' = -S_a \sum_b \Big(1 - \frac{\delta_a + \delta_b}{2}\Big)\, p_\text{pass}\,C_{ab}\, I^-_b .$$
#
# The bracket says that contacts between two groups are cut by the mean of their two lockdowns. Think
# of half your contacts as visits that you pay, and half as visits that you receive. Your own lockdown
# stops only the first kind.
#
# Since seniors run most of the risk, an obvious plan is to **shield** them: keep them in full lockdown
# for a year, and leave everybody else free.

# %%
one_year = AgeEpidemic(benchmark.replace(horizon=365, lockdown=0), FRANCE)
nothing = simulate(one_year)


def hold(children, adults, seniors):
    """The epidemic when each group's lockdown is held all year."""
    levels = dict(zip(one_year.levers, (children, adults, seniors)))
    return simulate(one_year, Policy([0, 365], **levels))


def by_hand(children, adults, seniors):
    run = hold(children, adults, seniors)
    return (
        f"On day 0, one case causes **{run['Rt'][0]:.1f}** more.",
        panel("U", run, nothing),
        ever_infected(run),
        who_pays({"No lockdown": nothing, "This plan": run}),
    )


# %%
predict(
    f"With no lockdown, one case causes {nothing['Rt'][0]:.1f} more. "
    "How many does it cause if the seniors are shielded?",
    slider("New cases per case", steps(0.5, 3.5, 0.1), 2, lambda cases: f"{cases:.1f}"),
    hold(0, 0, 1)["Rt"][0],
    live(
        by_hand,
        children=slider("Lockdown of children", steps(0, 1, 0.05), 0, percent),
        adults=slider("Lockdown of adults", steps(0, 1, 0.05), 0, percent),
        seniors=slider("Lockdown of seniors", steps(0, 1, 0.05), 1, percent),
    ),
    why="Shielding sounds as if it should be enough. But seniors, who are a fifth of the people, "
    "make up less than a tenth of the cases, and they were doing little of the spreading.",
)

# %% [markdown]
# Shielding more than halves the seniors' deaths, but the number of new cases per case, $R_t$, falls
# only from 3.3 to 3.2. So the wave runs through everybody else. It also reaches a third of the
# seniors, who still receive visits from carers and family.
#
# The ICU therefore overflows, and adults, who would nearly all survive with a bed, die in almost the
# same numbers as with no lockdown. (The chart understates the shortage, because patients without a
# bed die within a day or so.) Try to keep the ICU under its capacity with one slider alone. You
# cannot, because children and adults can each keep an epidemic going among themselves.
#
# ## What targeting gains
#
# Let us ask the solver for a better plan. As in [lesson 7](07_optimal_lockdown.ipynb), it minimises a
# cost over 700 days that adds up deaths, lost activity and a fine for patients without a bed. Every
# death costs the same. Only the daily cost of lost activity changes, because each group now has its
# own activity $W_a$:
#
# $$w_\text{econ} \sum_a \pi_a\, v_a\, (1 - W_a)^2 .$$
#
# Each group's squared loss is weighted by its size $\pi_a$, and by the value $v_a$ that we put on a
# day of its normal life. For now, that value is 1 for everybody.
#
# We solve twice: first with one lockdown for all, and then with a **targeted** plan, which has one
# lockdown for each group. The targeted plan cannot cost more, because it is free to make all three
# the same.

# %%
common = solve(AgeEpidemic(benchmark, FRANCE, targeted=False))
targeted = solve(AgeEpidemic(benchmark, FRANCE))
predict(
    "Which group does the best targeted plan lock down least?",
    {
        "Children": "",
        "Adults": "They are the largest group, but they need far more beds than children do.",
        "Seniors": "They spread the virus least, but each of their infections costs the most.",
    },
    "Children",
    show(
        f"Total cost: **{common.cost:.0f}** with one lockdown for all, **{targeted.cost:.0f}** targeted.",
        lockdowns(targeted, common),
        panel("U", {"Targeted": targeted}, marks=[curve(common, "U", "One for all", **GREY_LINE)]),
    ),
    why="It seems natural to restrain those with the most contacts. But this plan does not try to "
    "stop the epidemic. It tries to reach herd immunity with the beds that it has.",
)

# %% [markdown]
# The targeted plan keeps seniors in full lockdown for over four months. After one short, hard brake
# on everybody, it restrains adults enough to keep the ICU just full, and children least of all. The
# ICU limits how fast immunity can build up, so the planner wants as much immunity as possible from
# each bed. An infected child hardly ever needs a bed, and an immune child blocks many chains of
# infection. Seniors come out when the wave has passed.
#
# One lockdown for all, the grey curve, costs 148, and targeting saves 21% of that. Deaths fall from
# about 860 per million to about 490.
#
# It would be a mistake to measure the gain from the cost of 270 in lesson 7. The drop from 270 to 148
# comes from changing the model, and no policy earned it. Seniors meet fewer people, so only about a
# third of them are infected, against two-thirds of adults, and fewer beds are needed for each case.
# **Always compare two policies within one model.**
#
# ## Who pays
#
# A lower total does not mean that every group is better off. The table shows what changes for each
# when we go from one lockdown for all to the targeted plan. It counts **days of lockdown** at full
# strength, so that two days at 50% make one.

# %%
who_pays({"One for all": common, "Targeted": targeted})

# %% [markdown]
# One lockdown for all takes about 150 days from everybody. Targeting gives back about 100 of those to
# each child and about 20 to each adult, and takes over 50 more from each senior. In return, the
# seniors' deaths nearly halve.
#
# So seniors pay in freedom, and gain in lives. Children gain freedom, and pay in infections: 86% of
# them catch the virus, in place of 76%. The plan *uses* their infections to protect others. Our cost
# does not count this against it, because it puts no price on an illness that one survives.
#
# ## Whose day counts?
#
# By setting every $v_a$ to 1, we said that a day of anybody's normal life is worth the same. That is a
# moral position, and no survey can measure it. Counting wages instead would put children and most
# seniors near zero. Counting lost schooling might put children highest of all.
#
# The sliders set what a child's day and a senior's day are worth, as multiples of an adult's. The
# three values are then rescaled to a mean of 1, so that a day of total shutdown costs what it did.
# Each move solves the problem again. Start by halving the worth of a senior's day.


# %%
def best_for(child, senior):
    if child == senior == 1:
        return targeted
    groups = FRANCE.replace(activity_value=[child, 1, senior])
    return solve(AgeEpidemic(benchmark, groups), start=targeted)


def whose_day(child, senior):
    plan = best_for(child, senior)
    return (
        plan.note if plan.success else plan.message,
        lockdowns(plan),
        ever_infected(plan),
        who_pays({"Equal values": targeted, "These values": plan}),
    )


WORTHS = [0.1, 0.25, 0.5, 0.75, 1, 1.5, 2]
live(
    whose_day,
    child=slider("Worth of a child's day", WORTHS, 1),
    senior=slider("Worth of a senior's day", WORTHS, 1),
)

# %% [markdown]
# The solver moves the burden to whoever we said matters least. It has not discovered that their time
# is cheap: we told it so. For the same reason, total costs under different values cannot be compared.
# Compare the days of lockdown and the deaths instead.

# %% [markdown]
# ## Exercises
#
# ### Exercise 1: count only wages
#
# A finance ministry values a child's day and a senior's day at a tenth of an adult's. Predict what
# happens to each group's days of lockdown, and to the deaths. Which group is now infected most?
# Check with the sliders in "Whose day counts?".
#
# <details><summary>Hint</summary>
#
# Transmission can be cut through children or through adults. Which has become the cheap way, and
# who must then supply the immunity?
#
# </details>

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# Children go from about 50 days of lockdown to about 270, and seniors to nearly 300, while adults
# fall to under 80. Adults become the group that is infected most. Total deaths hardly move. The
# virus and the solver are the same, yet the advice on schools is reversed by one value judgement.
#
# </details>

# %% [markdown]
# ### Exercise 2: mend a survey
#
# Write `reciprocal(contacts, sizes)`. It takes a reported contact matrix and the groups' shares, as
# NumPy arrays, and returns the matrix in which the two counts of each kind of meeting are replaced
# by their mean. (Coding exercises need JupyterLab.)
#
# <details><summary>Hint</summary>
#
# `sizes[:, None] * contacts` multiplies each row by its group's size. Which property should that
# matrix have?
#
# </details>


# %% tags=["exercise"]
def reciprocal(contacts, sizes):
    """The contacts per person, once both ends of every meeting agree."""
    return None  # your answer


check(20, reciprocal)

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# ```python
# def reciprocal(contacts, sizes):
#     meetings = sizes[:, None] * contacts
#     return (meetings + meetings.T) / 2 / sizes[:, None]
# ```
#
# </details>

# %% [markdown]
# ### Exercise 3: whose immunity counts?
#
# Write `r_t(M, susceptible, lockdown)`: the reproduction number, given the next-generation matrix,
# each group's susceptible share and each group's lockdown. Then use it on France's `M`, with no
# lockdown. A vaccine can make a fifth of the population immune. Does $R_t$ fall more if it all goes
# to children, or to seniors?
#
# <details><summary>Hint</summary>
#
# The equation for $S_a'$ shows the two factors that multiply each entry of $M$.
# `np.linalg.eigvals` gives the eigenvalues, in no particular order.
#
# </details>


# %% tags=["exercise"]
def r_t(M, susceptible, lockdown):
    """The factor by which cases grow from one generation to the next."""
    return None  # your answer


check(20, r_t)

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# ```python
# def r_t(M, susceptible, lockdown):
#     kept = 1 - (lockdown[:, None] + lockdown) / 2
#     return max(abs(np.linalg.eigvals(susceptible[:, None] * kept * M)))
# ```
#
# With `susceptible = 1 - np.array([0.2, 0, 0]) / n`, the children's doses bring $R_t$ down to 2.5.
# The same doses for seniors leave it above 3.2, although they protect those most likely to die.
# With ages there is no single herd threshold: it depends on who is immune.
#
# </details>

# %% [markdown]
# ## What to take away
#
# - With several groups, $R_0$ is the largest eigenvalue of the next-generation matrix. Those with
#   the most contacts weigh most in it.
# - Shielding alone does not protect the ICU, because the virus still reaches the shielded, and because
#   the others need beds too.
# - Targeting lowers the cost by about a fifth here. Judge it against the best common lockdown in the
#   same model.
# - A lower total hides who pays. Report the outcome for each group, and the values that produced it.
#
# Ages are one way to change the model. [Lesson 21](21_project_starters.ipynb) starts you on five more.
#
# ## Going further
#
# <details><summary>Where the figures come from</summary>
#
# Sizes and contacts are aggregated from Mistry et al. (2021), and risks from Salje et al. (2020).
# Those authors later corrected their figures, and ours are the earlier ones. We take only the *ratios*
# between the groups. The levels stay those of the benchmark, so any change in the results is due to
# age alone. With three identical groups we have the old model again, and the solver returns the old
# optimum.
#
# </details>
#
# <details><summary>Why the eigenvalue is not an average over people</summary>
#
# Somebody picked at random would infect only 3.0 others, and yet the epidemic grows by a factor of
# 3.3. The reason is that the virus does not pick at random. It tends to find people with many
# contacts, and they are also the ones who pass it on most. The mix of ages that it settles into is
# given by the leading eigenvector of $M$.
#
# </details>
#
# <details><summary>Why we take the mean of two lockdowns</summary>
#
# The bracket in the equation for $S_a'$ is a modelling choice. When both lockdowns are $\delta$, it
# must be $1-\delta$, as in the model without ages. That rules out the product
# $(1-\delta_a)(1-\delta_b)$. The square root of the product would pass this test, but it would seal
# off a group in full lockdown completely, which would flatter targeting. It also has an infinite slope
# at $\delta_a = 1$, just where the solver needs a derivative.
#
# </details>
#
# <details><summary>Four more assumptions to question</summary>
#
# - **Every death costs the same.** Counting years of life lost would weaken the case for protecting
#   seniors.
# - **Only the sum matters.** The square discourages piling the loss on one group, but nothing
#   forbids it. A rule based on age may be unlawful, or simply refused, and nobody here was asked.
# - **Groups can be kept apart.** Real families share a home, and months of isolation harm health too.
# - **Immunity lasts, and children catch and pass on the virus as adults do.** The plan relies on both.
#   If either fails, the children's infections protect others less.
#
# </details>
#
# <details><summary>Your own population (with the figure below)</summary>
#
# `AgeGroups` takes names, sizes, a contact matrix and any risks, as lists or arrays in any units,
# and says what is wrong if they do not fit together. Its `merge` method joins the many age bands of
# a published matrix into a few. The groups need not be ages. In JupyterLab, put your own figures into
# the cell below.
#
# In our example, the town has to restrain itself for many months, even with the residents of its care
# homes in full lockdown. Most of the ICU's patients come from the large group with the small risk.
#
# </details>

# %%
town = AgeGroups(
    names=["townspeople", "residents"],
    sizes=[45_000, 500],
    contacts=[[12, 0.05], [6, 4]],  # a row: whom one person of that group meets in a day
    hospital=[0.02, 0.3],  # the three risks are per infection
    icu=[0.004, 0.05],
    death=[0.002, 0.08],
)
town_plan = solve(AgeEpidemic(benchmark, town))
show(
    "The best plan for an invented town, where the residents of care homes run far greater risks.",
    "" if town_plan.success else town_plan.message,
    lockdowns(town_plan),
    who_pays({"Targeted": town_plan}),
)
