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
# # 1. The model
#
# Grow the classic SIR model into one that knows about tests and hospitals, and see what happens if nobody acts.
#
# ## Goals
#
# By the end of this lesson you can
#
# - turn a flow diagram into differential equations;
# - say why the course's model has eight compartments, and where its three levers act;
# - describe the epidemic with no intervention;
# - check a model against the figures that it was built from.
#
# The model is that of Charpentier, Elie, Laurière and Tran (2020), "the paper" below. It is a
# teaching model, and what it shows is not policy advice.

# %% tags=["setup"]
import numpy as np

from siduhr_kernel import Scenario, rates, simulate
from siduhr_widgets import (
    Chart,
    Curve,
    Level,
    check,
    control,
    curve,
    live,
    number,
    percent,
    predict,
    slider,
    steps,
    switch,
)
from siduhr_widgets.controls.keys import days
from siduhr_widgets.lessons.flow_diagram import flow_diagram
from siduhr_widgets.lessons.parameter_sets import figures_table, rates_table

# %% [markdown]
# ## Three compartments: SIR
#
# We cannot follow 67 million people one by one, so we sort them into a few groups, called
# **compartments**, and follow the share of the population in each. The SIR model of Kermack and
# McKendrick (1927) has three: the **susceptible** $S$, who can catch the virus, the **infected** $I$,
# and the **recovered** $R$, who are immune.
#
# The figure shows an epidemic that starts with one case in 200 people. Two numbers drive it. An
# infected person has $\beta$ contacts a day that are close enough to pass on the virus, and stays
# infected for $1/\gamma$ days on average. Halve $\beta$, and watch where the blue curve settles. Then
# double the length of an infection, and compare with where you began.


# %%
def sir(x, beta, gamma):
    """The daily change of S, I and R. The text below derives it."""
    S, I, _ = x
    infections, recoveries = beta * S * I, gamma * I
    return np.array([-infections, infections - recoveries, recoveries])


def sir_epidemic(beta, duration, step=0.1):
    """Small steps through time, each with the rate of change at its middle."""
    t, states = np.arange(0, 200 + step / 2, step), [np.array([0.995, 0.005, 0])]
    for _ in t[1:]:
        middle = states[-1] + step / 2 * sir(states[-1], beta, 1 / duration)
        states.append(states[-1] + step * sir(middle, beta, 1 / duration))
    return t, *np.transpose(states)


def sir_figure(beta, duration):
    t, S, I, R = sir_epidemic(beta, duration)
    curves = [
        Curve(t, S, "Susceptible, S", color="S"),
        Curve(t, I, "Infected, I", color="I"),
        Curve(t, R, "Recovered, R", color="R", style="dash_dotted"),
    ]
    return (
        f"At the peak **{percent(I.max(), 2)}** of people are infected. "
        f"On day 200, **{percent(S[-1], 2)}** are still susceptible.",
        Chart("The SIR model", curves, y="% of people", y_range=(0, 1)),
    )


live(
    sir_figure,
    beta=slider("Infectious contacts a day, β", steps(0.1, 0.8, 0.02), 0.44),
    duration=slider("Length of an infection, 1/γ", steps(2, 15, 0.5), 7.5, days),
)

# %% [markdown]
# Halving $\beta$ raises the share who escape from 4% to 33%. Doubling the length of an infection as
# well brings back the first epidemic, at half the speed. So its size depends only on the ratio
# $R_0 = \beta/\gamma$, which is the number of people that one case infects while everybody is
# susceptible. (Despite its letter, it has nothing to do with the recovered $R$.)
# [Lesson 2](02_reproduction_numbers.ipynb) is about that number.
#
# The curves come from just two flows of people.
#
# **Infection takes two people.** If everybody mixes with everybody, a share $S$ of an infected
# person's $\beta$ contacts are with somebody susceptible. New infections therefore run at $\beta S I$
# a day.
#
# **Recovery takes one.** Infected people recover at a **rate** $\gamma$, which means that $\gamma I$
# of them recover a day. A rate is one over a mean waiting time: at a rate of 0.1 a day, an infection
# lasts ten days on average.
#
# The rest is bookkeeping. Each compartment changes by what flows in, less what flows out. With a
# prime for the change per day,
#
# $$\begin{aligned} S' &= -\beta S I, \\ I' &= \beta S I - \gamma I, \\ R' &= \gamma I. \end{aligned}$$
#
# Every flow appears once with each sign, so $S + I + R$ stays at 1.
#
# ## Eight compartments: SIDUHR
#
# A government asks two things that SIR cannot answer, and each adds compartments.
#
# **Who do we know about?** Most infections are mild and go unnoticed. We split the infected into the
# undetected $I^-$, who spread the virus, and the detected $I^+$, who are isolated and infect nobody.
# The recovered split likewise: those in $R^-$ are immune without knowing it, and those in $R^+$ can
# prove it.
#
# **Will the hospitals cope?** Some of the infected need a hospital ward, $H$. Some of those go on to
# need the intensive care unit (ICU), $U$, and some of those die, $D$. Everybody is tested on
# admission, so patients infect nobody, and the survivors join $R^+$.
#
# The six letters give the model its name, SIDUHR. In the diagram, each arrow carries its rate per person.
# The subscripts say where an arrow leads, so $\gamma_{IH}$ is the rate from $I$ to $H$. The three
# thick arrows are the government's **levers**:
#
# - **lockdown**, $\delta$, the share of contacts that is cut;
# - **virus tests**, $\lambda_v$, the rate at which hidden cases are found and isolated;
# - **immunity tests**, $\lambda_i$, the rate at which the unknowingly immune are found.
#
# Lockdown has to apply to all three compartments on the shaded ground, because nobody can tell their
# members apart. (JupyterLab draws the diagram only once its cell has run.)

# %%
flow_diagram()

# %% [markdown]
# One rule turns the picture into equations: **an arrow's flow is its rate times the compartment
# that it leaves**. Try writing the equation for $I^-$ yourself, from its one arrow in and three
# arrows out. With $\gamma = \gamma_{IR} + \gamma_{IH}$ for the rate at which an infection ends, by
# recovery or by admission to hospital, the whole system is
#
# $$\begin{aligned}
# S' &= -(1-\delta)\,\beta S I^- \\
# (I^-)' &= (1-\delta)\,\beta S I^- - (\lambda_v + \gamma)\,I^- \\
# (I^+)' &= \lambda_v I^- - \gamma I^+ \\
# (R^-)' &= \gamma_{IR} I^- - \lambda_i R^- \\
# (R^+)' &= \gamma_{IR} I^+ + \lambda_i R^- + \gamma_{HR} H + \rho_{UR} \\
# H' &= \gamma_{IH}\,(I^- + I^+) - (\gamma_{HR} + \gamma_{HU})\,H \\
# U' &= \gamma_{HU} H - \rho_{UR} - \rho_{UD} \\
# D' &= \rho_{UD}.
# \end{aligned}$$
#
# The two flows out of intensive care, $\rho_{UR}$ and $\rho_{UD}$, are the exception to the rule,
# because beds can run out. If there are beds for a share $U_{\max}$ of the population, then the
# patients without one are $E = \max(U - U_{\max}, 0)$. They cannot recover, and they
# die at a much higher rate, $\gamma_{XD}$ ($X$ for excess). The other $U - E$ patients follow the
# arrows:
#
# $$\begin{aligned}
# \rho_{UR} &= \gamma_{UR}\,(U - E) \\
# \rho_{UD} &= \gamma_{UD}\,(U - E) + \gamma_{XD}\,E.
# \end{aligned}$$
#
# [Lesson 3](03_the_icu.ipynb) shows what a shortage of beds does.
#
# ## What the levers do
#
# Suppose that one lever is held at a constant level from day 0. Follow its arrow in the diagram before
# you answer.


# %%
def pull_levers(**levers):
    run = simulate(Scenario(horizon=200, **levers))
    infected = [curve(run, name) for name in ("I_minus", "I_plus")]
    others = [curve(run, name) for name in ("S", "R_minus", "R_plus")]
    return (
        f"By day 200, **{percent(1 - run['S'][-1])}** of people have been infected.",
        Chart("The infected", infected, y="% of people", y_range=(0, 0.35)),
        Chart("Before and after infection", others, y="% of people", y_range=(0, 1)),
    )


levers = live(
    pull_levers,
    lockdown=control("lockdown", values=steps(0, 0.8, 0.05)),
    virologic=control("virologic", values=steps(0, 0.4, 0.02)),
    immunity=control("immunity", values=steps(0, 0.1, 0.005)),
)
predict(
    "Which levers can reduce the number of people who are ever infected?",
    ["Lockdown only", "Lockdown and virus tests", "All three"],
    "Lockdown and virus tests",
    levers,
    why="A test cures nobody, but a hidden case who is found stops infecting others. "
    "Somebody who is immune infects nobody, found or not. Move one lever at a time to see it.",
)

# %% [markdown]
# Lockdown and virus tests both flatten the epidemic, one by slowing the flow into $I^-$ and the
# other by speeding the flow out. Immunity tests only move people from $R^-$ to $R^+$. They prevent
# no infection, and matter because those whom they find can leave the lockdown.
#
# ## If nobody acts
#
# The whole course uses one example, which we call the **benchmark**. It is France from 17 March 2020,
# our day 0. On that day 0.5% of people are in $I^-$ and all the others are in $S$. The virus has
# $R_0 = 3.3$, and the ICU has beds for 0.02% of the population, or 13,400 patients.
#
# Set all three levers to zero, and suppose that nobody changes their habits, even out of fear. The
# first chart shows the ill and the dead, with $I = I^- + I^+$. The hospital curves are tiny on this
# scale, so try the logarithmic one, on which exponential growth is a straight line. The second chart
# adds the susceptible and the recovered, $R = R^- + R^+$.


# %%
def nobody_acts(log, initial_infected):
    run = simulate(Scenario(horizon=200, initial_infected=initial_infected).without_intervention())
    everybody = [curve(run, name) for name in ("S", "I", "R", "H", "U", "D")]
    ill = [curve(run, name) for name in ("I", "H", "U", "D")]
    scale = {"log_y": True, "y_range": (1e-5, 1)} if log else {}
    return (
        f"The peak comes on day **{run.time[run['I'].argmax()]:g}**, with "
        f"**{percent(run['I'].max())}** of people infected. In the end **{percent(run['S'][-1], 2)}** "
        f"have escaped, and **{number(1000 * run['D'][-1], 2)}** in every thousand have died.",
        Chart("The ill and the dead", ill, y="% of people", **scale),
        Chart("All states", everybody, y="% of people", y_range=(0, 1)),
    )


live(
    nobody_acts,
    log=switch("Logarithmic scale on the first chart"),
    initial_infected=control("initial_infected", values=steps(1e-5, 0.02)),
)

# %% [markdown]
# It is over in less than three months. The peak comes after three weeks, with 33.7% of the country
# infected at once, and the wards and the ICU peak about six days later. In the end 4.2% of people
# have escaped, 94.8% have recovered, and 9.8 in every thousand have died: about 660,000 people. These
# four shares are the paper's, to every digit that it prints.
#
# ## Where the rates come from
#
# Hospitals do not report rates. They report *probabilities* and *durations*. In France in spring 2020,
# 18.2% of ward patients moved to intensive care, after 2 days on average. The others went home, after
# 17.15 days.
#
# The paper turns such figures into rates by dividing **the probability of each route by its
# duration**. For the two arrows out of the ward, that gives
#
# $$\gamma_{HU} = \frac{0.182}{2}, \qquad \gamma_{HR} = \frac{1 - 0.182}{17.15}.$$
#
# To test these rates, we follow a group of patients who enter the model's ward on the same day.


# %%
def ward_group(days_to_icu):
    r = rates(Scenario(days_to_icu=days_to_icu))
    t, leaving = np.linspace(0, 80, 161), r.gamma_hu + r.gamma_hr
    staying, to_icu = np.exp(-leaving * t), r.gamma_hu / leaving
    marks = [
        Curve(t, to_icu * (1 - staying), "Moved to the ICU", color="U"),
        Curve(t, (1 - to_icu) * (1 - staying), "Recovered", color="R"),
        Curve(t, staying, "Still in the ward", color="H", style="dash_dotted"),
        Level(Scenario().p_icu, "Clinical share who need the ICU"),
    ]
    axes = {"x": "Days since admission", "y": "% of the group", "y_range": (0, 1)}
    return (
        f"In the model, **{percent(to_icu)}** of ward patients reach the ICU.",
        Chart("One day's admissions", marks, **axes),
    )


ward = rates(Scenario())
waits = control("days_to_icu", values=[*range(1, 17), 17.15, *range(18, 26)])
predict(
    "In the model, what share of these ward patients ever reach intensive care?",
    slider("Share", steps(0, 1, 0.02), 0.5, percent),
    ward.gamma_hu / (ward.gamma_hu + ward.gamma_hr),
    live(ward_group, days_to_icu=waits),
    why="Most people expect to get back the 18.2% that went in. But the two exits compete for the "
    "same patients, and the quicker one takes too many.",
)

# %% [markdown]
# Every day, the ward loses patients through both doors, in the ratio of the two rates. So **each exit
# takes its share of the total rate**, and the share who reach the ICU is
#
# $$\frac{\gamma_{HU}}{\gamma_{HU} + \gamma_{HR}} = 65.6\%.$$
#
# The total rate also sets the mean stay, which is $1/(\gamma_{HU} + \gamma_{HR})$ days by either door.
#
# The slider changes only how *soon* patients move to the ICU, which should not change how *many* do.
# Yet the model agrees with the clinic only when both routes take equally long, at 17.15 days. The
# reason is that a compartment has no memory. In the clinic, a patient who is still in the ward after a
# week is probably on the mend. In the model, that patient runs the same risk every day.
#
# The course keeps the paper's rates, so that our results can be compared with its own. Read them as
# the definition of one plausible epidemic, and take a habit from this: after you calibrate a model,
# check that it gives back the figures that you put in.

# %% [markdown]
# ## Exercises
#
# ### Exercise 1: a smaller spark
#
# Suppose that on day 0 a hundred times fewer people are infected: 0.005% in place of 0.5%. Predict
# the height of the peak, its date and the final deaths. Then try it under "If nobody acts".
#
# <details><summary>Hint</summary>
#
# At first $S \approx 1$, so the infected grow like $e^{(\beta - \gamma)t}$, with $\beta = 0.436$ and
# $\gamma = 0.132$ a day. How long does it take them to grow a hundredfold?
#
# </details>

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# The peak is as high as before and the deaths are as many. Everything just happens
# $\ln 100/(\beta - \gamma) \approx 15$ days later. Keeping cases out buys time, but by itself it does
# not change the epidemic that follows.
#
# </details>

# %% [markdown]
# ### Exercise 2: found in time
#
# Virus tests run at $\lambda_v = 0.1$ a day. What share of cases are found by these tests before
# their infection ends? How long does a case stay hidden, on average, with and without them?
#
# <details><summary>Hint</summary>
#
# Three arrows leave $I^-$, and they compete. Two of them add up to $\gamma = 0.132$ a day.
#
# </details>

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# The tests find a share $\lambda_v/(\lambda_v + \gamma)$, which is 43%, far more than the "10%" that
# the rate suggests. The mean time in $I^-$ is one over the total rate out, so it falls from 7.6 days
# to 4.3. The number of people that a case infects falls in the same proportion.
#
# </details>

# %% [markdown]
# ### Exercise 3: the first piece of your own solver
#
# In lessons 1, 4, 5 and 6 you write the pieces of a program that finds the best lockdown, and in
# lesson 6 you run it. The first piece is the model. Write `dynamics`, which returns the daily change
# of the eight compartments, in the order of `x`. The rates are `r.beta`, `r.gamma_ir`, `r.gamma_ih`,
# `r.gamma_hr`, `r.gamma_hu`, `r.gamma_ur`, `r.gamma_ud` and `r.gamma_xd`. The patients
# without a bed, `E`, are given to you.
#
# A right answer is kept for lesson 6, in a folder `my_solver` beside this notebook. If you get stuck,
# lesson 6 uses the course's version in its place. (Coding exercises need JupyterLab.)
#
# <details><summary>Hint</summary>
#
# First give a name to each flow that is long to write, such as the new infections and the two flows
# out of intensive care. Then each slope is what flows in, less what flows out.
#
# </details>


# %% tags=["exercise"]
def dynamics(x, levers, E, r):
    """The daily change of each of the eight compartments."""
    # These two lines give everything a name:
    # S, I_minus, I_plus, R_minus, R_plus, H, U, D = x
    # delta, lambda_v, lambda_i = levers
    return None  # your answer


check(1, dynamics)

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# ```python
# def dynamics(x, levers, E, r):
#     S, I_minus, I_plus, R_minus, R_plus, H, U, D = x
#     delta, lambda_v, lambda_i = levers
#     gamma = r.gamma_ir + r.gamma_ih
#     infections = (1 - delta) * r.beta * S * I_minus
#     rho_ur = r.gamma_ur * (U - E)
#     rho_ud = r.gamma_ud * (U - E) + r.gamma_xd * E
#     return (
#         -infections,
#         infections - (lambda_v + gamma) * I_minus,
#         lambda_v * I_minus - gamma * I_plus,
#         r.gamma_ir * I_minus - lambda_i * R_minus,
#         r.gamma_ir * I_plus + lambda_i * R_minus + r.gamma_hr * H + rho_ur,
#         r.gamma_ih * (I_minus + I_plus) - (r.gamma_hr + r.gamma_hu) * H,
#         r.gamma_hu * H - rho_ur - rho_ud,
#         rho_ud,
#     )
# ```
#
# </details>

# %% [markdown]
# ### Exercise 4: add an arrow
#
# Both models assume that immunity lasts for ever. Change SIR so that each recovered person becomes
# susceptible again at a rate $\omega$. Draw the diagram, then write `waning`, which returns the three
# slopes $(S', I', R')$. Can the virus now stay for good?
#
# <details><summary>Hint</summary>
#
# The new flow is a rate times the compartment that it leaves. It appears in two equations.
#
# </details>


# %% tags=["exercise"]
def waning(S, I, R, beta, gamma, omega):
    """The slopes of S, I and R when immunity is lost at the rate omega."""
    return None  # your answer


check(1, waning)

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# ```python
# def waning(S, I, R, beta, gamma, omega):
#     caught, cured, lost = beta * S * I, gamma * I, omega * R
#     return lost - caught, caught - cured, cured - lost
# ```
#
# It can, if $\beta > \gamma$. All three slopes vanish at $S = \gamma/\beta$ and
# $I = (1 - S)\,\omega/(\omega + \gamma)$, so the disease becomes *endemic*. Any plan in this course
# that relies on building up immunity relies on this arrow being absent.
#
# </details>

# %% [markdown]
# ### Exercise 5: rates that keep their word
#
# A share $p$ of patients leave by a first exit, after `first_days` on average, and the others by a
# second, after `second_days`. Write `matched_rates`, which returns two rates that give back both the
# share $p$ and the mean stay of all patients together. What are they for the ward?
#
# <details><summary>Hint</summary>
#
# The mean stay fixes the sum of the two rates, and $p$ fixes how that sum is divided.
#
# </details>


# %% tags=["exercise"]
def matched_rates(p, first_days, second_days):
    """The rates per day of the first exit and of the second."""
    return None  # your answer


check(1, matched_rates)

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# ```python
# def matched_rates(p, first_days, second_days):
#     stay = p * first_days + (1 - p) * second_days
#     return p / stay, (1 - p) / stay
# ```
#
# In the ward the mean stay is 14.4 days, so $\gamma_{HU} = 0.0126$ and $\gamma_{HR} = 0.0568$. With
# this one change, deaths without intervention fall from 9.8 to 1.9 in every thousand. Something is
# still lost, since both routes now take 14.4 days. Two rates cannot match three figures: for that,
# split the ward into two compartments, one for each fate.
#
# </details>

# %% [markdown]
# ## What to take away
#
# - A compartment model is bookkeeping: each arrow's flow is a rate times the compartment it leaves.
# - SIDUHR adds detection and hospitals to SIR. Only the hidden cases $I^-$ infect, and lockdown and
#   virus tests both work by shrinking that compartment.
# - If nobody acts, a third of people are infected at once, and nearly 1% die.
# - Competing exits share people out in proportion to their rates, which need not be the
#   probabilities that the rates were built from.
#
# Next: [2. Reproduction numbers](02_reproduction_numbers.ipynb).
#
# ## Going further
#
# <details><summary>The paper's three sets of clinical figures</summary>
#
# The paper draws its probabilities $p$ and its durations $N$, in days, from two French studies of
# spring 2020. In the table below, set (a) is averaged from the age groups of Di Domenico et al., set
# (b) comes from Salje et al., and set (c) is the paper's own blend, which is our benchmark. A dash marks
# a figure that the paper leaves blank. Each probability applies to those who got that far. A share
# $p_a$ of cases have few symptoms or none. Of the others, a share $p_H$ go to a ward. Of those, $p_U$
# go on to the ICU, and of those, $p_d$ die.
#
# Neither study's column is enough to run the model. Set (c) takes the hospital figures from (b) and
# the rest from (a), with one exception. Salje et al. estimate that 2.6% of infections lead to
# hospital. In the model that share is $(1-p_a)\,p_H$, so the paper raises $p_a$ from 52% to 85%,
# which gives 2.55%. (Its text also has $N_{UR}$ as 20 days, but its rates follow from the 10.23 here.)
#
# The choice matters. If we take set (a) and fill its blanks from (c), the infections hardly change.
# But deaths with no intervention are four times as high, at 39 in every thousand. The death toll rests
# on the share of mild cases, which was among the hardest things to know in March 2020.
#
# </details>

# %%
figures_table()

# %% [markdown]
# <details><summary>Every rate, from those figures</summary>
#
# Each rate is the probability of a route over its duration:
#
# $$\begin{aligned}
# \gamma_{IR} &= \frac{p_a}{N_{Ra}} + \frac{(1-p_a)(1-p_H)}{N_{Rs}}, \\
# \gamma_{IH} &= \frac{(1-p_a)\,p_H}{N_{IH}}, \\
# \gamma_{HU} &= \frac{p_U}{N_{HU}}, \qquad \gamma_{HR} = \frac{1-p_U}{N_{HR}}, \\
# \gamma_{UD} &= \frac{p_d}{N_{UD}}, \qquad \gamma_{UR} = \frac{1-p_d}{N_{UR}}.
# \end{aligned}$$
#
# Patients without a bed die at $\gamma_{XD} = 20/N_{UD}$. No clinic can measure $\beta$, so it is
# worked back from the estimate $R_0 = 3.3$, as $\beta = R_0\,\gamma$. The table below computes every
# rate for which a set has the figures. Set (c) gives the published values.
#
# Exits compete outside the ward too. The model sends 1.75% of infections to hospital in place of 2.55%.
# In the ICU the two durations are nearly equal, so little is lost: 20.4% die in place of 20%.
#
# </details>

# %%
rates_table()
