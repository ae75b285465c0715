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
# # 14. Fitting an outbreak
#
# Make the model follow hospital counts, and then ask how far you can trust the plan that comes out of it.

# %% [markdown]
# ## Goals
#
# By the end of this lesson you can
#
# - turn "follow the data" into a least-squares problem, and read its residuals;
# - tell a model with wrong numbers from a model with a wrong structure;
# - judge what a good fit says about the model's parameters;
# - trace an assumption of the fit through to the optimal plan.
#
# The model is that of Charpentier, Elie, Laurière and Tran (2020), "the paper" below. It is a
# teaching model, and what it recommends is not policy advice.
#
# ## First, by hand
#
# So far we have taken the paper's numbers on trust. To **fit** a model is to choose its numbers so
# that it follows the data. Our data are the three daily counts of [lesson 13](13_real_data.ipynb):
# patients in a ward, patients in intensive care (the ICU), and deaths. They come from a **simulated
# outbreak, not a real one**, so at the end we can look at the truth. We fit the 55 days from 18 March
# to 11 May.
#
# To begin with, we keep all the paper's clinical figures and adjust only two numbers: the share of
# people infected on day 0, $I_0$, and a constant lockdown, $\delta$. Try for a minute to get the
# curves through the dots. Each chart's title shows its error, and our aim is to get all three under 5%.

# %% tags=["setup"]
from functools import lru_cache

import numpy as np  # noqa: F401 (for the exercises)

from siduhr_kernel import Scenario, simulate, solve
from siduhr_studies.data import SIMULATED_TRUTH, download, simulated_outbreak
from siduhr_studies.fitting import fit
from siduhr_studies.fitting.parameters import MODELS, values_of
from siduhr_widgets import check, choice, live, percent, predict, slider, steps
from siduhr_widgets.controls.keys import days
from siduhr_widgets.lessons import fits

outbreak = simulated_outbreak()
LAST = "2020-05-11"
counts = outbreak.between(last=LAST)


# %%
def by_hand(initial_infected, lockdown):
    guess = Scenario(
        initial_infected=initial_infected,
        lockdown=lockdown,
        initial_ward=counts.ward[0]
        / counts.population,  # the hospitals start at their first counts
        initial_icu=counts.icu[0] / counts.population,
        initial_dead=counts.deaths[0] / counts.population,
        icu_capacity=0.5,  # everyone who is counted has a bed
        horizon=counts.day[-1],
    )
    return fits.over_counts(simulate(guess), counts)


live(
    by_hand,
    initial_infected=slider("Infected on day 0, I₀", steps(0.002, 0.05, 0.002), 0.01, percent),
    lockdown=slider("Contacts cut, δ", steps(0.6, 0.9, 0.01), 0.7, percent),
)

# %% [markdown]
# $I_0$ sets the height of the wave, and $\delta$ decides when and how fast it falls. But whenever the
# wards are right, the ICU is far too full. To find out whether more patience would help, we hand the
# search to the computer.
#
# ## Least squares
#
# The computer needs a score. On day $k$, the **residual** is the count $y_k$ minus the model's value
# $m_k$. The **error** in the titles above is the root mean square (RMS) of the residuals, as a share
# of the highest count:
#
# $$\text{error} = \frac{\sqrt{\text{mean of } (y_k - m_k)^2}}{\text{highest } y_k}.$$
#
# Dividing by the highest count lets a small series, such as the ICU, matter as much as a large one.
#
# Now collect the unknown numbers in a vector $z$, and the scaled residuals of all three series in a
# vector $r(z)$. The method of **least squares** looks for the $z$ with the smallest sum of squares,
# $|r(z)|^2$. If we change a guess $z$ by a small step $s$, the residuals change almost linearly, to
# about $r + Gs$. The matrix $G$ is called the **Jacobian**. We find each of its columns by nudging one
# unknown and simulating again. Setting the gradient of $|r + Gs|^2$ to zero gives an equation for the
# best step:
#
# $$G^\top G\,s = -G^\top r .$$
#
# We take that step, and repeat until the guess stops moving. This is the **Gauss–Newton** method. The
# course's `fit` uses it, with a limit on the length of each step.
#
# The search shows that patience would not have helped: the best $I_0$ and $\delta$ still miss the
# wards by 48% of their peak. So let us give the fit more freedom. We also let it choose the paper's
# four hospital figures, which say how long patients stay and where they go next. We keep back the two
# weeks after 11 May, shaded in the charts, to test each fit on days that it has not seen.

# %%
FIRST_WAVES = {"france": ("2020-03-18", LAST), "italy": ("2020-03-10", "2020-05-04")}


@lru_cache
def fitted(source, model):
    if source == "simulated":
        return fit(outbreak, last=LAST, model=model)
    first, last = FIRST_WAVES[source]
    return fit(download(source), first=first, last=last, model=model)


def three_models(model, series, source):
    return fits.one_series(fitted(source, model), series)


# %%
models = {MODELS[name].label: name for name in ("paper", "paper-rates", "extended")}
series = {"Wards": "ward", "Intensive care": "icu", "Deaths": "deaths"}
sources = {"Simulated": "simulated", "France (download)": "france", "Italy (download)": "italy"}
predict(
    "The fit may now choose six numbers instead of two. What will it find?",
    [
        "The errors stay large.",
        "The errors become small, with realistic hospital figures.",
        "The errors become small, with absurd hospital figures.",
    ],
    "The errors become small, with absurd hospital figures.",
    live(
        three_models,
        model=choice("Model", models, "paper-rates"),
        series=choice("Series", series),
        source=choice("Counts", sources),
    ),
    why="A small error is no proof of good numbers. The search accepts strange ones if they shrink the residuals enough.",
)

# %% [markdown]
# The errors are now about 5% or less. But over 90% of ward patients go to the ICU, and they stay
# there for under four days, which no doctor would believe. **A small error with absurd parameters is
# still a failure.** The fit is bending its numbers to imitate something that the model lacks.
#
# The residuals give a second warning. Choose the first model in the menu, and they form one long
# arch, whereas noise would scatter around zero. In the paper's model about two-thirds of ward patients
# move on to the ICU, so the wards cannot peak at four times the ICU, as these counts do.
#
# The fault lies in the model's structure, which leaves out three things:
#
# 1. Some patients are so ill on arrival that they go **straight to the ICU**, so the ICU fills early.
# 2. Many patients, above all the very old, **die in a ward**, without passing through the ICU.
# 3. A lockdown **takes hold gradually**, so admissions do not turn on the day of the decree.
#
# The **extended model** adds one number for each. Choose it now: the errors drop to about 1%, and the
# residuals lose their shape. This is an easy win, since the extended model made these counts. But it
# is also the only one of the three that meets our aim on the real French and Italian counts, which
# the last menu fetches if you are online.
#
# ## Behind the counts
#
# We now have the right model and a very close fit. The fitted model also describes people whom nobody
# counted, such as those who were infected and never came to hospital. Since the outbreak is
# simulated, we can compare that description with the truth.

# %%
extended = fitted("simulated", "extended")
truth_run = simulate(SIMULATED_TRUTH)
truth = values_of(SIMULATED_TRUTH)
truth |= {"Rt": truth_run.at("Rt", 54), "infected": 1 - truth_run.at("S", 54)}  # on 11 May
predict(
    "The fit follows all three counts to about 1%. It says that 5.2% of people had been infected by "
    "11 May. What do you think the true share was?",
    slider("Infected", steps(0.01, 0.12, 0.005), 0.05, lambda share: f"{share:.1%}"),
    truth["infected"],
    fits.beside_the_truth(extended, truth_run),
    why="A small error does not mean that the parameters are right. Two very different epidemics "
    "can send the same patients to hospital.",
)

# %% [markdown]
# The truth is 9.3%, nearly twice the estimate. The reason is that hospitals see only a *product*: the
# number of people infected, times the share of infections that are admitted to hospital, which we
# call $p_\text{adm}$. If you double the one and halve the other, the same patients arrive. A larger
# epidemic does use up susceptible people a little faster, but a slightly weaker lockdown hides that.
#
# Why, then, did the fit give an answer at all? The extended model also frees $R_0$, $p_\text{adm}$ and
# the three starting counts. That makes fourteen unknowns, and three smooth curves cannot settle that
# many. So `fit` is also told what is
# usual for each, such as a ward stay of 8 to 25 days. Such knowledge from outside the data is called
# a **prior**. We measure each unknown in $z$ from the middle of its usual range, on a scale set by
# the width of that range, and minimise
#
# $$|r(z)|^2 / \tau^2 + |z|^2.$$
#
# The first term pulls towards the counts, and the second towards the usual values. The tolerance
# $\tau$, at most 5%, sets the balance between them. Where the counts have nothing to say, the prior
# answers for them, and the table marks that quantity as *not determined*.

# %%
fits.truth_table(extended, truth, ["Rt", "lockdown", "infected", "hospitalised"])

# %% [markdown]
# The counts do determine $R_t$, the number of people whom each case infects, because it shows in how
# fast the curves fall. But the estimate of $p_\text{adm}$, 3%, simply repeats the centre of its
# prior, whereas the truth is 1.75%. The 95% intervals give the range of values that the fit
# finds plausible. For the last two rows they are wide, and they do hold the truth.
#
# ## From a fit to a plan
#
# Does it matter that $p_\text{adm}$ is unknown? A fit is a scenario like any other, so we can ask the
# solver for its best lockdown from day 0, with the paper's costs and beds. Recall from
# [lesson 9](09_sensitivity.ipynb) that there are two kinds of answer. **Mitigation** keeps the ICU
# full until enough people are immune. **Suppression** holds the virus down until a vaccine comes on
# day 700, and lets go just before that only because nothing afterwards is counted.
#
# In the next figure, the slider holds $p_\text{adm}$ at a value of your choice. Everything else is
# then fitted again, and the solver finds the best plan for that fit.


# %%
@lru_cache
def fit_and_plan(hospitalised):
    result = fit(outbreak, last=LAST, known={"hospitalised": hospitalised})
    return result, solve(result.planning)


def what_if(hospitalised):
    return fits.plan_and_fit(*fit_and_plan(hospitalised))


share = slider("Infections that reach hospital", steps(0.015, 0.05, 0.0025), 0.03, percent)
predict(
    "If 3% of infections reach hospital, the best plan is suppression. What is it if 1.75% do?",
    ["Suppression, a little milder", "Suppression, a little stricter", "Mitigation"],
    "Mitigation",
    live(what_if, hospitalised=share),
    why="Two fits that look alike need not lead to plans that look alike. Slide down to 1.75%, and "
    "watch which charts change.",
)

# %% [markdown]
# The fit to the counts hardly moves, but the plan changes completely. The deaths are fixed by the
# data, so a smaller $p_\text{adm}$ means that more infections lie behind them. The disease is then
# milder, and herd immunity costs fewer lives. Near 2.4% the optimum flips from suppression to
# mitigation, and so our fitted epidemic and the true one call for opposite strategies.
#
# More weeks of the same counts would hardly help. A survey of antibodies in a few thousand people
# would, because it measures the share infected directly. **A model is often most useful in telling
# you which measurement to go and make.**

# %% [markdown]
# ## Exercises
#
# ### Exercise 1: the survey
#
# On 11 May a survey finds that 9% of people, give or take one point, have been infected. Predict the
# range of $p_\text{adm}$ that this allows, from the table's estimates of $p_\text{adm}$ and of the
# share infected. Then use the figure in "From a fit to a plan": does the survey settle the choice of strategy?
#
# <details><summary>Hint</summary>
#
# The hospital counts fix the product of the two.
#
# </details>

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# The product is about $3\% \times 5.2\%$, so a share of 8% to 10% infected means that $p_\text{adm}$ is from
# about 2.0% down to 1.6%. All of that is below the flip, so this planner mitigates. A finding of
# 6.5%, give or take one point, would have left the question open.
#
# </details>

# %% [markdown]
# ### Exercise 2: score a fit
#
# Write `error_of_peak(counts, model)`, the error from "Least squares", for two NumPy arrays. Real files have gaps: where
# a count is `nan`, leave that day out. (Coding exercises need JupyterLab.)
#
# <details><summary>Hint</summary>
#
# Square, average, take the root, in that order. `np.nanmean` and `np.nanmax` skip the gaps.
#
# </details>


# %% tags=["exercise"]
def error_of_peak(counts, model):
    """The RMS of the residuals, as a share of the highest count."""
    return None  # your answer


check(14, error_of_peak)

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# ```python
# def error_of_peak(counts, model):
#     return np.sqrt(np.nanmean((counts - model) ** 2)) / np.nanmax(counts)
# ```
#
# Divide by the peak of the counts, not of the model: otherwise a model could improve its score by
# overshooting.
#
# </details>

# %% [markdown]
# ### Exercise 3: one step of Gauss–Newton, with a prior
#
# Write `improve(residuals, z)`. The function `residuals` gives the vector $r(z)$, already divided by
# $\tau$. Return the new $z$ after one Gauss–Newton step on $|r(z)|^2 + |z|^2$. It must work even
# when the counts cannot tell two parameters apart.
#
# <details><summary>Hint</summary>
#
# Build $G$ a column at a time, with a nudge of about $10^{-6}$. Then set the gradient of
# $|r + Gs|^2 + |z + s|^2$ with respect to $s$ to zero.
#
# </details>


# %% tags=["exercise"]
def improve(residuals, z):
    """The next guess for the vector z."""
    return None  # your answer


check(14, improve)

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# ```python
# def improve(residuals, z):
#     r, identity = residuals(z), np.eye(len(z))
#     G = np.transpose([(residuals(z + 1e-6 * e) - r) / 1e-6 for e in identity])
#     return z - np.linalg.solve(G.T @ G + identity, G.T @ r + z)
# ```
#
# If two columns of $G$ are alike, as those of $I_0$ and $p_\text{adm}$ nearly are, then $G^\top G$ is singular.
# The prior adds the identity, which makes the step unique. It adds no knowledge from the data.
#
# </details>

# %% [markdown]
# ## What to take away
#
# - Residuals with a shape, or parameters that make no sense, point to a fault in the model's
#   structure. No optimiser can mend that.
# - A small error does not mean that the parameters are right. Hospital counts determine $R_t$ well,
#   and the number infected hardly at all.
# - Where the data are silent, the prior answers. Before you trust a plan, change what was assumed and
#   see whether the plan survives.
#
# The [fitting app](fit.ipynb) does all this for your own file, up to the optimal policy. So far,
# only our measurements were random. In [lesson 15](15_chance.ipynb) the epidemic itself is.
#
# ## Going further
#
# <details><summary>The three models on real counts</summary>
#
# Here is the worst of the three errors on the real counts, from 18 March to 11 May 2020 in France
# (Santé publique France) and from 10 March to 4 May in Italy (Protezione Civile):
#
# | Model | France | Its next two weeks | Italy | Its next two weeks |
# |---|---|---|---|---|
# | Paper's model: only I₀ and δ | 53% | 59% | 66% | 90% |
# | Paper's model: hospital rates too | 13% | 25% | 11% | 19% |
# | Extended model | 4% | 12% | 4% | 9% |
#
# Even the extended model does two or three times worse on days that it has not seen, where it expects
# too many deaths. Its French fit has each case infecting $R_t = 0.68$ others by 11 May,
# and 4.8% of people infected. With a far richer model, Salje and colleagues (*Science*, 2020) found
# 0.67 under lockdown, and 5.3%. Do not be too impressed by the second match. Our prior for
# $p_\text{adm}$ is centred on their 2.9%, so we agree with them largely because we borrowed from them.
#
# </details>
#
# <details><summary>Why textbook intervals are too narrow</summary>
#
# A 95% interval is a range that should hold the truth in 95% of repeats. The textbook formula for it
# assumes that each day's error is independent of the last, and ours are not. A busy hospital is still
# busy tomorrow. Worse, deaths are a running total, so one day's bad luck stays in every later count.
#
# Here is the simplest case. People die at random, 100 a day on average, for 55 days. We fit a straight
# line to the running total, and work out the textbook interval for its slope. In 2,000 repeats, that
# interval holds the true slope of 100 only 18% of the time, because it is about 9 times too narrow.
# The line tilts towards each run of luck, so the residuals look small while the slope is wrong.
#
# For this reason, `fit` treats each error as a fresh miscount plus a drift that carries over from day
# to day. It estimates the size of both, and passes them through the Jacobian to the parameters. Its
# intervals do cover about 95% of the time on simulated outbreaks. They still assume that the model is
# right, which is why we keep two weeks back as a test.
#
# </details>
#
# <details><summary>How soon can you tell that a lockdown works? (with the figure below)</summary>
#
# Put yourself in the first weeks. The slider below sets how many days the fit may see, and the band
# is the 95% interval of the curve. After two weeks the fit is already within 2% of every series, and
# yet it cannot say whether $R_t$ is below 1. After three weeks it can, just before the wards peak on
# about day 21. The error on the fitted days is about the same all along, so it says nothing about how
# much you know. For that, look at the band and at the days that were not fitted.
#
# </details>


# %%
def early_days(seen):
    return fits.forecast(fit(outbreak, last=outbreak.date[seen - 1]))


live(early_days, seen=slider("Counts seen so far", range(10, 71), 14, days))
