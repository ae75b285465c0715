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
# # 13. What hospital counts really count
#
# Nobody sees an epidemic: we see who is in hospital, weeks later, through the habits of an office.

# %% [markdown]
# ## Goals
#
# By the end of this lesson you can
#
# - tell a **stock** from a **flow**, and get from one to the other;
# - say how far the hospital curves lag behind infections, and why;
# - spot people who are counted twice, weekday effects and corrections;
# - read a file of your own, and check that it was read as you meant.
#
# The model is for teaching, and what it suggests is not policy advice.
#
# ## Where we are
#
# So far we have known everything. The model told us, for each day, the share of people who are
# susceptible, $S$, infected, $I$, in a hospital ward, $H$, in intensive care (the ICU), $U$, and
# dead, $D$. A planner chose the lockdown $\delta$, the share of contacts cut, with all of them in
# view.
#
# A real planner sees neither $S$ nor $I$. Positive tests depend on how many people are tested, and
# in the spring of 2020 that changed from week to week. Hospitals are steadier witnesses, because the
# very ill come whether or not anyone looks for them. That leaves $H$, $U$ and $D$.
#
# Here are three months of such counts. **They are simulated**: we ran the model for a country like
# France, with a lockdown, and then made the reports as untidy as real ones. So for once we can look
# behind the data. You can load the real French and Italian counts further down.
#
# **Predict first.** The counts start on 18 March. On which day did the most people catch the virus?
# Write down a date.

# %% tags=["setup"]
import numpy as np
from scipy.signal import lsim

from siduhr_kernel import InputError, rates, simulate
from siduhr_studies.data import SIMULATED_TRUTH, read_series, simulated_outbreak
from siduhr_widgets import (
    Chart,
    Curve,
    Marker,
    check,
    live,
    percent,
    quoted,
    show,
    slider,
    steps,
    switch,
    table,
)
from siduhr_widgets.controls.keys import days
from siduhr_widgets.fitter.data_picker import DataPicker
from siduhr_widgets.lessons.hospital_counts import (
    averaged,
    count_charts,
    every_day,
    known,
    peaks,
    reported,
)

outbreak = simulated_outbreak()
PEOPLE, START = SIMULATED_TRUTH.population, SIMULATED_TRUTH.start_date

# %%
show(count_charts(outbreak, 7))

# %% [markdown]
# ## Stocks and flows
#
# "In hospital: 500" may mean two things. A **stock** is a number of people at one moment, such as
# the patients in a bed tonight. A **flow** is a number of people a day, such as today's admissions.
# One is the water in a bath and the other is the tap. The model's states are stocks, and the terms
# of its equations are flows.
#
# Take a ward that admits $a(t)$ people a day, who stay $\tau$ days on average. The share $1/\tau$
# of its patients leaves each day, so
#
# $$H' = a - \frac{H}{\tau}.$$
#
# Two facts follow. When things are steady, $H' = 0$ and $H = a\,\tau$: **patients are admissions
# times the length of stay**. (Queueing theory calls this Little's law.) Take one for the other, and
# you are wrong by a factor of ten or more. And the ward goes on filling for as long as more people
# arrive than leave, even while fewer arrive each day.
#
# In the figure a wave of admissions peaks on day 20, at 1,000 a day. The slider sets the length of
# stay. Find the day on which the two flows on the left cross, and see what the stock on the right
# does on that day.

# %%
day = np.linspace(0, 120, 1201)
wave = 1000 * np.exp(-(((day - 20) / 6) ** 2) / 2)


def ward(stay):
    """The solution of H' = a - H/stay for the wave, from an empty ward."""
    return lsim(([1], [1, 1 / stay]), wave, day)[1]


def bath(stay):
    patients = ward(stay)
    fullest = Marker(day[patients.argmax()], "Ward at its fullest")
    flows = [Curve(day, wave, "Admitted, a"), Curve(day, patients / stay, "Leaving, H/τ"), fullest]
    stock = [Curve(day, patients, "Patients, H", color="H"), fullest]
    return (
        f"The ward is fullest on **day {fullest.x:.1f}**, with **{round(patients.max(), -2):,.0f}** patients.",
        Chart("Flows", flows, y="People a day", x_range=(0, 80)),
        Chart("Stock", stock, y="People", x_range=(0, 80), y_range=(0, 12000)),
    )


live(bath, stay=slider("Length of stay, τ", range(2, 31), 10, days))

# %% [markdown]
# The stock peaks exactly where the flows cross, since $H' = 0$ there. With stays of 10 days that is
# between days 25 and 26, when admissions have been falling for 5.6 days.
#
# There is an exact rule for the delay. Call $\bar t_a = \int t\,a\,dt \big/ \int a\,dt$ the *mean
# date* of a curve $a$: the point on which it would balance. For a ward that starts and ends empty,
# integrating the equation gives $\int H\,dt = \tau \int a\,dt$. Now multiply the equation by $t$
# and integrate again. By parts, $\int t\,H'\,dt = -\int H\,dt$, so
#
# $$-\int H\,dt = \int t\,a\,dt - \frac{1}{\tau}\int t\,H\,dt,
# \qquad\text{that is,}\qquad \bar t_H = \bar t_a + \tau.$$
#
# **Each stock delays the mean date of its inflow by the length of stay**, whatever the shape of the
# wave. The peak moves by a different amount, 5.6 days here against 10, because the stock also
# grows a long tail.

# %%
quoted("5.6", day[ward(10).argmax()] - 20)
assert abs(np.average(day, weights=ward(10)) - np.average(day, weights=wave) - 10) < 0.05
assert abs(ward(10).sum() / wave.sum() - 10) < 0.01

# %% [markdown]
# ## How old is the news?
#
# An epidemic is a row of such baths. New infections fill $I$, where people stay 7.6 days on
# average. A small part of what leaves $I$ fills the wards and the ICU, and part of what leaves
# those is deaths. Each stage adds its delay.
#
# The next figure shows what lay behind the simulated counts. Each curve is scaled to its own peak,
# so that only the timing differs. The lockdown comes into force over the first eight days, and the
# slider sets its strength. Check your prediction, and then weaken the lockdown.


# %%
def chain(lockdown):
    """The curves from infection to death, by name, each with its colour."""
    run = simulate(SIMULATED_TRUTH.replace(lockdown=lockdown, icu_capacity=0.01))  # beds for all
    return run.time, {
        "New infections": (-np.gradient(run["S"], run.time), "I"),
        "Admissions": (rates(SIMULATED_TRUTH).gamma_ih * run["I"], "S"),
        "In a ward": (run["H"], "H"),
        "In the ICU": (run["U"], "U"),
        "Deaths a day": (np.gradient(run["D"], run.time), "D"),
    }


def lags(lockdown):
    time, curves = chain(lockdown)
    marks = [Curve(time, y / y.max(), name, color=color) for name, (y, color) in curves.items()]
    tops = [time[y.argmax()] for y, _ in curves.values()]
    rows = [["Peak, in days after that of infections", *(f"{top - tops[0]:.0f}" for top in tops)]]
    chart = Chart("From infection to death (simulated)", marks, y="% of its peak", start_date=START)
    return chart, table(["", *curves], rows)


strength = slider("Lockdown, δ", steps(0.5, 0.96, 0.02), SIMULATED_TRUTH.lockdown, percent)
live(lags, lockdown=strength)

# %% [markdown]
# New infections peaked on 21 March, day 3, before the lockdown was even fully in force. The wards
# peaked 17 days later and the ICU 20 days later. (Deaths fall between the two, since people die in
# both.) For nearly three weeks the policy was working, while the hospitals went on filling. The lag
# is no constant of nature: a weaker lockdown makes the fall of infections slower, and the wards take
# longer to turn.
#
# France looked much the same. Its lockdown began on 17 March 2020; by the counts of Santé publique
# France, the ICU was fullest on 8 April and the wards on 14 April. Our model has no incubation
# period, so it probably understates the time from infection to admission.
#
# For control, this is the heart of the matter. The lever acts on infections today, and the gauge
# shows infections two or three weeks ago. A planner who waits for a full ICU before acting has
# already ordered weeks of further patients.

# %%
time, curves = chain(SIMULATED_TRUTH.lockdown)
top = {name: time[y.argmax()] for name, (y, _) in curves.items()}
quoted("7.6", 1 / rates(SIMULATED_TRUTH).gamma)
quoted("3", top["New infections"])
quoted("17", top["In a ward"] - top["New infections"])
quoted("20", top["In the ICU"] - top["New infections"])
assert top["In a ward"] < top["Deaths a day"] < top["In the ICU"]
time, weaker = chain(0.66)
assert time[weaker["In a ward"][0].argmax()] - time[weaker["New infections"][0].argmax()] > 20

# %% [markdown]
# ## Who is counted, and how often?
#
# In the model each person is in exactly one state. Published columns overlap, and each country
# draws the lines in its own way.
#
# | Publisher | Its hospital column | Its ICU column | So $H$ is |
# |---|---|---|---|
# | Santé publique France | `hosp`, with the ICU | `rea` | `hosp` − `rea` |
# | Protezione Civile, Italy | `ricoverati_con_sintomi`, without it | `terapia_intensiva` | the column itself |
# | RKI and DIVI, Germany | none | `faelle_covid_aktuell` | unknown |
#
# On 8 April 2020 France had 30,217 patients in hospital, of whom 7,019 were in the ICU. So the wards
# held 23,198. Use the hospital column for $H$, and you overstate it by 30%, with a curve so
# plausible that nothing warns you. Deaths have their borders too: the French series that we use
# counts deaths in hospital, and leaves out care homes.
#
# Rows overlap as well. Here is a small made-up file. **How many people were in a ward on 2 April?**

# %%
FILE = """date;region;in hospital;ICU;new deaths
01/04/2020;North;1.200;300;20
01/04/2020;South;400;100;5
01/04/2020;Total;1.600;400;25
02/04/2020;North;1.350;330;24
02/04/2020;South;450;100;7
02/04/2020;Total;1.800;430;31
"""
header, *rows = (line.split(";") for line in FILE.splitlines())
table(header, rows)

# %% [markdown]
# Adding up that day's hospital column gives 3,600, which counts everyone twice: one row is the total
# of the others. (In the French file by département, the totals hide under the code `sexe` = 0.)
# The right sum is 1,800, and without the ICU it is 1,370. Even that rests on three guesses: that
# the hospital column includes the ICU, that 1.800 is not a little under two, and that 02/04 is not
# the 4th of February.
#
# The course's reader, `read_series`, settles what the file itself can settle, and says what it
# assumed. People come whole, so 1.800 is eighteen hundred. But nothing here settles the dates, so at
# first it refuses. Told that the day comes first, it gives its account:

# %%
try:
    read_series(FILE.encode())
except InputError as doubt:
    refusal = f"**First try.** {doubt}"
small = read_series(FILE.encode(), date_order="dmy")
quoted("1,370", small.ward[1])
quoted("1,800", small.ward[1] + small.icu[1])
quoted("23,198", 30217 - 7019)
quoted("30%", 7019 / (30217 - 7019))
show(refusal, "**Second try.** " + " ".join(small.notes))

# %% [markdown]
# ## The calendar in the curve
#
# Deaths are usually published as a running total, $D$, which looks reassuringly smooth. Its daily
# differences do not. France reported 227 hospital deaths on Sunday 19 April 2020, and 444 on the
# Monday. The virus keeps no weekends, but the people who fill in forms do, and a death is dated by
# its report.
#
# Sometimes the total even falls, as Italy's did on 24 June 2020. That is a **correction**: earlier
# mistakes are put right in one stroke, and the negative count says nothing about that day. Keep it
# all the same. If you replace it with zero, the mistakes stay in your total for ever.
#
# The remedy for a weekly rhythm is an average. Below, the dots are the simulated reports, with a
# correction on 1 June, and the dashed line is the truth. **Predict:** is an average over 9 days
# smoother than one over 7? Try it. Then tick the box, which averages only over days already past,
# as you must for today's figure.

# %%
truth = simulate(SIMULATED_TRUTH)
true_deaths = np.diff(PEOPLE * truth.at("D", outbreak.day), prepend=np.nan)
deaths = every_day(outbreak)["D"]


def smoothing(past_only, window):
    mean = averaged(deaths, window, centred=not past_only)
    marks = [
        reported(deaths),
        Curve(*known(mean), f"{window}-day average", color="I", style="solid"),
        Curve(*known(true_deaths), "Truth", color="S", style="dashed"),
    ]
    return Chart("Deaths a day (simulated)", marks, y="People", start_date=START)


live(
    smoothing,
    past_only=switch("Use only past days"),
    window=slider("Average over", range(1, 23, 2), 3, days),
)

# %% [markdown]
# Seven days beat nine. Any seven days in a row hold each weekday once, so the rhythm cancels, whereas
# nine hold two weekdays twice. A window of 21 days cancels it too, but shaves the peak.
#
# Smoothness has a price. The mean of the last $n$ days describes the middle one, $(n-1)/2$ days ago.
# So the usual weekly average adds three more days to the age of the news. Centring it removes that
# shift, but then there is no value for the last three days, the ones you most want to know.


# %%
def error(window):
    return np.sqrt(np.mean((averaged(deaths, window) - true_deaths)[12:70] ** 2))


assert error(7) < error(9) < error(3)
assert np.nanmax(averaged(deaths, 21)) < np.nanmax(true_deaths)
assert [str(date) for date in outbreak.date[deaths < 0]] == ["2020-06-01"]

# %% [markdown]
# ## Real counts, and your own
#
# The figure below starts on the simulated outbreak. Two buttons fetch the French or the Italian
# counts from their publishers, if you are online. The last takes a CSV or Excel file of yours, with
# a column of dates and any of: patients in hospital, patients in the ICU, deaths.
#
# Once a file is open, menus show each guess and let you overrule it. Read the account beneath them,
# and then ask four questions, as you should of any data:
#
# 1. Is each column a stock, a daily flow or a running total?
# 2. Does one column or row contain another?
# 3. Is the date that of the event, or of its report?
# 4. Does one number, such as the peak in the table, match the publisher's own?


# %%
def explore(series, length, window):
    shown = series.between(None, series.date[0] + length)
    return count_charts(shown, window), peaks(shown)


live(
    explore,
    series=DataPicker(),
    length=slider("Show the first", [30, 60, 120, 180, 365, 730, 1460, 3650], 120, days),
    window=slider("Average over", range(1, 23, 2), 7, days),
)

# %% [markdown]
# In a terminal, `siduhr data FILE` does the same, and prints the series as a clean table.
#
# ## Exercises
#
# ### Exercise 1: twice the stay
#
# In the figure of stocks and flows, stays of 10 days fill about 6,500 beds at the peak. Predict the
# peak for stays of 20 days, and then slide. Why does Little's law mislead here? What *does* double?
#
# <details><summary>Hint</summary>
#
# The law assumes that admissions are steady. How many people does the whole wave bring?
#
# </details>

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# The peak rises only to about 9,000. The wave brings about 15,000 people in all, so even if nobody
# ever left, the ward could hold no more. $H = a\,\tau$ needs admissions to stay level for longer than
# a stay. What doubles is the area under the curve, the number of bed-days:
# $\int H\,dt = \tau \int a\,dt$.
#
# </details>

# %%
quoted("about 6,500", ward(10).max())
quoted("about 9,000", ward(20).max())
quoted("about 15,000", wave.sum() * (day[1] - day[0]))

# %% [markdown]
# ### Exercise 2: the flow behind a stock
#
# Admissions turn well before the ward does, so they are worth recovering. Write
# `admissions(patients, stay)`. It takes an array of $n$ daily counts, and returns the $n-1$ numbers
# admitted between one count and the next. Assume that the share `1 / stay` of the patients at one
# count has left by the next. Then try it on `outbreak.ward`, with a stay of 15 days. What is the
# catch? (Coding exercises need JupyterLab.)
#
# <details><summary>Hint</summary>
#
# Solve $H_{k+1} = H_k + a_k - H_k/\tau$ for $a_k$. `np.diff` gives the changes.
#
# </details>


# %% tags=["exercise"]
def admissions(patients, stay):
    """The number admitted between each daily count and the next."""
    return None  # your answer


check(13, admissions)

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# ```python
# def admissions(patients, stay):
#     return np.diff(patients) + patients[:-1] / stay
# ```
#
# The catch is noise. At the peak, an error of 1.5% in a count of 30,000 is 450 people, and a
# difference holds two such errors, while the admissions themselves are about 2,000 a day. A stock
# is smooth because it is late; take away the delay, and the smoothness goes with it.
#
# </details>

# %%
quoted("about 30,000", PEOPLE * truth["H"].max())
quoted("about 2,000", PEOPLE * truth["H"].max() / 15)

# %% [markdown]
# ### Exercise 3: an honest average
#
# Write `weekly_mean(daily)`, the centred average over seven days. Return one value for each day,
# with `np.nan` where a full week is not available.
#
# <details><summary>Hint</summary>
#
# `np.convolve(daily, weights, "valid")` uses full windows only. How many days does it lose at each
# end?
#
# </details>


# %% tags=["exercise"]
def weekly_mean(daily):
    """The mean of each day and the three on either side of it."""
    return None  # your answer


check(13, weekly_mean)

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# ```python
# def weekly_mean(daily):
#     inner = np.convolve(daily, np.ones(7) / 7, "valid")
#     return np.pad(inner, 3, constant_values=np.nan)
# ```
#
# With `"same"` in place of `"valid"`, the days to come count as zeros, and every epidemic seems to
# have turned in the last three days.
#
# </details>

# %% [markdown]
# ### Exercise 4: the cost of old news
#
# An unchecked epidemic doubles every 3 days. The ICU is a quarter full, and your weekly average of
# past days says so. A minister proposes to wait until it says half full, "to keep a margin". Suppose
# that the ICU goes on doubling for just 6 days after a lockdown begins. How full will it be by then?
#
# <details><summary>Hint</summary>
#
# Add up the delays, and count the doublings. The average is about three days old.
#
# </details>

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# Three days of averaging and six of growth make about three doublings, so "half full" becomes about
# four times the capacity, and the peak is still to come. Even acting at once gives twice the
# capacity. Under exponential growth, a margin should be measured in days, and a factor of two is
# only three of them.
#
# </details>

# %% [markdown]
# ## What to take away
#
# - Patients are a stock, admissions a flow, and the death toll a running total. In a steady state,
#   the stock is the flow times the length of stay.
# - Each stock delays the mean date of its inflow by that stay. Hospital curves turn two to three
#   weeks after infections do, even under a strong lockdown.
# - Columns and rows overlap. Find out what contains what before you add or subtract.
# - Weekends and corrections belong to the reports, not to the epidemic. A seven-day average removes
#   the rhythm, and costs three days.
#
# We now know what the counts mean. In [lesson 14](14_fitting_an_outbreak.ipynb) we ask whether the
# model can follow them, and what they reveal about the states that nobody sees.
