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
# Nobody sees an epidemic itself, so learn to read the counts that hospitals publish.

# %% [markdown]
# ## Goals
#
# By the end of this lesson you can
#
# - say what today's hospital counts tell you about infections;
# - tell a **stock** from a **flow**, and get from one to the other;
# - spot people who are counted twice, weekday effects and corrections;
# - read a file of your own, and check that it was read as you meant.
#
# The model is for teaching, and what it suggests is not policy advice.
#
# ## What a planner sees
#
# So far our planner has known how many people are susceptible and infected on every day. A real
# planner knows neither. The number of positive tests is a poor guide, because it depends on how many
# people are tested. Hospitals are more reliable, because the very ill come whether or not anyone
# looks for them. So we are left with three of the model's compartments: the patients in a ward, $H$,
# the patients in intensive care (the ICU), $U$, and the dead, $D$.
#
# Here are three months of such counts, starting on 18 March 2020. **They are simulated**: we ran the
# model for a country like France, and then made the reports as untidy as real ones. This means that,
# for once, we can look behind the data.

# %% tags=["setup"]
import numpy as np
from scipy.integrate import solve_ivp

from siduhr_studies.data import SIMULATED_TRUTH, read_series, simulated_outbreak
from siduhr_widgets import (
    Chart,
    Curve,
    check,
    live,
    percent,
    predict,
    show,
    slider,
    steps,
    switch,
    table,
)
from siduhr_widgets.controls.keys import days
from siduhr_widgets.fitter.data_picker import DataPicker
from siduhr_widgets.lessons.delays import chain_figure, delay_table, peak_days, ward_figure
from siduhr_widgets.lessons.hospital_counts import count_charts, peaks, smoothed_deaths

outbreak = simulated_outbreak()

# %%
show(count_charts(outbreak, window=1))

# %% [markdown]
# ## When did the epidemic turn?
#
# Call 18 March day 0. A lockdown begins on that day, and takes eight days to come fully into force.
# Yet the wards and the ICU go on filling for about three weeks. Imagine that you are the minister who
# ordered the lockdown, and that you are asked each evening whether it is working.

# %%
strength = slider(
    "Contacts cut by the lockdown, δ", steps(0.5, 0.96, 0.02), SIMULATED_TRUTH.lockdown, percent
)
predict(
    "On which day did the largest number of people catch the virus?",
    slider("Day", range(31), 15, lambda day: f"day {day:.0f}"),
    round(peak_days(SIMULATED_TRUTH.lockdown)["New infections"]),
    live(chain_figure, lockdown=strength),
    why="It is tempting to think that a lockdown has failed while the wards are still filling. "
    "But those patients were infected long before. Each curve below is scaled to its own peak, "
    "so that you can compare their timing.",
)

# %% [markdown]
# New infections peaked on day 3, before the lockdown was even fully in force. The wards peaked 17
# days later, and the ICU 20 days later. For nearly three weeks the policy was working, while the news
# from the hospitals got worse. Now weaken the lockdown with the slider. Infections fall more slowly,
# and the hospitals take even longer to turn. The table compares three strengths.

# %%
delay_table([0.66, SIMULATED_TRUTH.lockdown, 0.86])

# %% [markdown]
# This delay is what makes an epidemic hard to steer. The lockdown acts on today's infections, but the
# hospital counts describe those of two or three weeks ago. If you wait until the ICU is full before
# you act, weeks of further patients are already on their way.
#
# ## Stocks and flows
#
# To see where the delay comes from, we need to tell two kinds of number apart. A **stock** is a
# number of people at one moment, such as the patients who are in a bed tonight. A **flow** is a
# number of people a day, such as today's admissions. Think of a bath: the stock is the water in it,
# and the flows are the tap and the drain.
#
# Take a ward that admits $\rho_\text{in}$ people a day, who stay $N_\text{stay}$ days on average. Each
# day the share $1/N_\text{stay}$ of its patients leaves, so the number of patients $H$ changes at the
# rate
#
# $$H' = \rho_\text{in} - \frac{H}{N_\text{stay}}.$$
#
# If admissions stay level for long enough, the ward settles where $H' = 0$, which gives
# $H = \rho_\text{in} N_\text{stay}$. In words, **the number of patients is the daily admissions times
# the length of stay**. This is called Little's law. In an epidemic, however, admissions do not stay
# level. They come in a wave.

# %%
day = np.linspace(0, 120, 1201)


def admitted(t):
    """A wave of admissions that peaks on day 20, at 1,000 people a day."""
    return 1000 * np.exp(-(((t - 20) / 6) ** 2) / 2)


def ward(stay):
    """The patients on each day, in a ward that starts empty."""
    return solve_ivp(lambda t, H: admitted(t) - H / stay, (0, 120), [0], t_eval=day, max_step=1).y[
        0
    ]


# %%
def bath(stay):
    return ward_figure(day, admitted(day), ward(stay), stay)


clue = Curve(day[:801], admitted(day[:801]), "Admitted each day", color="S")
predict(
    "Admissions peak on day 20, at 1,000 a day, and patients stay 10 days on average. "
    "Sketch the number of patients in the ward.",
    Chart("Patients in the ward", [clue], y="People", x_range=(0, 80), y_range=(0, 12000)),
    Curve(day[:801], ward(10)[:801], "Patients, H", color="H", style="solid"),
    live(bath, stay=slider("Length of stay", range(2, 31), 10, days)),
    why="A stock is not an enlarged copy of its inflow. It peaks later, and it drains slowly. "
    "In the second figure, find the day on which the two flows cross.",
)

# %% [markdown]
# The ward goes on filling for as long as more people arrive than leave, even while fewer arrive each
# day. It is fullest exactly when the two flows cross, because that is where $H' = 0$. With stays of
# 10 days, admissions have by then been falling for 5.6 days.
#
# An epidemic is a row of such baths, each draining into the next. New infections fill the stock of
# infected people, who stay in it for 7.6 days on average. A few of those who leave it fill the wards,
# and some of these go on to fill the ICU. Each stock adds its own delay, and together they make up
# the weeks that we saw above.
#
# ## Who is counted, and how often?
#
# In the model, each person is in exactly one compartment. In published files, the columns and the
# rows often overlap. Here is a small made-up file. Try to work out from it how many people were in a
# ward on 2 April.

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
# Adding up that day's hospital column gives 3,600. That counts everyone twice, because one row is the
# total of the others. So there were 1,800 people in hospital. But the patients in the ICU are in
# hospital too, and without them the wards held 1,370.
#
# Even this answer rests on three guesses. We assumed that the hospital column includes the ICU, that
# the point in 1.800 separates thousands, and that 02/04 is not the 4th of February. The course's file
# reader, `read_series`, has to make the same guesses. It refuses this file until we tell it that the
# day comes before the month, and then it reports what it has assumed:

# %%
small = read_series(FILE.encode(), date_order="dmy")
show(*small.notes)

# %% [markdown]
# ## The calendar in the curve
#
# Deaths are usually published as a running total, which looks smooth. The daily numbers do not.
# France reported 227 hospital deaths on Sunday 19 April 2020, and 444 on the Monday. Each death is
# dated by its report, and fewer people fill in forms at the weekend.
#
# Sometimes the total even falls, as Italy's did on 24 June 2020. That is a **correction**: earlier
# mistakes are put right all at once, which gives a negative count for that day. Keep that count. If
# you replace it with zero, the mistakes stay in your total for ever.
#
# To see the trend behind such reports, we use a **moving average**, which replaces each day's count
# by the mean over a window of days around it. Our simulated deaths have both late weekend reports and
# a correction, on 1 June, so we can test an average against the truth.

# %%
predict(
    "Which moving average follows the true curve of daily deaths most closely?",
    {
        "Over 3 days": "Three days are too few to make up for a weekend.",
        "Over 7 days": "",
        "Over 9 days": "A longer window is not always a smoother one.",
    },
    "Over 7 days",
    live(
        smoothed_deaths,
        past_only=switch("Use only past days"),
        window=slider("Average over", range(1, 23, 2), 7, days),
    ),
    why="Any seven days in a row hold each weekday once, so the weekly rhythm cancels. "
    "Nine days hold two weekdays twice, and some of the rhythm comes back.",
)

# %% [markdown]
# Move the slider to 21 days. That window cancels the rhythm too, since it holds three whole weeks,
# but it is so long that it flattens the peak.
#
# Now go back to seven days and tick the box. For today's figure you can average only over days that
# are already past, and the curve moves to the right. The mean of the last seven days describes the
# middle one, which was three days ago. So the usual weekly average adds three more days to the delay.
#
# ## Real counts, and your own
#
# The figure below starts on the simulated outbreak. Two buttons fetch the French or the Italian
# counts from their publishers, if you are online. The last one takes a CSV or Excel file of yours,
# with a column of dates and any of these: patients in hospital, patients in the ICU, and deaths.
#
# Once a file is open, menus show each guess about it and let you overrule it. Check the guesses
# with four questions, which you should ask of any data:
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
# In a terminal, `siduhr data FILE` reads a file in the same way, and prints it as a clean table.

# %% [markdown]
# ## Exercises
#
# ### Exercise 1: twice the stay
#
# In the figure of stocks and flows, stays of 10 days fill about 6,500 beds at the peak. Predict the
# peak for stays of 20 days, and then slide. Why does Little's law mislead here?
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
# ever left, the ward could hold no more. Little's law needs admissions to stay level for longer than
# a stay. What doubles is the area under the curve, the number of bed-days:
# $\int H\,dt = N_\text{stay} \int \rho_\text{in}\,dt$.
#
# </details>

# %% [markdown]
# ### Exercise 2: the flow behind a stock
#
# Admissions turn well before the ward does, so they are worth recovering. Write
# `admissions(patients, stay)`. It takes an array of daily counts, and returns the numbers
# admitted between one count and the next. Assume that the share `1 / stay` of the patients at one
# count has left by the next. Once it is right, the check runs it on our simulated ward, with a stay
# of 15 days. What is the catch? (Coding exercises need JupyterLab.)
#
# <details><summary>Hint</summary>
#
# On day $k$, solve $H_{k+1} = H_k + \rho_\text{in} - H_k/N_\text{stay}$ for $\rho_\text{in}$.
# `np.diff` gives the changes.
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
# difference holds two such errors, while the admissions themselves are about 2,000 a day. So the
# recovered flow gives earlier news than the stock, but much less precise news.
#
# </details>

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
# - Hospital curves turn two to three weeks after infections do. Wards that are still filling do not
#   show that a lockdown has failed.
# - Patients are a stock, admissions are a flow, and the death toll is a running total. A stock grows
#   until its outflow catches up with its inflow, so each stock adds a delay.
# - Columns and rows overlap. Find out what contains what before you add or subtract.
# - Weekends and corrections belong to the reports, not to the epidemic. A seven-day average removes
#   the weekly rhythm, at the price of three more days of delay.
#
# We now know what the counts mean. In [lesson 14](14_fitting_an_outbreak.ipynb) we ask whether the
# model can follow them, and what they reveal about the people whom nobody counts.
#
# ## Going further
#
# <details><summary>An exact rule for the delay</summary>
#
# How far a peak moves depends on the shape of the wave, but there is a measure of delay that does
# not. The **mean date** of a curve is the point on which it would balance. For the patients it is
# $\bar t_H = \int t\,H\,dt \big/ \int H\,dt$, and the mean date of admissions, $\bar t_\text{in}$, is
# defined in the same way.
#
# Take a ward that starts and ends empty. Integrating its equation over all time gives
# $\int H\,dt = N_\text{stay} \int \rho_\text{in}\,dt$. Now multiply the equation by $t$ and integrate
# again. Integration by parts turns $\int t\,H'\,dt$ into $-\int H\,dt$, so
#
# $$-\int H\,dt = \int t\,\rho_\text{in}\,dt - \frac{1}{N_\text{stay}}\int t\,H\,dt.$$
#
# Divide both sides by $\int \rho_\text{in}\,dt$, and use the first result. This leaves
#
# $$\bar t_H = \bar t_\text{in} + N_\text{stay}.$$
#
# So each stock delays the mean date of its inflow by exactly the length of stay. In our ward the peak
# moved by only 5.6 days, and the mean date by 10, because the stock also grows a long tail.
#
# </details>
#
# <details><summary>The delay in France</summary>
#
# France's lockdown began on 17 March 2020. By the counts of Santé publique France, the ICU was
# fullest on 8 April and the wards on 14 April, which is much like our simulation. Our model has no
# incubation period, so it probably understates the time from infection to admission.
#
# </details>
#
# <details><summary>What three countries mean by "in hospital"</summary>
#
# | Publisher | Its hospital column | Its ICU column | So $H$ is |
# |---|---|---|---|
# | Santé publique France | `hosp`, with the ICU | `rea` | `hosp` − `rea` |
# | Protezione Civile, Italy | `ricoverati_con_sintomi`, without it | `terapia_intensiva` | the column itself |
# | RKI and DIVI, Germany | none | `faelle_covid_aktuell` | unknown |
#
# On 8 April 2020 France had 30,217 patients in hospital, of whom 7,019 were in the ICU. So the wards
# held 23,198. If you took the hospital column for $H$, you would overstate it by 30%, and the curve
# would look so plausible that nothing would warn you.
#
# There are two more traps in the French data. The file by département has rows of totals, marked only
# by the code `sexe` = 0. And the series of deaths that we use counts those in hospital, and leaves out
# care homes.
#
# </details>
