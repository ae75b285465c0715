"""What lesson 13 says of hospital counts."""

import numpy as np
import pytest

from siduhr_kernel import InputError, rates
from siduhr_widgets.lessons.hospital_counts import averaged, every_day, true_counts

# When did the epidemic turn?
top, weaker = peak_days(SIMULATED_TRUTH.lockdown), peak_days(0.66)
quoted("3", top["New infections"])
assert round(top["New infections"]) == 3 < SIMULATED_TRUTH.lockdown_ramp == 8
quoted("17", top["In a ward"] - top["New infections"])
quoted("20", top["In the ICU"] - top["New infections"])
assert top["In a ward"] < top["Deaths a day"] < top["In the ICU"]
assert weaker["In a ward"] - weaker["New infections"] > 20

# Stocks and flows
wave = admitted(day)
quoted("5.6", day[ward(10).argmax()] - 20)
quoted("7.6", 1 / rates(SIMULATED_TRUTH).gamma)
assert abs(wave[ward(10).argmax()] / (ward(10).max() / 10) - 1) < 0.01

# Who is counted, and how often?
quoted("1,370", small.ward[1])
quoted("1,800", small.ward[1] + small.icu[1])
with pytest.raises(InputError):
    read_series(FILE.encode())

# The calendar in the curve
deaths, true_deaths = every_day(outbreak)["D"], np.diff(true_counts("D"), prepend=np.nan)


def error(window):
    return np.sqrt(np.mean((averaged(deaths, window) - true_deaths)[12:70] ** 2))


assert error(7) < error(9) < error(3)
assert np.nanmax(averaged(deaths, 21)) < np.nanmax(true_deaths)
assert [str(date) for date in outbreak.date[deaths < 0]] == ["2020-06-01"]

# Exercises
quoted("about 6,500", ward(10).max())
quoted("about 9,000", ward(20).max())
quoted("about 15,000", wave.sum() * (day[1] - day[0]))
quoted("about 30,000", true_counts("H").max())
quoted("about 2,000", true_counts("H").max() / 15)

# Going further
assert abs(np.average(day, weights=ward(10)) - np.average(day, weights=wave) - 10) < 0.05
assert abs(ward(10).sum() / wave.sum() - 10) < 0.01
quoted("23,198", 30217 - 7019)
quoted("30%", 7019 / (30217 - 7019))
