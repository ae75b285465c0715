"""What lesson 8 says about more ICU beds and their shadow price."""

import numpy as np

from siduhr_kernel import Scenario, rates
from siduhr_widgets.lessons.phases import find_phases

# Half as many beds again
quoted("13,400", BEDS * PEOPLE)
quoted("about 210", new.figures["days_icu_full"])
quoted("about 320", old.figures["days_icu_full"])
quoted("64%", new.at("W", 200))
quoted("48%", old.at("W", 200))
quoted("270", old.cost)
quoted("239", new.cost)
assert abs(new.at("lockdown", 150) - (1 - 1 / (benchmark.r0 * new.at("S", 150)))) < 0.01

# What happens to the deaths
r = rates(benchmark)
fatality = r.gamma_ih / r.gamma * r.gamma_hu / (r.gamma_hr + r.gamma_hu)
fatality *= r.gamma_ud / (r.gamma_ur + r.gamma_ud)
quoted("0.23%", fatality)
quoted("1.6", 1000 * old["D"][-1])
assert 1.02 < new["D"][-1] / old["D"][-1] < 1.05
quoted("70%", 1 - new["S"][-1])
assert 0.66 < 1 - old["S"][-1] < 0.68
assert all(abs(p["D"][-1] / (fatality * (1 - p["S"][-1])) - 1) < 0.01 for p in (old, new))
finished = [best(scenario.replace(horizon=1400))["D"][-1] for scenario in (benchmark, expansion)]
assert abs(finished[1] / finished[0] - 1) < 0.01
assert abs(unused.cost / old.cost - 1) < 1e-3
assert 1.9 < broken_promise["D"][-1] / new["D"][-1] < 2.2
assert 1.4 < new.at("D", 200) / old.at("D", 200) < 1.5

# What a bed is worth
fewer, more = (best(Scenario(icu_capacity=factor * BEDS)) for factor in (0.99, 1.01))
worth = (fewer.cost - more.cost) / (0.02 * BEDS) / benchmark.w_sanitary
quoted("4.8", worth)
plateau = np.arange(*find_phases(old)["Plateau"])  # one entry a day
quoted("about 90", np.sum((1 - old.at("W", plateau)) ** 2))
quoted("670", PEOPLE / benchmark.w_sanitary)
quoted("134", 0.01 * BEDS * PEOPLE)
quoted("0.007", 0.9 / (0.01 * BEDS * PEOPLE))
quoted("4.5", 0.9 / (0.01 * BEDS * benchmark.w_sanitary))

# A bed that opens late
prices = price.y
assert abs(prices[0] / worth - 1) < 0.05
assert abs(np.interp(15, old.time, prices) / prices[0] - 1) < 0.01
assert np.all(abs(prices[old.time > 360]) < 0.05)
assert 0.6 < np.interp(100, old.time, prices) / prices[0] < 2 / 3
drop = old.time[np.diff(prices).argmin()]
assert abs(drop - 30) < 2 and old.at("U", drop) > 0.998 * BEDS > old.at("U", drop - 4)
saving = old.cost - best(building(0.02, 95, 105)).cost
assert abs(saving / (0.02 * BEDS * benchmark.w_sanitary) - np.interp(100, old.time, prices)) < 0.3

# How the price changes as we build
doubled, fivefold = (best(Scenario(icu_capacity=beds)) for beds in (4e-4, 1e-3))
quoted("1.2", bed_price(doubled)[0])
quoted("194", fivefold.cost)
assert fivefold.cost_terms["sanitary"] > 0.8 * fivefold.cost

# Exercise 1
quoted("31", old.cost - new.cost)
quoted("23", old.cost - best(building(0.5, 0, 180)).cost)
assert 0.6 < np.interp(90, old.time, prices) / np.interp(30, old.time, prices) < 0.73
