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
# Make the model follow hospital counts, find out what the counts cannot tell you, and see how much that matters for the best plan.

# %% [markdown]
# ## Goals
#
# By the end of this lesson you can
#
# - turn "follow the data" into a least-squares problem, and read its residuals;
# - tell a model with wrong numbers from a model with a wrong structure;
# - explain why textbook intervals are far too narrow for epidemic counts;
# - recognise a parameter that the data do not determine, and trace it through to the optimal policy.
#
# The model is that of Charpentier, Elie, Laurière and Tran (2020), "the paper" below. It is a
# teaching model, and what it recommends is not policy advice.
#
# ## Where we are
#
# So far we have taken the paper's numbers on trust. A share $I_0$ of people is infected on day 0, each
# case causes $R_0$ more, and a lockdown cuts contacts by a share $\delta$. A few of the infected
# reach a ward ($H$), some of those go on to intensive care ($U$), and some of those die ($D$).
#
# Nobody counts infections. But as [lesson 13](13_real_data.ipynb) showed, hospitals do count $H$,
# $U$ and $D$ every day. Can we work backwards from those three series to the rest?
#
# We shall practise on a **simulated outbreak, not real data**, shaped like France's first wave. That
# has a great advantage: somebody knows the truth, and at the end we can look. We fit the 55 days
# from 18 March to 11 May, and hide the next two weeks for a test. The real French and Italian counts
# get their turn on the way.

# %% tags=["setup"]
from functools import lru_cache

import numpy as np

from siduhr_kernel import Scenario, simulate, solve
from siduhr_studies.data import SIMULATED_TRUTH, download, simulated_outbreak
from siduhr_studies.fitting import fit
from siduhr_studies.fitting.parameters import MODELS, values_of
from siduhr_widgets import (
    Chart,
    Curve,
    Points,
    check,
    choice,
    live,
    panel,
    percent,
    quoted,
    slider,
    steps,
    table,
)
from siduhr_widgets.charts.outcomes import strategy
from siduhr_widgets.controls.keys import days
from siduhr_widgets.fitter import view, words

outbreak = simulated_outbreak()
LAST = "2020-05-11"
counts = outbreak.between(last=LAST)

# %% [markdown]
# ## First, by hand
#
# Keep all the paper's clinical figures, start the hospitals at their first counts, and adjust only
# two numbers: $I_0$ and a constant lockdown $\delta$. To judge a try, take each day's **residual**,
# the count $y_t$ minus the model's value $m_t$, and report their root mean square (RMS) over the
# $n$ days as a share of the highest count:
#
# $$E = \frac{1}{\max_t y_t}\sqrt{\frac1n \sum_t (y_t - m_t)^2}.$$
#
# Dividing by the peak lets a small series count as much as a large one. Our aim is $E$ under 5% for
# all three.
#
# **Predict first:** which slider sets the height of the wave, and which its shape? Then try to get
# the curves through the dots. Give it two minutes.


# %%
def by_hand(initial_infected, lockdown):
    people = outbreak.population
    guess = Scenario(
        initial_infected=initial_infected,
        lockdown=lockdown,
        initial_ward=counts.ward[0] / people,
        initial_icu=counts.icu[0] / people,
        initial_dead=counts.deaths[0] / people,
        icu_capacity=0.5,  # everyone who is counted has a bed
        horizon=counts.day[-1],
    )
    run, charts = simulate(guess), []
    for (name, title), state in zip(words.titles(counts).items(), "HUD"):
        seen, model = getattr(counts, name), people * run.at(state, counts.day)
        error = np.sqrt(np.mean((seen - model) ** 2)) / seen.max()
        marks = [
            Points(counts.day, seen, "Simulated counts", color=view.PALE),
            Curve(counts.day, model, "Model", color=view.COLORS[name]),
        ]
        charts.append(Chart(f"{title}: error {error:.0%}", marks, y="People"))
    return charts


live(
    by_hand,
    initial_infected=slider("Infected on day 0, I₀", steps(0.002, 0.05, 0.002), 0.01, percent),
    lockdown=slider("Contacts cut, δ", steps(0.6, 0.9, 0.01), 0.7, percent),
)

# %% [markdown]
# $I_0$ scales the wave, and $\delta$ decides when and how fast it falls. But whenever the wards are
# right, the ICU is far too full. Is that your lack of patience, or the model's fault?
#
# ## Least squares
#
# Let the computer try. Collect the unknowns in a vector $z$, and all the scaled residuals in a
# vector $r(z)$. We want the $z$ with the smallest sum of squares, $|r(z)|^2$. Near a guess, the
# residuals change almost linearly, $r(z + s) \approx r + As$, where column $k$ of the **Jacobian**
# $A$ comes from nudging unknown $k$ and simulating again. The best step $s$ for that linear model
# solves
#
# $$A^\top A\,s = -A^\top r .$$
#
# Step, and repeat: this is the **Gauss–Newton** method. SciPy's `least_squares`, which our `fit`
# calls, adds a limit on the length of each step.
#
# The next figure has three models. Start with the first, which has your two sliders. The second also
# frees the paper's four hospital figures. **Predict** before you switch: will six numbers be enough?
# The upper charts show counts and curves, with the hidden fortnight shaded, and the lower ones show
# the residuals. The first menu can fetch the real counts from their publishers, if you are online.

# %%
FIRST_WAVES = {"france": ("2020-03-18", LAST), "italy": ("2020-03-10", "2020-05-04")}


@lru_cache
def fitted(source, model):
    if source == "simulated":
        return fit(outbreak, last=LAST, model=model)
    first, last = FIRST_WAVES[source]
    return fit(download(source), first=first, last=last, model=model)


def three_models(source, model):
    result = fitted(source, model)
    return (
        f"**{result.data.label}.** {result.message}",
        "This fit misses our aim, so its intervals mean little." if result.poor else "",
        view.as_table(words.error_rows(result)),
        view.curve_charts(result),
        view.residual_charts(result),
        view.as_table(words.estimate_rows(result)),
    )


sources = {"Simulated": "simulated", "France (download)": "france", "Italy (download)": "italy"}
models = {MODELS[name].label: name for name in ("paper", "paper-rates", "extended")}
live(three_models, source=choice("Counts", sources), model=choice("Model", models))

# %% [markdown]
# It was not you. The best $I_0$ and $\delta$ still miss the wards by 48% of their peak, and the
# residuals form one long arch. Noise does not do that. In the paper's model every ward patient is
# in a race between a quick move to the ICU and a slow recovery, so about two-thirds move, and the
# wards cannot peak at four times the ICU, as these do.
#
# Freeing the hospital figures brings the errors down to about 5% or less, but look at the price:
# over 90% of ward patients now go to the ICU, and stay there for under four days. **A small error
# with absurd parameters is still a failure.** The optimiser is imitating something that the model
# lacks. Ask a hospital doctor, and you would hear of three such things:
#
# 1. Some patients are so ill on arrival that they go **straight to the ICU**. So it fills early.
# 2. Many, above all the very old, **die in a ward**. So deaths need not pass through the ICU.
# 3. Admissions do not turn on the day of a decree. The lockdown **takes hold gradually**, and people
#    infected before it are still falling ill.
#
# The extended model adds one number for each. Choose it now: the errors drop to about 1%, and the
# residuals lose their shape.

# %%
paper, freed, extended = (fitted("simulated", name) for name in models.values())
quoted("55", len(counts.date))
quoted("48%", paper.errors["ward"])
assert 0.6 < values_of(Scenario())["ward_to_icu"] < 0.7
assert counts.ward.max() > 4 * counts.icu.max()
quoted("5%", max(freed.errors.values()))
assert freed.estimates["ward_to_icu"].value > 0.9 and freed.estimates["icu_stay"].value < 4
quoted("1%", max(extended.errors.values()))

# %% [markdown]
# That victory was rigged, since the extended model made these counts. Reality is the fair test.
# Here is the worst of the three errors on the real counts, from 18 March to 11 May 2020 in France
# (Santé publique France) and from 10 March to 4 May in Italy (Protezione Civile):
#
# | Model | France | Its next two weeks | Italy | Its next two weeks |
# |---|---|---|---|---|
# | Paper's model: only I₀ and δ | 53% | 59% | 66% | 90% |
# | Paper's model: hospital rates too | 13% | 25% | 11% | 19% |
# | Extended model | 4% | 12% | 4% | 9% |
#
# Only the extended model meets our aim, and even it does two or three times worse on days that it
# has not seen: it expects too many deaths. Its French fit has each case infecting $R_t = 0.68$
# others by 11 May, and 4.8% of people infected. With a far richer model, Salje and colleagues
# (*Science*, 2020) found 0.67 under lockdown, and 5.3%. Do not be too impressed by the second
# match. We shall see where it comes from.
#
# ## How sure can we be?
#
# The textbook interval for a least-squares estimate assumes that each day's error is independent of
# the last. Ours are not. A busy hospital is still busy tomorrow. Worse, deaths are a running total,
# so one day's bad luck stays in every later count.
#
# Here is the simplest case. People die at random, 100 a day on average, for 55 days. We fit a
# straight line to the total, and give the textbook 95% interval for its slope. **Predict:** in 2,000
# repeats, how often does the interval contain 100?

# %%
totals = np.random.default_rng(1).poisson(100, (2000, 55)).cumsum(axis=1)
(slope, _), covariance = np.polyfit(np.arange(55), totals.T, 1, cov=True)
textbook = np.sqrt(covariance[0, 0])
covered = np.mean(abs(slope - 100) < 1.96 * textbook)
quoted("9", slope.std() / textbook.mean())
assert covered < 0.2
print(f"The textbook 95% interval holds the truth in {covered:.0%} of the repeats.")

# %% [markdown]
# Less than one time in five: the interval is about 9 times too narrow. The line bends towards
# each run of luck, so the residuals look small while the slope is wrong. `fit` therefore treats each
# error as a fresh miscount plus a drift that carries over, estimates the size of both, and passes
# them through the Jacobian to the parameters. Its intervals do cover about 95% of the time on
# simulated outbreaks. They still assume that the model is right, which is why we keep a fortnight
# back.
#
# Now put yourself in the first weeks. The slider sets how many days the fit may see, and the band
# is the 95% interval of the curve. **Predict:** can you be sure that $R_t$ is below 1 before the
# wards reach their peak, on about day 21?


# %%
def early_days(seen):
    result = fit(outbreak, last=outbreak.date[seen - 1])
    Rt = result.estimates["Rt"]
    return (
        f"On the last day seen, Rₜ is **{Rt.value:.2f}**, between {Rt.low:.2f} and {Rt.high:.2f}.",
        view.as_table(words.error_rows(result)),
        view.curve_charts(result),
    )


live(early_days, seen=slider("Counts seen so far", range(10, 71), 14, days))

# %% [markdown]
# After two weeks the fit is already within 2% of every series, and yet it cannot say whether the
# epidemic is growing. After three, just before the peak, it can. The error inside the window is
# about the same all along, so **it says nothing about how much you know**. The band and the hidden
# days do.

# %%
two_weeks, three_weeks = (fit(outbreak, last=outbreak.date[n - 1]) for n in (14, 21))
quoted("21", counts.day[counts.ward.argmax()])
assert max(two_weeks.errors.values()) < 0.02
assert two_weeks.estimates["Rt"].high > 1 > three_weeks.estimates["Rt"].high

# %% [markdown]
# ## What the counts cannot tell
#
# The extended model also frees $R_0$, the share of infections that reach hospital and the three
# starting counts. That makes fourteen unknowns, and three smooth curves
# cannot settle that many. So `fit` is also told what is usual, such as a ward stay of 8 to 25 days.
# This is a **prior**. Now each unknown $z_k$ measures its parameter's distance from the middle of that range, in
# standard deviations (on a logarithmic scale, or a similar one for shares), and the fit minimises
#
# $$|r(z)|^2 / \tau^2 + |z|^2,$$
#
# where the tolerance $\tau$, at most 5%, sets how hard the counts pull against the prior. Where they
# have nothing to say, the prior answers for them, and the table marks the parameter as *not
# determined*. Time to look at the truth.

# %%
truth_run = simulate(SIMULATED_TRUTH)
truth = values_of(SIMULATED_TRUTH)
truth |= {"Rt": truth_run.at("Rt", 54), "infected": 1 - truth_run.at("S", 54)}
header, *rows = words.estimate_rows(extended)
truths = [words.amount(truth[name], e.unit) for name, e in extended.estimates.items()]
missed = [name for name, e in extended.estimates.items() if not e.low < truth[name] < e.high]
assert missed == ["initial_infected"]
quoted("5.2%", extended.estimates["infected"].value)
quoted("9.3%", truth["infected"])
quoted("1.75%", truth["hospitalised"])
table([header[0], "Truth", *header[1:]], [[r[0], t, *r[1:]] for r, t in zip(rows, truths)])

# %% [markdown]
# Every interval holds the truth, except that the one for $I_0$ ends a hair below it, and $R_t$ is spot on. But
# the fit says that 5.2% of people have been infected, and the truth is 9.3%. How can curves so good
# be so wrong?
#
# Hospitals see the *product* of the number infected and the share $h$ of infections that reach
# hospital. Double the one and halve the other, and the same patients arrive. Only the slow loss of
# susceptible people could tell the two apart, and a slightly different lockdown hides that. The
# prior for $h$ is centred on 2.9%, from Salje and colleagues, whereas the truth here is the paper's
# 1.75%. So our French estimate agreed with theirs largely because we had borrowed their $h$.
#
# ## From a fit to a plan
#
# Does it matter? A fit is a scenario, so we can hand it to the solver and ask for the best lockdown
# from day 0, with the paper's costs and beds, and taking hold as gradually as the fitted one did.
# Recall from [lesson 9](09_sensitivity.ipynb) that
# there are two kinds of answer: **mitigation** keeps the ICU full until herd immunity, and
# **suppression** holds the virus down until a vaccine comes on day 700. (It lets go just before
# that only because nothing afterwards is counted.)
#
# The slider holds $h$ at a value of your choice, fits everything else again, and solves. The first
# two charts show the fit, the third sets the optimal lockdown beside the fitted one, and the last
# shows where the optimal plan leads. **Predict** what each will do as you slide from 3% down to
# 1.75%.


# %%
@lru_cache
def fit_and_plan(hospitalised):
    result = fit(outbreak, last=LAST, known={"hospitalised": hospitalised})
    return result, solve(result.planning)


def what_if(hospitalised):
    result, plan = fit_and_plan(hospitalised)
    run = simulate(result.scenario.replace(horizon=counts.day[-1]))
    kind, rest = strategy(plan)
    return (
        f"The fit's worst error is **{max(result.errors.values()):.1%}**. "
        f"Its best plan is **{kind.lower()}**: {rest}",
        view.curve_charts(result)[1],
        panel("I", run, y_range=(0, 0.04)),
        panel("lockdown", {view.OPTIMAL: plan, view.FITTED: run}, y_range=(0, 1)),
        panel("U", {view.OPTIMAL: plan}, people=True, y_range=(0, 15_000)),
    )


shares = steps(0.015, 0.05, 0.0025)
live(what_if, hospitalised=slider("Infections that reach hospital, h", shares, 0.03, percent))

# %% [markdown]
# The fit to the counts does not move, and the plan turns upside down. The deaths are given, so a
# smaller $h$ means that more infections lie behind them: the disease is milder, and herd immunity is
# cheaper. Near $h = 2.4\%$ the optimum flips from suppression to mitigation. The fitted epidemic and
# the true one lie on opposite sides.
#
# More weeks of the same counts would hardly help. A survey of antibodies in a few thousand people
# would, since it measures the share infected directly. **A model is often most useful in telling you
# which measurement to go and make.**

# %%
(mild, mild_plan), (grave, grave_plan) = fit_and_plan(0.0175), fit_and_plan(0.03)
assert abs(max(mild.errors.values()) - max(grave.errors.values())) < 5e-4
assert (mild_plan.basin, grave_plan.basin) == ("mitigate", "suppress")
assert [fit_and_plan(h)[1].basin for h in (0.023, 0.025)] == ["mitigate", "suppress"]

# %% [markdown]
# ## Exercises
#
# ### Exercise 1: the survey
#
# On 11 May a survey finds that 9% of people, give or take one point, have been infected. Predict the
# range of $h$ that this allows, from the table's estimates of $h$ and of the share infected. Then
# use the last figure: does the survey settle the choice of strategy?
#
# <details><summary>Hint</summary>
#
# The hospital counts fix the product of the two.
#
# </details>

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# The product is about $3\% \times 5.2\%$, so a share of 8% to 10% infected means that $h$ is from
# about 2.0% down to 1.6%. All of that is below the flip, so this planner mitigates. A finding of
# 6.5%, give or take one point, would have left the question open.
#
# </details>

# %%
product = extended.estimates["hospitalised"].value * extended.estimates["infected"].value
quoted("2.0%", product / 0.08)
quoted("1.6%", product / 0.10)
quoted("2.4%", product / 0.065)

# %% [markdown]
# ### Exercise 2: score a fit
#
# Write `error_of_peak(counts, model)`, the error $E$ of two NumPy arrays. Real files have gaps: where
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
# Build $A$ a column at a time, with a nudge of about $10^{-6}$. Then set the gradient of
# $|r + As|^2 + |z + s|^2$ with respect to $s$ to zero.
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
#     A = np.transpose([(residuals(z + 1e-6 * e) - r) / 1e-6 for e in identity])
#     return z - np.linalg.solve(A.T @ A + identity, A.T @ r + z)
# ```
#
# If two columns of $A$ are alike, as those of $I_0$ and $h$ nearly are, then $A^\top A$ is singular.
# The prior adds the identity, which makes the step unique. It adds no knowledge from the data.
#
# </details>

# %% [markdown]
# ## What to take away
#
# - Residuals with a shape, or parameters that make no sense, point to a fault in the model's
#   structure. No optimiser can mend that.
# - Judge a fit on days that it has not seen.
# - Errors that persist carry much less information than independent ones, and intervals must allow
#   for it.
# - Hospital counts determine $R_t$ well, and the number infected hardly at all. Before trusting a
#   plan, move what was assumed and see whether the plan survives.
#
# The [fitting app](fit.ipynb) does all this for your own file, up to the optimal policy. So far,
# only our measurements were random. In [lesson 15](15_chance.ipynb) the epidemic itself is.
