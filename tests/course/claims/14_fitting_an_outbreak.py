"""What lesson 14 says of its fits. tests/studies/test_fitting.py checks those to real counts."""

import numpy as np

# Least squares
paper, freed = fitted("simulated", "paper"), fitted("simulated", "paper-rates")
quoted("55", len(counts.date))
quoted("48%", paper.errors["ward"])
assert 0.6 < values_of(Scenario())["ward_to_icu"] < 0.7
assert counts.ward.max() > 4 * counts.icu.max()
quoted("5%", max(freed.errors.values()))
assert freed.estimates["ward_to_icu"].value > 0.9 and freed.estimates["icu_stay"].value < 4
quoted("1%", max(extended.errors.values()))

# Behind the counts
missed = [name for name, e in extended.estimates.items() if not e.low < truth[name] < e.high]
assert missed == ["initial_infected"]
quoted("5.2%", extended.estimates["infected"].value)
quoted("9.3%", truth["infected"])
quoted("1.75%", truth["hospitalised"])
quoted("3%", extended.estimates["hospitalised"].value)
assert {extended.estimates[n].doubt for n in ("infected", "hospitalised")} == {"not determined"}
assert abs(extended.estimates["Rt"].value - truth["Rt"]) < 0.02

# From a fit to a plan
(mild, mild_plan), (grave, grave_plan) = fit_and_plan(0.0175), fit_and_plan(0.03)
assert abs(max(mild.errors.values()) - max(grave.errors.values())) < 5e-4
assert (mild_plan.basin, grave_plan.basin) == ("mitigate", "suppress")
assert [fit_and_plan(h)[1].basin for h in (0.023, 0.025)] == ["mitigate", "suppress"]
assert mild.estimates["lockdown"].value < grave.estimates["lockdown"].value

# Exercise 1
product = extended.estimates["hospitalised"].value * extended.estimates["infected"].value
quoted("2.0%", product / 0.08)
quoted("1.6%", product / 0.10)
quoted("2.4%", product / 0.065)

# Why textbook intervals are too narrow
totals = np.random.default_rng(1).poisson(100, (2000, 55)).cumsum(axis=1)
(slope, _), covariance = np.polyfit(np.arange(55), totals.T, 1, cov=True)
textbook = np.sqrt(covariance[0, 0])
covered = np.mean(abs(slope - 100) < 1.96 * textbook)
quoted("9", slope.std() / textbook.mean())
quoted("18%", covered)
assert covered < 0.2

# How soon can you tell that a lockdown works?
two_weeks, three_weeks = (fit(outbreak, last=outbreak.date[n - 1]) for n in (14, 21))
quoted("21", counts.day[counts.ward.argmax()])
assert max(two_weeks.errors.values()) < 0.02
assert two_weeks.estimates["Rt"].high > 1 > three_weeks.estimates["Rt"].high
