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
# The young spread the virus and the old die of it: what does a lockdown for each age gain, and who pays?

# %% [markdown]
# ## Goals
#
# By the end of this lesson you can
#
# - read a **contact matrix**, and find $R_0$ from the **next-generation matrix**;
# - explain why shielding the old is not enough by itself;
# - measure what targeting gains over one lockdown for all, and say who pays for it;
# - name the value judgements behind that answer, and run the model on a population of your own.
#
# We extend the model of Charpentier, Elie, Laurière and Tran (2020), which has no ages. It is a
# teaching model, and what it recommends is not policy advice.
#
# ## Where we are
#
# So far everybody has been the same average person. In the benchmark, a virus with $R_0 = 3.3$ meets
# 20 ICU beds for every 100,000 people. A planner chooses the lockdown $\delta(t)$, the share of
# contacts cut, to minimise a cost $J$ over 700 days. The cost adds up deaths, the square of lost
# activity, $(1-W)^2$, and a fine for patients without a bed; its unit is one day of total shutdown.
# [Lesson 7](07_optimal_lockdown.ipynb) found that the best plan keeps the ICU just full until enough
# people are immune, at a cost of 270.
#
# ## Who meets whom
#
# Now split France into children (under 20), adults (20 to 59) and seniors (60 and over). Group $g$
# is a share $n_g$ of the population. The **contact matrix** has entries $C_{gh}$: the number of
# people of group $h$ that one person of group $g$ meets in a day. It fills the middle three columns
# of the table. The last two give the risks of one infection, as multiples of the population's mean.

# %% tags=["setup"]
import numpy as np

from siduhr_kernel import Policy, Scenario, simulate, solve
from siduhr_studies.ages import FRANCE, AgeEpidemic, AgeGroups
from siduhr_widgets import (
    check,
    curve,
    live,
    number,
    panel,
    percent,
    quoted,
    show,
    slider,
    steps,
    table,
)
from siduhr_widgets.lessons.by_age import GREY_LINE, ever_infected, lockdowns, who_pays

benchmark = Scenario()
n, C = FRANCE.sizes, FRANCE.contacts
K = AgeEpidemic(benchmark, FRANCE).next_generation

# %%
risks = np.transpose([FRANCE.relative("icu"), FRANCE.relative("death")])
table(
    ["", "Share", *(f"Meets {name}" for name in FRANCE.names), "ICU risk", "Risk of death"],
    [
        [name.capitalize(), percent(share, 2), *(f"{c:.1f}" for c in row)]
        + [f"× {number(times, 2)}" for times in risk]
        for name, share, row, risk in zip(FRANCE.names, n, C, risks)
    ],
)

# %% [markdown]
# Sizes and contacts are aggregated from Mistry et al. (2021), and risks from Salje et al. (2020).
# Those authors later corrected their figures, and ours are the earlier ones. We take only the *ratios* between the groups.
# The levels stay those of the benchmark, so any change in the results is due to age alone.
#
# The two halves of the table pull in opposite directions. A child has about 17 contacts a day and a
# senior 6, but an infected senior is over 40 times as likely to die as an infected adult.
#
# The matrix is not symmetric: a child meets 5.5 adults, and an adult only 2.5 children, because
# there are more adults to go round. What must balance is the *total* number of meetings, since each
# has two ends:
#
# $$n_g\,C_{gh} = n_h\,C_{hg}.$$
#
# This is **reciprocity**. Surveys seldom obey it, because people forget contacts, so the model
# replaces the two counts by their mean.
#
# ## One number from a matrix
#
# Let each contact with an infected person pass on the virus with chance $q$, and let an infection
# last $1/\gamma$ days. If a small share $i_h$ of each group is infected in one generation of cases,
# and all others are susceptible, the shares infected in the next generation are
#
# $$i_g^\text{next} = \sum_h K_{gh}\, i_h, \qquad K_{gh} = \frac{q\,C_{gh}}{\gamma}.$$
#
# $K$ is the **next-generation matrix**. Multiply by it again and again, and almost any start
# settles into one mix of ages, its leading eigenvector, which then grows by the same factor in each
# generation. That factor, the **largest eigenvalue** of $K$, is $R_0$. We choose $q$ to make it 3.3.
#
# The table follows an outbreak that starts among seniors alone, and gives each group's share of the
# cases.

# %%
infected, rows = np.array([0.0, 0.0, 1.0]), []
for generation in range(7):
    cases, infected = n * infected, K @ infected
    mix = [f"{share:.0%}" for share in cases / cases.sum()]
    rows.append([generation, *mix, f"{n @ infected / cases.sum():.1f}"])
table(["Generation", "Children", "Adults", "Seniors", "New cases per case"], rows)

# %% [markdown]
# Within a few generations the epidemic has forgotten where it began. Seniors, a fifth of the people,
# then make up less than a tenth of the cases. Notice too that $R_0$ is not an average over people:
# somebody picked at random would infect only 3.0 others. The virus does not pick at random. It finds
# those with many contacts, and they are also the ones who pass it on.

# %%
quoted("17", C[0].sum())
quoted("6", C[2].sum())
quoted("5.5", C[0, 1])
quoted("2.5", C[1, 0])
assert 40 < FRANCE.death[2] / FRANCE.death[1] < 50
quoted("3.3", max(abs(np.linalg.eigvals(K))))
assert n[2] * infected[2] / (n @ infected) < 0.1
quoted("3.0", n @ K.sum(axis=1))

# %% [markdown]
# ## Three lockdowns, one ICU
#
# Each group gets its own copy of the model's compartments, as shares of that group, and its own
# lockdown $\delta_g$. Two things tie the copies together. The first is infection, which moves the
# susceptible $S_g$ into the undetected infected $I^-_g$:
#
# $$S_g' = -S_g \sum_h \Big(1 - \frac{\delta_g + \delta_h}{2}\Big)\, q\,C_{gh}\, I^-_h .$$
#
# The bracket is a modelling choice. When both lockdowns are $\delta$ it must be $1-\delta$, as
# before, which rules out the product $(1-\delta_g)(1-\delta_h)$. Taking the mean says that half of
# your contacts are visits you pay and half are visits you receive, and that your lockdown stops only
# the first kind. So **shielding leaks**: seniors in full lockdown keep half their contacts with
# anybody who is free, as they would with carers and family. The square root of the product would
# seal them off completely, which would favour targeting. It also has an infinite slope at
# $\delta_g = 1$, just where the solver's Newton steps need a derivative.
#
# The second tie is the ICU. When it overflows, every patient has the same chance of a bed, whatever
# their age.
#
# **Predict first.** We keep seniors in full lockdown for a year, and leave everybody else free. What
# happens to $R_t$, the new cases per case? Does the ICU cope?
#
# The figure opens on that plan. Each slider is one group's lockdown, held all year, and the grey
# curves show no lockdown at all. Try to keep the ICU under its capacity with one slider alone, and
# then with two.

# %%
one_year = AgeEpidemic(Scenario(horizon=365, lockdown=0), FRANCE)
nothing = simulate(one_year)


def hold(children, adults, seniors):
    levels = dict(zip(one_year.levers, (children, adults, seniors)))
    return simulate(one_year, Policy([0, 365], **levels))


def by_hand(children, adults, seniors):
    run = hold(children, adults, seniors)
    return (
        f"On day 0, one case causes **{run['Rt'][0]:.1f}** more.",
        ever_infected(run),
        panel("U", run, nothing),
        panel("D", run, nothing),
        who_pays({"No lockdown": nothing, "This plan": run}),
    )


live(
    by_hand,
    children=slider("Lockdown of children", steps(0, 1, 0.05), 0, percent),
    adults=slider("Lockdown of adults", steps(0, 1, 0.05), 0, percent),
    seniors=slider("Lockdown of seniors", steps(0, 1, 0.05), 1, percent),
)

# %% [markdown]
# Shielding more than halves the seniors' deaths, but $R_t$ only falls from 3.3 to 3.2, since seniors
# were doing little of the spreading. The wave runs through everybody else, and it reaches a third of
# the seniors through the leak. The ICU overflows. (The curve understates by how much, because
# patients without a bed die within a day or so.) Adults, who would nearly all survive with a bed,
# die in almost the same numbers as with no lockdown. No single slider is enough: children and
# adults can each keep an epidemic going among themselves.

# %%
shielded = hold(0, 0, 1)
ratio = {name: shielded[f"D_{name}"][-1] / nothing[f"D_{name}"][-1] for name in FRANCE.names}
quoted("3.2", shielded["Rt"][0])
assert ratio["seniors"] < 0.5 and ratio["adults"] > 0.9
assert 0.31 < 1 - shielded["S_seniors"][-1] < 0.36
assert min(run.peak_load for run in (shielded, hold(1, 0, 0), hold(0, 1, 0))) > 1.1
assert min(K[0, 0], K[1, 1]) > 1

# %% [markdown]
# ## What targeting gains
#
# To optimise we need a cost for lost activity. We square each group's loss $1 - W_g$ separately, and
# weight it by the group's size and by a value $v_g$, for now 1 for everybody:
#
# $$w_\text{econ} \sum_g n_g\, v_g\, (1 - W_g)^2 .$$
#
# Every death costs the same. With three identical groups all of this is the old model again, and the
# solver returns the old optimum.
#
# We solve twice: with one lockdown for all, and with one for each group. The second cannot be
# dearer, because it is free to set all three the same. **Predict** which group it locks down
# hardest: the one that spreads the virus, or the one that suffers from it?

# %%
common = solve(AgeEpidemic(benchmark, FRANCE, targeted=False))
targeted = solve(AgeEpidemic(benchmark, FRANCE))
plans = {"One for all": common, "Targeted": targeted}
show(
    f"Total cost: **{common.cost:.0f}** with one lockdown for all, **{targeted.cost:.0f}** targeted.",
    lockdowns(targeted, common),
    panel("U", {"Targeted": targeted}, marks=[curve(common, "U", "One for all", **GREY_LINE)]),
    who_pays(plans),
)

# %% [markdown]
# Start with the grey curve. One lockdown for all now costs 148, where the model without ages gave
# 270. No policy earned that difference. Seniors meet fewer people, so only about a third of them
# are infected, against two-thirds of adults, and fewer beds are needed for each case. **The gain
# from targeting must be measured within one model**: starting from 148, it saves 21%.
#
# The targeted plan keeps seniors in full lockdown for over four months. After one short, hard brake
# on everybody, it restrains adults enough to keep the ICU just full, and children least of all.
# Why spare the group with the most contacts? The ICU limits how fast immunity can build
# up, so the planner wants as much immunity as possible from each bed. An infected child needs
# hardly any beds, and an immune child blocks many chains of infection. Seniors come out when the
# wave has passed. In the whole population, deaths fall from about 860 per million to about 490.
#
# ## Who pays
#
# The table under the charts counts **days of lockdown**, $\int \delta_g\,dt$, so two days at 50%
# make one. One lockdown for all takes about 150 days from everybody. Targeting gives back about 100
# of those to each child and about 20 to each adult, and takes over 50 more from each senior. In
# return the seniors' deaths nearly halve.
#
# So seniors pay in freedom, and gain in lives. Children gain freedom, and pay in infections: 86%
# of them catch the virus, in place of 76%. The plan *uses* their infections to protect others, and
# our cost cannot object, because it puts no price on an illness that one survives.

# %%
assert common.success and targeted.success
quoted("270", solve(benchmark).cost)
quoted("148", common.cost)
quoted("21%", 1 - targeted.cost / common.cost)
assert 0.31 < 1 - common["S_seniors"][-1] < 0.37 and 0.64 < 1 - common["S_adults"][-1] < 0.69
assert 122 < np.ptp(targeted.time[targeted["lockdown_seniors"] > 0.95]) < 150
quoted("about 860", 1e6 * common["D"][-1])
quoted("about 490", 1e6 * targeted["D"][-1])


def days_locked(plan):
    return np.array([plan.figures[f"days_of_lockdown_{name}"] for name in FRANCE.names])


freed = days_locked(common) - days_locked(targeted)
quoted("about 150", days_locked(common)[0])
quoted("about 20", freed[1])
assert 95 < freed[0] < 105 and -60 < freed[2] < -50
assert 0.5 < targeted["D_seniors"][-1] / common["D_seniors"][-1] < 0.56
quoted("86%", 1 - targeted["S_children"][-1])
quoted("76%", 1 - common["S_children"][-1])

# %% [markdown]
# ## Whose day counts?
#
# Setting every $v_g$ to 1 says that a day of anybody's normal life is worth the same. That is a
# moral position, and no survey can measure it. Counting wages instead would put children and most
# seniors near zero. Counting lost schooling might put children highest of all.
#
# The sliders set what a child's day and a senior's day are worth, as multiples of an adult's. The
# three values are then rescaled to a mean of 1, so that a day of total shutdown costs what it did.
# Each move solves the problem again, which takes about a second. The table compares the result with
# that for equal values. Start by halving the worth of a senior's day.


# %%
def best_for(child, senior):
    groups = FRANCE.replace(activity_value=[child, 1, senior])
    if child == senior == 1:
        return targeted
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
    child=slider("Worth of a child's day", WORTHS, 1, help="An adult's day is worth 1."),
    senior=slider("Worth of a senior's day", WORTHS, 1, help="An adult's day is worth 1."),
)

# %% [markdown]
# The optimiser sends the burden to whoever we said matters least. It has not discovered that their
# time is cheap: we told it so. For the same reason, costs under different values cannot be compared.
# Compare days and deaths.
#
# Other assumptions deserve the same suspicion.
#
# - **A death is a death.** Counting years of life lost would weaken the case for protecting seniors.
# - **Only the sum matters.** The square discourages piling the loss on one group, but nothing
#   forbids it. A rule based on age may be unlawful, or simply refused, and nobody here was asked.
# - **Groups can be kept apart.** Real families share a home, and months of isolation harm health too.
# - **Immunity lasts, and children catch and pass on the virus as adults do.** The plan leans on both.
#   If either fails, the children's infections buy less.
#
# ## Your own population
#
# `AgeGroups` takes names, sizes, a contact matrix and any risks, as lists or arrays in any units,
# and says what is wrong if they do not fit together. Its `merge` method joins the many age bands of
# a published matrix into a few. The groups need not be ages. Here is the best plan for an invented
# town of 45,000, with 500 more in care homes, who run far greater risks. In JupyterLab, copy its
# cell to the end of the notebook and put in your own figures.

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
assert town_plan.success
show(lockdowns(town_plan), who_pays({"Targeted": town_plan}))

# %% [markdown]
# Even with the residents in full lockdown, the town has to restrain itself for many months. Most of
# the ICU's patients come from the large group with the small risk.

# %%
assert town_plan.success and town_plan["lockdown_residents"].max() > 0.99
assert town_plan.at("lockdown_townspeople", 200) > 0.3
assert town.sizes[0] * town_plan["U_townspeople"].sum() > 0.8 * town_plan["U"].sum()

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

# %%
wages = best_for(0.1, 0.1)
quoted("about 50", days_locked(targeted)[0])
quoted("about 270", days_locked(wages)[0])
assert days_locked(wages)[1] < 80 and 285 < days_locked(wages)[2] < 300
assert wages["S_adults"][-1] < min(wages["S_children"][-1], wages["S_seniors"][-1])
assert abs(wages["D"][-1] / targeted["D"][-1] - 1) < 0.03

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
# Write `r_t(K, susceptible, lockdown)`: the reproduction number, given the next-generation matrix,
# each group's susceptible share and each group's lockdown. Then use it on France's `K`, with no
# lockdown. A vaccine can make a fifth of the population immune. Does $R_t$ fall more if it all goes
# to children, or to seniors?
#
# <details><summary>Hint</summary>
#
# The equation for $S_g'$ shows the two factors that multiply each entry of $K$.
# `np.linalg.eigvals` gives the eigenvalues, in no particular order.
#
# </details>


# %% tags=["exercise"]
def r_t(K, susceptible, lockdown):
    """The factor by which cases grow from one generation to the next."""
    return None  # your answer


check(20, r_t)

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# ```python
# def r_t(K, susceptible, lockdown):
#     kept = 1 - (lockdown[:, None] + lockdown) / 2
#     return max(abs(np.linalg.eigvals(susceptible[:, None] * kept * K)))
# ```
#
# With `susceptible = 1 - np.array([0.2, 0, 0]) / n`, the children's doses bring $R_t$ down to 2.5.
# The same doses for seniors leave it above 3.2, although they protect those most likely to die.
# With ages there is no single herd threshold: it depends on who is immune.
#
# </details>

# %%
to_children, _, to_seniors = (
    max(abs(np.linalg.eigvals(S[:, None] * K))) for S in 1 - np.diag(0.2 / n)
)
quoted("2.5", to_children)
assert 3.2 < to_seniors < 3.3

# %% [markdown]
# ## What to take away
#
# - With several groups, $R_0$ is the largest eigenvalue of the next-generation matrix. Those with
#   the most contacts weigh most in it.
# - Shielding alone does not protect the ICU, because it leaks and because the others need beds too.
# - Targeting lowers the cost by about a fifth here. Judge it against the best common lockdown in the
#   same model.
# - A lower total hides who pays. Report the outcome for each group, and the values that produced it.
#
# Ages are one way to change the model. [Lesson 21](21_project_starters.ipynb) starts you on five more.
